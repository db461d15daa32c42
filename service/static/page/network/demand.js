// What planners' figures rest on, to show beside them.

import { dayName } from "../language/calendar.js";
import { numeral, t } from "../language/words.js";

export function periodInWords({ date, from, to }) {
  const clock = (time) => numeral(time.slice(0, 5));
  return t("{day}, from {from} to {to}.", { day: dayName(date), from: clock(from), to: clock(to) });
}

export function demandInWords({ source, estimated, trips }) {
  if (!estimated) return t("{trips} trips, from the network's table of demand.", { trips });
  if (source === "zones")
    return t("{trips} trips, estimated from where people live and work, and not observed.", { trips });
  if (source === "service")
    return t("{trips} trips, estimated from today's service alone, and not observed.", { trips });
  return t("{trips} trips, estimated and not observed.", { trips });
}
