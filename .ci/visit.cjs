// Opens one page in headless Chromium for tests/suite/browser.rs: `node visit.cjs TARGET < SCRIPT`.
// Prints what the script returns, as JSON. Fails if the page has an error, calls elsewhere, or is not accessible.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

function findChromium() {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const names = ["chromium", "chromium-browser", "chromium.exe"];
  const found = folders.flatMap((folder) => names.map((name) => path.join(folder, name))).find(fs.existsSync);
  if (!found) throw new Error("chromium is not on PATH");
  return found;
}

/** Runs in the page: the pairs of visible judgments, rule names and conditions that share some area. */
function findOverlaps() {
  const boxes = [...document.querySelectorAll(".dv-judgment, .dv-rule, .dv-aside, .dv-cell")]
    .filter((element) => element.checkVisibility({ visibilityProperty: true }) && !element.closest(".dv-tip"))
    .map((element) => ({ text: element.textContent, box: element.getBoundingClientRect() }))
    .sort((first, second) => first.box.top - second.box.top);
  const pairs = [];
  boxes.forEach(({ text, box }, index) => {
    for (const other of boxes.slice(index + 1)) {
      if (other.box.top >= box.bottom - 1) break;
      if (Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left) > 1) pairs.push([text, other.text]);
    }
  });
  return pairs;
}

async function visit(browser, target, script) {
  const url = /^https?:/.test(target) ? new URL(target) : pathToFileURL(target);
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(`script error: ${error.message}`));
  const isOwn = (asked) =>
    url.protocol === "file:" ? asked.protocol === "file:" && asked.pathname === url.pathname : asked.origin === url.origin;
  await page.route(
    (asked) => !isOwn(asked),
    (route) => {
      faults.push(`request: ${route.request().url()}`);
      return route.abort();
    },
  );
  await page.goto(url.href);
  const overlaps = () => page.evaluate(findOverlaps);
  const axe = async () => {
    await page.evaluate(require("axe-core").source);
    const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'] })");
    return violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}: ${nodes[0].failureSummary}`);
  };
  const AsyncFunction = Object.getPrototypeOf(visit).constructor;
  const result = await new AsyncFunction("page", "overlaps", "axe", script)(page, overlaps, axe);
  faults.push(...(await axe()));
  if (faults.length > 0) throw new Error(faults.join("\n"));
  return result ?? null;
}

async function main() {
  const browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
  try {
    console.log(JSON.stringify(await visit(browser, process.argv[2], fs.readFileSync(0, "utf8"))));
  } finally {
    await browser.close();
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
