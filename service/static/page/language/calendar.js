// Days in the language's calendar. Everywhere else a day is Gregorian text, like 2030-05-17.

import { language, numeral } from "./words.js";

const DAY = 86_400_000;
const inFigures = new Intl.DateTimeFormat("en", {
  calendar: language.calendar,
  timeZone: "UTC",
  year: "numeric",
  month: "numeric",
  day: "numeric",
});
const locale = new Intl.Locale(language.code);

/** Weekdays count from 0 for Monday. */
export const FIRST_WEEKDAY =
  ((locale.getWeekInfo?.() ?? locale.weekInfo)?.firstDay ?? (language.calendar === "persian" ? 6 : 1)) - 1;

export const weekday = (day) => (new Date(day).getUTCDay() + 6) % 7;

export const daysAfter = (day, count) => new Date(Date.parse(day) + count * DAY).toISOString().slice(0, 10);

export function figures(day) {
  const parts = inFigures.formatToParts(new Date(day));
  return Object.fromEntries(parts.map(({ type, value }) => [type, Number(value)]));
}

export function daysOfMonth(day) {
  const first = daysAfter(day, 1 - figures(day).day);
  const days = Array.from({ length: 31 }, (_, count) => daysAfter(first, count));
  return days.filter((each) => figures(each).month === figures(day).month);
}

function bareMonthName(day) {
  const format = { calendar: language.calendar, timeZone: "UTC", month: "short" };
  return language.months[figures(day).month - 1] ?? new Date(day).toLocaleString(language.code, format);
}

export const monthName = (day) => `${bareMonthName(day)} ${numeral(figures(day).year)}`;

export const shortDayName = (day) => `${numeral(figures(day).day)} ${bareMonthName(day)}`;

export const dayName = (day) => `${numeral(figures(day).day)} ${monthName(day)}`;
