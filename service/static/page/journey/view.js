// The Journey view.

import { recalled, remember } from "../core/address.js";
import { get } from "../core/api.js";
import { chart } from "./chart.js";
import { $, button, html, named, onSubmit, reporter, show } from "../core/dom.js";
import { counted } from "../language/format.js";
import { cards } from "./cards.js";
import { PlaceField } from "../fields/place-field.js";

const WEIGHTS = { fare: "fare:1", changes: "changes:1", balance: "time:1,fare:1,changes:0.5" };
const NARROW = "(max-width: 760px)"; // there the form fills the screen, and would hide the answer
const SETTINGS = ["time", "arriveBy", "method", "sort"];

export function journeyView(map) {
  const [form, results, report] = [$("#journey-form"), $("#journeys"), reporter($("#journey-status"))];
  const ends = { from: new PlaceField($("#from"), "From", () => search()), to: new PlaceField($("#to"), "To", () => search()) };
  let network;
  let draw;

  function search(cursor = "") {
    const [from, to] = [ends.from.place, ends.to.place];
    const settings = Object.fromEntries(SETTINGS.map((name) => [name, form.elements[name].value]));
    const unused = network.kind === "timetable" ? { method: "" } : { time: "", arriveBy: "" };
    const { sort, ...query } = { ...settings, ...unused };
    remember({ from: from?.id, to: to?.id, ...query, sort, cursor });
    draw = () => map.markPlaces([from, to].filter(Boolean));
    return report("Searching…", async (signal) => {
      show(results);
      if (!$("#journey").hidden) draw();
      if (!from || !to) return "Search for two places, or click them on the map.";
      const asked = { ...query, fromPlace: from.id, toPlace: to.id, weights: WEIGHTS[sort], pageCursor: cursor };
      const plan = await get(`${network.path}/plan`, asked, signal);
      present(plan, query.time.slice(0, 10));
      if (matchMedia(NARROW).matches) $("#journey-status").scrollIntoView();
      const doubt = !plan.complete ? " The search was cut short." : plan.exact ? "" : " The ants may have missed some.";
      return plan.reason ?? `${counted(plan.itineraries.length, "journey")} worth choosing.${doubt}`;
    });
  }

  function present({ itineraries, previousPageCursor, nextPageCursor, disruptions = [], alerts = [] }, day) {
    const plot = html("div");
    const { list, choose } = cards(
      itineraries,
      (itinerary, index) => {
        show(plot, chart(itineraries, index, choose));
        draw = () => map.showItinerary(itinerary);
        if (!$("#journey").hidden) draw();
      },
      day,
    );
    const paging = nextPageCursor && [button("Earlier", () => search(previousPageCursor)), button("Later", () => search(nextPageCursor))];
    const share = navigator.clipboard && button("Copy link", copyLink);
    const news = [...disruptions.map((each) => [each.summary, each.description]), ...alerts.map((each) => [each.headerText])];
    const notices = news.map((parts) => html("p", { class: "notice" }, named(parts.filter(Boolean).join(": "))));
    show(results, itineraries.length > 0 && notices, plot, list, html("div", { class: "actions" }, paging, share));
    if (itineraries.length) choose(0, itineraries.length === 1);
  }

  function copyLink() {
    report("", () => navigator.clipboard.writeText(location.href).then(() => "The link is copied."));
  }

  onSubmit(form, search);
  for (const name of SETTINGS) {
    form.elements[name].addEventListener("change", () => search());
    if (recalled(name)) form.elements[name].value = recalled(name);
  }
  $("#swap").addEventListener("click", () => {
    [ends.from.place, ends.to.place] = [ends.to.place, ends.from.place];
    search();
  });

  return {
    setNetwork(next) {
      const isFirst = !network;
      const day = form.elements.time.value.slice(0, 10);
      network = next;
      for (const [name, field] of Object.entries(ends)) field.follow(network, isFirst ? recalled(name) : undefined);
      if (!day || !(isFirst || (network.firstDate <= day && day <= network.lastDate))) form.elements.time.value = network.usualTime();
      search(isFirst ? recalled("cursor") : "");
    },
    enter() {
      map.showNetwork(network);
      draw();
    },
    /** Clicks fill in the origin, then the destination, and then start over. */
    pick(place) {
      if (ends.from.place && !ends.to.place) ends.to.place = place;
      else [ends.from.place, ends.to.place] = [place, ends.from.place ? null : ends.to.place];
      search();
    },
  };
}
