// One journey on a scenario and on its base.

import { get } from "../core/api.js";
import { $, html, named, offer, onSubmit, reporter, show } from "../core/dom.js";
import { between, duration } from "../language/format.js";
import { cards } from "../journey/cards.js";
import { loadNetwork, pathOf } from "../core/network.js";
import { PlaceField } from "../fields/place-field.js";

const MOST_CARDS = 3;

export function beforeAndAfter(map, compareAll) {
  const [form, results, report] = [$("#compare-form"), $("#before-after"), reporter($("#compare-status"))];
  const { base, scenario, time } = form.elements;
  const ends = [new PlaceField($("#compare-from"), "From"), new PlaceField($("#compare-to"), "To")];
  let networks = [];

  function chooseScenario() {
    base.value = networks.find(({ name }) => name === scenario.value).base?.name ?? "";
    return report("", async (signal) => {
      show(results);
      const network = await loadNetwork(scenario.value, signal);
      for (const field of ends) field.follow(network);
      time.value = network.usualTime().replace(/T.*/, "T08:00");
      if (!$("#plans").hidden) map.showNetwork(network);
    });
  }

  function ride() {
    return report("Searching…", async (signal) => {
      const [from, to] = ends.map((field) => field.place);
      if (!from || !to) return "Choose two places.";
      const query = { fromPlace: from.id, toPlace: to.id, time: time.value };
      const side = async ([title, name]) => {
        const network = await loadNetwork(name, signal);
        // A new station is not in the base, so riders walk from where it will be.
        const known = ({ id }) => (network.byId.has(id) || !network.bbox ? id : (ends[0].network.byId.get(id)?.at?.join() ?? id));
        const asked = { ...query, fromPlace: known(from), toPlace: known(to) };
        const plan = await get(`${pathOf(name)}/plan`, asked, signal).catch((error) => ({ itineraries: [], reason: error.message }));
        return { title, network, ...plan };
      };
      const sides = await Promise.all([["Before", base.value], ["After", scenario.value]].filter(([, name]) => name).map(side));
      signal.throwIfAborted();
      present(sides);
      return verdict(sides.map(({ itineraries }) => itineraries[0]));
    });
  }

  function present(sides) {
    const columns = sides.map(({ network, itineraries }) =>
      cards(itineraries.slice(0, MOST_CARDS), (itinerary) => {
        for (const column of columns) column.close();
        map.showNetwork(network);
        map.showItinerary(itinerary);
      }),
    );
    show(results, sides.map((side, index) => [html("h3", {}, `${side.title}: `, named(side.network.name)), columns[index].list, side.reason && html("p", { class: "quiet" }, side.reason)]));
    if (sides.at(-1).itineraries.length) columns.at(-1).choose(0, false);
  }

  onSubmit(form, ride);
  scenario.addEventListener("change", chooseScenario);
  $("#compare-all").addEventListener("click", () =>
    base.value ? compareAll({ base: base.value, scenario: scenario.value }) : report("", () => "Choose a network to compare it with."),
  );

  return {
    /** The newest scenario is chosen as soon as it appears. */
    setNetworks(stored) {
      const versions = (some) => some.map(({ version }) => version).join();
      if (versions(stored) === versions(networks)) return;
      networks = stored;
      const scenarios = stored.filter((each) => each.scenario).sort((first, second) => second.created.localeCompare(first.created));
      offer(base, [["", "Nothing"], ...stored.map(({ name }) => [name, name])]);
      offer(scenario, scenarios.map(({ name }) => [name, name]), scenarios[0]?.name);
      $("#comparison").hidden = !scenarios.length;
      if (scenarios.length) chooseScenario();
    },
    pick(place) {
      if (!$("#comparison").hidden) ends[ends[0].place && !ends[1].place ? 1 : 0].place = place;
    },
  };
}

function verdict([before, after]) {
  if (!before || !after) return "";
  const isTimed = before.endTime && after.endTime;
  const saved = isTimed ? between(after.endTime, before.endTime) : before.duration - after.duration;
  return saved ? `The fastest journey gets there ${duration(Math.abs(saved))} ${saved > 0 ? "sooner" : "later"}.` : "The fastest journey gets there no sooner.";
}
