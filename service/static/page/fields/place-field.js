// A field that finds stops by name: a combobox, worked by arrow keys, Enter and Escape.

import { get } from "../core/api.js";
import { html, named, show } from "../core/dom.js";
import { badge, lineName } from "../language/format.js";

const PAUSE = 120; // milliseconds after a key
const LINES_SHOWN = 4;

/** What tells a match from its namesakes: its lines, and where those are alike too, its code or id. */
function details(match, matches) {
  const looks = (each) => [each.name, ...each.routes.slice(0, LINES_SHOWN).map(lineName)].join();
  const hasTwin = matches.some((other) => other !== match && looks(other) === looks(match));
  const more = match.routes.length - LINES_SHOWN;
  const notes = [more > 0 && `+${more}`, hasTwin && (match.stopCode ?? match.id)].filter(Boolean).join(" ");
  const badges = match.routes.slice(0, LINES_SHOWN).map((route) => badge(route));
  return html("span", { class: "quiet lines" }, badges, notes && named(notes));
}

export class PlaceField {
  network = null;
  #chosen = null;
  #matches = [];
  #active = -1;
  #timer;
  #input;
  #list;
  #onChoose;

  constructor(holder, label, onChoose = () => {}) {
    this.#onChoose = onChoose;
    this.#list = html("ul", { id: `${holder.id}-matches`, role: "listbox", "aria-label": `Matches for ${label}`, hidden: "" });
    this.#input = html("input", {
      role: "combobox",
      "aria-autocomplete": "list",
      "aria-controls": this.#list.id,
      "aria-expanded": false,
      autocomplete: "off",
      dir: "auto",
      placeholder: "A stop's name",
      oninput: () => this.#typed(),
      onkeydown: (event) => this.#pressed(event),
      onblur: () => this.#offer([]),
    });
    show(holder, html("label", {}, label, this.#input), this.#list).classList.add("place");
  }

  /** What was chosen; or else what was typed, which the service may know as a name. */
  get place() {
    const text = this.#input.value.trim();
    return this.#chosen ?? (text ? { id: text, name: text } : null);
  }

  set place(place) {
    this.#chosen = place;
    this.#input.value = place?.name ?? "";
    this.#offer([]);
  }

  /** Moves to another network, keeping the place if that has it too. */
  follow(network, id = network.byId.has(this.place?.id) && this.place.id) {
    this.network = network;
    this.place = id ? { id, name: network.byId.get(id)?.name ?? id } : null;
  }

  #typed() {
    const text = this.#input.value.trim();
    this.#chosen = null;
    this.#offer([]);
    if (!text || !this.network) return;
    this.#timer = setTimeout(async () => {
      const { matches } = await get(`${this.network.path}/geocode`, { text, n: 7 }).catch(() => ({ matches: [] }));
      if (this.#input.value.trim() === text && !this.#chosen && document.activeElement === this.#input) this.#offer(matches);
    }, PAUSE);
  }

  #pressed(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const count = this.#matches.length;
    if (!count) return;
    if (step) this.#offer(this.#matches, (Math.max(this.#active, step < 0 ? 0 : -1) + step + count) % count);
    else if (event.key === "Enter") this.#choose(this.#matches[Math.max(this.#active, 0)]);
    else if (event.key === "Escape") this.#offer([]);
    else return;
    event.preventDefault();
  }

  #choose({ id, name }) {
    this.place = { id, name };
    this.#onChoose();
  }

  #offer(matches, active = -1) {
    clearTimeout(this.#timer);
    [this.#matches, this.#active] = [matches, active];
    const option = (match, index) => {
      const onmousedown = (event) => {
        event.preventDefault(); // or the field would lose the focus, and the list with it
        this.#choose(match);
      };
      const attributes = { id: `${this.#list.id}-${index}`, role: "option", "aria-selected": index === active, onmousedown };
      return html("li", attributes, named(match.name), details(match, matches));
    };
    show(this.#list, matches.map(option)).hidden = !matches.length;
    this.#input.setAttribute("aria-expanded", matches.length > 0);
    this.#input.setAttribute("aria-activedescendant", active < 0 ? "" : `${this.#list.id}-${active}`);
  }
}
