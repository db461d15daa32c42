// One place: its departures, and what can be reached from it.

import { get } from "../core/api.js";
import { $, html, named, offer, onSubmit, reporter, show, table } from "../core/dom.js";
import { badge } from "../core/lines.js";
import { PlaceField } from "../fields/place-field.js";
import { timeField, when } from "../fields/time-field.js";
import { alertNotice, reasonInWords } from "../journey/notices.js";
import { lateness, platform } from "../journey/steps.js";
import { clock, duration, money } from "../language/format.js";
import { language, plural, t } from "../language/words.js";
import { bands, DARK_TO_LIGHT, equalBands } from "./legend.js";

/** `onChange` is called when the reader changes the question. */
export function stopPanel(map, onChange) {
  const form = $("#stop-form");
  const report = reporter($("#stop-status"));
  const field = new PlaceField($("#stop"), t("Stop"), onChange);

  function examine(network, drawsReach) {
    const { place } = field;
    const { shade, within } = Object.fromEntries(new FormData(form));
    $("#stop-options").hidden = !place;
    return report(t("Looking…"), async (signal) => {
      show($("#stop-details"));
      if (!place) return t("Search for a stop, or click one on the map.");
      const common = { time: when(), language: language.code };
      const hasBoard = network.kind === "timetable" && (place.isStop || !place.at);
      const [reach, board] = await Promise.all([
        get(
          `${network.path}/one-to-all`,
          { ...common, one: place.id, maxTravelTime: within, withFares: shade === "fare" },
          signal,
        ),
        hasBoard && get(`${network.path}/stoptimes`, { ...common, stopId: place.id, n: 8 }, signal),
      ]);
      if (reach.reason) return reasonInWords(reach, network);
      const { shades, key } = shaded(reach, shade, Number(within));
      if (drawsReach && !$("#network").hidden) map.showReach(place, shades);
      show($("#stop-details"), drawsReach && key, board && departures(board.stopTimes, network));
      const count = plural(reach.all.length, "{count} stop within {time}.", "{count} stops within {time}.", {
        time: duration(Number(within)),
      });
      return shades.size ? count : `${count} ${t("None of those journeys has a price.")}`;
    });
  }

  offer(
    form.elements.within,
    [900, 1800, 3600, 7200].map((seconds) => [String(seconds), duration(seconds)]),
    "1800",
  );
  timeField($("#stop-time"), onChange);
  onSubmit(form, onChange);
  for (const name of ["shade", "within"]) form.elements[name].addEventListener("change", onChange);
  return { field, examine };
}

/** Times fall in equal bands. Fares have a band each where they are few. */
function shaded({ all, currency }, measure, within) {
  const isFare = measure === "fare";
  const value = (each) => (isFare ? each.fare : each.duration);
  const known = all.filter((each) => value(each) !== null);
  const values = [...new Set(known.map(value))].sort((first, second) => first - second);
  const areFew = isFare && values.length <= DARK_TO_LIGHT.length;
  const tops = areFew ? values : equalBands(isFare ? values.at(-1) : within);
  const say = (top) => (areFew ? "" : "≤ ") + (isFare ? money(top, currency) : duration(top));
  const { colourOf, key } = bands(tops, DARK_TO_LIGHT, say);
  return { shades: new Map(known.map((each) => [each.place.stopId, colourOf(value(each))])), key };
}

function departures(stopTimes, network) {
  const news = ({ cancelled, realTime, place }) => {
    if (cancelled) return html("span", { class: "tag warning" }, t("Cancelled"));
    return realTime && lateness({ startTime: place.departure, scheduledStartTime: place.scheduledDeparture });
  };
  const row = (each) => [
    clock(each.place.departure),
    badge(each),
    [named(network.translated(each.headsign)), " ", platform(each.place), " ", news(each)],
  ];
  const alerts = new Map(stopTimes.flatMap((each) => each.alerts ?? []).map((alert) => [alert.id, alert]));
  const none = html("p", { class: "quiet" }, t("Nothing leaves within a day."));
  return [
    html("h3", {}, t("Departures")),
    [...alerts.values()].map(alertNotice),
    stopTimes.length ? table([t("Time of day"), t("Line"), t("Towards")], stopTimes.map(row)) : none,
  ];
}
