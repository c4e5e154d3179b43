"""Lays pictures out as labelled thumbnails on one sheet. It needs Pillow."""
import textwrap
from pathlib import Path
from typing import NamedTuple, Optional

from PIL import Image, ImageDraw, ImageFont  # type: ignore[import]

COLUMNS = 6
PICTURE_WIDTH, PICTURE_HEIGHT = 312, 216
MARGIN = 6
LINE_HEIGHT, LETTERS_IN_A_LINE, NOTE_LINES = 12, 51, 2  # in Pillow's own font
CELL_WIDTH = PICTURE_WIDTH + 2 * MARGIN
LABEL_HEIGHT = (2 + NOTE_LINES) * LINE_HEIGHT + 2 * MARGIN
BACKGROUND, TEXT = "#202020", "#ffffff"


class Thumbnail(NamedTuple):
    picture: Optional[Path]
    heading: str
    colour: str  # of the cell's frame, and behind its text
    name: str  # if it is too long, its end is shown
    note: str


def draw_cell(thumbnail: Thumbnail) -> Image.Image:
    label_top = MARGIN + PICTURE_HEIGHT if thumbnail.picture else 0
    cell = Image.new("RGB", (CELL_WIDTH, label_top + LABEL_HEIGHT), BACKGROUND)
    pen = ImageDraw.Draw(cell)
    pen.rectangle((2, 2, cell.width - 3, cell.height - 3), fill=thumbnail.colour)
    if thumbnail.picture:
        pen.rectangle((MARGIN, MARGIN, MARGIN + PICTURE_WIDTH - 1, label_top - 1), fill=BACKGROUND)
        with Image.open(thumbnail.picture) as picture:
            picture.thumbnail((PICTURE_WIDTH, PICTURE_HEIGHT))
            cell.paste(picture, ((CELL_WIDTH - picture.width) // 2,
                                 MARGIN + (PICTURE_HEIGHT - picture.height) // 2))
    lines = [thumbnail.heading[:LETTERS_IN_A_LINE], thumbnail.name[-LETTERS_IN_A_LINE:],
             *textwrap.wrap(thumbnail.note, LETTERS_IN_A_LINE, max_lines=NOTE_LINES)]
    for number, line in enumerate(lines):
        pen.text((MARGIN, label_top + MARGIN + number * LINE_HEIGHT),
                 line.encode("ascii", "replace").decode(), TEXT, ImageFont.load_default())
    return cell


def write_sheet(path: Path, thumbnails: list[Thumbnail]) -> None:
    """Thumbnails that have no picture come last, as labels alone."""
    cells = sorted(map(draw_cell, thumbnails), key=lambda cell: -int(cell.height))
    rows = [cells[first:first + COLUMNS] for first in range(0, len(cells), COLUMNS)]
    sheet = Image.new("RGB", (len(rows[0]) * CELL_WIDTH, sum(row[0].height for row in rows)),
                      BACKGROUND)
    top = 0
    for row in rows:
        for column, cell in enumerate(row):
            sheet.paste(cell, (column * CELL_WIDTH, top))
        top += row[0].height
    sheet.save(path)
