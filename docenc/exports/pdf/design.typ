// Text that is set in the printed shapes. `source.py` puts the settings and `pages.typ` before this, and the text after.

#show: pages
#set text(font: settings.sorts)
#set footnote(numbering: _ => none)
#show footnote.entry: it => it.note.body
#show heading: none

// Type scaled by `by`, on lines that reach `rise` ems above the baseline and `fall` below.
#let lines(by, rise, fall, space, body) = text(
  size: by * em, top-edge: rise * 1em, bottom-edge: -fall * 1em, spacing: 100% + space * 1em, body,
)

#let prose(indent, body) = par(first-line-indent: (amount: indent * em, all: true), body)
#let quotation(inset, body) = block(width: 100%, above: 0.5 * pitch, below: 0.5 * pitch, inset: (x: inset * em), par(body))
#let entry(body) = block(width: 100%, above: 0.25 * pitch, par(justify: false, hanging-indent: 1.5 * em, body))
#let leader(number) = [#dots#number]
#let page-of(target) = link(target, context folio(locate(target).page()))

// A drop capital stands on the baseline of the last line beside it. `sunk` is for the start of the first line.
#let sunk(initial, width, count) = box(width: 0pt, height: 0pt, place(
  bottom + start,
  dx: if settings.dir == rtl { width * em } else { -width * em },
  dy: (count - 1) * pitch,
  box(width: width * em, initial),
))
#let dropped(initial, width, count, body) = block(width: 100%, breakable: false, above: 0.5 * pitch, grid(
  columns: (width * em, 1fr),
  box(height: count * pitch, width: 100%, place(bottom + start, dy: -0.26 * pitch, box(width: 2 * width * em, initial))),
  par(body),
))

#let tabular(widths, numbers, gutter, cells) = align(center, grid(
  columns: widths.map(width => width * 1em),
  column-gutter: gutter * 1em,
  row-gutter: 0.2 * pitch,
  align: (column, _) => if numbers.at(column) { end } else { start },
  ..cells.map(cell => block(breakable: false, par(justify: false, cell))),
))
#let table-title(body) = block(width: 100%, sticky: true, centred(body))
#let foot(body) = footnote(block(width: 100%, body))

// A place that the report names. At the end, `found` says on which pages they all came to stand.
#let look(number) = [#metadata(number)<look>]
#let found = context [#metadata((
  front: range(1, pages-of(<main>).at(0, default: 1)).map(page => numbering("i", page)),
  places: query(<look>).map(mark => (mark.value, mark.location().page())),
))<found>]

#let picture(file, width, height, angle, number) = rotate(-angle * 1deg, reflow: true, {
  look(number)
  image(file, width: width * em, height: height * em, fit: "stretch")
})

