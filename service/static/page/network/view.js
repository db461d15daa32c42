// The Network view: its layers, its lines and vehicles, and a stop's departures and reach.

import { remember } from "../core/address.js";
import { get } from "../core/api.js";
import { $, button, html, named, show } from "../core/dom.js";
import { badge, byName } from "../core/lines.js";
import { fromClick } from "../core/places.js";
import { modeName } from "../language/format.js";
import { number } from "../language/words.js";
import { disruptionPanel } from "./disruptions.js";
import { healthPanel } from "./health.js";
import { layerPanel } from "./layers.js";
import { stopPanel } from "./stop.js";

const EVERY = 15_000; // milliseconds between looks at the vehicles

/** `onDisruption` is called when one is added or lifted. */
export function networkView(map, onDisruption) {
  const layers = layerPanel(map, draw);
  const stop = stopPanel(map, drawStop);
  const disruptions = disruptionPanel(() => {
    onDisruption();
    draw();
  });
  const health = healthPanel();
  let network;

  /** The map shows a layer, or else the stop's reach. */
  function draw() {
    map.clear();
    pressOnly(null);
    const hasLayer = layers.draw(network);
    stop.examine(network, !hasLayer);
  }

  function drawStop() {
    remember({ layer: "" });
    draw();
  }

  async function drawVehicles() {
    if ($("#network").hidden || document.hidden || network?.kind !== "timetable") return;
    const asked = network;
    const answer = await get(`${network.path}/vehicles`).catch(() => null);
    if (asked === network && !$("#network").hidden)
      map.showVehicles(answer?.features.map(({ properties }) => ({ mode: "TRANSIT", ...properties })) ?? []);
  }

  function pressOnly(chip) {
    for (const each of $("#lines").querySelectorAll("button")) each.ariaPressed = each === chip;
  }

  function listLines() {
    const chip = (route) => {
      const onclick = ({ currentTarget }) => {
        if (currentTarget.ariaPressed === "true") return draw();
        pressOnly(currentTarget);
        map.showRoute(route);
      };
      return button(badge(route), onclick, { "aria-pressed": false, title: route.routeLongName });
    };
    const modes = [...Map.groupBy(network.routes.toSorted(byName), (route) => route.mode)].sort(
      (first, second) => first[1].length - second[1].length,
    );
    show(
      $("#lines"),
      modes.map(([mode, routes]) => [
        html("h3", {}, named(modeName(mode)), ` (${number(routes.length)})`),
        html("div", { class: "chips" }, routes.map(chip)),
      ]),
    );
  }

  setInterval(drawVehicles, EVERY);

  return {
    setNetwork(next) {
      network = next;
      stop.field.follow(network);
      listLines();
      disruptions.setNetwork(network);
      health.setNetwork(network);
    },
    enter() {
      map.fitNetwork();
      draw();
      drawVehicles();
    },
    async pick(click) {
      stop.field.place = await fromClick(network, click);
      $("#stop-panel").open = true;
      drawStop();
    },
  };
}
