// The first page: the market at a glance.

import { actionButton } from "../parts/action.js";
import { query } from "../api.js";
import { chart } from "../parts/chart.js";
import { el, update } from "../dom.js";
import { Feed, refresh } from "../feed.js";
import { duration, timeOfDay } from "../format.js";
import { overviewPanel } from "./overview.js";
import { panel, section } from "../parts/panel.js";
import { bookPanel, curvePanel, isFuture, pricePanel, seriesPanel, tradesPanel } from "./prices.js";
import { limitsPanel } from "./risk.js";
import { MARKET } from "./sections.js";

const LATENCY_INTERVALS = 60;

/** Which product and series the panels show. It outlives the page. */
const view = {
  product: "",
  symbol: "",
  places: 0,
  // Until the operator chooses, or somebody sends an order, there is nothing to stay with.
  isSettled: false,
  async books() {
    const first = view.isSettled ? null : busiest(await query("books", { depth: 1 }));
    if (first && !view.isSettled) {
      view.product = first.product;
      if (isActive(first)) view.choose(first.symbol);
    }
    const listed = await query("books", { product: view.product, depth: 1 });
    const books = listed.filter((each) => isFuture(each) || isActive(each));
    if (!books.some((each) => each.symbol === view.symbol))
      view.symbol = busiest(books)?.symbol ?? "";
    view.places = Math.max(...books.map((each) => each.tick.split(".")[1]?.length ?? 0), 0);
    return books.toSorted((a, b) => isFuture(b) - isFuture(a) || a.expiry.localeCompare(b.expiry));
  },
  async chosen() {
    if (!view.symbol) await view.books();
    return view.symbol;
  },
  choose(symbol) {
    Object.assign(view, { symbol, isSettled: true });
    refresh();
  },
};

export function marketPage() {
  const setPrice = { verb: "set-price", values: () => ({ symbol: view.symbol }) };
  const actions = ["halt", "resume", setPrice, { verb: "fixing", label: "Record fixing" }];
  return [
    overviewPanel(actions.map((each) => actionButton(each))),
    seriesPanel(view, productChooser()),
    pricePanel(view),
    bookPanel(view),
    limitsPanel(),
    tradesPanel(view),
    curvePanel(view),
    latencyPanel(),
    MARKET.map((each) => section(each)),
  ];
}

function isActive(book) {
  return Boolean(book.volume || book.open_interest || book.bids.length || book.offers.length);
}

function busiest(books) {
  return books.toSorted((a, b) => b.volume - a.volume || isActive(b) - isActive(a))[0];
}

function productChooser() {
  const onchange = () => {
    view.product = select.value;
    view.choose("");
  };
  const select = el("select", { "aria-label": "Product", onchange });
  const load = async () => (await Promise.all([query("books", { depth: 1 }), view.chosen()]))[0];
  const show = ({ data: books = [] }) => {
    const products = [...new Set(books.map((each) => each.product))].sort();
    update(
      select,
      products.map((each) => el("option", { selected: each === view.product }, each)),
    );
  };
  new Feed(select, load, show, 60);
  return select;
}

function latencyPanel() {
  const draw = (intervals) => {
    const busy = intervals.filter((each) => each.requests);
    const line = (name, key, tone) => ({
      name: `${name} ${duration(busy.at(-1)?.[key])}`,
      tone,
      points: busy.map((each) => [Date.parse(each.time), each[key]]),
    });
    const lines = [
      line("p50", "p50_us", "good"),
      line("p99", "p99_us", "warning"),
      line("p99.9", "p999_us", "bad"),
    ];
    const axes = { xText: timeOfDay, yText: duration, fromZero: true };
    return chart(lines, {
      ...axes,
      label: "Latency over time",
      empty: "No requests in the last five minutes",
    });
  };
  const load = () => query("latency", { limit: LATENCY_INTERVALS });
  return panel({ title: "Latency, socket to report", kind: "third", load, draw });
}
