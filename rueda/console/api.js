// Calls to the operator API. The token lives as long as the tab, and is never in a cookie or a URL.

const TOKEN = "rueda-token";
const PATIENCE_MS = 70_000;
const underWay = new Map();

/** Who holds the token, as of the last answer. */
export const holder = { name: "", mayAct: false };

class ApiError extends Error {
  /** `status` is 0 when there was no answer. */
  constructor(status, cause) {
    super(cause);
    this.status = status;
  }
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN) !== null;
}

export function setToken(token) {
  sessionStorage.setItem(TOKEN, token);
}

export function signOut(cause = "") {
  sessionStorage.removeItem(TOKEN);
  dispatchEvent(new CustomEvent("signed-out", { detail: cause }));
}

/** Panels that ask the same thing at once share one request. */
export function query(verb, values = {}) {
  const pairs = Object.entries(values).flatMap(([name, value]) =>
    [value ?? []].flat().map((each) => [name, each]),
  );
  const path = `api/${verb}?${new URLSearchParams(pairs)}`;
  if (!underWay.has(path))
    underWay.set(
      path,
      call(path).finally(() => underWay.delete(path)),
    );
  return underWay.get(path);
}

export function command(verb, values, id) {
  const headers = { "Content-Type": "application/json", "Idempotency-Key": id };
  return call(`api/${verb}`, { method: "POST", headers, body: JSON.stringify(values) });
}

async function call(path, request = {}) {
  const headers = { ...request.headers, Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` };
  let response, data;
  try {
    response = await fetch(path, { ...request, headers, signal: AbortSignal.timeout(PATIENCE_MS) });
    data = await response.json();
  } catch {
    throw new ApiError(0, "the market does not answer");
  }
  if (response.status === 401 && hasToken()) signOut(data.error);
  if (!response.ok) throw new ApiError(response.status, data.error);
  holder.name = response.headers.get("Rueda-Operator");
  holder.mayAct = response.headers.get("Rueda-Role") === "operator";
  return data;
}
