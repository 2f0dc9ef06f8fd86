// Beneath the label: the current group's shapes, the groups that resemble it, and its occurrences in their lines.

import { ask, change } from "./api.js";
import { groupOf, onNews } from "./book.js";
import { $, Feed, counted, html, number } from "./dom.js";
import { lineButton, portrait, readingElement } from "./draw.js";
import { openOccurrence } from "./occurrence.js";
import { currentGroup, gather, showPrototype } from "./specimen.js";

/** Shapes shown before the rest are asked for. Any that reads differently from its group is shown regardless. */
const FEW_MEMBERS = 11;
const SUGGESTIONS = 6;
/** While an arrow key is held, nothing is fetched for the groups that go by. */
const SETTLE_MILLISECONDS = 40;

const [occurrences, similar] = [new Feed($("occurrences")), new Feed($("similar"))];
let alone = null; // the one member whose occurrences are shown
let showsAll = false;
let timer;
let isFresh = false;

export function tile(prototype, reading, caption, { action, ...attributes }) {
  const face = html("button", attributes, portrait(prototype), readingElement(reading), html("small", {}, caption));
  return html("div", { class: "tile", "data-prototype": prototype.id }, face, action);
}

export function showDetails() {
  [alone, showsAll, isFresh] = [null, false, true];
  $("details").scrollTop = 0;
  for (const id of ["occurrences", "similar"]) $(id).setAttribute("aria-busy", true);
  update();
}

function update() {
  const group = currentGroup();
  if (!group) return;
  if (groupOf(alone) !== group) alone = null;
  showMembers(group);
  clearTimeout(timer);
  timer = setTimeout(() => {
    showOccurrences(group, !isFresh);
    showSimilar(group, !isFresh);
    isFresh = false;
  }, SETTLE_MILLISECONDS);
}

function showMembers(group) {
  const members = group.members.filter(({ count }) => count);
  const differs = ({ reading }) => Boolean(reading) && reading.text !== group.reading?.text;
  const fits = members.length <= FEW_MEMBERS + 1;
  const shown = members.filter((member, rank) => showsAll || fits || rank < FEW_MEMBERS || differs(member));
  const memberTile = (member) => {
    const separate = () => change("separate", { prototypes: [member.id] }).then((ok) => ok && showPrototype(member.id));
    return tile(member, member.reading, `${number(member.count)}×`, {
      class: differs(member) && "differs",
      title: `Prototype ${member.id}: show only its occurrences`,
      "aria-pressed": String(alone === member.id),
      onclick: () => {
        [alone, isFresh] = [alone === member.id ? null : member.id, true];
        update();
      },
      action: members.length > 1 && html("button", { class: "act", onclick: separate }, "Take out"),
    });
  };
  const showAll = () => {
    showsAll = true;
    showMembers(group);
  };
  const more = html("button", { class: "more", onclick: showAll }, `${number(members.length - shown.length)} more`);
  $("members-title").textContent = `${counted(members.length, "shape")} in this group`;
  $("members-title").hidden = $("members").hidden = members.length < 2;
  $("members").replaceChildren(...shown.map(memberTile), shown.length < members.length ? more : "");
}

function showSimilar(group, keep) {
  const own = group.members[0].id;
  const groupTile = (other) => {
    const prototype = other.members[0];
    const join = () => change("join", { prototypes: [own, prototype.id] }).then(() => showPrototype(own));
    return tile(prototype, other.reading, `${number(other.count)}×`, {
      title: "Go to this group",
      onclick: () => showPrototype(prototype.id),
      action: html("button", { class: "act", onclick: join }, "Join"),
    });
  };
  similar.show(async () => {
    const groups = (await ask("similar", { prototype: own, count: SUGGESTIONS })).map(groupOf).filter(Boolean);
    return { total: groups.length, items: groups.map(groupTile) };
  }, keep);
}

function showOccurrences(group, keep) {
  const which = alone === null ? { prototype: group.members[0].id } : { prototype: alone, alone: 1 };
  $("occurrences-title").textContent = alone === null ? "In its lines" : `Prototype ${alone} in its lines`;
  occurrences.show(async (start) => {
    const { total, lines } = await ask("occurrences", { ...which, start });
    return { total, items: lines.map((line) => lineButton(line, "Correct this one", () => openOccurrence(line))) };
  }, keep);
}

export function startDetails() {
  $("gather").addEventListener("click", gather);
  onNews((changes) => changes.length && update());
}
