// Colours for bands of values, and their key.

import { html } from "../core/dom.js";

// From viridis, which reads in order to every kind of eye.
export const DARK_TO_LIGHT = ["#440154", "#3b528b", "#21918c", "#5ec962", "#e5c100"];
export const LIGHT_TO_DARK = DARK_TO_LIGHT.toReversed();

export const equalBands = (most) => DARK_TO_LIGHT.map((_, band, all) => (most * (band + 1)) / all.length);

/** `tops` are the highest value of each band, and `say` puts one in words. */
export function bands(tops, shades, say) {
  const colour = (band) => shades[Math.round((band * (shades.length - 1)) / Math.max(1, tops.length - 1))];
  return {
    colourOf: (value) => colour(tops.findIndex((top, band) => value <= top + 1e-9 || band === tops.length - 1)),
    key: legend(tops.map((top, band) => [colour(band), say(top)])),
  };
}

/** Entries are [colour, words]. */
export function legend(entries) {
  return html(
    "div",
    { class: "legend" },
    entries.map(([borderColor, words]) => html("span", { style: { borderColor } }, words)),
  );
}
