// A verb's fields as inputs, and their values as the API takes them.

import { query } from "../api.js";
import { el, update } from "../dom.js";
import { title } from "../format.js";

// A field of this name is offered what this query lists under this key.
const SUGGESTIONS = {
  agent: ["agents", "agent"],
  to: ["agents", "agent"],
  account: ["accounts", "account"],
  symbol: ["series", "symbol"],
  session: ["sessions", "session"],
};
const SPELLINGS = { date: "YYYY-MM-DD", "date-time": "YYYY-MM-DD HH:MM" };
let lastId = 0;

export function inputs(verb, given = {}) {
  return verb.fields.map((field) => {
    const id = `field-${++lastId}`;
    const about = { id, name: field.name, "aria-describedby": `${id}-hint` };
    return el(
      "div.field",
      {},
      el("label", { for: id }, title(field.name), !field.required && el("small", {}, " optional")),
      input(field, about, given[field.name]),
      el("small", { id: `${id}-hint` }, hint(field)),
    );
  });
}

/** Throws an Error that names the field, if one cannot be read. */
export function valuesOf(verb, form) {
  const values = {};
  for (const field of verb.fields) {
    const { value, checked } = form.elements.namedItem(field.name);
    if (isCheckbox(field)) values[field.name] = checked;
    else if (value.trim())
      values[field.name] = parsed(field, isSecret(field) ? value : value.trim());
  }
  return values;
}

function input(field, about, given) {
  const { required, default: usual } = field;
  if (isCheckbox(field)) {
    return el("input", { ...about, type: "checkbox", checked: Boolean(given ?? usual) });
  }
  if (field.enum) {
    const option = (each) => el("option", { selected: each === (given ?? usual) }, each);
    return el("select", { ...about, required }, el("option", {}), field.enum.map(option));
  }
  if (isJson(field)) return el("textarea", { ...about, required, rows: 2 });
  const type = isSecret(field) ? "password" : "text";
  const list = Object.hasOwn(SUGGESTIONS, field.name) && `${about.id}-list`;
  const extras = {
    value: given,
    placeholder: usual ?? SPELLINGS[field.format],
    autocomplete: "off",
    spellcheck: "false",
  };
  return [
    el("input", { ...about, ...extras, type, required, list }),
    list && suggestions(field, list),
  ];
}

function suggestions(field, id) {
  const list = el("datalist", { id });
  const [verb, key] = SUGGESTIONS[field.name];
  const fill = (rows) =>
    update(
      list,
      rows.map((row) => el("option", { value: row[key] })),
    );
  query(verb).then(fill, () => fill([]));
  return list;
}

function hint(field) {
  const how = isJson(field) ? "As JSON." : field.type === "array" ? "Separate with commas." : "";
  return `${field.description ?? ""} ${how}`.replaceAll("`", "");
}

function parsed(field, value) {
  if (isJson(field)) {
    try {
      return JSON.parse(value);
    } catch (error) {
      throw new Error(`${field.name}: ${error.message}`);
    }
  }
  if (field.type === "array") return value.split(",").map((each) => each.trim());
  return field.type === "integer" && /^-?\d{1,15}$/.test(value) ? Number(value) : value;
}

function isCheckbox(field) {
  return field.type === "boolean";
}

function isJson(field) {
  return field.type === "object" || (field.type === "array" && !isText(field.items));
}

function isText(schema) {
  return (schema.anyOf ?? [schema]).some((each) => each.type === "string");
}

function isSecret(field) {
  return field.format === "password";
}
