// The dialog for one occurrence: its own reading, and its own outline.

import { ask, change, picture } from "./api.js";
import { book, groupOf } from "./book.js";
import { $, html, notify } from "./dom.js";
import { glyphReading, lineStrip, visible } from "./draw.js";
import { go } from "./views.js";

let place, glyph, seen, lineId;

/** The scan, the rendering, and one over the other. The server sends the three side by side. */
export function scanDetail({ page, glyph }, [prototype, x, y]) {
  const source = picture({ page, glyph, prototype, at: [x, y] });
  const onerror = (event) => event.target.closest("figure").remove();
  return html(
    "figure",
    { class: "detail" },
    html("img", { src: source, loading: "lazy", alt: "The scan, the rendering and their difference", onerror }),
    html(
      "figcaption",
      {},
      ["Scan", "Rendering", "Difference"].map((name) => html("span", {}, name)),
    ),
  );
}

/** For the first marked glyph of a line. */
export function openOccurrence(line) {
  place = { page: line.page, glyph: line.marked[0] };
  glyph = line.words.flat()[place.glyph - line.first];
  [seen, lineId] = [book.revision, line.id];
  const [reading, scanned] = [glyphReading(glyph), Boolean(book.comparison?.scanned.includes(line.page))];
  $("occurrence-title").textContent = `Prototype ${glyph[0]} on page ${line.page + 1}`;
  $("occurrence-line").replaceChildren(lineStrip(line, 13));
  $("occurrence-scan").replaceChildren(scanned ? scanDetail(place, glyph) : "");
  Object.assign($("own-label"), { value: "", placeholder: reading ? visible(reading.text) : "" });
  $("own-clear").disabled = !glyph[3];
  $("own-group").disabled = !groupOf(glyph[0]);
  $("own-outline").disabled = !scanned;
  $("own-outline").title = scanned ? "Trace it from the scan" : "This needs the scan: docenc review BOOK SCANS";
  if (!$("occurrence").open) $("occurrence").showModal();
}

async function act(action, values) {
  if (await change(action, { ...place, ...values }, seen)) $("occurrence").close();
  else await findAgain();
}

/** After a refusal, show the glyph as it is now, with what was typed, so that the person can try again. */
async function findAgain() {
  const [typed, isIt] = [$("own-label").value, (other) => other[1] === glyph[1] && other[2] === glyph[2]];
  const page = await ask("page", { page: place.page }).catch(() => null);
  const line = page?.lines.find(({ words }) => words.flat().some(isIt));
  if (!line || !$("occurrence").open) return;
  const glyphs = line.words.flat();
  const same = glyphs.findIndex((other) => isIt(other) && other[0] === glyph[0]);
  openOccurrence({ ...line, marked: [line.first + (same < 0 ? glyphs.findIndex(isIt) : same)] });
  $("own-label").value = typed;
}

function leave(view, target) {
  $("occurrence").close();
  go(view, target);
}

export function startOccurrence() {
  $("correction").addEventListener("submit", (event) => {
    event.preventDefault();
    if (/^\s|\s$/.test($("own-label").value))
      return notify("Spaces are corrected in Proof: see the button below.", true);
    const label = $("own-label").value || glyphReading(glyph)?.text;
    if (label !== undefined) act("correct", { label });
  });
  $("own-nothing").addEventListener("click", () => act("correct", { label: "" }));
  $("own-clear").addEventListener("click", () => act("correct", { label: null }));
  $("own-outline").addEventListener("click", () => act("outline"));
  $("own-group").addEventListener("click", () => leave("alphabet", glyph[0]));
  $("own-line").addEventListener("click", () => leave("proof", { page: place.page, id: lineId }));
  $("own-page").addEventListener("click", () => leave("pages", place));
}
