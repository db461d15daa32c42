// Journeys as cards. One at a time is chosen, and can list its steps and tickets.

import { button, html, named } from "../core/dom.js";
import { badge, clock, counted, duration, inWords, lineColour, money, taken } from "../language/format.js";

export function fareText({ fare }) {
  if (!fare) return "No price";
  return fare.currency ? money(fare.amount, fare.currency) : fare.amount ? `Cost ${money(fare.amount)}` : "";
}

/** The list; `choose`, which marks one card and may unfold its steps; and `close`, which leaves none marked. */
export function cards(itineraries, onChoose, day = "") {
  const longest = Math.max(...itineraries.map((each) => each.duration), 1);
  const items = itineraries.map((itinerary, index) => {
    const onclick = ({ currentTarget }) => choose(index, currentTarget.ariaExpanded !== "true");
    return html("li", { class: "card" }, button(summary(itineraries.length > 1 ? itinerary : { ...itinerary, tags: [] }, longest, day), onclick, { "aria-expanded": false }));
  });
  const close = () => {
    for (const item of items) {
      [item.ariaCurrent, item.firstChild.ariaExpanded] = [null, false];
      item.querySelector(".steps")?.remove();
    }
  };
  const choose = (index, unfold = true) => {
    close();
    onChoose(itineraries[index], index);
    [items[index].ariaCurrent, items[index].firstChild.ariaExpanded] = [true, unfold];
    if (unfold) items[index].append(steps(itineraries[index]));
  };
  return { list: html("ol", { class: "plain" }, items), choose, close };
}

function summary(itinerary, longest, day) {
  const { startTime, endTime, transfers, legs } = itinerary;
  const otherDay = startTime && !startTime.startsWith(day) && ` on ${startTime.slice(0, 10)}`;
  const isTold = (tag) => tag !== "preferred" && (tag !== "cheapest" || fareText(itinerary));
  const tags = itinerary.tags.filter(isTold).map((tag) => html("span", { class: "tag" }, inWords(tag)));
  const changes = legs.every((leg) => leg.mode === "WALK") ? "on foot" : transfers ? counted(transfers, "change") : "direct";
  return [
    html(
      "span",
      { class: "spread" },
      html("strong", {}, startTime ? `${clock(startTime)} – ${clock(endTime)}` : duration(taken(itinerary)), otherDay),
      html("strong", {}, fareText(itinerary)),
    ),
    html("span", { class: "bar", style: { width: `${Math.max(45, (100 * itinerary.duration) / longest)}%` } }, legs.map(segment)),
    html("span", { class: "spread quiet" }, startTime ? `${duration(taken(itinerary))}, ${changes}` : changes, html("span", {}, tags)),
  ];
}

/** As long as the leg takes, after a gap as long as the wait for it. */
function segment(leg, index, legs) {
  const wait = index && leg.startTime ? (Date.parse(leg.startTime) - Date.parse(legs[index - 1].endTime)) / 1000 : 0;
  const style = { flexGrow: leg.duration + 1 };
  return [wait > 0 && html("span", { style: { flexGrow: wait } }), leg.mode === "WALK" ? html("span", { class: "walk", style }) : badge(leg, style)];
}

function steps({ legs, fare }) {
  const call = (time, place) => html("p", {}, time && html("time", { datetime: time }, clock(time)), named(place.name), place.track && [", platform ", named(place.track)]);
  const walk = (leg) => html("li", { class: "quiet" }, `Walk ${duration(taken(leg))}`, leg.distance > 0 && ` (${leg.distance} m)`, " to ", named(leg.to.name));
  const ride = (leg) => {
    const late = leg.realTime ? (Date.parse(leg.startTime) - Date.parse(leg.scheduledStartTime)) / 1000 : 0;
    return html(
      "li",
      { class: "ride", style: { borderColor: lineColour(leg) } },
      call(leg.startTime, leg.from),
      html(
        "p",
        { class: "quiet" },
        leg.interlineWithPreviousLeg && "Stay aboard: ",
        badge(leg),
        leg.headsign && [" to ", named(leg.headsign), ","],
        ` ${counted((leg.intermediateStops?.length ?? 0) + 1, "stop")}, ${duration(taken(leg))}`,
        leg.cost > 0 && `, ${money(leg.cost)}`,
        late >= 60 && html("span", { class: "failed" }, `, ${duration(late)} late`),
      ),
      (leg.alerts ?? []).map((alert) => html("p", { class: "notice" }, named(alert.headerText))),
      call(leg.endTime, leg.to),
    );
  };
  const ticket = (each) =>
    html("li", { class: "spread" }, html("span", {}, named(each.name ?? each.fareId), each.legs.map((leg) => [" ", badge(legs[leg])])), money(each.amount, each.currency));
  return html(
    "div",
    { class: "steps" },
    html("ol", { class: "plain" }, legs.map((leg) => (leg.mode === "WALK" ? walk(leg) : ride(leg)))),
    fare?.tickets.length > 0 && [html("h3", {}, "Tickets"), html("ul", { class: "plain" }, fare.tickets.map(ticket))],
  );
}
