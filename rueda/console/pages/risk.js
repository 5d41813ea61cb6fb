// Every agent against its limits, the most stretched first.

import { actionButton } from "../parts/action.js";
import { query } from "../api.js";
import { compact } from "../format.js";
import { meter, share } from "../parts/meter.js";
import { owed } from "./overview.js";
import { panel, section } from "../parts/panel.js";
import { report } from "../parts/report.js";
import { RISK } from "./sections.js";
import { table } from "../parts/table.js";

const CUPO = {
  title: "Use of cupo",
  cell: (row) => meter(row.pan, row.available, row.worst_case_pan),
};
const COLLATERAL = { title: "Use of collateral", cell: (row) => meter(row.margin, row.collateral) };

export function limitsPanel() {
  const pair = (title, used, limit) => ({
    title,
    isNumeric: true,
    cell: (row) => `${compact(row[used])} / ${compact(row[limit])}`,
  });
  return agentsPanel("seven", [
    CUPO,
    pair("PAN / cupo, USD", "pan", "available"),
    COLLATERAL,
    pair("Margin / lodged, ARS", "margin", "collateral"),
  ]);
}

export function riskPage() {
  const blocking = (row) =>
    actionButton(row.blocks.includes("operator") ? "unblock" : "block", row);
  return [
    agentsPanel("full tall", [
      CUPO,
      { key: "pan", title: "PAN, USD" },
      { key: "worst_case_pan", title: "Worst case, USD" },
      { key: "available", title: "Cupo, USD" },
      COLLATERAL,
      { key: "margin", title: "Margin, ARS" },
      { key: "collateral", title: "Collateral, ARS" },
      { title: "Unpaid, ARS", isNumeric: true, cell: (row) => compact(owed(row)) },
      { title: "Actions", kind: "actions", cell: blocking },
    ]),
    RISK.map((each) => section(each)),
    report("stress", { title: "Stress test" }),
  ];
}

function agentsPanel(kind, columns) {
  // In steps of 5%, or rows would swap places under the pointer at every trade.
  const strain = (row) =>
    Math.ceil(
      20 * Math.min(Math.max(share(row.pan, row.available), share(row.margin, row.collateral)), 1),
    );
  const inTrouble = (row) => row.status !== "active";
  const draw = (agents) => {
    const ranked = agents.toSorted((a, b) => inTrouble(b) - inTrouble(a) || strain(b) - strain(a));
    return table(ranked, { columns: ["agent", "status", ...columns], empty: "No agents" });
  };
  return panel({ title: "Agents", kind, load: () => query("agents"), draw });
}
