// A place is {id, name}, and `at` where its position is known. Any query takes its id.

import { language, latinDigits, numeral, t } from "../language/words.js";
import { get } from "./api.js";

const NEAR = 80; // metres within which a point is called after an address

/** [lat, lon], if the text is two numbers. */
export function asPoint(text) {
  const plain = latinDigits(text).replaceAll(language.signs["."] ?? ".", ".");
  const found = plain.match(/^\(?\s*(-?\d+(?:\.\d+)?)\s*([,،;]|\s)\s*(-?\d+(?:\.\d+)?)\s*\)?$/);
  if (!found || (found[2] === " " && !plain.includes("."))) return null; // "5 10" may be part of an address
  return [Number(found[1]), Number(found[3])];
}

export const fromMatch = ({ id, name, lat, lon, type }) => ({
  id,
  name,
  at: lat === null ? null : [lat, lon],
  isStop: type === "STOP" || type === "STATION",
});

/** Its name is provisional, until an answer gives it in the reader's language. */
export function fromId(network, id) {
  const stop = network.byId.get(id);
  return {
    id,
    name: stop?.name ?? id,
    at: stop?.at ?? asPoint(id),
    isStop: Boolean(stop),
    isProvisional: true,
  };
}

export function fromPoint(at, name = null) {
  const id = at.map((axis) => axis.toFixed(5)).join(",");
  return { id, at, name: name ?? id.replace(/\d/g, numeral) };
}

/** The nearest match to a point, if there is one and the service can say. */
export async function nearest(network, at, query) {
  const asked = { place: at.join(), n: 1, language: language.code, ...query };
  const answer = await get(`${network.path}/reverse-geocode`, asked).catch(() => null);
  return answer?.matches[0];
}

export async function nameOfPoint(network, at) {
  const match = network.bbox && (await nearest(network, at, { radius: NEAR }));
  return match && t("Near {place}", { place: match.name });
}

/** A stop stands for its whole place, since one kerb would lose the buses that go the other way. */
export async function fromClick(network, { stop, at }) {
  if (!stop) return fromPoint(at, await nameOfPoint(network, at));
  const match = network.bbox && (await nearest(network, stop.at, { type: "STOP,STATION" }));
  return match ? fromMatch(match) : fromId(network, stop.parentId ?? stop.stopId);
}

export function myLocation() {
  return new Promise((resolve, reject) => {
    const found = ({ coords }) => resolve(fromPoint([coords.latitude, coords.longitude], t("My location")));
    const refused = () => reject(new Error(t("The browser did not give your location.")));
    navigator.geolocation.getCurrentPosition(found, refused, {
      enableHighAccuracy: true,
      timeout: 15_000,
      maximumAge: 60_000,
    });
  });
}
