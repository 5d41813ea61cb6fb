// The pages that offer every query and every command, from the API's own description.

import { actionButton } from "./action.js";
import { el } from "./dom.js";
import { title } from "./format.js";
import { box } from "./panel.js";
import { report } from "./report.js";
import { verbs } from "./verbs.js";

export function reportsPage(chosen) {
  const names = sorted(false).map((verb) => verb.name);
  const name = names.includes(chosen) ? chosen : "bulletin";
  const link = (each) => el("a", { href: `#/reports/${each}`, "aria-current": each === name && "page" }, title(each));
  return [
    box({ title: "Reports", kind: "full" }, el("nav.choices", {}, names.map(link))),
    report(name, { title: title(name), kind: "full tall" }),
  ];
}

export function actionsPage() {
  const item = (verb) => el("li", {}, actionButton(verb.name), el("span.muted", {}, verb.summary));
  return box({ title: "Actions", kind: "full" }, el("ul.verbs", {}, sorted(true).map(item)));
}

function sorted(isCommand) {
  const chosen = [...verbs.values()].filter((verb) => verb.isCommand === isCommand);
  return chosen.sort((a, b) => a.name.localeCompare(b.name));
}
