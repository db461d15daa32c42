// The public API, and the token that its writes need.

import { t } from "../language/words.js";
import { html, show } from "./dom.js";

const TOKEN = "masir-token";

async function send(method, path, { query = {}, body, signal } = {}) {
  const given = Object.entries(query).filter(([, value]) => value);
  const headers = method === "GET" ? {} : { Authorization: `Bearer ${sessionStorage.getItem(TOKEN) ?? ""}` };
  const isJson = body && !(body instanceof FormData);
  if (isJson) headers["Content-Type"] = "application/json";
  const request = { method, headers, body: isJson ? JSON.stringify(body) : body, signal };
  const reply = await fetch(`api/v1/${path}?${new URLSearchParams(given)}`, request).catch(() => {
    throw new Error(t("The service cannot be reached."));
  });
  if (reply.ok) return reply;
  if (reply.status === 401) throw new Error(t("That needs the service's token, and the one given is not it."));
  const problem = await reply.json().catch(() => null);
  throw new Error(problem?.detail ?? t("The service answered {status}.", { status: reply.status }));
}

async function call(method, path, options = {}) {
  const reply = await send(method, path, options);
  const answer = await reply.json().catch(() => null);
  options.signal?.throwIfAborted();
  return answer;
}

export const get = (path, query, signal) => call("GET", path, { query, signal });
export const post = (path, body, signal) => call("POST", path, { body, signal });
export const remove = (path) => call("DELETE", path);

/** Saves an answer as a file, and resolves to its warnings. With a `body` it is a POST. */
export async function download(path, name, options = {}) {
  const reply = await send(options.body ? "POST" : "GET", path, options);
  const href = URL.createObjectURL(await reply.blob());
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return JSON.parse(reply.headers.get("Masir-Warnings") ?? "[]");
}

/** `masir demo` puts its token after the # of the address, which no server or log ever sees. */
export function offerTokenFields(writesAreOn) {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given) {
    sessionStorage.setItem(TOKEN, given);
    history.replaceState(null, "", location.pathname + location.search);
  }
  const inputs = [];
  const oninput = ({ target: { value } }) => {
    sessionStorage.setItem(TOKEN, value.trim());
    for (const input of inputs) input.value = value;
  };
  for (const holder of document.querySelectorAll(".token")) {
    inputs.push(
      html("input", { type: "password", autocomplete: "off", value: sessionStorage.getItem(TOKEN), oninput }),
    );
    const off = html(
      "p",
      { class: "quiet" },
      t("Writes are off. The operator turns them on by setting MASIR_API_TOKEN."),
    );
    show(holder, writesAreOn ? html("label", {}, t("Token"), inputs.at(-1)) : off);
  }
}
