// The bar above every page: the tabs, the market's phase and clock, and whether the data is live.

import { holder, query, signOut } from "../api.js";
import { el, update } from "../dom.js";
import { Feed } from "../feed.js";
import { title } from "../format.js";
import { badge } from "./table.js";

export function header(tabs) {
  const state = el("div.state");
  const alarm = el("p.alarm", { role: "alert" });
  const bar = el(
    "div.bar",
    {},
    el("a.brand", { href: "#/market" }, el("img", { src: "console/wheel.svg", alt: "" }), "Rueda"),
    el(
      "nav",
      {},
      tabs.map((tab) => el("a", { href: `#/${tab}` }, title(tab))),
    ),
    state,
    el("button", { type: "button", onclick: () => signOut() }, "Sign out"),
  );
  const show = ({ data: status, staleness }) => {
    const [day, hour] = status?.time.split("T") ?? [];
    update(alarm, staleness && `${staleness} Do not rely on the figures below.`);
    document.title = `${staleness ? "Stale · " : ""}${status?.market ?? "Rueda"}`;
    update(
      state,
      status && [
        el("span.muted", {}, status.market),
        badge(status.phase),
        el("time", { title: "The market's clock" }, el("span.day", {}, day), " ", hour),
      ],
      el("span.pulse", { class: staleness ? "bad" : "good" }, staleness ? "Stale" : "Live"),
      el("span.muted", {}, holder.mayAct ? holder.name : `${holder.name} (viewer)`),
    );
  };
  new Feed(bar, () => query("status"), show);
  return el("div", {}, bar, alarm);
}
