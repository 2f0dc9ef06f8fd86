// Start the workbench, keep its heading true, and take the keys that work in every view.

import { ask, change, follow, showTrouble, tab } from "./api.js";
import { showBlocks, startBlocks } from "./blocks.js";
import { book, onNews, takeNews } from "./book.js";
import { showDifferences, startCompare } from "./compare.js";
import { catchUp, showDetails, startDetails } from "./details.js";
import { $, counted, notify, percent } from "./dom.js";
import { startHistory, step } from "./history.js";
import { describe, focusLabel, joinChosen, showChoice, startLabelling } from "./labelling.js";
import { startOccurrence } from "./occurrence.js";
import { showPage, startPages } from "./pages.js";
import { focusLine, showProof, startProof } from "./proof.js";
import { gather, showPrototype, startSpecimen } from "./specimen.js";
import { currentView, startViews } from "./views.js";

let decoderRuns;

function showHeading() {
  const [unread, proposed, labelled] = book.progress;
  const glyphs = unread + proposed + labelled;
  const share = (count) => count / Math.max(glyphs, 1);
  const scraps = [...book.groups.values()].filter(({ scrap }) => scrap).length;
  $("ungrouped").hidden = book.hasLetters || !book.groups.size;
  $("facts").textContent = [
    counted(book.pages, "page"),
    counted(glyphs, "glyph"),
    counted(book.groups.size - scraps, book.hasLetters ? "letter" : "group"),
    ...(scraps ? [counted(scraps, "scrap")] : []),
  ].join(" · ");
  $("share").textContent = percent(share(labelled), 1);
  $("share-proposed").textContent = proposed ? `+ ${percent(share(proposed), 1)} proposed` : "";
  $("meter").setAttribute("aria-valuenow", Math.floor(100 * share(labelled)));
  [labelled, proposed].forEach((count, part) => ($("meter").children[part].style.width = `${100 * share(count)}%`));

  const { running, done, runs, notes, tab: starter } = book.decoder;
  Object.assign($("decode"), { disabled: running, textContent: running ? `Decoding ${percent(done)}` : "Run decoder" });
  if (runs > decoderRuns && starter === tab) notify(notes.join(" "), notes.length > 1);
  decoderRuns = runs;
}

/** Once a field has been typed in, Ctrl+Z is for the typing, even when all of that has been taken back. */
const isEdited = (field) => "typedIn" in field.dataset;

/** The second click of a double click does nothing, but in a field and on a control that `repeats`. */
function ignoreSecondClick(event) {
  if (event.detail < 2 || event.target.closest(".repeats, .pager, input:not([type=checkbox])")) return;
  event.preventDefault();
  event.stopPropagation();
}

function onKey(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || document.querySelector("dialog[open]")) return;
  const key = event.key.toLowerCase();
  const isTyping = event.target.matches("input:not([type=checkbox], [type=number])") && isEdited(event.target);
  if ((key === "z" || key === "y") && !isTyping) step(key === "y" || event.shiftKey ? "redo" : "undo");
  else if (key === "d") $("decode").click();
  else if (key === "g" && currentView === "alphabet") gather();
  else if (key === "j" && !event.shiftKey && currentView === "alphabet") joinChosen();
  else return;
  event.preventDefault();
}

function start(state) {
  takeNews(state);
  document.body.classList.toggle("vertical", book.vertical);
  document.title = `${book.title} · docenc`;
  $("title").textContent = book.title;
  showHeading();
  onNews(showHeading);
  startSpecimen(() => {
    showDetails();
    showChoice();
  });
  startDetails(describe);
  startLabelling();
  startOccurrence();
  startProof();
  startPages();
  startBlocks();
  startCompare();
  startHistory();
  startViews({
    alphabet: (prototype) => (catchUp(), prototype === undefined ? focusLabel() : showPrototype(prototype)),
    proof: showProof,
    pages: showPage,
    blocks: showBlocks,
    compare: showDifferences,
  });
  const backToLabel = () => (currentView === "alphabet" ? focusLabel() : currentView === "proof" && focusLine());
  $("decode").addEventListener("click", () => change("decode"));
  $("find-letters").addEventListener("click", async ({ target }) => {
    target.disabled = true;
    if (await change("letters")) showPrototype(book.groups.keys().next().value);
    target.disabled = false;
  });
  $("show-keys").addEventListener("click", () => $("keys").showModal());
  for (const id of ["decode", "undo", "redo"]) $(id).addEventListener("click", backToLabel);
  for (const dialog of document.querySelectorAll("dialog")) dialog.addEventListener("close", backToLabel);
  addEventListener("keydown", onKey);
  addEventListener("click", ignoreSecondClick, { capture: true });
  addEventListener("input", ({ target }) => (target.dataset.typedIn = ""), { capture: true });
  follow();
}

ask("book").then(start, (error) => showTrouble(error.message));
