// The field in which the chosen letters or the picked shapes are labelled, and its keys.

import { change } from "./api.js";
import { book, onNews } from "./book.js";
import {
  aimAt,
  aimedGroup,
  isAiming,
  moveWithin,
  pickedShapes,
  putWith,
  separate,
  stepIn,
  stepOut,
} from "./details.js";
import { $, counted, html, notify, percent } from "./dom.js";
import { portrait, visible } from "./draw.js";
import { signButtons } from "./signs.js";
import { advance, chosenGroups, move, showPrototype } from "./specimen.js";

const SOURCES = { decoder: "The decoder", ocr: "The OCR", transcript: "The transcript", person: "A label" };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const field = $("label");
/** The revision and the prototypes that were on show when the person began to type. */
let seen = { revision: 0, prototypes: [] };

/** Not on a touch screen, where it would bring up the keyboard; nor away from a field that is being typed in. */
export function focusLabel() {
  if (document.activeElement !== $("sieve") && !matchMedia("(pointer: coarse)").matches) field.focus();
}

export function showChoice() {
  field.value = "";
  delete field.dataset.typedIn;
  describe();
  focusLabel();
}

export function describe() {
  const groups = chosenGroups();
  $("inspector").classList.toggle("vacant", !groups.length);
  if (!field.value) {
    seen = { revision: book.revision, prototypes: groups.flatMap((group) => group.members.map(({ id }) => id)) };
  }
  if (!groups.length) return;
  const isWithin = isAiming() || pickedShapes().length > 0;
  $("inspector").classList.toggle("within", isWithin);
  $("take-out").hidden = !pickedShapes().length || isAiming();
  $("clear").hidden = isWithin;
  $("nothing").hidden = isAiming();
  $("join-marked").hidden = groups.length < 2 || isWithin;
  if (isWithin) return describeWithin(groups[0]);
  const count = groups.reduce((sum, group) => sum + group.count, 0);
  const share = count / book.progress.reduce((sum, glyphs) => sum + glyphs);
  const what = groups.length > 1 ? `${groups.length} letters, ` : "";
  $("about").textContent =
    `${what}${counted(count, "glyph")}${share >= 1e-4 ? `, ${percent(share, 2)} of the text` : ""}`;
  $("portrait").replaceChildren(portrait(groups[0].members[0]));
  const reading = proposal();
  field.placeholder = reading ? visible(reading.text) : "";
  field.className = reading?.typed ? "labelled" : "proposed";
  $("clear").disabled = groups.every((group) => !group.reading);
  $("save-label").textContent = field.value ? "Label" : reading && !reading.typed ? "Take it" : "Next";
  $("hint").replaceChildren(...hint(reading), html("strong", { class: "caution" }, caution(groups)));
}

function describeWithin(group) {
  const [shapes, aimed, key] = [pickedShapes(), aimedGroup(), (name) => html("kbd", {}, name)];
  const glyphs = counted(
    shapes.reduce((sum, { count }) => sum + count, 0),
    "glyph",
  );
  const them = shapes.length > 1 ? "them" : "it";
  $("about").textContent = shapes.length
    ? `${counted(shapes.length, "shape")} of this letter, ${glyphs}`
    : "Join it to…";
  $("portrait").replaceChildren(portrait(shapes[0] ?? group.members[0]));
  field.placeholder = aimed?.reading ? visible(aimed.reading.text) : "";
  field.className = aimed?.reading?.typed ? "labelled" : "proposed";
  const aims = isAiming() && !field.value;
  $("save-label").textContent = aims ? (shapes.length ? "Move" : "Join") : field.value ? "Label" : "Next";
  const advice = aims
    ? [key("Enter"), shapes.length ? ` moves ${them} to the marked letter. ` : " joins it to the marked letter. "]
    : field.value
      ? [key("Enter"), shapes.length ? ` moves ${them} to the letter with this label. ` : " labels them all. "]
      : [key("Delete"), ` takes ${them} out; or type the right letter. `];
  $("hint").replaceChildren(...advice, key("Esc"), " goes back.");
}

/** Why one label for all might be wrong for some. */
function caution(groups) {
  const texts = [...new Set(groups.flatMap((group) => group.texts))];
  const exceptions = groups.reduce((sum, group) => sum + group.exceptions, 0);
  if (texts.length > 1)
    return `Its shapes read ${texts.slice(0, 6).map(visible).join(", ")}. A typed label goes to all.`;
  if (texts.length && groups.some((group) => group.unread)) return "Some of its shapes have no reading yet.";
  return exceptions ? `${counted(exceptions, "occurrence")} read${exceptions > 1 ? "" : "s"} otherwise.` : "";
}

function hint(reading) {
  const enter = html("kbd", {}, "Enter");
  if (field.value) return [enter, " labels them all."];
  if (!reading) return ["Type what it reads, then ", enter, "."];
  if (reading.typed) return [reading.source === "person" ? "Labelled." : "From a transcript.", " Type to change it."];
  return [`${SOURCES[reading.source]} is ${percent(reading.confidence)} sure. `, enter, " takes it."];
}

/** The reading of the chosen groups, if they have the same one. */
function proposal() {
  const readings = chosenGroups().map((group) => group.reading);
  if (readings.some((reading) => !reading || reading.text !== readings[0].text)) return null;
  return readings.find((reading) => !reading.typed) ?? readings[0];
}

/** Go on at once. If the label is refused, come back to its group, unless the person is typing the next. */
function label(text, thenAdvance = true, action = "label") {
  if (pickedShapes().length) return takeOut(text);
  const { revision, prototypes } = seen;
  if (!prototypes.length) return;
  change(action, { prototypes, label: text }, revision).then((news) => {
    if (!news && !field.value) showPrototype(prototypes[0]);
  });
  if (thenAdvance) advance();
}

function takeOut(label) {
  field.value = "";
  delete field.dataset.typedIn;
  separate(
    pickedShapes().map(({ id }) => id),
    { label: label ?? undefined },
  );
}

function enter() {
  const reading = proposal();
  if (field.value.trim()) label(field.value);
  else if (field.value) notify("A space is no label. Spaces are corrected in Proof.", true);
  else if (isAiming()) aimedGroup() && putWith(aimedGroup());
  else if (pickedShapes().length) moveWithin(1, 0, false);
  else if (reading && !reading.typed) label(reading.text, true, "take");
  else advance();
}

/** With only one letter chosen, go to those that it might be joined to. */
export function joinChosen() {
  const prototypes = chosenGroups().map((group) => group.members[0].id);
  if (prototypes.length > 1) change("join", { prototypes }).then((news) => news && showPrototype(prototypes[0]));
  else if (isAiming()) aimedGroup() && putWith(aimedGroup());
  else if (prototypes.length) aimAt(0);
}

function onKey(event) {
  if (event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
  const arrow = ARROWS[event.key];
  if (event.key === "Enter") {
    // A held key must not take proposals unseen. After typing a capital, Shift may still be down.
    if (!event.repeat) event.shiftKey && !field.value && !isAiming() ? label("") : enter();
  } else if (event.key === "Tab") {
    if (!(event.shiftKey ? stepOut() : stepIn())) return;
  } else if (event.key === "Escape") field.value ? showChoice() : stepOut();
  else if (event.key === "Delete" && !field.value) {
    if (!event.repeat && !isAiming()) label(null, false);
  } else if (arrow && (!field.value || arrow[1]))
    moveWithin(...arrow, event.shiftKey) || move(...arrow, event.shiftKey);
  else if (event.key === "PageDown" || event.key === "PageUp") move(0, event.key === "PageUp" ? -5 : 5, false);
  else return;
  event.preventDefault();
}

function toggleSigns() {
  $("signs").replaceChildren(...signButtons(() => field));
  $("signs").hidden = !$("signs").hidden;
  $("show-signs").setAttribute("aria-expanded", !$("signs").hidden);
}

export function startLabelling() {
  field.addEventListener("keydown", onKey);
  field.addEventListener("input", describe);
  $("save-label").addEventListener("click", enter);
  $("join-marked").addEventListener("click", joinChosen);
  $("take-out").addEventListener("click", () => takeOut());
  $("nothing").addEventListener("click", () => label(""));
  $("clear").addEventListener("click", () => label(null, false));
  $("show-signs").addEventListener("click", toggleSigns);
  $("sieve").addEventListener("keydown", (event) => event.key === "Enter" && field.focus());
  // After a click anywhere but in another control, the next key goes to the label.
  $("alphabet").addEventListener("click", (event) => {
    if (event.detail && !event.target.closest("input, select")) ($("sieve").blur(), focusLabel());
  });
  onNews((changes) => changes.length && describe());
}
