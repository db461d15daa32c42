// What the service does with a sketch.

import { download, get, post } from "../core/api.js";

const LONGEST_ADDRESS = 3500; // longer edits are posted, which needs the token
const EVERY = 500; // milliseconds between looks at a job
const MOST_LOOKS = 60;

const fits = (edits) => encodeURIComponent(JSON.stringify(edits)).length < LONGEST_ADDRESS;
const pause = () => new Promise((resolve) => setTimeout(resolve, EVERY));
let inHand = Promise.resolve();

/** One at a time, since the service would go on with one that the page has given up on. */
export function judge(network, edits, signal) {
  const path = `${network.path}/sketch`;
  const judged = inHand.then(async () => {
    signal.throwIfAborted();
    const answer = await (fits(edits) ? get(path, { edits: JSON.stringify(edits) }) : post(path, { edits }));
    signal.throwIfAborted();
    return { ...answer, hasChanges: Object.keys(edits).length > 0 };
  });
  inHand = judged.catch(() => null);
  return judged;
}

export function downloadFeed(network, edits) {
  const options = fits(edits) ? { query: { edits: JSON.stringify(edits) } } : { body: { edits } };
  return download(`${network.path}/gtfs.zip`, `${network.name}-sketch.zip`, options);
}

/** The service lists a new network a moment after it is stored. */
export async function listing(catalogue, name) {
  for (let look = 0; look < MOST_LOOKS; look++) {
    if ((await catalogue()).some((network) => network.name === name)) return;
    await pause();
  }
}

export async function saveAsScenario(network, edits, name) {
  let job = await post("jobs/sketches", { name, base: network.name, edits });
  while (job.state === "queued" || job.state === "running") {
    await pause();
    job = await get(`jobs/${job.id}`);
  }
  if (job.state !== "done") throw new Error(job.outcome ?? job.state);
}
