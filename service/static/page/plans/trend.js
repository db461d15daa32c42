// A redesign's best design so far, against today.

import { html, svg } from "../core/dom.js";
import { percent } from "../language/format.js";
import { number, t } from "../language/words.js";

const WIDTH = 380;
const HEIGHT = 96;
const LEFT = 46;
const MARGIN = 10;

export function trendChart(points) {
  if (!points.length) return null;
  const gains = points.map(({ gain }) => gain);
  const most = Math.max(...gains, 0.01);
  const least = Math.min(...gains, 0);
  const across = (share) => LEFT + (WIDTH - LEFT - MARGIN) * share;
  const up = (gain) => MARGIN + ((HEIGHT - 2 * MARGIN) * (most - gain)) / (most - least);
  const level = (gain, words) => [
    svg("line", { x1: LEFT, x2: WIDTH, y1: up(gain), y2: up(gain) }),
    svg("text", { x: LEFT / 2 - 2, y: up(gain) + 4, "text-anchor": "middle" }, words),
  ];
  // The two stages estimate in different ways, so their lines are not joined.
  const stages = [...Map.groupBy(points, ({ stage }) => stage).values()];
  const last = points.at(-1);
  const values = { minutes: number(last.minutes, 1), today: number(last.minutesToday, 1) };
  return [
    svg(
      "svg",
      {
        class: "chart",
        viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
        role: "img",
        "aria-label": t("The share of today's travel time that is saved, as the search goes on"),
      },
      level(0, t("Today")),
      up(0) - up(most) > 14 && level(most, percent(most, 1)),
      stages.map((stage) =>
        svg("polyline", { points: stage.map(({ share, gain }) => [across(share), up(gain)]).join(" ") }),
      ),
      svg("circle", { class: "last", cx: across(last.share), cy: up(last.gain), r: 4 }),
    ),
    html(
      "p",
      { class: "quiet" },
      t("The search estimates a mean trip of {minutes} min on its best design, against {today} today.", values),
      !last.keepsLimits && [" ", t("That design does not keep the limits yet.")],
    ),
  ];
}
