// Undo and redo, which go through the person's changes in this tab; and the list of all changes, the readers' too.

import { inTurn, post, tab } from "./api.js";
import { showBlocks } from "./blocks.js";
import { book, onNews } from "./book.js";
import { $, html, notify } from "./dom.js";
import { showProof } from "./proof.js";
import { showPrototype } from "./specimen.js";
import { currentView } from "./views.js";

const LISTED = 200;

/** Numbers of changes. To redo is to undo an undoing. They outlast a reload. */
let stacks = { undo: [], redo: [] };

function keepStacks() {
  sessionStorage.setItem("stacks", JSON.stringify({ edition: book.edition, ...stacks }));
  for (const name of ["undo", "redo"]) {
    stacks[name] = stacks[name].filter((number) => !book.changes[number - 1].undone);
    const last = book.changes[stacks[name].at(-1) - 1];
    Object.assign($(name), { disabled: !last, title: last?.summary.replace(/^(Un|Re)done: /, "") ?? "" });
  }
}

/** `name` is "undo" or "redo". It waits its turn, so it takes back a change that is still on its way.
 * A change that cannot be undone stays on top, or the next press would take back other work unseen. */
export function step(name) {
  return inTurn(async () => {
    const number = stacks[name].at(-1);
    if (number) await reverse(number, name === "undo" ? "redo" : "undo");
  });
}

async function reverse(number, stack) {
  const news = await post("undo", { change: number });
  if (news) {
    const { prototype, pages, line, proposed } = book.changes[news.made - 1];
    if (!proposed) stacks[stack].push(news.made);
    if (line && currentView === "proof" && !$("history").open) showProof(line);
    if (prototype !== null && currentView === "alphabet" && !$("history").open) showPrototype(prototype);
    if (pages.length === 1 && currentView === "blocks") showBlocks(pages[0]);
  }
  keepStacks();
}

function list() {
  const row = ({ number, summary, undone, proposed, tab: author }) =>
    html(
      "li",
      { class: undone && "undone" },
      html("span", {}, summary),
      author !== tab && !proposed && html("small", {}, "elsewhere"),
      !undone && html("button", { onclick: () => inTurn(() => reverse(number, "undo")) }, "Undo"),
    );
  const rows = book.changes.slice(-LISTED).reverse().map(row);
  $("changes").replaceChildren(...(rows.length ? rows : [html("li", { class: "empty" }, "Nothing has changed yet.")]));
}

export function startHistory() {
  const { edition, ...kept } = JSON.parse(sessionStorage.getItem("stacks") ?? "{}");
  if (edition === book.edition) stacks = kept;
  keepStacks();
  $("undo").addEventListener("click", () => step("undo"));
  $("redo").addEventListener("click", () => step("redo"));
  $("show-history").addEventListener("click", () => {
    list();
    $("history").showModal();
  });
  onNews((changes) => {
    for (const made of changes.filter((change) => change.tab === tab)) {
      if (!made.undoes && !made.proposed) stacks = { undo: [...stacks.undo, made.number], redo: [] };
      const isPlain = currentView === "proof" && /^(Checked|Corrected) “/.test(made.summary); // its row gets a tick
      if (made.undoes || !(made.proposed || isPlain)) notify(made.summary);
    }
    if (changes.length) keepStacks();
    if (changes.length && $("history").open) list();
  });
}
