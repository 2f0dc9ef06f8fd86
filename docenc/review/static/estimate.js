// How far the proofreading has come: the errors that are likely to be left, and the lines that are checked.

import { ask } from "./api.js";
import { $, counted, html, number } from "./dom.js";

/** The server goes through the whole book for each answer. So it rests for so many times as long in between. */
const REST = 3;

let next = null;
let isAsking = false;

/** `open` is the page on show, or false; `turn(page)` is called for a click on another. */
export async function showEstimate(open, turn) {
  next = { open, turn };
  while (next && !isAsking) {
    const [wish, started] = [next, performance.now()];
    [next, isAsking] = [null, true];
    const answer = await ask("estimate").catch(() => null);
    if (answer) show(answer, wish);
    await new Promise((resolve) => setTimeout(resolve, REST * (performance.now() - started)));
    isAsking = false;
  }
}

function show({ errors, pages }, { open, turn }) {
  const [checked, lines] = [0, 1].map((part) => pages.reduce((sum, page) => sum + page[part], 0));
  const rounded = errors < 20 ? Math.round(errors) : Number(errors.toPrecision(2));
  $("errors-left").textContent = checked === lines ? "No" : rounded ? `About ${number(rounded)}` : "Hardly any";
  $("errors-noun").textContent = checked === lines ? "line is left" : `error${rounded === 1 ? "" : "s"} left`;
  $("lines-checked").textContent = `${number(checked)} of ${counted(lines, "line")} checked`;
  const cell = ([done, all], page) =>
    html("button", {
      class: done === all ? "done" : done ? "begun" : "",
      title: `Page ${page + 1}: ${done} of ${all}`,
      "aria-current": page === open && "page",
      tabindex: -1,
      onclick: () => turn(page),
    });
  $("page-map").replaceChildren(...pages.map(cell));
}
