// The grid of groups, and which of them are chosen. Only the rows in view exist, so its size costs nothing.

import { change } from "./api.js";
import { book, groupOf, onNews, standingOf } from "./book.js";
import { $, html, number, onPress, percent, press } from "./dom.js";
import { portrait, readingElement, visible } from "./draw.js";

const [CARD_WIDTH, CARD_HEIGHT, SPARE_ROWS] = [104, 132, 2];
const collator = new Intl.Collator();
const ORDERS = {
  count: () => 0, // the book's groups come in this order
  doubt: (a, b) => b.doubt - a.doubt,
  reading: (a, b) => !a.reading - !b.reading || collator.compare(a.reading?.text, b.reading?.text),
};

let filter = "all";
let shown = [];
let columns = 1;
let dragged = null;
let onChoice;
// A group is remembered by one of its prototypes, as its name may change when it is joined or split.
let current = null;
const marked = new Set();
const cards = new Map();

export const currentGroup = () => groupOf(current);

/** The current group first. */
export const chosenGroups = () => [...new Set([current, ...marked].map(groupOf))].filter(Boolean);

const place = () => shown.indexOf(currentGroup());

export function choose(group, marking = false) {
  if (!marking) marked.clear();
  else if (currentGroup()) marked.add(current);
  current = group?.members[0].id ?? null;
  reveal();
  paint();
  onChoice();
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
  if (marking && target && marked.delete(target.members[0].id)) current = null; // going back unmarks
  if (target) choose(target, marking);
}

/** Go to the next group that still needs a person; if there is none, simply to the next. */
export function advance() {
  const done = new Set(chosenGroups());
  const later = shown.slice(place() + 1).filter((group) => !done.has(group));
  const needy = (group) => !group.reading?.typed && !done.has(group);
  choose(later.find(needy) ?? shown.find(needy) ?? later[0] ?? currentGroup());
}

/** `keepPlaces` leaves the cards where they are, so that they do not jump about under the person who labels them. */
function arrange(keepPlaces = false) {
  const sieve = $("sieve").value.trim().normalize("NFC");
  const wanted = /^#\d+$/.test(sieve) && groupOf(Number(sieve.slice(1)));
  const matches = (group) =>
    !sieve || group === wanted || group.texts.some((text) => visible(text).normalize("NFC").includes(sieve));
  const groups = [...book.groups.values()];
  const places = new Map(shown.map((group, index) => [group.id, index]));
  shown = groups.filter((group) => matches(group) && ["all", standingOf(group.reading)].includes(filter));
  const isSettled = keepPlaces && $("order").value !== "count" && shown.every((group) => places.has(group.id));
  shown.sort(isSettled ? (a, b) => places.get(a.id) - places.get(b.id) : ORDERS[$("order").value]);
  press("filter", filter);
  for (const button of $("filters").children) {
    const count = groups.filter((group) => ["all", standingOf(group.reading)].includes(button.dataset.filter)).length;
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
  for (const [look, card] of cards) if (!kept.has(look)) cards.delete(look), card.remove();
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
const lookOf = ({ id, count, members, reading, texts }) =>
  JSON.stringify([id, count, members.length, members[0].id, members[0].extent, reading, texts.length]);

function cardOf({ id, count, members, reading, texts }) {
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
    class: `card ${standingOf(reading)}`,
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
    members.length > 1 && html("span", { class: "shapes-count", title: "Shapes in this group" }, members.length),
    texts.length > 1 && html("span", { class: "mixed", title: "Its shapes have different readings" }, "mixed"),
    portrait(members[0]),
    readingElement(reading),
    html(
      "span",
      { class: "figures" },
      html("span", {}, `${number(count)}×`),
      html("span", {}, !reading ? "" : reading.typed ? "✓" : percent(reading.confidence)),
    ),
  );
}

function click(group, event) {
  const others = chosenGroups().filter((other) => other !== group);
  const [from, to] = [place(), shown.indexOf(group)];
  if (event.shiftKey && from >= 0) {
    for (const other of shown.slice(Math.min(from, to), Math.max(from, to) + 1)) marked.add(other.members[0].id);
    choose(group, true);
  } else if (event.ctrlKey || event.metaKey) {
    const chosen = others.length && chosenGroups().includes(group) ? others : [group, ...others];
    marked.clear();
    for (const other of chosen.slice(1)) marked.add(other.members[0].id);
    current = null;
    choose(chosen[0], true);
  } else choose(group);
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
  $("order").addEventListener("change", rearrange);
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
