"""One ordinary table of beats. Its last column holds the header, so any program can read it."""

import codecs
import csv
import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any, BinaryIO, TextIO

import pandas as pd

from ..errors import LusitropyError
from ..readers import TextFile, as_text
from .columns import cells_of, plain_table
from .header import MARK, NOT_SAVED, join, split

TABLES: tuple[str, ...] = ("beats",)

# Text that a spreadsheet would run as a formula gets an apostrophe before it, and so does text
# that has one already.
_GUARDED = re.compile(r"\s*[-=+@']|[\t\r\n]")
# The line that names the columns, with the delimiter that stands beside one of ours.
_HEADINGS = re.compile(rf'(?im)^(?=.*\b{MARK}\b).*?\baccepted"? *([,;\t|])')
# The first line as it is written. It has commas, whatever stands in the names of the columns.
_OWN_HEADINGS = re.compile(rf"\A[^\r\n]*(,){MARK}\r\n")
# The line of headings begins within this many bytes, and may be of any length.
_HEAD_BYTES = 2**16
# The rows that are held as text at a time.
_CHUNK = 20_000
# The highest limit on a cell's length that the csv module takes on every platform.
_MAX_CELL_CHARACTERS = 2**31 - 1
# That limit is one setting for the whole process.
_CELL_LIMIT_LOCK = threading.Lock()


def write(file: BinaryIO, header: str, tables: dict[str, pd.DataFrame]) -> None:
    """Write the beats, with a piece of the header at the end of each of the first rows."""
    beats, pieces = tables["beats"], split(header)
    texts = [set(column.dropna()) for _, column in beats.items() if column.dtype == object]
    if not all(text.isascii() for text in set(beats.columns).union(*texts)):
        file.write(codecs.BOM_UTF8)  # Excel needs it then, and older versions of R stumble on it.
    writer = csv.writer(codecs.getwriter("utf-8")(file))
    writer.writerow([*map(_guarded, beats.columns), MARK])
    for start in range(0, max(len(beats), len(pieces)), _CHUNK):
        rows = slice(start, start + _CHUNK)
        columns = (_cells(column) for _, column in beats[rows].items())
        writer.writerows(zip_longest(*columns, pieces[rows]))


def write_plain(file: BinaryIO, table: pd.DataFrame) -> None:
    """Write any table for a spreadsheet, without a header. It is not for `read`."""
    columns = (_cells(column) for _, column in plain_table(table).items())
    writer = csv.writer(codecs.getwriter("utf-8-sig")(file))
    writer.writerows([[*map(_guarded, table.columns)], *zip(*columns, strict=True)])


def _guarded(text: str) -> str:
    return f"'{text}" if _GUARDED.match(text) else text


def _cells(column: "pd.Series[Any]") -> list[Any]:
    cells = cells_of(column)
    if column.dtype.kind == "b":
        return [None if cell is None else str(cell).upper() for cell in cells]
    if column.dtype == object:
        return [None if cell is None else _guarded(cell) for cell in cells]
    return cells


def read(path: Path) -> tuple[str, dict[str, pd.DataFrame]]:
    """Return the header and the beats, also after a spreadsheet has saved them in its dialect."""
    names, *rows = _read_rows(path)
    known = [as_text(name).lower() for name in names]
    at, verdict_at = known.index(MARK), known.index("accepted")
    # Excel can leave out the empty cells at the end of a row, but never the verdict.
    for number, row in enumerate(rows, 1):
        if len(row) <= verdict_at or "".join(row[len(names) :]).strip():
            raise LusitropyError(f"row {number} has {len(row)} cells, and not {len(names)}")
    header = join(row[at] for row in rows if len(row) > at)
    rows = [row for row in rows if any(row[:at] + row[at + 1 :])]
    columns = zip_longest(names, *rows, fillvalue="")
    cells = {
        name.removeprefix("'"): [cell.removeprefix("'") if cell else None for cell in column]
        for i, (name, *column) in enumerate(columns)
        if i != at and (name or any(column))
    }
    return header, {"beats": pd.DataFrame(cells, dtype=object)}


def _read_rows(path: Path) -> list[list[str]]:
    """Return the filled rows, from the headings on, in whichever encoding the file now has."""
    with suppress(UnicodeDecodeError), path.open(encoding="utf-8-sig", newline="") as text:
        if rows := _parse_rows(text):
            return rows
    source = TextFile(path)
    converted = io.BytesIO(b"".join(source.pieces(0, source.size)))
    if rows := _parse_rows(io.TextIOWrapper(converted, "utf-8", newline="")):
        return rows
    raise LusitropyError(f"{NOT_SAVED}. If it did, its column {MARK!r} has been deleted")


def _parse_rows(text: TextIO) -> list[list[str]]:
    """Return the filled rows, from the headings on, or none if there are no headings."""
    head = _read_head(text)
    headings = _OWN_HEADINGS.search(head) or _HEADINGS.search(head)
    if not headings:
        return []
    lines = chain(io.StringIO(head[headings.start() :], newline=""), text)
    with _allow_long_cells():
        return [row for row in csv.reader(lines, delimiter=headings[1]) if "".join(row).strip()]


def _read_head(text: TextIO) -> str:
    """Return the whole lines among which the headings must be."""
    return text.read(_HEAD_BYTES) + text.readline()


@contextmanager
def _allow_long_cells() -> Iterator[None]:
    """Lift the csv module's limit of 131,072 characters to a cell, and then put it back."""
    with _CELL_LIMIT_LOCK:
        usual = csv.field_size_limit(_MAX_CELL_CHARACTERS)
        try:
            yield
        finally:
            csv.field_size_limit(usual)


def is_marked(path: Path) -> bool:
    """Tell whether the file's first lines have the header's column."""
    with path.open(encoding="latin-1", newline="") as text:
        head = _read_head(text).replace("\0", "")
    return MARK in head and bool(_HEADINGS.search(head))
