"""The cells of a workbook, which the core reads, and the limits on its size."""

import zipfile
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._core import Workbook
from ...base import Samples
from ...errors import LusitropyError
from ..model import MAX_BYTES, check_size

# From A1 to the far corner of a sheet. It bounds the memory that a stray cell can claim.
MAX_CELLS = 30_000_000
# A saved table may have grown by this factor, as users add rows and columns of their own.
_MAX_GROWTH = 2
# Where the archive of an .xlsx file keeps its sheets.
_SHEETS_FOLDER = "xl/worksheets/"


class SheetColumn(NamedTuple):
    """A column of a sheet: a number or NaN in every row, and the `texts` of its `text_rows`."""

    numbers: Samples
    text_rows: NDArray[Any]
    texts: NDArray[np.object_]

    def mark_filled(self) -> NDArray[np.bool_]:
        """Mark the rows that have a number or a text."""
        filled = ~np.isnan(self.numbers)
        filled[self.text_rows] = True
        return filled

    def take(self, rows: NDArray[np.intp]) -> NDArray[Any]:
        """Return the cells in `rows`: floats if none is text, or else objects, None where empty."""
        numbers = self.numbers[rows]
        text_at = np.full(len(self.numbers), -1)
        text_at[self.text_rows] = np.arange(len(self.text_rows))
        text_at = text_at[rows]
        is_text = text_at >= 0
        if not is_text.any():
            return numbers
        cells = np.full(len(rows), None, object)
        is_number = ~np.isnan(numbers)
        cells[is_number] = numbers[is_number]
        cells[is_text] = self.texts[text_at[is_text]]
        return cells


def open_workbook(path: Path) -> Workbook:
    """Open a workbook of any kind, by its content, within the limits for a recording."""
    check_size(sum(_unpacked_sizes(path).values()), "bytes unpacked", MAX_BYTES)
    return Workbook(path.read_bytes(), MAX_CELLS)


def _open_saved_workbook(path: Path, max_cells: int) -> Workbook:
    """Open a workbook of saved results, whose sheets may unpack to any number of bytes.

    A sheet is unpacked only when it is asked for. The other parts are unpacked on opening.
    """
    sizes = _unpacked_sizes(path)
    shared = sum(size for name, size in sizes.items() if not name.startswith(_SHEETS_FOLDER))
    check_size(shared, "bytes unpacked", MAX_BYTES)
    return Workbook(path.read_bytes(), max_cells)


def _unpacked_sizes(path: Path) -> Counter[str]:
    """Return the bytes in each part of a workbook. An .xls file is no archive, and has no parts."""
    sizes = Counter[str]()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            for part in archive.infolist():
                sizes[part.filename] += part.file_size
    return sizes


def sheets(path: Path) -> dict[str, Callable[[], list[list[Any]]]]:
    """Return for each sheet of saved results the call that gives its rows, as numbers and text."""
    book = _open_saved_workbook(path, MAX_CELLS)

    def rows(name: str) -> list[list[Any]]:
        ragged = book.rows(name, 0, MAX_CELLS)
        width = max(map(len, ragged), default=0)
        return [[*row, *[""] * (width - len(row))] for row in ragged]

    return {name: partial(rows, name) for name in book.names()}


def sheet_columns(path: Path, saved_cells: int) -> dict[str, Callable[[], list[SheetColumn]]]:
    """Return for each sheet of saved results the call that gives its filled columns, as arrays.

    `saved_cells` is the size of the largest table that was saved. A sheet of that size is always
    read, and a stray cell far beyond it is refused.
    """
    max_cells = max(MAX_CELLS, _MAX_GROWTH * saved_cells)
    book = _open_saved_workbook(path, max_cells)
    return {name: partial(_read_columns, book, name, max_cells) for name in book.names()}


def _read_columns(book: Workbook, sheet: str, max_cells: int) -> list[SheetColumn]:
    """Return the columns of a sheet that have any cell."""
    try:
        count, found = book.columns(sheet, 0)
    except LusitropyError as error:
        if "between the corners" not in str(error):
            raise
        # The core's advice, to export a shorter stretch, is meant for a recording.
        raise LusitropyError(
            f"its sheet {sheet!r} reaches far beyond the table that was saved, to more than "
            f"{max_cells:,} cells; delete the stray cells below the table and to its right"
        ) from None
    # The core returns a run of clock times as seconds, so their text must be read from the sheet's
    # rows. This is rare: lusitropy saves times as text, so a user must have typed them in.
    has_times = any(runs for *_, runs in found)
    spelled = book.rows(sheet, 0, max_cells) if has_times else []
    columns = []
    for place, (values, text_rows, codes, distinct, runs) in enumerate(found):
        if not len(values) and not len(text_rows):
            continue
        numbers = values if len(values) else np.broadcast_to(np.nan, count)
        texts = np.array(distinct, object)[codes]
        if runs:
            time_rows = np.concatenate([np.arange(start, stop) for start, stop in runs])
            times = np.array([spelled[row][place] for row in time_rows], object)
            text_rows, texts = np.append(text_rows, time_rows), np.append(texts, times)
        columns.append(SheetColumn(numbers, text_rows, texts))
    return columns
