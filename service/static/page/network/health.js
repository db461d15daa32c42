// The health report. It may take seconds, so it is fetched only when it is opened.

import { get } from "../core/api.js";
import { $, html, named, reporter, show, table } from "../core/dom.js";
import { counted, duration, inWords } from "../language/format.js";

export function healthPanel() {
  const [panel, report] = [$("#health-panel"), reporter($("#health-status"))];
  let network;

  function refresh() {
    if (!panel.open) return;
    report("Closing links in turn, to see which matter most…", async (signal) => {
      show($("#health"));
      const health = await get(`${network.path}/health`, {}, signal);
      show($("#health"), sections(health));
      return `${counted(health.components.count, "connected part")}, and ${counted(health.unreachableStops.count, "stop")} outside the largest.`;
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

function sections({ modes, busiestInterchanges, criticalLinks, sampledOrigins }) {
  const section = (title, headings, rows) => rows.length > 0 && [html("h3", {}, title), table(headings, rows)];
  const link = (each) => [
    [named(each.fromStop.name), " – ", named(each.toStop.name)],
    `${(100 * each.shareCutOff).toFixed(1)}%`,
    duration(each.meanAddedSeconds),
  ];
  return [
    section("Size", ["Mode", "Routes", "Stops", "Links"], modes.map((each) => [named(inWords(each.mode)), each.routes, each.stops, each.links])),
    section("Busiest interchanges", ["Stop", "Routes"], busiestInterchanges.map((each) => [named(each.place.name), each.routes])),
    section(`Links whose closure hurts most, from ${sampledOrigins} origins`, ["Link", "Cut off", "Mean delay"], criticalLinks.map(link)),
  ];
}
