"""A table as columns of numbers, truth values and text, and the layout that restores its types."""

import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, pandas_dtype

from ..errors import LusitropyError
from ..readers import MISSING, as_text, parse_column
from .header import MARK

Layout = dict[str, Any]

# The values of a column that are tried, to see whether its type can be read back from text.
_TRIAL_ROWS = 20
# Up to here, a float holds every whole number.
_LARGEST_EXACT = 2**53

# As spreadsheets write them in the commonest languages.
_TRUTHS = dict.fromkeys(("1", "true", "wahr", "vrai", "verdadero", "vero", "waar"), True)
_TRUTHS |= dict.fromkeys(("0", "false", "falsch", "faux", "falso", "onwaar"), False)


def cells_of(column: "pd.Series[Any]") -> list[Any]:
    """Return a column as Python values, with None where one is missing."""
    cells = column.to_numpy(object, copy=True)
    cells[column.isna().to_numpy()] = None
    return list(cells)


def store(table: pd.DataFrame, inline: bool) -> tuple[pd.DataFrame, Layout]:
    """Return the table in plain types, and the layout that restores it.

    With `inline`, the layout holds the cells too.
    """
    index = [name for name in table.index.names if name is not None]
    flat = _flat(table, index)
    names = list(flat.columns)
    uses = Counter(names)
    if wrong := [name for name in names if uses[name] > 1 or not _is_name(name)]:
        raise LusitropyError(
            f"to be saved, each column needs one line of text as its own name, and not {MARK!r}; "
            f"rename {wrong[0]!r}"
        )
    flat = pd.DataFrame({name: _storable(column) for name, column in flat.items()})
    plain = plain_table(flat)
    columns = {name: _describe(flat[name]) | {"crc32": _checksum(plain[name])} for name in names}
    layout = {"rows": len(flat), "index": index, "columns": columns}
    if inline:
        layout["cells"] = {name: cells_of(plain[name]) for name in names}
    return plain, layout


def plain_table(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with everything but numbers and truth values as text."""
    columns = {place: _plain(column) for place, (_, column) in enumerate(table.items())}
    return pd.DataFrame(columns).set_axis(table.columns, axis="columns")


def restore(name: str, found: pd.DataFrame | None, layout: Layout) -> pd.DataFrame:
    """Return the table that was saved, from cells that may have become text or numbers."""
    if "cells" in layout:
        found = pd.DataFrame(layout["cells"], dtype=object)
    if found is None:
        raise LusitropyError(f"the table of {name} is gone")
    described = layout["columns"]
    spellings = {as_text(title).casefold(): title for title in described}
    found = found.rename(
        columns=lambda x: x if x in described else spellings.get(as_text(x).casefold(), x)
    )
    uses = Counter(found.columns)
    if gone := [title for title in described if uses[title] != 1]:
        raise LusitropyError(f"the column {gone[0]!r} of the {name} is gone, or is there twice")
    columns = {}
    for title, cells in found.items():
        try:
            columns[title] = (
                _typed(cells, described[title]) if title in described else _added(cells)
            )
        except ValueError as error:
            raise LusitropyError(f"the column {title!r} of the {name} {error}") from None
    table = pd.DataFrame(columns)
    return table.set_index(layout["index"]) if layout["index"] else table


def changes(name: str, table: pd.DataFrame, layout: Layout) -> Iterator[str]:
    """Yield how a restored table differs from the one that was saved, if it does."""
    flat, columns = _flat(table, layout["index"]), layout["columns"]
    if len(flat) != layout["rows"]:
        yield f"the {name} have {len(flat)} rows, and had {layout['rows']}"
    elif other := [x for x in columns if _checksum(_plain(flat[x])) != columns[x]["crc32"]]:
        yield f"the {name} have other values or another order in {', '.join(other)}"


def _flat(table: pd.DataFrame, index: list[Any]) -> pd.DataFrame:
    return table.reset_index(drop=not index, allow_duplicates=True)


def _is_name(name: object) -> bool:
    if not isinstance(name, str) or len(name.splitlines()) != 1:
        return False
    is_unicode = name.encode(errors="replace").decode() == name  # A lone surrogate is not.
    return is_unicode and as_text(name).casefold() not in ("", MARK)


def _storable(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return a column in its own type if that can be restored, and otherwise as text."""
    if isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(column.to_numpy(), column.index)
    if column.dtype == object:
        held = infer_dtype(column)
        if held == "boolean":
            return column.astype("boolean")
        return column if held == "string" else column.map(str, na_action="ignore").astype(object)
    if _kind(column) != "text":
        return column
    trial = column.dropna()[:_TRIAL_ROWS]
    with suppress(Exception):  # Each of pandas' types fails in its own way.
        if _plain(_typed(_plain(trial), _describe(trial))).tolist() == _plain(trial).tolist():
            return column
    return _storable(column.astype(object))


def _kind(column: "pd.Series[Any]") -> str:
    return {"f": "float", "i": "int", "u": "int", "b": "bool"}.get(column.dtype.kind, "text")


def _plain(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if _kind(column) != "text":
        return column
    codes, values = pd.factorize(column)  # Code -1, a missing value, finds the None at the end.
    texts = [str(value).encode(errors="backslashreplace").decode() for value in values]
    if (codes < 0).any():  # An empty cell then means missing, so empty text needs a spelling.
        texts = [text if text.strip("'") else f"'{text}" for text in texts]
    return pd.Series(np.array([*texts, None], object)[codes], column.index, object)


def _describe(column: "pd.Series[Any]") -> Layout:
    # Ordinary text is "object" in pandas 2 and "str" in pandas 3, and loads as the one in use.
    dtype = "str" if column.dtype == object else str(column.dtype)
    described = {"kind": _kind(column), "dtype": dtype, "missing": bool(column.isna().any())}
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = pd.Series(column.cat.categories)
        described["categories"] = _describe(categories) | {"cells": cells_of(_plain(categories))}
        described["ordered"] = bool(column.cat.ordered)
    return described


def _checksum(plain: "pd.Series[Any]") -> int:
    if _kind(plain) == "text":
        return zlib.crc32("\0".join("\1" if x is None else x for x in plain.tolist()).encode())
    numbers = plain.to_numpy(np.float64, na_value=np.nan)
    # There are many NaNs and two zeros, which no file is bound to tell apart.
    return zlib.crc32(np.where(np.isnan(numbers), np.nan, numbers + 0.0).astype("<f8").tobytes())


def _typed(cells: "pd.Series[Any]", described: Layout) -> "pd.Series[Any]":
    kind, dtype = described["kind"], described["dtype"]
    if kind != "text":
        values = cells if _kind(cells) == kind else _convert_cells(cells, kind, dtype)
        takes_missing = kind == "float" or not isinstance(pandas_dtype(dtype), np.dtype)
        if not takes_missing and values.isna().any():
            raise ValueError(f"is empty in row {values.isna().argmax() + 1}")
        return values.astype(dtype)
    texts = [_text(cell, described["missing"]) for cell in cells_of(cells)]
    if dtype == "category":
        known = described["categories"]
        categories = _typed(pd.Series(known["cells"], dtype=object), known)
        codes = pd.Index(_plain(categories.astype(object))).get_indexer(pd.Index(texts))
        order = pd.CategoricalDtype(pd.Index(categories), described["ordered"])
        return pd.Series(pd.Categorical.from_codes(codes.tolist(), dtype=order))
    if isinstance(interval := pandas_dtype(dtype), pd.IntervalDtype):  # As pd.cut makes them.
        ends = pd.DataFrame([str(text)[1:-1].split(", ") if text else [None] * 2 for text in texts])
        subtype: Any = interval.subtype
        left, right = (ends[side].astype(subtype) for side in range(2))
        return pd.Series(pd.arrays.IntervalArray.from_arrays(left, right, interval.closed))
    return pd.Series(texts, dtype=str if dtype == "str" else dtype)


def _text(cell: object, missing: bool) -> str | None:
    if cell is None:
        return None if missing else ""
    text = cell if isinstance(cell, str) else as_text(cell)
    return text[1:] if missing and not text.strip("'") else text


def _convert_cells(cells: "pd.Series[Any]", kind: str, dtype: str) -> "pd.Series[Any]":
    """Return cells as numbers or truth values, without visiting each one where that is possible."""
    if dtype == "int64" and cells.dtype == np.float64:  # A workbook has only floats.
        values = cells.to_numpy()
        if np.all((values == values.round()) & (np.abs(values) <= _LARGEST_EXACT)):
            return cells
    if kind == "bool":
        codes, spellings = pd.factorize(cells)
        truths = [_TRUTHS.get(as_text(spelling).casefold()) for spelling in spellings]
        if None not in truths:  # Code -1, an empty cell, finds the None at the end.
            return pd.Series(np.array([*truths, None], object)[codes], dtype=object)
    return _numbers(cells_of(cells), kind)


def _numbers(cells: list[Any], kind: str) -> "pd.Series[Any]":
    """Read cells as they were written or, failing that, as a spreadsheet may have spelled them."""
    if kind == "bool":
        words = [None if cell is None else as_text(cell).casefold() for cell in cells]
        if wrong := [(row, w) for row, w in enumerate(words, 1) if w and w not in _TRUTHS]:
            raise ValueError("has {1!r} in row {0}, where TRUE or FALSE belongs".format(*wrong[0]))
        return pd.Series([_TRUTHS.get(word or "") for word in words], dtype=object)
    try:
        if kind == "float":
            return pd.Series([None if cell is None else float(cell) for cell in cells], dtype=float)
        return pd.Series([None if x is None else int(as_text(x)) for x in cells], dtype=object)
    except (TypeError, ValueError):
        values = parse_column(np.array(cells, object)).values
    for row, (cell, value) in enumerate(zip(cells, values, strict=True), 1):
        blank = cell is None or not as_text(cell) or MISSING.fullmatch(as_text(cell))
        if not blank and (np.isnan(value) or (kind == "int" and value % 1)):
            wanted = "a whole number" if kind == "int" else "a number"
            raise ValueError(f"has {cell!r} in row {row}, where {wanted} belongs")
    return pd.Series(values)


def _added(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return a column that was added to the file, as text."""
    return _typed(cells, {"kind": "text", "dtype": "str", "missing": False})
