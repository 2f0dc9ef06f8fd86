// A page's blocks in reading order, and the keys that correct them.
//
// An *entry* is a line or a figure. The server knows one by its place in the reading order, which a correction changes.
// So every key waits its turn, and then acts on the page as the keys before it have left it.

import { inTurn, post } from "./api.js";
import { book, onNews } from "./book.js";
import { $, counted, html, svg } from "./dom.js";
import { boxOf, emPixels, glyphElement, rectangle } from "./draw.js";
import { fetchPage, figureElements, glyphElements, sheet, startPager, toUpright, turnTo, wanted } from "./sheet.js";
import { currentView } from "./views.js";

/** Each role's key, name, and kind, which sets its colour. The kind "out" is left out of the reflowed book. */
const BLOCK_ROLES = {
  body: ["b", "Body", "text"],
  heading: ["h", "Heading", "display"],
  verse: ["v", "Verse", "display"],
  quotation: ["q", "Quotation", "display"],
  "scene-break": ["k", "Scene break", "display"],
  "drop-capital": ["d", "Drop capital", "display"],
  contents: ["o", "Contents", "display"],
  table: ["t", "Table", "display"],
  caption: ["c", "Caption", "note"],
  footnote: ["f", "Footnote", "note"],
  marginal: ["m", "Marginal note", "note"],
  "as-printed": ["a", "As printed", "picture"],
  "running-head": ["r", "Running head", "out"],
  "page-number": ["n", "Page number", "out"],
  "line-number": ["l", "Line number", "out"],
  footer: ["w", "Catchword, signature", "out"],
  notice: ["i", "Notice, stamp", "out"],
  noise: ["x", "Specks", "specks"],
};
const FIGURE_ROLES = {
  figure: ["f", "Figure", "picture"],
  ornament: ["o", "Ornament", "picture"],
  initial: ["i", "Initial", "picture"],
  "as-printed": ["a", "As printed", "picture"],
  rule: ["r", "Rule", "out"],
  frame: ["m", "Frame", "out"],
  noise: ["x", "Dirt", "specks"],
};
const ACTIONS = { s: "split-block", j: "join-blocks", p: "paragraph" };

let page = null;
let items = []; // each with its role, number, box and entries
let entries = [];
// Entries are remembered by their boxes, which no correction changes.
let [cursor, anchor] = [null, null];

const rolesOf = (item) => (item.isFigure ? FIGURE_ROLES : BLOCK_ROLES);
const placeOf = (key) => entries.findIndex((entry) => entry.key === key);
/** A line of specks may be strewn over the whole page, so each is shown by itself. */
const piecesOf = ({ line, box }) => (line?.role === "noise" ? line.words.flat().map((glyph) => boxOf([glyph])) : [box]);
const around = (boxes) => [0, 1, 2, 3].map((side) => Math[side < 2 ? "min" : "max"](...boxes.map((box) => box[side])));

function figureBox([x, y, width, height]) {
  const corners = [x, x + width].flatMap((across) => [y, y + height].map((down) => ({ x: across, y: down })));
  return around(corners.map((corner) => toUpright(page).transformPoint(corner)).map(({ x, y }) => [x, y, x, y]));
}

function takeApart() {
  const [lines, figures, keys] = [[...page.lines], [...page.figures], new Set()];
  let number = 0;
  items = page.items.map(([role, count]) => {
    const item = { role, isFigure: count === null, number: role === "noise" ? "" : ++number };
    const parts = item.isFigure
      ? [{ box: figureBox(figures.shift()) }]
      : lines.splice(0, count).map((line) => ({ line, box: boxOf(line.words.flat()) }));
    item.entries = parts.map((part) => {
      let key = String(part.box);
      while (keys.has(key)) key += "+";
      keys.add(key);
      return { ...part, item, key };
    });
    return Object.assign(item, { box: around(parts.map(({ box }) => box)) });
  });
  items = items.filter((item) => item.entries.length);
  entries = items.flatMap((item) => item.entries);
}

async function load() {
  const answer = await fetchPage($("blocks-pager"));
  if (!answer) return;
  const isNew = answer.page !== page?.page;
  page = answer;
  takeApart();
  if (isNew || placeOf(cursor) < 0) {
    [cursor, anchor] = [(entries.find(({ item }) => item.role !== "noise") ?? entries[0])?.key, null];
    $("plan").scrollTop = 0;
  }
  draw(isNew);
}

export function showBlocks(number = wanted) {
  if (!document.querySelector("dialog[open]")) $("plan").focus();
  return inTurn(() => (turnTo(number), load()), false);
}

function draw(isNew) {
  const margin = emPixels() / 6;
  const [left, top, right, bottom] = entries.length ? around(entries.map(({ box }) => box)) : [0, 0, ...page.upright];
  const size = Math.max(right - left, bottom - top, 30 * emPixels()) / 48;
  const outline = (item) => {
    // A drop capital shares its upper corner with the paragraph that it begins.
    const [x, y] = [item.box[0] - 2 * margin, item.role === "drop-capital" ? item.box[3] : item.box[1] + 0.7 * size];
    return svg(
      "g",
      { class: `outline ${rolesOf(item)[item.role][2]}` },
      (item.role === "noise" ? item.entries.flatMap(piecesOf) : [item.box]).map((box) => rectangle(box, {}, margin)),
      svg("text", { x, y, "font-size": size }, item.number),
    );
  };
  const target = (entry) =>
    piecesOf(entry).map((box) => rectangle(box, { class: "stop", "data-entry": entry.key }, margin / 2));
  const corner = ({ box }) => {
    const [side, inwards] = book.direction === "rtl" ? [box[2], -1] : [box[0], 1];
    const d = `M${side - inwards * margin} ${box[1] + 2 * margin}v${-3 * margin}h${3 * inwards * margin}`;
    return svg("path", { class: "begins", d });
  };
  const begins = entries.filter(({ line }) => line?.paragraph && line.role !== "noise");
  // A large figure must not lie over the lines within its box.
  const targets = [...entries].sort((a, b) => Boolean(a.line) - Boolean(b.line));
  const overlay = [items.map(outline), begins.map(corner), targets.flatMap(target)];
  if (page.missing) $("plan").replaceChildren(html("p", { class: "empty" }, `This page is missing: ${page.missing}`));
  else if (isNew || !$("plan").querySelector(".type")) {
    $("plan").replaceChildren(sheet(page, "blocks", figureElements(page), glyphElements(page), overlay));
    // Wide margins would only make the type small.
    const [width, height] = [Math.max(right - left, 20 * emPixels()) + 6 * size, bottom - top + 2 * size];
    $("plan").firstChild.setAttribute("viewBox", [(left + right - width) / 2, top - size, width, height].join(" "));
  } else $("plan").firstChild.lastChild.replaceChildren(...overlay.flat());
  const measure = Math.max(
    20 * emPixels(),
    ...entries.map(({ line, box }) => (line && line.role !== "noise" ? box[2] - box[0] : 0)),
  );
  $("order-list").replaceChildren(...items.map((item) => listed(item, measure)));
  $("corrected").checked = page.corrected;
  highlight();
}

function listed(item, measure) {
  const [, name, kind] = rolesOf(item)[item.role];
  const row = ({ line, box, key }) => {
    const [left, top, right, bottom] = box;
    const attributes = { class: "stop", role: "option", "data-entry": key };
    const described = (text) => html("div", attributes, html("small", {}, text));
    if (!line) return described(`${Math.round(right - left)} × ${Math.round(bottom - top)} pixels`);
    if (bottom - top > 8 * emPixels()) return described(counted(line.words.flat().length, "piece"));
    const [height, start] = [Math.max(bottom - top, emPixels()), book.direction === "rtl" ? right - measure : left];
    const viewBox = `${start} ${(top + bottom - height) / 2} ${measure} ${height}`;
    const glyphs = line.words.flat().map((glyph) => glyphElement(glyph));
    const mark = html("b", {}, line.paragraph && line.role !== "noise" ? "¶" : "");
    return html("div", { ...attributes, dir: book.direction }, mark, svg("svg", { viewBox }, glyphs));
  };
  const note =
    kind === "out" || kind === "specks" ? "not in the text" : item.isFigure ? "" : counted(item.entries.length, "line");
  const heading = html("h3", {}, html("b", {}, item.number), name, html("small", {}, note));
  return html("div", { class: `block ${kind}`, role: "group", "data-role": item.role }, heading, item.entries.map(row));
}

/** The places of the marked lines; or, if none are marked, of the cursor's block. Each speck stands alone. */
function range() {
  const [place, from] = [placeOf(cursor), placeOf(anchor)];
  if (from >= 0) return [Math.min(from, place), Math.max(from, place)];
  const { item } = entries[place];
  return item.role === "noise" ? [place, place] : [item.entries[0], item.entries.at(-1)].map(({ key }) => placeOf(key));
}

function highlight() {
  $("blocks").classList.toggle("vacant", !entries.length);
  if (!entries.length) return;
  const [first, last] = range();
  const marked = new Set(anchor ? entries.slice(first, last + 1).map(({ key }) => key) : []);
  for (const element of $("blocks").querySelectorAll("[data-entry]")) {
    element.classList.toggle("marked", marked.has(element.dataset.entry));
    element.setAttribute("aria-selected", element.dataset.entry === cursor);
  }
  for (const id of ["plan", "order-list"])
    $(id).querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" });
  const { item } = entries[first];
  const button = ([role, [key, name, kind]]) => {
    const attributes = { class: kind, "aria-pressed": String(role === item.role), onclick: () => giveRole(key) };
    return html("button", attributes, html("kbd", {}, key.toUpperCase()), name);
  };
  $("roles-title").textContent =
    `Role of ${anchor ? counted(last - first + 1, "marked line") : `this ${item.isFigure ? "figure" : "block"}`}`;
  $("roles").replaceChildren(...Object.entries(rolesOf(item)).map(button));
}

/** `find()` gives the place to go to. */
function go(find, marking) {
  inTurn(() => {
    const entry = entries[find()];
    if (!entry) return;
    [anchor, cursor] = [marking ? (anchor ?? cursor) : null, entry.key];
    highlight();
  }, false);
}

function nextBlock(step) {
  const { item } = entries[placeOf(cursor)];
  const isInside = step < 0 && item.entries[0].key !== cursor;
  return placeOf((isInside ? item : items[items.indexOf(item) + step])?.entries[0].key);
}

/** `values()` gives what the action needs, or nothing if it does not apply. */
function correct(action, values) {
  inTurn(async () => {
    const given = page?.page === wanted && (entries.length || action === "keep") && values();
    if (!given) return;
    if (await post(action, { page: page.page, ...given }, page.revision)) anchor = null;
    await load();
  });
}

function act(action) {
  correct(action, () => {
    const [first, last] = action === "earlier" || action === "later" ? range() : Array(2).fill(placeOf(cursor));
    return { first, last };
  });
}

function giveRole(key) {
  correct("role", () => {
    const [first, last] = range();
    const [role] = Object.entries(rolesOf(entries[first].item)).find(([, [letter]]) => letter === key) ?? [];
    return role && { first, last, role };
  });
}

const turnBy = (step) => inTurn(() => (turnTo(wanted + step), load()), false);

function onKey(event) {
  if (currentView !== "blocks" || event.ctrlKey || event.metaKey) return;
  if (event.target.closest("input[type=number], dialog")) return;
  const key = event.key.toLowerCase();
  const down = { arrowup: -1, arrowdown: 1 }[key];
  const across = { arrowleft: -1, arrowright: 1 }[key];
  const leap = { pageup: -1, pagedown: 1 }[key];
  if (down && event.altKey) act(down > 0 ? "later" : "earlier");
  else if (event.altKey) return;
  else if (down) go(() => placeOf(cursor) + down, event.shiftKey);
  else if (leap) go(() => entries.length && nextBlock(leap), event.shiftKey);
  else if (key === "home" || key === "end") go(() => (key === "home" ? 0 : entries.length - 1), event.shiftKey);
  else if (key === "escape") go(() => placeOf(cursor), false);
  else if (across) turnBy(across);
  else if (event.repeat) return;
  else if (key in ACTIONS) act(ACTIONS[key]);
  else if (/^[a-z]$/.test(key)) giveRole(key);
  else return;
  event.preventDefault();
}

export function startBlocks() {
  startPager($("blocks-pager"), showBlocks);
  addEventListener("keydown", onKey);
  $("blocks").addEventListener("click", (event) => {
    const [entry, button] = [event.target.closest("[data-entry]"), event.target.closest("[data-correct]")];
    if (entry) go(() => placeOf(entry.dataset.entry), event.shiftKey);
    if (button) act(button.dataset.correct);
  });
  $("corrected").addEventListener("change", () => correct("keep", () => ({})));
  onNews((changes) => {
    if (currentView !== "blocks" || !changes.some((made) => made.pages.includes(page?.page))) return;
    inTurn(() => changes.at(-1).number > page.revision && load(), false);
  });
}
