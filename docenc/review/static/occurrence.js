// The dialog for one occurrence: its own reading, and its own outline.

import { change, picture } from "./api.js";
import { book, groupOf } from "./book.js";
import { $, html } from "./dom.js";
import { glyphReading, lineStrip, visible } from "./draw.js";
import { go } from "./views.js";

let place, glyph, seen;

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
  seen = book.revision;
  const [reading, scanned] = [glyphReading(glyph), Boolean(book.comparison?.scanned.includes(line.page))];
  $("occurrence-title").textContent = `Prototype ${glyph[0]} on page ${line.page + 1}`;
  $("occurrence-line").replaceChildren(lineStrip(line, 13));
  $("occurrence-scan").replaceChildren(scanned ? scanDetail(place, glyph) : "");
  Object.assign($("own-label"), { value: "", placeholder: reading ? visible(reading.text) : "" });
  $("own-clear").disabled = !glyph[3];
  $("own-group").disabled = !groupOf(glyph[0]);
  $("own-outline").disabled = !scanned;
  $("own-outline").title = scanned ? "Trace it from the scan" : "This needs the scan: docenc review BOOK SCANS";
  $("occurrence").showModal();
}

async function act(action, values) {
  if (await change(action, { ...place, ...values }, seen)) $("occurrence").close();
}

function leave(view, target) {
  $("occurrence").close();
  go(view, target);
}

export function startOccurrence() {
  $("correction").addEventListener("submit", (event) => {
    event.preventDefault();
    const label = $("own-label").value.trim() || glyphReading(glyph)?.text;
    if (label !== undefined) act("correct", { label });
  });
  $("own-nothing").addEventListener("click", () => act("correct", { label: "" }));
  $("own-clear").addEventListener("click", () => act("correct", { label: null }));
  $("own-outline").addEventListener("click", () => act("outline"));
  $("own-group").addEventListener("click", () => leave("alphabet", glyph[0]));
  $("own-page").addEventListener("click", () => leave("pages", place));
}
