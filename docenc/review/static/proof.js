// The Proof view: a page's lines, or those of most use, each with its text to correct.
//
// A line is sent when Enter confirms it, or when the person leaves it after an edit. An edit that has not been saved
// stays in `drafts`, which outlasts a refusal, a turn of the page and a reload.

import { ask, change, inTurn, post, setUnconfirmed } from "./api.js";
import { book, onNews } from "./book.js";
import { isScanned, prefetch } from "./cutting.js";
import { $, counted, html, notify, onPress, press } from "./dom.js";
import { emPixels } from "./draw.js";
import { showEstimate } from "./estimate.js";
import { showOffers, startOffers, takeOffers } from "./offers.js";
import { Row, UNREAD } from "./row.js";
import { showNumber, startPager, turnTo, wanted } from "./sheet.js";
import { signButtons } from "./signs.js";
import { currentView } from "./views.js";

const ZOOM_STEP = 1.2;
const LEAST_ZOOM = 0.4;
const MOST_ZOOM = 5;
/** Pixels of the screen: without zoom, the printed em is as large as fits the window, between these. */
const LEAST_EM = 17;
const MOST_EM = 30;
/** Pixels of the screen that a row needs beside its print. */
const ROW_MARGINS = 130;
/** The lines passed over are named in an address, which cannot be of any length. */
const MOST_PASSED = 2000;
const STYLE_KEYS = { i: "italic", b: "bold" };

let rows = [];
let current = null;
let sequence = sessionStorage.getItem("sequence") ?? "pages";
let zoom = Number(localStorage.getItem("zoom") ?? 1);
let loads = 0;
let shownPage = null;
const passed = new Set();
/** Rows whose text is on its way to the server. */
const sending = new Set();
const drafts = new Map(JSON.parse(sessionStorage.getItem("drafts") ?? "[]"));

function keepDraft(row) {
  if (row.isEdited) drafts.set(row.id, row.typed);
  else drafts.delete(row.id);
  sessionStorage.setItem("drafts", JSON.stringify([...drafts]));
  setUnconfirmed(drafts.size);
}

function rowOf(data, revision) {
  const row = new Row(data, revision);
  row.showsPage = sequence === "use";
  if (drafts.has(row.id)) row.restore(drafts.get(row.id));
  row.paint();
  row.field.addEventListener("focus", () => ((current = row), showTools(), row.showCaret()));
  row.field.addEventListener("input", () => keepDraft(row));
  row.field.addEventListener("keydown", (event) => onKey(event, row));
  row.field.addEventListener("blur", () => {
    row.showCaret();
    // Not when the person has only turned to another window.
    if (document.hasFocus() && row.isEdited && !sending.has(row) && row.element.isConnected) send([row]);
  });
  return row;
}

/** Show the wanted page or the next lines of most use. `choose()` then moves to a row; by default, the first open one. */
async function load(choose = () => focus(rows.find(isOpen) ?? rows[0])) {
  const turn = ++loads;
  current?.field.blur();
  press("sequence", sequence);
  $("proof-pager").hidden = $("check-page").hidden = sequence === "use";
  showNumber($("proof-pager"));
  const question = () =>
    sequence === "use" ? ask("most-use", { passed: [...passed].slice(-MOST_PASSED) }) : ask("proof", { page: wanted });
  await inTurn(() => {}, false);
  const answer = book.pages ? await question().catch((error) => notify(error.message, true)) : { rows: [] };
  if (!answer || turn !== loads) return;
  [rows, current, shownPage] = [answer.rows.map((data) => rowOf(data, answer.revision)), null, wanted];
  const none = sequence === "use" ? "No line is left to check." : "This page has no text.";
  $("rows").replaceChildren(...(rows.length ? rows.map((row) => row.element) : [html("p", { class: "empty" }, none)]));
  $("rows").scrollTo(0, 0);
  $("no-scan").hidden = rows.every(({ data }) => isScanned(data.page));
  fit();
  if (rows.length) choose();
  else $("rows").focus();
  showTools();
  showSigns();
  showEstimate(sequence === "pages" && wanted, turnToPage);
  if (sequence === "pages") prefetch(wanted + 1);
}

/** Bring the rows up to date. The line under the person's eyes is not changed by a program, nor an edit by anything. */
async function refresh(byPerson) {
  const turn = loads;
  const question = sequence === "use" ? { ids: rows.map((row) => row.id) } : { page: shownPage };
  const answer = rows.length || sequence === "pages" ? await ask("proof", question).catch(() => null) : null;
  if (!answer || turn !== loads) return;
  const fresh = new Map(answer.rows.map((data) => [data.id, data]));
  const ids = rows.map((row) => row.id);
  if (sequence === "pages" ? String(ids) !== String([...fresh.keys()]) : fresh.size < ids.length) {
    const place = rows.indexOf(current);
    return load(() => focus(rows.find((row) => row.id === ids[place]) ?? rows[place] ?? rows.at(-1)));
  }
  for (const row of rows) {
    const isHeld = row.isEdited || sending.has(row) || (row.field === document.activeElement && !byPerson);
    if (!isHeld && answer.revision >= row.revision) row.take(fresh.get(row.id), answer.revision);
  }
  showTools();
  showSigns();
}

function fit() {
  const widest = Math.max(1, ...rows.map(({ data }) => (data.figure ? 0 : data.box[2] - data.box[0])));
  const room = $("rows")[book.vertical ? "clientHeight" : "clientWidth"] || innerWidth;
  const em = ((room - ROW_MARGINS) / widest) * emPixels();
  const scale = (zoom * Math.max(LEAST_EM, Math.min(MOST_EM, em))) / emPixels();
  for (const row of rows) row.fit(scale);
}

function zoomBy(steps) {
  zoom = Math.max(LEAST_ZOOM, Math.min(MOST_ZOOM, steps ? zoom * ZOOM_STEP ** steps : 1));
  localStorage.setItem("zoom", zoom);
  fit();
  current?.element.scrollIntoView({ block: "nearest" });
}

const isOpen = (row) => !row.isChecked && !sending.has(row);

function focus(row, [start, end] = [0, 0]) {
  if (!row || currentView !== "proof") return;
  row.field.setSelectionRange(start, end);
  row.field.focus({ preventScroll: true });
  row.element.scrollIntoView({ block: "nearest", inline: "start" });
  row.picture.querySelector(".caret")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

export const focusLine = () => current?.field.focus();

/** Send rows as they stand: to be checked, or with some other action on the line. */
function send(some, action = "check", values = {}) {
  const typed = some.map((row) => row.typed);
  for (const row of some) (sending.add(row), (row.element.dataset.state = "sending"));
  return inTurn(async () => {
    const [{ data }, seen] = [some[0], Math.min(...some.map((row) => row.revision))];
    const news = await (data.figure
      ? post("initial", { page: data.page, figure: data.figure[0], label: typed[0].text.trim() || null }, seen)
      : post(action, { lines: typed, ...values }, seen));
    const answer = await ask("proof", data.figure ? { page: data.page } : { ids: some.map((row) => row.id) }).catch(
      () => null,
    );
    some.forEach((row, index) => settle(row, typed[index], Boolean(news), answer));
    showTools();
  });
}

/** Show a row as the server now has it, with its edit on top if that was refused, or has gone on since. */
function settle(row, sent, wasSaved, answer) {
  const [data, now] = [answer?.rows.find(({ id }) => id === row.id), row.typed];
  const isKept = wasSaved ? JSON.stringify(now) !== JSON.stringify(sent) : row.isEdited;
  const { selectionStart, selectionEnd } = row.field;
  sending.delete(row);
  if (data && isKept) row.rebase(data, answer.revision);
  else if (data) row.take(data, answer.revision);
  if (!isKept) row.field.setSelectionRange(selectionStart, selectionEnd);
  row.paint();
  keepDraft(row);
}

function confirm(row) {
  const unread = row.field.value.indexOf(UNREAD);
  if (unread >= 0) {
    row.field.setSelectionRange(unread, unread + 1);
    return notify("This sign is not read yet. Type it, or delete it if it is dirt.", true);
  }
  const isPassed = !row.field.value && !row.isEdited && (row.isBlank || row.data.figure);
  if (!isPassed && (row.isEdited || isOpen(row))) send([row]);
  const later = rows.slice(rows.indexOf(row) + 1);
  if (later.some(isOpen)) focus(later.find(isOpen));
  else goOn(1);
}

/** To the next or the last page, or to more lines of most use. */
function goOn(step, choose) {
  if (sequence === "use") {
    if (step < 0) return;
    for (const row of rows) passed.add(row.id);
  } else if (wanted + step < 0 || wanted + step >= book.pages) {
    return step > 0 && notify("That was the last page.");
  } else turnTo(wanted + step);
  load(choose);
}

function move(row, step) {
  const next = rows[rows.indexOf(row) + step];
  if (next) focus(next);
  else goOn(step, () => focus(rows.at(step > 0 ? 0 : -1)));
}

/** Select the next doubtful letter, or with a step of -1 the one before, on whichever page it is. */
async function nextDoubt(step) {
  const all = () => rows.flatMap((row, place) => row.doubts.map((range) => ({ row, place, range })));
  const select = (doubt) => (doubt ? focus(doubt.row, doubt.range) : focus(rows[0]));
  const [here, { selectionStart, selectionEnd } = {}] = [rows.indexOf(current), current?.field];
  const isAhead = ({ place, range }) => place > here || (place === here && range[0] >= selectionEnd);
  const isBehind = ({ place, range }) => place < here || (place === here && range[1] <= selectionStart);
  const found = step > 0 ? all().find(isAhead) : all().findLast(isBehind);
  if (found) return select(found);
  const first = () => select(all().at(step > 0 ? 0 : -1));
  if (sequence === "use") return goOn(step, first);
  const page = await ask("page-in-doubt", { page: wanted, ...(step < 0 && { back: 1 }) }).catch(() => null);
  if (page === null) return notify(`No doubtful letter comes ${step > 0 ? "after" : "before"} this.`);
  turnTo(page);
  load(first);
}

function checkPage() {
  const lines = rows.filter((row) => !row.data.figure && (row.isEdited || isOpen(row)));
  const unread = lines.find(({ field, isBlank }) => field.value.includes(UNREAD) || (isBlank && !field.value));
  if (unread) {
    const at = unread.field.value.indexOf(UNREAD);
    focus(unread, at < 0 ? undefined : [at, at + 1]);
    return notify("This line is not read to the end yet.", true);
  }
  if (lines.length) send(lines);
  goOn(1);
}

function turnDivided() {
  if (!current || current.data.figure) return;
  if (current.data.hyphenated && !current.isEdited) return notify("This word runs on already, after its hyphen.");
  current.divided = !current.divided;
  current.paint();
  keepDraft(current);
  showTools();
}

function callDirt() {
  if (!current || current.data.figure) return;
  const row = current;
  row.take(row.data, row.revision);
  keepDraft(row);
  change("dirt", { line: row.id });
}

function turnStyle(style) {
  if (current && !current.data.figure) send([current], "style", { style, ...current.selection });
}

function dropEdit(row) {
  if (!row.isEdited) return $("rows").focus(); // from there, Tab goes on through the page's controls
  row.take(row.data, row.revision);
  keepDraft(row);
  refresh(true);
}

function onKey(event, row) {
  if (event.isComposing || event.keyCode === 229 || event.altKey) return;
  const { key } = event;
  const step = (book.vertical ? { ArrowLeft: 1, ArrowRight: -1 } : { ArrowDown: 1, ArrowUp: -1 })[key];
  if (event.ctrlKey || event.metaKey) {
    if (key.toLowerCase() === "j") turnDivided();
    else if (key.toLowerCase() in STYLE_KEYS && !event.shiftKey) turnStyle(STYLE_KEYS[key.toLowerCase()]);
    else return;
  } else if (key === "Enter" && event.shiftKey && !row.field.value) event.repeat || callDirt();
  else if (key === "Enter")
    event.repeat || confirm(row); // a held key must not confirm lines unseen
  else if (key === "Tab") nextDoubt(event.shiftKey ? -1 : 1);
  else if (step) move(row, step);
  else if (key === "PageDown" || key === "PageUp") goOn(key === "PageUp" ? -1 : 1);
  else if (key === "Escape") dropEdit(row);
  else return;
  event.preventDefault();
}

/** The keys that need no line. */
function onViewKey(event) {
  if (currentView !== "proof" || event.defaultPrevented || event.altKey || event.isComposing) return;
  const [isCommand, steps] = [event.ctrlKey || event.metaKey, { "+": 1, "=": 1, "-": -1, 0: 0 }[event.key]];
  const onward = { Enter: 1, ArrowDown: 1, PageDown: 1, ArrowUp: -1, PageUp: -1 }[event.key];
  if (isCommand && steps !== undefined) zoomBy(steps);
  else if (isCommand && event.key === "Enter") takeOffers();
  else if (!isCommand && onward && event.target === $("rows")) rows.length ? focusLine() : goOn(onward);
  else return;
  event.preventDefault();
}

function showTools() {
  const isLine = Boolean(current) && !current.data.figure;
  for (const button of [$("divided"), $("line-is-dirt"), ...$("styles").children]) button.disabled = !isLine;
  $("divided").setAttribute("aria-pressed", isLine && current.divided);
  $("uncheck").disabled = !isLine || !current.isChecked;
  $("check-page").disabled = !rows.some((row) => !row.data.figure && !row.isChecked);
}

/** The palette also has the signs of the lines that have been on show. */
function showSigns() {
  const known = book.signs.size;
  for (const sign of rows.flatMap((row) => [...(row.data.checked ?? "")])) book.signs.add(sign);
  if (known === book.signs.size && $("proof-signs").children.length) return;
  $("proof-signs").replaceChildren(...signButtons(() => current?.field));
}

function turnToPage(number) {
  sequence = "pages";
  turnTo(number);
  load();
}

/** `target` is a line's `{page, id}`. */
export function showProof(target) {
  const shown = () => rows.find((row) => row.id === target.id);
  showOffers();
  if (!target) return load();
  if (shown()) return (focus(shown()), refresh(true));
  sequence = "pages";
  turnTo(target.page);
  return load(() => focus(shown() ?? rows[0]));
}

export function startProof() {
  $("rows").dir = book.direction;
  setUnconfirmed(drafts.size);
  startPager($("proof-pager"), turnToPage);
  startOffers(showProof);
  onPress("sequence", (name) => {
    sessionStorage.setItem("sequence", (sequence = name));
    passed.clear();
    load();
  });
  const styleButton = (style) =>
    html("button", { class: style, onclick: () => turnStyle(style) }, style.replaceAll("-", " "));
  $("styles").replaceChildren(...book.styles.map(styleButton));
  $("check-page").addEventListener("click", checkPage);
  $("next-doubt").addEventListener("click", () => nextDoubt(1));
  $("divided").addEventListener("click", turnDivided);
  $("line-is-dirt").addEventListener("click", callDirt);
  $("uncheck").addEventListener("click", () => change("uncheck", { line: current.id }));
  $("zoom-in").addEventListener("click", () => zoomBy(1));
  $("zoom-out").addEventListener("click", () => zoomBy(-1));
  // The caret stays in its line when a button, or the line's own print, is clicked.
  $("proof").addEventListener("mousedown", (event) => {
    if (event.target.closest("button, .cutting, .margin, label:has([type=checkbox])")) event.preventDefault();
  });
  document.addEventListener("selectionchange", () => currentView === "proof" && current?.showCaret());
  addEventListener("keydown", onViewKey);
  new ResizeObserver(fit).observe($("rows"));
  onNews((changes) => {
    if (currentView !== "proof") return;
    showOffers(changes.length > 0);
    if (!changes.length) return;
    refresh(changes.some((made) => !made.proposed));
    showEstimate(sequence === "pages" && wanted, turnToPage);
  });
}
