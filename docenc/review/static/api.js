// Talking to the server. Changes go one after another, in the order they were made, and nobody waits to type the next.

import { book, takeNews } from "./book.js";
import { $, notify } from "./dom.js";

const POLL_MILLISECONDS = 1000;
const STOPPED =
  "The workbench does not answer, so nothing more can be saved. All that it showed as saved is on disk. " +
  "Start docenc review again, and open the address that it prints.";

/** Names this page, and is new after a reload; a duplicated tab must not share it. */
export const tab = Math.random().toString(36).slice(2);

let queue = Promise.resolve();
let unanswered = 0;
let lastFailed = false;
let unconfirmed = 0;
let isReloading = false;

async function request(address, options) {
  let response;
  try {
    response = await fetch(address, options);
  } catch {
    throw new Error(STOPPED);
  }
  if (!response.ok) throw Object.assign(new Error(await response.text()), { status: response.status });
  return response.json();
}

const address = (route, values) => `${route}?${new URLSearchParams(values)}`;

/** The browser keeps pictures, so the address must name all that one depends on. */
export const picture = (values) => address("picture", { ...values, edition: book.edition });

export const ask = (route, values = {}) => request(address(route, values));

function receive(news) {
  if (news.edition !== book.edition) {
    isReloading = !unanswered; // another command has written the book
    if (isReloading) location.reload();
    return;
  }
  takeNews(news);
  showTrouble(news.warning);
}

/** Do something once every earlier change has been answered. It `saves` unless it only moves about. */
export function inTurn(work, saves = true) {
  unanswered += saves;
  showSaved();
  queue = queue
    .then(work)
    .catch(reportError) // or nothing after it would ever be sent
    .finally(() => {
      unanswered -= saves;
      showSaved();
    });
  return queue;
}

/** Resolves to the answer, or to null if the change was refused; the person has then been told why. */
export async function post(action, values = {}, seen = book.revision) {
  const body = JSON.stringify({ ...values, action, tab, seen, since: book.revision, edition: book.edition });
  try {
    const news = await request("change", { method: "POST", headers: { "Content-Type": "application/json" }, body });
    lastFailed = false;
    receive(news);
    return news;
  } catch (error) {
    lastFailed = !isHarmless(error.status, action, values);
    if (error.message === STOPPED) showTrouble(STOPPED);
    notify(error.message === STOPPED ? "Not saved: the workbench does not answer." : error.message, true);
    await refresh();
    return null;
  }
}

/** Whether a refusal has cost no work: the server is well, and nothing that was typed or decided is lost. */
function isHarmless(status, action, values) {
  if (action === "undo") return status < 500;
  return status === 400 && !("label" in values) && !("lines" in values);
}

/** `seen` is the revision that the person was looking at when they decided. */
export const change = (action, values, seen = book.revision) => inTurn(() => post(action, values, seen));

async function refresh() {
  let news;
  try {
    news = await ask("news", { since: book.revision });
  } catch (error) {
    showTrouble(error.message);
    return;
  }
  receive(news);
}

/** How many lines have been edited, and not sent yet. */
export function setUnconfirmed(count) {
  unconfirmed = count;
  showSaved();
}

function showSaved() {
  const [, state, text] = [
    [unanswered, "saving", "Saving…"],
    [lastFailed, "failed", "Not saved"],
    [unconfirmed, "saving", "Editing"],
    [true, "saved", "Saved"],
  ].find(([applies]) => applies);
  Object.assign($("saved"), { className: state, textContent: text });
}

export function showTrouble(message) {
  $("trouble").hidden = !message;
  $("trouble").textContent = message ?? "";
}

/** Keep up with other tabs, the decoder and the comparison. */
export function follow() {
  const poll = async () => {
    if (!document.hidden && !unanswered) await refresh();
    setTimeout(poll, POLL_MILLISECONDS);
  };
  setTimeout(poll, POLL_MILLISECONDS);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  addEventListener("beforeunload", (event) => (unanswered || unconfirmed) && !isReloading && event.preventDefault());
  showSaved();
}
