// Any answer of the API as tables and lists.

import { el } from "../dom.js";
import { isAmount, text, title } from "../format.js";

const MAX_ROWS = 2000;
const TONES = new Map([
  ...["active", "open", "logged-on", "done"].map((word) => [word, "good"]),
  ...["reduce-only", "logging-on", "logging-out", "pending"].map((word) => [word, "warning"]),
  ...["blocked", "halted", "held", "unknown"].map((word) => [word, "bad"]),
]);
const CELLS = {
  agent: agentLink,
  status: badge,
  state: badge,
  settlement: badge,
  side: (side) => el("span", { class: side === "buy" ? "bid" : "offer" }, side),
};

export function badge(word) {
  return el("span.badge", { class: TONES.get(word) }, word);
}

export function agentLink(name) {
  return el("a", { href: `#/agent/${encodeURIComponent(name)}` }, name);
}

/**
 * A column is a key, or {key, title, cell(row), isNumeric}. Without `columns`, all keys are shown.
 * `attributes(row)` gives those of a row's element.
 */
export function table(rows, { columns, empty = "None", attributes } = {}) {
  if (!rows.length) return el("p.empty", {}, empty);
  const shown = rows.slice(0, MAX_ROWS);
  const keys = columns ?? keysOf(shown);
  const all = keys.map((each) => completed(typeof each === "string" ? { key: each } : each, shown));
  const heads = all.map((each) => el("th", { scope: "col", class: each.kind }, each.title));
  const cells = (row) => all.map((each) => el("td", { class: each.kind }, each.cell(row)));
  return el(
    "table",
    {},
    rows.length > MAX_ROWS &&
      el("caption", {}, `The first ${text(MAX_ROWS)} of ${text(rows.length)}`),
    el("thead", {}, el("tr", {}, heads)),
    el(
      "tbody",
      {},
      shown.map((row) => el("tr", attributes?.(row), cells(row))),
    ),
  );
}

export function keysOf(rows) {
  return [...new Set(rows.flatMap(Object.keys))];
}

export function facts(data) {
  const fact = ([key, value]) =>
    el("div", {}, el("dt", {}, title(key)), el("dd", {}, cell(value, key)));
  return el("dl.facts", {}, Object.entries(data).map(fact));
}

/** Rows as a table; an object as its facts, and then each of its lists of rows. */
export function anything(data) {
  if (isRows(data)) return table(data);
  if (Array.isArray(data)) return table(data.map((value) => ({ value })));
  if (data === null || typeof data !== "object") return el("p.empty", {}, data ?? "Done");
  const entries = Object.entries(data).filter(([, value]) => value !== "");
  const lists = entries.filter(([, value]) => isRows(value));
  return [
    facts(Object.fromEntries(entries.filter(([, value]) => !isRows(value)))),
    lists.map(([key, rows]) => [el("h3", {}, title(key)), table(rows)]),
  ];
}

function isRows(value) {
  return (
    Array.isArray(value) && value.length > 0 && value.every((row) => row?.constructor === Object)
  );
}

function completed(column, rows) {
  const { key = "" } = column;
  const values = rows.map((row) => row[key]).filter((value) => (value ?? "") !== "");
  const isNumeric = column.isNumeric ?? (values.length && values.every((v) => isAmount(v, key)));
  const isLong = values.some((value) => text(value).length > 48);
  const kind = isNumeric ? "number" : isLong && "prose";
  return { title: title(key), cell: (row) => cell(row[key], key), kind, ...column };
}

function cell(value, key) {
  if (value && typeof value === "string" && Object.hasOwn(CELLS, key)) return CELLS[key](value);
  if (!isAmount(value, key) || Number(value) > 0) return text(value, key);
  return el("span", { class: Number(value) < 0 ? "offer" : "muted" }, text(value, key));
}
