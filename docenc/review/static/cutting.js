// A row's stretch of its page: from the scan if there is one, and until that has come, from the document.

import { picture } from "./api.js";
import { book } from "./book.js";
import { svg } from "./dom.js";
import { glyphElement, standing, viewBoxOf } from "./draw.js";

/** A scan may take seconds to read, and a browser has six connections. Changes must not wait behind pictures. */
const AT_ONCE = 2;

const waiting = [];
let loading = 0;

function loadNext() {
  while (loading < AT_ONCE && waiting.length) {
    const [element, href] = waiting.shift();
    if (element && !element.isConnected) continue;
    const image = new Image();
    loading += 1;
    image.onload = image.onerror = ({ type }) => {
      loading -= 1;
      element?.classList.remove("awaited");
      if (element && type === "load") {
        element.classList.add("scanned");
        element.querySelector("image").setAttribute("href", href);
      }
      loadNext();
    };
    image.src = href;
  }
}

export const isScanned = (page) => Boolean(book.comparison?.scanned.includes(page));

/** Have the server read a page's scan before it is wanted. */
export function prefetch(page) {
  if (!isScanned(page)) return;
  waiting.push([null, picture({ page, box: "0,0,1,1" })]);
  setTimeout(loadNext);
}

/** `shown` is the part of the row's box to show. Marks may be added to the last child, in the page's upright frame. */
export function cutting({ page, box, words = [], figure }, shown = box) {
  const sized = ([left, top, right, bottom]) => ({ x: left, y: top, width: right - left, height: bottom - top });
  const transform = standing() || null;
  const element = svg(
    "svg",
    { class: "cutting", viewBox: viewBoxOf(...Object.values(sized(shown))), "aria-hidden": true },
    svg(
      "g",
      { class: "type", transform },
      words.flat().map((glyph) => glyphElement(glyph)),
    ),
    svg("image", { ...sized(box), preserveAspectRatio: "none", transform }),
    svg("g", { transform }),
  );
  const source = isScanned(page) ? { box } : figure && { figure: figure[0], checksum: figure[1] };
  if (source) {
    element.classList.add("awaited");
    waiting.push([element, picture({ page, ...source })]);
    setTimeout(loadNext);
  }
  return element;
}
