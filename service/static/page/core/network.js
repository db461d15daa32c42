// One network as the page holds it: its facts, its stops and its lines, all with a place on the map.

import { language } from "../language/words.js";
import { get } from "./api.js";
import { schematic } from "./schematic.js";

const KM_IN_DEGREE = 111.2;
const loaded = new Map();

export const pathOf = (name) => `networks/${encodeURIComponent(name)}`;

export async function loadNetwork(name, signal) {
  const facts = await get(pathOf(name), {}, signal);
  if (!loaded.has(facts.version)) loaded.set(facts.version, await assemble(facts, signal));
  return loaded.get(facts.version);
}

async function assemble(facts, signal) {
  const path = pathOf(facts.name);
  const layer = async (name) => {
    let features = [];
    for (let offset = 0; offset !== null; ) {
      const page = await get(
        `${path}/${name}`,
        { offset, limit: 50000, language: name === "stops" && language.code },
        signal,
      );
      features = features.concat(page.features);
      offset = page.nextOffset;
    }
    return features;
  };
  const [stopFeatures, routeFeatures, links] = await Promise.all([
    layer("stops"),
    layer("routes"),
    facts.bbox ? [] : layer("links"),
  ]);
  const stops = stopFeatures.map(({ geometry, properties }) => ({
    ...properties,
    name: properties.translatedName ?? properties.name,
    at: geometry?.coordinates.toReversed(),
  }));
  const translations = new Map(stopFeatures.map(({ properties }) => [properties.name, properties.translatedName]));
  const routes = routeFeatures.map(({ geometry, properties }) => ({
    ...properties,
    paths: geometry?.coordinates.map((line) => line.map((point) => point.toReversed())) ?? [],
  }));
  const byId = new Map([...stops.map((stop) => [stop.parentId, stop]), ...stops.map((stop) => [stop.stopId, stop])]);
  byId.delete(undefined); // the station of the stops that have none
  // A search finds a stop and its namesakes nearby as one place, which goes by the id of one of them.
  for (const [id, stop] of [...byId]) {
    for (const wider of [`place:${id}`, `name:${id}`]) if (!byId.has(wider)) byId.set(wider, stop);
  }
  const isSchematic = !facts.bbox && !stops.every((stop) => "x" in stop);
  if (!facts.bbox) {
    const ends = links.map(({ properties }) => [properties.fromStopId, properties.toStopId]);
    const points = isSchematic
      ? schematic(
          stops.map((stop) => stop.stopId),
          ends,
        )
      : stops.map(({ x, y }) => [x, y]);
    placeNearEquator(stops, points);
    const byRoute = new Map(routes.map((route) => [route.routeId, route]));
    for (const [index, { properties }] of links.entries()) {
      byRoute.get(properties.routeId).paths.push(ends[index].map((id) => byId.get(id).at));
    }
  }
  const weight = (stop) => stop.routeIds.length + 3 * Boolean(stop.parentId);
  const placed = stops.filter((stop) => stop.at).sort((first, second) => weight(second) - weight(first));
  return {
    ...facts,
    path,
    routes,
    byId,
    isSchematic,
    stops: placed,
    hasMap: facts.counts.streets > 0,
    /** For the name of a stop, or a headsign that is one. */
    translated: (name) => translations.get(name) ?? name,
    covers: (at) => covers(facts.bbox, at),
    usualTime: () => usualTime(facts),
  };
}

function covers(bbox, [lat, lon]) {
  if (!bbox) return true;
  const [west, south, east, north] = bbox;
  return south <= lat && lat <= north && west <= lon && lon <= east;
}

/** There the map's projection is square, so a plane can be drawn on it as it is. */
function placeNearEquator(stops, points) {
  const [left, bottom] = [0, 1].map((axis) => points.reduce((least, point) => Math.min(least, point[axis]), Infinity));
  const span = points.reduce((most, [x, y]) => Math.max(most, x - left, y - bottom), KM_IN_DEGREE);
  for (const [index, [x, y]] of points.entries()) stops[index].at = [(y - bottom) / span, (x - left) / span];
}

/** Now, if the timetable covers today; or else the morning of a busy day. */
function usualTime({ timezone, firstDate, lastDate, busyDate }) {
  if (!timezone) return "";
  const now = new Date().toLocaleString("sv", { timeZone: timezone });
  const today = now.slice(0, 10);
  return firstDate <= today && today <= lastDate ? `${today}T${now.slice(11, 16)}` : `${busyDate}T08:00`;
}
