// A line chart. Its plot stretches with its panel, while lines and labels keep their size.

import { el, svg } from "../dom.js";

/**
 * `lines` is [{name, tone, points: [[x, y]], hasDots}]. `xText` and `yText` label the axes, and
 * `xTicks` chooses where; without it there are three.
 */
export function chart(lines, { label, empty, xText, yText, xTicks, fromZero = false }) {
  const drawn = lines.filter((line) => line.points.length);
  const points = drawn.flatMap((line) => line.points);
  if (!points.length) return el("p.empty", {}, empty);
  const xs = points.map(([x]) => x);
  const [left, right] = [Math.min(...xs), Math.max(...xs)];
  const yTicks = roundTicks([...points.map(([, y]) => y), ...(fromZero ? [0] : [])]);
  const [bottom, top] = [yTicks[0], yTicks.at(-1)];
  const across = (x) => (right > left ? (100 * (x - left)) / (right - left) : 50);
  const down = (y) => (100 * (top - y)) / (top - bottom);
  const dot = ([x, y]) =>
    svg(
      "circle",
      { cx: `${across(x)}%`, cy: `${down(y)}%`, r: 3 },
      svg("title", {}, `${xText(x)}: ${yText(y)}`),
    );
  const trace = (line) =>
    svg(
      "g",
      { class: line.tone },
      svg(
        "svg",
        { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
        svg("polyline", {
          points: line.points.map(([x, y]) => `${across(x)},${down(y)}`).join(" "),
        }),
      ),
      (line.hasDots ? line.points : line.points.slice(-1)).map(dot),
    );
  const gridLine = (y) => [
    svg("line", { x1: 0, x2: "100%", y1: `${down(y)}%`, y2: `${down(y)}%` }),
    svg("text", { x: "100%", dx: 8, y: `${down(y)}%`, dy: 4 }, yText(y)),
  ];
  const xLabel = (x) => {
    const anchor = across(x) < 5 ? "start" : across(x) > 95 ? "end" : "middle";
    return svg("text", { x: `${across(x)}%`, y: "100%", dy: 17, "text-anchor": anchor }, xText(x));
  };
  return el(
    "figure.chart",
    {},
    el(
      "figcaption",
      {},
      drawn.map((line) => el("span", { class: line.tone }, line.name)),
    ),
    svg(
      "svg",
      { role: "img", "aria-label": label },
      yTicks.map(gridLine),
      [...new Set(xTicks ?? [left, (left + right) / 2, right])].map(xLabel),
      drawn.map(trace),
    ),
  );
}

/** A few round values that span all of `values`. */
function roundTicks(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const rough = (high - low || Math.abs(high) / 500 || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= rough);
  const first = Math.floor(low / step);
  const count = Math.max(Math.ceil(high / step) - first, 1) + 1;
  return Array.from({ length: count }, (_, index) =>
    Number(((first + index) * step).toPrecision(12)),
  );
}
