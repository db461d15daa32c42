// Times, lengths and money, as the reader writes them.

import { language, number, numeral, plural, t } from "./words.js";

const MODES = {
  BUS: t("Bus"),
  COACH: t("Coach"),
  TROLLEYBUS: t("Trolleybus"),
  TRAM: t("Tram"),
  SUBWAY: t("Subway"),
  METRO: t("Metro"),
  RAIL: t("Rail"),
  FERRY: t("Ferry"),
  FUNICULAR: t("Funicular"),
  TRANSIT: t("Transit"),
  WALK: t("Walk"),
  BIKE: t("Bicycle"),
  TAXI: t("Taxi"),
  CAR: t("Car"),
  CAR_PARKING: t("Car"),
};

/** The network's own clock, whatever the browser's time zone. */
export const clock = (time) => numeral(time.slice(11, 16));

export function duration(seconds) {
  if (seconds > 0 && seconds < 60) return t("{seconds} s", { seconds: Number(seconds) });
  const total = Math.round(seconds / 60);
  const hours = Math.floor(total / 60);
  const minutes = total % 60;
  if (!hours) return t("{minutes} min", { minutes });
  return minutes ? t("{hours} h {minutes} min", { hours, minutes }) : t("{hours} h", { hours });
}

/** Seconds between two times as `clock` shows them, so that a rider's own subtraction agrees. */
export const between = (start, end) =>
  60 * (Math.floor(Date.parse(end) / 60000) - Math.floor(Date.parse(start) / 60000));

/** The seconds to show for a journey or a leg. The terminal counts likewise. */
export const taken = (part) => (part.startTime && between(part.startTime, part.endTime)) || part.duration;

export const distance = (metres) =>
  metres < 1000 ? t("{metres} m", { metres }) : t("{kilometres} km", { kilometres: number(metres / 1000, 1) });

/** In the unit that the language's speakers count in, such as tomans for rials. */
export function money(amount, currency) {
  const unit = language.currencies[currency];
  if (unit) return `${number(amount / unit.worth, 1)} ${unit.name}`;
  return currency ? amount.toLocaleString(language.code, { style: "currency", currency }) : number(amount, 2);
}

export const percent = (share, decimals = 0) => number(100 * share, decimals) + numeral("%");

export function signed(value, decimals = 0) {
  return numeral(value.toLocaleString("en", { maximumFractionDigits: decimals, signDisplay: "exceptZero" }));
}

export const stopCount = (count) => plural(count, "{count} stop", "{count} stops");

export const inWords = (code) => code[0].toUpperCase() + code.slice(1).toLowerCase().replace(/[_-]/g, " ");

export const modeName = (mode) => MODES[mode] ?? inWords(mode);

/** Children with the language's comma between them. False and null are left out. */
export const listed = (...parts) => parts.filter(Boolean).map((part, index) => [index > 0 && language.comma, part]);
