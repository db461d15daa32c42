// How a line looks: its name, its colour and its badge.

import { modeName } from "../language/format.js";
import { numeral } from "../language/words.js";
import { html, named } from "./dom.js";

const PALETTE = [
  "#c62828",
  "#1565c0",
  "#00708a",
  "#c77800",
  "#2e7d32",
  "#c2185b",
  "#6a1b9a",
  "#5d4037",
  "#283593",
  "#6b6b00",
];
const STREET_COLOURS = { WALK: "#1d2733", BIKE: "#0b7a53", TAXI: "#f2b705", CAR: "#515d6a", CAR_PARKING: "#515d6a" };

/** A link table may have a mode TAXI of its own, whose legs have a route. */
export const isOnStreets = (leg) => leg.mode === "WALK" || (!leg.routeId && leg.mode in STREET_COLOURS);

export function lineName(route) {
  const name = route.routeShortName || route.routeLongName || modeName(route.mode);
  return /^\d+$/.test(name) ? numeral(name) : name;
}

/** Its own colour; or where it has none that shows on a pale map, one that follows from its name. */
export function lineColour(route) {
  if (isOnStreets(route)) return STREET_COLOURS[route.mode];
  if (route.routeColor && luminance(`#${route.routeColor}`) < 0.85) return `#${route.routeColor}`;
  const name = route.routeShortName || route.routeLongName || route.mode;
  // Numbered lines take the colours in turn, so that the first ten all differ.
  if (/^[1-9]\d{0,5}$/.test(name)) return PALETTE[(name - 1) % PALETTE.length];
  const hash = [...name].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 1000003, 0);
  return PALETTE[hash % PALETTE.length];
}

/** Feeds often give a text colour that cannot be read, so it is black or white, whichever is plainer. */
export function badge(route, style = {}) {
  const background = lineColour(route);
  const color = luminance(background) > 0.179 ? "#000" : "#fff";
  return html("span", { class: "badge", style: { background, color, ...style } }, named(lineName(route)));
}

export function byName(first, second) {
  return lineName(first).localeCompare(lineName(second), "en", { numeric: true });
}

/** For a select, by mode and name. */
export function routeOptions(routes) {
  const sorted = routes.toSorted((first, second) => second.mode.localeCompare(first.mode) || byName(first, second));
  return sorted.map((route) => [route.routeId, `${modeName(route.mode)} ${lineName(route)}`]);
}

function luminance(colour) {
  const [red, green, blue] = [1, 3, 5]
    .map((start) => Number.parseInt(colour.slice(start, start + 2), 16) / 255)
    .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
