// A month of the language's calendar to choose a day from. Browsers only offer the Gregorian.

import { button, html, show } from "../core/dom.js";
import { dayName, daysAfter, daysOfMonth, FIRST_WEEKDAY, figures, monthName, weekday } from "../language/calendar.js";
import { language, numeral, t } from "../language/words.js";

const FORWARD = language.direction === "rtl" ? -1 : 1;
const KEY_STEPS = { ArrowRight: FORWARD, ArrowLeft: -FORWARD, ArrowDown: 7, ArrowUp: -7 };

/** `isCovered` tells the days that the timetable has. The others can be chosen too, but are dimmed. */
export function pickDate(chosen, isCovered, onPick) {
  const title = html("strong", { "aria-live": "polite" });
  const grid = html("div", { class: "month", onkeydown: moveByKey });
  let current = chosen;

  function turnTo(day) {
    current = day;
    const days = daysOfMonth(day);
    const names = days.slice(0, 7).map((_, column) => language.weekdays[(FIRST_WEEKDAY + column) % 7]);
    const blanks = Array.from({ length: (weekday(days[0]) - FIRST_WEEKDAY + 7) % 7 }, () => html("span"));
    show(title, monthName(day));
    show(
      grid,
      names.map((name) => html("abbr", { title: name }, name[0])),
      blanks,
      days.map(dayButton),
    );
  }

  function dayButton(day) {
    const choose = () => {
      dialog.close();
      onPick(day);
    };
    return button(numeral(figures(day).day), choose, {
      "aria-label": dayName(day),
      "aria-pressed": day === chosen,
      class: isCovered(day) ? null : "uncovered",
      tabindex: day === current ? 0 : -1,
    });
  }

  function moveByKey(event) {
    if (!KEY_STEPS[event.key]) return;
    event.preventDefault();
    turnTo(daysAfter(current, KEY_STEPS[event.key]));
    focusDay();
  }

  const focusDay = () => grid.querySelector("[tabindex='0']").focus();
  const turner = (sign, label, day) => button(sign, () => turnTo(day()), { "aria-label": label, title: label });
  const middle = () => daysOfMonth(current)[14];
  const heading = html(
    "div",
    { class: "turners" },
    turner("«", t("Previous year"), () => daysAfter(middle(), -365)),
    turner("‹", t("Previous month"), () => daysAfter(middle(), -30)),
    title,
    turner("›", t("Next month"), () => daysAfter(middle(), 30)),
    turner("»", t("Next year"), () => daysAfter(middle(), 365)),
  );
  const close = html(
    "div",
    { class: "actions" },
    button(t("Close"), () => dialog.close()),
  );
  const dialog = html(
    "dialog",
    { "aria-label": t("Choose a day"), onclose: () => dialog.remove() },
    heading,
    grid,
    close,
  );
  turnTo(chosen);
  document.body.append(dialog);
  dialog.showModal();
  focusDay();
}
