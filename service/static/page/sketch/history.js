// A network's sketch, with every state that Undo can return to. It lasts as long as the tab.

const EMPTY = { changes: [], drawn: [] };
const MOST_STATES = 200;

/** A state has the `changes`, and the ids of the stops `drawn` for the next one. */
export class SketchHistory {
  #key;
  #states;

  constructor(network) {
    this.#key = `masir-sketch-${network.name}`;
    this.#states = JSON.parse(sessionStorage.getItem(this.#key)) ?? [EMPTY];
  }

  get now() {
    return this.#states.at(-1);
  }

  get canUndo() {
    return this.#states.length > 1;
  }

  change(parts) {
    this.#keep([...this.#states, { ...this.now, ...parts }].slice(-MOST_STATES));
  }

  undo() {
    if (this.canUndo) this.#keep(this.#states.slice(0, -1));
  }

  #keep(states) {
    this.#states = states;
    sessionStorage.setItem(this.#key, JSON.stringify(states));
  }
}
