// Folding, hints and stepping for Derivant's drawings. They can be read without it.
(() => {
  "use strict";

  /** @type {Window & { derivant?: { enhance: (root: ParentNode) => void } }} */
  const host = window;
  if (host.derivant) return host.derivant.enhance(document);

  /** @type {(root: ParentNode, selector: string) => HTMLElement[]} */
  const all = (root, selector) => /** @type {HTMLElement[]} */ ([...root.querySelectorAll(selector)]);
  /** @type {(root: ParentNode, selector: string) => HTMLElement | null} */
  const one = (root, selector) => root.querySelector(selector);
  /** @type {(target: EventTarget | null | undefined, selector: string) => HTMLElement | null} */
  const around = (target, selector) => (target instanceof Element ? target.closest(selector) : null);
  /** @type {(step: HTMLElement) => HTMLElement[]} */
  const partsOf = (step) => all(step, ":scope > .dv-row > li, :scope > .dv-stack > .dv-row > li");
  /** @type {(step: HTMLElement) => HTMLElement | null} */
  const ruleOf = (step) => one(step, ":scope > .dv-bar > .dv-rule");

  /**
   * The step that a premise stands for, which for a citation is the root of its piece.
   * @param {HTMLElement} part
   * @returns {HTMLElement[]}
   */
  function follow(part) {
    if (part.matches(".dv-step")) return [part];
    const piece = document.getElementById(one(part, ":scope > a")?.getAttribute("href")?.slice(1) ?? "");
    return piece ? all(piece, ":scope > ul > .dv-step") : [];
  }

  /**
   * Shortens each bar to the conclusions over it, as in a book. Nothing leaves the box that the layout gave it.
   * @param {HTMLElement} figure
   */
  function trimBars(figure) {
    const steps = all(figure, ".dv-step").toReversed();
    const boxes = steps.map((step) => {
      const [judgment, bar] = /** @type {HTMLElement[]} */ ([...step.children]);
      judgment.style.translate = bar.style.marginInline = "";
      return { step, judgment, bar };
    });
    /** @type {Map<Element, { left: number, right: number }>} */
    const spans = new Map();
    const em = parseFloat(getComputedStyle(steps[0] ?? figure).fontSize);
    const changes = boxes.map(({ step, judgment, bar }) => {
      const [room, text] = [bar.getBoundingClientRect(), judgment.getBoundingClientRect()];
      const parts = step.matches(".dv-folded") ? [] : all(step, ":scope > .dv-above.dv-row > li");
      const over = parts.map((part) => spans.get(part) ?? part.getBoundingClientRect());
      const [left, right] = [over.at(0)?.left ?? room.left, over.at(-1)?.right ?? room.right];
      const half = text.width / 2;
      const centre = Math.max(room.left + half, Math.min(room.right - half, (left + right) / 2));
      spans.set(step, { left: centre - half, right: centre + half });
      const margins = [Math.min(left, centre - half) - room.left, room.right - Math.max(right, centre + half)];
      return () => {
        judgment.style.translate = `${(centre - half - text.left) / em}em`;
        bar.style.marginInline = margins.map((margin) => `${Math.max(margin, 0) / em}em`).join(" ");
      };
    });
    changes.forEach((change) => change());
  }

  /** @type {(step: HTMLElement, folded: boolean) => void} */
  function fold(step, folded) {
    const rule = ruleOf(step);
    if (!rule?.hasAttribute("aria-expanded")) return;
    step.classList.toggle("dv-folded", folded);
    rule.setAttribute("aria-expanded", String(!folded));
  }

  const tip = document.createElement("div");
  Object.assign(tip, { className: "dv dv-tip", id: "dv-tip", role: "tooltip" });
  /** @type {HTMLElement | null} */
  let explained = null;

  function hideTip() {
    tip.remove();
    explained?.removeAttribute("aria-describedby");
    explained = null;
  }

  /** @type {(anchor: HTMLElement, contents: Node[]) => void} */
  function showTip(anchor, contents) {
    if (contents.length === 0) return;
    tip.replaceChildren(...contents.map((content) => content.cloneNode(true)));
    document.body.append(tip);
    (explained = anchor).setAttribute("aria-describedby", tip.id);
    const [at, size, gap] = [anchor.getBoundingClientRect(), tip.getBoundingClientRect(), 30];
    const below = at.bottom + gap + size.height <= innerHeight || at.top - gap < size.height;
    tip.style.top = `${below ? at.bottom + gap : at.top - gap - size.height}px`;
    tip.style.left = `${Math.max(4, Math.min(at.left - 20, document.documentElement.clientWidth - size.width - 4))}px`;
  }

  /**
   * Shows a rule with its bindings, or what a name stands for, and lights every use of a name or a constraint.
   * @param {HTMLElement} figure
   * @param {EventTarget | null} target
   */
  function explain(figure, target) {
    hideTip();
    all(figure, ".dv-lit").forEach((element) => element.classList.remove("dv-lit"));
    const [name, rule] = [around(target, "var"), around(target, ".dv-rule, [data-rule] > .dv-side")];
    const constraint = around(target, ".dv-constraint, .dv-constraints tr");
    /** @type {(selector: string, key: (element: HTMLElement) => unknown, like: HTMLElement) => HTMLElement[]} */
    const light = (selector, key, like) => {
      const same = all(figure, selector).filter((element) => key(element) === key(like));
      same.forEach((element) => element.classList.add("dv-lit"));
      return same;
    };
    if (name) {
      const defined = light("var", (element) => element.textContent, name).find((use) => use.matches(".dv-legend th > *"));
      const row = around(defined, "tr");
      if (row && defined !== name) showTip(name, all(row, ".dv-cell"));
    } else if (constraint) {
      light(".dv-constraint, .dv-constraints tr", (element) => element.textContent?.match(/\d+/)?.[0], constraint);
    } else if (rule) {
      const step = around(rule, ".dv-step, tr") ?? rule;
      const schemas = all(figure, ":scope > template").filter((schema) => schema.dataset.rule === step.dataset.rule);
      const templates = /** @type {HTMLTemplateElement[]} */ ([...schemas, ...all(step, ":scope > template")]);
      showTip(rule, templates.map((template) => template.content));
    }
  }

  /**
   * The step that an arrow key leads to. Up is towards the premises, as on the page.
   * @type {(figure: HTMLElement, step: HTMLElement, key: string) => HTMLElement | undefined}
   */
  function neighbour(figure, step, key) {
    if (key === "ArrowUp") return step.matches(".dv-folded") ? undefined : partsOf(step).flatMap(follow)[0];
    const piece = step.matches(".dv-piece > ul > *") ? around(step, ".dv-piece") : null;
    const citation = piece && all(figure, ".dv-cite > a").find((link) => link.getAttribute("href") === `#${piece.id}`);
    const below = around((citation ?? step).parentElement, ".dv-step");
    if (key === "ArrowDown") return below ?? undefined;
    const row = below ? partsOf(below).flatMap(follow) : all(figure, ".dv-main > ul > .dv-step, .dv-rules > .dv-step");
    return row[row.indexOf(step) + (key === "ArrowRight" ? 1 : -1)];
  }

  /**
   * What stepping shows, in the order derived: premises from the left, then their conclusion.
   * @param {HTMLElement} figure
   */
  function derivationOrder(figure) {
    /** @type {{ element: HTMLElement, parent: number }[]} */
    const entered = [];
    /** @type {number[]} */
    const order = [];
    const seen = new Set();
    const starts = ".dv-body > .dv-main > ul > .dv-step, :is(.dv-trace, .dv-numbered) .dv-entry, .dv-display";
    const pending = all(figure, starts).map((element) => ({ element, parent: -1, index: -1 })).toReversed();
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next.index >= 0) {
        order.push(next.index);
      } else if (!seen.has(next.element)) {
        seen.add(next.element);
        const index = entered.push(next) - 1;
        const premises = partsOf(next.element).flatMap(follow).toReversed();
        pending.push({ ...next, index }, ...premises.map((element) => ({ element, parent: index, index: -1 })));
      }
    }
    return { entered, order };
  }

  /** @param {HTMLElement} figure */
  function addTools(figure) {
    const { entered, order } = derivationOrder(figure);
    if (order.length < 2) return;
    const tools = Object.assign(document.createElement("div"), { className: "dv-tools", role: "group" });
    tools.setAttribute("aria-label", "Controls of the drawing");
    /** @type {(label: string, act: () => void) => HTMLButtonElement} */
    const button = (label, act) =>
      tools.appendChild(Object.assign(document.createElement("button"), { type: "button", textContent: label, onclick: act }));
    let position = -1;
    const toggle = button("Step through", () => go(position < 0 ? 0 : -1));
    const move = (/** @type {number} */ by) => go(Math.max(0, Math.min(order.length - 1, position + by)));
    const arrows = [button("Back", () => move(-1)), button("Next", () => move(1))];
    const foldAll = (/** @type {boolean} */ folded) => {
      all(figure, ".dv-step").forEach((step) => fold(step, folded));
      trimBars(figure);
    };
    const canFold = one(figure, ".dv-body > .dv-piece [aria-expanded]");
    const folds = canFold ? [button("Fold all", () => foldAll(true)), button("Unfold all", () => foldAll(false))] : [];
    const status = tools.appendChild(document.createElement("output"));

    /** @param {number} target A place in the order, or -1 to show everything. */
    function go(target) {
      if (position < 0 && target >= 0) foldAll(false);
      position = target;
      figure.classList.toggle("dv-stepping", position >= 0);
      toggle.textContent = position < 0 ? "Step through" : "Show all";
      arrows.forEach((arrow) => (arrow.hidden = position < 0));
      folds.forEach((control) => (control.hidden = position >= 0));
      status.replaceChildren();
      if (position < 0) return;
      order.forEach((index, place) => {
        const { classList } = entered[index].element;
        classList.remove("dv-past", "dv-now", "dv-future", "dv-goal");
        classList.add(place < position ? "dv-past" : place === position ? "dv-now" : "dv-future");
      });
      const { element, parent } = entered[order[position]];
      for (let index = parent; index >= 0; index = entered[index].parent) {
        entered[index].element.classList.replace("dv-future", "dv-goal");
      }
      const judgment = one(element, ".dv-judgment, .dv-cell") ?? element;
      const rule = (ruleOf(element) ?? one(element, ".dv-side"))?.textContent;
      const spoken = Object.assign(document.createElement("span"), { className: "dv-unseen" });
      spoken.textContent = `: ${judgment.textContent}`;
      status.append(`${position + 1} of ${order.length}${rule ? `, by ${rule}` : ""}`, spoken);
      judgment.scrollIntoView({ block: "nearest", inline: "nearest" });
    }

    tools.addEventListener("keydown", (event) => {
      const by = { ArrowRight: 1, ArrowLeft: -1, End: order.length, Home: -order.length }[event.key];
      if (position < 0 || (!by && event.key !== "Escape")) return;
      event.preventDefault();
      if (by) return move(by);
      go(-1);
      toggle.focus();
    });
    go(-1);
    figure.prepend(tools);
  }

  /** @param {HTMLElement} figure */
  function enhanceFigure(figure) {
    figure.dataset.enhanced = "";
    for (const step of all(figure, ".dv-step")) {
      const label = ruleOf(step);
      const rule = Object.assign(document.createElement("button"), { type: "button", className: "dv-rule" });
      rule.append(...(label?.childNodes ?? []));
      // Tab stops once at each tree, and the arrow keys walk it.
      rule.tabIndex = step.matches(".dv-main > ul > *, .dv-rules > :first-child") ? 0 : -1;
      if (!rule.textContent) rule.setAttribute("aria-label", "no rule");
      if (!around(step, ".dv-rules") && partsOf(step).length > 0) rule.setAttribute("aria-expanded", "true");
      label?.replaceWith(rule);
    }
    figure.addEventListener("click", (event) => {
      const step = around(around(event.target, ".dv-rule"), ".dv-step");
      if (!step) return;
      fold(step, !step.matches(".dv-folded"));
      trimBars(figure);
      explain(figure, event.target);
    });
    figure.addEventListener("keydown", (event) => {
      const step = around(around(event.target, ".dv-rule"), ".dv-step");
      if (!step || !event.key.startsWith("Arrow") || event.altKey) return;
      event.preventDefault();
      const next = neighbour(figure, step, event.key);
      if (next) ruleOf(next)?.focus();
    });
    for (const type of ["mouseover", "focusin"]) figure.addEventListener(type, (event) => explain(figure, event.target));
    for (const type of ["mouseleave", "focusout"]) figure.addEventListener(type, () => explain(figure, null));
    addTools(figure);
    for (const body of all(figure, ".dv-body")) {
      // This also runs when the figure is first shown, and when a row's derivation opens.
      new ResizeObserver(() => {
        trimBars(figure);
        if (body.scrollWidth > body.clientWidth) body.tabIndex = 0;
      }).observe(body);
    }
  }

  /** @param {ParentNode} root */
  function enhance(root) {
    const selector = "figure.dv:not([data-enhanced])";
    const own = root instanceof HTMLElement && root.matches(selector) ? [root] : [];
    [...own, ...all(root, selector)].forEach(enhanceFigure);
  }

  document.addEventListener("keydown", (event) => event.key === "Escape" && hideTip());
  document.addEventListener("wheel", hideTip, { passive: true });
  host.derivant = { enhance };
  enhance(document);
})();
