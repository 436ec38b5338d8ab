"""Workbooks, whose cells the core reads. Each sheet is a block."""

import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ..._core import Workbook
from ..model import MAX_BYTES, Block, Blocks, check_size
from ..table import HEAD_ROWS, Table, blank_column, first_rows, read_header, table_block, with_text

# From A1 to the far corner of a sheet. It bounds the memory that a stray cell can claim.
MAX_CELLS = 30_000_000
# Most headers are found in so many rows, which spares reading more of them twice.
_FIRST_ROWS = 130


def workbook(path: Path) -> Workbook:
    """Open a workbook of any kind, by its content."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            check_size(sum(x.file_size for x in archive.infolist()), "bytes unpacked", MAX_BYTES)
    return Workbook(path.read_bytes(), MAX_CELLS)


def sheets(path: Path) -> dict[str, Callable[[], list[list[Any]]]]:
    """Return for each sheet the call that gives its rows, as numbers and text."""
    book = workbook(path)

    def rows(name: str) -> list[list[Any]]:
        ragged = book.rows(name, 0, MAX_CELLS)
        width = max(map(len, ragged), default=0)
        return [[*row, *[""] * (width - len(row))] for row in ragged]

    return {name: partial(rows, name) for name in book.names()}


def read_excel(path: Path) -> Blocks:
    """Return the sheets of a workbook, in the order of their tabs."""
    book = workbook(path)
    return [(name, partial(_sheet, book, name)) for name in book.names()]


def _sheet(book: Workbook, name: str) -> Block:
    def head() -> Iterator[list[float | str]]:
        yield from book.rows(name, 0, _FIRST_ROWS)
        yield from book.rows(name, _FIRST_ROWS, HEAD_ROWS)

    rows = first_rows(head())
    width = len(rows[-1]) if rows else 0
    header = read_header([row + [""] * (width - len(row)) for row in rows])
    if header is None:
        return Block([])
    count, cells = book.columns(name, header.start)
    columns = [with_text(count, *column) for column in cells]
    while len(columns) <= max(header.names, default=0):  # Named, with nothing below.
        columns.append(blank_column(count))
    return table_block(Table(columns, header, lambda row: f"row {header.start + row + 1}"))
