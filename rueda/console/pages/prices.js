// The panels of one product: its series, its futures curve, and one series' book, trades and price.

import { query } from "../api.js";
import { chart } from "../parts/chart.js";
import { el, svg } from "../dom.js";
import { padded, text, timeOfDay } from "../format.js";
import { panel } from "../parts/panel.js";
import { badge, table } from "../parts/table.js";

const DEPTH = 6;
const MIN_MATURITIES = 6;
const PRICE_PLACES = 4;

/** `view` is {product, symbol, places, books(), choose(symbol)}, which the page keeps. */
export function seriesPanel(view, tools) {
  const price = (title, pick, tone) => ({
    title,
    isNumeric: true,
    cell: (row) => el("span", { class: pick(row) ? tone : "muted" }, priceText(pick(row), view)),
  });
  const symbol = (row) => [
    el("button.link", { type: "button", onclick: () => view.choose(row.symbol) }, row.symbol),
    row.status !== "open" && badge(row.status),
  ];
  const columns = [
    { title: "Series", cell: symbol },
    price("Bid", (row) => row.bids[0]?.price, "bid"),
    price("Offer", (row) => row.offers[0]?.price, "offer"),
    price("Last", (row) => row.last),
    { title: "Change", isNumeric: true, cell: change },
    "volume",
    { key: "open_interest", title: "Open int." },
  ];
  const attributes = (row) => ({ "aria-current": row.symbol === view.symbol && "true" });
  const draw = (books) => table(books, { columns, attributes, empty: "No series are listed" });
  return panel({ title: "Series", kind: "five", tools, load: view.books, draw });
}

export function bookPanel(view) {
  const load = async () => (await query("books", { symbol: await view.chosen(), depth: DEPTH }))[0];
  const draw = ({ symbol, bids, offers }) => {
    const largest = Math.max(...[...bids, ...offers].map((level) => level.size));
    const bar = (level) =>
      svg(
        "svg.depth",
        {},
        svg("rect", { width: `${(100 * level.size) / largest}%`, height: "100%" }),
      );
    const rows = [
      ...offers.toReversed().map((level) => ({ ...level, side: "offer" })),
      ...bids.map((level) => ({ ...level, side: "bid" })),
    ];
    const columns = [
      { title: symbol, cell: (level) => [el("span.hidden", {}, level.side), bar(level)] },
      { title: "Price", isNumeric: true, cell: (level) => priceText(level.price, view) },
      "size",
    ];
    return table(rows, {
      columns,
      attributes: ({ side }) => ({ class: side }),
      empty: `No orders in ${symbol}`,
    });
  };
  return panel({ title: "Book", kind: "three book", load, draw });
}

export function pricePanel(view) {
  const load = async () => query("tape", { symbol: await view.chosen(), limit: 600 });
  const draw = (trades) => {
    const standing = trades.filter((trade) => !trade.void).reverse();
    const points = spreadWithinSeconds(
      standing.map((each) => [Date.parse(each.time), Number(each.price)]),
    );
    const name = `${view.symbol}  ${priceText(standing.at(-1)?.price, view)}`;
    const axes = { xText: timeOfDay, yText: axisText };
    return chart([{ name, tone: "calm", points }], {
      ...axes,
      label: name,
      empty: `No trades in ${view.symbol} today`,
    });
  };
  return panel({ title: "Price", kind: "third", load, draw });
}

export function curvePanel(view) {
  const draw = (books) => {
    // Far maturities that nobody quotes would flatten the ones that trade.
    const listed = books.filter(isFuture);
    const futures = listed.slice(0, Math.max(listed.findLastIndex(mark) + 1, MIN_MATURITIES));
    const line = (name, tone, pick) => {
      const priced = futures.filter(pick);
      return {
        name,
        tone,
        hasDots: true,
        points: priced.map((row) => [Date.parse(row.expiry), Number(pick(row))]),
      };
    };
    const lines = [
      line("Last close", "muted", (row) => row.closing_price),
      line("Now", "calm", mark),
    ];
    const days = [...new Set(lines.flatMap((each) => each.points.map(([day]) => day)))].sort(
      (a, b) => a - b,
    );
    const xTicks = days.filter((_, index) => index % Math.ceil(days.length / 5) === 0);
    const xText = (day) =>
      futures
        .find((row) => Date.parse(row.expiry) === day)
        .symbol.split("/")
        .pop();
    return chart(lines, {
      label: "Price by maturity",
      empty: "No prices yet",
      xText,
      yText: axisText,
      xTicks,
    });
  };
  return panel({ title: "Futures curve", kind: "third", load: view.books, draw });
}

export function tradesPanel(view) {
  const columns = [
    { title: "Time", cell: (trade) => timeOfDay(trade.time) },
    "symbol",
    {
      title: "Price",
      isNumeric: true,
      cell: (trade) => priceText(trade.price, trade.symbol.startsWith(`${view.product}/`) && view),
    },
    { key: "quantity", title: "Qty" },
    "buyer",
    "seller",
  ];
  const attributes = (trade) => ({ class: trade.void && "void", title: `Trade ${trade.trade_id}` });
  const draw = (trades) => table(trades, { columns, attributes, empty: "No trades today" });
  return panel({ title: "Trades", kind: "five", load: () => query("tape", { limit: 40 }), draw });
}

/** Neither an option nor a spread, such as DLR/MAR26/ABR26. */
export function isFuture(book) {
  return !book.cfi.startsWith("O") && book.symbol.split("/").length < 3;
}

function priceText(price, { places }) {
  return text(padded(price, places));
}

function axisText(price) {
  return price.toLocaleString("en", { maximumFractionDigits: PRICE_PLACES });
}

/** The middle of the book, else the last trade. */
function mark({ bids: [bid], offers: [offer], last }) {
  return bid && offer ? (Number(bid.price) + Number(offer.price)) / 2 : last;
}

function change({ last, closing_price: close }) {
  if (!last || !Number(close)) return el("span.muted", {}, "–");
  const percent = (100 * (last - close)) / Math.abs(close);
  return el(
    "span",
    { class: percent < 0 ? "offer" : "bid" },
    `${percent < 0 ? "" : "+"}${percent.toFixed(2)}%`,
  );
}

/** Trades are stamped to the second; those of one second are drawn across it, in their order. */
function spreadWithinSeconds(points) {
  const seconds = [...Map.groupBy(points, ([moment]) => moment).values()];
  return seconds.flatMap((same) =>
    same.map(([moment, y], index) => [moment + (1000 * index) / same.length, y]),
  );
}
