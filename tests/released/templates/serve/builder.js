// The editor of one answer, as a tree, a form or text, with its marks, hints and history.
// The text is what is kept and marked. The draft is the same answer as rows, if it can be read as some.

import { ask, complaint, latest } from "./api.js";
import { button, fill, make, say, toggles } from "./dom.js";
import { faultItem, hintItem } from "./faults.js";
import { FormEditor, isForm } from "./form.js";
import { TextEditor, write } from "./outline.js";
import { Palette } from "./palette.js";
import { TreeEditor } from "./tree.js";

/**
 * @typedef {import("./api.js").Draft} Draft
 * @typedef {import("./api.js").Marked} Marked
 * @typedef {{ text: string, draft: Draft | null, row: number }} State
 * @typedef {{ task: import("./api.js").Task, text: string, blank: string, hasSteps: boolean, hasHints: boolean }} Work
 */

const MOST_UNDOS = 500;
const MOST_FAULTS = 20;
const TRACE_KEYS = "Change the last line into the next state, and press Enter. You may name the rule of each step.";
const TREE_KEYS = "Type a rule's name, or click it. Enter goes to what is left to do, and ↑ ↓ to the other steps.";

export class Builder {
  /** @type {Work} */
  #work = { task: { exercise: "" }, text: "", blank: "", hasSteps: false, hasHints: false };
  /** @type {State} It is replaced and never changed, so that the history can hold it. */
  #state = { text: "", draft: null, row: 0 };
  /** @type {State[]} */
  #past = [];
  /** @type {State[]} */
  #future = [];
  /** The field that is being typed in. Its keys are undone together. */
  #typing = "";
  #prefersText = false;
  /** The text could not be read as rows. It stays on show until the student asks for the tree again. */
  #lacksRows = false;
  /** @type {Marked | null} */
  #marked = null;
  /** How many hints the selected step has had since the last change. */
  #hintsGiven = 0;
  #edits = Promise.resolve();
  #listener;

  palette = new Palette({
    choose: (rule) => this.#edit(this.#row(), { rule }, true),
    leave: () => this.#focus("rule"),
  });
  #tree = new TreeEditor({
    select: (row) => this.#select(row),
    type: (row, judgment) => this.#type(row, judgment),
    commit: (row, advances) => this.#commit(row, advances),
    askRule: () => this.palette.focus(),
    clear: () => this.#edit(this.#row(), "clear", true),
  });
  #text = new TextEditor("The answer as text", (text) => this.#change({ text, draft: null, row: 0 }, "text"));
  #form = new FormEditor((text) => this.#change({ text, draft: null, row: 0 }, "form"));
  #views = toggles("View", [["tree", "Tree"], ["text", "Text"]], (view) => this.#view(view === "text"));
  #undo = button("Undo", () => this.#travel(this.#past, this.#future), { "aria-keyshortcuts": "Control+Z" });
  #redo = button("Redo", () => this.#travel(this.#future, this.#past), { "aria-keyshortcuts": "Control+Shift+Z" });
  #clear = button("Clear step", () => this.#edit(this.#row(), "clear", true));
  #add = button("Add premise", () => this.#edit(this.#row(), "add", true));
  #hint = button("Hint", () => this.#giveHint(), { "aria-keyshortcuts": "F2", title: "A hint for the selected step (F2)" });
  #summary = make("p", { class: "wb-summary", role: "status" });
  #faults = make("ul", { class: "wb-messages" });
  #hints = make("ul", { class: "wb-messages", "aria-live": "polite" });
  #trouble = make("div", { role: "alert" });
  #keys = make("p", { class: "wb-keys" });
  #board = make("div", { class: "wb-board" }, this.#tree.element, this.#form.element, this.#text.element);
  #results = make("div", {}, this.#summary, this.#trouble, this.#faults, this.#hints);
  #restart = button("Start again", () => this.replace(this.#work.blank));
  #tools = [this.#views.element, this.#undo, this.#redo, this.#add, this.#clear, this.#restart, this.#hint];
  element = make("div", { class: "wb-builder" }, make("div", { class: "wb-tools" }, ...this.#tools), this.#board, this.#results, this.#keys);
  #mark = latest(this.#results, (isStale) => this.#askMarks(isStale));

  /** @param {{ changed: (text: string) => void, marked?: (marked: Marked) => void }} listener */
  constructor(listener) {
    this.#listener = listener;
    this.element.addEventListener("keydown", (event) => {
      const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
      if (key === "z" && !event.shiftKey) this.#travel(this.#past, this.#future);
      else if (key === "z" || key === "y") this.#travel(this.#future, this.#past);
      else if (event.key === "F2" && this.#work.hasHints) this.#giveHint();
      else return;
      event.preventDefault();
    });
  }

  /** @param {Work} work */
  async open(work) {
    const isSame = JSON.stringify(work.task) === JSON.stringify(this.#work.task) && work.text === this.#state.text;
    this.#work = work;
    if (!isSame) {
      [this.#past, this.#future, this.#typing, this.#marked] = [[], [], "", null];
      this.#lacksRows = false;
      this.#state = { text: work.text, draft: null, row: 0 };
      this.#forgetHints();
      this.#show();
      this.#showMarks();
    }
    this.#show();
    await this.#mark();
  }

  /** Puts another text in place of the answer. It can be undone. @param {string} text */
  replace(text) {
    this.#lacksRows = false;
    if (text !== this.#state.text) this.#change({ text, draft: null, row: 0 });
  }

  focus() {
    this.#focus(this.#state.draft?.rows[this.#state.row].rule === "?" ? "rule" : "judgment");
  }

  get #showsText() {
    return this.#prefersText || this.#lacksRows || !this.#work.hasSteps;
  }

  /** The selected row, which in the text is the one with the caret. */
  #row() {
    const lines = this.#showsText && this.#marked?.marks.map(({ line }) => line);
    return lines ? Math.max(0, lines.findLastIndex((line) => line <= this.#text.line)) : this.#state.row;
  }

  /** @param {"rule" | "judgment"} part */
  #focus(part) {
    if (this.#showsText) this.#text.focus();
    else if (this.#state.draft) this.#tree.focus({ row: this.#state.row, part });
  }

  /** @param {boolean} prefersText */
  #view(prefersText) {
    this.#prefersText = prefersText;
    this.#lacksRows = false;
    this.#show();
    this.#mark();
  }

  /** @param {number} row */
  #select(row) {
    if (row === this.#state.row) return;
    this.#state = { ...this.#state, row };
    this.#forgetHints();
    this.#showSelection();
  }

  /** @param {number} row @param {string} judgment */
  #type(row, judgment) {
    const { draft } = this.#state;
    if (!draft) return;
    const rows = draft.rows.with(row, { ...draft.rows[row], judgment, isPending: false });
    this.#change({ text: write({ ...draft, rows }).text, draft: { ...draft, rows }, row }, `row ${row}`);
  }

  /** Tells the server what the judgment was, so that what was copied from it can follow.
   * @param {number} row @param {boolean} advances */
  #commit(row, advances) {
    const before = this.#typing === `row ${row}` ? this.#past.at(-1) : advances && this.#state;
    if (before && before.draft) this.#edit(row, { commit: before.draft.rows[row].judgment }, advances);
  }

  /** @param {State} state */
  #change(state, typing = "") {
    if (!typing || typing !== this.#typing) this.#past = [...this.#past.slice(-MOST_UNDOS), this.#state];
    [this.#future, this.#typing] = [[], typing];
    this.#enter(state);
  }

  /** @param {State[]} from @param {State[]} to */
  #travel(from, to) {
    const state = from.pop();
    if (!state) return;
    const wasInside = this.#board.contains(document.activeElement);
    to.push(this.#state);
    this.#typing = "";
    this.#enter(state);
    if (wasInside && !this.#showsText) this.focus();
  }

  /** @param {State} state */
  #enter(state) {
    this.#state = state;
    this.#forgetHints();
    this.#listener.changed(state.text);
    this.#show();
    this.#mark();
  }

  /**
   * Has the server change the draft. Edits wait for each other, since each starts from what the last one left.
   * @param {number} row @param {import("./api.js").Action} action @param {boolean} advances
   */
  #edit(row, action, advances) {
    const work = this.#work;
    const run = async () => {
      const { draft } = this.#state;
      if (!draft?.rows[row] || work !== this.#work) return;
      /** @type {{ draft: Draft, next: import("./api.js").Place | null }} */
      const edited = await ask("edit", { task: work.task, draft, row, action });
      if (work !== this.#work || draft !== this.#state.draft) return;
      /** @type {import("./api.js").Place | null} */
      const next = advances ? (edited.next ?? { row, part: "judgment" }) : null;
      const selected = Math.min(next?.row ?? this.#state.row, edited.draft.rows.length - 1);
      if (JSON.stringify(edited.draft) !== JSON.stringify(draft)) {
        // What follows from a judgment is undone with the keys that typed it.
        const typing = typeof action === "object" && "commit" in action ? this.#typing : "";
        this.#change({ text: write(edited.draft).text, draft: edited.draft, row: selected }, typing);
      }
      if (advances || this.#state.row !== row) this.#typing = "";
      if (next && !this.#showsText) this.#tree.focus({ row: selected, part: next.part });
    };
    this.#board.ariaBusy = "true";
    const edits = this.#edits.then(run).catch((error) => fill(this.#trouble, complaint(error)));
    this.#edits = edits;
    edits.finally(() => this.#edits === edits && (this.#board.ariaBusy = null));
  }

  /** @param {() => boolean} isStale */
  async #askMarks(isStale) {
    const { text, draft } = this.#state;
    // Rows are found by their lines, so a draft is marked as it is written out.
    const asked = draft && !this.#showsText ? write(draft).text : text;
    try {
      /** @type {Marked} */
      const marked = await ask("mark", { task: this.#work.task, text: asked, wantsDraft: !draft && this.#work.hasSteps });
      if (isStale()) return;
      this.#marked = marked;
      fill(this.#trouble);
      this.#listener.marked?.(marked);
      if (!draft && marked.draft) {
        this.#state = { ...this.#state, draft: marked.draft };
        if (!this.#showsText && write(marked.draft).text !== text) this.#mark();
      }
    } catch (error) {
      if (isStale()) return;
      this.#marked = null;
      fill(this.#trouble, complaint(error));
    }
    this.#lacksRows ||= !this.#state.draft;
    this.#show();
    if (!isStale()) this.#showMarks();
  }

  #show() {
    const { text, draft } = this.#state;
    const { blank, hasSteps, hasHints } = this.#work;
    this.#text.text = text;
    // Text that is being typed in does not turn into a form under the caret.
    this.#form.element.hidden = hasSteps || !isForm(text, blank) || this.#text.element.contains(document.activeElement);
    this.#text.element.hidden = !this.#showsText || !this.#form.element.hidden;
    if (!this.#form.element.hidden) this.#form.show(text);
    this.#tree.element.hidden = this.#keys.hidden = this.#clear.hidden = this.#showsText;
    this.#add.hidden = this.#showsText || Boolean(draft?.isTrace);
    say(this.#keys, draft?.isTrace ? TRACE_KEYS : TREE_KEYS);
    this.#tree.element.inert = !draft;
    if (draft && !this.#showsText) this.#tree.show(draft);
    this.#views.show(this.#showsText ? "text" : "tree");
    this.#views.element.hidden = !hasSteps;
    this.#hint.hidden = !hasHints;
    // A button that is disabled would drop the focus.
    this.#undo.ariaDisabled = String(this.#past.length === 0);
    this.#redo.ariaDisabled = String(this.#future.length === 0);
    this.#showSelection();
  }

  #showSelection() {
    const { draft, row } = this.#state;
    this.#tree.select(row);
    this.palette.showCurrent(draft && !this.#showsText ? draft.rows[row].rule : "");
  }

  #showMarks() {
    const { marks = [], faults = [], outcome = "", summary = "" } = this.#marked ?? {};
    this.element.dataset.outcome = outcome;
    say(this.#summary, summary);
    const errors = faults.filter((fault) => !fault.isNote);
    if (!this.#form.element.hidden) {
      this.#form.showMarks(errors.map(({ line }) => line), outcome === "right");
    } else if (this.#showsText) {
      const lines = errors.map(({ line }) => ({ line, verdict: "wrong" }));
      this.#text.showMarks([...marks, ...lines], errors.flatMap(({ range }) => (range ? [range] : [])));
    } else if (this.#state.draft) {
      const verdicts = new Map(marks.map(({ line, verdict }) => [line, verdict]));
      const own = write(this.#state.draft).places.map(({ line, offset }) => ({
        verdict: verdicts.get(line) ?? "",
        range: errors.find((fault) => fault.line === line)?.range?.map((at) => at - offset),
      }));
      this.#tree.showMarks(own);
    }
    this.#showFaults();
  }

  #showFaults() {
    const faults = this.#marked?.faults ?? [];
    const places = this.#state.draft && !this.#showsText ? write(this.#state.draft).places : null;
    const items = faults.slice(0, MOST_FAULTS).map((fault) => {
      if (!this.#form.element.hidden) return faultItem(fault, this.#form.place(fault.line));
      if (!places) return faultItem(fault, { name: `Line ${fault.line}`, visit: () => this.#text.focus(fault.range) });
      const row = Math.max(0, places.findLastIndex(({ line }) => line > 0 && line <= fault.line));
      return faultItem(fault, { name: `Step ${row + 1}`, visit: () => this.#tree.focus({ row, part: "judgment" }) });
    });
    const more = faults.length - items.length;
    fill(this.#faults, ...items, more > 0 && make("li", { class: "wb-note" }, `and ${more} more`));
  }

  #forgetHints() {
    this.#hintsGiven = 0;
    fill(this.#hints);
  }

  async #giveHint() {
    await this.#mark();
    const { draft } = this.#state;
    const row = this.#row();
    if (!draft) return;
    try {
      /** @type {{ row: number, hints: import("./api.js").Hint[] }} */
      const answer = await ask("hint", { task: this.#work.task, draft, row });
      if (draft !== this.#state.draft) return;
      this.#select(answer.row);
      const given = answer.hints.slice(0, ++this.#hintsGiven);
      fill(this.#hints, ...given.map((hint) => hintItem(hint, () => this.#takeHint(answer.row, hint))));
    } catch (error) {
      fill(this.#trouble, complaint(error));
    }
  }

  /** @param {number} row @param {import("./api.js").Hint} hint */
  #takeHint(row, { judgment, action }) {
    this.#typing = "";
    if (judgment) this.#type(row, judgment);
    if (action) this.#edit(row, action, true);
    else this.#commit(row, true);
  }
}
