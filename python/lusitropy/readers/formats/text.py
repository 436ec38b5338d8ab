"""Delimited text of any ordinary dialect, which includes LabChart's text export."""

import codecs
import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import chain, islice, pairwise
from pathlib import Path

import numpy as np

from ... import _core
from ...errors import LusitropyError
from ..channel_names import may_be_notes
from ..model import MAX_COLUMNS, Block, Blocks
from ..table import (
    HEAD_BYTES,
    HEAD_ROWS,
    Column,
    Header,
    Table,
    TextFile,
    as_text,
    complete_column,
    decimal_mark,
    decode_text,
    first_rows,
    is_number,
    parse_cell,
    read_header,
    table_block,
    table_blocks,
)
from .mac_lab import apply_side_file

# The lines of numbers on which the dialect is judged.
_SAMPLE_LINES = 50
_SPACES = " "
# A table with more columns than this, and more columns than rows, has its samples along the rows.
_MAX_COLUMNS_OF_SHORT_TABLE = 100
_TRANSPOSE = "if its samples run along the rows, transpose it so that each channel is a column"


def read_text(path: Path, *, encoding: str | None = None) -> Blocks:
    """Return the blocks of a text file."""
    file = TextFile(path, encoding)
    starts = _find_labchart_headers(file)
    if len(starts) > 1:
        starts = _find_labchart_headers(file) if file.guess_code_page() else starts
        loads = [partial(_read_section, file, *span) for span in pairwise([*starts, file.size])]
        return [("", partial(_warn_of_encoding, file, load)) for load in loads]
    table = _read_table(file, 0, file.size)
    # Most files are plain ASCII, and are spared a second pass for their code page.
    if table and not _is_ascii(table) and file.guess_code_page():
        table = _read_table(file, 0, file.size)
    if not table:
        return []
    apply_side_file(path, table)
    return [("", partial(_warn_of_encoding, file, load)) for load in table_blocks(table)]


def _is_ascii(table: Table) -> bool:
    """Tell whether all the text that a table has taken from its file is ASCII."""
    header = table.header
    labels = [header.heading, *header.names.values(), *header.units.values()]
    return all(map(str.isascii, chain(labels, *(column.typed for column in table.columns))))


def _warn_of_encoding(file: TextFile, load: Callable[[], Block]) -> Block:
    """Return a block, with a warning if its names or comments may be garbled."""
    block = load()
    labels = [text for channel in block.channels for text in (channel.name, channel.unit)]
    if warning := file.describe_encoding([*labels, *(text for _, text in block.events)]):
        block.warnings.append(warning)
    return block


def _find_labchart_headers(file: TextFile) -> list[int]:
    """Return where each of LabChart's headers begins."""
    starts, offset = [], 0
    for piece in file.raw_pieces(0, file.size):
        at = piece.find(b"=")  # A single byte is found several times faster than a word.
        while at >= 0:
            if piece[max(at - 8, 0) : at].lower() == b"interval":
                line = piece.rfind(b"\n", 0, at) + 1
                if not piece[line : at - 8].strip(b'"\xef\xbb\xbf'):
                    starts.append(offset + line)
            at = piece.find(b"=", at + 1)
        if not starts:
            break
        offset += len(piece)
    return starts


def _read_section(file: TextFile, start: int, stop: int) -> Block:
    """Return the block in bytes `start` to `stop`, which begin with a LabChart header."""
    table = _read_table(file, start, stop)
    return table_block(table) if table else Block([])


def _read_table(file: TextFile, start: int, stop: int) -> Table | None:
    """Return the table in bytes `start` to `stop`, or None if they hold no numbers."""
    head = file.read(start, min(start + 4 * HEAD_BYTES, stop))
    if start + len(head) < stop:
        head = head[: head.rfind(b"\n") + 1 or None]
    start += len(head) - len(head := head.removeprefix(codecs.BOM_UTF8))
    delimiter = _detect_delimiter(
        [decode_text(line) for line in head.split(b"\n", HEAD_ROWS)[:HEAD_ROWS]]
    )
    found = _core.text_rows(head, delimiter, HEAD_ROWS)
    if (widest := max((len(row) for _, row in found), default=0)) > MAX_COLUMNS:
        raise LusitropyError(
            f"it has at least {widest:,} columns, and the limit is {MAX_COLUMNS:,}; {_TRANSPOSE}"
        )
    rows = first_rows([] if row == [""] else row for _, row in found)
    header = read_header(rows)
    if not header or not (body := [row for _, row in found[header.start :] if any(row)]):
        return None
    width = Counter(map(len, body)).most_common(1)[0][0]
    if width > max(_MAX_COLUMNS_OF_SHORT_TABLE, len(body)) and start + len(head) >= stop:
        raise LusitropyError(f"its numbers fill {len(body)} by {width} cells; {_TRANSPOSE}")
    _align_names(header, rows, body, width, delimiter)
    width = max(width, max(header.names, default=0) + 1)
    start += found[header.start][0]

    def where(row: int) -> str:
        above = sum(piece.count(b"\n") for piece in file.raw_pieces(0, start))
        for _, text_rows, codes, distinct, _ in cells:  # A quoted cell may take several lines.
            line_ends = np.array([text.count("\n") for text in distinct], int)
            above += line_ends[codes[text_rows < row]].sum()
        return f"line {above + row + 1}"

    warnings = []
    if width == 1 and not header.names and any("," in row[0] for row in body):
        warnings.append("took the commas for decimal marks in one column, as there are no names")
    last = file.read(max(start, stop - HEAD_BYTES), stop).rpartition(b"\n")[2]
    ends_quoted_cell = last.count(b'"') % 2 and last.rstrip(b" \t\r,;|").endswith(b'"')
    if not ends_quoted_cell and _is_cut_short(_split_line(decode_text(last), delimiter), body):
        warnings.append("its last line is incomplete and was left out; it may be truncated")
        stop -= len(last)
    decimal = decimal_mark(cell for row in reversed(body) for cell in row)
    # One column more takes whatever stands beyond the others.
    kinds = [
        _expected_kind(body[-_SAMPLE_LINES:], i, header.names.get(i, "")) for i in range(width + 1)
    ]
    count, cells = _core.text_columns(file.source, (start, stop), delimiter, decimal, kinds)
    columns = [complete_column(count, *column, decimal) for column in cells]
    numeric = [i for i in range(width) if is_number("".join(body[len(body) // 2][i : i + 1]))]
    for _, text_rows, codes, distinct, _ in cells:
        for code, text in enumerate(distinct):
            if "\n" in text and _encloses_samples(text, numeric, delimiter):
                warnings.append(
                    f"the quoted cell in {where(text_rows[codes == code][0])} takes in lines that "
                    "look like samples, and they were read as its text; if they are samples, take "
                    "the quotes out"
                )
                break
    if len(slipped := _blank_slipped_rows(columns, delimiter)):
        warnings.append(
            f"the cells do not line up with the columns in {len(slipped)} of its rows, first "
            f"{where(slipped[0])}; those samples are NaN"
        )
    return Table(columns, header, where, tuple(warnings))


def _encloses_samples(cell: str, numeric: list[int], delimiter: str) -> bool:
    """Tell whether a cell's later lines have numbers in the `numeric` columns, as samples do.

    A whole number is likelier to be part of a note, such as a dose, if it is the only number of its
    line. It counts only if two lines have one, each beside other cells.
    """
    doubtful_lines = 0
    for line in cell.split("\n")[1:]:
        row = _split_line(line, delimiter)
        cells = [row[i] for i in numeric if i < len(row)]
        found = [cell for cell in cells if is_number(cell) and not parse_cell(cell).unit]
        if found and len(found) == len(numeric):
            if len(found) > 1 or not found[0].isdecimal():
                return True
            doubtful_lines += len(row) > 1
    return doubtful_lines > 1


def _expected_kind(sample: list[list[str]], i: int, title: str) -> str:
    """Tell the core what to expect in a column."""
    cells = [row[i] for row in sample if i < len(row)]
    if 2 * sum(":" in cell and parse_cell(cell).clock for cell in cells) > len(sample):
        return "clock"
    is_notes = may_be_notes(title) and 2 * sum(map(is_number, cells)) < len(sample)
    return "notes" if is_notes else "numbers"


def _split_line(line: str, delimiter: str) -> list[str]:
    rows = _core.text_rows(line[:HEAD_BYTES].encode(), delimiter, 1)
    return [as_text(cell) for _, row in rows for cell in row]


def _detect_delimiter(lines: list[str]) -> str:
    """Return the delimiter between the cells in the rows of numbers. A single column gets a tab."""
    if lines[0].startswith("Interval=\t"):  # LabChart.
        return "\t"
    lines = [line.rstrip("\r") for line in lines if line]
    numbered = (x for x in lines[::-1] if 3 * sum(map(str.isdigit, x)) > sum(map(str.isalpha, x)))
    sample = list(islice(numbered, _SAMPLE_LINES))[::-1] or lines[-_SAMPLE_LINES:]

    def numbers(delimiter: str) -> float:
        rows = [_split_line(line, delimiter) for line in sample]
        counts = sorted(sum(map(is_number, row)) if len(row) > 1 else 0 for row in rows)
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
    alone = 2 * sum(map(is_number, sample)) > len(sample)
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
    numbers = max(sum(map(is_number, row)) for row in body[:_SAMPLE_LINES])
    if named == widest == width - 1 and [row[0] for row in body[:2]] == ["1", "2"]:
        header.names = {i + 1: name for i, name in header.names.items()}  # R numbers its rows.
    elif delimiter == _SPACES and named != width:  # There is no telling which name is whose.
        header.names, header.units = {}, {}
    elif delimiter == "," and 1 < named == widest < numbers and "." not in "".join(body[-1]):
        raise LusitropyError(
            f"it has {named} names over {numbers} columns, so commas seem to mark both cells "
            "and decimals; save it with semicolons or tabs between the cells"
        )


def _is_cut_short(last: list[str], body: list[list[str]]) -> bool:
    """Tell whether a last line with no line end stops before the other rows' numbers do."""
    usual = body[len(body) // 2]
    return bool(last) and is_number(last[0]) and any(map(is_number, usual[len(last) :]))


def _blank_slipped_rows(columns: list[Column], delimiter: str) -> list[int]:
    """Blank the rows in which a delimiter too many or too few moved numbers to other columns."""
    *named, beyond = columns
    if beyond.is_blank() and delimiter != _SPACES and all(c.text.empty for c in named):
        return []
    slipped = ~np.isnan(beyond.values)
    if beyond.clock or beyond.unit not in {"", *(column.unit for column in named)}:
        slipped[beyond.typed.index] = False  # Notes, such as "10:32" or "5 mg".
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
    for column in columns[len(named) > 1 :] if len(rows) else ():
        if not column.is_blank():
            column.values[rows] = np.nan
        column.typed = column.typed.drop(rows, errors="ignore")
        column.text = column.text.drop(rows, errors="ignore")
    return list(rows)
