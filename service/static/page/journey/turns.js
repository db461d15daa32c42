// The turns of a leg along the streets, in words.

import { button, html, named } from "../core/dom.js";
import { distance, listed } from "../language/format.js";
import { t } from "../language/words.js";

const COMPASS = [
  t("Head north"),
  t("Head north-east"),
  t("Head east"),
  t("Head south-east"),
  t("Head south"),
  t("Head south-west"),
  t("Head west"),
  t("Head north-west"),
];
const TURNS = {
  CONTINUE: ["↑", t("Continue")],
  SLIGHTLY_LEFT: ["↖", t("Bear left")],
  LEFT: ["←", t("Turn left")],
  HARD_LEFT: ["↙", t("Turn sharp left")],
  SLIGHTLY_RIGHT: ["↗", t("Bear right")],
  RIGHT: ["→", t("Turn right")],
  HARD_RIGHT: ["↘", t("Turn sharp right")],
  UTURN_LEFT: ["↶", t("Turn back")],
  UTURN_RIGHT: ["↷", t("Turn back")],
  CIRCLE_CLOCKWISE: ["↻", t("Take the roundabout")],
  CIRCLE_COUNTERCLOCKWISE: ["↺", t("Take the roundabout")],
  STAIRS: ["≡", t("Take the stairs")],
  ELEVATOR: ["⇅", t("Take the lift")],
};

/** A click on a turn calls `onLook` with its point. */
export function turnList(steps, onLook) {
  const item = (step) => {
    const [arrow, action] = TURNS[step.relativeDirection] ?? ["•", COMPASS[Math.round(step.heading / 45) % 8]];
    const words = step.streetName ? t("{action} on {street}", { action, street: named(step.streetName) }) : action;
    const parts = [
      html("span", { "aria-hidden": true }, arrow),
      html("span", {}, listed(words, step.pushed && t("pushing the bicycle"))),
      html("span", {}, distance(step.distance)),
    ];
    return html(
      "li",
      {},
      button(parts, () => onLook?.([step.lat, step.lon])),
    );
  };
  return html("ol", { class: "plain turns" }, steps.map(item));
}
