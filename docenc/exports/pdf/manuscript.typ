// The text, as it was read. Words that the reader doubted are shaded until this is false:
#let shade-doubts = true

#let doubtful(body) = if shade-doubts { highlight(fill: rgb("#ffe9a8"), body) } else { body }
#let small-caps(body) = {
  show regex("\p{Ll}+"): letters => text(size: 0.75em, tracking: 0.04em, upper(letters))
  body
}
#let spaced(body) = text(tracking: 0.18em, body)
#let other-type = plain
#let headword(body) = body
#let initial(body) = text(size: 2.2em, bottom-edge: 0pt, body)
#let marginal(body) = margin(text(size: 0.72 * em, hyphenate: true, body))

#let unindented(body) = par(first-line-indent: 0pt, body)
#let speech(body) = par(body)
#let quotation(body) = block(width: 100%, above: 0.5 * pitch, below: 0.5 * pitch, inset: (x: 1.6 * em), unindented(body))
#let stanza(body) = apart(pad(..from-start(2 * em), body))
#let old-entry(body) = block(width: 100%, above: 0.25 * pitch, verse(0, body))
#let page-of(target) = link(target, context folio(locate(target).page()))
#let whole-page(body) = leaf(align(center + horizon, body))
#let tabular(aligns, ..cells) = apart(align(center, {
  set par(justify: false, first-line-indent: 0pt)
  table(columns: aligns.len(), align: aligns, stroke: none, inset: (x: 0.5 * em, y: 0.1 * pitch), ..cells)
}))

#let book(body) = pages({
  set text(font: (settings.own-font, ..settings.plain-fonts), fallback: true, lang: settings.language, hyphenate: auto)
  set par(first-line-indent: (amount: 1.2 * em, all: true))
  set smartquote(enabled: false)
  set super(typographic: false)
  set sub(typographic: false)
  show emph: it => if settings.has-italics { it } else { plain(it) }
  show strong: set text(stroke: 0.025em)
  show footnote.entry: set text(size: 0.82 * em)
  show heading: set text(size: em, weight: "regular")
  show heading: it => {
    if it.outlined {
      block(sticky: true, chapter(level: it.level, entry: it.body, head: if it.level == 1 { it.body } else { auto }))
    }
    display(flush: it.level in settings.flush-levels, text(size: (1.35, 1.15).at(it.level - 1, default: 1) * em, it.body))
  }
  body
})
