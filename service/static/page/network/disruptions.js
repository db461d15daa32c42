// Listing, adding and lifting disruptions.

import { get, post, remove } from "../core/api.js";
import { $, button, html, named, offer, onSubmit, reporter, show } from "../core/dom.js";
import { routeOptions } from "../core/lines.js";
import { PlaceField } from "../fields/place-field.js";
import { disruptionInWords } from "../journey/notices.js";
import { t } from "../language/words.js";

const SETTLE = 700; // milliseconds for every web worker to see a change

export function disruptionPanel(onChange) {
  const [panel, form, report] = [$("#disruption-panel"), $("#disruption-form"), reporter($("#disruption-status"))];
  const stop = new PlaceField($("#closed-stop"), t("Closed stop"), undefined, { stopsOnly: true });
  const next = new PlaceField($("#next-stop"), t("Next stop"), undefined, { stopsOnly: true });
  let network;

  async function list(signal) {
    const { disruptions } = await get(`${network.path}/disruptions`, {}, signal);
    show($("#disruptions"), disruptions.map(item));
    return disruptions.length ? "" : t("There are none.");
  }

  function item(each) {
    const lift = () =>
      change(() => remove(`${network.path}/disruptions/${encodeURIComponent(each.id)}`), t("It is lifted."));
    return html(
      "li",
      { class: "card padded" },
      html("strong", {}, disruptionInWords(each, network)),
      html("div", { class: "quiet" }, !each.active && [t("Not in force now."), " "], named(each.description)),
      html("div", { class: "actions" }, button(t("Lift"), lift)),
    );
  }

  function change(write, done) {
    return report(t("Saving…"), async (signal) => {
      await write();
      await new Promise((resolve) => setTimeout(resolve, SETTLE));
      await list(signal);
      onChange();
      return done;
    });
  }

  function fitForm() {
    for (const part of form.querySelectorAll("[data-types]"))
      part.hidden = !part.dataset.types.includes(form.elements.type.value);
  }

  onSubmit(form, () => {
    const { type, route, description } = Object.fromEntries(new FormData(form));
    const about = {
      "stop-closed": { stopId: stop.place?.id },
      "link-closed": { fromStopId: stop.place?.id, toStopId: next.place?.id, bothWays: true },
      "route-suspended": { routeId: route },
    }[type];
    change(
      () => post(`${network.path}/disruptions`, { type, ...about, description: description || undefined }),
      t("It is in force."),
    );
  });
  form.elements.type.addEventListener("change", fitForm);
  panel.addEventListener("toggle", () => panel.open && report("", list));
  fitForm();

  return {
    setNetwork(chosen) {
      network = chosen;
      for (const field of [stop, next]) field.follow(network);
      offer(form.elements.route, routeOptions(network.routes));
      if (panel.open) report("", list);
    },
  };
}
