// How much of a limit is in use, as a bar and a figure.

import { el, svg } from "../dom.js";

export const NEAR = 0.9;
const WATCH = 0.75;

export function share(used, limit) {
  return Number(used) > 0 ? Number(used) / Number(limit) : 0;
}

/** `atWorst` is drawn paler, behind. The figure is rounded down, so 100% means that none is left. */
export function meter(used, limit, atWorst = used) {
  const part = share(used, limit);
  const width = (amount) => `${Math.min(share(amount, limit), 1) * 100}%`;
  const tone = part >= NEAR ? "bad" : part >= WATCH ? "warning" : "calm";
  return el(
    "span.meter",
    { class: tone },
    svg(
      "svg",
      { "aria-hidden": "true" },
      svg("rect.worst", { width: width(atWorst), height: "100%" }),
      svg("rect", { width: width(used), height: "100%" }),
    ),
    el("span", {}, part > 9.99 ? ">999%" : `${Math.floor(part * 100 + 1e-9)}%`),
  );
}
