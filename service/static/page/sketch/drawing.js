// A sketch on the map.

import { lineColour } from "../core/lines.js";
import { NEW_COLOUR } from "./changes.js";
import { GAIN, LOSS, routeOf } from "./figures.js";

const LARGEST = 13; // pixels, for the place with most at stake

/** `route` is the one that the tool in hand is for, and `drawn` the stops clicked so far. */
export function drawSketch(map, { judged, route, drawn }) {
  const { network } = map;
  map.clear(Boolean(judged?.hasChanges || route) && !drawn.length);
  if (judged?.hasChanges) {
    drawPlaces(
      map,
      judged.places.features.filter(({ geometry }) => geometry),
    );
    for (const line of judged.lines.features) drawLine(map, line);
  }
  if (route) map.stroke(route.paths, lineColour(route));
  const stops = drawn.map((id) => network.byId.get(id)).filter(Boolean);
  map.stroke(
    stops.map(({ at }) => at),
    NEW_COLOUR,
    { dashArray: "8 9" },
  );
  for (const stop of stops) map.pin(stop.at, stop === stops.at(-1) && stop.name);
}

function drawPlaces(map, places) {
  // Riders who are cut off or newly connected have no minutes to count, and are not to be missed.
  const stake = ({ properties }) => Math.abs(properties.minutesSaved);
  const most = places.reduce((largest, place) => Math.max(largest, stake(place)), 1);
  for (const place of places) {
    const { minutesSaved, cutOff, newlyConnected } = place.properties;
    const loses = cutOff > newlyConnected || (cutOff === newlyConnected && minutesSaved < 0);
    const radius = LARGEST * Math.sqrt(Math.max(stake(place) / most, cutOff, newlyConnected));
    if (radius >= 1.5) map.dot(place.geometry.coordinates.toReversed(), radius, loses ? LOSS : GAIN);
  }
}

function drawLine(map, { geometry, properties }) {
  const route = routeOf(properties, map.network);
  const isRemoved = properties.changes.includes("removed");
  if (isRemoved || properties.changes.includes("rerouted"))
    map.line(route.paths, { color: "#515d6a", weight: 3, dashArray: "3 7" });
  if (isRemoved || !geometry) return;
  map.stroke(
    geometry.coordinates.map((line) => line.map((point) => point.toReversed())),
    lineColour(route),
  );
  if (properties.changes.includes("added")) {
    for (const id of properties.stops[0]) map.pin(map.network.byId.get(id)?.at);
  }
}
