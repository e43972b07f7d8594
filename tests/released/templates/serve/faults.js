// The checker's messages, and hints.

import { button, make, prose } from "./dom.js";

/**
 * @param {import("./api.js").Fault} fault
 * @param {{ name: string, visit: () => void }} place
 */
export function faultItem({ isNote, message, slip, hint, explanation, expected, found }, place) {
  const head = [button(place.name, place.visit, { class: "wb-link" }), isNote ? " (no marks lost): " : ": ", ...prose(message)];
  /** @type {(name: string, text: string | null) => HTMLElement[]} */
  const side = (name, text) => (text ? [make("dt", {}, name), make("dd", {}, make("code", {}, text))] : []);
  return make(
    "li",
    { class: isNote ? "wb-note" : "wb-fault" },
    make("p", {}, ...head, " ", slip && make("span", { class: "wb-tag" }, slip)),
    hint && make("p", { class: "wb-muted" }, "Hint: ", ...prose(hint)),
    explanation && make("p", {}, ...prose(explanation)),
    expected && make("dl", {}, ...side("found", found), ...side("expected", expected)),
  );
}

/** @type {(hint: import("./api.js").Hint, take: () => void) => HTMLElement} */
export function hintItem({ text, judgment, action }, take) {
  return make("li", { class: "wb-hint" }, make("p", {}, ...prose(text), " ", (judgment || action) && button("Put it in", take)));
}
