// Stops and their names, painted on tiles. With no object for each stop, tens of thousands stay smooth.

import { GridLayer } from "../../leaflet/leaflet-src.esm.js";

const FONT = "12px system-ui, sans-serif";
const CELL = 14; // pixels; a name claims the cells that it covers
const COLUMN = 2 ** 26; // cells are numbered down one column and then the next
const LETTER = 6.5; // pixels, on average; measuring every name would be too slow
const LONGEST_NAME = 220;

export const StopLayer = GridLayer.extend({
  options: { pane: "markerPane", maxZoom: 20, updateWhenZooming: false },

  getEvents() {
    return { ...GridLayer.prototype.getEvents.call(this), zoomend: this.redraw };
  },

  /** Leaflet's own would keep a zoom that is not whole. */
  redraw() {
    this._removeAllTiles();
    this._tileZoom = undefined;
    this._resetView();
  },

  /** Earlier stops get their names first, up to a zoom. `shades` gives some a colour, by id. */
  paint(stops, { shades = null, namedUpTo = Infinity } = {}) {
    if (stops !== this._stops) {
      this._points = stops.map((stop) => this._map.project(stop.at, 0));
      this._layouts = new Map();
    }
    this._stops = stops;
    this._shades = shades;
    this._namedUpTo = namedUpTo;
    this.redraw();
  },

  /** The stop within some pixels of a point, if there is one. */
  nearest(latlng, pixels) {
    const target = this._map.project(latlng, 0);
    let [found, least] = [null, pixels / 2 ** this._map.getZoom()];
    this._points?.forEach((point, index) => {
      if (point.distanceTo(target) < least) [found, least] = [this._stops[index], point.distanceTo(target)];
    });
    return found;
  },

  createTile({ x, y, z }) {
    // Between whole zooms a tile is stretched, so it is painted at the size that it will be shown at.
    const [tile, zoom] = [document.createElement("canvas"), this._map.getZoom()];
    const [size, scale] = [this.getTileSize().x * 2 ** (zoom - z), 2 ** zoom];
    tile.width = Math.round(size * devicePixelRatio);
    tile.height = tile.width;
    if (!this._stops) return tile;
    const pen = tile.getContext("2d");
    pen.scale(tile.width / size, tile.width / size);
    const { radius, names } = this._layout(zoom);
    const near = [];
    this._points.forEach((point, index) => {
      const [left, top] = [point.x * scale - x * size, point.y * scale - y * size];
      if (left > -LONGEST_NAME && left < size + CELL && top > -CELL && top < size + CELL)
        near.push([left, top, this._stops[index]]);
    });
    for (const [left, top, stop] of near) this._dot(pen, left, top, radius, this._shades?.get(stop.stopId));
    Object.assign(pen, {
      font: FONT,
      textAlign: "left",
      textBaseline: "middle",
      lineJoin: "round",
      lineWidth: 3.5,
      strokeStyle: "#f7f8f9",
      fillStyle: "#3a4653",
    });
    for (const [left, top, stop] of near.filter((each) => zoom <= this._namedUpTo && names.has(each[2]))) {
      for (const draw of ["strokeText", "fillText"])
        pen[draw](`\u2068${stop.name}\u2069`, left + radius + 4, top, LONGEST_NAME - CELL);
    }
    return tile;
  },

  _dot(pen, left, top, radius, shade) {
    pen.beginPath();
    pen.arc(left, top, shade ? radius + 2.5 : radius, 0, 2 * Math.PI);
    const isRinged = !shade && radius >= 2;
    Object.assign(pen, { fillStyle: shade ?? (isRinged ? "#fff" : "#66727f"), strokeStyle: "#66727f", lineWidth: 1 });
    pen.fill();
    if (isRinged) pen.stroke();
  },

  /** At one zoom: how large a dot may be, and the stops whose names fit. */
  _layout(zoom) {
    if (!this._layouts.has(zoom)) {
      const cellOf = ({ x, y }, size) =>
        Math.floor((x * 2 ** zoom) / size) * COLUMN + Math.floor((y * 2 ** zoom) / size);
      const crowding = this._points.length / new Set(this._points.map((point) => cellOf(point, 3 * CELL))).size;
      const [taken, names, margin] = [new Set(), new Set(), crowding > 1.3 ? 2 : 1];
      this._stops.forEach((stop, index) => {
        const cell = cellOf(this._points[index], CELL);
        const width = Math.ceil(Math.min(stop.name.length * LETTER + CELL, LONGEST_NAME) / CELL);
        for (let across = -margin; across <= width + margin; across++) {
          for (let down = -margin; down <= margin; down++) if (taken.has(cell + across * COLUMN + down)) return;
        }
        for (let across = 0; across <= width; across++) taken.add(cell + across * COLUMN);
        names.add(stop);
      });
      this._layouts.set(zoom, { names, radius: Math.max(0.8, 4 / Math.sqrt(crowding)) });
    }
    return this._layouts.get(zoom);
  },
});
