// One journey on a scenario and on its base.

import { download, get } from "../core/api.js";
import { $, english, html, named, offer, onSubmit, reporter, show } from "../core/dom.js";
import { loadNetwork, pathOf } from "../core/network.js";
import { fromClick } from "../core/places.js";
import { PlaceField } from "../fields/place-field.js";
import { timeField, when } from "../fields/time-field.js";
import { cards, longestOf } from "../journey/cards.js";
import { reasonInWords } from "../journey/notices.js";
import { withTranslatedStops } from "../journey/search.js";
import { between, duration } from "../language/format.js";
import { language, t } from "../language/words.js";

const CARDS = 3; // a side, but the tagged journeys are shown even if they are more

export function beforeAndAfter(map, compareAll) {
  const [form, results, report] = [$("#compare-form"), $("#before-after"), reporter($("#compare-status"))];
  const { base, scenario } = form.elements;
  const ends = [new PlaceField($("#compare-from"), t("From")), new PlaceField($("#compare-to"), t("To"))];
  let networks = [];

  /** One that the reader did not ask for stays off the map, if that shows another city. */
  function chooseScenario(isAskedFor) {
    base.value = networks.find(({ name }) => name === scenario.value).base?.name ?? "";
    return report("", async (signal) => {
      show(results);
      const network = await loadNetwork(scenario.value, signal);
      for (const field of ends) field.follow(network);
      $("#scenario-feed").hidden = network.kind !== "timetable";
      const belongs = isAskedFor || !map.network || map.network.name === network.base?.name;
      if (belongs && !$("#plans").hidden) map.showNetwork(network);
    });
  }

  function ride() {
    return report(t("Searching…"), async (signal) => {
      const [from, to] = ends.map((field) => field.place);
      if (!from || !to) return t("Choose two places.");
      const query = { fromPlace: from.id, toPlace: to.id, time: timeOn(ends[0].network), language: language.code };
      const side = async ([title, name]) => {
        const network = await loadNetwork(name, signal);
        // A new station is not in the base, so riders walk from where it will be.
        const known = ({ id }) =>
          network.byId.has(id) || !network.bbox ? id : (ends[0].network.byId.get(id)?.at?.join() ?? id);
        const asked = { ...query, fromPlace: known(from), toPlace: known(to) };
        const plan = await get(`${pathOf(name)}/plan`, asked, signal).catch((error) => ({
          itineraries: [],
          reason: error.message,
        }));
        return { title, network, ...withTranslatedStops(plan, network) };
      };
      const sides = await Promise.all(
        [
          [t("Before"), base.value],
          [t("After"), scenario.value],
        ]
          .filter(([, name]) => name)
          .map(side),
      );
      signal.throwIfAborted();
      present(sides);
      return verdict(sides.map(({ itineraries }) => itineraries[0]));
    });
  }

  function present(sides) {
    const lists = sides.map(({ itineraries }) => shortList(itineraries));
    const longest = longestOf(lists.flat());
    const columns = sides.map(({ network }, index) => {
      const onChoose = (itinerary) => {
        for (const column of columns) column.close();
        map.showNetwork(network);
        map.showItinerary(itinerary);
      };
      return cards(lists[index], onChoose, { longest, onLook: (at) => map.fit([at]) });
    });
    show(
      results,
      sides.map((side, index) => [
        html("h3", {}, `${side.title}: `, named(side.network.name)),
        columns[index].list,
        side.reason && html("p", { class: "quiet" }, reasonInWords(side, side.network)),
      ]),
    );
    if (sides.at(-1).itineraries.length) columns.at(-1).choose(0, false);
  }

  timeField($("#compare-time"), () => {});
  onSubmit(form, ride);
  $("#scenario-feed").addEventListener("click", () =>
    report(t("Writing the feed…"), async () =>
      (await download(`${pathOf(scenario.value)}/gtfs.zip`, `${scenario.value}.zip`)).map(english),
    ),
  );
  scenario.addEventListener("change", () => chooseScenario(true));
  $("#compare-all").addEventListener("click", () =>
    base.value
      ? compareAll({ base: base.value, scenario: scenario.value })
      : report("", () => t("Choose a network to compare it with.")),
  );

  return {
    /** The newest scenario is chosen as soon as it appears. */
    setNetworks(stored) {
      const versions = (some) => some.map(({ version }) => version).join();
      if (versions(stored) === versions(networks)) return;
      networks = stored;
      const scenarios = stored
        .filter((each) => each.scenario)
        .sort((first, second) => second.created.localeCompare(first.created));
      offer(base, [["", t("Nothing")], ...stored.map(({ name }) => [name, name])]);
      offer(
        scenario,
        scenarios.map(({ name }) => [name, name]),
        scenarios[0]?.name,
      );
      $("#comparison").hidden = !scenarios.length;
      if (scenarios.length) chooseScenario(false);
    },
    async pick(click) {
      if ($("#comparison").hidden) return;
      const place = await fromClick(map.network, click);
      ends[ends[0].place && !ends[1].place ? 1 : 0].place = place;
    },
  };
}

/** The page's time, unless the scenario is of another city, which does not run then. */
function timeOn({ firstDate, lastDate, usualTime }) {
  const day = when().slice(0, 10);
  return firstDate <= day && day <= lastDate ? when() : usualTime();
}

function shortList(itineraries) {
  const others = itineraries.filter(({ tags }) => !tags.length);
  const room = Math.max(0, CARDS - (itineraries.length - others.length));
  return itineraries.filter((each) => !others.slice(room).includes(each));
}

function verdict([before, after]) {
  if (!before || !after) return "";
  const isTimed = before.endTime && after.endTime;
  const saved = isTimed ? between(after.endTime, before.endTime) : before.duration - after.duration;
  const time = duration(Math.abs(saved));
  if (saved > 0) return t("The fastest journey gets there {time} sooner.", { time });
  return saved
    ? t("The fastest journey gets there {time} later.", { time })
    : t("The fastest journey gets there no sooner.");
}
