// Practise: a goal, one's own or a generated one, to derive step by step.

import { ask, complaint, latest } from "./api.js";
import { Builder } from "./builder.js";
import { CODE, button, fill, labelled, make, offer } from "./dom.js";
import { keep, recall, setAddress } from "./memory.js";
import { Picker } from "./picker.js";

const SIZES = [["small", "Small"], ["medium", "Medium"], ["large", "Large"]];

export class Practise {
  title = "Practise";
  #picker = new Picker(() => this.#set("", true));
  #size = offer(make("select", { name: "size" }), SIZES);
  #goal = make("input", { type: "text", name: "goal", ...CODE });
  #trouble = make("div", { role: "alert" });
  /** @type {unknown[]} Where the work on the current goal is kept. */
  #key = [];
  #builder = new Builder({ changed: (text) => keep(this.#key, text) });
  /** The goal to open next. An empty one is generated. */
  #wanted = { goal: "", isByHand: false };
  element = make("div", { class: "wb-split" });
  #open = latest(this.element, (isStale) => this.#load(isStale));

  constructor() {
    const choices = [...this.#picker.fields, labelled("Size", this.#size), button("New problem", () => this.#set("", true))];
    const own = make("form", { class: "wb-tools wb-goal" }, labelled("Goal", this.#goal), make("button", {}, "Set goal"));
    own.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#set(this.#goal.value, true);
    });
    const work = make("div", { class: "wb-work" }, make("div", { class: "wb-tools" }, ...choices), own, this.#trouble, this.#builder.element);
    fill(this.element, work, this.#builder.palette.element);
    this.#builder.element.hidden = true;
  }

  /** @param {import("./api.js").Session} session @param {URLSearchParams} state */
  show(session, state) {
    this.#picker.show(session.languages, state.get("language"), state.get("system"));
    return this.#set(state.get("goal") ?? "", false);
  }

  /** @param {string} goal @param {boolean} isByHand */
  #set(goal, isByHand) {
    this.#wanted = { goal: goal.trim(), isByHand };
    return this.#open();
  }

  /** @param {() => boolean} isStale */
  async #load(isStale) {
    const [choice, wanted] = [this.#picker.choice, this.#wanted];
    const rules = this.#builder.palette.load(choice);
    try {
      const request = { ...choice, goal: wanted.goal || null, seed: String(Math.random()), size: this.#size.value };
      /** @type {{ goal: string, blank: string }} */
      const { goal, blank } = await ask("problem", request);
      if (isStale()) return;
      fill(this.#trouble);
      this.#goal.value = goal;
      this.#key = ["practise", choice.language, choice.system, goal];
      if (this.element.isConnected) setAddress({ mode: "practise", ...choice, goal }, wanted.isByHand);
      this.#builder.element.hidden = false;
      const work = { task: { ...choice, goal }, text: recall(this.#key) ?? blank, blank, hasSteps: true, hasHints: true };
      await Promise.all([rules, this.#builder.open(work)]);
      if (wanted.isByHand && !this.#picker.hasFocus) this.#builder.focus();
    } catch (error) {
      this.#goal.value = wanted.goal;
      this.#builder.element.hidden = true;
      fill(this.#trouble, complaint(error));
    }
  }
}
