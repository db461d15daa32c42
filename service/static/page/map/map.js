// The map: a network over its streets, and on top of that whatever a view has to show.

import * as L from "../../leaflet/leaflet-src.esm.js";
import { named } from "../core/dom.js";
import { isOnStreets, lineColour } from "../core/lines.js";
import { t } from "../language/words.js";
import { backdrop } from "./backdrop.js";
import { decode } from "./polyline.js";
import { StopLayer } from "./stop-layer.js";
import { FIRST_NAMED_ZOOM } from "./street-layer.js";
import { vehicleMarks } from "./vehicles.js";

const TOUCH = 12; // pixels within which a click means a stop
const INK = "#1d2733";
const ON_ROAD = new Set(["BUS", "COACH", "TROLLEYBUS", "TAXI"]);
const ROOM_FOR_NAMES = { paddingTopLeft: [80, 46], paddingBottomRight: [80, 22] };
const PANES = { shading: 390, marks: 610, vehicles: 660 };

export class NetworkMap {
  /** Called with {at, stop, nearestStop} for a click. `stop` is the one under it, if any. */
  onPick = () => {};
  network = null;
  #map;
  #showBackdrop;
  #lines = L.layerGroup();
  #stops = new StopLayer();
  #marks = L.featureGroup();
  #vehicles = L.layerGroup();
  #onTop = L.canvas({ pane: "marks" });
  #beneath = L.canvas({ pane: "shading" });

  constructor(element) {
    this.#map = L.map(element, {
      preferCanvas: true,
      attributionControl: false,
      zoomControl: false,
      maxZoom: 19,
      zoomSnap: 0.25,
      fadeAnimation: false,
      center: [0, 0],
      zoom: 2,
    });
    for (const [name, zIndex] of Object.entries(PANES)) this.#map.createPane(name).style.zIndex = zIndex;
    L.control.zoom({ zoomInTitle: t("Zoom in"), zoomOutTitle: t("Zoom out") }).addTo(this.#map);
    this.#showBackdrop = backdrop(this.#map);
    for (const part of [this.#lines, this.#stops, this.#marks, this.#vehicles]) part.addTo(this.#map);
    this.#map.on("click", ({ latlng }) => this.#pick(latlng));
  }

  showNetwork(network) {
    if (network !== this.network) {
      this.network = network;
      this.#drawLines();
      this.#showBackdrop(network);
      this.fitNetwork();
    }
    this.showVehicles([]);
    this.clear();
  }

  fitNetwork() {
    const { stops, bbox } = this.network;
    if (stops.length) this.fit(stops.map((stop) => stop.at));
    else if (bbox)
      this.fit([
        [bbox[1], bbox[0]],
        [bbox[3], bbox[2]],
      ]);
  }

  /** Draws the lines of these ids as out of service. */
  showSuspended(routeIds) {
    this.#drawLines(new Set(routeIds));
  }

  /** With `isFaded`, the network steps back behind what comes next. `stops` says how to paint them. */
  clear(isFaded = false, stops = {}) {
    this.#marks.clearLayers();
    this.#map.getPane("overlayPane").style.opacity = isFaded ? 0.2 : 0.75;
    this.#map.getPane("markerPane").style.opacity = isFaded && !stops.shades ? 0.55 : 1;
    if (this.network) this.#stops.paint(this.network.stops, stops);
  }

  markPlaces(places) {
    this.clear();
    const placed = places.filter((place) => place.at);
    for (const place of placed) this.pin(place.at, place.name);
    if (placed.length === 1 && this.network.covers(placed[0].at))
      this.#map.panInside(placed[0].at, { padding: [40, 40], animate: false });
  }

  showRoute(route) {
    this.clear(true);
    this.stroke(route.paths, lineColour(route));
    this.fit(route.paths.flat());
  }

  showItinerary({ legs }, keepsView = false) {
    // Close up, a rider needs the streets' names more than those of other stops.
    this.clear(true, { namedUpTo: this.network.hasMap ? FIRST_NAMED_ZOOM - 1 : Infinity });
    const at = (place) => (place.lat === null ? this.network.byId.get(place.stopId)?.at : [place.lat, place.lon]);
    const points = [];
    for (const leg of legs) {
      const stops = [leg.from, ...(leg.intermediateStops ?? []), leg.to].map(at).filter(Boolean);
      const path = this.network.bbox && leg.legGeometry.length > 1 ? decode(leg.legGeometry) : stops;
      points.push(...path);
      if (leg.mode === "WALK") this.line(path, { color: INK, weight: 5, dashArray: "0.1 8" });
      else this.stroke(path, lineColour(leg));
    }
    for (const leg of legs.filter((each) => !isOnStreets(each))) {
      for (const place of [leg.from, leg.to]) this.pin(at(place));
    }
    for (const place of [legs[0].from, legs.at(-1).to]) this.pin(at(place), place.name);
    this.showVehicles(legs.filter((leg) => leg.vehicle).map((leg) => ({ ...leg, ...leg.vehicle })));
    if (!keepsView) this.fit(points, ROOM_FOR_NAMES);
  }

  showReach(place, shades) {
    this.clear(true, { shades });
    this.pin(place.at, place.name);
    this.fit([...shades.keys()].map((id) => this.network.byId.get(id)?.at).filter(Boolean));
  }

  showVehicles(vehicles) {
    this.#vehicles.clearLayers();
    for (const mark of vehicleMarks(vehicles, this.#onTop)) this.#vehicles.addLayer(mark);
  }

  line(path, style) {
    this.#mark(L.polyline(path, style));
  }

  /** A line that stands out. */
  stroke(path, color, style = {}) {
    this.line(path, { color: "#fff", weight: 10 });
    this.line(path, { color, weight: 6, ...style });
  }

  /** A patch of colour under the network, with a radius in metres. */
  shade(at, radius, fillColor) {
    this.#mark(L.circle(at, { radius, stroke: false, fillColor, fillOpacity: 0.55 }), this.#beneath);
  }

  /** Likewise, with a radius in pixels. */
  dot(at, radius, fillColor) {
    this.#mark(L.circleMarker(at, { radius, stroke: false, fillColor, fillOpacity: 0.6 }), this.#beneath);
  }

  pin(at, name) {
    if (!at) return;
    const pin = this.#mark(
      L.circleMarker(at, { radius: name ? 7 : 5, color: INK, weight: 3, fillColor: "#fff", fillOpacity: 1 }),
    );
    if (name) pin.bindTooltip(named(name), { permanent: true, direction: "top", offset: [0, -6], opacity: 1 });
  }

  fit(points, room = { padding: [20, 20] }) {
    if (!points.length) return;
    this.#map.invalidateSize({ pan: false });
    this.#map.fitBounds(points, { ...room, maxZoom: 17, animate: false });
  }

  #drawLines(suspended = new Set()) {
    this.#lines.clearLayers();
    const onRoad = (route) => Number(ON_ROAD.has(route.mode));
    for (const route of this.network.routes.toSorted((first, second) => onRoad(second) - onRoad(first))) {
      const look = suspended.has(route.routeId) ? { color: "#66727f", dashArray: "3 7" } : { color: lineColour(route) };
      this.#lines.addLayer(L.polyline(route.paths, { ...look, weight: onRoad(route) ? 1.8 : 4, interactive: false }));
    }
  }

  #pick(latlng) {
    if (!this.network) return;
    const stop = this.#stops.nearest(latlng, this.network.bbox ? TOUCH : Infinity);
    this.onPick({ at: [latlng.lat, latlng.wrap().lng], stop, nearestStop: this.#stops.nearest(latlng, 4 * TOUCH) });
  }

  #mark(layer, renderer = this.#onTop) {
    Object.assign(layer.options, { renderer, interactive: false });
    return layer.addTo(this.#marks);
  }
}
