// Values as people read them. Amounts stay decimal text, so none is rounded on its way to a table.

const NUMBER = /^(-?)(0|[1-9]\d*)(\.\d+)?$/;
// The last words of the keys whose digits name something. `rueda ops` has the same, in output.py.
const NAMING_WORDS =
  "account agent buyer clordid counterparty cuit custodian deal id liquidador name next_in " +
  "next_out number operator order package payer ported reason reference seed segment seller " +
  "sequence session to trade";
const NAMES_SOMETHING = new RegExp(`(^|_)(${NAMING_WORDS.replaceAll(" ", "|")})$`);
const TITLES = { pan: "PAN", mtm: "MTM", cuit: "CUIT", id: "ID", clordid: "ClOrdID", usd: "USD" };
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export function title(key) {
  const words = key
    .split(/[_-]/)
    .map((word) => (Object.hasOwn(TITLES, word) ? TITLES[word] : word));
  return words
    .join(" ")
    .trim()
    .replace(/^./, (first) => first.toUpperCase());
}

export function isAmount(value, key = "") {
  return NUMBER.test(value) && !NAMES_SOMETHING.test(key) && !Array.isArray(value);
}

export function text(value, key = "") {
  if (value === null || value === undefined) return "–";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return value.map((each) => text(each, key)).join(", ") || "–";
  if (typeof value === "object") {
    const given = Object.entries(value).filter(([, each]) => each !== null);
    const pairs = given.map(([name, each]) => `${name} ${text(each, name)}`);
    return pairs.join(", ") || "–";
  }
  if (!isAmount(value, key)) return String(value).replace(/^(\d{4}-\d\d-\d\d)T(?=\d\d:)/, "$1 ");
  const [, sign, whole, fraction = ""] = NUMBER.exec(value);
  return sign + whole.replace(/\B(?=(\d{3})+$)/g, ",") + fraction;
}

/** `1400.5` with 3 places is `1400.500`. Places that it has beyond those are kept. */
export function padded(price, places) {
  if (price === null || price === undefined || !places) return price;
  const [whole, fraction = ""] = price.split(".");
  return `${whole}.${fraction.padEnd(places, "0")}`;
}

export function compact(amount) {
  return COMPACT.format(amount);
}

export function duration(microseconds) {
  if (microseconds === null || microseconds === undefined) return "–";
  const [scale, unit] = [
    [1e6, "s"],
    [1e3, "ms"],
  ].find(([at]) => microseconds >= at) ?? [1, "µs"];
  return `${Number((microseconds / scale).toPrecision(3))} ${unit}`;
}

/** A real moment, on this computer's clock. */
export function timeOfDay(moment) {
  return new Date(moment).toLocaleTimeString("en-GB");
}
