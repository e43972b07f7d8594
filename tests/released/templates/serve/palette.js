// The rules of a system, to read or to choose from.

import { ask, complaint } from "./api.js";
import { CODE, drawn, fill, make } from "./dom.js";

/** @type {(name: string) => string} */
const letters = (name) => name.toLowerCase().replaceAll(/[^\p{L}\p{N}]/gu, "");

export class Palette {
  #search = make("input", { type: "text", "aria-label": "Find a rule", placeholder: "Find a rule", ...CODE });
  #list = make("div", { class: "wb-cards" });
  #grammar = make("div");
  #offered = make("span", { class: "dv-unseen", role: "status" });
  /** @type {{ name: string, element: HTMLElement }[]} */
  #cards = [];
  /** The cards that the search leaves, best first, and the one that Enter takes. */
  #matches = this.#cards;
  #active = 0;
  #current = "";
  #loads = 0;
  #actions;
  element;

  /** @param {{ choose: (rule: string) => void, leave: () => void }} [actions] Without them the rules are only shown. */
  constructor(actions) {
    this.#actions = actions;
    const grammar = make("details", {}, make("summary", {}, "Grammar"), this.#grammar);
    const body = make("div", { class: "wb-scroll", tabindex: "0", role: "group", "aria-label": "Rule sheet" }, this.#list, grammar);
    const head = make("header", {}, make("h2", {}, "Rules"), this.#search, this.#offered);
    this.element = make("aside", { class: `wb-palette${actions ? " wb-chooses" : ""}`, "aria-label": "Rules" }, head, body);
    this.#search.addEventListener("input", () => this.#filter());
    this.#search.addEventListener("focus", () => this.#offer());
    this.#search.addEventListener("blur", () => this.#offer());
    this.#search.addEventListener("keydown", (event) => this.#press(event));
  }

  /** @param {{ language: string, system: string }} choice */
  async load(choice) {
    const load = ++this.#loads;
    try {
      /** @type {{ cards: import("./api.js").Card[], grammar: string }} */
      const { cards, grammar } = await ask("rules", choice);
      if (load !== this.#loads) return;
      const stuck = { name: "stuck", premises: [], conclusion: "", explanation: "No rule applies here." };
      this.#cards = [...cards, ...(this.#actions ? [stuck] : [])].map((card) => ({ name: card.name, element: this.#card(card) }));
      drawn(this.#grammar, grammar);
      this.#filter();
      this.showCurrent(this.#current);
    } catch (error) {
      fill(this.#list, complaint(error));
    }
  }

  focus() {
    this.#search.focus({ preventScroll: true });
  }

  /** @param {string} rule */
  showCurrent(rule) {
    this.#current = rule;
    for (const { name, element } of this.#cards) element.ariaCurrent = letters(name) === letters(rule) ? "true" : null;
  }

  /** @param {import("./api.js").Card} card */
  #card({ name, premises, conclusion, explanation }) {
    const above = make("span", {}, ...premises.map((premise) => drawn(make("span"), premise)));
    const schema = conclusion && make("span", { class: "wb-schema" }, above, drawn(make("span"), conclusion));
    const parts = [make("strong", {}, name), schema, make("small", {}, explanation)];
    if (!this.#actions) return make("div", { class: "wb-card" }, ...parts);
    const card = make("button", { class: "wb-card", type: "button", tabindex: "-1", title: explanation, value: name }, ...parts);
    card.addEventListener("click", () => this.#choose(name));
    return card;
  }

  #filter() {
    const wanted = letters(this.#search.value);
    /** `app` finds T-App before T-AppRec, and both before T-Wrapper. @type {(name: string) => number} */
    const rank = (name) => {
      const forms = [letters(name), letters(name.replace(/^[^-]*-/, ""))];
      const tests = [...forms.map((form) => form === wanted), forms.some((form) => form.startsWith(wanted))];
      return [...tests, forms[0].includes(wanted)].indexOf(true);
    };
    this.#matches = this.#cards.filter(({ name }) => rank(name) >= 0).toSorted((a, b) => rank(a.name) - rank(b.name));
    this.#active = 0;
    const none = this.#matches.length === 0 && make("p", { class: "wb-muted" }, "No rule has such a name.");
    fill(this.#list, ...this.#matches.map(({ element }) => element), none);
    this.#offer();
  }

  #offer() {
    const active = this.#actions && document.activeElement === this.#search ? this.#matches[this.#active] : undefined;
    for (const card of this.#cards) card.element.classList.toggle("wb-active", card === active);
    this.#offered.textContent = active ? `Enter chooses ${active.name}` : "";
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const active = this.#matches[this.#active];
    if (event.key === "Escape") {
      this.#reset();
      this.#actions?.leave();
    } else if (event.key === "Enter" && active && !event.isComposing) {
      this.#choose(active.name);
    } else if (move && active) {
      this.#active = (this.#active + move + this.#matches.length) % this.#matches.length;
      this.#offer();
      this.#matches[this.#active].element.scrollIntoView({ block: "nearest" });
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {string} name */
  #choose(name) {
    if (!this.#actions) return;
    if (this.#search.value) this.#reset();
    this.#actions.choose(name);
  }

  #reset() {
    this.#search.value = "";
    this.#filter();
  }
}
