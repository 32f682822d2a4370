// Shows a recorded run. Whatever comes from the script is set as text, never as markup.
"use strict";

/**
 * @typedef {[string, string]} Spellings In the vernacular, and in textbook notation.
 * @typedef {{parent: number | null, binds: boolean, text: number}} Entry
 * @typedef {object} Step Its terms are indices into `terms`, and `env` is the top entry of ENV.
 * @property {string} transition
 * @property {string | null} argument
 * @property {[number, number] | null} span
 * @property {number | null} env
 * @property {number} val
 * @property {number} typ
 * @property {string} lev
 * @property {boolean} refused
 * @property {{nesting: number, text: number}[]} conversions
 * @typedef {object} Data
 * @property {string} name
 * @property {string} file
 * @property {string} calculus
 * @property {boolean} accepted
 * @property {number} notation
 * @property {{text: string, firstLine: number}} source
 * @property {Spellings[]} terms
 * @property {Entry[]} entries
 * @property {Step[]} steps
 * @property {{step: number, premises: number[]}[]} nodes In the order of their steps.
 * @property {number[]} roots
 * @property {Record<string, {title: string, premises: Spellings[], conclusion: Spellings, words: string}>} rules
 * @property {{section: string, before: number, after: number}[]} discharges
 * @property {string | null} error
 * @typedef {{node: number, depth: number, parent: number | undefined, isOpen: boolean}} Row
 */

/** A tree up to this size starts unfolded. A larger one opens along the way to the current step. */
const SMALL_TREE = 60;
/** Rows are indented up to this depth. */
const DEEPEST = 18;

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {Data} */
const data = JSON.parse(part("data").textContent ?? "");
const slider = /** @type {HTMLInputElement} */ (part("slider"));
const lastStep = data.steps.length - 1;

let position = data.accepted ? 0 : lastStep;
let notation = data.notation;
let isAllOpen = data.nodes.length <= SMALL_TREE;
/** @type {Map<number, boolean>} The nodes that the reader has folded or unfolded. */
const chosen = new Map();
/** @type {Map<number, number>} */
const parents = new Map(data.nodes.flatMap((node, index) => node.premises.map((premise) => [premise, index])));
/** What the rows on show were made from, so that a step that opens nothing builds nothing. */
let drawn = "";

/**
 * @param {string} tag
 * @param {string} kind
 * @param {(string | Node)[]} children
 */
function element(tag, kind, ...children) {
  const made = document.createElement(tag);
  made.className = kind;
  made.append(...children);
  return made;
}

/**
 * @param {HTMLElement} parent
 * @param {Node[]} children There may be too many to pass as arguments.
 */
function fill(parent, children) {
  parent.replaceChildren();
  children.forEach((child) => parent.append(child));
}

/** @param {number} index */
const term = (index) => data.terms[index][notation];
/** @param {Step} step */
const call = (step) => [step.transition, step.argument].filter(Boolean).join(" ");

/** @param {Step | undefined} step The entries of its ENV, oldest first. */
function chain(step) {
  const entries = [];
  for (let entry = step?.env ?? null; entry !== null; entry = data.entries[entry].parent) {
    entries.push(data.entries[entry]);
  }
  return entries.reverse();
}

/** @param {Step | undefined} step */
const context = (step) => chain(step).filter((entry) => entry.binds);

/**
 * Scrolls one pane, where `scrollIntoView` would move the whole page on a narrow screen.
 * @param {HTMLElement} target
 */
function reveal(target) {
  const pane = /** @type {HTMLElement} */ (target.closest(".pane"));
  const top = target.offsetTop - pane.scrollTop;
  if (top < 0 || top + Math.min(target.offsetHeight, pane.clientHeight * 0.6) > pane.clientHeight) {
    pane.scrollTop = target.offsetTop - pane.clientHeight / 3;
  }
}

/** @param {Step | undefined} step */
function showSource(step) {
  const { text } = data.source;
  const [start, end] = step?.span ?? [0, 0];
  const lit = element("mark", "", text.slice(start, end));
  part("source").replaceChildren(text.slice(0, start), lit, text.slice(end));
  reveal(lit);
  fill(part("discharges"), data.discharges.flatMap(({ section, before, after }) => [
    element("h4", "", `At the end of ${section}`),
    element("p", "", "its type was"),
    element("div", "type", term(before)),
    element("p", "", "and becomes"),
    element("div", "type", term(after)),
  ]));
}

/**
 * @param {Step} step
 * @param {Step | undefined} previous
 */
function showRegisters(step, previous) {
  const old = new Set(chain(previous));
  const entries = chain(step).map((entry) => {
    const kind = `${entry.binds ? "" : "stacked"} ${previous && !old.has(entry) ? "new" : ""}`;
    return element("div", kind, term(entry.text));
  });
  fill(part("env"), entries.length > 0 ? entries : [element("div", "stacked", "empty")]);
  part("env").scrollTop = part("env").scrollHeight;
  part("val").textContent = term(step.val);
  part("typ").textContent = term(step.typ);
  part("lev").textContent = step.lev;
  for (const register of /** @type {const} */ (["env", "val", "typ", "lev"])) {
    const isChanged = previous ? step[register] !== previous[register] : register !== "env";
    part(register).classList.toggle("changed", isChanged && !step.refused);
  }
}

/** @param {Step} step */
function showRule(step) {
  const rule = data.rules[step.transition];
  const premises = element("div", "premises", ...rule.premises.map((premise) => element("span", "", premise[notation])));
  const stated = element("div", "", premises, element("div", "", rule.conclusion[notation]));
  part("rule").replaceChildren(element("div", "inference", stated, element("b", "", rule.title)), element("p", "", rule.words));
  part("transition").textContent = call(step) + (step.refused ? " is refused" : "");
  part("transition").classList.toggle("refused", step.refused);
  part("conversions").hidden = step.conversions.length === 0;
  fill(part("rounds"), step.conversions.map(({ nesting, text }) => {
    const round = element("div", "", term(text));
    round.style.paddingLeft = `${Math.min(nesting, DEEPEST)}ch`;
    return round;
  }));
}

/** @param {Set<number>} path The current node and those that it is a premise of. */
function visibleRows(path) {
  /** @type {Row[]} */
  const rows = [];
  /** @type {Omit<Row, "isOpen">[]} */
  const pending = data.roots.map((node) => ({ node, depth: 0, parent: undefined })).reverse();
  for (let next; (next = pending.pop()); ) {
    const { node, depth } = next;
    const isOpen = chosen.get(node) ?? (isAllOpen || data.nodes[node].premises.some((premise) => path.has(premise)));
    rows.push({ ...next, isOpen });
    for (const premise of isOpen ? [...data.nodes[node].premises].reverse() : []) {
      pending.push({ node: premise, depth: depth + 1, parent: node });
    }
  }
  return rows;
}

/** @param {Row} row It shows what it adds to the context of its conclusion, which is Γ. */
function drawRow({ node, depth, parent, isOpen }) {
  const step = data.steps[data.nodes[node].step];
  const outer = parent === undefined ? step : data.steps[data.nodes[parent].step];
  const known = context(outer).length;
  const shown = [...(known > 0 ? ["Γ"] : []), ...context(step).slice(known).map((entry) => term(entry.text))];
  const text = step.refused ? `${call(step)} is refused` : `${shown.join(", ")} ⊢ ${term(step.val)} : ${term(step.typ)}`;
  const toggle = element("button", "", isOpen ? "▾" : "▸");
  toggle.toggleAttribute("disabled", data.nodes[node].premises.length === 0);
  toggle.setAttribute("aria-label", "Premises");
  toggle.setAttribute("aria-expanded", String(isOpen));
  const row = element("div", step.refused ? "row refused" : "row", toggle, element("span", "judgement", text), element("b", "", data.rules[step.transition].title));
  row.title = text;
  row.style.paddingLeft = `${Math.min(depth, DEEPEST) * 0.65}rem`;
  row.onclick = () => go(data.nodes[node].step);
  toggle.onclick = (event) => {
    event.stopPropagation();
    const index = [...part("tree").children].indexOf(row);
    chosen.set(node, !isOpen);
    showTree();
    part("tree").children[index].querySelector("button")?.focus();
  };
  return row;
}

/** @returns {HTMLElement | undefined} The lit row: the current node, or the folded one that hides it. */
function showTree() {
  const path = new Set();
  /** @type {number | undefined} */
  let node = data.nodes.findLastIndex(({ step }) => step <= position);
  for (; node !== undefined; node = parents.get(node)) path.add(node);
  const rows = visibleRows(path);
  const wanted = `${notation} ${rows.map((row) => row.node)}`;
  if (wanted !== drawn) fill(part("tree"), rows.map(drawRow));
  drawn = wanted;
  const lit = rows.findLastIndex((row) => path.has(row.node));
  const shown = /** @type {HTMLElement[]} */ ([...part("tree").children]);
  shown.forEach((row, index) => {
    row.classList.toggle("current", index === lit);
    row.classList.toggle("later", data.nodes[rows[index].node].step > position);
  });
  return shown[lit];
}

/** @param {number} wanted */
function go(wanted) {
  position = Math.max(0, Math.min(wanted, lastStep));
  const step = data.steps.at(position);
  slider.value = String(position + 1);
  part("count").textContent = step ? `step ${position + 1} of ${lastStep + 1}` : "no steps";
  part("notation").textContent = notation ? "Vernacular: [x:A]M" : "Textbook: λx:A. M";
  part("error").hidden = data.error === null || position < lastStep;
  showSource(step);
  if (!step) return;
  showRegisters(step, data.steps[position - 1]);
  showRule(step);
  const lit = showTree();
  if (lit) reveal(lit);
}

/** @param {boolean} isOpen */
function openAll(isOpen) {
  isAllOpen = isOpen;
  chosen.clear();
  go(position);
}

/** @type {[string, string, () => void][]} A button, its key, and what they do. */
const actions = [
  ["first", "Home", () => go(0)],
  ["back", "ArrowLeft", () => go(position - 1)],
  ["forward", "ArrowRight", () => go(position + 1)],
  ["last", "End", () => go(lastStep)],
  ["fold", "-", () => openAll(false)],
  ["unfold", "+", () => openAll(true)],
  ["theme", "d", () => document.documentElement.classList.toggle("dark")],
  ["notation", "n", () => { notation = 1 - notation; go(position); }],
];
actions.forEach(([id, , action]) => { part(id).onclick = action; });
document.onkeydown = (event) => {
  // A presenter's clicker sends the page keys.
  const key = { PageUp: "ArrowLeft", PageDown: "ArrowRight" }[event.key] ?? event.key;
  const action = actions.find((candidate) => candidate[1].toLowerCase() === key.toLowerCase())?.[2];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
};
slider.max = String(lastStep + 1);
slider.oninput = () => go(slider.valueAsNumber - 1);

document.documentElement.classList.toggle("dark", matchMedia("(prefers-color-scheme: dark)").matches);
document.title = `${data.name} · constr`;
part("name").textContent = data.name;
part("verdict").textContent = data.accepted ? "accepted" : "rejected";
part("verdict").classList.toggle("refused", !data.accepted);
part("origin").textContent = `${data.file}, line ${data.source.firstLine} · calculus ${data.calculus}`;
part("error").textContent = data.error;
go(position);
