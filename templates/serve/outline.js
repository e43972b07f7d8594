// An answer as text: writing a draft out, and the editor with a mark beside each line.

import { CODE, make, underlined } from "./dom.js";

/** @type {Record<string, string>} */
export const SIGNS = { right: "✓", wrong: "✗", open: "?", undecided: "~" };

/** Past this column, rule names are not lined up. */
const RULE_COLUMN = 64;

/**
 * The text of a draft, and for each row its line and the offset of its judgment. A pending row has line 0.
 * @param {import("./api.js").Draft} draft
 */
export function write({ definitions, rows }) {
  let [text, line] = ["", 1];
  /** @param {string} more */
  const add = (more) => {
    text += `${more}\n`;
    line += more.split("\n").length;
  };
  for (const [name, body] of definitions) add(`def ${name} = ${body}`);
  const starts = rows.map(({ depth, judgment }) => "  ".repeat(depth) + (judgment.trim() || "?"));
  const column = Math.max(0, ...starts.map((start) => start.length).filter((length) => length <= RULE_COLUMN));
  const places = rows.map(({ depth, judgment, rule, comments, isPending }, index) => {
    for (const comment of comments) add("  ".repeat(depth) + comment);
    if (isPending) return { line: 0, offset: 0 };
    const place = { line, offset: text.length + 2 * depth - (judgment.length - judgment.trimStart().length) };
    add(rule ? `${starts[index].padEnd(column)}   by ${rule}` : starts[index]);
    return place;
  });
  return { text, places };
}

/** A field over a copy of its text, which gives it its size and its underlines.
 * @type {(attributes: Record<string, string>) => { box: HTMLElement, copy: HTMLElement, field: HTMLTextAreaElement }} */
export function overlay(attributes) {
  const [copy, field] = [make("span", { "aria-hidden": "true" }), make("textarea", { rows: "1", ...CODE, ...attributes })];
  return { box: make("div", { class: "wb-overlay" }, copy, field), copy, field };
}

export class TextEditor {
  #lines;
  #field;
  element;

  /** @type {number[]} The offset of each line. */
  #starts = [];

  /**
   * @param {string} label
   * @param {(text: string) => void} changed
   */
  constructor(label, changed) {
    const { box, copy, field } = overlay({ "aria-label": label });
    this.#lines = copy;
    this.#field = field;
    this.element = make("div", { class: "wb-text" }, box);
    field.addEventListener("input", () => {
      this.showMarks([], []);
      changed(field.value);
    });
    field.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      const line = field.value.slice(0, field.selectionStart).split("\n").at(-1) ?? "";
      // Unlike setting the value, this leaves the browser's own undo working.
      document.execCommand("insertText", false, `\n${line.match(/^[ \t]*/)?.[0]}`);
    });
  }

  get text() {
    return this.#field.value;
  }

  set text(text) {
    if (text === this.text) return;
    // The caret goes to the end of what has changed.
    const old = this.text;
    let same = 0;
    while (same < text.length && old.at(-1 - same) === text.at(-1 - same)) same++;
    this.#field.value = text;
    this.#field.setSelectionRange(text.length - same, text.length - same);
    this.showMarks([], []);
  }

  /** The line of the caret, from 1. */
  get line() {
    return this.#starts.findLastIndex((start) => start <= this.#field.selectionStart) + 1;
  }

  /** @param {number[] | null} [range] */
  focus(range) {
    this.#field.focus();
    if (range) this.#field.setSelectionRange(range[0], range[1]);
  }

  /** @type {(marks: { line: number, verdict: string }[], ranges: number[][]) => void} */
  showMarks(marks, ranges) {
    /** @type {Map<number, string>} */
    const verdicts = new Map();
    for (const { line, verdict } of marks) if (verdicts.get(line) !== "wrong") verdicts.set(line, verdict);
    let next = 0;
    this.#starts = [];
    const lines = this.text.split("\n").map((text, index) => {
      const [start, verdict] = [next, verdicts.get(index + 1) ?? ""];
      this.#starts.push(start);
      next += text.length + 1;
      const range = ranges.find(([from]) => start <= from && from < next)?.map((offset) => offset - start);
      const attributes = { class: "wb-line", "data-verdict": verdict, "data-sign": SIGNS[verdict] ?? "" };
      return make("span", attributes, ...underlined(text, range));
    });
    this.#lines.replaceChildren();
    for (const line of lines) this.#lines.append(line);
  }
}
