"""Which column of a table is the time, and the rate and the starting time that it gives."""

import re
from datetime import timedelta

import numpy as np
import pandas as pd

from ...base import seconds_per
from ...errors import LusitropyError
from ..channel_names import differ_only_in_numbers, is_time_name, name_rank
from ..model import Block
from .column import Column
from .dates import DAY_S
from .rates import SAME_RATE
from .table import Mask, Table
from .timebase import Grid, nominal_rate, quick_median

# Pressure is never sampled more slowly than this. So a time column without a unit is taken to be in
# the longest unit that gives at least this rate.
MIN_RATE_HZ = 20
# Above this rate, times that seem to be seconds may be minutes.
_FASTEST_USUAL_HZ = 10_000
# Above this rate, even a stated unit of time is suspect.
_FASTEST_HZ = 100_000
_UNITS_S = {"days": DAY_S, "s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
# A column of times rises on more than this share of the steps that it takes.
_MIN_RISING_SHARE = 0.9
# The rows from the top that show whether a column rises.
_TRIAL_ROWS = 20_000
# A time past this is a date in itself, and does not count from the start in the header.
_MAX_ELAPSED_S = 366 * DAY_S
_COUNTER_NAME = re.compile(
    r"sample|index|idx|row|frame|count|beat|cycle|unnamed|#|^(?:n[or]?|id?)$"
)


def is_called_time(table: Table, i: int) -> bool:
    """Tell whether column `i` is named like a time, or holds clock times."""
    return table.columns[i].clock or is_time_name(table.title(i))


def find_time_columns(table: Table, numeric: list[int]) -> list[int]:
    """Return the columns that hold time, the finest first."""
    rises = {}
    for i in numeric:
        values = table.columns[i].values
        values = values[~np.isnan(values)] if np.isnan(values[:_TRIAL_ROWS]).any() else values
        steps = np.diff(values[:_TRIAL_ROWS])
        if np.sum(steps > 0) > _MIN_RISING_SHARE * np.count_nonzero(steps):
            rises[i] = steps
    called = [i for i in rises if is_called_time(table, i) and not name_rank(table.title(i))]
    if called:
        return sorted(called, key=lambda i: -round(np.mean(rises[i] > 0), 1))
    for i, steps in rises.items():
        name, unit = table.title(i), table.unit(i)
        if len(numeric) < 2 or name_rank(name) or _COUNTER_NAME.search(name.casefold()):
            continue
        # Whole numbers with no unit count rows, unless they are wider apart and nothing is named.
        step = quick_median(steps)
        counts = step == 1 or (step % 1 == 0 and bool(table.header.names))
        by_look = not unit and not counts and i in numeric[:2] and np.mean(steps > 0) > 1 / 3
        if seconds_per(unit) or by_look:
            alike = (k for k in rises if k > i and differ_only_in_numbers(name, table.title(k)))
            return [i, *alike] if name else [i]
    return []


def refuse_falling_time(table: Table, numeric: list[int]) -> None:
    """Refuse a table with its newest row first, whose beats would be read backwards."""
    for i in numeric:
        values = table.columns[i].values[:_TRIAL_ROWS]
        steps, title = np.diff(values[~np.isnan(values)]), table.title(i)
        if np.sum(steps < 0) <= max(_MIN_RISING_SHARE * np.count_nonzero(steps), 1):
            continue
        is_time = is_called_time(table, i) or _COUNTER_NAME.search(title.casefold())
        is_ramp = i in numeric[:2] and len(numeric) > 1 and not title and np.all(steps < 0)
        if (is_time and not name_rank(title)) or is_ramp:
            raise LusitropyError(
                f"{table.name(i)!r} falls from row to row, so the newest sample is first and the "
                "beats run backwards; sort the rows by time, from the oldest"
            )


def add_dates(table: Table, i: int) -> None:
    """Count column `i`'s times of day from the first date, if dates have their own column."""
    time, dates = table.columns[i], next((c for c in table.columns if c.dates_s is not None), None)
    if not dates or dates.dates_s is None or not time.clock or time.day or time.typed.empty:
        return
    days_s = pd.Series(dates.dates_s).ffill().fillna(0).to_numpy()
    steps_s = np.diff(time.values)[np.diff(days_s) > 0]
    # Elapsed time runs on through midnight, or has no hours.
    is_elapsed = np.any((steps_s >= 0) & (steps_s < 1)) or np.nanmax(time.values) > DAY_S
    if not (is_elapsed or time.typed.iloc[0].count(":") < 2 or "elaps" in table.title(i).lower()):
        time.values, time.day = time.values + days_s, dates.day


def rate_from_times(
    table: Table, times: list[int], grid: Grid | None, block: Block
) -> tuple[float | None, str]:
    """Return the rate that the first of the `times` columns gives, with any warning about it.

    It also sets the block's `clock_s`, and warns there if the header or another column disagrees.
    """
    i, stated, warning = times[0], table.header.fs, ""
    name, column = table.name(i), table.columns[i]
    word = "s" if column.clock else table.unit(i) or table.title(i)
    block.clock_s = float(np.nanmin(column.values)) * (seconds_per(word) or 1)
    if grid is None:
        if np.count_nonzero(~np.isnan(column.values)) > 1 or not stated:
            warning = f"the times in {name!r} are uneven, or too coarse to give a rate"
        return stated, warning
    unit = seconds_per(word)
    known = bool(unit)
    if not unit:
        fast = (w for w, s in _UNITS_S.items() if grid.step * s * MIN_RATE_HZ <= 1 + SAME_RATE)
        word = next(fast, "s")
        unit = _UNITS_S[word]
        known = word == "s" and is_called_time(table, i)
        known &= grid.step * _FASTEST_USUAL_HZ > 1 - SAME_RATE
        block.clock_s *= unit
    fs = nominal_rate(grid.step * unit, grid.error, stated)
    if stated and abs(fs / stated - 1) > SAME_RATE:
        fs = fs if known else stated
        block.warnings.append(
            f"the header says {stated:g} Hz, but {name!r} rises by {grid.step:g} a row; "
            f"took {fs:g} Hz"
        )
    elif not stated and not (known and MIN_RATE_HZ <= fs <= _FASTEST_HZ):
        warning = f"took {name!r} for the time in {word}, which gives {fs:g} Hz"
    if grid.is_mean:
        warning = (
            f"the times in {name!r} are uneven, as when a computer stamps samples as they arrive, "
            f"and cannot show lost samples; took the rows to follow one another at {fs:g} Hz"
        )
    twins = [table.columns[k].values for k in times[1:] if table.name(k) == name]
    if any(not np.array_equal(twin, column.values, equal_nan=True) for twin in twins):
        block.warnings.append(f"the columns named {name!r} differ; took the first for all channels")
    return fs, warning


def set_start(block: Block, time: Column, samples: slice | Mask, fs: float | None) -> None:
    """Set when the first sample was taken, from the date of the times or that in the header."""
    zero, block.start = time.day or block.start, None
    if zero and fs and abs(block.clock_s) < _MAX_ELAPSED_S:
        midnight = zero.replace(hour=0, minute=0, second=0, microsecond=0)
        if time.clock and block.clock_s > (zero - midnight).total_seconds() - 1 > 0:
            zero = midnight  # The times are those of the day, and not elapsed.
        untimed_s = np.isnan(time.values[samples]).argmin() / fs
        block.start = zero + timedelta(seconds=block.clock_s - untimed_s)
