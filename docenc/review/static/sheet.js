// A page drawn as a sheet of paper, and which page is open. The views of the pages and of their blocks share both.

import { ask, picture } from "./api.js";
import { book, standingOf } from "./book.js";
import { notify, svg } from "./dom.js";
import { glyphElement, glyphReading, standing, viewBoxOf } from "./draw.js";

export let wanted = Number(sessionStorage.getItem("page"));

export function turnTo(number) {
  wanted = Math.max(0, Math.min(book.pages - 1, number));
  sessionStorage.setItem("page", wanted);
}

/** Show the wanted page's number in a pager, which holds the controls to turn it. */
export function showNumber(pager) {
  turnTo(wanted);
  const [back, on] = pager.querySelectorAll("button");
  pager.querySelector("input").value = wanted + 1;
  [back.disabled, on.disabled] = [wanted === 0, wanted >= book.pages - 1];
}

/** The wanted page; or null if it cannot be had, or another is wanted by now. */
export async function fetchPage(pager) {
  showNumber(pager);
  if (!book.pages) return null;
  const answer = await ask("page", { page: wanted }).catch((error) => notify(error.message, true));
  return answer?.page === wanted ? answer : null;
}

export function startPager(pager, turn) {
  const [[back, on], field] = [pager.querySelectorAll("button"), pager.querySelector("input")];
  pager.querySelector(".page-count").textContent = field.max = book.pages;
  back.addEventListener("click", () => turn(wanted - 1));
  on.addEventListener("click", () => turn(wanted + 1));
  field.addEventListener("change", () => {
    field.blur();
    turn(Math.round(field.value) - 1);
  });
}

export const figureElements = (page) =>
  page.figures.map(([x, y, width, height, checksum], figure) => {
    const href = picture({ page: page.page, figure, checksum });
    return svg("image", { href, x, y, width, height, preserveAspectRatio: "none", class: "figure" });
  });

export const scanElement = (page, attributes = {}) => {
  const [width, height] = page.size;
  return svg("image", {
    href: picture({ page: page.page }),
    width,
    height,
    preserveAspectRatio: "none",
    ...attributes,
  });
};

export const glyphElements = (page) =>
  page.lines.map((line) =>
    line.words
      .flat()
      .map((glyph) => glyphElement(glyph, { class: line.role !== "noise" && standingOf(glyphReading(glyph)) })),
  );

export const toUpright = (page) => new DOMMatrix(page.matrix).inverse();

/** Pictures lie in the scan's frame, and text and overlay in the upright one. The whole is turned to stand upright. */
export function sheet(page, name, pictures, text, overlay) {
  const viewBox = viewBoxOf(0, 0, ...page.upright);
  return svg(
    "svg",
    { class: `sheet ${name}`, viewBox, role: "img", "aria-label": `The page's ${name}` },
    svg("g", { transform: `${standing()} ${toUpright(page)}` }, pictures),
    svg("g", { class: "type", transform: standing() || null }, text),
    svg("g", { transform: standing() || null }, overlay),
  );
}
