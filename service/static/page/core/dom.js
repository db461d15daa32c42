// Building elements. Text only ever goes in as text, so nothing from a feed can become markup.

export const $ = (selector) => document.querySelector(selector);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== null && value !== undefined) element.setAttribute(name, value);
  }
  return show(element, children);
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replaces an element's children. Lists are flattened, and false and null are left out. */
export function show(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** A name keeps its own direction, and does not turn the words around it. */
export const named = (text) => html("bdi", {}, text);

/** A sentence of the service's own, which it has only in English. */
export const english = (text) => html("span", { class: "english", lang: "en", dir: "ltr" }, text);

export const button = (text, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, text);

export const table = (headings, rows) =>
  html(
    "table",
    {},
    html(
      "thead",
      {},
      html(
        "tr",
        {},
        headings.map((heading) => html("th", { scope: "col" }, heading)),
      ),
    ),
    html(
      "tbody",
      {},
      rows.map((row) =>
        html(
          "tr",
          {},
          row.map((cell) => html("td", {}, cell)),
        ),
      ),
    ),
  );

/** Options are [value, text]. The choice stays if it is still among them. */
export function offer(select, options, chosen = select.value) {
  show(
    select,
    options.map(([value, text]) => html("option", { value }, text)),
  );
  if (options.some(([value]) => value === chosen)) select.value = chosen;
}

export function onSubmit(form, handle) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    handle();
  });
}

/**
 * Runs work and tells of it in a status line. Each run calls off the one before, so that a slow answer
 * never overwrites a newer one. The work gets an AbortSignal, and may return what to say.
 */
export function reporter(status) {
  let latest;
  return async (doing, work) => {
    latest?.abort();
    latest = new AbortController();
    const { signal } = latest;
    const say = (text, isFailure = false) => {
      if (!signal.aborted) show(status, text).classList.toggle("failed", isFailure);
    };
    say(doing);
    try {
      say(await work(signal));
    } catch (error) {
      say(named(error.message), true);
      if (error instanceof TypeError) reportError(error); // a fault of the page's own, and no refusal
    }
  };
}
