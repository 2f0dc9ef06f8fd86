// The glyphs whose rendering is least like the scan, each beside it.

import { ask, change } from "./api.js";
import { book, onNews } from "./book.js";
import { $, Feed, counted, html, number } from "./dom.js";
import { glyphReading, lineStrip, visible } from "./draw.js";
import { openOccurrence, scanDetail } from "./occurrence.js";
import { currentView, go } from "./views.js";

const feed = new Feed($("differences"));
let pagesShown = -1;

/** A glyph that has become part of a picture has no `difference` any more. */
function card(difference) {
  if (!difference) return html("p", { class: "difference" }, "This one is part of a picture now.");
  const { line, score, traced } = difference;
  const place = { page: line.page, glyph: line.marked[0] };
  const glyph = line.words.flat()[place.glyph - line.first];
  const [seen, reading] = [book.revision, glyphReading(glyph)];
  const outcome = reading
    ? `✓ Has its own outline, and reads ${visible(reading.text)}`
    : "Has its own outline, but no label";
  return html(
    "article",
    { class: `difference${traced ? " traced" : ""}`, "data-place": `${place.page}:${place.glyph}` },
    scanDetail(place, glyph),
    html(
      "button",
      { class: "line", title: "Correct this one", onclick: () => openOccurrence(line) },
      lineStrip(line, 14),
    ),
    html(
      "footer",
      {},
      html("button", { class: "link", onclick: () => go("pages", place) }, `p. ${line.page + 1}`),
      html("span", { class: "score", title: "How far the rendering was from the scan" }, score.toFixed(2)),
      traced
        ? html("span", { class: reading && "done" }, outcome)
        : html("button", { onclick: () => change("outline", place, seen) }, "Give it its own outline"),
    ),
  );
}

function showStatus() {
  const { done, total, problems } = book.comparison;
  const status =
    done < total
      ? `Comparing with the scans: ${number(done)} of ${counted(total, "page")}…`
      : `${counted(total, "page")} compared.`;
  $("compared").textContent = [status, "The glyphs least like their scans come first.", ...problems].join(" ");
}

export function showDifferences() {
  $("compare").classList.toggle("vacant", !book.comparison);
  if (!book.comparison) {
    const advice = ["To see the scans beside the rendering, name them: ", html("code", {}, "docenc review BOOK SCANS")];
    $("differences").replaceChildren(html("p", { class: "empty" }, advice));
    return;
  }
  showStatus();
  pagesShown = book.comparison.done;
  feed.show(async (start) => {
    const { total, differences } = await ask("differences", { start });
    return { total, items: differences.map(card) };
  }, true);
}

export function startCompare() {
  onNews((changes) => {
    if (currentView !== "compare" || !book.comparison) return;
    showStatus();
    // While pages are still coming in, the cards must not move from under the pointer.
    const hasGrown = book.comparison.done !== pagesShown && !$("differences").querySelector(".difference:hover");
    if (changes.length || hasGrown) showDifferences();
  });
}
