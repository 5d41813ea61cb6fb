// A command's dialog: its form, any preview that must come first, and what came of it.

import { command, holder, query } from "../api.js";
import { el, update } from "../dom.js";
import { refresh } from "../feed.js";
import { inputs, valuesOf } from "./form.js";
import { title } from "../format.js";
import { anything } from "./table.js";
import { verbs } from "../verbs.js";

// What cannot be undone is first shown by a query that takes the same arguments.
const PREVIEWS = { default: "preview-default" };
const GRAVE = [
  "block",
  "halt",
  "default",
  "close-out",
  "void-trade",
  "revoke-token",
  "bilateral-default",
  "terminate",
];

/** `action` is a verb, or {verb, label, values(given)} where the form needs other keys. */
export function actionButton(action, given = {}) {
  const { verb, label = title(verb), values } = action.verb ? action : { verb: action };
  return el(
    "button",
    {
      type: "button",
      class: GRAVE.includes(verb) && "grave",
      disabled: !holder.mayAct,
      title: holder.mayAct ? verbs.get(verb).summary : "A viewer's token cannot act",
      onclick: () =>
        new Action(verbs.get(verb), label, { ...(values?.(given) ?? given), reason: "" }),
    },
    label,
  );
}

class Action {
  #id = newId();
  #isPreviewed = false;

  constructor(verb, label, given) {
    this.verb = verb;
    this.label = label;
    this.fields = el("fieldset", { oninput: (event) => this.#changed(event) }, inputs(verb, given));
    this.outcome = el("div.outcome", { "aria-live": "polite" });
    this.submit = el("button.primary", { class: GRAVE.includes(verb.name) && "grave" });
    this.dismiss = el("button", { type: "button", onclick: () => dialog.close() }, "Dismiss");
    this.form = el(
      "form",
      { onsubmit: (event) => this.#submitted(event) },
      el("h2", {}, label),
      el("p.muted", {}, verb.summary),
      this.fields,
      this.outcome,
      el("footer", {}, this.dismiss, this.submit),
    );
    const dialog = el("dialog", { "aria-label": label, onclose: () => dialog.remove() }, this.form);
    this.#nameButton();
    document.body.append(dialog);
    dialog.showModal();
    this.form.querySelector("input:invalid, select:invalid, textarea:invalid")?.focus();
  }

  get #needsPreview() {
    return Object.hasOwn(PREVIEWS, this.verb.name) && !this.#isPreviewed;
  }

  #nameButton() {
    update(this.submit, this.#needsPreview ? "Preview" : this.label);
  }

  #changed({ target }) {
    if (target.name === "reason") return;
    this.#id = newId();
    this.#isPreviewed = false;
    update(this.outcome);
    this.#nameButton();
  }

  async #submitted(event) {
    event.preventDefault();
    this.fields.disabled = this.submit.disabled = true;
    try {
      const values = valuesOf(this.verb, this.form);
      await (this.#needsPreview ? this.#preview(values) : this.#send(values));
    } catch (error) {
      this.#failed(error);
    }
    this.fields.disabled = this.submit.hidden;
    this.submit.disabled = false;
    this.#nameButton();
    this.dismiss.focus(); // so that a second Enter confirms nothing
  }

  async #preview({ reason, ...values }) {
    const preview = await query(PREVIEWS[this.verb.name], values);
    update(
      this.outcome,
      el("p.notice.warning", {}, "A preview: nothing has changed."),
      anything(preview),
    );
    this.#isPreviewed = true;
  }

  async #send(values) {
    const result = await command(this.verb.name, values, this.#id);
    update(
      this.outcome,
      el("p.notice.good", {}, "It has taken effect."),
      result && anything(result),
    );
    this.submit.hidden = this.fields.hidden = true;
    refresh();
  }

  #failed(error) {
    // The id is kept while the outcome is in doubt, so that trying again cannot act twice.
    const isInDoubt = error.status === 0 || error.status > 500;
    if (!isInDoubt) this.#id = newId();
    const advice = isInDoubt ? " It is safe to try again from this dialog." : "";
    update(this.outcome, el("p.notice.bad", { role: "alert" }, `${error.message}.${advice}`));
  }
}

function newId() {
  return `console-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(16)}`;
}
