// Vehicles where they last reported, each in its line's colour.

import * as L from "../../leaflet/leaflet-src.esm.js";
import { html } from "../core/dom.js";
import { badge, lineColour, lineName } from "../core/lines.js";
import { clock } from "../language/format.js";
import { t } from "../language/words.js";

const MOST_BADGES = 150; // more would hide the map, and be slow

/** Each vehicle has the fields of its route too. */
export function vehicleMarks(vehicles, renderer) {
  const placed = vehicles.filter(({ lat }) => lat !== undefined);
  return placed.map((vehicle) => (placed.length > MOST_BADGES ? dot(vehicle, renderer) : marker(vehicle)));
}

function dot(vehicle, renderer) {
  const style = { radius: 4, color: "#fff", weight: 1, fillColor: lineColour(vehicle), fillOpacity: 1 };
  return L.circleMarker([vehicle.lat, vehicle.lon], { ...style, renderer, interactive: false });
}

function marker(vehicle) {
  const title = t("A vehicle of line {line}, at {time}", { line: lineName(vehicle), time: clock(vehicle.timestamp) });
  const arrow =
    vehicle.bearing !== undefined && html("span", { class: "bearing", style: { rotate: `${vehicle.bearing}deg` } });
  const icon = L.divIcon({
    className: "vehicle",
    iconSize: [0, 0],
    html: html("span", { role: "img", "aria-label": title, title }, arrow, badge(vehicle)),
  });
  return L.marker([vehicle.lat, vehicle.lon], { icon, pane: "vehicles", keyboard: false });
}
