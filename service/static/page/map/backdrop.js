// What lies under the network: the operator's tiles, or else the network's own streets. And the credit for it.

import * as L from "../../leaflet/leaflet-src.esm.js";
import { get } from "../core/api.js";
import { html } from "../core/dom.js";
import { settings, t } from "../language/words.js";
import { StreetLayer } from "./street-layer.js";

export function backdrop(map) {
  const note = L.control.attribution({ prefix: false }).addTo(map);
  const layers = L.layerGroup().addTo(map);
  let latest;

  /** Leaflet takes markup. */
  function credit(...texts) {
    const text = [...new Set(texts.filter(Boolean))].join(" · ");
    note.setPrefix(text && html("bdi", {}, text).outerHTML);
  }

  return async (network) => {
    latest = network;
    layers.clearLayers();
    const hasOtherTiles = settings.mapTiles && network.bbox;
    const otherCredit = hasOtherTiles && settings.mapAttribution;
    credit(network.isSchematic && t("A schematic: this network has no coordinates"), otherCredit);
    if (hasOtherTiles) layers.addLayer(L.tileLayer(settings.mapTiles, { maxZoom: 19, opacity: 0.55 }));
    if (!network.hasMap) return;
    const tiles = await get(`${network.path}/tiles.json`).catch(() => null);
    if (!tiles || latest !== network) return;
    // Walks and addresses come from the network's map, whatever is drawn.
    credit(otherCredit, new DOMParser().parseFromString(tiles.attribution, "text/html").body.textContent);
    if (!hasOtherTiles) layers.addLayer(new StreetLayer(tiles));
  };
}
