// Loads, access to jobs and population, drawn on the map.

import { recalled, remember } from "../core/address.js";
import { get } from "../core/api.js";
import { $, english, html, named, offer, reporter, show, table } from "../core/dom.js";
import { duration } from "../language/format.js";
import { number, t } from "../language/words.js";
import { demandInWords, periodInWords } from "./demand.js";
import { bands, equalBands, LIGHT_TO_DARK } from "./legend.js";

const BUSIEST = 5;
const METRES_IN_DEGREE = 111_200;
const REASONS = {
  "no-timetable": t("This layer needs a timetable, and this network is a table of links."),
  "no-zones": t("This layer needs zones with people and jobs, and this network was loaded with none."),
  "no-coordinates": t("This layer needs coordinates, and this network has none."),
};

/** `onChange` is called when the reader chooses a layer, or none. */
export function layerPanel(map, onChange) {
  const report = reporter($("#layer-status"));
  const painters = { loads: paintLoads, access: paintAccess, population: paintPopulation };

  const within = $("#access-within select");
  offer(
    within,
    [15, 30, 45, 60].map((minutes) => [String(minutes), duration(60 * minutes)]),
    "30",
  );
  within.addEventListener("change", onChange);
  $("#layer-choice").addEventListener("change", ({ target }) => {
    remember({ layer: target.value });
    onChange();
  });

  return {
    /** Draws the layer that the address names, and says whether there is one. */
    draw(network) {
      const name = Object.hasOwn(painters, recalled("layer")) ? recalled("layer") : "";
      $(`#layer-choice [value="${name}"]`).checked = true;
      $("#access-within").hidden = name !== "access";
      report(name && t("Working it out…"), async (signal) => {
        show($("#layer-details"));
        if (!name) return "";
        const layer = await get(
          `${network.path}/layers/${name}`,
          { within: name === "access" && within.value },
          signal,
        );
        if (layer.reason) return REASONS[layer.reasonCode] ?? english(layer.reason);
        if ($("#network").hidden) return "";
        map.clear(true);
        const features = layer.features.filter(({ geometry }) => geometry);
        const scale = bands(equalBands(roundedUp(layer.most || 1)), LIGHT_TO_DARK, (top) => `≤ ${number(top, 1)}`);
        const { words, details } = painters[name](map, { ...layer, features }, scale.colourOf);
        show(
          $("#layer-details"),
          scale.key,
          details,
          layer.warnings?.map((warning) => html("p", { class: "quiet" }, english(warning))),
        );
        return words;
      });
      return Boolean(name);
    },
  };
}

/** So that a fifth of it has two figures at most. */
function roundedUp(most) {
  const step = 5 * 10 ** (Math.floor(Math.log10(most / 5)) - 1);
  return step * Math.ceil(most / step);
}

function paintLoads(map, { features, most, period, demand }, colourOf) {
  for (const { geometry, properties } of features) {
    const path = geometry.coordinates.map((point) => point.toReversed());
    map.line(path, { color: colourOf(properties.riders), weight: 1 + (11 * properties.riders) / (most || 1) });
  }
  const row = ({ properties: link }) => [
    t("{from} to {to}", {
      from: named(map.network.byId.get(link.from)?.name ?? link.from),
      to: named(map.network.byId.get(link.to)?.name ?? link.to),
    }),
    number(link.riders),
    number(link.ridersPerVehicle),
  ];
  return {
    words: [t("Riders on each link."), periodInWords(period), demandInWords(demand)].join(" "),
    details: table([t("Busiest links"), t("Riders"), t("In a vehicle")], features.slice(-BUSIEST).reverse().map(row)),
  };
}

function paintAccess(map, { features, to, withinMinutes, mean, period }, colourOf) {
  paintZones(map, features, ({ reached }) => colourOf(reached));
  const values = { time: duration(60 * withinMinutes), mean };
  const words =
    to === "jobs"
      ? t("Jobs within {time}, from door to door. The average resident reaches {mean}.", values)
      : t("People within {time}, from door to door. The average resident reaches {mean}.", values);
  return { words: `${words} ${periodInWords(period)}` };
}

function paintPopulation(map, { features, total }, colourOf) {
  paintZones(map, features, ({ population }) => colourOf(population));
  return { words: t("People who live in each zone: {total} in all.", { total }) };
}

function paintZones(map, features, colourOf) {
  const points = features.map(({ geometry }) => geometry.coordinates.toReversed());
  const radius = zoneRadius(points);
  for (const [index, { properties }] of features.entries()) map.shade(points[index], radius, colourOf(properties));
}

/** Zones are points. Each is drawn so large that it about touches its neighbours, judged on a sample. */
function zoneRadius(points) {
  const apart = (first, second) =>
    METRES_IN_DEGREE * Math.hypot(first[0] - second[0], (first[1] - second[1]) * Math.cos((first[0] * Math.PI) / 180));
  const sample = points.filter((_, index) => index % Math.ceil(points.length / 50) === 0);
  const gaps = sample.map((point) =>
    points.reduce((least, other) => Math.min(least, apart(point, other) || Infinity), Infinity),
  );
  const usual = gaps.sort((first, second) => first - second)[gaps.length >> 1];
  return Number.isFinite(usual) ? 0.48 * usual : 300;
}
