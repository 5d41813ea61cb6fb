// A titled box of live data, and the kind that is nothing but a query's rows.

import { actionButton } from "./action.js";
import { query } from "../api.js";
import { el, update } from "../dom.js";
import { Feed } from "../feed.js";
import { anything, keysOf, table } from "./table.js";

/** `draw(data)` gives the body, or null to hide the panel. `kind` is its classes in the grid. */
export function panel({ title, kind = "", tools, load, draw, everySeconds }) {
  const notice = el("p.stale", { hidden: true });
  const body = el("div.body", { tabindex: 0 }, el("p.empty", {}, "Loading…"));
  const section = box({ title, kind, tools }, notice, body);
  const show = ({ data, staleness }) => {
    update(notice, staleness);
    notice.hidden = !staleness;
    const content = data === undefined ? [] : draw(data);
    section.hidden = content === null;
    update(body, content);
  };
  new Feed(section, load, show, everySeconds);
  return section;
}

export function box({ title, kind = "", tools }, ...content) {
  const heading = el("header", {}, el("h2", {}, title), el("div.tools", {}, tools));
  return el("section.panel", { class: kind, "aria-label": title }, heading, content);
}

/** One entry of sections.js. `context`, such as {agent}, goes to its query and into its forms. */
export function section(entry, context = {}) {
  const { title, kind = "full", actions = [], rowActions = [], empty, newestFirst } = entry;
  const buttons = (row) => rowActions.map((each) => actionButton(each, { ...context, ...row }));
  const draw = (data) => {
    if (!Array.isArray(data)) return anything(data);
    if (!data.length && !empty) return null;
    const keys = keysOf(data).filter((key) => !(key in context));
    const more = rowActions.length ? [{ title: "Actions", kind: "actions", cell: buttons }] : [];
    const columns = [...(entry.columns ?? keys), ...more];
    return table(newestFirst ? data.toReversed() : data, { columns, empty });
  };
  const load = () => query(entry.query, { ...context, ...entry.values }).catch(noneIfAbsent);
  const tools = actions.map((each) => actionButton(each, context));
  const made = panel({ title, kind, tools, load, draw, everySeconds: entry.everySeconds ?? 2 });
  made.hidden = !empty;
  return made;
}

function noneIfAbsent(error) {
  if (error.status !== 404) throw error;
  return [];
}
