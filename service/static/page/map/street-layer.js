// The network's own streets, water and parks, painted from its vector tiles. It needs no GPU.

import { GridLayer } from "../../leaflet/leaflet-src.esm.js";
import { readTile } from "./vector-tile.js";

const SIZE = 256;
const WATER = "#b7d6ec";
const GREENS = { park: "#d3e8cb", wood: "#c6e0be", cemetery: "#d9e4d3", grass: "#dfedd6" };
export const FIRST_NAMED_ZOOM = 15;
// Widths are pixels at zoom 16.
const MAIN_ROAD = { width: 9, colour: "#fdf0cf", edge: "#e0cfa4" };
const PATH = { width: 1, colour: "#c9c3b8", dash: [3, 2] };
const STREETS = {
  motorway: { width: 10, colour: "#fbe0b4", edge: "#dcbc86" },
  trunk: MAIN_ROAD,
  primary: MAIN_ROAD,
  secondary: { width: 8, colour: "#fff", edge: "#d2cec5" },
  tertiary: { width: 7, colour: "#fff", edge: "#d2cec5" },
  link: { width: 4, colour: "#fff", edge: "#d2cec5" },
  minor: { width: 5, colour: "#fff", edge: "#dcd8d0" },
  pedestrian: { width: 3.5, colour: "#faf9f6", edge: "#dcd8d0" },
  service: { width: 2, colour: "#fff" },
  cycleway: { ...PATH, colour: "#9cc3b0" },
  path: PATH,
  steps: { ...PATH, width: 3, dash: [1, 1.5] },
};

export const StreetLayer = GridLayer.extend({
  options: { maxZoom: 20, updateWhenZooming: false, className: "streets" },

  /** Takes a TileJSON document. */
  initialize({ tiles, bounds: [west, south, east, north] }) {
    // Behind a proxy, the service may not know its own address.
    this._template = tiles[0].slice(tiles[0].indexOf("api/v1/"));
    GridLayer.prototype.initialize.call(this, {
      bounds: [
        [south, west],
        [north, east],
      ],
    });
    this.on("tileunload", ({ tile }) => tile.fetching.abort());
  },

  createTile(coordinates, done) {
    const tile = document.createElement("canvas");
    tile.fetching = new AbortController();
    fetch(
      this._template.replace(/\{([xyz])\}/g, (_, axis) => coordinates[axis]),
      { signal: tile.fetching.signal },
    )
      .then((reply) => (reply.ok ? reply.arrayBuffer() : Promise.reject(new Error(reply.statusText))))
      .then(
        (buffer) => {
          paint(tile, readTile(new Uint8Array(buffer)), coordinates.z);
          done(null, tile);
        },
        (error) => done(error, tile),
      );
    return tile;
  },
});

function paint(tile, { parks = [], water = [], waterways = [], streets = [] }, zoom) {
  // Between whole zooms a tile is stretched by up to half.
  tile.width = Math.round(SIZE * Math.max(1.5, devicePixelRatio));
  tile.height = tile.width;
  const pen = tile.getContext("2d");
  pen.scale(tile.width / SIZE, tile.width / SIZE);
  pen.lineJoin = "round";
  const scale = 1.55 ** (zoom - 16);
  for (const park of parks) fill(pen, park, GREENS[park.class]);
  for (const area of water) fill(pen, area, WATER);
  for (const [kind, ways] of Map.groupBy(waterways, (way) => way.class))
    stroke(pen, ways, WATER, (kind === "river" ? 6 : 2) * scale);

  const inOpen = streets.filter(
    (street) => street.class in STREETS && (!street.structure || street.structure === "bridge"),
  );
  const classes = [...Map.groupBy(inOpen, (street) => STREETS[street.class])];
  for (const [{ edge, width }, ways] of classes) {
    if (edge) stroke(pen, ways, edge, width * scale + (zoom < 14 ? 0.6 : 1.4));
  }
  for (const [{ colour, width, dash }, ways] of classes) stroke(pen, ways, colour, width * scale, dash);
  if (zoom >= FIRST_NAMED_ZOOM)
    writeNames(pen, inOpen.filter((street) => street.name && STREETS[street.class].edge).reverse());
}

function trace(pen, features) {
  pen.beginPath();
  for (const path of features.flatMap(({ paths }) => paths)) {
    pen.moveTo(path[0][0] * SIZE, path[0][1] * SIZE);
    for (const [x, y] of path) pen.lineTo(x * SIZE, y * SIZE);
  }
}

function fill(pen, area, colour) {
  trace(pen, [area]);
  pen.fillStyle = colour;
  pen.fill("evenodd");
}

function stroke(pen, ways, colour, width, dash = []) {
  trace(pen, ways);
  pen.setLineDash(dash);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: dash.length ? "butt" : "round" });
  pen.stroke();
}

/** Each name once, along a straight piece of its street, and wholly inside the tile. */
function writeNames(pen, streets) {
  pen.setLineDash([]);
  Object.assign(pen, {
    font: "10px system-ui, sans-serif",
    textAlign: "center",
    textBaseline: "middle",
    lineWidth: 2.5,
    strokeStyle: "#fff",
    fillStyle: "#77726a",
  });
  const written = [];
  for (const { name, paths } of streets) {
    const half = pen.measureText(name).width / 2;
    const isClear = (spot) =>
      written.every(
        (other) => other.name !== name && Math.hypot(other.x - spot.x, other.y - spot.y) > 0.8 * (half + other.half),
      );
    const spot = paths.map((path) => straightSpot(path, half)).find((each) => each && isClear(each));
    if (!spot) continue;
    written.push({ ...spot, name, half });
    pen.save();
    pen.translate(spot.x, spot.y);
    pen.rotate(spot.angle);
    pen.strokeText(`\u2068${name}\u2069`, 0, 0);
    pen.fillText(`\u2068${name}\u2069`, 0, 0);
    pen.restore();
  }
}

function straightSpot(path, half) {
  const points = path.map((point) => point.map((axis) => axis * SIZE));
  const length = (from, to) => Math.hypot(to[0] - from[0], to[1] - from[1]);
  const [first, last] = [points[0], points.at(-1)];
  const along = points.slice(1).reduce((sum, point, index) => sum + length(points[index], point), 0);
  if (along < 1.5 * half || along > 1.01 * length(first, last)) return null;
  const spot = {
    x: (first[0] + last[0]) / 2,
    y: (first[1] + last[1]) / 2,
    angle: Math.atan((last[1] - first[1]) / (last[0] - first[0])),
  };
  const fits = (middle, reach) => Math.min(middle, SIZE - middle) > Math.abs(reach) + 6;
  return fits(spot.x, half * Math.cos(spot.angle)) && fits(spot.y, half * Math.sin(spot.angle)) ? spot : null;
}
