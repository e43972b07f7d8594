// A short answer as a form. It is a view of lines such as `answer: 42` or `3: Int`, and changes nothing else in the text.

import { CODE, fill, labelled, make } from "./dom.js";
import { SIGNS } from "./outline.js";

/** The lines of a text that are not blank or comments. One that is no `label: value` has no label.
 * @type {(text: string) => { index: number, label?: string, value?: string }[]} */
const slots = (text) =>
  text.split("\n").flatMap((line, index) => {
    const [, label, value] = line.match(/^(\w+): ?(.*)$/) ?? [];
    return line.trim() === "" || line.startsWith("//") ? [] : [{ index, label, value }];
  });

/** Whether a text has the labels of the blank answer, and nothing that a form would hide.
 * @type {(text: string, blank: string) => boolean} */
export function isForm(text, blank) {
  const [own, wanted] = [slots(text), slots(blank)];
  return wanted.length > 0 && own.length === wanted.length && own.every(({ label }, at) => label && label === wanted[at].label);
}

export class FormEditor {
  #text = "";
  #labels = "";
  /** @type {{ field: HTMLInputElement, sign: HTMLElement }[]} */
  #rows = [];
  #changed;
  element = make("div", { class: "wb-tools wb-form" });

  /** @param {(text: string) => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  /** @param {string} text It must be a form. */
  show(text) {
    this.#text = text;
    const all = slots(text);
    const labels = all.map(({ label }) => label).join();
    if (labels !== this.#labels) {
      this.#labels = labels;
      this.#rows = all.map((_, at) => this.#row(at));
      const name = (/** @type {string} */ label) => (Number(label) ? `Hole ${label}` : label[0].toUpperCase() + label.slice(1));
      fill(this.element, ...this.#rows.map(({ field, sign }, at) => make("div", {}, labelled(name(all[at].label ?? ""), field), sign)));
    }
    all.forEach(({ value = "" }, at) => this.#rows[at].field.value !== value && (this.#rows[at].field.value = value));
  }

  /** @param {number[]} wrongLines @param {boolean} isRight */
  showMarks(wrongLines, isRight) {
    slots(this.#text).forEach(({ index }, at) => {
      const { field, sign } = this.#rows[at];
      const isWrong = wrongLines.includes(index + 1);
      field.ariaInvalid = String(isWrong);
      sign.dataset.verdict = isWrong ? "wrong" : isRight ? "right" : "";
      sign.textContent = SIGNS[sign.dataset.verdict] ?? "";
    });
  }

  /** What the field of a line is called, and the way to it. @param {number} line */
  place(line) {
    const { field } = this.#rows[Math.max(0, slots(this.#text).findLastIndex(({ index }) => index < line))];
    return { name: field.previousElementSibling?.textContent ?? "", visit: () => field.focus() };
  }

  /** @param {number} at */
  #row(at) {
    const field = make("input", { type: "text", ...CODE });
    field.addEventListener("input", () => {
      const { index, label } = slots(this.#text)[at];
      this.#changed(this.#text.split("\n").with(index, `${label}: ${field.value}`).join("\n"));
    });
    field.addEventListener("keydown", (event) => event.key === "Enter" && this.#rows[at + 1]?.field.focus());
    return { field, sign: make("span", { class: "wb-sign", "aria-hidden": "true" }) };
  }
}
