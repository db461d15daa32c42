// The Journey view.

import { recalled, remember } from "../core/address.js";
import { $, html, onSubmit, reporter, show } from "../core/dom.js";
import { fromClick } from "../core/places.js";
import { PlaceField } from "../fields/place-field.js";
import { timeField, when } from "../fields/time-field.js";
import { shortDayName } from "../language/calendar.js";
import { clock } from "../language/format.js";
import { plural, t } from "../language/words.js";
import { cards } from "./cards.js";
import { chart } from "./chart.js";
import { alertNotice, disruptionNotice, reasonInWords } from "./notices.js";
import { findJourneys } from "./search.js";

const DEFAULTS = { arriveBy: "", sort: "time", method: "exact" };
const SWITCHES = ["bike", "quiet", "taxi", "car", "wheelchair"];
const REFRESH = 30_000; // milliseconds between looks at a live journey

export function journeyView(map) {
  const form = $("#journey-form");
  const results = $("#journeys");
  const report = reporter($("#journey-status"));
  const from = new PlaceField($("#from"), t("From"), () => search());
  const to = new PlaceField($("#to"), t("To"), () => search());
  let network;
  let shown = null; // the choices and their plan, and which itinerary is chosen

  function choices(cursor) {
    const values = { from: from.place?.id, to: to.place?.id, time: when(), cursor };
    for (const name of [...Object.keys(DEFAULTS), ...SWITCHES]) {
      const field = form.elements[name];
      const value = field.type === "checkbox" ? field.checked && "true" : field.value;
      values[name] = field.closest("[data-kind][hidden]") || value === DEFAULTS[name] ? "" : value;
    }
    return values;
  }

  /** Back returns to each whole search, but not to one that was only begun. */
  function search(cursor = "", isStep = true) {
    const asked = choices(cursor);
    const isWhole = asked.from && asked.to;
    remember(asked, isStep && (isWhole || (recalled("from") && recalled("to"))));
    describeOptions(asked);
    shown = null;
    return report(t("Searching…"), async (signal) => {
      results.ariaBusy = true;
      try {
        if (!isWhole) return t("Search for two places, or click them on the map.");
        const [plan] = await Promise.all([findJourneys(network, asked, signal), from.namePoint(), to.namePoint()]);
        signal.throwIfAborted();
        present(asked, plan);
        return verdict(plan);
      } finally {
        if (!signal.aborted) settle();
      }
    });
  }

  /** The last answer stays until the next has come, so that nothing jumps. */
  function settle() {
    results.ariaBusy = false;
    $("#paging").hidden = !shown?.plan.nextPageCursor;
    if (!shown) show(results);
    if (shown?.plan.itineraries.length || $("#journey").hidden) return;
    map.showVehicles([]);
    map.markPlaces([from.place, to.place].filter(Boolean));
  }

  function present(asked, plan, kept = null) {
    const { itineraries, disruptions = [], alerts = [] } = plan;
    const plot = html("div", { class: "plot" });
    let keepsView = Boolean(kept);
    shown = { asked, plan };
    if (itineraries.length) nameEnds(itineraries);

    function onChoose(itinerary, index) {
      shown.chosen = itinerary;
      show(plot, chart(itineraries, index, choose));
      if (!$("#journey").hidden) map.showItinerary(itinerary, keepsView);
      keepsView = false;
    }

    const { list, choose } = cards(itineraries, onChoose, {
      day: asked.time.slice(0, 10),
      onLook: (at) => map.fit([at]),
    });
    show(
      results,
      disruptions.map((each) => disruptionNotice(each, network)),
      alerts.map(alertNotice),
      plot,
      list,
    );
    if (!itineraries.length) return;
    const index = kept ? itineraries.findIndex((each) => tripsOf(each) === kept.trips) : 0;
    choose(Math.max(index, 0), kept ? kept.isUnfolded : itineraries.length === 1);
  }

  /** The service calls a point by its coordinates, and the address knows a place only by its id. */
  function nameEnds(itineraries) {
    from.learn(itineraries[0].legs[0].from);
    to.learn(itineraries[0].legs.at(-1).to);
    for (const { legs } of itineraries) {
      if (!legs[0].from.stopId && from.place) legs[0].from.name = from.place.name;
      if (!legs.at(-1).to.stopId && to.place) legs.at(-1).to.name = to.place.name;
    }
  }

  function verdict(plan) {
    if (!plan.itineraries.length) return reasonInWords(plan, network);
    const count = plural(
      plan.itineraries.length,
      "{count} journey worth choosing.",
      "{count} journeys worth choosing.",
    );
    if (!plan.complete) return `${count} ${t("The search was cut short.")}`;
    return shown.asked.method === "ants" ? `${count} ${t("The ants may have missed some.")}` : count;
  }

  /** Keeps a live journey's times and vehicles fresh, with the same card chosen and the same lists open. */
  async function refresh() {
    const before = shown;
    const isLive = before?.plan.itineraries.some(({ legs }) => legs.some((leg) => leg.realTime || leg.vehicle));
    if (!isLive || document.hidden || $("#journey").hidden) return;
    const plan = await findJourneys(network, before.asked).catch(() => null);
    if (!plan || shown !== before) return;
    const controls = () => [...results.querySelectorAll("button, summary")];
    const focused = controls().indexOf(document.activeElement);
    const open = [...results.querySelectorAll("details")].map((each) => each.open);
    present(before.asked, plan, {
      trips: tripsOf(before.chosen),
      isUnfolded: Boolean(results.querySelector(".steps")),
    });
    for (const [index, each] of results.querySelectorAll("details").entries()) each.open = open[index];
    controls()[focused]?.focus({ preventScroll: true });
    settle();
    report("", () => verdict(plan));
  }

  function describeOptions({ time, arriveBy, bike }) {
    const values = time && { time: clock(time), day: shortDayName(time.slice(0, 10)) };
    const moment = values && (arriveBy ? t("Arrive by {time}, {day}", values) : t("Leave at {time}, {day}", values));
    show($("#options > summary"), moment || t("Options"));
    form.elements.quiet.parentElement.hidden = !bike;
  }

  timeField($("#journey-time"), () => search());
  onSubmit(form, () => search());
  for (const name of [...Object.keys(DEFAULTS), ...SWITCHES])
    form.elements[name].addEventListener("change", () => search());

  $("#swap").addEventListener("click", () => {
    [from.place, to.place] = [to.place, from.place];
    search();
  });
  $("#earlier").addEventListener("click", () => shown && search(shown.plan.previousPageCursor));
  $("#later").addEventListener("click", () => shown && search(shown.plan.nextPageCursor));
  $("#share").hidden = !navigator.clipboard;
  $("#share").addEventListener("click", () =>
    report("", () => navigator.clipboard.writeText(location.href).then(() => t("The link is copied."))),
  );
  setInterval(refresh, REFRESH);

  return {
    setNetwork(next) {
      network = next;
      for (const label of form.querySelectorAll("[data-mode]"))
        label.hidden = !network.streetModes.includes(label.dataset.mode);
    },
    /** It searches anew each time, since the network may have been disrupted meanwhile. */
    enter() {
      from.follow(network, recalled("from"));
      to.follow(network, recalled("to"));
      for (const [name, usual] of Object.entries(DEFAULTS)) {
        const select = form.elements[name];
        select.value = [...select.options].some(({ value }) => value === recalled(name)) ? recalled(name) : usual;
      }
      for (const name of SWITCHES) form.elements[name].checked = Boolean(recalled(name));
      search(recalled("cursor"), false);
    },
    /** Clicks fill in the origin, then the destination, and then start over. */
    async pick(click) {
      const place = await fromClick(network, click);
      if (from.place && !to.place) {
        to.place = place;
      } else {
        if (from.place) to.place = null;
        from.place = place;
      }
      search();
    },
  };
}

const tripsOf = ({ legs }) => legs.map((leg) => leg.tripId ?? leg.mode).join();
