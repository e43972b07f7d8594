// The choice of a language and one of its systems.

import { labelled, make, offer } from "./dom.js";

export class Picker {
  #language = make("select", { name: "language" });
  #system = make("select", { name: "system" });
  /** @type {import("./api.js").Language[]} */
  #languages = [];
  fields = [labelled("Language", this.#language), labelled("System", this.#system)];

  /** @param {(isNewLanguage: boolean) => void} changed */
  constructor(changed) {
    this.#language.addEventListener("change", () => {
      this.show(this.#languages, this.#language.value, this.#system.value);
      changed(true);
    });
    this.#system.addEventListener("change", () => changed(false));
  }

  get hasFocus() {
    return this.fields.some((field) => field.contains(document.activeElement));
  }

  get choice() {
    return { language: this.#language.value, system: this.#system.value };
  }

  /** @type {(languages: import("./api.js").Language[], language: string | null, system: string | null) => void} */
  show(languages, language, system) {
    this.#languages = languages;
    offer(this.#language, languages.map(({ name }) => [name, name]), language);
    const { systems, title } = languages[this.#language.selectedIndex];
    this.#language.title = title;
    offer(this.#system, systems.map((each) => [each.name, each.title ? `${each.name}: ${each.title}` : each.name]), system);
  }
}
