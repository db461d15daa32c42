// The Network view: its lines, and what can be reached from a stop.

import { get } from "../core/api.js";
import { disruptionPanel } from "./disruptions.js";
import { $, button, html, named, onSubmit, reporter, show, table } from "../core/dom.js";
import { badge, clock, counted, duration, inWords, lineName, money } from "../language/format.js";
import { healthPanel } from "./health.js";
import { PlaceField } from "../fields/place-field.js";

// From viridis, which reads in order to every kind of eye.
const SHADES = ["#440154", "#3b528b", "#21918c", "#5ec962", "#e5c100"];

export function networkView(map) {
  const [form, report] = [$("#stop-form"), reporter($("#stop-status"))];
  const field = new PlaceField($("#stop"), "Stop", examine);
  const panels = [disruptionPanel(examine), healthPanel()];
  let network;

  function examine() {
    const { place } = field;
    const { time, shade, within } = Object.fromEntries(new FormData(form));
    return report("Looking…", async (signal) => {
      show($("#stop-details"));
      if (!place) return "Search for a stop, or click one on the map.";
      const isStop = network.kind === "timetable" && !/^-?[\d.]+,/.test(place.id);
      const [reach, board] = await Promise.all([
        get(`${network.path}/one-to-all`, { one: place.id, time, maxTravelTime: within, withFares: shade === "fare" }, signal),
        isStop && get(`${network.path}/stoptimes`, { stopId: place.id, time, n: 8 }, signal),
      ]);
      const { shades, legend } = shaded(reach, shade, Number(within));
      if (!$("#network").hidden) map.showReach(place, shades);
      show($("#stop-details"), legend, board && departures(board.stopTimes));
      return `${counted(reach.all.length, "stop")} within ${duration(within)}.${shades.size ? "" : " None of those journeys has a price."}`;
    });
  }

  function listLines() {
    const chip = (route) => {
      const onclick = ({ currentTarget }) => {
        const wasOn = currentTarget.ariaPressed === "true";
        for (const other of $("#lines").querySelectorAll("button")) other.ariaPressed = other === currentTarget && !wasOn;
        if (wasOn) map.clear();
        else map.showRoute(route);
      };
      return button(badge(route), onclick, { "aria-pressed": false, title: route.routeLongName });
    };
    const sorted = network.routes.toSorted((first, second) => lineName(first).localeCompare(lineName(second), "en", { numeric: true }));
    const modes = [...Map.groupBy(sorted, (route) => route.mode)].sort((first, second) => first[1].length - second[1].length);
    show($("#lines"), modes.map(([mode, routes]) => [html("h3", {}, named(inWords(mode)), ` (${routes.length})`), html("div", { class: "chips" }, routes.map(chip))]));
  }

  onSubmit(form, examine);
  for (const name of ["time", "shade", "within"]) form.elements[name].addEventListener("change", examine);

  return {
    setNetwork(next) {
      network = next;
      field.follow(network);
      form.elements.time.value = network.usualTime();
      listLines();
      for (const panel of panels) panel.setNetwork(network);
    },
    enter() {
      map.showNetwork(network);
      examine();
    },
    pick(place) {
      field.place = place;
      $("#stop-panel").open = true;
      examine();
    },
  };
}

/** Times fall in equal bands. Fares have a band each where they are few. */
function shaded({ all, currency }, measure, within) {
  const value = (each) => (measure === "fare" ? each.fare : each.duration);
  const known = all.filter((each) => value(each) !== null);
  const values = [...new Set(known.map(value))].sort((first, second) => first - second);
  const most = measure === "fare" ? values.at(-1) : within;
  const tops = measure === "fare" && values.length <= SHADES.length ? values : SHADES.map((_, band) => (most * (band + 1)) / SHADES.length);
  const colour = (band) => SHADES[Math.round((band * (SHADES.length - 1)) / Math.max(1, tops.length - 1))];
  const text = (top) => (tops === values ? "" : "≤ ") + (measure === "fare" ? money(top, currency) : duration(top));
  return {
    shades: new Map(known.map((each) => [each.place.stopId, colour(tops.findIndex((top) => value(each) <= top + 1e-9))])),
    legend: html("div", { class: "legend" }, tops.map((top, band) => html("span", { style: { borderColor: colour(band) } }, text(top)))),
  };
}

function departures(stopTimes) {
  const row = (each) => [clock(each.place.departure), badge(each), [named(each.headsign), each.cancelled && html("span", { class: "failed" }, " cancelled")]];
  const none = html("p", { class: "quiet" }, "Nothing leaves within a day.");
  return [html("h3", {}, "Departures"), stopTimes.length ? table(["Time", "Line", "To"], stopTimes.map(row)) : none];
}
