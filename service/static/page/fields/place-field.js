// A field that finds stops, addresses and points: a combobox, worked by arrow keys, Enter and Escape.

import { get } from "../core/api.js";
import { html, named, show } from "../core/dom.js";
import { badge, lineName } from "../core/lines.js";
import { asPoint, fromId, fromMatch, fromPoint, myLocation, nameOfPoint, nearest } from "../core/places.js";
import { language, number, t } from "../language/words.js";

const PAUSE = 120; // milliseconds after a key
const LINES_SHOWN = 4;
const KINDS = { ADDRESS: t("Address"), STREET: t("Street"), PLACE: t("Place") };

/** What tells a match from its namesakes: its lines or its locality, and failing those its street, code or id. */
async function details(match, matches, network) {
  if (match.type in KINDS)
    return named([match.near, match.locality].filter(Boolean).join(language.comma) || KINDS[match.type]);
  const looks = (each) => [each.name, ...each.routes.slice(0, LINES_SHOWN).map(lineName)].join();
  const hasTwin = matches.some((other) => other !== match && !(other.type in KINDS) && looks(other) === looks(match));
  const street = hasTwin && network.hasMap && (await nearest(network, [match.lat, match.lon], { type: "STREET" }));
  const more = match.routes.length - LINES_SHOWN;
  const notes = [more > 0 && `+${number(more)}`, hasTwin && (street?.name ?? match.stopCode ?? match.id)]
    .filter(Boolean)
    .join(" ");
  return [match.routes.slice(0, LINES_SHOWN).map((route) => badge(route)), notes && named(notes)];
}

export class PlaceField {
  network = null;
  #chosen = null;
  #options = []; // each has a `name`, maybe `details`, and a function that gives its `place`
  #active = -1;
  #timer;
  #input;
  #list;
  #note = html("p", { class: "no-match", "aria-live": "polite" });
  #onChoose;
  #stopsOnly;

  constructor(holder, label, onChoose = () => {}, { stopsOnly = false } = {}) {
    this.#onChoose = onChoose;
    this.#stopsOnly = stopsOnly;
    this.#list = html("ul", {
      id: `${holder.id}-matches`,
      role: "listbox",
      "aria-label": t("Matches for {field}", { field: label }),
      hidden: "",
    });
    this.#input = html("input", {
      role: "combobox",
      "aria-autocomplete": "list",
      "aria-controls": this.#list.id,
      "aria-expanded": false,
      autocomplete: "off",
      enterkeyhint: "search",
      oninput: () => this.#typed(),
      onclick: () => this.#input.value || this.#typed(),
      onkeydown: (event) => this.#pressed(event),
      onblur: () => this.#offer([]),
    });
    show(holder, html("label", {}, html("span", {}, label), this.#input), this.#list, this.#note).classList.add(
      "place",
    );
  }

  /** What was chosen; or else what was typed, which the service may know as a name. */
  get place() {
    const text = this.#text;
    return this.#chosen ?? (text ? { id: text, name: text, at: asPoint(text) } : null);
  }

  set place(place) {
    this.#chosen = place;
    this.#write(place?.name ?? "");
    this.#offer([]);
  }

  /** Moves to another network, with the place of this id. */
  follow(network, id = network.byId.has(this.place?.id) && this.place.id) {
    const isSame = network === this.network && id === this.#chosen?.id;
    this.network = network;
    this.#input.placeholder =
      network.hasMap && !this.#stopsOnly ? t("A stop, an address or a place") : t("A stop's name");
    if (!isSame) this.place = id ? fromId(network, id) : null;
  }

  /** Takes the name and the position that an answer gave to a place of which only the id was known. */
  learn({ name, lat, lon }) {
    if (!this.#chosen?.isProvisional || asPoint(this.#chosen.id)) return;
    this.place = { ...this.#chosen, name, at: this.#chosen.at ?? [lat, lon], isProvisional: false };
  }

  /** Likewise for a point, which is called after what is near it. */
  async namePoint() {
    const place = this.#chosen;
    if (!place?.isProvisional || place.isStop || !asPoint(place.id)) return;
    const name = await nameOfPoint(this.network, place.at);
    if (place === this.#chosen) this.place = { ...place, name: name || place.name, isProvisional: false };
  }

  get #text() {
    return this.#input.value.trim();
  }

  #write(text) {
    this.#input.value = text;
    this.#fitDirection();
  }

  /** An empty field with dir=auto would put its placeholder on the left in any language. */
  #fitDirection() {
    this.#input.dir = this.#input.value ? "auto" : language.direction;
  }

  #typed() {
    this.#chosen = null;
    this.#fitDirection();
    this.#offer([]);
    if (this.#text) this.#timer = setTimeout(() => this.#search(), PAUSE);
    else if (this.network?.bbox && !this.#stopsOnly && isSecureContext)
      this.#offer([{ name: t("My location"), place: myLocation }]);
  }

  /** Resolves to whether its options are now on show. */
  async #search() {
    const text = this.#text;
    if (!this.network) return false;
    const isWanted = () => this.#text === text && !this.#chosen && document.activeElement === this.#input;
    try {
      const options = await this.#optionsFor(text);
      if (!isWanted()) return false;
      this.#offer(options, this.#active);
      if (!options.length) show(this.#note, t("No match for “{text}”.", { text: named(text) }));
      return options.length > 0;
    } catch (error) {
      if (isWanted()) show(this.#note, error.message);
      return false;
    }
  }

  async #optionsFor(text) {
    const point = this.network.bbox && !this.#stopsOnly && asPoint(text);
    if (point) return [{ name: text, details: t("A point on the map"), place: () => fromPoint(point, text) }];
    const query = { text, n: 7, language: language.code, type: this.#stopsOnly && "STOP,STATION" };
    const { matches } = await get(`${this.network.path}/geocode`, query);
    const option = async (match) => ({
      name: match.name,
      details: await details(match, matches, this.network),
      place: () => fromMatch(match),
    });
    return Promise.all(matches.map(option));
  }

  async #pressed(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const count = this.#options.length;
    if (step && count) {
      event.preventDefault();
      const from = this.#active < 0 && step < 0 ? 0 : this.#active;
      this.#offer(this.#options, (from + step + count) % count);
    } else if (step && !this.#chosen) {
      this.#typed();
    } else if (event.key === "Escape") {
      this.#offer([]);
    } else if (event.key === "Enter" && (count || (this.#text && !this.#chosen))) {
      event.preventDefault();
      clearTimeout(this.#timer);
      if (count || (await this.#search())) this.#choose(this.#options[Math.max(this.#active, 0)]);
    }
  }

  async #choose(option) {
    this.#offer([]);
    try {
      this.place = await option.place();
    } catch (error) {
      show(this.#note, error.message);
      return;
    }
    this.#onChoose();
  }

  #offer(options, active = -1) {
    clearTimeout(this.#timer);
    this.#options = options;
    this.#active = active;
    const item = (option, index) => {
      const onmousedown = (event) => {
        event.preventDefault(); // or the field would lose the focus, and the list with it
        this.#choose(option);
      };
      const attributes = {
        id: `${this.#list.id}-${index}`,
        role: "option",
        "aria-selected": index === active,
        onmousedown,
      };
      return html("li", attributes, named(option.name), html("span", { class: "quiet lines" }, option.details));
    };
    show(this.#note);
    show(this.#list, options.map(item)).hidden = !options.length;
    this.#input.setAttribute("aria-expanded", options.length > 0);
    this.#input.setAttribute("aria-activedescendant", active < 0 ? "" : `${this.#list.id}-${active}`);
  }
}
