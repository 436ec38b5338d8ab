"""Recordings in workbooks. Each sheet is a block."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..._core import Workbook
from ..model import Block, Blocks
from ..table import (
    HEAD_ROWS,
    Table,
    blank_column,
    complete_column,
    first_rows,
    read_header,
    table_block,
)
from .workbook import open_workbook

# Most headers are found in this many rows, which spares reading more of them twice.
_FIRST_ROWS = 130


def read_excel(path: Path) -> Blocks:
    """Return the sheets of a workbook, in the order of their tabs."""
    book = open_workbook(path)
    return [(name, partial(_read_sheet, book, name)) for name in book.names()]


def _read_sheet(book: Workbook, name: str) -> Block:
    """Return a sheet's block, which is empty if the sheet holds no numbers."""

    def head() -> Iterator[list[float | str]]:
        yield from book.rows(name, 0, _FIRST_ROWS)
        yield from book.rows(name, _FIRST_ROWS, HEAD_ROWS)

    rows = first_rows(head())
    width = len(rows[-1]) if rows else 0
    header = read_header([row + [""] * (width - len(row)) for row in rows])
    if header is None:
        return Block([])
    count, cells = book.columns(name, header.start)
    columns = [complete_column(count, *column) for column in cells]
    while len(columns) <= max(header.names, default=0):  # Named, with nothing below.
        columns.append(blank_column(count))
    return table_block(Table(columns, header, lambda row: f"row {header.start + row + 1}"))
