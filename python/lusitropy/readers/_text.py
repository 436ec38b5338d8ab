"""Delimited text of any ordinary dialect, which includes LabChart's text export."""

import codecs
import csv
import io
import math
import re
from collections import Counter
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._errors import LusitropyError
from ._cells import Column, as_text, decimal_mark, join_columns, parse_cell, parse_column
from ._header import HEAD_ROWS, Header, find_header
from ._model import Block, Blocks, check_size
from ._table import Table, table_block, table_blocks

# A table that is wider than this has its samples along the rows.
MAX_COLUMNS = 1000
# The dialect is judged on at most so many bytes, and the delimiter on so many of their lines.
_HEAD_BYTES, _SAMPLE_LINES = 2**18, 50
# pandas parses so many cells at a time, so a cell of text slows only its own piece of a column.
_CHUNK_CELLS = 2**19
# Text has next to no control characters; random bytes have one in ten.
_CONTROL, _MOST_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]"), 0.02
# Before pandas 3.1, its quick parser is exact only up to 15 digits.
_PARSER_ROUNDS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_SPACES = " "
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A quoted cell ends on its line, or within a few more that do not begin like a row of numbers.
_QUOTED = re.compile(
    rb'(?<![^\n\t,;| ])"(?:[^"\n]*(?:""[^"\n]*)*"'
    rb'|(?P<broken>[^"\n]*(?:(?:""|\n(?![-+\d.:]+[\s,;|]))[^"\n]*){1,20}")|(?P<stray>))'
)


def as_utf8(data: bytes) -> bytes:
    """Return the bytes of a text file in UTF-8, with line feeds. Refuse what is not text."""
    head = data[:4096]
    wide = next((name for bom, name in _BOMS if head.startswith(bom)), None)
    for name, highs in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if not wide and highs.count(0) > 0.9 * len(highs) and head.count(0) < 0.6 * len(head):
            wide = name
    if wide:
        data = data.decode(wide, "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    head = data[:_HEAD_BYTES]
    if len(_CONTROL.findall(head)) > _MOST_CONTROL * len(head):
        raise LusitropyError("it is binary data of no known format; export it as text")
    if not data.isascii():
        data = _repair_utf8(data)
    if re.search(rb"\r[^\n]", head):
        data = re.sub(rb"\r+\n|\r", b"\n", data) if b"\n" in data else data.replace(b"\r", b"\n")
    return data.replace(b"\0", b"") if b"\0" in data else data


def _repair_utf8(data: bytes) -> bytes:
    """Read the bytes that are not UTF-8 as Western European. Digits are alike in all code pages."""
    pieces = []
    start = 0
    while start < len(data):
        stop = data.find(b"\n", start + _HEAD_BYTES) + 1 or len(data)
        piece, start = data[start:stop], stop
        if not piece.isascii():
            piece = re.sub(
                "[\udc80-\udcff]",
                lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"),
                piece.decode("utf-8", "surrogateescape"),
            ).encode()
        pieces.append(piece)
    return b"".join(pieces)


def read_text(path: Path) -> Blocks:
    """Return the blocks of a text file."""
    data = as_utf8(path.read_bytes())
    if b'"' in data:
        data = _QUOTED.sub(_closed_on_its_line, data)
    starts = _labchart_blocks(data)
    if len(starts) > 1:
        return [("", partial(_section, data, *span)) for span in pairwise([*starts, len(data)])]
    table = _table(data, 0, len(data))
    return [("", block) for block in table_blocks(table)] if table else []


def _closed_on_its_line(match: re.Match[bytes]) -> bytes:
    """Keep a row to a line, so that a stray quote cannot swallow the rows below it."""
    if match["stray"] is not None:
        return b"'"
    return re.sub(rb"\r?\n", b" ", match[0]) if match["broken"] else match[0]


def _labchart_blocks(data: bytes) -> list[int]:
    """Return where each of LabChart's headers begins."""
    starts = []
    at = data.find(b"=", 0, _HEAD_BYTES)  # A single byte is found several times faster than a word.
    while at >= 0:
        if re.search(rb'(?i)(?:^|\n)"?interval$', data[max(at - 10, 0) : at]):
            starts.append(data.rfind(b"\n", 0, at) + 1)
        at = data.find(b"=", at + 1)
    return starts


def _section(data: bytes, start: int, stop: int) -> Block:
    table = _table(data, start, stop)
    return table_block(table) if table else Block([])


def _table(data: bytes, start: int, stop: int) -> Table | None:
    raw = data[start : min(stop, start + _HEAD_BYTES)].splitlines(keepends=True)
    if len(raw) > 1 and stop > start + _HEAD_BYTES:
        raw.pop()
    lines = [line.decode(errors="replace").rstrip("\r\n") for line in raw[:HEAD_ROWS]]
    delimiter = _delimiter(lines)
    rows = [_split(line, delimiter) for line in lines]
    check_size(max(map(len, rows), default=0), "columns", MAX_COLUMNS)
    header = find_header(rows)
    if header is None:
        return None
    body = [row for row in rows[header.start :] if any(row)]
    if not body:
        return None
    width = Counter(map(len, body)).most_common(1)[0][0]
    _align_names(header, rows, body, width, delimiter)
    width = max(width, max(header.names, default=0) + 1)
    first = start + sum(map(len, raw[: header.start]))

    def where(row: int) -> str:
        line = data.count(b"\n", 0, first) + row + 1
        return f"line {line}"

    doubts = []
    last = data.rfind(b"\n", first, stop) + 1
    before = data[data.rfind(b"\n", 0, max(last - 1, 0)) + 1 : last]
    if last and _is_cut_short(data[last:stop], before, delimiter):
        doubts.append("its last line is incomplete and was left out; the file may be truncated")
        stop = last
    cells = [cell for row in body for cell in row]
    columns = _columns(memoryview(data)[first:stop], delimiter, width, cells)
    if len(slipped := _blank_slipped_rows(columns, delimiter)):
        doubts.append(
            f"the cells do not line up with the columns in {len(slipped)} of its rows, first "
            f"{where(slipped[0])}; those samples are NaN"
        )
    return Table(columns, header, where, tuple(doubts))


def _split(line: str, delimiter: str) -> list[str]:
    line = line[: csv.field_size_limit() // 2]
    if delimiter == _SPACES:
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [as_text(cell) for cell in cells]


def _is_number(cell: str) -> bool:
    return not math.isnan(parse_cell(cell).value)


def _delimiter(lines: list[str]) -> str:
    """Return what parts the cells in the rows of numbers. A single column gets a tab."""
    numbered = [
        line for line in lines if 3 * sum(map(str.isdigit, line)) > sum(map(str.isalpha, line))
    ]
    sample = (numbered or lines)[-_SAMPLE_LINES:]

    def numbers(delimiter: str) -> float:
        rows = [_split(line, delimiter) for line in sample]
        counts = sorted(sum(map(_is_number, row)) if len(row) > 1 else 0 for row in rows)
        return counts[len(counts) // 2] if counts else 0

    for delimiter in "\t;|":
        if numbers(delimiter):
            return delimiter
    # "0,004 12,5" has commas too, but they are decimal marks.
    spaced = all(
        re.fullmatch(r"-?\d+(?:,\d+)?(?:[eE][-+]?\d+)?", x) for x in " ".join(sample).split()
    )
    if spaced and numbers(_SPACES):
        return _SPACES
    if numbers(",") and not _is_one_column(lines, sample):
        return ","
    alone = 2 * sum(map(_is_number, sample)) > len(sample)
    return _SPACES if not alone and numbers(_SPACES) else "\t"


def _is_one_column(lines: list[str], sample: list[str]) -> bool:
    """Tell a single column with decimal commas from two columns of whole numbers."""
    if not all(re.fullmatch(r"\s*-?\d+(?:,\d+(?:[eE][-+]?\d+)?)?\s*", line) for line in sample):
        return False
    names = [line for line in lines if re.search(r"[^\W\d_eE]", line)]
    wholes = [float(line.partition(",")[0]) for line in sample]
    counts = len(steps := set(np.diff(wholes))) == 1 and min(steps) > 0
    return not counts and not (names and re.search(r",\S", names[-1]))


def _align_names(
    header: Header, rows: list[list[str]], body: list[list[str]], width: int, delimiter: str
) -> None:
    """Deal with a row of names that has more or fewer cells than the rows of numbers."""
    widest = max(map(len, rows[: header.start]), default=0)
    if delimiter == _SPACES and widest:
        row = next(row for row in reversed(rows[: header.start]) if row)
        names = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", " ".join(row).lstrip("#% "))
        if len(names) != len(row) and len(names) >= width - 1:  # "Time (s)" is one name.
            header.names, header.units, widest = dict(enumerate(names)), {}, len(names)
    named = max(header.names, default=-1) + 1
    numbers = max(sum(map(_is_number, row)) for row in body[:_SAMPLE_LINES])
    if named == widest == width - 1 and [row[0] for row in body[:2]] == ["1", "2"]:
        header.names = {i + 1: name for i, name in header.names.items()}  # R numbers its rows.
    elif delimiter == _SPACES and named != width:  # There is no telling which name is whose.
        header.names, header.units = {}, {}
    elif delimiter == "," and 1 < named == widest < numbers and "." not in "".join(body[-1]):
        raise LusitropyError(
            f"it has {named} names over {numbers} columns, so commas seem to mark both cells "
            "and decimals; save it with semicolons or tabs between the cells"
        )


def _is_cut_short(last: bytes, before: bytes, delimiter: str) -> bool:
    """Tell whether a last line with no line end has fewer numbers than the one before it."""
    cells, full = (
        _split(x.decode(errors="replace").rstrip("\r\n"), delimiter) for x in (last, before)
    )
    return bool(cells) and _is_number(cells[0]) and any(map(_is_number, full[len(cells) :]))


def _columns(body: memoryview, delimiter: str, width: int, sample: list[str]) -> list[Column]:
    """Parse the rows into `width` columns and one more, for whatever stands beyond them."""
    decimal = decimal_mark(reversed(sample))
    names = delimiter.join(map(str, range(width + 1))).encode() + b"\n"
    if width == 1:  # How a missing value is told from an empty line.
        body = memoryview(bytes(body).replace(b'""', b"NaN"))
    # In the first column "NaN" stays text, which tells a row of missing samples from an empty one.
    missing = {
        str(i): [""] if i == 0 or delimiter == _SPACES else ["", "NaN", "nan", "NA"]
        for i in range(width + 1)
    }
    long = _PARSER_ROUNDS and any(len(cell) > 16 and _is_number(cell) for cell in sample)
    exact: dict[str, Any] = {"float_precision": "round_trip"} if long else {}
    with pd.read_csv(
        io.BufferedReader(_Joined(names, body)),
        sep=r"\s+" if delimiter == _SPACES else delimiter,
        decimal=decimal,
        usecols=range(width + 1),
        index_col=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        keep_default_na=False,
        na_values=missing,
        low_memory=False,
        chunksize=_CHUNK_CELLS // (width + 1),
        **exact,
    ) as chunks:
        pieces: list[list[Column]] = [[] for _ in range(width + 1)]
        for chunk in chunks:
            for column, (_, cells) in zip(pieces, chunk.items(), strict=True):
                column.append(parse_column(cells, decimal))
    return [join_columns(pieces.pop(0)) for _ in range(width + 1)]


class _Joined(io.RawIOBase):
    """A line and a stretch of a file as one stream, without a copy of the stretch."""

    def __init__(self, line: bytes, rest: memoryview) -> None:
        self._parts = [memoryview(line), rest]

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "memoryview") -> int:  # type: ignore[override]
        at = 0 if len(self._parts[0]) else 1
        piece, self._parts[at] = self._parts[at][: len(buffer)], self._parts[at][len(buffer) :]
        buffer[: len(piece)] = piece
        return len(piece)


def _blank_slipped_rows(columns: list[Column], delimiter: str) -> list[int]:
    """Blank the rows in which a delimiter too many or too few moved numbers to other columns."""
    *named, beyond = columns
    slipped = ~np.isnan(beyond.values)
    numeric = [column for column in named if column.is_numeric()]
    spoilt = [row for column in numeric for row in column.words().index]
    for column in named:
        if spoilt and not column.is_numeric():
            slipped[spoilt] |= ~np.isnan(column.values[spoilt])
    if delimiter == _SPACES:  # Between spaces, an empty cell leaves no trace but a short row.
        short = np.isnan(named[-1].values) & named[-1].is_numeric()
        short[named[-1].text.index] = False
        slipped |= short
    slipped &= ~np.isnan(named[0].values) | ~np.isnan(named[-1].values)
    rows = np.flatnonzero(slipped)
    for column in columns[len(named) > 1 :]:
        column.values[rows] = np.nan
        column.text = column.text.drop(rows, errors="ignore")
    return list(rows)
