// Drawing shapes, lines and readings. A line's glyph is `[prototype, x, y, own reading, colour]`, in page pixels.

import { book, readingOf, standingOf } from "./book.js";
import { $, html, svg } from "./dom.js";

const defined = new Map();

/** A prototype that this tab has not heard of yet draws as nothing, until the next news. */
const UNKNOWN = { path: "", extent: [0, 0, 0, 0], reading: null };
export const prototypeOf = (glyph) => book.prototypes[glyph[0]] ?? UNKNOWN;

export const glyphReading = (glyph) => readingOf(glyph[3]) ?? prototypeOf(glyph).reading;

/** A reading so that it can be seen: a sign for the empty one, and a base for a mark that comes alone. */
export const visible = (text) => (text === "" ? "∅" : text.replace(/^\p{M}/u, "◌$&").replace(/^\s|\s$/gu, "␣"));

export function readingElement(reading) {
  return html("bdi", { class: `reading ${standingOf(reading)}` }, reading ? visible(reading.text) : "");
}

/** In a vertical book a column is stored as a line whose glyphs lie on their sides. This transform stands it up. */
export const standing = () => (book.vertical ? "rotate(90)" : "");

/** The `viewBox` for a rectangle of the upright frame, in a picture whose content is `standing`. */
export const viewBoxOf = (x, y, width, height) =>
  (book.vertical ? [-y - height, x, height, width] : [x, y, width, height]).join(" ");

/** For a glyph of a column that is shown in a row: the transform that stands it up where it is. */
export function standingAlone(glyph) {
  const [left, top, right, bottom] = boxOf([glyph]);
  return book.vertical && `rotate(90 ${(left + right) / 2} ${(top + bottom) / 2})`;
}

/** A shape between its baseline and x-height, at one scale for all unless it is too large for that.
 * With a `frame`, the scale is the largest at which that other shape would fit, to show how the two differ. */
export function portrait({ path, extent: [left, bottom, right, top] }, frame) {
  const { ascent, descent, xHeight } = book.metrics;
  const [, floor, , ceiling] = frame?.extent ?? [0, -descent, 0, ascent];
  const spare = frame ? 0.15 * xHeight : 0;
  const [high, low] = [Math.max(ceiling + spare, xHeight + spare, top), Math.min(floor - spare, -spare, bottom)];
  const side = 1.12 * Math.max(high - low, right - left);
  const x = (left + right - side) / 2;
  return svg(
    "svg",
    { class: "portrait", viewBox: viewBoxOf(x, -(high + low + side) / 2, side, side), "aria-hidden": true },
    !book.vertical &&
      svg("path", { class: "guide", d: `M${x - side} 0h${3 * side}M${x - side} ${-xHeight}h${3 * side}` }),
    svg("path", { d: path, transform: `${standing()} scale(1 -1)` }),
  );
}

/** A small button with a shape, and another for an `action` on it. */
export function tile(prototype, reading, caption, { action, frame, ...attributes }) {
  const parts = [portrait(prototype, frame), readingElement(reading), html("small", {}, caption)];
  return html("div", { class: "tile", "data-prototype": prototype.id }, html("button", attributes, parts), action);
}

export function glyphElement(glyph, attributes = {}) {
  const [id, x, y, , colour] = glyph;
  const { path } = prototypeOf(glyph);
  if (!defined.has(id)) {
    const scale = 1 / book.metrics.unit;
    defined.set(id, $("shapes").appendChild(svg("path", { id: `p${id}`, transform: `scale(${scale} ${-scale})` })));
  }
  if (defined.get(id).getAttribute("d") !== path) defined.get(id).setAttribute("d", path);
  return svg("use", { href: `#p${id}`, x, y, fill: colour, ...attributes });
}

/** Left, top, right and bottom of some glyphs' ink. */
export function boxOf(glyphs) {
  const { unit } = book.metrics;
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const glyph of glyphs) {
    const [left, bottom, right, top] = prototypeOf(glyph).extent;
    box[0] = Math.min(box[0], glyph[1] + left / unit);
    box[1] = Math.min(box[1], glyph[2] - top / unit);
    box[2] = Math.max(box[2], glyph[1] + right / unit);
    box[3] = Math.max(box[3], glyph[2] - bottom / unit);
  }
  return box;
}

export function rectangle([left, top, right, bottom], attributes = {}, margin = 0) {
  const [width, height] = [right - left + 2 * margin, bottom - top + 2 * margin];
  return svg("rect", { x: left - margin, y: top - margin, width, height, rx: 1.5 * margin, ...attributes });
}

export const emPixels = () => (book.metrics.ascent + book.metrics.descent) / book.metrics.unit;

/** A stretch of a line, `ems` wide, with its marked glyphs in the middle and each glyph's reading beneath it. */
export function lineStrip(line, ems = 16) {
  const glyphs = line.words.flat();
  const marked = new Set(line.marked.map((index) => glyphs[index - line.first]).filter(Boolean));
  const [left, top, right, bottom] = boxOf(marked);
  const baseline = [...marked][0][2];
  const { ascent, descent, unit } = book.metrics;
  const [high, low] = [Math.min(top, baseline - ascent / unit), Math.max(bottom, baseline + descent / unit)];
  const em = Math.max(low - high, (right - left) / (ems - 2));
  const [start, width] = [(left + right - ems * em) / 2, ems * em];
  const shown = glyphs.filter(([, x]) => x > start - 2 * em && x < start + width + em);
  const caption = (glyph) => {
    const [reading, [from, , to]] = [glyphReading(glyph), boxOf([glyph])];
    const classes = `${standingOf(reading)}${glyph[3] ? " own" : ""}`;
    return (
      reading?.text && svg("text", { x: (from + to) / 2, y: low + 0.48 * em, class: classes }, visible(reading.text))
    );
  };
  return svg(
    "svg",
    { class: "strip", viewBox: `${start} ${high - 0.12 * em} ${width} ${1.8 * em}`, "font-size": 0.46 * em },
    rectangle([left, high, right, low + 0.56 * em], { class: "spot" }, 0.06 * em),
    shown.map((glyph) =>
      glyphElement(glyph, { class: marked.has(glyph) && "marked", fill: null, transform: standingAlone(glyph) }),
    ),
    shown.map(caption).filter(Boolean),
  );
}

export function lineButton(line, title, onclick) {
  const folio = html("span", { class: "folio" }, `p. ${line.page + 1}`);
  return html("button", { class: "line", title, onclick }, folio, lineStrip(line));
}
