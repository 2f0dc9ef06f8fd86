// The pages of a reflowed book: margins, running heads, numbers, front matter and openings.

#let em = settings.size
#let pitch = settings.leading * em
#let depth = settings.height - settings.top - settings.bottom
#let is-recto() = calc.odd(here().page())
#let pages-of(label) = query(label).map(mark => mark.location().page())
#let from-start(length) = if settings.dir == rtl { (right: length) } else { (left: length) }

// The pages before <main> are numbered in roman.
#let folio(page) = {
  let first = pages-of(<main>).at(0, default: 1)
  if page < first {
    (if settings.own-roman { own } else { plain })(numbering("i", page))
  } else {
    (if settings.own-figures { own } else { plain })(dir: ltr, str(page - first + 1))
  }
}

// A page with neither head nor number: a title page, or a blank one before a chapter.
#let is-bare() = {
  let page = here().page()
  page in pages-of(<bare>) or pages-of(<end>).zip(pages-of(<opening>)).any(((end, next)) => end < page and page < next)
}

#let running-head = context {
  [#metadata(none)<page-top>]
  if here().page() > 1 and here().page() not in pages-of(<opening>) and not is-bare() {
    let chapters = query(selector(<chapter>).before(here())).filter(mark => mark.value.head != auto)
    let chapter = if chapters.len() > 0 { chapters.last().value.head }
    let pieces = if is-recto() != (settings.dir == rtl) { heads.right } else { heads.left }
    let head = if auto in pieces and chapter == none { heads.title } else {
      pieces.map(piece => if piece == auto { chapter } else { piece }).join()
    }
    set text(size: calc.min(0.72 * em, 12pt), tracking: 0.08em, top-edge: 0.7em, bottom-edge: 0pt)
    show linebreak: none
    context {
      let shrink = calc.min(1, 0.99 * settings.measure / calc.max(1pt, measure(head).width))
      let whole = box(width: measure(head).width + 1pt, head)
      align(center, if shrink == 1 { head } else { scale(shrink * 100%, reflow: true, whole) })
    }
  }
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
  let shrink = calc.min(1, depth / heights.sum(default: 1pt))
  let x = if on-right { settings.measure + 0.8 * em } else { -0.8 * em - settings.note-width }
  let free = 0pt
  for (index, note) in notes.enumerate() {
    let wanted = note.location().position().y - settings.top - 0.6 * em
    let y = calc.max(free, calc.min(wanted, depth - shrink * heights.slice(index).sum()))
    place(top + left, dx: x, dy: y - depth - settings.gap, scale(shrink * 100%, origin: top, boxes.at(index)))
    free = y + shrink * heights.at(index)
  }
}
#let margin(body) = [#metadata(body)<marginal>]

#let pages(body) = {
  set page(
    width: settings.width,
    height: settings.height,
    margin: (inside: settings.inner, outside: settings.outer, top: settings.top, bottom: settings.bottom),
    binding: if settings.dir == rtl { right } else { left },
    header: running-head,
    header-ascent: settings.gap,
    footer: {
      if settings.has-marginal-notes { marginal-notes }
      set text(size: calc.min(0.85 * em, 12pt), top-edge: 0.7em)
      context if not is-bare() { align(center, folio(here().page())) }
    },
    footer-descent: settings.gap,
  )
  set text(size: em, dir: settings.dir, hyphenate: false, overhang: false, fallback: false)
  set text(top-edge: 0.74em * settings.leading, bottom-edge: -0.26em * settings.leading)
  set par(justify: true, linebreaks: "optimized", leading: 0pt, spacing: 0pt)
  set par(justification-limits: (spacing: (min: 75%, max: 150%), tracking: (min: 0em, max: 0.012em)))
  set block(spacing: 0pt)
  set footnote.entry(separator: line(length: 25%, stroke: 0.4pt), gap: 0.3 * em, clearance: 0.8 * em, indent: 0pt)
  show footnote.entry: set par(leading: 0pt)
  body
}

// A new page, which in an edition is a right-hand one. A chapter's heading is `sunk` below its top.
#let opening(sunk: false, first: false) = {
  if not first { place.flush() }
  [#metadata(none)<end>]
  pagebreak(weak: true, to: settings.openings)
  [#metadata(none)<opening>]
  if sunk { v(0.1 * depth) }
}
#let main-text = [#metadata(none)<main>]

// A line of the contents, unless `entry` is none; and the running head from here on, unless `head` is auto.
#let chapter(level: 1, entry: none, head: auto) = [#metadata((level: level, entry: entry, head: head))<chapter>]

// Something that has a page to itself.
#let leaf(body) = {
  place.flush()
  block(width: 100%, height: depth, breakable: false, [#metadata(none)<bare>] + body)
}

#let display(flush: false, body) = block(width: 100%, sticky: true, breakable: true, above: 1.2 * pitch, below: pitch, {
  align(if flush { start } else { center }, par(justify: false, first-line-indent: 0pt, leading: 0.4 * em, body))
})
#let apart(body) = block(width: 100%, above: 0.7 * pitch, below: 0.7 * pitch, body)
#let centred(body) = block(width: 100%, above: 0.5 * pitch, below: 0.5 * pitch, align(center, par(justify: false, first-line-indent: 0pt, body)))
#let at-end(body) = block(width: 100%, above: 0.3 * pitch, below: 0.3 * pitch, align(end, par(justify: false, first-line-indent: 0pt, body)))
#let item(level, justify: true, body) = block(
  width: 100%,
  above: if justify { 0.2 * pitch } else { 0pt },
  inset: from-start((level - 1) * 1.2 * em),
  par(justify: justify, first-line-indent: 0pt, hanging-indent: if justify { 1.5 * em } else { 2.4 * em }, body),
)
#let verse(indent, keeps-next: false, body) = block(
  inset: from-start(indent * em),
  sticky: keeps-next,
  par(justify: false, first-line-indent: 0pt, hanging-indent: 2 * em, body),
)

// A blank line would be lost at the top of a page, so there it becomes a rule.
#let pause(ruled) = block(width: 100%, height: if ruled { 2 * pitch } else { pitch }, sticky: true, context {
  if ruled or here().position().y < settings.top + pitch / 2 {
    align(center + horizon, line(length: 4 * em, stroke: 0.4pt))
  }
})
#let ornament(body) = apart(align(center, body))
#let plate(body, caption) = place(auto, float: true, clearance: pitch, block(width: 100%, {
  align(center, body)
  caption
}))

// The front matter.
#let title-page(title: none, longest: none, subtitle: none, author: none, publisher: none) = leaf({
  set align(center)
  set par(justify: false, first-line-indent: 0pt)
  let unit = settings.measure / 27
  v(2fr)
  text(tracking: 0.06em, balanced(2.4 * unit, 0.36 * depth, longest, title))
  if subtitle != none { v(1.4 * unit) + balanced(1.15 * unit, 0.2 * depth, none, subtitle) }
  v(2 * unit)
  line(length: 5 * unit, stroke: 0.5pt)
  v(2 * unit)
  fitted(1.3 * unit, 0.12 * depth, none, author)
  v(5fr)
  fitted(unit, 0.12 * depth, none, publisher)
})
#let imprint(..paragraphs) = leaf(align(bottom, fitted(0.8 * em, depth, none, {
  for body in paragraphs.pos() { block(above: 0.9em, par(justify: false, first-line-indent: 0pt, body)) }
})))
#let new-heading(body) = display(text(size: 1.15 * em, tracking: 0.08em, body))
#let new-text(..paragraphs) = for (count, body) in paragraphs.pos().enumerate() {
  par(first-line-indent: (amount: if count > 0 { 1.2 * em } else { 0pt }, all: true), body)
}
#let dots = box(width: 1fr, inset: (x: 0.5 * em), plain(repeat(gap: 0.5 * em, justify: false)[.]))
#let contents() = context for mark in query(<chapter>).filter(mark => mark.value.entry != none) {
  let (level, entry) = mark.value
  show linebreak: none
  block(above: pitch * if level == 1 { 0.55 } else { 0.25 }, inset: from-start((level - 1) * 1.2 * em), breakable: false, grid(
    columns: (1fr, 2.4 * em),
    align: (start, end + bottom),
    par(justify: false, first-line-indent: 0pt, hanging-indent: 1.2 * em, {
      link(mark.location(), text(size: 0.88 * em, entry))
      dots
    }),
    folio(mark.location().page()),
  ))
}

