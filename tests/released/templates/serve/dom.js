// Builds elements. Strings always become text; only `drawn` takes markup, and only from the server.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  fill(element, ...children);
  return element;
}

/** @type {(element: Element, ...children: Child[]) => void} */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/** Sets a text only if it differs, so that a screen reader does not say it again.
 * @type {(element: Element, text: string) => void} */
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @type {<Host extends HTMLElement>(element: Host, markup: string) => Host} */
export function drawn(element, markup) {
  element.innerHTML = markup;
  /** @type {Window & { derivant?: { enhance: (root: ParentNode) => void } }} */ (window).derivant?.enhance(element);
  return element;
}

/** @type {(label: string, act: (event: MouseEvent) => unknown, attributes?: Record<string, string>) => HTMLButtonElement} */
export function button(label, act, attributes = {}) {
  const element = make("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", act);
  return element;
}

/** @type {(label: string, control: HTMLElement) => HTMLElement} */
export const labelled = (label, control) => make("label", { class: "wb-field" }, make("span", {}, label), control);

/** Puts pairs of a value and its label into a list, and chooses `wanted` or else the first.
 * @type {(list: HTMLSelectElement, choices: string[][], wanted?: string | null) => HTMLSelectElement} */
export function offer(list, choices, wanted) {
  fill(list, ...choices.map(([value, label]) => make("option", { value }, label)));
  list.selectedIndex = Math.max(0, choices.findIndex(([value]) => value === wanted));
  return list;
}

/** Buttons of which one is pressed.
 * @type {(label: string, choices: string[][], choose: (value: string) => void) => { element: HTMLElement, show: (value: string) => void }} */
export function toggles(label, choices, choose) {
  const buttons = choices.map(([value, text]) => button(text, () => choose(value), { value }));
  return {
    element: make("div", { class: "wb-toggles", role: "group", "aria-label": label }, ...buttons),
    show: (value) => buttons.forEach((each) => each.setAttribute("aria-pressed", String(each.value === value))),
  };
}

/** The attributes of a field for code, which the browser must not correct. */
export const CODE = { spellcheck: "false", autocapitalize: "off", autocomplete: "off", autocorrect: "off" };

/** A message, with what it has in backticks as code.
 * @type {(text: string) => Child[]} */
export const prose = (text) => text.split("`").map((part, index) => (index % 2 ? make("code", {}, part) : part));

/** A text with one range underlined, and each `?` shown as a gap.
 * @type {(text: string, range?: number[] | null) => Child[]} */
export function underlined(text, range) {
  /** @type {(part: string) => Child[]} */
  const gaps = (part) => part.split(/(\?)/).map((piece) => (piece === "?" ? make("span", { class: "wb-gap" }, piece) : piece));
  if (!range || range[0] < 0 || range[0] > text.length) return gaps(text);
  // What is missing at the end has no width, so the last character stands for it.
  const start = Math.min(range[0], text.trimEnd().length - 1);
  const end = Math.max(range[1], start + 1);
  return [...gaps(text.slice(0, start)), make("u", {}, ...gaps(text.slice(start, end))), ...gaps(text.slice(end))];
}

/** @type {(name: string, contents: Blob) => void} */
export function download(name, contents) {
  const link = make("a", { href: URL.createObjectURL(contents), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
