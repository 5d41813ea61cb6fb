// One agent: its limits, what it holds, its papers, and what the operator can do about it.

import { actionButton } from "../parts/action.js";
import { query } from "../api.js";
import { el } from "../dom.js";
import { text } from "../format.js";
import { meter } from "../parts/meter.js";
import { tile } from "./overview.js";
import { panel, section } from "../parts/panel.js";
import { report } from "../parts/report.js";
import { AGENT } from "./sections.js";
import { badge, facts } from "../parts/table.js";

const ACTIONS = [
  "block",
  "unblock",
  { verb: "pay", label: "Record payment" },
  { verb: "call", label: "Call collateral" },
  { verb: "default", label: "Declare default" },
];

export function agentPage(name) {
  const given = { agent: name };
  const tools = ACTIONS.map((each) => actionButton(each, given));
  return [
    panel({
      title: name,
      kind: "full tall subject",
      tools,
      load: () => query("agent", given),
      draw,
    }),
    AGENT.map((each) => section(each, given)),
    report("statement", { title: "Earlier statements", given }),
    report("messages", { title: "FIX messages", given }),
  ];
}

function draw(row) {
  const {
    agent,
    status,
    reason,
    blocks,
    open_orders,
    pan,
    available,
    margin,
    collateral,
    ...rest
  } = row;
  return [
    el(
      "div.tiles",
      {},
      tile("Status", badge(status), `${text(open_orders)} open orders`),
      tile(
        "Use of cupo",
        meter(pan, available, row.worst_case_pan),
        `PAN USD ${text(pan)} of ${text(available)}`,
      ),
      tile(
        "Use of collateral",
        meter(margin, collateral),
        `margin ARS ${text(margin)} of ${text(collateral)}`,
      ),
    ),
    reason && el("p.notice", { class: status === "blocked" ? "bad" : "warning" }, reason),
    facts(Object.fromEntries(Object.entries(rest).map(withCurrency))),
  ];
}

function withCurrency([key, value]) {
  if (!/^-?\d+\.\d\d$/.test(value)) return [key, value];
  return [key, `${/cupo|pan$|deductions/.test(key) ? "USD" : "ARS"} ${text(value)}`];
}
