// Explore: the derivation of a program, as it is typed.

import { Refusal, ask, complaint, latest, send } from "./api.js";
import { button, download, drawn, fill, labelled, make, offer, prose } from "./dom.js";
import { link, setAddress } from "./memory.js";
import { TextEditor } from "./outline.js";
import { Palette } from "./palette.js";
import { Picker } from "./picker.js";

/** The value of each is its format and its LaTeX package. */
const EXPORTS = [
  ["pdf", "PDF"],
  ["svg", "SVG"],
  ["html", "HTML"],
  ["latex ebproof", "LaTeX, ebproof"],
  ["latex bussproofs", "LaTeX, bussproofs"],
  ["latex mathpartir", "LaTeX, mathpartir"],
  ["text", "Text"],
  ["outline", "Outline"],
  ["json", "JSON"],
  ["result", "Result alone"],
];
const STYLES = [["tree", "Tree"], ["numbered", "Numbered lines"]];
const DEPTHS = [["", "All"], ...["1", "2", "3", "4", "6", "8"].map((depth) => [depth, depth])];

export class Explore {
  title = "Explore";
  #picker = new Picker((isNewLanguage) => this.#choose(isNewLanguage));
  #palette = new Palette();
  #program = new TextEditor("Program", () => this.#changed());
  #style = make("select", { name: "style" });
  #depth = make("select", { name: "depth" });
  #format = offer(make("select", { name: "format" }), EXPORTS);
  #ascii = make("input", { type: "checkbox" });
  #practise = make("a", { class: "wb-button" }, "Practise this");
  #status = make("div", { class: "wb-status", role: "status" });
  #drawing = make("div", { class: "wb-drawing" });
  #derive = latest(this.#drawing, (isStale) => this.#draw(isStale));
  /** The last example, which may be replaced with no loss. */
  #example = "";
  #width = 0;
  element = make("div", { class: "wb-split" });

  constructor() {
    const choices = [...this.#picker.fields, button("Example", () => this.#showExample()), this.#practise];
    const options = [
      labelled("Style", this.#style),
      labelled("Levels", this.#depth),
      labelled("Export as", this.#format),
      make("label", { class: "wb-check" }, this.#ascii, "ASCII"),
      button("Export", () => this.#export()),
    ];
    const parts = [make("div", { class: "wb-tools" }, ...choices), this.#program.element, this.#status, this.#drawing];
    const work = make("div", { class: "wb-work" }, ...parts, make("div", { class: "wb-tools" }, ...options));
    fill(this.element, work, this.#palette.element);
    for (const list of [this.#style, this.#depth]) list.addEventListener("change", () => this.#changed());
    new ResizeObserver(() => {
      // A scroll bar that comes and goes must not make it draw again.
      const { clientWidth } = this.#drawing;
      if (this.#width > 0 && clientWidth > 0 && Math.abs(clientWidth - this.#width) > 40) this.#derive();
    }).observe(this.#drawing);
  }

  /** @param {import("./api.js").Session} session @param {URLSearchParams} state */
  async show(session, state) {
    this.#picker.show(session.languages, state.get("language"), state.get("system"));
    offer(this.#style, STYLES, state.get("style"));
    offer(this.#depth, DEPTHS, state.get("depth"));
    this.#palette.load(this.#picker.choice);
    this.#program.text = state.get("program") ?? "";
    await (state.has("program") ? this.#changed() : this.#showExample());
  }

  #request() {
    const depth = this.#depth.value ? Number(this.#depth.value) : null;
    return { ...this.#picker.choice, program: this.#program.text, style: this.#style.value, depth };
  }

  /** @param {boolean} isNewLanguage */
  #choose(isNewLanguage) {
    this.#palette.load(this.#picker.choice);
    const text = this.#program.text;
    if (text === this.#example || (isNewLanguage && !text.trim())) this.#showExample();
    else this.#changed();
  }

  async #showExample() {
    const [choice, before] = [this.#picker.choice, this.#program.text];
    const isCurrent = () => before === this.#program.text && JSON.stringify(choice) === JSON.stringify(this.#picker.choice);
    this.#status.ariaBusy = "true";
    const problem = await ask("problem", { ...choice, seed: String(Math.random()), size: "small" }).catch(() => null);
    this.#status.ariaBusy = null;
    if (!isCurrent()) return;
    // A system that has no examples starts empty, and the server then says what it takes.
    this.#program.text = this.#example = problem?.goal ?? "";
    await this.#changed();
  }

  #changed() {
    const { language, system, program, style } = this.#request();
    const options = { ...(style !== "tree" && { style }), ...(this.#depth.value && { depth: this.#depth.value }) };
    if (this.element.isConnected) setAddress({ mode: "explore", language, system, ...options, program });
    this.#practise.href = link({ mode: "practise", language, system, goal: program });
    return this.#derive();
  }

  /** @param {() => boolean} isStale */
  async #draw(isStale) {
    this.#width = this.#drawing.clientWidth;
    try {
      /** @type {{ isStuck: boolean, message: string, note: string | null, range: number[] | null, drawing: string }} */
      const { isStuck, message, note, range, drawing } = await ask("derive", { ...this.#request(), width: this.#width });
      if (isStale()) return;
      const outcome = make("p", { class: "wb-summary", "data-outcome": isStuck ? "wrong" : "right" }, ...prose(message));
      fill(this.#status, outcome, note && make("p", { class: "wb-muted" }, ...prose(note)));
      drawn(this.#drawing, drawing).classList.remove("wb-stale");
      this.#drawing.inert = false;
      this.#program.showMarks([], range ? [range] : []);
    } catch (error) {
      if (isStale()) return;
      fill(this.#status, complaint(error));
      // Half a program is the usual state of one that is being typed, so the last tree stays, dimmed.
      this.#drawing.classList.add("wb-stale");
      this.#drawing.inert = true;
      this.#program.showMarks([], error instanceof Refusal && error.range ? [error.range] : []);
    }
  }

  async #export() {
    const [format, latex] = this.#format.value.split(" ");
    try {
      const response = await send("export", { ...this.#request(), format, package: latex, ascii: this.#ascii.checked });
      const name = response.headers.get("Content-Disposition")?.match(/"(.*)"/)?.[1] ?? "derivation";
      download(name, await response.blob());
    } catch (error) {
      fill(this.#status, complaint(error));
    }
  }
}
