// Drawing a region on a page with the pointer.

import { rectangle } from "./draw.js";

/** Pixels of the screen that the pointer moves before a click becomes a drag. */
const SLACK = 6;

/** Left, top, right and bottom in the page's upright frame, or null. */
export let region = null;
let shape = null;

export const pointOn = (sheet, { clientX, clientY }) =>
  new DOMPoint(clientX, clientY).matrixTransform(sheet.children[2].getScreenCTM().inverse());

export function clearRegion() {
  shape?.remove();
  [region, shape] = [null, null];
}

/** `onDrawn` is called when the pointer is let go. */
export function startRegions(container, onDrawn) {
  container.addEventListener("pointerdown", (down) => {
    const sheet = container.querySelector("svg.sheet");
    if (down.button || !sheet?.contains(down.target)) return;
    const [start, dragging] = [pointOn(sheet, down), new AbortController()];
    let hasMoved = false;
    const move = (event) => {
      hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SLACK;
      if (!hasMoved) return;
      const { x, y } = pointOn(sheet, event);
      const sides = [Math.min(x, start.x), Math.min(y, start.y), Math.max(x, start.x), Math.max(y, start.y)];
      clearRegion();
      region = sides.map((side) => Math.max(0, Math.round(side)));
      shape = sheet.children[2].appendChild(rectangle(region, { class: "region" }));
    };
    const finish = () => {
      dragging.abort();
      if (!hasMoved) return;
      const swallow = (click) => click.stopPropagation(); // the one that ends the drag would choose a line
      addEventListener("click", swallow, { capture: true });
      setTimeout(() => removeEventListener("click", swallow, { capture: true }));
      onDrawn();
    };
    addEventListener("pointermove", move, { signal: dragging.signal });
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, finish, { signal: dragging.signal });
  });
}
