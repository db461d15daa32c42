// From the rider's choices to the service's answer.

import { get } from "../core/api.js";
import { language } from "../language/words.js";

const WEIGHTS = { fare: "fare:1", changes: "changes:1", balance: "time:1,fare:1,changes:0.5" };
const PAGE = 5; // journeys, earlier or later

/** `choices` are as the address has them. */
export async function findJourneys(network, choices, signal) {
  const has = (mode, choice) => choice && network.streetModes.includes(mode);
  const taxi = has("TAXI", choices.taxi) && "TAXI";
  const bike = has("BIKE", choices.bike) && "BIKE";
  const car = has("CAR_PARKING", choices.car) && "CAR_PARKING";
  const walkOr = (...modes) => modes.some(Boolean) && ["WALK", ...modes.filter(Boolean)].join();
  const query = {
    fromPlace: choices.from,
    toPlace: choices.to,
    time: choices.time,
    arriveBy: choices.arriveBy,
    wheelchair: choices.wheelchair,
    prefer: bike && choices.quiet && "quiet",
    language: language.code,
  };
  const byTransit = {
    ...query,
    method: choices.method,
    weights: WEIGHTS[choices.sort],
    pageCursor: choices.cursor,
    numItineraries: choices.cursor && PAGE,
    preTransitModes: walkOr(bike, car, taxi),
    postTransitModes: walkOr(taxi),
    directModes: walkOr(taxi),
  };
  // Cycling all the way is free, and so would beat every slower ride. It is asked for apart, to be one choice more.
  const [plan, cycling] = await Promise.all([
    get(`${network.path}/plan`, byTransit, signal),
    bike && !choices.cursor && get(`${network.path}/direct`, { ...query, mode: bike }, signal),
  ]);
  return withTranslatedStops(
    cycling?.itineraries?.length ? withCycling(plan, cycling.itineraries[0], choices) : plan,
    network,
  );
}

/** An answer names stops as the feed does. */
export function withTranslatedStops(plan, network) {
  for (const leg of plan.itineraries.flatMap(({ legs }) => legs)) {
    leg.headsign = network.translated(leg.headsign);
    for (const place of [leg.from, leg.to, ...(leg.intermediateStops ?? [])])
      place.name = network.translated(place.name);
  }
  return plan;
}

function withCycling(plan, cycling, { arriveBy, sort }) {
  const cost = ({ startTime, endTime }) => (arriveBy ? -Date.parse(startTime) : Date.parse(endTime));
  const isFastest = plan.itineraries.every((each) => cost(cycling) < cost(each));
  const others = plan.itineraries.map((each) => ({
    ...each,
    tags: each.tags.filter((tag) => tag !== "fastest" || !isFastest),
  }));
  const itineraries = [
    ...others,
    {
      ...cycling,
      tags: isFastest ? ["fastest"] : [],
      fare: cycling.fare ?? { amount: 0, currency: null, tickets: [] },
    },
  ];
  if (!WEIGHTS[sort]) itineraries.sort((first, second) => cost(first) - cost(second));
  return { ...plan, itineraries };
}
