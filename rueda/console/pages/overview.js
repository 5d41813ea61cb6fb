// Whether the market is well: a few figures, and a line for whatever needs the operator.

import { query } from "../api.js";
import { agentLink, badge } from "../parts/table.js";
import { el } from "../dom.js";
import { compact, duration, text } from "../format.js";
import { NEAR, share } from "../parts/meter.js";
import { panel } from "../parts/panel.js";

const MAX_LINES = 6;
const UNANSWERED_MS = 2000;

export function overviewPanel(tools) {
  // Without the gateway, clearing's figures are still worth showing.
  const orNull = (answer) => answer.catch(() => null);
  const load = () =>
    Promise.all([
      query("status"),
      query("agents"),
      orNull(query("sessions")),
      orNull(query("latency")),
    ]);
  return panel({ title: "Market", kind: "full tall", tools, load, draw });
}

export function tile(label, value, note) {
  return el("div.tile", {}, el("span.muted", {}, label), el("b", {}, value), el("small", {}, note));
}

export function owed(agent) {
  const dues = [agent.debit, agent.margin_call, agent.fund_call, agent.bilateral_due];
  return dues.reduce((sum, each) => sum + Number(each), 0);
}

function draw([status, agents, sessions, latency]) {
  const busy = latency?.findLast((each) => each.requests);
  const loggedOn = sessions?.filter((each) => each.state === "logged-on").length;
  const count = (wanted) => agents.filter((each) => each.status === wanted).length;
  const total = (amountOf) =>
    compact(agents.reduce((sum, each) => sum + Number(amountOf(each)), 0));
  const lines = [...aboutMarket(status, sessions), ...agents.flatMap(aboutAgent)];
  return [
    el(
      "div.tiles",
      {},
      tile(
        "Phase",
        badge(status.phase),
        `${status.next_step} at ${status.next_step_at.slice(11, 16)}`,
      ),
      tile(
        "Trades to settle",
        text(status.trades_to_settle),
        `${text(status.open_orders)} open orders`,
      ),
      tile("Latency, p50", duration(busy?.p50_us), `p99 ${duration(busy?.p99_us)}`),
      tile("FIX sessions", sessions ? `${loggedOn} of ${sessions.length}` : "–", "logged on"),
      tile(
        "Active agents",
        `${count("active")} of ${agents.length}`,
        `${count("blocked")} blocked`,
      ),
      tile(
        "Margin, ARS",
        total((each) => each.margin),
        `on ${total((each) => each.collateral)} lodged`,
      ),
      tile("Unpaid, ARS", total(owed), `settlement ${status.settlement}`),
    ),
    lines.slice(0, MAX_LINES),
    lines.length > MAX_LINES &&
      line("warning", el("a", { href: "#/risk" }, `${lines.length - MAX_LINES} more`)),
  ];
}

function line(tone, ...content) {
  return el("p.notice", { class: tone }, content);
}

function aboutMarket(status, sessions) {
  const isUnknown = !sessions || sessions.some((each) => each.state === "unknown");
  const isStuck = sessions?.some((each) => each.waiting_ms > UNANSWERED_MS);
  return [
    isUnknown && line("bad", "A gateway does not answer, so its agents cannot trade."),
    isStuck && line("bad", "Requests are going unanswered: check the matcher and the log."),
    status.phase === "halted" && line("bad", `The market is halted: ${status.halt_reason}`),
    status.settlement === "held" &&
      line("bad", `The settlement waits for ${text(status.missing)}.`),
    status.halted.length && line("warning", `Halted: ${status.halted.join(", ")}`),
    status.band_reached.length &&
      line("warning", `At a price limit: ${status.band_reached.join(", ")}`),
  ].filter(Boolean);
}

function aboutAgent(agent) {
  const about = (tone, news) => [line(tone, agentLink(agent.agent), " ", news)];
  if (agent.status === "blocked") return about("bad", `is blocked: ${agent.reason}`);
  if (agent.status !== "active") return about("warning", `is ${agent.status}: ${agent.reason}`);
  if (share(agent.pan, agent.available) >= NEAR) {
    return about(
      "warning",
      `is near its cupo: PAN USD ${compact(agent.pan)} of ${compact(agent.available)}`,
    );
  }
  if (share(agent.margin, agent.collateral) >= NEAR) {
    return about(
      "warning",
      `has little free collateral: margin ARS ${compact(agent.margin)} on ${compact(agent.collateral)}`,
    );
  }
  return [];
}
