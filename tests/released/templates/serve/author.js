// Author: the handout or the solutions of a document, as it is edited.

import { fill, make, toggles } from "./dom.js";
import { link, setAddress } from "./memory.js";

const EDITIONS = [["handout", "Handout"], ["solutions", "Solutions"]];

export class Author {
  title = "Author";
  #editions = toggles("Edition", EDITIONS, (edition) => (location.hash = link({ mode: "author", edition })));
  #about = make("span", { class: "wb-muted", role: "status" });
  #stage = make("div", { class: "wb-stage" });
  /** @type {HTMLIFrameElement | null} */
  #shown = null;
  element = make("div", { class: "wb-author" }, make("div", { class: "wb-tools" }, this.#editions.element, this.#about), this.#stage);

  /** @param {import("./api.js").Session} session @param {URLSearchParams} state */
  async show({ file, version, hasPreview, errors }, state) {
    const edition = state.get("edition") === "solutions" ? "solutions" : "handout";
    setAddress({ mode: "author", edition });
    this.#editions.show(edition);
    const isBehind = errors.length > 0 && hasPreview;
    this.#about.textContent = isBehind ? `This is the last version of ${file} without mistakes.` : `Save ${file}, and this page follows.`;
    if (!hasPreview) return fill(this.#stage);
    // The new page loads unseen, and takes the old one's place at the same scroll position.
    const frame = make("iframe", { title: `The ${edition}`, class: "wb-loading", src: `/preview/${edition}?${version}` });
    this.#stage.append(frame);
    await new Promise((resolve) => frame.addEventListener("load", resolve, { once: true }));
    if (frame !== this.#stage.lastElementChild) return frame.remove();
    frame.contentWindow?.scrollTo(0, this.#shown?.contentWindow?.scrollY ?? 0);
    // Most sites refuse to be shown in a frame.
    for (const anchor of frame.contentDocument?.links ?? []) if (anchor.origin !== location.origin) anchor.target = "_blank";
    while (this.#stage.firstElementChild !== frame) this.#stage.firstElementChild?.remove();
    frame.className = "";
    this.#shown = frame;
  }
}
