// The pages that offer every query and every command, from the API's own description.

import { actionButton } from "../parts/action.js";
import { el } from "../dom.js";
import { title } from "../format.js";
import { box } from "../parts/panel.js";
import { report } from "../parts/report.js";
import { verbs } from "../verbs.js";

export function reportsPage(chosen) {
  const name = verbs.get(chosen)?.isCommand === false ? chosen : "bulletin";
  const link = ({ name: each }) =>
    el("a", { href: `#/reports/${each}`, "aria-current": each === name && "page" }, title(each));
  const line = ([topic, queries]) =>
    el(
      "nav.choices",
      { "aria-label": topic },
      el("span.muted", {}, title(topic)),
      queries.map(link),
    );
  return [
    box({ title: "Reports" }, byTopic({ isCommand: false }).map(line)),
    report(name, { title: title(name), kind: "full tall" }),
  ];
}

export function actionsPage() {
  const item = (verb) => el("li", {}, actionButton(verb.name), el("span.muted", {}, verb.summary));
  return byTopic({ isCommand: true }).map(([topic, commands]) =>
    box({ title: title(topic) }, el("ul.verbs", {}, commands.map(item))),
  );
}

function byTopic({ isCommand }) {
  const chosen = [...verbs.values()].filter((verb) => verb.isCommand === isCommand);
  return [...Map.groupBy(chosen, (verb) => verb.topic)];
}
