// The map. It draws the network itself, and needs no tiles.

import * as L from "../../leaflet/leaflet-src.esm.js";
import { html, named } from "../core/dom.js";
import { lineColour } from "../language/format.js";
import { StopLayer } from "./stop-layer.js";

const TOUCH = 14; // pixels within which a click means a stop
const ON_ROAD = new Set(["BUS", "COACH", "TAXI"]);

export class NetworkMap {
  /** Called with {id, name} when a place on the map is chosen. */
  onPick = () => {};
  network = null;
  #map;
  #tiles;
  #lines = L.layerGroup();
  #stops = new StopLayer();
  #marks = L.featureGroup();
  #note = L.control.attribution({ prefix: false });
  #onTop;

  constructor(element, { mapTiles, mapAttribution }) {
    this.#map = L.map(element, { preferCanvas: true, attributionControl: false, maxZoom: 19, zoomSnap: 0.25, fadeAnimation: false, center: [0, 0], zoom: 2 });
    this.#map.createPane("marks").style.zIndex = 610;
    this.#onTop = L.canvas({ pane: "marks" });
    // Leaflet takes an attribution as markup.
    this.#tiles = mapTiles && L.tileLayer(mapTiles, { maxZoom: 19, opacity: 0.55, attribution: html("span", {}, mapAttribution).outerHTML });
    for (const part of [this.#note, this.#lines, this.#stops, this.#marks]) part.addTo(this.#map);
    this.#map.on("click", ({ latlng }) => this.#pick(latlng));
  }

  showNetwork(network) {
    if (network !== this.network) {
      this.network = network;
      this.#lines.clearLayers();
      const onRoad = (route) => Number(ON_ROAD.has(route.mode));
      for (const route of network.routes.toSorted((first, second) => onRoad(second) - onRoad(first))) {
        const weight = onRoad(route) ? 1.5 : 3.5;
        this.#lines.addLayer(L.polyline(route.paths, { color: lineColour(route), weight, interactive: false }));
      }
      if (this.#tiles) this.#map[network.bbox ? "addLayer" : "removeLayer"](this.#tiles);
      this.#note.setPrefix(network.isSchematic ? "A schematic: this network has no coordinates" : false);
      if (network.stops.length) this.#fit(L.latLngBounds(network.stops.map((stop) => stop.at)), 12);
    }
    this.clear();
  }

  clear() {
    this.#focus(false);
  }

  markPlaces(places) {
    this.clear();
    for (const place of places) this.#pin(this.#pointOf(place), place.name);
  }

  showRoute(route) {
    this.#focus(true);
    this.#stroke(route.paths, lineColour(route));
    this.#fit(this.#marks.getBounds(), 30);
  }

  showItinerary({ legs }) {
    this.#focus(true);
    const at = (place) => (place.lat === null ? this.network.byId.get(place.stopId)?.at : [place.lat, place.lon]);
    for (const leg of legs) {
      const stops = [leg.from, ...(leg.intermediateStops ?? []), leg.to].map(at).filter(Boolean);
      const path = this.network.bbox && leg.legGeometry.length > 1 ? decode(leg.legGeometry) : stops;
      if (leg.mode === "WALK") this.#mark(L.polyline(path, { color: "#1d2733", weight: 4, dashArray: "1 8" }));
      else this.#stroke(path, lineColour(leg));
    }
    for (const leg of legs.filter(({ mode }) => mode !== "WALK")) [leg.from, leg.to].forEach((place) => this.#pin(at(place)));
    for (const place of [legs[0].from, legs.at(-1).to]) this.#pin(at(place), place.name);
    this.#fit(this.#marks.getBounds(), 40);
  }

  /** `shades` are colours by stop id. */
  showReach(place, shades) {
    this.#focus(true, shades);
    this.#pin(this.#pointOf(place), place.name);
    this.#fit(L.latLngBounds([...shades.keys()].map((id) => this.network.byId.get(id)?.at).filter(Boolean)), 20);
  }

  #focus(isOnSomething, shades = null) {
    this.#marks.clearLayers();
    this.#map.getPane("overlayPane").style.opacity = isOnSomething ? 0.22 : 0.8;
    this.#map.getPane("markerPane").style.opacity = isOnSomething && !shades ? 0.55 : 1;
    if (this.network) this.#stops.paint(this.network.stops, shades);
  }

  #pick(latlng) {
    const stop = this.#stops.nearest(latlng, this.network?.bbox ? TOUCH : Infinity);
    const point = [latlng.lat, latlng.wrap().lng].map((axis) => axis.toFixed(5)).join(",");
    if (this.network) this.onPick(stop ? { id: stop.parentId ?? stop.stopId, name: stop.name } : { id: point, name: point });
  }

  #pointOf({ id }) {
    return this.network.byId.get(id)?.at ?? (/^-?[\d.]+,\s*-?[\d.]+$/.test(id) ? id.split(",").map(Number) : null);
  }

  #mark(layer) {
    Object.assign(layer.options, { renderer: this.#onTop, interactive: false });
    return layer.addTo(this.#marks);
  }

  #stroke(path, color) {
    this.#mark(L.polyline(path, { color: "#fff", weight: 10 }));
    this.#mark(L.polyline(path, { color, weight: 6 }));
  }

  #pin(point, name) {
    if (!point) return;
    const pin = this.#mark(L.circleMarker(point, { radius: name ? 7 : 5, color: "#1d2733", weight: 3, fillColor: "#fff", fillOpacity: 1 }));
    if (name) pin.bindTooltip(named(name), { permanent: true, direction: "top", offset: [0, -6], opacity: 1 });
  }

  #fit(bounds, margin) {
    if (bounds.isValid()) this.#map.fitBounds(bounds, { padding: [margin, margin], maxZoom: 16, animate: false });
  }
}

/** Google's encoded polyline, as [lat, lon]. */
function decode({ points, precision }) {
  const [path, last] = [[], [0, 0]];
  let [axis, value, shift] = [0, 0, 0];
  for (const letter of points) {
    const bits = letter.charCodeAt(0) - 63;
    [value, shift] = [value | ((bits & 31) << shift), shift + 5];
    if (bits < 32) {
      last[axis] += value & 1 ? ~(value >> 1) : value >> 1;
      if (axis) path.push(last.map((part) => part / 10 ** precision));
      [axis, value, shift] = [1 - axis, 0, 0];
    }
  }
  return path;
}
