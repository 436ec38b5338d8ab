"""The cells of a workbook, which the core reads, and the limits on its size."""

import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ..._core import Workbook
from ..model import MAX_BYTES, check_size

# From A1 to the far corner of a sheet. It bounds the memory that a stray cell can claim.
MAX_CELLS = 30_000_000


def open_workbook(path: Path) -> Workbook:
    """Open a workbook of any kind, by its content."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            check_size(sum(x.file_size for x in archive.infolist()), "bytes unpacked", MAX_BYTES)
    return Workbook(path.read_bytes(), MAX_CELLS)


def sheets(path: Path) -> dict[str, Callable[[], list[list[Any]]]]:
    """Return for each sheet the call that gives its rows, as numbers and text."""
    book = open_workbook(path)

    def rows(name: str) -> list[list[Any]]:
        ragged = book.rows(name, 0, MAX_CELLS)
        width = max(map(len, ragged), default=0)
        return [[*row, *[""] * (width - len(row))] for row in ragged]

    return {name: partial(rows, name) for name in book.names()}
