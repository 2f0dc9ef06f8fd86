// A cover. `cover.py` puts the settings and `lettering.typ` before this, and a call of `wrap` or `alone` after it.

#let (width, height, spine, bleed) = settings
#let unit = width / 36
#let inset = calc.max(0.5in + 2pt, 3.4 * unit)

#set text(size: unit, dir: settings.dir, fill: settings.light, hyphenate: false, fallback: false)
#set text(top-edge: 0.95em, bottom-edge: -0.35em)
#set par(leading: 0pt, spacing: 0.8em)
#set block(spacing: 0pt)

// The title on a paper label, as a binder would paste it on the boards.
#let front(title: none, longest: none, subtitle: none, author: none, publisher: none, picture: none) = block(
  width: width,
  height: height,
  inset: inset,
  {
    set align(center)
    let rule(weight) = weight * unit + settings.colour
    v(2fr)
    block(width: 100%, fill: settings.paper, inset: 0.6 * unit, block(stroke: rule(0.16), inset: 0.3 * unit, block(
      width: 100%,
      stroke: rule(0.04),
      inset: (x: 1.6 * unit, y: 2.2 * unit),
      {
        set text(fill: settings.ink)
        if author != none { fitted(1.45 * unit, 0.08 * height, none, author) + v(1.6 * unit) }
        text(tracking: 0.05em, balanced(3 * unit, height * if picture == none { 0.36 } else { 0.2 }, longest, title))
        if subtitle != none { v(1.2 * unit) + balanced(1.2 * unit, 0.1 * height, none, subtitle) }
        if picture != none { v(1.6 * unit) + picture }
      },
    )))
    v(5fr)
    fitted(1.2 * unit, 0.05 * height, none, publisher)
  },
)

// An EAN-13 barcode of nominal size, from its modules as a string of 0 and 1.
#let barcode(modules, digits, caption) = block(width: 2in, height: 1.2in, fill: white, {
  set text(font: settings.plain-fonts, fill: black, size: 8pt, dir: ltr, top-edge: 0.7em, bottom-edge: 0pt)
  let module = 0.33mm
  let start = (2in - 95 * module) / 2
  place(top + center, dy: 0.08in, caption)
  for bar in modules.matches(regex("1+")) {
    let guard = bar.start < 3 or bar.start >= 92 or (45 <= bar.start and bar.start < 50)
    let size = (width: bar.text.len() * module, height: if guard { 0.83in } else { 0.76in })
    place(top + left, dx: start + bar.start * module, dy: 0.22in, rect(..size, fill: black))
  }
  for (count, digit) in digits.clusters().enumerate() {
    let offset = if count == 0 { -8 } else if count < 7 { 7 * count - 4 } else { 7 * count + 1 }
    place(top + left, dx: start + offset * module, dy: 1.01in, box(width: 7 * module, align(center, text(9pt, digit))))
  }
})

#let back(paragraphs, code) = block(width: width, height: height, inset: inset, {
  v(0.06 * height)
  fitted(1.15 * unit, 0.94 * height - 2 * inset - 1.5in, none, for body in paragraphs { par(body) })
  place(bottom + if settings.dir == rtl { left } else { right }, code)
})

#let spine-text(body) = context {
  let size = calc.min(1.5 * unit, 0.75 * (spine - 0.125in))
  let body = text(size: size, top-edge: 0.7em, bottom-edge: 0pt, tracking: 0.05em, body)
  let length = measure(body).width
  let shrink = calc.min(1, (height - 2 * inset) / length)
  let line = scale(shrink * 100%, reflow: true, box(width: length + 1pt, body))
  block(width: spine, height: height, place(center + horizon, rotate(settings.spine-turn, box(width: height, align(center, line)))))
}

// `face` is what `front` gives, or a picture of the whole front that reaches the edge of the bleed.
#let wrap(face, bleeds, on-spine, rear) = page(
  width: 2 * width + spine + 2 * bleed,
  height: height + 2 * bleed,
  margin: 0pt,
  fill: settings.colour,
  {
    let (near, far) = (bleed, bleed + width + spine)
    let (front-x, back-x) = if settings.dir == rtl { (near, far) } else { (far, near) }
    place(top + left, dx: back-x, dy: bleed, rear)
    if on-spine != none { place(top + left, dx: bleed + width, dy: bleed, spine-text(on-spine)) }
    if bleeds {
      let x = if settings.dir == rtl { 0pt } else { far }
      place(top + left, dx: x, block(width: width + bleed, height: height + 2 * bleed, face))
    } else {
      place(top + left, dx: front-x, dy: bleed, face)
    }
  },
)
#let alone(face) = page(width: width, height: height, margin: 0pt, fill: settings.colour, face)

