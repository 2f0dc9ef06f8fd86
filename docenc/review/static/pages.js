// A page as it is rendered, beside its scan or its text; and a word of it, found everywhere.

import { ask } from "./api.js";
import { book, onNews, standingOf } from "./book.js";
import { $, Feed, counted, html, onPress, press } from "./dom.js";
import { boxOf, emPixels, glyphReading, lineButton, prototypeOf, rectangle, tile } from "./draw.js";
import { openOccurrence } from "./occurrence.js";
import { fetchPage, figureElements, glyphElements, scanElement, sheet, startPager, turnTo, wanted } from "./sheet.js";
import { currentView } from "./views.js";

const hits = new Feed($("hits"));
let page = null;
let beside = "text";
let search = null; // `{text}`, or the `{page, glyph}` of a word, with a name
let found = new Set(); // the glyphs of this page that the search found
let spot = null; // the place whose word is picked

/** Each word of the page, with its line and the index of its first glyph. */
function* wordsOf({ lines }) {
  for (const line of lines) {
    let first = line.first;
    for (const glyphs of line.words) {
      yield { line, glyphs, first };
      first += glyphs.length;
    }
  }
}

const holds = ({ first, glyphs }, index) => index >= first && index < first + glyphs.length;

export async function showPage(target) {
  if (target) (turnTo(target.page), (spot = target));
  const answer = await fetchPage($("pages-pager"));
  if (!answer) return;
  if (answer.page !== page?.page) [$("spread").scrollTop, found] = [0, new Set()];
  page = answer;
  draw();
  if (target) $("spread").querySelector(".picked")?.scrollIntoView({ block: "center" });
  if (search) find(true);
}

function turn(number) {
  turnTo(number);
  showPage();
}

function draw() {
  const other = beside === "scan" && !page.scanned ? "text" : beside;
  press("beside", other);
  $("beside").firstElementChild.disabled = !page.scanned;
  const rendering = sheet(page, "rendering", figureElements(page), glyphElements(page), wordTargets());
  const scan = () => {
    const settled = (event) => event.target.closest(".sheet").classList.add("settled");
    return scanElement(page, { onload: settled, onerror: settled });
  };
  const sheets = {
    scan: () => [sheet(page, "scan", scan(), [], wordTargets()), rendering],
    text: () => [rendering, transcription()],
  };
  const missing = html("p", { class: "empty" }, `This page is missing: ${page.missing}`);
  $("spread").replaceChildren(...(page.missing ? [missing] : (sheets[other]?.() ?? [rendering])));
  highlight();
}

function wordTargets() {
  const words = [...wordsOf(page)].filter(({ line }) => line.role !== "noise");
  return words.map((word) =>
    rectangle(boxOf(word.glyphs), { class: "word", "data-first": word.first }, emPixels() / 10),
  );
}

function transcription() {
  const letter = (glyph) => {
    const reading = glyphReading(glyph);
    return reading?.typed ? reading.text : html("span", { class: standingOf(reading) }, reading?.text ?? "·");
  };
  const lines = page.lines.filter((line) => line.role !== "noise");
  const paragraph = (line) =>
    html(
      "p",
      { class: line.role },
      [...wordsOf({ lines: [line] })].map(({ glyphs, first }) => [
        html("span", { class: "word", "data-first": first }, typingOrder(glyphs).map(letter)),
        " ",
      ]),
    );
  return html("div", { class: "sheet text", dir: book.direction }, lines.map(paragraph));
}

/** In a right-to-left book, a number's digits are printed the other way. */
function typingOrder(glyphs) {
  if (book.direction === "ltr") return glyphs;
  const kinds = glyphs.map((glyph) => (/^[\d\p{Script=Latin}]/u.test(glyphReading(glyph)?.text ?? "") ? "L" : "R"));
  return [...kinds.join("").matchAll(/L+|R+/g)].flatMap(({ 0: run, index }) => {
    const part = glyphs.slice(index, index + run.length);
    return run[0] === "L" ? part.reverse() : part;
  });
}

function highlight() {
  const words = new Map([...wordsOf(page)].map((word) => [word.first, word]));
  const picked = spot?.page === page.page && [...words.values()].find((word) => holds(word, spot.glyph));
  for (const element of $("spread").querySelectorAll(".word")) {
    const word = words.get(Number(element.dataset.first));
    element.classList.toggle(
      "found",
      word.glyphs.some((_, offset) => found.has(word.first + offset)),
    );
    element.classList.toggle("picked", word === picked);
  }
  const letterTile = (glyph, offset) =>
    tile(prototypeOf(glyph), glyphReading(glyph), "", {
      title: "Correct this one",
      onclick: () => openOccurrence({ ...picked.line, marked: [picked.first + offset] }),
    });
  $("word").dir = book.direction;
  $("word").replaceChildren(...(picked ? picked.glyphs.map(letterTile) : []));
}

function find(keep = false) {
  const [query, shown] = [search, page.page];
  if (!keep) {
    [$("hits-title").textContent, $("hits").parentNode.scrollTop, found] = ["Searching…", 0, new Set()];
    $("hits").replaceChildren();
    highlight();
  }
  return hits.show(async (start) => {
    const answer = await ask("find", { ...query, start, shown }).catch((error) => {
      $("hits-title").textContent = "";
      throw error;
    });
    if (query === search && shown === page.page) {
      const { total, pages } = answer;
      $("hits-title").textContent = total ? `${counted(total, "place")} on ${counted(pages, "page")}` : "Not found";
      if (query.quick && !query.isFinal) $("hits-title").append(", so far…");
      found = new Set(answer.shown);
      highlight();
    }
    const open = (line) => () => showPage({ page: line.page, glyph: line.marked[0] });
    return { total: answer.total, items: answer.lines.map((line) => lineButton(line, "Show its page", open(line))) };
  }, keep);
}

function forgetSearch() {
  [search, found, $("hits-title").textContent] = [null, new Set(), ""];
  hits.clear();
  if (page) highlight();
}

/** The server keeps a search's hits under its name. */
const newName = () => Math.random().toString(36).slice(2);

/** First the words that are spelt the same, which takes no time; then those that only look the same as well. */
async function findWord(place) {
  const thorough = { ...place, search: newName() };
  const quick = (search = { ...thorough, quick: 1 });
  await find();
  if (search !== quick) return;
  const answered = await ask("find", { ...thorough, start: 0, shown: page.page }).then(Boolean, () => false);
  if (search !== quick) return;
  search = answered ? thorough : { ...quick, isFinal: 1 };
  await find(true);
}

export function startPages() {
  if (book.comparison) beside = "scan";
  startPager($("pages-pager"), turn);
  $("tint").addEventListener("change", (event) => $("spread").classList.toggle("tinted", event.target.checked));
  onPress("beside", (value) => {
    beside = value;
    if (page) draw();
  });
  $("spread").addEventListener("click", (event) => {
    const word = event.target.closest(".word");
    if (!word) return;
    spot = { page: page.page, glyph: Number(word.dataset.first) };
    $("query").value = "";
    highlight();
    findWord(spot);
  });
  $("search").addEventListener("submit", (event) => {
    event.preventDefault();
    if (!page || !$("query").value.trim()) return forgetSearch();
    [search, spot] = [{ text: $("query").value, search: newName() }, null];
    find();
  });
  $("query").addEventListener("input", () => search?.text && !$("query").value && forgetSearch());
  addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step && currentView === "pages" && !event.altKey && !event.target.closest("input, dialog")) turn(wanted + step);
  });
  onNews((changes) => {
    // On a rearranged page, the picked word's number may now be another's.
    const rearranged = changes.flatMap((made) => made.pages);
    if (rearranged.includes(spot?.page)) spot = null;
    if (rearranged.includes(search?.page)) forgetSearch();
    if (changes.length && currentView === "pages") showPage();
  });
}
