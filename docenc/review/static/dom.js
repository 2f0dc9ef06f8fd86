// Making elements. Strings always become text nodes, so no label or title can be taken for markup.

export const $ = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(2).filter((child) => child !== false && child != null));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const number = (count) => count.toLocaleString("en");

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Rounded down, so that 100% means all. */
export const percent = (share, digits = 0) =>
  `${(Math.floor(share * 10 ** (digits + 2) + 1e-9) / 10 ** digits).toFixed(digits)}%`;

/** Mark the one of a row of buttons whose `data-NAME` has this value. */
export function press(name, value) {
  for (const button of document.querySelectorAll(`button[data-${name}]`)) {
    button.setAttribute("aria-pressed", button.dataset[name] === value);
  }
}

export function onPress(name, handle) {
  for (const button of document.querySelectorAll(`button[data-${name}]`)) {
    button.addEventListener("click", () => handle(button.dataset[name]));
  }
}

let noticeTimer;

/** A short message at the foot of the window. A refusal stays long enough to be read twice. */
export function notify(message, isRefusal = false) {
  const notice = $("notice");
  notice.textContent = message;
  notice.classList.toggle("refusal", isRefusal);
  notice.togglePopover(false); // shown anew, it lies above any open dialog
  notice.togglePopover(true);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => notice.togglePopover(false), (isRefusal ? 6000 : 1800) + 30 * message.length);
}

/** A list that fetches a batch more whenever its end comes into view. An answer to an earlier `show` is dropped. */
export class Feed {
  #turn = 0;
  #observer;
  #released; // while the mouse's button is down on an item: replacing that would lose the click

  constructor(container) {
    this.container = container;
    this.length = 0;
    container.addEventListener("pointerdown", () => (this.#released = release()));
  }

  /** `batch(start)` gives `{total, items}`. With `keep`, as many are fetched as were shown, so the place is not lost. */
  async show(batch, keep = false) {
    const turn = ++this.#turn;
    const wanted = keep ? this.length : 0;
    this.#observer?.disconnect();
    this.container.setAttribute("aria-busy", !keep);
    const items = [];
    let answer;
    try {
      do {
        answer = await batch(items.length);
        if (turn !== this.#turn) return;
        items.push(...answer.items);
      } while (answer.items.length && items.length < Math.min(wanted, answer.total));
    } catch (error) {
      if (turn !== this.#turn) return;
      answer = { total: 0 };
      items.splice(0, items.length, html("p", { class: "empty" }, error.message));
    }
    await this.#released;
    if (turn !== this.#turn) return;
    this.container.setAttribute("aria-busy", false);
    this.container.replaceChildren(...items);
    this.length = items.length;
    this.#watchEnd(batch, answer.total, turn);
  }

  clear() {
    return this.show(async () => ({ total: 0, items: [] }));
  }

  #watchEnd(batch, total, turn) {
    if (this.length >= total) return;
    const observer = new IntersectionObserver(async (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      observer.disconnect();
      const answer = await batch(this.length).catch(() => null);
      if (turn !== this.#turn || !answer?.items.length) return;
      this.container.append(...answer.items);
      this.length += answer.items.length;
      this.#watchEnd(batch, answer.total, turn);
    });
    observer.observe(this.container.children[Math.max(0, this.length - 4)]);
    this.#observer = observer;
  }
}

/** Settles once the pointer is let go, and its click has been handled. */
function release() {
  const listening = new AbortController();
  return new Promise((resolve) => {
    const settle = () => (listening.abort(), setTimeout(resolve));
    for (const type of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
      addEventListener(type, settle, { signal: listening.signal });
    }
  });
}
