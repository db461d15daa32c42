// The health report. It may take seconds, so it is fetched only when it is opened.

import { get } from "../core/api.js";
import { $, html, named, reporter, show, table } from "../core/dom.js";
import { duration, modeName, percent } from "../language/format.js";
import { number, t } from "../language/words.js";

export function healthPanel() {
  const [panel, report] = [$("#health-panel"), reporter($("#health-status"))];
  let network;

  function refresh() {
    if (!panel.open) return;
    report(t("Closing links in turn, to see which matter most…"), async (signal) => {
      show($("#health"));
      const health = await get(`${network.path}/health`, {}, signal);
      show($("#health"), sections(health, network));
      return t("Connected parts: {parts}. Stops outside the largest: {stops}.", {
        parts: health.components.count,
        stops: health.unreachableStops.count,
      });
    });
  }

  panel.addEventListener("toggle", refresh);
  return {
    setNetwork(chosen) {
      network = chosen;
      refresh();
    },
  };
}

function sections({ modes, busiestInterchanges, criticalLinks, sampledOrigins }, { translated }) {
  const section = (title, headings, rows) => rows.length > 0 && [html("h3", {}, title), table(headings, rows)];
  const link = (each) => [
    [named(translated(each.fromStop.name)), " – ", named(translated(each.toStop.name))],
    percent(each.shareCutOff, 1),
    duration(each.meanAddedSeconds),
  ];
  return [
    section(
      t("Size"),
      [t("Mode"), t("Routes"), t("Stops"), t("Links")],
      modes.map((each) => [named(modeName(each.mode)), number(each.routes), number(each.stops), number(each.links)]),
    ),
    section(
      t("Busiest interchanges"),
      [t("Stop"), t("Routes")],
      busiestInterchanges.map((each) => [named(translated(each.place.name)), number(each.routes)]),
    ),
    section(
      t("Links whose closure hurts most, from {count} origins", { count: sampledOrigins }),
      [t("Link"), t("Cut off"), t("Mean delay")],
      criticalLinks.map(link),
    ),
  ];
}
