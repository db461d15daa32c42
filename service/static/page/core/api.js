// The public API, and the token that its writes need.

import { html, show } from "./dom.js";

const TOKEN = "masir-token";

async function call(method, path, { query = {}, body, signal } = {}) {
  const given = Object.entries(query).filter(([, value]) => value);
  const headers = method === "GET" ? {} : { Authorization: `Bearer ${sessionStorage.getItem(TOKEN) ?? ""}` };
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const reply = await fetch(`api/v1/${path}?${new URLSearchParams(given)}`, { method, headers, body, signal }).catch(() => {
    throw new Error("The service cannot be reached.");
  });
  const answer = await reply.json().catch(() => null);
  signal?.throwIfAborted();
  if (reply.status === 401) throw new Error("That needs the service's token, and the one given is not it.");
  if (!reply.ok) throw new Error(answer?.detail ?? `The service answered ${reply.status}.`);
  return answer;
}

export const get = (path, query, signal) => call("GET", path, { query, signal });
export const post = (path, body) => call("POST", path, { body });
export const remove = (path) => call("DELETE", path);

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
    inputs.push(html("input", { type: "password", autocomplete: "off", value: sessionStorage.getItem(TOKEN), oninput }));
    const off = html("p", { class: "quiet" }, "Writes are off. The operator turns them on by setting MASIR_API_TOKEN.");
    show(holder, writesAreOn ? html("label", {}, "Token", inputs.at(-1)) : off);
  }
}
