// The page: three views on one network and one map.

import { recalled, remember } from "./core/address.js";
import { get, offerTokenFields } from "./core/api.js";
import { $, offer, reporter, show } from "./core/dom.js";
import { journeyView } from "./journey/view.js";
import { NetworkMap } from "./map/map.js";
import { loadNetwork } from "./core/network.js";
import { networkView } from "./network/view.js";
import { plansView } from "./plans/view.js";

const [chooser, report] = [$("#networks"), reporter($("#trouble"))];
let views;
let view;
let network;

async function catalogue() {
  const { networks } = await get("networks");
  const names = networks.map(({ name }) => name);
  if (names.join() !== [...chooser.options].map(({ value }) => value).join()) {
    const usual = networks.find(({ scenario }) => !scenario)?.name;
    offer(chooser, names.map((name) => [name, name]), chooser.value || (names.includes(recalled("network")) ? recalled("network") : usual));
  }
  return networks;
}

function enter(name) {
  view = name;
  remember({ view: name === "journey" ? "" : name });
  for (const tab of document.querySelectorAll("nav button")) {
    tab.ariaCurrent = tab.dataset.view === name ? "page" : null;
    $(`#${tab.dataset.view}`).hidden = tab.dataset.view !== name || (!network && name !== "plans");
  }
  if (network || name === "plans") views[name].enter();
}

function chooseNetwork() {
  return report("", async (signal) => {
    if (!chooser.value) return "The store is empty. Load a feed with `masir load`, or start a study under Plans.";
    network = await loadNetwork(chooser.value, signal);
    remember({ network: network.name });
    for (const part of document.querySelectorAll("[data-kind]")) part.hidden = part.dataset.kind !== network.kind;
    $(`#${view}`).hidden = true; // so that no view draws before the map has the network
    for (const each of Object.values(views)) each.setNetwork(network);
    enter(view);
  });
}

try {
  const [settings] = await Promise.all([get("settings"), catalogue()]);
  const map = new NetworkMap($("#map"), settings);
  offerTokenFields(settings.writes);
  views = { journey: journeyView(map), network: networkView(map), plans: plansView(map, catalogue, settings.studyKinds) };
  map.onPick = (place) => views[view].pick(place);
  for (const tab of document.querySelectorAll("nav button")) tab.addEventListener("click", () => enter(tab.dataset.view));
  chooser.addEventListener("change", chooseNetwork);
  enter(Object.hasOwn(views, recalled("view")) ? recalled("view") : "journey");
  await chooseNetwork();
} catch (error) {
  show($("#trouble"), error.message);
}
