"""The CSV file in which a review keeps its work: a row per decided beat or span.

People open it in spreadsheets, so it is read as tolerantly as a manifest, and the columns that they
add are kept. Several viewers may share it, so each change is made to the file as it is then.
"""

import io
import math
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..base import DECISIONS, as_choice, as_path, replacing
from ..errors import LusitropyError
from ..readers import read_manifest, settle_decimal_mark
from .csv_file import write_plain

# What a row can say of a span of time. Every other decision is on a beat.
_SPAN_SUBJECTS = {"named": "condition", "occlusion": "occlusion", "no_occlusion": "occlusion"}


class ReviewRow(NamedTuple):
    """A decision on a beat, a span that is ``named`` a condition, or one that is an ``occlusion``.

    `notes` has the heading and the text of each cell that is filled in a column of the user's.
    """

    recording: str
    time_s: float | None = None
    decision: str = "named"
    peak_after_ms: float | None = None
    condition: str = ""
    start_s: float | None = None
    stop_s: float | None = None
    reason: str = ""
    file: str = ""
    checksum: str = ""
    notes: tuple[tuple[str, str], ...] = ()

    @property
    def subject(self) -> str:
        """What the row decides on: ``beat``, ``condition`` or ``occlusion``."""
        return _SPAN_SUBJECTS.get(self.decision, "beat")

    def overlaps(self, start_s: float | None, stop_s: float | None) -> bool:
        """Tell whether the row's span and this one share more than an end."""
        return (self.start_s or 0) < (stop_s or 0) and (self.stop_s or 0) > (start_s or 0)


_COLUMNS = ReviewRow._fields[:-1]
_NUMBER_COLUMNS = ("time_s", "peak_after_ms", "start_s", "stop_s")
# Room for a decision on each beat of a mouse's day.
_MAX_BYTES = 2**28
# The headings, and any title above them, end well before this.
_HEAD_BYTES = 4096
# A writer holds the lock for milliseconds. After waiting this long, assume that the writer crashed.
_MAX_LOCK_WAIT_S = 10.0
_LOCK_POLL_S = 0.02
# One row of a CSV file, whose quoted cells may hold line breaks.
_CSV_LINE = re.compile(rb'(?:"[^"]*"|[^"\r])*\r\n')


def has_headings(path: Path, *headings: str) -> bool:
    """Tell quickly whether one of a text file's first lines has all of these words."""
    if not os.path.isfile(path):
        return False
    with suppress(OSError), path.open("rb") as file:
        head = file.read(_HEAD_BYTES).replace(b"\0", b"").decode("latin-1").lower()
        lines = re.sub(r"(?<=[a-z]) s\b", "_s", head).splitlines()
        return any(set(re.findall(r"[a-z_]+", line)) >= set(headings) for line in lines)
    return False


def is_decisions_file(path: Path) -> bool:
    """Tell quickly whether a text file is a table of decisions."""
    return has_headings(path, "decision", "time_s")


class DecisionsFile:
    """Holds the work on any number of recordings. A file of another kind is never replaced."""

    def __init__(self, path: object) -> None:
        # The notebook may move to another folder while the viewer is open.
        self.path: Path = as_path(path).absolute()
        self._content = b""
        self._rows: list[ReviewRow] = []
        self._note_headings: list[str] = []
        # Each row as it is written, so that an edit of a long file spells out only its own rows.
        self._lines: dict[ReviewRow, bytes] = {}

    def read(self) -> list[ReviewRow]:
        """Return the rows as they are now. While the file is unchanged, it is the same list."""
        exists = self.path.exists()
        if exists and self.path.stat().st_size > _MAX_BYTES:
            raise self._refusal(f"it has more than {_MAX_BYTES:,} bytes")
        content = self.path.read_bytes() if exists else b""
        if content != self._content:
            self._rows, self._note_headings = self._parse() if content.strip() else ([], [])
            self._content, self._lines = content, {}
        return self._rows

    def create(self) -> None:
        """Write the headings. If another viewer has just made the file, its rows stay."""
        self.update(lambda rows: rows)

    def update(self, change: Callable[[list[ReviewRow]], list[ReviewRow]]) -> list[ReviewRow]:
        """Write and return what `change` makes of the rows as they are now."""
        with _locked(self.path):
            rows = change(self.read())
            if self._content.strip() and not is_decisions_file(self.path):
                raise LusitropyError(
                    f"{self.path} is a workbook, which can be read but not written; save it as CSV"
                )
            content = self._as_csv(rows)
            with replacing(self.path) as file:
                file.write(content)
            self._content, self._rows = content, rows
        return rows

    def _as_csv(self, rows: list[ReviewRow]) -> bytes:
        new = [row for row in rows if row not in self._lines]
        # Rows that are put back or copied may have notes for which the file has no column.
        noted = dict.fromkeys(heading for row in new for heading, _ in row.notes)
        if missing := [heading for heading in noted if heading not in self._note_headings]:
            self._note_headings += missing
            self._lines, new = {}, rows
        table = pd.DataFrame([row[:-1] for row in new], columns=list(_COLUMNS))
        table = table.astype(dict.fromkeys(_NUMBER_COLUMNS, float))
        for heading in self._note_headings:
            table[heading] = [dict(row.notes).get(heading, "") for row in new]
        write_plain(written := io.BytesIO(), table)
        headings, *lines = _CSV_LINE.findall(written.getvalue())
        self._lines.update(zip(new, lines, strict=True))
        return b"".join([headings, *map(self._lines.__getitem__, rows)])

    def _parse(self) -> tuple[list[ReviewRow], list[str]]:
        try:
            table = read_manifest(
                self.path, "decision", max_bytes=_MAX_BYTES, will_be_rewritten=True
            )
            times = [name for name in table.columns if _as_heading(name) in _NUMBER_COLUMNS]
            settle_decimal_mark(table[times].to_numpy().ravel())
        except LusitropyError as error:
            raise self._refusal(str(error).removeprefix(f"{self.path}: ")) from None
        headings = [_as_heading(name) for name in table.columns]
        if not {"decision", "time_s"} <= set(headings):
            raise self._refusal(
                "it has no columns time_s and decision. Give a new name, such as 'decisions.csv'"
            )
        if len(set(headings)) < len(headings):
            raise self._refusal("it has two columns of one name")
        rows = []
        for number, cells in enumerate(table.to_numpy(object).tolist(), 1):
            try:
                rows.append(_as_row(dict(zip(headings, cells, strict=True))))
            except LusitropyError as error:
                raise self._refusal(f"in row {number} below the headings, {error}") from None
        return rows, [heading for heading in headings if heading not in _COLUMNS]

    def _refusal(self, cause: str) -> LusitropyError:
        return LusitropyError(
            f"{self.path} cannot be read as a file of decisions, and was left alone: {cause}"
        )


def _as_heading(name: str) -> str:
    plain = re.sub("[ -]", "_", name.casefold())
    return plain if plain in _COLUMNS else name.removeprefix("'")


def _as_row(cells: dict[str, str]) -> ReviewRow:
    # An apostrophe stands before text that a spreadsheet would run as a formula.
    texts = {heading: cell.removeprefix("'") for heading, cell in cells.items()}
    numbers = {name: _as_number(texts.get(name, ""), name) for name in _NUMBER_COLUMNS}
    word = re.sub("[ -]", "_", texts["decision"].casefold())
    decision = as_choice(word, "the decision", (*DECISIONS, *_SPAN_SUBJECTS))
    for name in ("start_s", "stop_s") if decision in _SPAN_SUBJECTS else ("time_s",):
        if numbers[name] is None:
            raise LusitropyError(f"{name} is empty")
    return ReviewRow(
        recording=texts.get("recording", ""),
        time_s=numbers["time_s"],
        decision=decision,
        peak_after_ms=numbers["peak_after_ms"],
        condition=texts.get("condition", ""),
        start_s=numbers["start_s"],
        stop_s=numbers["stop_s"],
        reason=texts.get("reason", ""),
        file=texts.get("file", ""),
        checksum=texts.get("checksum", "").lower(),
        notes=tuple((name, text) for name, text in texts.items() if text and name not in _COLUMNS),
    )


def _as_number(cell: str, name: str) -> float | None:
    """Read a number whose last point or comma is its decimal mark, as in 1.234,5 or 1,588."""
    if not cell:
        return None
    whole, mark, decimals = cell.replace(",", ".").rpartition(".")
    # Several marks of one kind show that a spreadsheet took the decimals for thousands.
    is_mangled = bool(mark) and cell.count(cell[len(whole)]) > 1
    with suppress(ValueError):
        number = float(re.sub(r"[.\s']", "", whole) + mark + decimals)
        if math.isfinite(number) and not is_mangled:
            return number
    raise LusitropyError(f"{name} is {cell!r}, which is no number")


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Keep other viewers from writing between this one's reading and its writing."""
    lock = path.with_name(f".{path.name}.lock")
    give_up_at = time.monotonic() + _MAX_LOCK_WAIT_S
    while True:
        try:
            lock.touch(exist_ok=False)
            break
        except OSError as error:
            # On Windows, a lock that is just being removed denies access instead.
            if not isinstance(error, FileExistsError) and not os.path.lexists(lock):
                raise OSError(error.errno, error.strerror, str(path)) from None
            if time.monotonic() > give_up_at:
                break
            time.sleep(_LOCK_POLL_S)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
