// Switching between the views. The address keeps the view, so a reload and the Back button work.

import { $, onPress, press } from "./dom.js";

let views;
export let currentView = null;

/** Show a view, and in it a target: a prototype in the alphabet, a place in the pages. */
export function go(name, target) {
  if (currentView && name !== currentView) history.pushState(null, "", `#${name}`);
  show(name, target);
}

function show(name, target) {
  currentView = name;
  for (const other of Object.keys(views)) $(other).hidden = other !== name;
  press("view", name);
  views[name](target);
}

/** `openers` has, for each view's name, the function that is called with the target when it is shown. */
export function startViews(openers) {
  views = openers;
  const showAddressed = () => show(Object.keys(views).find((name) => location.hash === `#${name}`) ?? "alphabet");
  onPress("view", go);
  addEventListener("popstate", showAddressed);
  showAddressed();
}
