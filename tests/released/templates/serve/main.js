// Shows the mode that the address names, and follows the files that the server watches.

import { ask, complaint } from "./api.js";
import { Author } from "./author.js";
import { fill, make } from "./dom.js";
import { Explore } from "./explore.js";
import { Homework } from "./homework.js";
import { address, link } from "./memory.js";
import { Practise } from "./practise.js";

const POLL_MILLISECONDS = 400;

/** @type {Record<string, { title: string, element: HTMLElement, show: (session: import("./api.js").Session, state: URLSearchParams) => Promise<void> }>} */
const modes = { explore: new Explore(), practise: new Practise(), homework: new Homework(), author: new Author() };
/** @type {Map<string, HTMLAnchorElement>} */
const tabs = new Map(Object.entries(modes).map(([mode, { title }]) => [mode, make("a", { href: link({ mode }) }, title)]));
const navigation = make("nav", { "aria-label": "Modes" });
const trouble = make("div", { role: "alert" });
const findings = make("div", { class: "wb-findings", role: "alert" });
const stage = make("div", { class: "wb-mode" });
const bar = make("header", { class: "wb-bar" }, make("span", { class: "wb-name" }, "Derivant"), navigation);
fill(document.body, bar, make("main", { class: "wb-main" }, trouble, findings, stage));

/** @type {import("./api.js").Session | null} */
let session = null;

async function route() {
  if (!session) return;
  const state = address();
  const name = session.modes.find((mode) => mode === state.get("mode")) ?? session.modes[0];
  const mode = modes[name];
  for (const [each, tab] of tabs) tab.ariaCurrent = each === name ? "page" : null;
  document.title = `${mode.title} · Derivant`;
  if (stage.firstChild !== mode.element) fill(stage, mode.element);
  stage.ariaBusy = "true";
  await mode.show(session, state);
  stage.ariaBusy = null;
}

/** @param {import("./api.js").Session} next */
function enter(next) {
  session = next;
  fill(navigation, ...next.modes.map((mode) => tabs.get(mode)));
  /** @type {(texts: string[], kind: string) => HTMLElement[]} */
  const listed = (texts, kind) => texts.map((text) => make("pre", { class: kind, tabindex: "0" }, text));
  fill(findings, ...listed(next.errors, "wb-error"), ...listed(next.warnings, "wb-warning"));
  route();
}

async function follow() {
  try {
    if (!session || (!document.hidden && (await ask("version")) !== session.version)) enter(await ask("session"));
    fill(trouble);
  } catch (error) {
    if (!trouble.firstChild) fill(trouble, complaint(error));
  }
  if (session?.isWatched ?? true) setTimeout(follow, POLL_MILLISECONDS);
}

// A tab leads back to where its mode was left, or else to the system that is in use.
navigation.addEventListener("click", () => {
  const state = address();
  const [language, system] = [state.get("language"), state.get("system")];
  const current = tabs.get(state.get("mode") ?? "");
  if (current) current.href = location.hash;
  for (const [mode, tab] of tabs) if (language && system && tab.hash === link({ mode })) tab.href = link({ mode, language, system });
});
// The address holds the state, so a link within a drawing must not change it.
stage.addEventListener("click", (event) => {
  const href = event.target instanceof Element && event.target.closest("a")?.getAttribute("href");
  if (!href || !href.startsWith("#") || href.startsWith("#mode=")) return;
  event.preventDefault();
  document.getElementById(href.slice(1))?.scrollIntoView({ block: "center" });
});
addEventListener("hashchange", route);
await follow();
