// Time against fare, with a point for each journey.

import { svg } from "../core/dom.js";
import { duration, money, taken } from "../language/format.js";
import { fareText } from "./cards.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [390, 104, 66, 366, 10, 78];

/** Nothing, unless the fares differ. The cards hold the same choices for keyboards and screen readers. */
export function chart(itineraries, chosen, choose) {
  const priced = itineraries.filter((each) => each.fare);
  const across = scale(priced.map(taken), LEFT + 14, RIGHT);
  const up = scale(priced.map((each) => each.fare.amount), BOTTOM, TOP);
  if (up.ends.length < 2) return null;
  const point = (each, index) =>
    each.fare &&
    svg(
      "circle",
      { cx: across(taken(each)), cy: up(each.fare.amount), r: 6, class: index === chosen ? "chosen" : null, onclick: () => choose(index) },
      svg("title", {}, `${duration(taken(each))}, ${fareText(each)}`),
    );
  return svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "The journeys' time against their fare" },
    up.ends.map((fare) => [
      svg("line", { x1: LEFT, x2: WIDTH, y1: up(fare), y2: up(fare) }),
      svg("text", { x: LEFT - 6, y: up(fare) + 4, "text-anchor": "end" }, money(fare, priced[0].fare.currency)),
    ]),
    across.ends.map((time) => svg("text", { x: across(time), y: HEIGHT - 5, "text-anchor": "middle" }, duration(time))),
    itineraries.map(point),
  );
}

function scale(values, start, end) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const place = (value) => start + ((end - start) * (value - least)) / (most - least || 1);
  return Object.assign(place, { ends: least < most ? [least, most] : [least] });
}
