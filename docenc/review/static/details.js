// Beneath the label: the current letter's shapes, the letters that resemble it, and its occurrences in their lines.
//
// The keys stay with the label's field. They act on the whole letter, unless some of its shapes are *picked*, or one of
// the letters like it is *aimed at*.

import { ask, change, inTurn, post } from "./api.js";
import { book, groupOf, onNews } from "./book.js";
import { $, Feed, counted, html, number } from "./dom.js";
import { lineButton, tile } from "./draw.js";
import { openOccurrence } from "./occurrence.js";
import { currentGroup, gather, holdBy, showPrototype } from "./specimen.js";
import { currentView } from "./views.js";

const COLUMNS = 8; // as in the style sheet
const FIRST_SHAPES = 2 * COLUMNS - 1;
const MORE_SHAPES = 8 * COLUMNS;
/** While an arrow key is held, nothing is fetched for what goes by. */
const SETTLE_MILLISECONDS = 40;

const [occurrences, similar] = [new Feed($("occurrences")), new Feed($("similar"))];
let doubts = [];
let doubtsAsked = 0;
let shapes = []; // the letter's prototypes, the most doubtful first
let shown = FIRST_SHAPES;
let picked = []; // the one with the cursor first
let anchor = null;
let suggested = [];
let aim = null; // an index into `suggested`
let timer;
let isFresh = false;
let isStale = false;
let onPick;

export const pickedShapes = () => picked.map((id) => book.prototypes[id]);
export const isAiming = () => aim !== null;
export const aimedGroup = () => groupOf(suggested[aim]);

export function showDetails() {
  [shapes, shown, picked, aim, suggested, isFresh] = [[], FIRST_SHAPES, [], null, [], true];
  $("details").scrollTop = 0;
  for (const id of ["occurrences", "similar"]) $(id).setAttribute("aria-busy", true);
  update();
}

function update() {
  const group = currentGroup();
  if (!group) return;
  picked = picked.filter((id) => groupOf(id) === group);
  sortShapes(group);
  showShapes(group);
  clearTimeout(timer);
  timer = setTimeout(() => {
    showOccurrences(group, !isFresh);
    showSimilar(group, !isFresh);
    isFresh = false;
  }, SETTLE_MILLISECONDS);
}

const differs = ({ reading, unread }, group) =>
  reading ? reading.text !== group.reading?.text : unread && Boolean(group.reading);

/** Shapes that are being worked through keep their places. */
function sortShapes(group) {
  const places = new Map(picked.length ? shapes.map((id, place) => [id, place]) : []);
  const doubt = (shape) => (shape.pinned ? -1 : (doubts[shape.id] ?? 0)) + 2000 * differs(shape, group);
  const members = group.members.filter(({ count }) => count);
  members.sort((a, b) => (places.get(a.id) ?? -1) - (places.get(b.id) ?? -1) || doubt(b) - doubt(a));
  shapes = members.map(({ id }) => id);
}

async function askDoubts() {
  const turn = ++doubtsAsked;
  const answer = await ask("doubts").catch(() => doubts);
  if (turn !== doubtsAsked) return;
  doubts = answer;
  $("members").setAttribute("aria-busy", false);
  if (!currentGroup()) return;
  sortShapes(currentGroup());
  showShapes(currentGroup());
}

function showShapes(group) {
  const shapeTile = (id) => {
    const shape = book.prototypes[id];
    const takeOut = () => separate([id]);
    return tile(shape, differs(shape, group) && shape.reading, `${number(shape.count)}×`, {
      class: differs(shape, group) && "differs",
      title: `Prototype ${id}${shape.pinned ? ", placed here by a person" : ""}`,
      "aria-pressed": String(picked.includes(id)),
      onclick: (event) => clickShape(id, event),
      action: html("button", { class: "act", onclick: takeOut }, "Take out"),
      frame: group.members[0],
    });
  };
  const showMore = () => {
    shown += MORE_SHAPES;
    showShapes(group);
  };
  const listed = shapes.length <= shown + 1 ? shapes : shapes.slice(0, shown);
  const more = html("button", { class: "more", onclick: showMore }, `${number(shapes.length - listed.length)} more`);
  $("members-count").textContent = `${counted(shapes.length, "shape")}, the most doubtful first`;
  $("members-title").hidden = $("members").hidden = shapes.length < 2;
  $("members").replaceChildren(...listed.map(shapeTile), listed.length < shapes.length ? more : "");
}

function pick(ids) {
  [picked, aim, suggested, isFresh] = [ids, null, [], true];
  if (ids.length === 1) anchor = ids[0];
  while (shapes.indexOf(ids[0]) >= shown) shown += MORE_SHAPES;
  update();
  $("members").querySelector(`[data-prototype="${ids[0]}"]`)?.scrollIntoView({ block: "nearest" });
  onPick();
}

function pickUpTo(id) {
  const ends = [shapes.indexOf(picked.length ? anchor : id), shapes.indexOf(id)].filter((end) => end >= 0);
  pick([...new Set([id, ...shapes.slice(Math.min(...ends), Math.max(...ends) + 1)])]);
}

function clickShape(id, event) {
  const others = event.ctrlKey || event.metaKey ? picked.filter((other) => other !== id) : [];
  if (event.shiftKey) pickUpTo(id);
  else pick(picked.includes(id) ? others : [id, ...others]);
}

export function aimAt(index) {
  aim = index;
  [...$("similar").children].forEach((other, place) => other.firstChild.setAttribute?.("aria-pressed", place === aim));
  if (aim !== null) $("similar").scrollIntoView({ block: "nearest" });
  onPick();
}

/** From the letter to its shapes, and on to the letters like them. False if there is nowhere further to go. */
export function stepIn() {
  if (!currentGroup() || isAiming()) return false;
  if (picked.length || shapes.length < 2) aimAt(0);
  else pick([shapes[0]]);
  return true;
}

/** The other way. False if the keys are with the whole letter already. */
export function stepOut() {
  if (isAiming()) aimAt(null);
  else if (picked.length) pick([]);
  else return false;
  return true;
}

/** False if the arrows are not for the shapes or the letters like them. */
export function moveWithin(across, down, marking) {
  const within = (length, place) => Math.max(0, Math.min(length - 1, place + across + down * COLUMNS));
  if (isAiming()) aimAt(within(suggested.length || COLUMNS, aim));
  else if (!picked.length) return false;
  else if (marking) pickUpTo(shapes[within(shapes.length, shapes.indexOf(picked[0]))]);
  else pick([shapes[within(shapes.length, shapes.indexOf(picked[0]))]]);
  return true;
}

/** Take shapes out, and stay with the letter. With a label, they go to the nearest letter that has it, if any. */
export function separate(prototypes, { label, to } = {}) {
  const [group, seen, taken] = [currentGroup(), book.revision, new Set(prototypes)];
  const keeper = group.members.find(({ id }) => !taken.has(id));
  if (keeper) holdBy(keeper.id);
  inTurn(async () => {
    // As the server will read it, to be compared with the labels that there are.
    const meant = label ? await ask("label", { label }).catch(() => label) : label;
    const hasLabel = (id) => groupOf(id)?.reading?.typed && groupOf(id).reading.text === meant;
    if (label !== undefined && (!keeper || hasLabel(keeper.id))) return post("label", { prototypes, label }, seen);
    if (label !== undefined && [...book.groups.keys()].some(hasLabel)) {
      to = (await ask("similar", { prototype: prototypes[0], count: book.groups.size }).catch(() => [])).find(hasLabel);
    }
    return post("separate", { prototypes, label, to }, seen);
  });
  if (!picked.some((id) => taken.has(id))) return;
  const place = shapes.indexOf(picked[0]);
  const next = [...shapes.slice(place), ...shapes.slice(0, place).reverse()].find((id) => !taken.has(id));
  pick(next === undefined || shapes.length - taken.size < 2 ? [] : [next]);
}

/** Join the letter to another; or, if shapes are picked, move only those. */
export function putWith(other) {
  const [own, to] = [currentGroup().members[0].id, other.members[0].id];
  if (picked.length) return separate(picked, { to });
  aimAt(null);
  change("join", { prototypes: [own, to] }).then(
    (news) => news && groupOf(own) === currentGroup() && showPrototype(own),
  );
}

function showSimilar(group, keep) {
  const prototype = picked[0] ?? group.members[0].id;
  const groupTile = (other, place) =>
    tile(other.members[0], other.reading, other.reading ? "" : `${number(other.count)}×`, {
      title: `Go to this letter of ${counted(other.count, "glyph")}`,
      "aria-pressed": String(place === aim),
      onclick: () => showPrototype(other.members[0].id),
      action: html("button", { class: "act", onclick: () => putWith(other) }, picked.length ? "Move to" : "Join"),
      frame: group.members[0],
    });
  $("similar-title").textContent = picked.length ? "Letters like this shape" : "Letters like it";
  similar.show(async () => {
    const found = (await ask("similar", { prototype, count: COLUMNS })).filter(groupOf);
    if (prototype === (picked[0] ?? currentGroup()?.members[0].id)) suggested = found;
    if (isAiming()) onPick();
    return { total: found.length, items: found.map(groupOf).map(groupTile) };
  }, keep);
}

function showOccurrences(group, keep) {
  const which = picked.length ? { prototype: picked[0], alone: 1 } : { prototype: group.members[0].id };
  $("occurrences-title").textContent = picked.length ? `Prototype ${picked[0]} in its lines` : "In its lines";
  occurrences.show(async (start) => {
    const { total, lines } = await ask("occurrences", { ...which, start });
    return { total, items: lines.map((line) => lineButton(line, "Correct this one", () => openOccurrence(line))) };
  }, keep);
}

/** While another view is on show, nothing is fetched for this one. */
export function catchUp() {
  if (isStale) update();
  isStale = false;
}

export function startDetails(pickListener) {
  onPick = pickListener;
  $("gather").addEventListener("click", gather);
  onNews((changes) => {
    isStale ||= changes.length > 0;
    if (currentView === "alphabet") catchUp();
    if (changes.some((made) => made.regroups)) askDoubts();
  });
  askDoubts();
}
