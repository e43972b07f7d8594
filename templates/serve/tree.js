// A draft as a tree of fields: drawn as on the blackboard while that fits, and otherwise indented.

import { button, fill, make, underlined } from "./dom.js";
import { SIGNS, overlay } from "./outline.js";

/**
 * @typedef {import("./api.js").Draft} Draft
 * @typedef {{ select: (row: number) => void, type: (row: number, text: string) => void,
 *   commit: (row: number, advances: boolean) => void, askRule: () => void, clear: () => void }} Actions
 */

/** @type {Record<string, string>} */
const VERDICTS = { right: "right", wrong: "not right", open: "open", undecided: "undecided" };

class Step {
  #copy;
  #sign = make("span", { class: "wb-sign", role: "img" });
  field;
  rule;
  label;
  premises = make("ul");
  element;

  /** @param {number} index @param {Actions} actions */
  constructor(index, actions) {
    const { box, copy, field } = overlay({ "aria-label": `Step ${index + 1}`, "aria-describedby": `wb-sign-${index}` });
    this.#copy = copy;
    this.field = field;
    this.#sign.id = `wb-sign-${index}`;
    // A tap must not bring up a tablet's keyboard over the rules.
    this.rule = button("", (event) => (/** @type {PointerEvent} */ (event).pointerType === "touch" ? actions.select(index) : actions.askRule()));
    this.label = make("span", { class: "wb-by", "data-number": String(index + 1) }, this.rule, this.#sign);
    const own = make("div", { class: "wb-own" }, box, this.label);
    this.element = make("li", { class: "wb-step" }, own, this.premises);
    own.addEventListener("focusin", () => actions.select(index));
    this.rule.addEventListener("pointerdown", () => actions.select(index));
    field.addEventListener("input", () => {
      if (field.value.includes("\n")) field.value = field.value.replaceAll(/\s*\n\s*/g, " ");
      this.underline(null);
      actions.type(index, field.value);
    });
    field.addEventListener("change", () => actions.commit(index, false));
    field.addEventListener("click", () => {
      const gap = [field.selectionStart, field.selectionStart - 1].find((at) => field.value[at] === "?");
      if (gap !== undefined && field.selectionStart === field.selectionEnd) field.setSelectionRange(gap, gap + 1);
    });
    field.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      actions.commit(index, true);
    });
    this.rule.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key === "Delete" || event.key === "Backspace") actions.clear();
      // The letter itself lands in the search field, which has the focus by then.
      else if (/^[\p{L}\p{N}]$/u.test(event.key)) actions.askRule();
    });
  }

  /** @param {import("./api.js").Row} row @param {number} index @param {boolean} isTrace */
  show({ judgment, rule, isPending }, index, isTrace) {
    if (this.field.value !== judgment) {
      this.field.value = judgment;
      this.underline(null);
    }
    const isOpen = rule === "?" || (isTrace && !rule);
    this.rule.textContent = isOpen ? "rule" : rule;
    this.rule.ariaLabel = isOpen ? `Choose a rule for step ${index + 1}` : `${rule}, the rule of step ${index + 1}`;
    this.rule.hidden = isTrace ? index === 0 || judgment === "stuck" : !rule;
    this.element.classList.toggle("wb-unruled", isOpen);
    this.element.classList.toggle("wb-condition", !isTrace && !rule);
    this.element.classList.toggle("wb-pending", isPending);
  }

  /** @param {string} verdict */
  mark(verdict) {
    this.element.dataset.verdict = verdict;
    this.#sign.textContent = SIGNS[verdict] ?? "";
    this.#sign.ariaLabel = VERDICTS[verdict] ?? "not marked";
    this.field.ariaInvalid = String(verdict === "wrong");
  }

  /** @param {number[] | null | undefined} range */
  underline(range) {
    fill(this.#copy, ...underlined(this.field.value, range));
  }
}

export class TreeEditor {
  /** @type {Step[]} They are used again, so that a field keeps its caret. */
  #steps = [];
  #shape = "";
  #roots = make("ul");
  #actions;
  #isTrace = false;
  element = make("div", { class: "wb-tree", role: "group", "aria-label": "The derivation" }, this.#roots);

  /** @param {Actions} actions */
  constructor(actions) {
    this.#actions = actions;
    let width = 0;
    new ResizeObserver(() => {
      if (width === this.element.clientWidth) return;
      width = this.element.clientWidth;
      requestAnimationFrame(() => this.#fit());
    }).observe(this.element);
    this.element.addEventListener("keydown", (event) => this.#walk(event));
  }

  /** @param {Draft} draft */
  show({ rows, isTrace }) {
    this.#isTrace = isTrace;
    this.#steps = rows.map((_, index) => this.#steps[index] ?? new Step(index, this.#actions));
    rows.forEach((row, index) => this.#steps[index].show(row, index, isTrace));
    const shape = rows.map(({ depth }) => depth).join();
    if (shape !== this.#shape) {
      this.#shape = shape;
      const lists = [this.#roots];
      /** @type {Map<HTMLElement, HTMLElement[]>} */
      const members = new Map([this.#roots, ...this.#steps.map((step) => step.premises)].map((list) => [list, []]));
      rows.forEach(({ depth }, index) => {
        members.get(lists[depth])?.push(this.#steps[index].element);
        lists[depth + 1] = this.#steps[index].premises;
      });
      // What is in its place already is left there, since moving an element takes the focus from it.
      for (const [list, items] of members) {
        const same = items.findIndex((item, at) => list.children[at] !== item);
        const kept = same < 0 ? items.length : same;
        while (list.children.length > kept) list.lastElementChild?.remove();
        list.append(...items.slice(kept));
      }
    }
    this.#fit();
  }

  /** @param {{ verdict: string, range?: number[] | null }[]} marks One for each row. */
  showMarks(marks) {
    marks.forEach(({ verdict, range }, index) => {
      this.#steps[index].mark(verdict);
      this.#steps[index].underline(range);
    });
  }

  /** Tab stops at the selected step alone, and the arrow keys go to the others. @param {number} row */
  select(row) {
    this.#steps.forEach((step, index) => {
      step.element.classList.toggle("wb-selected", index === row);
      step.field.tabIndex = step.rule.tabIndex = index === row ? 0 : -1;
    });
  }

  /** @param {import("./api.js").Place} place */
  focus({ row, part }) {
    const { field, rule } = this.#steps[row];
    if (part === "rule" && !rule.hidden) return rule.focus();
    const gap = field.value.indexOf("?");
    if (gap >= 0) field.setSelectionRange(gap, gap + 1);
    else if (field !== document.activeElement) field.setSelectionRange(field.value.length, field.value.length);
    field.focus();
  }

  #fit() {
    const { element } = this;
    const overflows = () => element.scrollWidth > element.clientWidth;
    element.dataset.layout = this.#isTrace ? "trace" : "drawn";
    element.classList.remove("wb-small");
    if (this.#isTrace) return;
    // The rule names along the right edge of a subtree share one column.
    const widths = new Map(this.#steps.map((step) => [/** @type {Element | null} */ (step.element), step.label.offsetWidth]));
    for (const step of this.#steps.toReversed()) {
      const width = Math.max(...[step.element, step.premises.lastElementChild].map((each) => widths.get(each) ?? 0));
      widths.set(step.element, width);
      step.element.style.setProperty("--wb-overhang", `${width + 2}px`);
    }
    element.classList.toggle("wb-small", overflows());
    if (overflows()) element.dataset.layout = "indented";
  }

  /** @param {KeyboardEvent} event */
  #walk(event) {
    const down = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!down || event.shiftKey || event.altKey || event.isComposing) return;
    event.preventDefault();
    const from = this.#steps.findIndex((step) => step.field === event.target || step.rule === event.target);
    const row = from + (this.element.dataset.layout === "drawn" ? -down : down);
    if (this.#steps[row]) this.focus({ row, part: event.target instanceof HTMLButtonElement ? "rule" : "judgment" });
  }
}
