// The page has one date and time, on the network's clock. Every view's field shows it.

import { recalled, remember } from "../core/address.js";
import { button, html, show } from "../core/dom.js";
import { dayName } from "../language/calendar.js";
import { clock } from "../language/format.js";
import { language, latinDigits, t } from "../language/words.js";
import { pickDate } from "./date-picker.js";

const painters = [];
let value = "";
let network;

/** Like 2030-05-17T08:30; empty on a network with no clock. */
export const when = () => (network?.timezone ? value : "");

const isCovered = (day) => network.firstDate <= day && day <= network.lastDate;

function set(time) {
  value = time;
  if (value) for (const paint of painters) paint();
}

/** The address's time holds. Without one, the time is kept if this network runs that day. */
export function followNetwork(next) {
  network = next;
  const given = recalled("time").slice(0, 16);
  if (/^\d{4}-\d\d-\d\dT\d\d:\d\d$/.test(given) && Date.parse(given)) set(given);
  else if (network.timezone && !isCovered(value.slice(0, 10))) set(network.usualTime());
}

export function timeField(holder, onChange) {
  const change = (time) => {
    set(time);
    onChange();
    remember({ time }); // after the view, for which it may be a step to go back from
  };
  holder.dataset.kind = "timetable";
  show(holder, language.calendar === "gregory" ? browsersField(change) : ownField(change));
}

function browsersField(change) {
  const input = html("input", {
    type: "datetime-local",
    max: "9999-12-31T23:59",
    onchange: () => input.value && change(input.value),
  });
  painters.push(() => {
    // Setting it while it is typed in would start the typing over.
    if (input.value !== value) input.value = value;
  });
  return html("label", {}, t("Date and time"), input);
}

function ownField(change) {
  const pick = () => pickDate(value.slice(0, 10), isCovered, (picked) => change(picked + value.slice(10)));
  const day = button("", pick, { "aria-haspopup": "dialog" });
  const time = html("input", { inputmode: "numeric", dir: "ltr", autocomplete: "off", onchange: readTime });

  function readTime() {
    const found = latinDigits(time.value.trim()).match(/^([01]?\d|2[0-3])\D?([0-5]\d)?$/);
    time.setCustomValidity(found ? "" : t("Give a time like 08:30."));
    if (found) change(`${value.slice(0, 11)}${found[1].padStart(2, "0")}:${found[2] ?? "00"}`);
    else time.reportValidity();
  }

  painters.push(() => {
    show(day, dayName(value.slice(0, 10)));
    day.ariaLabel = `${t("Date")}: ${day.textContent}`;
    time.value = clock(value);
    time.setCustomValidity("");
  });
  return html(
    "div",
    { class: "day-and-time" },
    html("label", {}, t("Date"), day),
    html("label", {}, t("Time of day"), time),
  );
}
