// Alerts, disruptions and the reasons for no journey, in the reader's language.

import { html, named } from "../core/dom.js";
import { lineName } from "../core/lines.js";
import { dayName } from "../language/calendar.js";
import { language, t } from "../language/words.js";

// The service's own sentences say more, but only in English.
const isEnglish = language.code === "en";

export function alertNotice({ headerText, descriptionText, url }) {
  const link =
    /^https?:\/\//.test(url) && html("a", { href: url, target: "_blank", rel: "noreferrer" }, t("Read more"));
  return html(
    "p",
    { class: "notice" },
    html("strong", {}, named(headerText)),
    descriptionText && [" ", named(descriptionText)],
    link && [" ", link],
  );
}

export function disruptionNotice(disruption, network) {
  const summary = isEnglish && disruption.summary ? named(disruption.summary) : disruptionInWords(disruption, network);
  return html(
    "p",
    { class: "notice" },
    html("strong", {}, summary),
    disruption.description && [": ", named(disruption.description)],
  );
}

export function disruptionInWords({ type, stopId, fromStopId, toStopId, routeId, tripId }, network) {
  const stop = (id) => named(network.byId.get(id)?.name ?? id);
  const route = network.routes.find((each) => each.routeId === routeId);
  if (type === "stop-closed") return t("{stop} is closed", { stop: stop(stopId) });
  if (type === "route-suspended")
    return t("Line {line} is suspended", { line: named(route ? lineName(route) : routeId) });
  if (type === "link-closed")
    return t("Service is stopped from {from} to {to}", { from: stop(fromStopId), to: stop(toStopId) });
  if (type === "trip-cancelled") return t("Trip {trip} is cancelled", { trip: named(tripId) });
  return t("Trip {trip} is delayed", { trip: named(tripId) });
}

export function reasonInWords({ reason, reasonCode }, { firstDate, lastDate }) {
  if (isEnglish) return reason;
  if (reasonCode === "outside-service-period" && firstDate) {
    return t("The timetable runs only from {first} to {last}.", { first: dayName(firstDate), last: dayName(lastDate) });
  }
  const reasons = {
    "no-stop-in-range": t("No stop is within a walk of that place."),
    "no-connection": t("No journey was found between these places at this time."),
    "same-place": t("The two places are the same."),
    "cut-short": t("Time ran out before a journey was found."),
  };
  return reasons[reasonCode] ?? named(reason);
}
