// Time against fare, with a point for each journey.

import { svg } from "../core/dom.js";
import { isOnStreets, lineColour, lineName } from "../core/lines.js";
import { duration, money, taken } from "../language/format.js";
import { language, t } from "../language/words.js";
import { fareText } from "./cards.js";

const WIDTH = 400;
const HEIGHT = 128;
const RIGHT = 362;
const TOP = 24;
const BOTTOM = 100;
const LETTER = 6.4; // pixels, on average

/** Nothing, unless the fares differ. The cards hold the same choices for keyboards and screen readers. */
export function chart(itineraries, chosen, choose) {
  const priced = itineraries.filter((each) => each.fare);
  const up = scale(
    priced.map((each) => each.fare.amount),
    BOTTOM,
    TOP,
  );
  if (up.ends.length < 2) return null;
  const currency = priced.find((each) => each.fare.currency)?.fare.currency;
  const left = 10 + LETTER * money(up.ends[1], currency).length;
  const across = scale(priced.map(taken), left + 30, RIGHT);
  const labels = [];

  function point(itinerary, index) {
    if (!itinerary.fare) return null;
    const x = across(taken(itinerary));
    const y = up(itinerary.fare.amount);
    const leg = mainLeg(itinerary);
    const name = lineName(leg).slice(0, 10);
    const hasRoom = labels.every(
      (other) => Math.abs(other.x - x) > (LETTER * (name.length + other.name.length)) / 2 || Math.abs(other.y - y) > 13,
    );
    if (hasRoom) labels.push({ x, y, name });
    const attributes = {
      cx: x,
      cy: y,
      r: index === chosen ? 8 : 6,
      fill: lineColour(leg),
      class: index === chosen ? "chosen" : null,
      onclick: () => choose(index),
    };
    return svg("circle", attributes, svg("title", {}, duration(taken(itinerary)), language.comma, fareText(itinerary)));
  }

  return svg(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      role: "img",
      "aria-label": t("The journeys' time against their fare"),
    },
    up.ends.map((fare) => [
      svg("line", { x1: left, x2: WIDTH, y1: up(fare), y2: up(fare) }),
      text(left / 2 - 2, up(fare) + 4, money(fare, currency)),
    ]),
    across.ends.map((time) => text(across(time), HEIGHT - 5, duration(time))),
    itineraries.map(point),
    labels.map(({ x, y, name }) => text(x, y - 12, name)),
  );
}

const text = (x, y, words) => svg("text", { x, y, "text-anchor": "middle" }, words);

/** A taxi or a bicycle is what sets a journey apart. Failing that, its longest ride. */
function mainLeg({ legs }) {
  const rides = legs.filter(({ mode }) => mode !== "WALK").sort((first, second) => second.duration - first.duration);
  return rides.find(isOnStreets) ?? rides[0] ?? legs[0];
}

function scale(values, start, end) {
  const least = Math.min(...values);
  const most = Math.max(...values);
  const place = (value) => start + ((end - start) * (value - least)) / (most - least || 1);
  return Object.assign(place, { ends: least < most ? [least, most] : [least] });
}
