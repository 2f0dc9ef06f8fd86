// One row of the Proof view: a line of the scan, and under it the field with its text.
//
// The field is a plain input, so that dead keys, input methods, bidirectional text and undo are the browser's own. An
// input cannot mark letters, so a transparent copy of the text lies behind it and carries the marks.

import { book } from "./book.js";
import { cutting } from "./cutting.js";
import { html, svg } from "./dom.js";
import { emPixels, rectangle } from "./draw.js";

export const UNREAD = "\ufffd";

/** The text's size is so many of the printed ems at most, and is narrowed to fit the line down to `SMALLEST`. */
const LARGEST = 1.0;
const SMALLEST = 0.6;
/** In ems of the text: how much a space may be widened, to keep each word under its print. */
const WIDEST_SPACE = 0.9;
/** Pixels of the screen. */
const INITIAL_HEIGHT = 120;
const LEAST_FONT = 14;

const ruler = document.createElement("canvas").getContext("2d");

/** How many units two texts share at the start, and then at the end. */
export function commonEnds(one, other) {
  const most = Math.min(one.length, other.length);
  let [start, end] = [0, 0];
  while (start < most && one[start] === other[start]) start += 1;
  while (start + end < most && one.at(-1 - end) === other.at(-1 - end)) end += 1;
  return [start, end];
}

/** Ranges that touch become one, so that a doubtful stretch is one stop for Tab. */
function joined(ranges = []) {
  const runs = [];
  for (const [start, end] of ranges) {
    if (runs.at(-1)?.[1] === start) runs.at(-1)[1] = end;
    else runs.push([start, end]);
  }
  return runs;
}

export class Row {
  #json;

  /** `data` is as the server sends it, at `revision`. */
  constructor(data, revision) {
    const label = data.figure ? "The letter of this initial" : "The text of this line";
    const attributes = { "aria-label": label, autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
    this.field = html("input", { ...attributes, dir: book.direction });
    this.copy = html("div", { class: "copy", "aria-hidden": true });
    this.margin = html("div", { class: "margin" });
    this.picture = svg("svg");
    const text = html("div", { class: "text" }, this.copy, this.field);
    const print = html("div", { class: "print" }, this.picture, text);
    this.element = html("div", { class: "row", "data-id": data.id }, this.margin, print);
    this.element.addEventListener("click", (event) => this.#goTo(event));
    this.field.addEventListener("input", () => this.#follow());
    this.take(data, revision);
  }

  get id() {
    return this.data.id;
  }

  get isChecked() {
    return this.data.checked !== null;
  }

  get isEdited() {
    return this.field.value !== this.base || this.divided !== Boolean(this.data.divided);
  }

  /** The line as it would be sent. */
  get typed() {
    return { id: this.id, text: this.field.value, divided: this.divided };
  }

  /** Show the server's state, in place of any edit. */
  take(data, revision) {
    this.revision = revision;
    const isUntouched = this.data && !this.isEdited && !("typedIn" in this.field.dataset);
    if (isUntouched && this.#json === JSON.stringify(data)) return;
    this.#json = JSON.stringify(data);
    const isSamePrint = String([this.data?.box, this.data?.figure]) === String([data.box, data.figure]);
    [this.data, this.divided] = [data, Boolean(data.divided)];
    // A line of which little is read is quicker typed afresh.
    const unread = [...data.text].filter((sign) => sign === UNREAD).length;
    this.isBlank = 2 * unread > data.text.replaceAll(" ", "").length;
    this.base = this.shown = this.isBlank ? "" : data.text;
    if (this.field.value !== this.base) this.field.value = this.base;
    delete this.field.dataset.typedIn;
    this.field.placeholder = data.figure ? "its letter" : this.isBlank ? "Type this line" : "";
    // The server counts code points, and a field counts UTF-16 units.
    const units = [0];
    for (const sign of data.text) units.push(units.at(-1) + sign.length);
    const placed = (ranges = []) =>
      this.isBlank ? [] : ranges.map(([start, end, ...rest]) => [units[start], units[end], ...rest]);
    [this.letters, this.doubts, this.styles] = [data.letters, joined(data.doubts), data.styles].map(placed);
    if (!isSamePrint) this.picture.replaceWith((this.picture = cutting(data)));
    if (this.scale) this.fit(this.scale);
    this.paint();
  }

  /** Take the server's state, but keep the edit on top of it. */
  rebase(data, revision) {
    [this.data, this.base, this.revision, this.#json] = [data, data.text, revision, null];
  }

  /** Put back an edit that was not saved. */
  restore({ text, divided }) {
    [this.field.value, this.divided] = [text, divided];
    this.#follow();
  }

  /** `scale` is pixels of the screen to one of the page. */
  fit(scale) {
    const [left, top, right, bottom] = this.data.box;
    const own = this.data.figure ? Math.min(scale, INITIAL_HEIGHT / (bottom - top)) : scale;
    this.scale = scale;
    Object.assign(this.picture.style, {
      inlineSize: `${own * (right - left)}px`,
      blockSize: `${own * (bottom - top)}px`,
    });
    const edges = (this.data.letters ?? []).flatMap(([, , from, to]) => [from, to]);
    const [from, to] = edges.length ? [Math.min(...edges), Math.max(...edges)] : [left, right];
    const [em, width] = [scale * emPixels(), scale * (to - from)];
    ruler.font = `100px ${getComputedStyle(document.body).getPropertyValue("--serif")}`;
    const natural = ruler.measureText(this.base).width / 100;
    const size = Math.max(LEAST_FONT, SMALLEST * em, Math.min(LARGEST * em, width / (natural || 1e-9)));
    const spare = (width - natural * size) / Math.max(1, this.base.split(" ").length - 1);
    const signs = Math.max(1, [...this.base].length || this.data.letters?.length || 0);
    Object.assign(this.copy.parentNode.style, {
      letterSpacing: book.vertical ? `${Math.max(0, Math.min(width / signs - size, size))}px` : "",
      fontSize: `${size}px`,
      wordSpacing: `${Math.max(0, Math.min(spare, WIDEST_SPACE * size))}px`,
      paddingInlineStart: `${scale * (book.direction === "rtl" ? right - to : from - left)}px`,
    });
  }

  /** Move the marks with the text around them. A doubt that has been typed over is gone. */
  #follow() {
    const [old, now] = [this.shown, this.field.value];
    const [head, tail] = commonEnds(old, now);
    const [changedUpTo, growth] = [old.length - tail, now.length - old.length];
    const moved = (ranges) =>
      ranges
        .filter(([start, end]) => end <= head || start >= changedUpTo)
        .map(([start, end, ...rest]) =>
          end <= head ? [start, end, ...rest] : [start + growth, end + growth, ...rest],
        );
    const stretched = ([start, end, names]) => [
      start <= head ? start : Math.max(head, start + growth),
      end <= head ? end : Math.max(head, end + growth),
      names,
    ];
    [this.letters, this.doubts, this.styles] = [moved(this.letters), moved(this.doubts), this.styles.map(stretched)];
    this.shown = now;
    this.paint();
  }

  paint() {
    const text = this.field.value;
    const cuts = new Set([0, text.length, ...[...this.doubts, ...this.styles].flatMap((range) => range.slice(0, 2))]);
    const edges = [...cuts].filter((cut) => cut <= text.length).sort((a, b) => a - b);
    const piece = (end, index) => {
      const start = edges[index];
      const [isDoubted, style] = [this.doubts, this.styles].map((all) => all.find(([a, b]) => a <= start && end <= b));
      const name = style?.[0] === start && style[2].join(", ").replaceAll("-", " ");
      const classes = [isDoubted && "doubt", style && "styled"].filter(Boolean).join(" ");
      return classes
        ? html("span", { class: classes, "data-style": name }, text.slice(start, end))
        : text.slice(start, end);
    };
    const runsOn = this.divided && html("span", { class: "runs-on", title: "The word runs on" }, "‿");
    this.copy.replaceChildren(...edges.slice(1).map(piece), runsOn || "");
    const state = this.isEdited ? "edited" : this.isChecked ? "checked" : "open";
    this.element.dataset.state = state;
    const note = this.showsPage ? `p. ${this.data.page + 1}` : this.data.role !== "body" && this.data.role;
    const sign = { edited: "✎", checked: "✓", open: "" }[state];
    this.margin.replaceChildren(html("b", {}, sign), html("small", {}, note && note.replaceAll("-", " ")));
    this.showCaret();
  }

  /** Mark on the print the doubtful letters, and the selected ones or the one before the caret. */
  showCaret() {
    const [, top, , bottom] = this.data.box;
    const under = (start, end) => this.letters.filter(([a, b]) => a < end && b > start);
    const bar = (letters, from, name) => {
      const edges = letters.flatMap(([, , left, right]) => [left, right]);
      return edges.length ? [rectangle([Math.min(...edges), from, Math.max(...edges), bottom], { class: name })] : [];
    };
    const { selectionStart: start, selectionEnd: end } = this.field;
    const selected = document.activeElement === this.field ? under(start - (start === end), end) : [];
    const foot = bottom - emPixels() / 12;
    const doubts = this.doubts.flatMap((range) => bar(under(...range), foot, "doubt"));
    this.picture.lastChild?.replaceChildren(...doubts, ...bar(selected, top, "caret"));
  }

  /** A click on the print puts the caret at that letter. */
  #goTo(event) {
    if (event.target === this.field) return;
    this.field.focus();
    if (!this.picture.contains(event.target) || !this.letters.length) return;
    const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      this.picture.lastChild.getScreenCTM().inverse(),
    );
    const distance = ([start, end, left, right]) => (start < end ? Math.abs((left + right) / 2 - x) : Infinity);
    const [start, end] = this.letters.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    this.field.setSelectionRange(start, end);
  }

  /** The selection, or else the word at the caret, in code points. */
  get selection() {
    const { value, selectionStart, selectionEnd } = this.field;
    let [start, end] = [selectionStart, selectionEnd];
    if (start === end) {
      start -= value.slice(0, start).match(/\S*$/)[0].length;
      end += value.slice(end).match(/^\S*/)[0].length;
    }
    return { start: [...value.slice(0, start)].length, end: [...value.slice(0, end)].length };
  }
}
