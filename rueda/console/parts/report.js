// A query that runs when it is asked for: its form, and its answer.

import { query } from "../api.js";
import { el, update } from "../dom.js";
import { inputs, valuesOf } from "./form.js";
import { timeOfDay } from "../format.js";
import { box } from "./panel.js";
import { anything } from "./table.js";
import { verbs } from "../verbs.js";

export function report(name, { title, given, kind = "full" }) {
  const verb = verbs.get(name);
  const answer = el("div.body", { tabindex: 0 });
  const asked = el("span.muted", { role: "status" });
  const ask = async (event) => {
    event.preventDefault();
    update(asked, "Asking…");
    try {
      update(answer, anything(await query(name, valuesOf(verb, event.target))));
    } catch (error) {
      update(answer, el("p.notice.bad", { role: "alert" }, error.message));
    }
    update(asked, `As of ${timeOfDay(Date.now())}`);
  };
  const form = el(
    "form.inline",
    { onsubmit: ask },
    el("p.muted", {}, verb.summary),
    inputs(verb, given),
    el("button.primary", {}, "Show"),
  );
  return box({ title, kind, tools: asked }, form, answer);
}
