"""The sheets of a workbook that are for a person to read, and are never loaded."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from .columns import cells_of, plain_table

# The range of a column's width, in characters.
_NARROWEST, _WIDEST = 10, 60
# A heading over numbers is wrapped at this width.
_HEADING_WIDTH = 16
# The height of a line of text, in points.
_LINE_POINTS = 15


class Sheet(NamedTuple):
    """A table, the decimals that each of its cells shows (or None), and lines to go below it."""

    table: pd.DataFrame
    decimals: Sequence[Sequence[int | None]] | None = None
    notes: Sequence[str] = ()


def add_sheet(book: Any, name: str, sheet: Sheet) -> None:
    """Add a sheet to XlsxWriter's workbook. Numbers are only shown rounded, and text stays text."""

    @cache
    def style(decimals: int | None) -> Any:
        if decimals is None:
            return None
        return book.add_format({"num_format": f"0.{'0' * decimals}".rstrip(".")})

    page, table = book.add_worksheet(name), plain_table(sheet.table)
    page.freeze_panes(1, 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    lines = 1
    for place, (label, column) in enumerate(table.items()):
        heading, cells, is_text = str(label), cells_of(column), column.dtype == object
        texts = [cell for cell in cells if isinstance(cell, str)]
        longest = max(map(len, [*texts, *heading.split(), heading[:_HEADING_WIDTH]]))
        width = min(max(longest + 2, _NARROWEST), _WIDEST)
        page.set_column(place, place, width)
        lines = max(lines, math.ceil(len(heading) / (width - 2)))
        look = {"bold": True, "bottom": 1, "text_wrap": True}
        look_of_heading = book.add_format(look | {"align": "left" if is_text else "right"})
        page.write_string(0, place, heading, look_of_heading)
        for row, cell in enumerate(cells):
            if isinstance(cell, bool):
                page.write_boolean(row + 1, place, cell)
            elif isinstance(cell, int | float) and math.isfinite(cell):
                decimals = sheet.decimals[row][place] if sheet.decimals else None
                page.write_number(row + 1, place, cell, style(decimals))
            elif cell is not None and cell != "":
                page.write_string(row + 1, place, str(cell))
    page.set_row(0, _LINE_POINTS * lines)
    for row, note in enumerate(sheet.notes, len(table) + 2):
        page.write_string(row, 0, note)
