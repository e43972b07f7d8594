// Talks to `derivant serve`, which does all parsing and judging.

import { make, prose } from "./dom.js";

/**
 * @typedef {{ name: string, title: string }} System
 * @typedef {{ name: string, title: string, systems: System[] }} Language
 * @typedef {{ id: string, title: string | null, points: number, system: string, hasSteps: boolean, prompt: string,
 *   statement: string, blank: string, fingerprint: string }} Exercise
 * @typedef {{ title: string, student: string | null, language: string, feedback: string, exercises: Exercise[] }} Assignment
 * @typedef {{ modes: string[], version: number, isWatched: boolean, languages: Language[], assignment: Assignment | null,
 *   file: string, hasPreview: boolean, errors: string[], warnings: string[] }} Session
 * @typedef {{ name: string, premises: string[], conclusion: string, explanation: string }} Card
 * @typedef {{ language: string, system: string, goal: string } | { exercise: string }} Task
 *
 * A step, a side condition or a state. `rule` is "?" for an open goal, and empty where there is none.
 * @typedef {{ depth: number, judgment: string, rule: string, comments: string[], isPending: boolean }} Row
 * @typedef {{ definitions: string[][], rows: Row[], isTrace: boolean }} Draft
 * @typedef {{ row: number, part: "judgment" | "rule" }} Place
 *
 * Ranges count UTF-16 units, as strings here do.
 * @typedef {{ line: number, range: number[] | null, isNote: boolean, message: string, slip: string | null,
 *   hint: string | null, explanation: string | null, expected: string | null, found: string | null }} Fault
 * @typedef {{ outcome: string, summary: string, marks: { line: number, verdict: string }[], faults: Fault[],
 *   draft: Draft | null }} Marked
 * @typedef {"add" | "clear" | { rule: string } | { commit: string }} Action
 * @typedef {{ text: string, judgment: string | null, action: Action | null }} Hint
 */

export class Refusal extends Error {
  /** @param {{ message: string, hint?: string | null, range?: number[] | null }} details */
  constructor({ message, hint, range }) {
    super(message);
    this.hint = hint;
    this.range = range;
  }
}

/** @type {(route: string, body?: object) => Promise<Response>} */
export async function send(route, body) {
  const [type, contents] = body instanceof Blob ? ["application/octet-stream", body] : ["application/json", JSON.stringify(body)];
  const request = body && { method: "POST", headers: { "Content-Type": String(type) }, body: contents };
  const response = await fetch(`/api/${route}`, request).catch(() => {
    throw new Refusal({ message: "the server does not answer", hint: "start `derivant serve` again; this page keeps your work" });
  });
  if (!response.ok) throw new Refusal(await response.json());
  return response;
}

/** @type {(route: string, body?: object) => Promise<any>} */
export const ask = async (route, body) => (await send(route, body)).json();

/** @type {(error: unknown) => HTMLElement} */
export function complaint(error) {
  if (!(error instanceof Refusal)) throw error;
  const hint = error.hint && make("p", { class: "wb-muted" }, "Hint: ", ...prose(error.hint));
  return make("div", { class: "wb-complaint" }, make("p", {}, ...prose(error.message)), hint);
}

/**
 * Runs `job` when asked, but one at a time: keys that are typed meanwhile cost one more run, however many they are.
 * @param {HTMLElement} region It is marked busy for as long as a run is under way.
 * @param {(isStale: () => boolean) => Promise<void>} job
 */
export function latest(region, job) {
  let isWanted = false;
  /** @type {Promise<void> | null} */
  let running = null;
  const isStale = () => isWanted;
  async function run() {
    region.ariaBusy = "true";
    try {
      while (isWanted) {
        isWanted = false;
        await job(isStale);
      }
    } finally {
      running = region.ariaBusy = null;
    }
  }
  return () => {
    isWanted = true;
    return (running ??= run());
  };
}
