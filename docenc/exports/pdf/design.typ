// The design of a reflowed book. `source.py` puts `settings` before this and the text after it.

#let em = settings.size
#let pitch = settings.leading * em
#let plain(body) = text(font: "Libertinus Serif", size: calc.min(0.8 * em, 12pt), number-type: "old-style", body)
#let is-recto() = calc.odd(here().page())

// Type scaled by `by`, on lines that reach `rise` ems above the baseline and `fall` below.
#let lines(by, rise, fall, space, body) = text(
  size: by * em, top-edge: rise * 1em, bottom-edge: -fall * 1em, spacing: 100% + space * 1em, body,
)

#let running-head = context {
  [#metadata(none)<page-top>]
  let next = query(selector(<opening>).after(here())).at(0, default: none)
  let opens = next != none and next.location().page() == here().page()
  let chapter = query(selector(<chapter>).before(here())).at(-1, default: none)
  let title = if settings.title != none { plain(text(tracking: 0.08em, smallcaps(settings.title))) }
  let head = if chapter != none and (is-recto() or title == none) { chapter.value }
  if not opens and here().page() > 1 { align(center, if head == none { title } else { head }) }
}

// Marginal notes stand beside their lines, and move only as far as they must to keep clear of each other.
#let marginal-notes = context {
  let page-top = query(selector(<page-top>).before(here())).last().location()
  let notes = query(selector(<marginal>).after(page-top).before(here()))
  let on-right = is-recto() != (settings.dir == rtl)
  let boxes = notes.map(note => block(width: settings.note-width, align(if on-right { left } else { right }, {
    set par(justify: false, first-line-indent: 0pt)
    note.value
  })))
  let heights = boxes.map(it => measure(it).height + 0.4 * em)
  let room = settings.height - settings.top - settings.bottom
  let shrink = calc.min(1, room / heights.sum(default: 1pt))
  let x = if on-right { settings.measure + 0.8 * em } else { -0.8 * em - settings.note-width }
  let free = 0pt
  for (index, note) in notes.enumerate() {
    let wanted = note.location().position().y - settings.top - 0.6 * em
    let y = calc.max(free, calc.min(wanted, room - shrink * heights.slice(index).sum()))
    place(top + left, dx: x, dy: y - room - settings.folio-drop, scale(shrink * 100%, origin: top, boxes.at(index)))
    free = y + shrink * heights.at(index)
  }
}

#set page(
  width: settings.width,
  height: settings.height,
  margin: (inside: settings.inner, outside: settings.outer, top: settings.top, bottom: settings.bottom),
  binding: if settings.dir == rtl { right } else { left },
  header: running-head,
  header-ascent: 0.3 * settings.top,
  footer: {
    if settings.has-marginal-notes { marginal-notes }
    align(center, plain(context counter(page).display()))
  },
  footer-descent: settings.folio-drop,
)
#set text(font: settings.fonts, size: em, dir: settings.dir, hyphenate: false, overhang: false, fallback: false)
#set par(justify: true, linebreaks: "optimized", leading: 0pt, spacing: 0pt)
#set par(justification-limits: (spacing: (min: 75%, max: 150%), tracking: (min: 0em, max: 0.012em)))
#set block(spacing: 0pt)
#set footnote(numbering: _ => none)
#set footnote.entry(separator: line(length: 25%, stroke: 0.4pt), gap: 0.3 * em, clearance: 0.8 * em, indent: 0pt)
#show footnote.entry: set par(leading: 0pt)
#show footnote.entry: it => it.note.body
#show heading: none

#let prose(indent, body) = par(first-line-indent: (amount: indent * em, all: true), body)
#let centred(body) = block(width: 100%, above: 0.5 * pitch, below: 0.5 * pitch, align(center, par(justify: false, body)))
#let verse(indent, keeps-next, body) = block(
  inset: if settings.dir == rtl { (right: indent * em) } else { (left: indent * em) },
  sticky: keeps-next,
  par(justify: false, hanging-indent: 2 * em, body),
)
#let apart(body) = block(width: 100%, above: 0.7 * pitch, below: 0.7 * pitch, body)
#let quotation(inset, body) = block(width: 100%, above: 0.5 * pitch, below: 0.5 * pitch, inset: (x: inset * em), par(body))
#let entry(body) = block(width: 100%, above: 0.25 * pitch, par(justify: false, hanging-indent: 1.5 * em, body))
#let leader(folio) = [#box(width: 1fr, inset: (x: 0.5 * em), plain(repeat(gap: 0.5 * em)[.]))#folio]
#let page-of(target) = link(target, text(font: "Libertinus Serif", number-type: "old-style", context {
  counter(page).at(target).first()
}))

// A blank line would be lost at the top of a page, so there it becomes a rule.
#let pause(ruled) = block(width: 100%, height: if ruled { 2 * pitch } else { pitch }, sticky: true, context {
  if ruled or here().position().y < settings.top + pitch / 2 {
    align(center + horizon, line(length: 4 * em, stroke: 0.4pt))
  }
})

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
#let margin(body) = [#metadata(body)<marginal>]

#let opening(sunk) = {
  pagebreak(weak: true)
  [#metadata(none)<opening>]
  if sunk { v(settings.sink) }
}
#let chapter(label, head) = block(sticky: true, {
  [#metadata(head)<chapter>]
  if label != none { heading(label) }
})
#let bookmark(label, level) = heading(level: level, label)
#let title(body) = block(width: 100%, sticky: true, breakable: true, above: 1.2 * pitch, below: pitch, {
  align(center, par(justify: false, leading: 0.4 * em, body))
})

#let picture(file, width, height, angle) = rotate(-angle * 1deg, reflow: true, {
  image(file, width: width * em, height: height * em, fit: "stretch")
})
#let ornament(body) = apart(align(center, body))
#let plate(body, caption) = place(auto, float: true, clearance: pitch, block(width: 100%, {
  align(center, body)
  caption
}))

