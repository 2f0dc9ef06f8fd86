// New text: in the book's own type, or in an ordinary one where that lacks a letter.
#let own(..body) = text(font: (settings.own-font, ..settings.plain-fonts), ..body)
#let plain(..body) = text(font: settings.plain-fonts, number-type: "old-style", ..body)

// Text of this size, or smaller if its longest word would not fit the line or the whole of it `height`.
#let fitted(size, height, longest, body) = layout(room => {
  let scale = calc.min(1, 0.98 * room.width / calc.max(1pt, measure(text(size: size, longest)).width))
  while scale > 0.2 and measure(text(size: scale * size, body), width: room.width).height > height { scale *= 0.92 }
  text(size: scale * size, body)
})

// The same for a title. It shrinks a little to keep to one line, and else its lines are made equally long.
#let balanced(size, height, longest, body) = layout(room => {
  let share = 0.98 * room.width / calc.max(1pt, measure(text(size: size, body)).width)
  let title = fitted(size * if 0.72 < share and share < 1 { share } else { 1 }, height, longest, body)
  let least = calc.min(room.width, measure(text(size: size, longest)).width / 0.98)
  let (width, tall) = (room.width, measure(title, width: room.width).height)
  while 0.96 * width > least and measure(title, width: 0.96 * width).height == tall { width *= 0.96 }
  align(center, block(width: width, title))
})

