// Journeys as cards. One at a time is chosen, and can list its steps and tickets.

import { button, html } from "../core/dom.js";
import { badge, isOnStreets } from "../core/lines.js";
import { dayName } from "../language/calendar.js";
import { clock, duration, listed, modeName, money, taken } from "../language/format.js";
import { plural, t } from "../language/words.js";
import { lateness, steps } from "./steps.js";

const TAGS = { fastest: t("Fastest"), cheapest: t("Lowest fare"), "fewest-changes": t("Fewest changes") };

export function fareText({ fare, legs }) {
  if (legs.every(({ mode }) => mode === "WALK" || mode === "BIKE") && !fare?.amount) return t("Free");
  if (!fare) return t("No price");
  if (fare.currency) return money(fare.amount, fare.currency);
  return fare.amount ? t("Cost {amount}", { amount: money(fare.amount) }) : "";
}

export const longestOf = (itineraries) => Math.max(...itineraries.map((each) => each.duration), 1);

/**
 * The list; `choose`, which marks one card and may unfold its steps; and `close`, which leaves none marked.
 * A journey of `longest` seconds fills its card's width. `onLook` is called with a step's point.
 */
export function cards(itineraries, onChoose, { day = "", longest = longestOf(itineraries), onLook } = {}) {
  const items = itineraries.map((itinerary, index) => {
    const onclick = ({ currentTarget }) => choose(index, currentTarget.ariaExpanded !== "true");
    const tags = itineraries.length > 1 ? itinerary.tags : [];
    return html(
      "li",
      { class: "card" },
      button(summary({ ...itinerary, tags }, longest, day), onclick, { "aria-expanded": false }),
    );
  });

  function close() {
    for (const item of items) {
      item.ariaCurrent = null;
      item.firstChild.ariaExpanded = false;
      item.querySelector(".steps")?.remove();
    }
  }

  function choose(index, unfold = true) {
    close();
    onChoose(itineraries[index], index);
    items[index].ariaCurrent = true;
    items[index].firstChild.ariaExpanded = unfold;
    if (unfold) items[index].append(steps(itineraries[index], onLook));
  }

  return { list: html("ol", { class: "plain cards" }, items), choose, close };
}

function summary(itinerary, longest, day) {
  const { startTime, endTime, legs } = itinerary;
  const otherDay =
    startTime && !startTime.startsWith(day) && html("span", { class: "quiet" }, " ", dayName(startTime.slice(0, 10)));
  const isTold = (tag) => tag in TAGS && (tag !== "cheapest" || fareText(itinerary));
  const tags = itinerary.tags.filter(isTold).map((tag) => html("span", { class: "tag" }, TAGS[tag]));
  const live = legs.find((leg) => leg.realTime);
  const hasAlert = legs.some((leg) => leg.alerts?.length);
  return [
    html(
      "span",
      { class: "spread" },
      html("strong", {}, startTime ? `${clock(startTime)} – ${clock(endTime)}` : duration(taken(itinerary)), otherDay),
      html("strong", {}, fareText(itinerary)),
    ),
    html("span", { class: "bar", style: { width: `${(100 * itinerary.duration) / longest}%` } }, legs.map(segment)),
    html(
      "span",
      { class: "spread quiet" },
      html("span", {}, listed(startTime && duration(taken(itinerary)), changes(itinerary))),
      html(
        "span",
        { class: "tags" },
        live && lateness(live),
        hasAlert && html("span", { class: "tag warning" }, t("Alert")),
        tags,
      ),
    ),
  ];
}

function changes({ legs, transfers }) {
  if (legs.every((leg) => leg.mode === "WALK")) return t("on foot");
  if (legs.every(isOnStreets)) return modeName(legs.find((leg) => leg.mode !== "WALK").mode);
  return transfers ? plural(transfers, "{count} change", "{count} changes") : t("direct");
}

/** As long as the leg takes, after a gap as long as the wait for it. */
function segment(leg, index, legs) {
  const wait = index && leg.startTime ? (Date.parse(leg.startTime) - Date.parse(legs[index - 1].endTime)) / 1000 : 0;
  const style = { flexGrow: leg.duration + 1 };
  if (isOnStreets(leg) && leg.mode !== "WALK") style.minWidth = "3.9rem"; // its name is a word, not a number
  return [
    wait > 0 && html("span", { style: { flexGrow: wait } }),
    leg.mode === "WALK" ? html("span", { class: "walk", style }) : badge(leg, style),
  ];
}
