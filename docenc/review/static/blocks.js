// A page's blocks in reading order, and the keys that correct them.
//
// An *entry* is a line or a figure. The server knows one by its place in the reading order, which a correction changes.
// So every key waits its turn, and then acts on the page as the keys before it have left it.

import { inTurn, post } from "./api.js";
import { book, onNews } from "./book.js";
import { $, counted, html, svg } from "./dom.js";
import { boxOf, emPixels, glyphElement, rectangle, standingAlone, viewBoxOf } from "./draw.js";
import { clearRegion, pointOn, region, startRegions } from "./region.js";
import {
  fetchPage,
  figureElements,
  glyphElements,
  scanElement,
  sheet,
  startPager,
  toUpright,
  turnTo,
  wanted,
} from "./sheet.js";
import { currentView } from "./views.js";

/** Each role's key, name, and kind, which sets its colour. The kind "out" is left out of the reflowed book.
 * A capital key is with Shift. The server says which roles there are, and one that is not here has no key. */
const BLOCK_ROLES = {
  body: ["b", "Body", "text"],
  heading: ["h", "Heading", "display"],
  verse: ["v", "Verse", "display"],
  quotation: ["q", "Quotation", "display"],
  dateline: ["e", "Dateline", "display"],
  list: ["u", "List", "display"],
  glossary: ["g", "Glossary", "display"],
  index: ["z", "Index", "display"],
  speech: ["y", "Speech", "text"],
  "stage-direction": ["D", "Stage direction", "display"],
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
  footer: ["w", "Catchword", "out"],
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
const REGION_ROLES = {
  figure: ["p", "Picture", "picture"],
  "as-printed": ["a", "As printed", "picture"],
  noise: ["x", "Dirt", "specks"],
  line: ["l", "One line", "text"],
};
const ACTIONS = { s: "split-block", j: "join-blocks", p: "paragraph", S: "split-line", J: "join-lines" };
const RANKS = [1, 2, 3, 4, 5, 6];

let page = null;
let items = []; // each with its role, number, box and entries
let entries = [];
// Entries are remembered by their boxes, which no correction changes.
let [cursor, anchor] = [null, null];
let clicked = null; // where on the page the cursor's line was clicked, if it was

function rolesOf(item) {
  const [known, names] = item.isFigure ? [FIGURE_ROLES, book.roles.figure] : [BLOCK_ROLES, book.roles.block];
  const spelt = (role) => role[0].toUpperCase() + role.slice(1).replaceAll("-", " ");
  return Object.fromEntries(names.map((role) => [role, known[role] ?? ["", spelt(role), "display"]]));
}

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
  items = page.items.map(([role, count, level]) => {
    const item = { role, level, isFigure: count === null, number: role === "noise" ? "" : ++number };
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
  const [isNew, place, ink] = [answer.page !== page?.page, placeOf(cursor), page && inkOf(page)];
  page = answer;
  takeApart();
  if (isNew || placeOf(cursor) < 0) {
    // A line that was split or joined has another box, but its place is much the same.
    const entry = (!isNew && entries[place]) || entries.find(({ item }) => item.role !== "noise") || entries[0];
    [cursor, anchor, clicked] = [entry?.key, null, null];
  }
  if (isNew) (($("plan").scrollTop = 0), clearRegion());
  draw(isNew || ink !== inkOf(page));
}

/** Changes when the page must be drawn again, and not only its outlines. */
const inkOf = ({ figures, lines }) => String([[...figures].sort(), lines.flatMap(({ words }) => words.flat()).length]);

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
      svg(
        "text",
        { x, y, "font-size": size, transform: book.vertical && `rotate(-90 ${x - size / 2} ${y - size / 2})` },
        item.number,
      ),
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
  // A large figure must not lie over the lines and the figures within its box.
  const area = ({ line, box }) => (line ? 0 : (box[2] - box[0]) * (box[3] - box[1]));
  const targets = [...entries].sort((a, b) => area(b) - area(a));
  const overlay = [items.map(outline), begins.map(corner), targets.flatMap(target)];
  if (page.missing) $("plan").replaceChildren(html("p", { class: "empty" }, `This page is missing: ${page.missing}`));
  else if (isNew || !$("plan").querySelector(".type")) {
    const onScan = $("on-scan").checked && page.scanned;
    const [pictures, type] = onScan ? [scanElement(page), []] : [figureElements(page), glyphElements(page)];
    $("plan").replaceChildren(sheet(page, "blocks", pictures, type, overlay));
    // Wide margins would only make the type small.
    const [width, height] = [Math.max(right - left, 20 * emPixels()) + 6 * size, bottom - top + 2 * size];
    const viewBox = viewBoxOf((left + right - width) / 2, top - size, width, height);
    if (!onScan) $("plan").firstChild.setAttribute("viewBox", viewBox);
  } else $("plan").firstChild.children[2].replaceChildren(...overlay.flat());
  $("on-scan").disabled = !page.scanned;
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
    const glyphs = line.words.flat().map((glyph) => glyphElement(glyph, { transform: standingAlone(glyph) }));
    const mark = html("b", {}, line.paragraph && line.role !== "noise" ? "¶" : "");
    return html("div", { ...attributes, dir: book.direction }, mark, svg("svg", { viewBox }, glyphs));
  };
  const note =
    kind === "out" || kind === "specks" ? "not in the text" : item.isFigure ? "" : counted(item.entries.length, "line");
  const rank = item.level ? `, rank ${item.level}` : "";
  const heading = html("h3", {}, html("b", {}, item.number), name + rank, html("small", {}, note));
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
  $("blocks").classList.toggle("vacant", !entries.length && !region);
  if (region) return showRoles("This region is", REGION_ROLES);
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
  const what = anchor ? counted(last - first + 1, "marked line") : `this ${item.isFigure ? "figure" : "block"}`;
  showRoles(`Role of ${what}`, rolesOf(item), item);
  $("plan").querySelector(".cut")?.remove();
  const { line, box } = entries[placeOf(cursor)];
  if (clicked !== null && line && line.words.flat().length > 1) {
    const { x } = cutOf(line);
    $("plan").firstChild.children[2].append(svg("path", { class: "cut", d: `M${x} ${box[1]}V${box[3]}` }));
  }
}

function showRoles(title, roles, item) {
  const button = ([role, [key, name, kind]]) => {
    const attributes = { class: kind, "aria-pressed": String(role === item?.role), onclick: () => giveRole(role) };
    const shown = key === key.toLowerCase() ? key.toUpperCase() : `⇧${key}`;
    return html("button", attributes, html("kbd", {}, shown), name);
  };
  const rank = (level) =>
    html("button", { "aria-pressed": String(level === item.level), onclick: () => giveLevel(level) }, level);
  $("roles-title").textContent = title;
  $("roles").replaceChildren(...Object.entries(roles).map(button));
  $("ranks").hidden = !book.roles.ranked.includes(item?.role);
  if (!$("ranks").hidden) $("ranks").lastElementChild.replaceChildren(...RANKS.map(rank));
}

/** Where a line would be split: before the glyph nearest to where it was clicked, or else at its widest gap. */
function cutOf(line) {
  const boxes = line.words.flat().map((glyph) => boxOf([glyph]));
  const gaps = boxes.slice(1).map((box, index) => {
    const [from, to] = book.direction === "rtl" ? [box[2], boxes[index][0]] : [boxes[index][2], box[0]];
    const x = (from + to) / 2;
    return { at: index + 1, x, merit: clicked === null ? to - from : to - from - 2 * Math.abs(x - clicked) };
  });
  return gaps.sort((a, b) => b.merit - a.merit)[0] ?? { at: 0 };
}

/** `find()` gives the place to go to. */
function go(find, marking, across = null) {
  inTurn(() => {
    const entry = entries[find()];
    clearRegion();
    if (entry) [anchor, cursor, clicked] = [marking ? (anchor ?? cursor) : null, entry.key, across];
    highlight();
  }, false);
}

function nextBlock(step) {
  const { item } = entries[placeOf(cursor)];
  const isInside = step < 0 && item.entries[0].key !== cursor;
  return placeOf((isInside ? item : items[items.indexOf(item) + step])?.entries[0].key);
}

/** `request()` gives the action and what it needs, or nothing if it does not apply. */
function correct(request) {
  inTurn(async () => {
    const { action, ...values } = (page?.page === wanted && request()) || {};
    if (!action) return;
    if (await post(action, { page: page.page, ...values }, page.revision)) {
      [anchor, clicked] = [null, null];
      clearRegion();
    }
    await load();
  });
}

function act(action) {
  correct(() => {
    if (!entries.length) return null;
    const isRun = action === "earlier" || action === "later" || (action === "join-lines" && anchor);
    const [first, last] = isRun ? range() : Array(2).fill(placeOf(cursor));
    const { line } = entries[first];
    return { action, first, last, at: action === "split-line" && line ? cutOf(line).at : 0 };
  });
}

/** By the role's name, or by its key. */
function giveRole(wish) {
  correct(() => {
    if (!region && !entries.length) return null;
    const roles = region ? REGION_ROLES : rolesOf(entries[range()[0]].item);
    const role = Object.keys(roles).find((name) => name === wish || roles[name][0] === wish);
    if (role && region) return { action: role === "line" ? "add-line" : "region", box: region, role };
    return role && { action: "role", first: range()[0], last: range()[1], role };
  });
}

const giveLevel = (level) =>
  correct(() => entries.length && { action: "level", first: range()[0], last: range()[1], level });

const turnBy = (step) => inTurn(() => (turnTo(wanted + step), load()), false);

function onKey(event) {
  if (currentView !== "blocks" || event.ctrlKey || event.metaKey) return;
  if (event.target.closest("input[type=number], dialog")) return;
  const key = event.key.toLowerCase();
  const letter = event.shiftKey ? key.toUpperCase() : key;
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
  else if (/^[1-6]$/.test(key)) giveLevel(Number(key));
  else if (letter in ACTIONS && !region) act(ACTIONS[letter]);
  else if (/^[a-z]$/.test(key)) giveRole(letter);
  else return;
  event.preventDefault();
}

export function startBlocks() {
  startPager($("blocks-pager"), showBlocks);
  addEventListener("keydown", onKey);
  $("blocks").addEventListener("click", (event) => {
    const [entry, button] = [event.target.closest("[data-entry]"), event.target.closest("[data-correct]")];
    const across = entry?.closest("#plan") && !event.shiftKey ? pointOn($("plan").firstChild, event).x : null;
    if (entry) go(() => placeOf(entry.dataset.entry), event.shiftKey, across);
    if (button) act(button.dataset.correct);
  });
  $("corrected").addEventListener("change", () => correct(() => ({ action: "keep" })));
  $("page-as-printed").addEventListener("click", () => correct(() => ({ action: "as-printed" })));
  $("on-scan").addEventListener("change", () => page && draw(true));
  startRegions($("plan"), highlight);
  onNews((changes) => {
    if (currentView !== "blocks" || !changes.some((made) => made.pages.includes(page?.page))) return;
    inTurn(() => changes.at(-1).number > page.revision && load(), false);
  });
}
