"""The lines that belong to a picture: under it, or beside it in smaller type."""

from docenc.document.model import Box, Figure
from docenc.structure.areas import TypeArea
from docenc.structure.rows import LARGER, SMALLER, Row, Rows, type_size

REACH = 3  # lines under a picture within which its caption begins
SET_OFF = 1.3  # times the pitch: a step with space in it
CENTRED = 2  # x-heights by which a caption may miss the picture's middle
NARROWER = 0.85  # of the picture's width: a longer line is centred on it by chance
HEADPIECE = 0.3  # a picture lower than this share of its width heads a chapter, and has no caption
SMALL = 0.9  # of the body's size: type that is a caption's for that reason alone


def find_captions(area: TypeArea, rows: Rows) -> None:
    """Mark each picture's caption, and move the picture to just before it."""
    for figure in [item for item in area.items if isinstance(item, Figure) and item.role in ("figure", "ornament")]:
        box = area.boxes[id(figure)]
        if caption := _under(box, area, rows) or figure.role == "figure" and _beside(box, area, rows):
            for row in caption:
                row.role = "caption"
            area.move([figure], caption[0], after=False)
            figure.role = "figure"


def _under(picture: Box, area: TypeArea, rows: Rows) -> list[Row]:
    """The lines right under a picture, as far as they are centred on it, in capitals or in smaller type."""
    left, top, right, bottom = picture
    under = [row for row in area.rows() if row.left < right and row.right > left and row.y > bottom - rows.pitch]
    under.sort(key=lambda row: row.y)
    if not under or under[0].y - bottom > REACH * rows.pitch or not left < under[0].middle < right:
        return []
    caption: list[Row] = []
    for row in under:
        centred = abs(row.middle - (left + right) / 2) < CENTRED * rows.size and row.width < NARROWER * (right - left)
        headpiece = bottom - top < HEADPIECE * (right - left) and row.size > SMALLER * rows.size
        fits = (row.size < SMALL * rows.size or centred or row.capitals) and row.size < LARGER * rows.size
        step = (row.y - caption[-1].y) / rows.pitch if caption else 0
        if headpiece or not fits:
            # Lines in the text's size that lead straight into a title or a text are the heading of that.
            leads = step < (REACH if row.size > LARGER * rows.size else SET_OFF)
            return [] if caption and leads and caption[0].size > SMALLER * rows.size else caption
        if step > SET_OFF:
            break
        caption.append(row)
    return caption


def _beside(picture: Box, area: TypeArea, rows: Rows) -> list[Row]:
    """All that stands beside a picture, if it is in smaller type and is not the text running round it."""
    left, top, right, bottom = picture
    own = [row for row in area.rows() if top < row.y < bottom and (row.left > right or row.right < left)]
    if not any(row.displaced for row in own) or type_size(own) > SMALL * rows.size:
        return []
    return own if own[0].y - top > rows.pitch or own[0].capitals else []
