// The page that asks for a token.

import { el } from "../dom.js";

export async function signInPage(cause, signIn) {
  const isSandbox = await fetch("console/sandbox.json").then(
    (answer) => answer.json(),
    () => false,
  );
  const token = el("input", {
    id: "token",
    type: "password",
    required: true,
    autocomplete: "off",
    // No header can carry a pasted curly quote, so the market would seem never to answer.
    pattern: "[ -~]+",
    title: "The token alone, with no quotes",
  });
  const submit = (event) => {
    event.preventDefault();
    signIn(token.value.trim());
  };
  return el(
    "form.sign-in",
    { onsubmit: submit },
    el("h1", {}, el("img", { src: "console/wheel.svg", alt: "" }), "Rueda"),
    el("p.muted", {}, "The operator's console"),
    isSandbox && [
      el(
        "button.primary",
        { type: "button", onclick: () => signIn("sandbox") },
        "Enter the sandbox",
      ),
      el(
        "p.muted",
        {},
        "This market is a sandbox, and its token is ",
        el("code", {}, "sandbox"),
        ".",
      ),
    ],
    el("div.field", {}, el("label", { for: "token" }, "Token"), token),
    cause && el("p.notice.bad", { role: "alert" }, cause),
    el("button", { class: !isSandbox && "primary" }, "Sign in"),
  );
}
