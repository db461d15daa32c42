// Times, money and lines, as a rider reads them.

import { html, named } from "../core/dom.js";

const PALETTE = ["#c62828", "#1565c0", "#2e7d32", "#b35900", "#6a1b9a", "#00796b", "#ad1457", "#5d4037", "#283593", "#6b6b00"];

/** The network's own clock, whatever the browser's time zone. */
export const clock = (time) => time.slice(11, 16);

export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds > 0 && seconds < 60) return `${Math.round(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

/** Seconds between two times as `clock` shows them, so that a rider's own subtraction agrees. */
export const between = (start, end) => 60 * (Math.floor(Date.parse(end) / 60000) - Math.floor(Date.parse(start) / 60000));

/** The seconds to show for a journey or a leg. The terminal counts likewise. */
export const taken = (part) => (part.startTime && between(part.startTime, part.endTime)) || part.duration;

export const money = (amount, currency) =>
  amount.toLocaleString("en", currency ? { style: "currency", currency } : { maximumFractionDigits: 2 });

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const inWords = (code) => code[0].toUpperCase() + code.slice(1).toLowerCase().replace(/[_-]/g, " ");

export const lineName = (route) => route.routeShortName || route.routeLongName || inWords(route.mode);

/** Its own colour; or where it has none that shows on a pale map, one that follows from its name. */
export function lineColour(route) {
  if (route.routeColor && luminance(`#${route.routeColor}`) < 0.85) return `#${route.routeColor}`;
  const hash = [...lineName(route)].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 1000003, 0);
  return PALETTE[hash % PALETTE.length];
}

/** Feeds often give a text colour that cannot be read, so it is black or white, whichever is plainer. */
export function badge(route, style = {}) {
  const background = lineColour(route);
  const color = luminance(background) > 0.179 ? "#000" : "#fff";
  return html("span", { class: "badge", style: { background, color, ...style } }, named(lineName(route)));
}

function luminance(colour) {
  const [red, green, blue] = [1, 3, 5]
    .map((start) => parseInt(colour.slice(start, start + 2), 16) / 255)
    .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
