"""A column of a table. A cell that is no number keeps its place, as NaN."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base import Samples, as_samples
from .cells import MISSING, as_text, decimal_mark, parse_cell
from .dates import parse_dates

_NO_TEXT: "pd.Series[str]" = pd.Series([], np.arange(0), object)


@dataclass
class Column:
    """A number for every row, and the text of the rows that have any.

    `text` has words, and marks beside numbers. `typed` has all that is not a plain number, also
    "5 mg" and "10:32". Clock times are seconds from the midnight of `day`, if that is known. A
    column of dates has no values, and counts in the same way in `dates_s`.
    """

    values: Samples
    text: "pd.Series[str]" = field(default_factory=lambda: _NO_TEXT)
    typed: "pd.Series[str]" = field(default_factory=lambda: _NO_TEXT)
    unit: str = ""
    clock: bool = False
    day: datetime | None = None
    dates_s: Samples | None = None

    def rows(self, start: int, stop: int) -> "Column":
        """Return a stretch of the column. Its text keeps step with it."""
        text = self.text.loc[start : stop - 1] if len(self.text) else self.text
        text = text.set_axis(text.index - start) if len(text) else text
        return Column(self.values[start:stop], text, _NO_TEXT, self.unit, self.clock, self.day)

    def words(self) -> "pd.Series[str]":
        """Return the text that stands in place of a number, without signs such as N/A."""
        if self.text.empty:
            return self.text
        text = self.text[np.isnan(self.values[self.text.index])]
        return text[~text.isin([word for word in text.unique() if MISSING.fullmatch(word)])]

    def is_blank(self) -> bool:
        """Tell whether the column is known to have no numbers, and so takes no memory."""
        return self.values.strides == (0,)

    def is_numeric(self) -> bool:
        """Tell whether the column has more numbers than words."""
        if self.is_blank():
            return False
        words = len(self.words())
        stretches = self.values[: 2 * words + 1], self.values  # Mostly the first settles it.
        return any(np.count_nonzero(~np.isnan(values)) > words for values in stretches)

    def as_notes(self) -> "Column":
        """Return the column with every cell as text."""
        rows = np.flatnonzero(~np.isnan(self.values))
        numbers = pd.Series([as_text(x) for x in self.values[rows].tolist()], rows, object)
        text = pd.concat([self.typed, self.text, numbers])
        text = text[~text.index.duplicated()].sort_index()
        return replace(blank_column(len(self.values)), text=text)


def blank_column(count: int) -> Column:
    """Return a column with nothing in it."""
    return Column(np.broadcast_to(np.nan, count))


def parse_column(cells: "NDArray[Any] | pd.Series[Any]") -> Column:
    """Read a column of numbers, text, times or a mixture. Floats are not copied."""
    if cells.dtype.kind in "fiu":
        values = as_samples(cells, "a column")
        infinite = np.isinf(values)
        return Column(np.where(infinite, np.nan, values) if infinite.any() else values)
    if cells.dtype.kind in "mM":
        times = pd.Series(cells)
        day = times.min().normalize() if cells.dtype.kind == "M" and times.count() else None
        seconds = (times - (day or times.min())).dt.total_seconds().to_numpy(float)
        return Column(seconds, clock=True, day=day and day.tz_localize(None))
    # Code -1, an absent cell, finds the last entry of each list.
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    plain = [isinstance(x, float | int) and not isinstance(x, bool) for x in distinct] + [True]
    numbers = [x if is_plain else np.nan for x, is_plain in zip(distinct, plain, strict=False)]
    rows = np.flatnonzero(~np.array(plain)[codes])
    used, text_codes = np.unique(codes[rows], return_inverse=True)
    values = parse_column(np.array([*numbers, np.nan], float)[codes]).values
    return complete_column(len(codes), values, rows, text_codes, list(map(as_text, distinct[used])))


def complete_column(
    count: int,
    values: Samples,
    rows: NDArray[Any],
    codes: NDArray[Any],
    distinct: list[str],
    runs: Sequence[tuple[int, int]] = (),
    decimal: str = "",
) -> Column:
    """Complete a column of plain numbers with its other cells, as the core gives them.

    The cell in ``rows[i]`` has the text ``distinct[codes[i]]``, so each text is parsed only once.
    Each of the `runs` is a stretch of clock times. There, `values` are the seconds since the clock
    time in the stretch's first row.
    """
    if not distinct:
        return Column(values) if len(values) else blank_column(count)
    if not decimal or runs or not len(values):  # Otherwise the plain numbers fixed the mark.
        decimal = decimal_mark(distinct, decimal)
    cells = [parse_cell(text, decimal) for text in distinct]
    typed = np.array([as_text(text) for text in distinct], object)
    text = np.array([cell.text for cell in cells], object)
    numbers = np.array([cell.value for cell in cells])
    numbers[np.isinf(numbers)] = np.nan
    clocks = np.array([cell.clock for cell in cells])
    dated = np.array([bool(cell.date) for cell in cells])
    column = blank_column(count)
    if len(units := {cell.unit for cell in cells} - {""}) > 1:  # No one scale fits them.
        mixed = np.array([bool(cell.unit) for cell in cells])
        numbers[mixed], text[mixed] = np.nan, typed[mixed]
    else:
        column.unit = "".join(units)

    ends = dict(runs)
    lengths = np.ones(len(rows), np.intp)
    lengths[np.searchsorted(rows, list(ends))] = [stop - start for start, stop in runs]
    plain = np.count_nonzero(~np.isnan(values)) - sum(stop - start for start, stop in runs)
    spelled = lengths[~np.isnan(numbers)[codes]].sum()
    column.clock = 2 * lengths[clocks[codes]].sum() > plain + spelled
    is_dates = not column.clock and 2 * np.count_nonzero((dated & ~clocks)[codes]) > count
    if dated.any() and (column.clock or is_dates):
        days_s = np.full(len(cells), np.nan)
        which, dates = pd.factorize(np.array([cell.date for cell in cells], object)[dated])
        seconds, column.day = parse_dates(list(dates))
        days_s[dated], text[dated] = np.array(seconds)[which], ""
        if is_dates:
            column.dates_s, typed[dated] = np.full(count, np.nan), ""
            column.dates_s[rows] = days_s[codes]
        else:  # A date alone is its midnight.
            numbers[dated] = np.nan_to_num(numbers[dated]) + days_s[dated]

    if len(values) or not np.isnan(numbers).all():
        column.values = values if len(values) else np.full(count, np.nan)
        column.values[rows] = numbers[codes]
        for start, stop in runs:
            column.values[start + 1 : stop] += column.values[start]
    # Among times, "1:00.0" may follow "59.9". Among samples, it is a fault.
    is_stray = clocks.any() and not column.clock
    if is_stray and np.any(np.fmax.accumulate(column.values) > column.values):
        text[clocks] = typed[clocks]
        for start in rows[clocks[codes]].tolist():
            column.values[start : ends.get(start, start + 1)] = np.nan

    def filled(texts: NDArray[Any]) -> "pd.Series[str]":
        has_text = (texts != "")[codes]
        return pd.Series(texts[codes[has_text]], rows[has_text].astype(np.intp), object)

    typed[[bool(MISSING.fullmatch(cell)) for cell in typed]] = ""
    return replace(column, text=filled(text), typed=filled(typed))
