// Keeps the reader's place when the view or the size changes, and works the list of headings and pages.
const header = document.querySelector("header");
const marks = {
  reflowed: [...document.querySelectorAll("[role=doc-pagebreak]")],
  facsimile: [...document.querySelectorAll("#facsimile > section")],
};
const chosen = () => header.querySelector("input:checked").value;
let view = chosen();
let zoom = 1;
document.body.dataset.view = view;

// The last page that begins above the upper third of the window.
function pageInView() {
  let [low, high] = [0, marks[view].length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const mark = marks[view][middle];
    const section = mark.closest("section").getBoundingClientRect();
    const top = section.bottom < 0 || section.top > innerHeight ? section.top : mark.getBoundingClientRect().top;
    if (top < innerHeight / 3) low = middle;
    else high = middle - 1;
  }
  return low;
}

function show(page) {
  if (page > 0) marks[view][page].scrollIntoView();
  else scrollTo(0, 0);
}

header.querySelector(".switch").addEventListener("change", () => {
  const page = pageInView();
  document.body.dataset.view = view = chosen();
  show(page);
});

header.querySelector("select").addEventListener("change", ({ target }) => {
  const [kind, page] = target.value.split("-");
  if (kind === "heading" && view === "reflowed") document.getElementById(target.value).scrollIntoView();
  else if (kind) show(page - 1);
  target.value = "";
});

for (const button of header.querySelectorAll("button")) {
  button.addEventListener("click", () => {
    const anchor = document.elementFromPoint(innerWidth / 2, innerHeight / 3);
    const before = anchor.getBoundingClientRect();
    const share = (innerHeight / 3 - before.top) / (before.height || 1);
    zoom = Math.min(Math.max(zoom * button.value, 0.5), 4);
    document.documentElement.style.setProperty("--zoom", zoom);
    const after = anchor.getBoundingClientRect();
    if (scrollY > 0) scrollBy(0, after.top + share * after.height - innerHeight / 3);
  });
}

header.querySelector(".tools").hidden = false;
