"""A small table of text, such as the list of a study's files."""

import os
import re
import zipfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ... import _core
from ...base import as_path
from ...errors import LusitropyError, warn
from ..model import check_size
from ..table import Rows, TextFile, as_text, is_utf8
from .registry import EXCEL, SUFFIXES, TEXT, opened
from .workbook import MAX_CELLS, open_workbook

# Enough for a hundred thousand files.
MAX_MANIFEST_BYTES = 2**24
_MARKED_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)+")
_MAYBE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SAVE_AS_UTF8 = "To be sure of it, save the file as CSV UTF-8 or as a workbook"


def read_manifest(
    path: str | os.PathLike[str],
    key: str = "file",
    *,
    max_bytes: int = MAX_MANIFEST_BYTES,
    will_be_rewritten: bool = False,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Return a table as trimmed strings, with "" for an empty cell.

    The header is the first row with a cell that reads `key` in any letter case. If there is none,
    it is the first row of the table's full width. Title rows, empty rows and columns without a
    name are left out. In a workbook, a cell that is merged down counts for each of its rows, and
    the sheets that list files are joined.

    A table that `will_be_rewritten` may have no rows, and keeps the cells that have no heading.
    `encoding` is for text that is not Unicode. Without it, a doubtful guess is a warning.
    """
    file, key = as_path(path), key.casefold()
    with opened(file) as kind:
        check_size(file.stat().st_size, "bytes", max_bytes)
        if kind is EXCEL:
            readings = _read_sheets(file)
        elif kind is TEXT:
            source = TextFile(file, None if is_utf8(file.read_bytes()) else encoding)
            source.guess_code_page()
            text = re.sub(rb"\Asep=.\s", b"", b"".join(source.pieces(0, source.size)))
            readings = {
                d: [[*map(as_text, row)] for _, row in _core.text_rows(text, d, len(text))]
                for d in "\t;,"
            }
            cells = re.split(r"[\t;,\r\n]", text.decode())
            if warning := source.describe_encoding(cells, _SAVE_AS_UTF8):
                warn(f"{file.name}: {warning}")
        else:
            raise LusitropyError(f"it is {kind.name}; a manifest is a text table or a workbook")
        tables = {name: _split_at_header(rows, key) for name, rows in readings.items()}
        best = max(tables.values(), key=lambda t: (bool(t[0]), sum(map(bool, t[1])), len(t[2])))
        if will_be_rewritten:
            return _build_frame(_fill_headings(*best[1:]), best[2])
        if not best[2]:
            raise LusitropyError("it has no rows below a header")
        if kind is TEXT or not best[0]:
            return _build_frame(*best[1:])
        # A sheet that explains the headings has the key too, but no files below it.
        listed: dict[str, str] = {}
        frames, spellings = [], {name.casefold(): name for name in best[1]}
        for sheet, (files, names, rows) in tables.items():
            names = [spellings.get(name.casefold(), name) for name in names]
            is_alike = names == best[1] or sum(name in best[1] for name in names if name) > 1
            if files and (is_alike or any(Path(x).suffix.lower() in SUFFIXES for x in files)):
                if twice := sorted(listed.keys() & files):
                    raise LusitropyError(
                        f"its sheets {listed[twice[0]]!r} and {sheet!r} both list {twice[0]}; keep "
                        "each file on one sheet"
                    )
                listed |= dict.fromkeys(filter(None, files), sheet)
                frames.append(_build_frame(names, rows))
    return pd.concat(frames, ignore_index=True).fillna("")


def settle_decimal_mark(cells: Iterable[object]) -> str:
    """Return the decimal mark that a table's times show, or "" if they show none or both.

    ``1,234`` shows none, as its comma may part the thousands. Among decimal points it is refused,
    and so is ``1.234`` among decimal commas.
    """
    numbers = {x for x in cells if isinstance(x, str) and _MARKED_NUMBER.fullmatch(x)}
    unclear = set(filter(_MAYBE_THOUSANDS.fullmatch, numbers))
    marks = {max(".,", key=text.rfind) for text in numbers - unclear}
    mark = marks.pop() if len(marks) == 1 else ""
    if odd := sorted(text for text in unclear if mark not in text):
        raise LusitropyError(
            f"the time {odd[0]} stands among decimal {'commas' if mark == ',' else 'points'}, so "
            "it may be in the thousands; write all times alike, with no mark between thousands"
        )
    return mark


def _read_sheets(file: Path) -> dict[str, Rows]:
    """Return each sheet's rows as text, with a cell that is merged down in each of its rows."""
    book, sheets = open_workbook(file), {}
    ods = zipfile.Path(file, "content.xml") if zipfile.is_zipfile(file) else None
    if ods and ods.exists() and re.search(rb'rows-spanned="(?!1")', ods.read_bytes()):
        raise LusitropyError("it has merged cells; unmerge and fill them, or save it as .xlsx")
    for name in book.names():
        rows = sheets[name] = [[*map(as_text, row)] for row in book.rows(name, 0, MAX_CELLS)]
        for top, bottom, i in book.merged(name) if rows else ():
            for row in filter(any, rows[top + 1 : bottom + 1]):
                row += [""] * (i + 1 - len(row))
                row[i] = "".join(rows[top][i : i + 1])
    return sheets


def _split_at_header(cells: Rows, key: str) -> tuple[list[str], list[str], Rows]:
    """Return the cells under `key`, if it was found, the header, and the rows below it."""
    if not (rows := list(filter(any, cells))):
        return [], [], []
    widths = [sum(map(bool, row)) for row in rows]
    keyed = [i for i, row in enumerate(rows) if key in map(str.casefold, row)]
    at = max(keyed, key=widths.__getitem__) if keyed else widths.index(max(widths))
    names, body = rows[at], [row for row in rows[at + 1 :] if row != rows[at]]
    keys = [i for i, name in enumerate(names) if name.casefold() == key]
    return ["".join(row[i : i + 1]) for i in keys for row in body], names, body


def _fill_headings(names: list[str], rows: Rows) -> list[str]:
    """Return the headings, with one such as "column 8" for each filled column that has none."""
    filled = {i for row in rows for i, cell in enumerate(row) if cell}
    padded = names + [""] * (max(filled, default=0) + 1 - len(names))
    return [name or (f"column {i + 1}" if i in filled else "") for i, name in enumerate(padded)]


def _build_frame(names: list[str], rows: Rows) -> pd.DataFrame:
    """Return the columns that have a name. Refuse a name used twice, and a row too long."""
    if twice := [name for name, count in Counter(names).items() if name and count > 1]:
        raise LusitropyError(f"it has two columns named {twice[0]!r}; rename one")
    if long := [row for row in rows if any(row[len(names) :])]:
        raise LusitropyError(
            f"the row {long[0]} has more cells than the header; put quotes around a cell that "
            "holds the delimiter"
        )
    padded = [row + [""] * len(names) for row in rows]
    return pd.DataFrame({name: [row[i] for row in padded] for i, name in enumerate(names) if name})
