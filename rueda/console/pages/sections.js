// The panels that are just a query's rows, page by page. A new one is one more entry:
//
//   title, query   a panel is hidden while its query has no rows, unless it has `empty`
//   empty          what to say instead
//   values         the query's arguments; an agent's page adds `agent`
//   columns        which keys to show, and in what order; by default all
//   actions        commands, each a button that opens its form
//   rowActions     the same on each row, with the form filled from the row's keys
//   kind           "third", "half" or "two-thirds" of the page's width; by default all of it
//   newestFirst    reverses the rows
//   everySeconds   how often it is asked again; by default 2

const SESSION_ACTIONS = [
  { verb: "reset-session", label: "Reset" },
  { verb: "disable-session", label: "Disable" },
  { verb: "enable-session", label: "Enable" },
  { verb: "set-password", label: "Password" },
];

export const SESSIONS = {
  title: "FIX sessions",
  query: "sessions",
  empty: "No sessions",
  rowActions: SESSION_ACTIONS,
  everySeconds: 1,
};

export const AUDIT = {
  title: "Commands given",
  query: "audit",
  values: { limit: 200 },
  columns: ["market_time", "operator", "verb", "arguments", "reason", "outcome", "error", "time"],
  empty: "No commands",
  newestFirst: true,
};

const EQUITY_MEMBERS = {
  title: "Equities members, COP",
  query: "equity-members",
  columns: [
    "agent",
    "status",
    "margin",
    "collateral",
    "margin_short",
    "intraday_used",
    "intraday_limit",
    "margin_call_used",
    "margin_call_limit",
    "call",
    "call_due",
  ],
};

const REPORTED = {
  title: "Reported trades, to be confirmed",
  query: "reported-trades",
  values: { limit: 200 },
};

const SPECIAL_CUPOS = { title: "Special cupos", query: "special-cupos", rowActions: ["end-cupo"] };

const AT_CLOSE = { title: "At-close orders", query: "at-close", values: { limit: 200 } };

const EXPOSURE = {
  title: "Exposure and collateral by counterparty, ARS",
  query: "exposure",
  rowActions: ["pledge", "change-agreement", "terminate"],
  everySeconds: 5,
};

export const MARKET = [
  {
    title: "At-close totals",
    query: "at-close-totals",
    kind: "half",
    actions: ["enter-at-close", "register-at-close"],
  },
  { ...AT_CLOSE, kind: "half" },
  REPORTED,
  {
    title: "Equities, COP",
    query: "equity-assets",
    columns: ["asset", "price", "group", "fluctuation", "haircut"],
    rowActions: ["set-equity-price"],
    everySeconds: 10,
  },
  {
    title: "Options with open interest",
    query: "options",
    values: { held: true, limit: 200 },
    columns: [
      "symbol",
      "open_interest",
      "not_to_exercise",
      "future_price",
      "volatility",
      "value",
      "delta",
    ],
    actions: ["set-volatility"],
    rowActions: ["exercise", "do-not-exercise"],
    everySeconds: 10,
  },
  {
    title: "Last closing prices",
    query: "prices",
    columns: ["symbol", "price", "rule"],
    kind: "third",
    everySeconds: 10,
  },
];

export const RISK = [
  EQUITY_MEMBERS,
  {
    title: "Deliveries",
    query: "deliveries",
    columns: [
      "delivery",
      "symbol",
      "due",
      "seller",
      "buyer",
      "nominal",
      "amount",
      "currency",
      "status",
      "waiting_for",
    ],
    rowActions: ["deliver", "pay-delivery", "fail-delivery"],
    everySeconds: 5,
  },
  SPECIAL_CUPOS,
  { ...EXPOSURE, actions: ["add-agreement"] },
  { title: "Bilateral payments, ARS", query: "payments", rowActions: ["pay"], everySeconds: 5 },
  {
    title: "Defaults",
    query: "defaults",
    columns: ["date", "agent", "to", "loss"],
    everySeconds: 5,
  },
];

export const AGENT = [
  {
    title: "Accounts, ARS",
    query: "accounts",
    values: { limit: 500 },
    empty: "No accounts",
    rowActions: ["deposit", "withdraw"],
  },
  { title: "Positions", query: "positions", kind: "third", empty: "No positions" },
  {
    title: "Open orders",
    query: "orders",
    values: { limit: 200 },
    kind: "two-thirds",
    empty: "No open orders",
    newestFirst: true,
    actions: [{ verb: "cancel", label: "Cancel orders" }],
    rowActions: ["cancel"],
    everySeconds: 1,
  },
  { ...AT_CLOSE, actions: ["enter-at-close"] },
  REPORTED,
  SPECIAL_CUPOS,
  EQUITY_MEMBERS,
  {
    title: "Equities accounts, COP",
    query: "equity-accounts",
    values: { limit: 500 },
    rowActions: ["deposit", "withdraw"],
  },
  {
    title: "Equities trades",
    query: "equity-trades",
    values: { limit: 200 },
    columns: [
      "trade",
      "account",
      "kind",
      "side",
      "asset",
      "quantity",
      "price",
      "settles",
      "leg",
      "held",
      "custodian",
    ],
    actions: [{ verb: "settle-equity", label: "Confirm settlement" }],
  },
  { title: "Packages for custodians", query: "packages", rowActions: ["move-package"] },
  EXPOSURE,
  { title: "Last statement", query: "statement", empty: "None yet", everySeconds: 5 },
  SESSIONS,
  { ...AUDIT, values: { limit: 20 } },
];
