// One journey, leg by leg, and its tickets.

import { html, named } from "../core/dom.js";
import { badge, isOnStreets, lineColour } from "../core/lines.js";
import { between, clock, distance, duration, listed, money, stopCount, taken } from "../language/format.js";
import { t } from "../language/words.js";
import { alertNotice } from "./notices.js";
import { turnList } from "./turns.js";

const STREET_WORDS = {
  WALK: (values) => t("Walk {time} to {place}", values),
  BIKE: (values) => t("Cycle {time} to {place}", values),
  TAXI: (values) => t("Take a taxi {time} to {place}", values),
  CAR: (values) => t("Drive {time} to {place}", values),
};
const CROWDING = {
  EMPTY: t("many seats"),
  MANY_SEATS_AVAILABLE: t("many seats"),
  FEW_SEATS_AVAILABLE: t("few seats"),
  STANDING_ROOM_ONLY: t("standing room only"),
  CRUSHED_STANDING_ROOM_ONLY: t("very crowded"),
  FULL: t("full"),
};
const ARRANGEMENTS = { PHONE_AGENCY: t("phone the operator first"), COORDINATE_WITH_DRIVER: t("tell the driver") };
const STREET_TICKETS = { taxi: t("Taxi"), parking: t("Parking") };

export function steps({ legs, fare }, onLook) {
  const ticket = (each) => {
    const name = named(each.name ?? STREET_TICKETS[each.fareId] ?? each.fareId);
    const rides = each.legs.map((leg) => legs[leg]).filter((leg) => !isOnStreets(leg));
    return html(
      "li",
      { class: "spread" },
      html(
        "span",
        {},
        name,
        rides.map((leg) => [" ", badge(leg)]),
      ),
      money(each.amount, each.currency),
    );
  };
  return html(
    "div",
    { class: "steps" },
    html(
      "ol",
      { class: "plain legs" },
      legs.map((leg) => (isOnStreets(leg) ? onStreets(leg, onLook) : ride(leg))),
    ),
    fare?.tickets.length > 0 && [
      html("p", { class: "caption" }, t("Tickets")),
      html("ul", { class: "plain" }, fare.tickets.map(ticket)),
    ],
  );
}

/** A tag for a ride or a departure of which something is known. */
export function lateness({ startTime, scheduledStartTime }) {
  const late = between(scheduledStartTime, startTime);
  if (!late) return html("span", { class: "tag live" }, t("On time"));
  const time = duration(Math.abs(late));
  return html(
    "span",
    { class: "tag live warning" },
    late > 0 ? t("{time} late", { time }) : t("{time} early", { time }),
  );
}

export function platform({ track, scheduledTrack }) {
  if (!track) return null;
  if (!scheduledTrack || scheduledTrack === track)
    return html("span", { class: "platform" }, t("Platform {track}", { track: named(track) }));
  return html(
    "span",
    { class: "platform warning" },
    t("Platform {track}, not {planned}", { track: named(track), planned: named(scheduledTrack) }),
  );
}

function onStreets(leg, onLook) {
  const say = STREET_WORDS[leg.mode] ?? STREET_WORDS.CAR;
  const words = listed(
    say({ time: duration(taken(leg)), place: named(leg.to.name) }),
    leg.distance > 0 && distance(leg.distance),
    leg.straightLine && t("in a straight line, off the map"),
    leg.cost > 0 && money(leg.cost, leg.currency),
  );
  const look =
    leg.mode === "WALK" ? { class: "quiet" } : { class: "quiet ride", style: { borderColor: lineColour(leg) } };
  if (!leg.steps?.length || leg.mode === "TAXI") return html("li", look, words);
  return html("li", look, html("details", {}, html("summary", {}, words), turnList(leg.steps, onLook)));
}

function ride(leg) {
  const passed = leg.intermediateStops ?? [];
  const facts = listed(
    stopCount(passed.length + 1),
    duration(taken(leg)),
    leg.cost > 0 && money(leg.cost, leg.currency),
    CROWDING[leg.occupancy],
    ARRANGEMENTS[leg.pickupType ?? leg.dropoffType],
  );
  const calls = passed.map((place) => call(place, place.departure));
  return html(
    "li",
    { class: "ride", style: { borderColor: lineColour(leg) } },
    call(leg.from, leg.startTime, leg.scheduledStartTime),
    html(
      "p",
      {},
      leg.interlineWithPreviousLeg && [t("Stay aboard:"), " "],
      badge(leg),
      leg.headsign && [" ", t("towards {place}", { place: named(leg.headsign) })],
      leg.realTime && [" ", lateness(leg)],
    ),
    passed.length
      ? html("details", { class: "quiet" }, html("summary", {}, facts), calls)
      : html("p", { class: "quiet" }, facts),
    (leg.alerts ?? []).map(alertNotice),
    call(leg.to, leg.endTime, leg.scheduledEndTime),
  );
}

function call(place, time, scheduled = time) {
  const was = time && clock(scheduled) !== clock(time) && html("s", { class: "quiet" }, clock(scheduled));
  return html(
    "p",
    { class: "call" },
    time && html("time", { datetime: time }, clock(time)),
    was,
    named(place.name),
    platform(place),
  );
}
