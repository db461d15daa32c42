// Listing, adding and lifting disruptions.

import { get, post, remove } from "../core/api.js";
import { $, button, html, named, offer, onSubmit, reporter, show } from "../core/dom.js";
import { inWords, lineName } from "../language/format.js";
import { PlaceField } from "../fields/place-field.js";

const SETTLE = 700; // milliseconds for every web worker to see a change

export function disruptionPanel(onChange) {
  const [panel, form, report] = [$("#disruption-panel"), $("#disruption-form"), reporter($("#disruption-status"))];
  const [stop, next] = [new PlaceField($("#closed-stop"), "Closed stop"), new PlaceField($("#next-stop"), "Next stop")];
  let network;

  async function list(signal) {
    const { disruptions } = await get(`${network.path}/disruptions`, {}, signal);
    show($("#disruptions"), disruptions.map(item));
    return disruptions.length ? "" : "There are none.";
  }

  function item(each) {
    const route = network.routes.find(({ routeId }) => routeId === each.routeId);
    const stops = [each.stopId, each.fromStopId, each.toStopId].map((id) => id && (network.byId.get(id)?.name ?? id));
    const about = [...stops, route ? lineName(route) : each.routeId, each.tripId].filter(Boolean);
    const lift = () => change(() => remove(`${network.path}/disruptions/${encodeURIComponent(each.id)}`), "It is lifted.");
    return html(
      "li",
      { class: "card padded" },
      html("strong", {}, inWords(each.type), ": ", about.map((name, index) => [index > 0 && " – ", named(name)])),
      html("div", { class: "quiet" }, !each.active && "Not in force now. ", named(each.description)),
      html("div", { class: "actions" }, button("Lift", lift)),
    );
  }

  function change(write, done) {
    return report("Saving…", async (signal) => {
      await write();
      await new Promise((resolve) => setTimeout(resolve, SETTLE));
      await list(signal);
      onChange();
      return done;
    });
  }

  function fitForm() {
    for (const part of form.querySelectorAll("[data-types]")) part.hidden = !part.dataset.types.includes(form.elements.type.value);
  }

  onSubmit(form, () => {
    const { type, route, description } = Object.fromEntries(new FormData(form));
    const about = {
      "stop-closed": { stopId: stop.place?.id },
      "link-closed": { fromStopId: stop.place?.id, toStopId: next.place?.id, bothWays: true },
      "route-suspended": { routeId: route },
    }[type];
    change(() => post(`${network.path}/disruptions`, { type, ...about, description: description || undefined }), "It is in force.");
  });
  form.elements.type.addEventListener("change", fitForm);
  panel.addEventListener("toggle", () => panel.open && report("", list));
  fitForm();

  return {
    setNetwork(chosen) {
      network = chosen;
      for (const field of [stop, next]) field.follow(network);
      offer(form.elements.route, network.routes.map((route) => [route.routeId, `${inWords(route.mode)} ${lineName(route)}`]));
      if (panel.open) report("", list);
    },
  };
}
