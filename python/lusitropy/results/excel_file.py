"""A workbook with a sheet for each table, and a last one for the header."""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from html import escape
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from ..errors import LusitropyError
from ..readers import SheetColumn, sheet_columns, sheets
from .columns import cells_of
from .header import MARK, NOT_SAVED, count_largest_table, join, split
from .sheets import Sheet, add_sheet

TABLES: tuple[str, ...] = (
    "beats",
    "fits",
    "recordings",
    "failures",
    "conditions",
    "decisions",
    "events",
)

# Excel's limits on a sheet: the rows below the headings, and the columns.
MAX_ROWS, _MAX_COLUMNS = 1_048_575, 16_384
# Excel's limits on a cell: the length of a text, and the whole numbers that stay exact.
_MAX_CHARACTERS, _LARGEST_WHOLE = 32_767, 10**15
# The range of a column's width, in characters.
_NARROWEST, _WIDEST = 10, 255
# The rows that are held as text at a time.
_CHUNK_ROWS = 5000
# The most bytes of XML for a number's cell, for the tags around a row, for the tags around a text,
# and for one character of text.
_NUMBER_BYTES, _ROW_BYTES, _TEXT_BYTES, _CHARACTER_BYTES = 55, 25, 80, 7
# A workbook writes a character that XML cannot hold as a code such as _x000D_. Text that already
# looks like such a code needs its first underscore coded too.
_CODED = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write(
    file: BinaryIO,
    header: str,
    tables: dict[str, pd.DataFrame],
    shown: Mapping[str, Sheet] | None = None,
) -> None:
    """Write the sheets. Text is typed as text, so none of it can become a formula.

    The sheets that are `shown` follow the first table, which stays first for programs to read.

    XlsxWriter makes the workbook with its headings. The rows are put in here, a column at a time,
    since its call for each cell takes most of the time, and drops the 17th digit of a float.
    """
    tables = tables | {MARK: pd.DataFrame({MARK: split(header)})}
    for name in tables:
        _check_sheet_size(name, tables[name])
    first, *others = tables.items()
    in_order: dict[str, pd.DataFrame | Sheet] = dict([first, *(shown or {}).items(), *others])
    parts = {f"xl/worksheets/sheet{n}.xml": table for n, table in enumerate(in_order.values(), 1)}
    packed = io.BytesIO()  # An archive would stay open on a full disk.
    with (
        zipfile.ZipFile(_start_workbook(in_order)) as empty,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name in empty.namelist():
            if not isinstance(table := parts.get(name), pd.DataFrame):
                book.writestr(name, empty.read(name))
                continue
            head, end, tail = empty.read(name).decode().partition("</sheetData>")
            corner = f"{_letters(table.shape[1] - 1)}{len(table) + 1}"
            head = re.sub('<dimension ref=".*?"', f'<dimension ref="A1:{corner}"', head)
            most_bytes = len(head) + _bound_xml_bytes(table) + len(end + tail)
            with book.open(name, "w", force_zip64=most_bytes > zipfile.ZIP64_LIMIT) as sheet:
                for text in chain([head], _rows(table), [end, tail]):
                    sheet.write(text.encode())
    file.write(packed.getbuffer())


def write_sheets(file: BinaryIO, shown: Mapping[str, Sheet]) -> None:
    """Write a workbook that is only for reading, and has no header."""
    file.write(_start_workbook(shown).getbuffer())


def _check_sheet_size(name: str, table: pd.DataFrame) -> None:
    """Refuse a table that Excel cannot hold. XlsxWriter would cut it short in silence."""
    for count, what, limit in (
        (len(table), "rows", MAX_ROWS),
        (len(table.columns), "columns", _MAX_COLUMNS),
    ):
        if count > limit:
            raise LusitropyError(
                f"the sheet {name!r} would have {count:,} {what}, and a sheet in Excel holds "
                f"{limit:,}; save to .parquet or .csv"
            )
    for heading in table.columns:
        _check_text_length(heading)


def _check_text_length(text: str) -> None:
    if len(text) > _MAX_CHARACTERS:
        raise LusitropyError(
            f"a text has {len(text):,} characters, and a cell in Excel holds "
            f"{_MAX_CHARACTERS:,}; save to .parquet or .csv"
        )


def _bound_xml_bytes(table: pd.DataFrame) -> int:
    """Return the most bytes that the rows can take. ZIP must know beforehand if they pass 2 GB."""
    total = len(table) * _ROW_BYTES
    for _, column in table.items():
        if column.dtype.kind in "fiub":
            # Infinities, and numbers that are too large to stay exact, are written as text.
            sizes = np.abs(column.to_numpy(float, na_value=np.nan))
            as_text = int(np.count_nonzero(sizes >= _LARGEST_WHOLE))
            total += len(column) * _NUMBER_BYTES + as_text * _TEXT_BYTES
        else:
            total += len(column) * _TEXT_BYTES + sum(map(len, column.dropna())) * _CHARACTER_BYTES
    return total


def _start_workbook(tables: Mapping[str, pd.DataFrame | Sheet]) -> io.BytesIO:
    """Return a workbook with each `Sheet`, of which it opens on the first, and tables' headings."""
    import xlsxwriter

    packed = io.BytesIO()
    shown = [name for name, table in tables.items() if isinstance(table, Sheet)]
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            if isinstance(table, Sheet):
                _check_sheet_size(name, table.table)
                add_sheet(book, name, table)
                book.get_worksheet_by_name(shown[0]).activate()
                continue
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for place, heading in enumerate(table.columns):
                sheet.set_column(place, place, min(max(len(heading) + 2, _NARROWEST), _WIDEST))
                sheet.write_string(0, place, heading, bold)
    return packed


def _letters(place: int) -> str:
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def _rows(table: pd.DataFrame) -> Iterator[str]:
    """Yield the XML of the rows below the headings, some thousands at a time."""
    for start in range(0, len(table), _CHUNK_ROWS):
        chunk = table.iloc[start : start + _CHUNK_ROWS]
        numbers = [str(number) for number in range(start + 2, start + 2 + len(chunk))]
        columns = [
            _cells(f'<c r="{_letters(place)}', numbers, column)
            for place, (_, column) in enumerate(chunk.items())
        ]
        rows = zip(numbers, map("".join, zip(*columns, strict=True)), strict=True)
        yield "".join([f'<row r="{number}">{cells}</row>' for number, cells in rows])


def _cells(opening: str, rows: list[str], column: "pd.Series[Any]") -> list[str]:
    cells = cells_of(column)
    if column.dtype.kind == "f" and not column.isin([math.inf, -math.inf]).any():
        pairs = zip(rows, cells, strict=True)
        return ["" if x is None else f'{opening}{row}"><v>{x}</v></c>' for row, x in pairs]
    rests = {cell: _rest_of_cell(cell) for cell in set(cells)}
    pairs = zip(rows, map(rests.__getitem__, cells), strict=True)
    return [rest and f"{opening}{row}{rest}" for row, rest in pairs]


def _rest_of_cell(cell: Any) -> str:
    """Return a cell's XML from the end of its address, or nothing for an empty one."""
    if cell is None or cell == "":
        return ""
    if isinstance(cell, bool):
        return f'" t="b"><v>{cell:d}</v></c>'
    if not isinstance(cell, str) and abs(cell) < _LARGEST_WHOLE:
        return f'"><v>{cell}</v></c>'
    text = str(cell)
    _check_text_length(text)
    text = _CODED.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(text, quote=False))
    return f'" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def read(path: Path) -> tuple[str, dict[str, pd.DataFrame]]:
    """Return the header and the tables. The header says how large a sheet may be."""
    header = _read_header(path)
    found = sheet_columns(path, count_largest_table(header))
    return header, {name: _build_table(found[name]()) for name in TABLES if name in found}


def _read_header(path: Path) -> str:
    found = sheets(path)
    if MARK not in found:
        raise LusitropyError(f"{NOT_SAVED}. If it did, its sheet {MARK!r} has been deleted")
    return join(cell for row in found[MARK]() for cell in row)


def _build_table(columns: list[SheetColumn]) -> pd.DataFrame:
    """Return the filled rows below the headings. A column of numbers stays an array of floats."""
    if not columns:
        return pd.DataFrame()
    cells_per_row = np.zeros(len(columns[0].numbers), np.intp)
    for column in columns:
        cells_per_row += column.mark_filled()
    # Rows above the first full one are titles.
    heading_row = cells_per_row.argmax()
    rows = np.flatnonzero(cells_per_row)
    rows = rows[rows > heading_row]
    headings, body = [], {}
    for place, column in enumerate(columns):
        (heading,) = cells_of(pd.Series(column.take(np.array([heading_row]))))
        headings.append(str(heading))
        cells = column.take(rows)
        body[place] = pd.Series(cells, dtype=cells.dtype, copy=False)
    table = pd.DataFrame(body, copy=False)
    table.columns = pd.Index(headings)
    return table


def is_marked(path: Path) -> bool:
    """Tell whether the workbook has the header's sheet."""
    with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as contents:
        return f'name="{MARK}"'.encode() in contents.read(2**20)
