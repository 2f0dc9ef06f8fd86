// The other lines that the reader would now read otherwise, to take or leave at once.

import { ask, change } from "./api.js";
import { book } from "./book.js";
import { cutting } from "./cutting.js";
import { $, Feed, counted, html, percent } from "./dom.js";
import { emPixels } from "./draw.js";

/** In printed ems: how much of a line is shown around its changes, at least. */
const SHOWN = 15;

const feed = new Feed($("offers"));
/** The lines whose tick the person has taken away. */
const left = new Set();
let offer = { total: 0, lesson: 0 };
let askedAt = null;
let showLine;

/** Two texts as runs that are `[kept]` or `[old, new]`, by their longest common subsequence. */
function differences(before, after) {
  const [a, b] = [before, after].map((text) => text.match(/\P{M}\p{M}*|\p{M}+/gu) ?? []);
  const longest = [...a, 0].map(() => Array(b.length + 1).fill(0));
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      longest[i][j] = a[i] === b[j] ? longest[i + 1][j + 1] + 1 : Math.max(longest[i + 1][j], longest[i][j + 1]);
    }
  }
  const runs = [];
  const add = (...parts) => {
    if (runs.at(-1)?.length !== parts.length) runs.push(parts.map(() => ""));
    parts.forEach((part, side) => (runs.at(-1)[side] += part));
  };
  for (let [i, j] = [0, 0]; i < a.length || j < b.length;) {
    if (a[i] === b[j]) (add(a[i]), i++, j++);
    else if (j === b.length || (i < a.length && longest[i + 1][j] >= longest[i][j + 1])) add(a[i++], "");
    else add("", b[j++]);
  }
  return runs;
}

function item(row) {
  const runs = differences(row.text, row.after);
  const length = (some) => [...some.map(([old]) => old).join("")].length;
  const [first, last] = [runs.findIndex((run) => run.length > 1), runs.findLastIndex((run) => run.length > 1)];
  const [start, end] = [length(runs.slice(0, first)), length(runs.slice(0, last + 1))];
  const edges = row.letters.filter(([a, b]) => a <= end && b >= start).flatMap(([, , from, to]) => [from, to]);
  const [from, to] = edges.length ? [Math.min(...edges), Math.max(...edges)] : [row.box[0], row.box[2]];
  const width = Math.max(SHOWN * emPixels(), to - from + 2 * emPixels());
  const x = Math.max(row.box[0], Math.min((from + to - width) / 2, row.box[2] - width));
  const marked = (tag, part) => part && html(tag, { class: part === " " && "space" }, part.replaceAll(" ", "␣"));
  const text = ([old, now]) => (now === undefined ? old : [marked("del", old), marked("ins", now)]);
  const onchange = ({ target }) => (target.checked ? left.delete(row.id) : left.add(row.id));
  return html(
    "div",
    { class: "offer", "data-id": row.id },
    html(
      "label",
      {},
      html("input", { type: "checkbox", checked: !left.has(row.id), "aria-label": "Take this one", onchange }),
    ),
    html(
      "button",
      { title: `Go to this line, on page ${row.page + 1}`, onclick: () => showLine(row) },
      cutting(row, [x, row.box[1], x + width, row.box[3]]),
      html("p", { dir: book.direction }, runs.map(text)),
    ),
  );
}

function showTitle() {
  const { enabled, running, done, trouble, lessons } = book.learning;
  const found = offer.total ? `${counted(offer.total, "other line")} would change` : "";
  const outcome = offer.lesson === lessons ? "No other line would change" : "Learning…";
  const idle = !enabled ? "Learning is off" : lessons ? outcome : "Checked lines teach the reader";
  const parts = [found, running && `Learning ${percent(done)}`, !running && trouble];
  $("offers-title").textContent = parts.filter(Boolean).join(" · ") || idle;
  $("take-offers").disabled = $("leave-offers").disabled = !offer.total;
}

/** Ask again if a lesson has ended, or if the book `hasChanged`. */
export function showOffers(hasChanged = true) {
  showTitle();
  const { lessons } = book.learning;
  if (!lessons || (lessons === askedAt && !hasChanged)) return;
  // What is on offer must not change under the pointer that is about to take it.
  if (lessons !== askedAt && offer.total && $("offers").matches(":hover")) return;
  askedAt = lessons;
  feed.show(async (start) => {
    const { total, lesson, rows } = await ask("offers", { start });
    const isNew = lesson !== offer.lesson;
    offer = { total, lesson };
    showTitle();
    if (isNew && total && $("take-unasked").checked) answer("take-offers", { left: [...left], unasked: true });
    return { total, items: $("take-unasked").checked ? [] : rows.map(item) };
  }, true);
}

async function answer(action, values) {
  await change(action, { ...values, lesson: offer.lesson });
  askedAt = null;
  showOffers();
}

export const takeOffers = () => offer.total && answer("take-offers", { left: [...left] });

/** `opener(row)` goes to a line. */
export function startOffers(opener) {
  showLine = opener;
  $("take-unasked").checked = localStorage.getItem("unasked") === "true";
  $("take-unasked").addEventListener("change", ({ target }) => {
    localStorage.setItem("unasked", target.checked);
    if (target.checked) takeOffers();
  });
  $("take-offers").addEventListener("click", takeOffers);
  $("leave-offers").addEventListener("click", () => answer("leave-offers"));
}
