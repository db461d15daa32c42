// The page: four views on one network, one time and one map.

import { recalled, remember } from "./core/address.js";
import { get, offerTokenFields } from "./core/api.js";
import { $, button, offer, reporter, show } from "./core/dom.js";
import { loadNetwork } from "./core/network.js";
import { followNetwork } from "./fields/time-field.js";
import { journeyView } from "./journey/view.js";
import { language, settings, switchTo, t, translateDocument } from "./language/words.js";
import { NetworkMap } from "./map/map.js";
import { networkView } from "./network/view.js";
import { plansView } from "./plans/view.js";
import { sketchView } from "./sketch/view.js";

translateDocument();
const chooser = $("#networks");
const tabs = document.querySelectorAll("nav button");
const report = reporter($("#trouble"));
const map = new NetworkMap($("#map"));
const views = {
  journey: journeyView(map),
  network: networkView(map, markSuspended),
  sketch: sketchView(map, catalogue),
  plans: plansView(map, catalogue, settings.studyKinds),
};
let network;

const viewName = () => (Object.hasOwn(views, recalled("view")) ? recalled("view") : "journey");

async function catalogue() {
  const { networks } = await get("networks");
  const names = networks.map(({ name }) => name);
  if (names.join() !== [...chooser.options].map(({ value }) => value).join()) {
    const usual = networks.find(({ scenario }) => !scenario)?.name;
    offer(
      chooser,
      names.map((name) => [name, name]),
      chooser.value || usual,
    );
  }
  return networks;
}

async function markSuspended() {
  const asked = network;
  const answer = await get(`${network.path}/disruptions`).catch(() => null);
  if (!answer || map.network !== asked) return;
  const suspended = answer.disruptions.filter(({ type, active }) => active && type === "route-suspended");
  map.showSuspended(suspended.map(({ routeId }) => routeId));
}

/** Shows what the address says. */
function open() {
  return report("", async (signal) => {
    if (!chooser.value) await catalogue();
    if ([...chooser.options].some(({ value }) => value === recalled("network"))) chooser.value = recalled("network");
    if (chooser.value && chooser.value !== network?.name) useNetwork(await loadNetwork(chooser.value, signal));
    enter(viewName());
    return network ? "" : t("The store is empty. Load a feed with `masir load`, or start a study under Plans.");
  });
}

function useNetwork(next) {
  network = next;
  remember({ network: network.name });
  for (const part of document.querySelectorAll("[data-kind]")) part.hidden = part.dataset.kind !== network.kind;
  for (const view of Object.values(views)) view.setNetwork(network);
}

function enter(name) {
  const canShow = network || name === "plans";
  document.body.dataset.view = name;
  for (const tab of tabs) {
    tab.ariaCurrent = tab.dataset.view === name ? "page" : null;
    $(`#${tab.dataset.view}`).hidden = tab.dataset.view !== name || !canShow;
  }
  if (network) {
    followNetwork(network);
    map.showNetwork(network);
    markSuspended();
  }
  if (canShow) views[name].enter();
}

/** A scenario keeps the journey and the time of its base. Another city keeps neither. */
function chooseNetwork() {
  return report("", async (signal) => {
    const next = await loadNetwork(chooser.value, signal);
    const isHere = (name) =>
      next.byId.has(recalled(name)) || (next.base?.name ?? next.name) === (network?.base?.name ?? network?.name);
    const [from, to] = ["from", "to"].map((name) => isHere(name) && recalled(name));
    remember({ network: next.name, from, to, time: "", cursor: "" }, true);
    useNetwork(next);
    enter(viewName());
  });
}

const others = settings.languages.filter(({ code }) => code !== language.code);
show(
  $("#languages"),
  others.map(({ code, name }) => button(name, () => switchTo(code), { lang: code })),
);
offerTokenFields(settings.writes);
map.onPick = (click) => views[viewName()].pick(click);
for (const tab of tabs) {
  tab.addEventListener("click", () => {
    remember({ view: tab.dataset.view === "journey" ? "" : tab.dataset.view }, true);
    $("main").scrollTop = 0;
    open();
  });
}
chooser.addEventListener("change", chooseNetwork);
addEventListener("popstate", open);
document.body.classList.remove("loading");
await open();
