// The reader's language. Messages are written in English, which is also their key in each language's file.

const CHOICE = "masir-language";
const ATTRIBUTES = ["aria-label", "title", "placeholder"];
const LATIN_DIGITS = "0123456789";

async function fetched(path) {
  const reply = await fetch(`api/v1/${path}`);
  if (!reply.ok) throw new Error(`The service answered ${reply.status}.`);
  return reply.json();
}

/** The address comes first, then the last use of the switch, then the browser. */
function preferred(codes) {
  const wishes = [
    new URLSearchParams(location.search).get("lang"),
    localStorage.getItem(CHOICE),
    ...navigator.languages,
  ];
  const candidates = wishes.filter(Boolean).flatMap((wish) => [wish, wish.split("-")[0]]);
  return candidates.find((code) => codes.includes(code)) ?? "en";
}

export const settings = await fetched("settings");
export const language = await fetched(`languages/${preferred(settings.languages.map(({ code }) => code))}`);
const pluralRules = new Intl.PluralRules(language.code);

export function switchTo(code) {
  localStorage.setItem(CHOICE, code);
  const query = new URLSearchParams(location.search);
  query.set("lang", code);
  location.replace(`?${query}`);
}

/** A number or a time of day, in the language's digits and signs. */
export const numeral = (text) =>
  String(text).replace(/./g, (sign) => language.digits[sign] ?? language.signs[sign] ?? sign);

export const latinDigits = (text) => text.replace(/./g, (sign) => LATIN_DIGITS[language.digits.indexOf(sign)] ?? sign);

export const number = (value, decimals = 0) => numeral(value.toLocaleString("en", { maximumFractionDigits: decimals }));

/** A string; or if any value is an element, a list of children. */
function filled(template, values) {
  const parts = template.split(/\{(\w+)\}/).map((part, index) => (index % 2 ? values[part] : part));
  const shown = parts.map((part) => (typeof part === "number" ? number(part) : part));
  return shown.every((part) => typeof part === "string") ? shown.join("") : shown;
}

/** The English must be a literal, so that the tests can find it. */
export const t = (english, values = {}) => filled(language.messages[english] ?? english, values);

/** `many` is the key. Its translation is one string, or one for each of the language's plural categories. */
export function plural(count, one, many, values = {}) {
  const forms = language.messages[many] ?? (count === 1 ? one : many);
  const template = typeof forms === "string" ? forms : (forms[pluralRules.select(count)] ?? forms.other);
  return filled(template, { count, ...values });
}

/** For what index.html says itself. It runs before any name from a feed is on the page. */
export function translateDocument() {
  const translated = (text) => language.messages[text.trim()] ?? text;
  document.documentElement.lang = language.code;
  document.documentElement.dir = language.direction;
  const walker = document.createTreeWalker(document.documentElement, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) walker.currentNode.data = translated(walker.currentNode.data);
  for (const name of ATTRIBUTES) {
    for (const element of document.querySelectorAll(`[${name}]`))
      element.setAttribute(name, translated(element.getAttribute(name)));
  }
}
