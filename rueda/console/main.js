// Signs in, and shows the page that the address names.

import { agentPage } from "./pages/agent.js";
import { hasToken, query, setToken } from "./api.js";
import { el } from "./dom.js";
import { refresh } from "./feed.js";
import { header } from "./parts/header.js";
import { marketPage } from "./pages/market.js";
import { section } from "./parts/panel.js";
import { report } from "./parts/report.js";
import { riskPage } from "./pages/risk.js";
import { AUDIT, SESSIONS } from "./pages/sections.js";
import { signInPage } from "./pages/sign-in.js";
import { actionsPage, reportsPage } from "./pages/verbs.js";
import { loadVerbs } from "./verbs.js";

const TABS = new Map([
  ["market", marketPage],
  ["risk", riskPage],
  ["sessions", () => [section(SESSIONS), report("messages", { title: "FIX messages" })]],
  ["reports", reportsPage],
  ["actions", actionsPage],
  ["audit", () => section(AUDIT)],
]);
const RETRY_MS = 2000;
const top = document.getElementById("header");
const page = document.getElementById("page");

async function enter() {
  if (!hasToken()) return askForToken();
  try {
    await Promise.all([query("status"), loadVerbs()]);
  } catch (error) {
    if (error.status === 401) return;
    page.replaceChildren(el("p.notice.bad", { role: "alert" }, `No data: ${error.message}.`));
    return setTimeout(enter, RETRY_MS);
  }
  top.replaceChildren(header([...TABS.keys()]));
  route();
}

async function askForToken(cause) {
  const signIn = (token) => {
    setToken(token);
    enter();
  };
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  top.replaceChildren();
  page.replaceChildren(await signInPage(cause, signIn));
  page.querySelector("button.primary[type=button], input").focus();
}

function route() {
  if (!top.firstChild) return;
  const [, name, subject] = location.hash.split("/");
  const isAgent = name === "agent" && subject;
  const tab = isAgent ? "risk" : TABS.has(name) ? name : "market";
  for (const link of top.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${tab}` ? "page" : null;
  }
  page.replaceChildren(el("div.grid", {}, isAgent ? agentPage(subject) : TABS.get(tab)(subject)));
  scrollTo(0, 0);
  refresh();
}

addEventListener("hashchange", route);
addEventListener("signed-out", ({ detail }) => askForToken(detail));
enter();
