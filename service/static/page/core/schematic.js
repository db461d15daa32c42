// A drawing of a network that has no coordinates, in which stops are about as far apart as their hops.

const ROUNDS = 40;
const MOST_TERMS = 150000;

/** [x, y] for each id, by stochastic descent on the stress between neighbours, and to some pivots. */
export function schematic(ids, links) {
  const index = new Map(ids.map((id, row) => [id, row]));
  const neighbours = ids.map(() => new Set());
  for (const [from, to] of links.map((ends) => ends.map((id) => index.get(id)))) {
    neighbours[from].add(to);
    neighbours[to].add(from);
  }
  const terms = neighbours.flatMap((others, stop) => [...others].map((other) => [stop, other, 1]));
  const stride = Math.ceil(ids.length ** 2 / MOST_TERMS);
  for (let pivot = 0; pivot < ids.length; pivot += stride) {
    for (const [stop, hops] of hopsFrom(pivot, neighbours).entries()) {
      if (hops > 1) terms.push([pivot, stop, hops]);
    }
  }

  let seed = 1; // so that it is the same drawing every time
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  };
  const points = ids.map(() => [random(), random()]);
  const boldest = terms.reduce((most, term) => Math.max(most, term[2]), 1) ** 2;
  for (let round = 0; round < ROUNDS; round++) {
    const pace = boldest * (0.01 / boldest) ** (round / (ROUNDS - 1));
    for (let left = Math.max(terms.length, 2000); left > 0 && terms.length; left--) {
      const [first, second, hops] = terms[Math.floor(random() * terms.length)];
      pull(points[first], points[second], hops, Math.min(1, pace / hops ** 2));
    }
  }
  return points;
}

function pull(first, second, wanted, strength) {
  const [across, up] = [first[0] - second[0], first[1] - second[1]];
  const share = (strength * (1 - wanted / (Math.hypot(across, up) || 1))) / 2;
  first[0] -= across * share;
  first[1] -= up * share;
  second[0] += across * share;
  second[1] += up * share;
}

/** Stops that it does not reach are put a little beyond the farthest that it does. */
function hopsFrom(start, neighbours) {
  const hops = neighbours.map(() => -1);
  const queue = [start];
  hops[start] = 0;
  for (const stop of queue) {
    for (const other of neighbours[stop]) {
      if (hops[other] < 0) {
        hops[other] = hops[stop] + 1;
        queue.push(other);
      }
    }
  }
  return hops.map((count) => (count < 0 ? hops[queue.at(-1)] + 2 : count));
}
