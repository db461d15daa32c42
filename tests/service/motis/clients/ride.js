// node ride.js URL TIME: both clients, from a stop search to a live trip. It prints what they made of it.
const [baseUrl, time] = process.argv.slice(2);
if (new URL(baseUrl).hostname !== "127.0.0.1") throw new Error(`${baseUrl} is not on loopback`);

// Both default to a public server, so nothing but ours may be reached, not even by a redirect.
const send = globalThis.fetch;
globalThis.fetch = (request) => {
  if (new URL(request.url).origin !== new URL(baseUrl).origin) throw new Error(`${request.url} is not the test's server`);
  return send(request, { redirect: "error" });
};

const motis = await import("@motis-project/motis-client");
const { createClient } = await import("@motis-project/motis-fptf-client");
const { products } = await import("@motis-project/motis-fptf-client/lib/products.js");

async function plain() {
  const ask = async (route, query) => (await route({ baseUrl, throwOnError: true, query })).data;
  const [origin] = await ask(motis.geocode, { text: "A Stret" });
  const [destination] = await ask(motis.geocode, { text: "C Street", type: ["STOP"] });
  const query = { fromPlace: origin.id, toPlace: destination.id, time, transitModes: ["RAIL", "BUS"] };
  const plan = await ask(motis.plan, { ...query, withFares: true });
  const later = await ask(motis.plan, { ...query, pageCursor: plan.nextPageCursor });
  const board = await ask(motis.stoptimes, { stopId: origin.id, time, n: 3 });
  const [first] = plan.itineraries;
  const box = { min: "49,11", max: "51,9" };
  return {
    plan,
    later,
    board,
    trip: await ask(motis.trip, { tripId: first.legs[0].tripId }),
    refreshed: await ask(motis.refreshItinerary, { itineraryId: first.id }),
    near: await ask(motis.reverseGeocode, { place: `${origin.lat},${origin.lon}` }),
    reach: await ask(motis.oneToAll, { one: origin.id, time, maxTravelTime: 60 }),
    initial: await ask(motis.initial, {}),
    stops: await ask(motis.stops, box),
    moving: await ask(motis.trips, { ...box, zoom: 12, startTime: first.startTime, endTime: first.startTime }),
  };
}

async function friendly() {
  const profile = { baseUrl, products, locale: "en-GB", timezone: "Europe/Berlin" };
  const client = createClient(profile, "masir-tests", { enrichStations: false });
  const when = new Date(time);
  const [origin] = await client.locations("A Street");
  const [destination] = await client.locations("C Street");
  const options = { stopovers: true, polylines: true, transferTime: 2 };
  const found = await client.journeys(origin, destination, { departure: when, ...options });
  return {
    stop: await client.stop(origin.id),
    journeys: found.journeys,
    departures: (await client.departures(origin, { when, duration: 20 })).departures,
    arrivals: (await client.arrivals(destination, { when, duration: 30 })).arrivals,
  };
}

console.log(JSON.stringify({ plain: await plain(), friendly: await friendly() }));
