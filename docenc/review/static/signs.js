// The palette of signs that keyboards lack.

import { book } from "./book.js";
import { html } from "./dom.js";
import { visible } from "./draw.js";

/** What early print needs and keyboards lack. The book's own signs are added to these. */
const SIGNS = {
  ſ: "long s",
  ß: "sharp s",
  æ: "ae",
  œ: "oe",
  "¶": "pilcrow",
  "§": "section",
  "†": "dagger",
  "⁊": "Tironian et",
  ꝑ: "per",
  ꝓ: "pro",
  ꝗ: "q with a stroke",
  ꝙ: "quod",
  ꝛ: "r rotunda",
  ꝝ: "rum",
  ꝫ: "et",
  ꝭ: "is",
  ꝯ: "con",
  ꝰ: "us",
  ę: "e caudata",
  "⸗": "double hyphen",
  "“": "opening quotes",
  "”": "closing quotes",
  "‘": "opening quote",
  "’": "apostrophe",
  "—": "dash",
  "\u0303": "tilde, after its letter",
  "\u0304": "macron, after its letter",
  "\u0364": "small e above, after its letter",
  "\u033e": "vertical tilde, after its letter",
};

/** A button for each sign, which types it where the caret is in `field()`. */
export function signButtons(field) {
  const used = book.prototypes.flatMap(({ reading }) => (reading?.typed ? [...reading.text] : []));
  const own = [...used, ...book.signs].filter((sign) => sign > "\x7f");
  return [...new Set([...Object.keys(SIGNS), ...own])].map((sign) => {
    const title = `U+${sign.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")} ${SIGNS[sign] ?? ""}`;
    const type = () => {
      field()?.focus();
      document.execCommand("insertText", false, sign); // the one way that the field's own undo knows of
    };
    return html("button", { title, class: "repeats", onclick: type }, visible(sign));
  });
}
