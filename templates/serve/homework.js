// Homework: the exercises of an assignment, and the sheet to hand in.

import { ask, complaint, send } from "./api.js";
import { Builder } from "./builder.js";
import { button, download, drawn, fill, make, say } from "./dom.js";
import { keep, link, recall, setAddress, storageName } from "./memory.js";
import { SIGNS } from "./outline.js";

/** @typedef {import("./api.js").Exercise} Exercise */

/** @type {Record<string, string>} */
const FEEDBACK = {
  none: "This assignment says only whether an answer can be read.",
  verdict: "This assignment says whether an answer is right, but not where it goes wrong.",
  location: "This assignment says which steps are wrong, but not why.",
  hint: "This assignment says which steps are wrong, with a hint.",
  full: "This assignment says which steps are wrong, and what belongs there.",
};
/** @type {Record<string, string>} */
const OUTCOMES = { right: "right", wrong: "not right", open: "not finished", undecided: "undecided", unmarked: "answered", blank: "not started" };

export class Homework {
  title = "Homework";
  /** @type {import("./api.js").Assignment} */
  #assignment = { title: "", student: null, language: "", feedback: "", exercises: [] };
  #index = 0;
  /** @type {Map<string, string>} The work that the browser would not store, by the name that it would have had. */
  #unkept = new Map();
  /** @type {HTMLElement[]} */
  #signs = [];
  #heading = make("div", { class: "wb-heading" });
  #list = make("nav", { class: "wb-exercises", "aria-label": "Exercises" });
  #statement = make("section", { class: "wb-statement dv-document" });
  #saved = make("span", { class: "wb-muted", role: "status" });
  #notices = make("div", { role: "alert" });
  #file = make("input", { type: "file", hidden: "" });
  #builder = new Builder({
    changed: (text) => this.#store(this.#exercise, text),
    marked: ({ outcome }) => this.#showOutcome(this.#index, outcome),
  });
  element = make("div", { class: "wb-split" });

  constructor() {
    const sheet = [button("Download answers.txt", () => this.#download(), { class: "wb-primary" }), button("Open a sheet", () => this.#file.click())];
    const tools = make("div", { class: "wb-tools" }, ...sheet, this.#file, this.#saved);
    const work = make("div", { class: "wb-work" }, this.#heading, tools, this.#notices, this.#list, this.#statement, this.#builder.element);
    fill(this.element, work, this.#builder.palette.element);
    this.#file.addEventListener("change", () => this.#upload());
    addEventListener("storage", ({ key }) => {
      // Another tab has changed this answer, and typing here would write the old one over it.
      if (this.#exercise && key === storageName(this.#key(this.#exercise))) this.#open();
    });
    addEventListener("beforeunload", (event) => this.#unkept.size > 0 && event.preventDefault());
  }

  /** @param {import("./api.js").Session} session @param {URLSearchParams} state */
  async show({ assignment }, state) {
    if (!assignment) return;
    const isNew = assignment !== this.#assignment;
    this.#assignment = assignment;
    this.#index = Math.max(0, assignment.exercises.findIndex(({ id }) => id === state.get("exercise")));
    if (isNew) this.#showList();
    [...this.#list.children].forEach((item, index) => (item.ariaCurrent = index === this.#index ? "page" : null));
    const { id, title, points, system, prompt, statement } = this.#exercise;
    setAddress({ mode: "homework", exercise: id });
    const worth = make("span", { class: "wb-muted" }, ` ${points} ${points === 1 ? "point" : "points"}`);
    const heading = make("h2", {}, `Exercise ${this.#index + 1}${title ? `: ${title}` : ""}`, worth);
    const parts = [make("div"), make("div")];
    fill(this.#statement, heading, ...parts);
    drawn(parts[0], prompt);
    drawn(parts[1], statement);
    this.#showSaved();
    await Promise.all([this.#builder.palette.load({ language: assignment.language, system }), this.#open()]);
    if (isNew) await this.#markOthers();
  }

  get #exercise() {
    return this.#assignment.exercises[this.#index];
  }

  /** A problem that has changed has another key, so no work is ever written over by that on another.
   * @param {Exercise} exercise */
  #key({ id, fingerprint }) {
    return ["homework", this.#assignment.student, id, fingerprint];
  }

  /** @param {Exercise} exercise */
  #answer(exercise) {
    return this.#unkept.get(storageName(this.#key(exercise))) ?? recall(this.#key(exercise)) ?? exercise.blank;
  }

  #answers() {
    return this.#assignment.exercises.map((exercise) => [exercise.id, this.#answer(exercise)]);
  }

  /** @param {Exercise} exercise @param {string} text */
  #store(exercise, text) {
    const name = storageName(this.#key(exercise));
    if (keep(this.#key(exercise), text)) this.#unkept.delete(name);
    else this.#unkept.set(name, text);
    this.#showSaved();
  }

  #open() {
    const { id, blank, hasSteps } = this.#exercise;
    return this.#builder.open({ task: { exercise: id }, text: this.#answer(this.#exercise), blank, hasSteps, hasHints: false });
  }

  #showList() {
    const { title, student, feedback, exercises } = this.#assignment;
    const about = `${student ? `For ${student}. ` : ""}${FEEDBACK[feedback]}`;
    fill(this.#heading, make("h1", {}, title), make("p", { class: "wb-muted" }, about));
    this.#signs = exercises.map(() => make("span", { class: "wb-sign", role: "img", "aria-label": OUTCOMES.blank }));
    const item = (/** @type {Exercise} */ { id }, /** @type {number} */ index) =>
      make("a", { href: link({ mode: "homework", exercise: id }) }, `${index + 1}. ${id}`, this.#signs[index]);
    fill(this.#list, ...exercises.map(item));
  }

  /** @param {number} index @param {string} outcome */
  #showOutcome(index, outcome) {
    const sign = this.#signs[index];
    sign.textContent = outcome === "unmarked" ? "•" : (SIGNS[outcome] ?? "");
    sign.ariaLabel = OUTCOMES[outcome];
    sign.dataset.verdict = outcome;
  }

  async #markOthers() {
    const assignment = this.#assignment;
    for (const [index, exercise] of assignment.exercises.entries()) {
      const request = { task: { exercise: exercise.id }, text: this.#answer(exercise), wantsDraft: false };
      // What stops an answer from being marked is said when that exercise is opened.
      const { outcome } = await ask("mark", request).catch(() => ({ outcome: "wrong" }));
      if (assignment !== this.#assignment) return;
      if (index !== this.#index) this.#showOutcome(index, outcome);
    }
  }

  #sheetKey() {
    return ["downloaded", this.#assignment.student, this.#assignment.title];
  }

  #showSaved() {
    const isUntouched = this.#assignment.exercises.every((exercise) => this.#answer(exercise) === exercise.blank);
    if (this.#unkept.size > 0) say(this.#saved, "This browser does not keep your work. Download it before you leave.");
    else if (recall(this.#sheetKey()) === JSON.stringify(this.#answers())) say(this.#saved, "Your last download has all your work.");
    else say(this.#saved, isUntouched ? "" : "Kept in this browser. Download the sheet to hand it in.");
  }

  async #download() {
    try {
      const answers = this.#answers();
      download("answers.txt", await (await send("sheet", { answers })).blob());
      keep(this.#sheetKey(), JSON.stringify(answers));
      fill(this.#notices);
      this.#showSaved();
    } catch (error) {
      fill(this.#notices, complaint(error));
    }
  }

  async #upload() {
    const [file] = this.#file.files ?? [];
    if (!file) return;
    this.#notices.ariaBusy = "true";
    try {
      /** @type {{ answers: (string | null)[], notices: string[] }} */
      const { answers, notices } = await ask("upload", file);
      const changes = this.#assignment.exercises.flatMap((exercise, index) => {
        const text = answers[index];
        return text === null || text.trim() === this.#answer(exercise).trim() ? [] : [{ exercise, text }];
      });
      const lost = changes.filter(({ exercise }) => this.#answer(exercise) !== exercise.blank).map(({ exercise }) => exercise.id);
      if (lost.length > 0 && !confirm(`Replace your work on ${lost.join(", ")} with what is in ${file.name}?`)) return;
      for (const { exercise, text } of changes) this.#store(exercise, text);
      const read = `Read ${answers.filter((text) => text !== null).length} of ${answers.length} answers from ${file.name}.`;
      fill(this.#notices, ...[read, ...notices].map((notice) => make("p", { class: "wb-notice" }, notice)));
      await Promise.all([this.#open(), this.#markOthers()]);
    } catch (error) {
      fill(this.#notices, complaint(error));
    } finally {
      this.#file.value = "";
      this.#notices.ariaBusy = null;
    }
  }
}
