// What a sketch costs and what it gives, beside today.

import { english, html, named, table } from "../core/dom.js";
import { badge } from "../core/lines.js";
import { percent, signed } from "../language/format.js";
import { number, t } from "../language/words.js";
import { demandInWords, periodInWords } from "../network/demand.js";
import { legend } from "../network/legend.js";
import { newRoute } from "./changes.js";

// Blue and orange are told apart by every kind of eye.
export const GAIN = "#1565c0";
export const LOSS = "#d95f02";
const PLACES_NAMED = 3;

export function figures(judged, network) {
  const { before, after, period, demand, warnings } = judged;
  const hasChanges = judged.hasChanges;
  const row = (name, pick, decimals = 0) => {
    const cell = (value) => (value === null ? "–" : number(value, decimals));
    if (!hasChanges) return [name, cell(pick(before))];
    return [
      name,
      cell(pick(before)),
      cell(pick(after)),
      html("bdi", { dir: "ltr" }, signed(pick(after) - pick(before), decimals)),
    ];
  };
  const rows = [
    row(t("Vehicle-hours"), (side) => side.vehicleHours, 1),
    row(t("Fleet"), (side) => side.fleet),
    row(t("Mean trip, minutes"), (side) => side.meanMinutes, 2),
    row(t("Trips not served"), (side) => side.trips.notServed),
  ];
  return [
    hasChanges && headline(judged),
    numeric(
      table(
        hasChanges ? [t("Whole network"), t("Today"), t("Sketched"), t("Change")] : [t("Whole network"), t("Today")],
        rows,
      ),
    ),
    hasChanges && [lines(judged, network), places(judged, network)],
    html("p", { class: "quiet" }, periodInWords(period), " ", demandInWords(demand)),
    warnings.map((warning) => html("p", { class: "notice" }, english(warning))),
  ];
}

function numeric(element) {
  element.classList.add("numeric");
  return element;
}

function headline({ minutesSaved, shares }) {
  const tile = (figure, words, color) =>
    html("div", {}, html("strong", { style: { color } }, figure), html("span", {}, words));
  return html(
    "div",
    { class: "tiles" },
    tile(number(Math.abs(minutesSaved)), minutesSaved < 0 ? t("minutes lost") : t("minutes saved")),
    tile(percent(shares.gain + shares.newlyConnected, 1), t("of trips gain"), GAIN),
    tile(percent(shares.lose + shares.cutOff, 1), t("lose or are cut off"), LOSS),
  );
}

export const routeOf = ({ routeId, name }, network) =>
  network.routes.find((route) => route.routeId === routeId) ?? newRoute(name);

function lines(judged, network) {
  const row = ({ properties: line }) => {
    const cell = (key, decimals = 0) => {
      const now = number(line.after?.[key] ?? 0, decimals);
      return [line.before && [html("s", { class: "quiet" }, number(line.before[key], decimals)), " "], now];
    };
    return [badge(routeOf(line, network)), cell("boardings"), cell("vehicleHours", 1), cell("fleet")];
  };
  return numeric(table([t("Line"), t("Riders"), t("Vehicle-hours"), t("Fleet")], judged.lines.features.map(row)));
}

/** Zones have no names, so each is called after the stop nearest to it. */
function places(judged, network) {
  const nameOf = ({ properties, geometry }) => {
    if (properties.name || !geometry) return network.byId.get(properties.id)?.name ?? properties.name ?? properties.id;
    const [lon, lat] = geometry.coordinates;
    const away = ({ at }) => Math.hypot(at[0] - lat, (at[1] - lon) * Math.cos((lat * Math.PI) / 180));
    return network.stops.reduce((nearest, stop) => (away(stop) < away(nearest) ? stop : nearest)).name;
  };
  const most = (sign, words) => {
    const weight = ({ properties }) => sign * properties.minutesSaved;
    const first = judged.places.features
      .filter((each) => weight(each) >= 1)
      .sort((one, other) => weight(other) - weight(one));
    const names = [...new Set(first.slice(0, 4 * PLACES_NAMED).map(nameOf))].slice(0, PLACES_NAMED);
    return (
      names.length > 0 &&
      html(
        "p",
        {},
        words,
        " ",
        names.map((name, index) => [index > 0 && " · ", named(name)]),
      )
    );
  };
  return [
    legend([
      [GAIN, t("Places that gain")],
      [LOSS, t("Places that lose")],
    ]),
    most(1, t("Most is gained around:")),
    most(-1, t("Most is lost around:")),
  ];
}
