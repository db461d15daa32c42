// A sketch is a list of changes. Each has a `tool`, and what that tool's form gave it.

import { named } from "../core/dom.js";
import { badge } from "../core/lines.js";
import { duration, percent } from "../language/format.js";
import { t } from "../language/words.js";

export const NEW_COLOUR = "#7b1fa2";

/** As edits.toml and the API have them. Of two changes of one kind to one line, the later holds. */
export function asEdits(changes) {
  const of = (tool) => changes.filter((change) => change.tool === tool);
  const latest = (tool) => [...new Map(of(tool).map((change) => [change.route, change])).values()];
  const edits = {
    add_lines: of("line").map(({ name, mode, stops, headway }) => ({ name, mode, stops, headway })),
    reroutes: of("reroute").map(({ route, stops, keepEnds }) => ({ route, stops, keep_ends: keepEnds })),
    headways: latest("headway").map(({ route, headway }) => ({ route, seconds: headway })),
    speeds: latest("speed").map(({ route, factor }) => ({ route, factor })),
    remove_routes: latest("remove").map(({ route }) => route),
  };
  return Object.fromEntries(Object.entries(edits).filter(([, list]) => list.length));
}

/** Lines that the sketch adds can be changed like any other. They go by their names. */
export const newRoute = (name, mode = "TRANSIT") => ({
  routeId: name,
  routeShortName: name,
  routeColor: NEW_COLOUR.slice(1),
  mode,
  paths: [],
});

export function speedInWords(factor) {
  const share = percent(Math.abs(factor - 1));
  return factor > 1 ? t("{share} faster", { share }) : t("{share} slower", { share });
}

export function changeInWords(change, network) {
  const route = network.routes.find(({ routeId }) => routeId === change.route) ?? newRoute(change.route ?? change.name);
  const stop = (index) =>
    change.stops && named(network.byId.get(change.stops.at(index))?.name ?? change.stops.at(index));
  const values = { line: badge(route), from: stop(0), to: stop(-1), time: change.headway && duration(change.headway) };
  if (change.tool === "line") return t("{line} is new: {from} to {to}, every {time}", values);
  if (change.tool === "reroute") return t("{line} goes a new way from {from} to {to}", values);
  if (change.tool === "headway") return t("{line} runs every {time}", values);
  if (change.tool === "speed") return t("{line} runs {speed}", { ...values, speed: speedInWords(change.factor) });
  return t("{line} is removed", values);
}
