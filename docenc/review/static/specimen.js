// The grid of letters, and which of them are chosen. Only the rows in view exist, so its size costs nothing.

import { ask, change } from "./api.js";
import { SURE, book, groupOf, onNews, standingOf } from "./book.js";
import { $, html, notify, number, onPress, percent, press } from "./dom.js";
import { portrait, readingElement, visible } from "./draw.js";

const CARD_WIDTH = 104;
const CARD_HEIGHT = 132;
const SPARE_ROWS = 2;
const GATHERED = 300;
const collator = new Intl.Collator();
const ORDERS = {
  count: () => 0, // the book's groups come in this order
  doubt: (a, b) => b.doubt - a.doubt,
  reading: (a, b) => !a.reading - !b.reading || collator.compare(a.reading?.text, b.reading?.text),
  likeness: (a, b) => (gathered.ranks.get(a.id) ?? GATHERED) - (gathered.ranks.get(b.id) ?? GATHERED),
};

let filter = "all";
let shown = [];
let columns = 1;
let dragged = null;
let order = "count"; // the one to go back to after gathering
let gathered = null; // the prototype whose like come first, and their groups' ranks
let onChoice;
// A group is remembered by one of its prototypes, as its name may change when it is joined or split.
let current = null;
let marked = [];
let anchor = null;
const cards = new Map();

export const currentGroup = () => groupOf(current);

/** Stay with this prototype's group, whichever other members leave it. */
export const holdBy = (prototype) => (current = anchor = prototype);

/** The current group first. */
export const chosenGroups = () => [...new Set([current, ...marked].map(groupOf))].filter(Boolean);

const place = () => shown.indexOf(currentGroup());

/** `also` are marked with it. */
function choose(group, also = []) {
  current = group?.members[0].id ?? null;
  marked = also.map((other) => other.members[0].id);
  if (!also.length) anchor = current;
  reveal();
  paint();
  onChoice();
}

/** Choose a group, and mark all from where the marking began up to it. */
function extendTo(group) {
  const ends = [shown.indexOf(groupOf(anchor)), shown.indexOf(group)];
  choose(group, ends[0] < 0 ? [] : shown.slice(Math.min(...ends), Math.max(...ends) + 1));
}

/** Choose a prototype's group, even if the filter hides it. */
export function showPrototype(prototype) {
  const group = groupOf(prototype);
  if (!group) return;
  if (!shown.includes(group)) {
    [filter, $("sieve").value] = ["all", ""];
    arrange();
  }
  choose(group);
}

export function move(across, down, marking) {
  const target = shown[Math.max(0, Math.min(shown.length - 1, place() + across + down * columns))];
  if (target) (marking ? extendTo : choose)(target);
}

/** Go to the next group that still needs a person; if there is none, simply to the next. */
export function advance() {
  const done = new Set(chosenGroups());
  if (gathered) disperse();
  const later = shown.slice(place() + 1).filter((group) => !done.has(group));
  const needy = (group) => !group.reading?.typed && !done.has(group);
  choose(later.find(needy) ?? shown.find(needy) ?? later[0] ?? currentGroup());
}

/** Bring the groups that look like the current one to the front; or, if they are there, go back. */
export async function gather() {
  if (gathered) return disperse();
  const prototype = current;
  if (prototype === null) return arrange();
  const similar = await ask("similar", { prototype, count: GATHERED - 1 }).catch((error) =>
    notify(error.message, true),
  );
  if (similar && prototype === current) {
    gathered = { prototype, ranks: new Map([prototype, ...similar].map((id, rank) => [groupOf(id)?.id, rank])) };
    arrange();
    choose(currentGroup());
  } else $("order").value = order;
}

function disperse() {
  const { prototype } = gathered;
  gathered = null;
  arrange();
  choose(groupOf(prototype));
}

/** A letter is unread as long as one of its shapes is. */
function passes(group, name) {
  if (name === "unread") return group.unread;
  return (
    name === "all" || standingOf(group.reading) === name || (name === "proposed" && !group.reading && !group.unread)
  );
}

/** `keepPlaces` leaves the cards where they are, so that they do not jump about under the person who labels them. */
function arrange(keepPlaces = false) {
  $("order").value = gathered ? "likeness" : order;
  const sieve = $("sieve").value.trim().normalize("NFC");
  const wanted = /^#\d+$/.test(sieve) && groupOf(Number(sieve.slice(1)));
  const matches = (group) =>
    !sieve || group === wanted || group.texts.some((text) => visible(text).normalize("NFC").includes(sieve));
  const groups = [...book.groups.values()];
  const places = new Map(shown.map((group, index) => [group.id, index]));
  shown = groups.filter((group) => matches(group) && passes(group, filter));
  const isSettled = keepPlaces && $("order").value !== "count" && shown.every((group) => places.has(group.id));
  const afresh = (a, b) => (gathered ? 0 : a.scrap - b.scrap) || ORDERS[$("order").value](a, b);
  shown.sort(isSettled ? (a, b) => places.get(a.id) - places.get(b.id) : afresh);
  press("filter", filter);
  for (const button of $("filters").children) {
    const count = groups.filter((group) => passes(group, button.dataset.filter)).length;
    button.lastChild.textContent = number(count);
  }
  $("no-cards").hidden = shown.length > 0;
  paint();
}

function reveal() {
  const [view, top] = [$("specimen"), Math.floor(place() / columns) * CARD_HEIGHT];
  if (top < 0) return;
  const lowest = top + 1.6 * CARD_HEIGHT - view.clientHeight;
  view.scrollTop = Math.max(Math.min(view.scrollTop, top - CARD_HEIGHT / 3), Math.min(lowest, top));
}

function paint() {
  const view = $("specimen");
  columns = Math.max(1, Math.floor($("cards").clientWidth / CARD_WIDTH));
  $("cards").style.height = `${Math.ceil(shown.length / columns) * CARD_HEIGHT}px`;
  const first = columns * Math.max(0, Math.floor(view.scrollTop / CARD_HEIGHT) - SPARE_ROWS);
  const last = columns * (Math.ceil((view.scrollTop + view.clientHeight) / CARD_HEIGHT) + SPARE_ROWS);
  const inView = shown.slice(first, last);
  const [chosen, kept] = [new Set(chosenGroups()), new Set(inView.map(lookOf))];
  for (const [look, card] of cards) if (!kept.has(look)) (cards.delete(look), card.remove());
  inView.forEach((group, offset) => {
    const [index, look] = [first + offset, lookOf(group)];
    if (!cards.has(look)) cards.set(look, $("cards").appendChild(cardOf(group)));
    const card = cards.get(look);
    card.setAttribute("aria-selected", chosen.has(group));
    card.setAttribute("aria-posinset", index + 1);
    card.setAttribute("aria-setsize", shown.length);
    Object.assign(card.style, {
      left: `${((index % columns) * 100) / columns}%`,
      top: `${Math.floor(index / columns) * CARD_HEIGHT}px`,
      width: `${100 / columns}%`,
      height: `${CARD_HEIGHT}px`,
    });
  });
}

/** Whatever a card shows. While that stays the same, so does its element. */
const lookOf = ({ id, count, members, reading, texts, scrap }) =>
  JSON.stringify([id, count, members.length, members[0].id, members[0].extent, reading, texts.length, scrap]);

function cardOf({ id, count, members, reading, texts, scrap }) {
  const prototype = members[0].id;
  const allowDrop = (event) => {
    if (dragged === null || dragged === prototype) return;
    event.preventDefault();
    event.currentTarget.classList.add("target");
  };
  const drop = (event) => {
    event.preventDefault();
    event.currentTarget.classList.remove("target");
    change("join", { prototypes: [prototype, dragged] }).then(() => showPrototype(prototype));
  };
  const attributes = {
    class: `card ${standingOf(reading)}${scrap ? " scrap" : ""}`,
    role: "option",
    draggable: "true",
    "data-group": id,
    onclick: (event) => click(groupOf(prototype), event),
    ondragstart: (event) => {
      dragged = prototype;
      event.dataTransfer.setData("application/x-docenc-group", id);
    },
    ondragend: () => (dragged = null),
    ondragover: allowDrop,
    ondragleave: (event) => event.currentTarget.classList.remove("target"),
    ondrop: drop,
  };
  return html(
    "div",
    attributes,
    members.length > 1 && html("span", { class: "shapes-count", title: "Its shapes" }, members.length),
    texts.length > 1 && html("span", { class: "mixed", title: "Its shapes have different readings" }, "mixed"),
    scrap && texts.length < 2 && html("span", { class: "kind", title: "Dirt or a fragment" }, "scrap"),
    portrait(members[0]),
    readingElement(reading),
    html(
      "span",
      { class: "figures" },
      html("span", {}, `${number(count)}×`),
      html("span", {}, !reading ? "" : reading.typed && reading.confidence > SURE ? "✓" : percent(reading.confidence)),
    ),
  );
}

function click(group, event) {
  const others = chosenGroups().filter((other) => other !== group);
  if (event.shiftKey) extendTo(group);
  else if (!event.ctrlKey && !event.metaKey) choose(group);
  else if (others.length && chosenGroups().includes(group)) choose(others[0], others);
  else choose(group, others);
}

export function startSpecimen(choiceListener) {
  onChoice = choiceListener;
  const rearrange = () => {
    $("specimen").scrollTop = 0;
    arrange();
    choose(shown[0]);
  };
  onPress("filter", (value) => {
    filter = value;
    rearrange();
  });
  $("order").addEventListener("change", ({ target: { value } }) => {
    if (value === "likeness") return gather();
    [order, gathered] = [value, null];
    rearrange();
  });
  $("sieve").addEventListener("input", rearrange);
  $("specimen").addEventListener("scroll", paint, { passive: true });
  new ResizeObserver(() => (paint(), reveal())).observe($("specimen"));
  onNews((changes) => {
    if (!changes.length) return;
    arrange(changes.every((made) => !made.proposed));
    if (!currentGroup()) choose(shown[0]);
  });
  arrange();
  choose(shown.find((group) => !group.reading?.typed) ?? shown[0]);
}
