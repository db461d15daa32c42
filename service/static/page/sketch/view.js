// The Sketch view: changes drawn on the map, and judged beside today.

import { $, button, english, html, named, offer, onSubmit, reporter, show } from "../core/dom.js";
import { routeOptions } from "../core/lines.js";
import { PlaceField } from "../fields/place-field.js";
import { duration, modeName } from "../language/format.js";
import { t } from "../language/words.js";
import { asEdits, changeInWords, newRoute, speedInWords } from "./changes.js";
import { drawSketch } from "./drawing.js";
import { figures } from "./figures.js";
import { SketchHistory } from "./history.js";
import { downloadFeed, judge, listing, saveAsScenario } from "./service.js";

const HEADWAYS = [2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 45, 60].map((minutes) => 60 * minutes);
const FACTORS = [0.75, 0.9, 1.1, 1.25, 1.5];
const DRAWING_TOOLS = ["line", "reroute"];

/** `catalogue` fetches the networks anew. */
export function sketchView(map, catalogue) {
  const form = $("#sketch-form");
  const { tool, name, mode, route, headway, factor, keepEnds } = form.elements;
  const report = reporter($("#sketch-status"));
  const reportKeeping = reporter($("#keep-status"));
  const stopField = new PlaceField($("#sketch-stop"), t("Add a stop by name"), addTypedStop, { stopsOnly: true });
  let network;
  let sketch;
  let judged = null;
  let askedFor = null; // the edits that `judged` is for, or will be

  const edits = () => asEdits(sketch.now.changes);
  const isDrawing = () => DRAWING_TOOLS.includes(tool.value);

  function change(parts) {
    sketch.change(parts);
    render();
  }

  function render() {
    const { changes, drawn } = sketch.now;
    const added = changes.filter((each) => each.tool === "line").map((each) => newRoute(each.name, each.mode));
    offer(route, [["", t("Choose a line")], ...routeOptions([...added, ...network.routes])]);
    name.placeholder = freeName(added);
    for (const part of form.querySelectorAll("[data-tools]"))
      part.hidden = !part.dataset.tools.split(" ").includes(tool.value);
    show(
      $("#drawn"),
      drawn.map((id) => html("li", {}, named(network.byId.get(id)?.name ?? id))),
    );
    show($("#changes"), changes.map(changeItem));
    $("#apply").disabled = (isDrawing() && drawn.length < 2) || (tool.value !== "line" && !route.value);
    $("#undo").disabled = !sketch.canUndo;
    $("#keep").hidden = !changes.length;
    if (askedFor !== JSON.stringify(edits())) workOut();
    draw();
  }

  function draw() {
    if ($("#sketch").hidden) return;
    const inHand = tool.value !== "line" && network.routes.find(({ routeId }) => routeId === route.value);
    drawSketch(map, { judged, route: inHand, drawn: isDrawing() ? sketch.now.drawn : [] });
  }

  function workOut() {
    askedFor = JSON.stringify(edits());
    reportKeeping("", () => "");
    report(t("Working it out…"), async (signal) => {
      $("#figures").ariaBusy = true;
      judged = null;
      try {
        judged = await judge(network, edits(), signal);
      } finally {
        if (!signal.aborted) {
          if (!judged) askedFor = null;
          show($("#figures"), judged && figures(judged, network)).ariaBusy = false;
          draw();
        }
      }
    });
  }

  function changeItem(each) {
    const takeOut = () => change({ changes: sketch.now.changes.filter((other) => other !== each) });
    const label = t("Take this change out");
    return html(
      "li",
      {},
      html("span", {}, changeInWords(each, network)),
      button("×", takeOut, { "aria-label": label, title: label }),
    );
  }

  function freeName(added) {
    const taken = new Set([...added, ...network.routes].flatMap((each) => [each.routeId, each.routeShortName]));
    let count = 1;
    while (taken.has(`N${count}`)) count += 1;
    return `N${count}`;
  }

  function addStop(stop) {
    const { drawn } = sketch.now;
    if (stop && network.byId.get(drawn.at(-1))?.name !== stop.name) change({ drawn: [...drawn, stop.stopId] });
  }

  function addTypedStop() {
    addStop(network.byId.get(stopField.place.id));
    stopField.place = null;
  }

  function apply() {
    const stops = sketch.now.drawn;
    const details = {
      line: { name: name.value.trim() || name.placeholder, mode: mode.value, stops, headway: Number(headway.value) },
      reroute: { route: route.value, stops, keepEnds: keepEnds.checked },
      headway: { route: route.value, headway: Number(headway.value) },
      speed: { route: route.value, factor: Number(factor.value) },
      remove: { route: route.value },
    }[tool.value];
    name.value = "";
    route.value = "";
    change({ changes: [...sketch.now.changes, { tool: tool.value, ...details }], drawn: isDrawing() ? [] : stops });
  }

  function undo() {
    sketch.undo();
    render();
  }

  offer(
    headway,
    HEADWAYS.map((seconds) => [String(seconds), duration(seconds)]),
    "600",
  );
  offer(
    factor,
    FACTORS.map((each) => [String(each), speedInWords(each)]),
    "1.25",
  );
  onSubmit(form, apply);
  for (const control of [...tool, route]) control.addEventListener("change", render);
  $("#undo").addEventListener("click", undo);
  document.addEventListener("keydown", (event) => {
    const isUndo = (event.ctrlKey || event.metaKey) && event.code === "KeyZ" && !event.shiftKey;
    if (isUndo && form.checkVisibility() && !event.target.matches("input:read-write")) undo();
  });
  $("#sketch-feed").addEventListener("click", () =>
    reportKeeping(t("Writing the feed…"), async () => (await downloadFeed(network, edits())).map(english)),
  );
  onSubmit($("#save-form"), () =>
    reportKeeping(t("Saving…"), async () => {
      const { value } = $("#save-form").elements.name;
      await saveAsScenario(network, edits(), value);
      await listing(catalogue, value);
      return t("Saved as {name}. Ride it before and after under Plans.", { name: named(value) });
    }),
  );

  return {
    setNetwork(next) {
      network = next;
      sketch = new SketchHistory(network);
      judged = null;
      askedFor = null;
      report("", () => "");
      show($("#figures"));
      stopField.follow(network);
      offer(
        mode,
        network.modes.map((each) => [each, modeName(each)]),
        "BUS",
      );
      $("#save-form").elements.name.value = `${network.name}-sketch`;
    },
    enter() {
      map.fitNetwork();
      if (network.kind === "timetable") render();
    },
    pick({ nearestStop }) {
      if (network.kind === "timetable" && isDrawing()) addStop(nearestStop);
    },
  };
}
