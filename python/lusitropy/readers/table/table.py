"""From the columns of a table to a block: which is the time, and which rows are samples."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base import seconds_per, split_unit
from ...errors import LusitropyError
from ..channel_names import is_time_name, name_rank
from ..model import HIGHEST_MMHG, Block, Channel
from .column import Column
from .dates import DAY_S
from .gaps import Stretches, describe, open_gaps
from .header import HEAD_ROWS, Header, find_labels, heading_in
from .long_format import refuse_long
from .notes import comments, holds_notes, notes_in
from .rates import SAME_RATE, settle
from .timebase import Grid, fit_grid, mend, nominal_rate, typical

Mask = NDArray[np.bool_]

# Pressure is never sampled more slowly than this, so a time without a unit is in the longest unit
# that gives this rate or more. Above the second rate, what seem seconds may be minutes,
# and above the third, even a stated unit is suspect.
MIN_RATE_HZ, _FASTEST_USUAL_HZ, _FASTEST_HZ = 20, 10_000, 100_000
_UNITS_S = {"days": DAY_S, "s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
# A column of times rises on nearly every step that it takes; this many rows show it.
_RISING, _TRIAL_ROWS = 0.9, 20_000
# A first column that steps by so many samples a row no longer holds their times.
_OTHER_STEP = 10
# With no time column, this many empty rows together are missing samples and not layout.
_EMPTY_RUN = 3
# A slow channel has a sample at least once in so many rows. Anything rarer is a mark.
_MAX_STRIDE_ROWS = 100
# A time past this is a date in itself, and does not count from the start in the header.
_MAX_ELAPSED_S = 366 * DAY_S

_COUNTER_NAME = re.compile(
    r"sample|index|idx|row|frame|count|beat|cycle|unnamed|#|^(?:n[or]?|id?)$"
)


@dataclass
class Table:
    """Columns of equal length under a header.

    `where` names a row as the user would find it. An empty row may be mere layout in a
    `spreadsheet`; in an array it is a missing sample.
    """

    columns: list[Column]
    header: Header
    where: Callable[[int], str]
    warnings: tuple[str, ...] = ()
    spreadsheet: bool = True

    def title(self, i: int) -> str:
        """Return what the file calls a column, if anything."""
        return self.header.names.get(i, "")

    def name(self, i: int) -> str:
        """Return a column's name, or else its letter as in a spreadsheet."""
        letters, number = "", i + 1
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return self.title(i) or f"column {letters}"

    def unit(self, i: int) -> str:
        """Return a column's unit, from the row of units, its name or its cells."""
        return self.header.units.get(i) or split_unit(self.title(i))[1] or self.columns[i].unit


def table_blocks(table: Table) -> list[Callable[[], Block]]:
    """Split a table where its time starts again or, with no time, where its header does."""
    for i, column in enumerate(table.columns):
        table.columns[i] = column.as_notes() if holds_notes(column, table.title(i)) else column
    numeric = [i for i, column in enumerate(table.columns) if column.is_numeric()]
    if not numeric:
        return [partial(Block, [])]
    times = _time_columns(table, numeric)
    if times:
        _add_dates(table, times[0])
        table = _without_appendix(table, times[0])
        column = table.columns[times[0]]
        column.values, starts = mend(column.values, clock=column.clock)
        timed = np.flatnonzero(~np.isnan(column.values)) if len(starts) else starts
        stops = timed[np.searchsorted(timed, starts) - 1] + 1
    else:
        text = table.columns[numeric[0]].text
        stops = starts = text.index[text == table.name(numeric[0])].to_numpy() + 1
    if not len(starts):
        return [partial(_block, table, numeric, times)]
    bounds = pairwise([(0, 0), *zip(stops, starts, strict=True), (len(table.columns[0].values), 0)])
    return [
        partial(_part, table, numeric, above - (not times and above > 0), start, stop)
        for (above, start), (stop, _) in bounds
    ]


def table_block(table: Table) -> Block:
    """Return the block of a table that can hold only one."""
    first, *others = table_blocks(table)
    if others:
        raise LusitropyError(
            f"it holds {len(others) + 1} recordings, one below another (the time or the header "
            "starts again); part them, or save them as text and choose one with block="
        )
    return first()


def _add_dates(table: Table, i: int) -> None:
    """Count a time of day from the first date, if the dates have a column of their own."""
    time, dates = table.columns[i], next((c for c in table.columns if c.dates_s is not None), None)
    if not dates or dates.dates_s is None or not time.clock or time.day or time.typed.empty:
        return
    days_s = pd.Series(dates.dates_s).ffill().fillna(0).to_numpy()
    steps_s = np.diff(time.values)[np.diff(days_s) > 0]
    # Elapsed time runs on through midnight, or has no hours.
    is_elapsed = np.any((steps_s >= 0) & (steps_s < 1)) or np.nanmax(time.values) > DAY_S
    if not (is_elapsed or time.typed.iloc[0].count(":") < 2 or "elaps" in table.title(i).lower()):
        time.values, time.day = time.values + days_s, dates.day


def _without_appendix(table: Table, time: int) -> Table:
    """Leave out a table of another kind below the samples, such as one with a row per beat."""
    values, words = table.columns[time].values, table.columns[time].words()
    if words.empty or is_time_name(words.iloc[-1]):
        return table
    row = words.index[-1]
    above, below = (np.diff(part[~np.isnan(part)]) for part in (values[:row], values[row:]))
    if len(below) > len(above) or not 0 < _OTHER_STEP * typical(above) < abs(typical(below)):
        return table
    warning = f"the table from {table.where(row)} on does not hold samples and was left out"
    columns = [column.rows(0, row) for column in table.columns]
    return replace(table, columns=columns, warnings=(*table.warnings, warning))


def _part(table: Table, numeric: list[int], above: int, start: int, stop: int) -> Block:
    """Read one of several tables in a file, under its own names if it has any."""
    rows = range(max(above, start - HEAD_ROWS), start)
    lines = [[column.text.get(row, "") for column in table.columns] for row in rows]
    lines = [line for line in lines if any(line)]
    names, units = find_labels(lines, numeric)
    header = replace(table.header, names=names, units=units) if names else table.header
    if start:  # The file's heading and starting time are those of its first table.
        header = replace(header, heading=heading_in(lines, header.names), began=None)
    columns = [column.rows(start, stop) for column in table.columns]
    part = Table(columns, header, lambda row: table.where(row + start), table.warnings)
    numeric = [i for i, column in enumerate(columns) if column.is_numeric()]
    return _block(part, numeric, _time_columns(part, numeric))


def _is_called_time(table: Table, i: int) -> bool:
    return table.columns[i].clock or is_time_name(table.title(i))


def _time_columns(table: Table, numeric: list[int]) -> list[int]:
    """Return the columns that hold time, the finest first."""
    rises = {}
    for i in numeric:
        values = table.columns[i].values
        values = values[~np.isnan(values)] if np.isnan(values[:_TRIAL_ROWS]).any() else values
        steps = np.diff(values[:_TRIAL_ROWS])
        if np.sum(steps > 0) > _RISING * np.count_nonzero(steps):
            rises[i] = steps
    called = [i for i in rises if _is_called_time(table, i) and not name_rank(table.title(i))]
    if called:
        return sorted(called, key=lambda i: -round(np.mean(rises[i] > 0), 1))
    for i, steps in rises.items():
        name, unit = table.title(i), table.unit(i)
        if len(numeric) < 2 or name_rank(name) or _COUNTER_NAME.search(name.casefold()):
            continue
        # Whole numbers with no unit count rows, unless they are wider apart and nothing is named.
        step = typical(steps)
        counts = step == 1 or (step % 1 == 0 and bool(table.header.names))
        by_look = not unit and not counts and i in numeric[:2] and np.mean(steps > 0) > 1 / 3
        if seconds_per(unit) or by_look:
            return [i]
    return []


def _block(table: Table, numeric: list[int], times: list[int]) -> Block:
    # An empty pressure column counts, or another channel would silently stand in for it.
    signals = [
        i
        for i, column in enumerate(table.columns)
        if i not in times and not column.clock
        if i in numeric or (name_rank(table.title(i)) and column.words().empty)
    ]
    if not signals or not numeric:
        return Block([])
    refuse_long(table.columns, times[0] if times else None, table.name)
    header = table.header
    block = Block([], [], list(table.warnings), start=header.began, heading=header.heading)
    block.stray_unit = header.stray_unit
    filled = np.zeros(len(table.columns[0].values), bool)
    for i in numeric:
        if not filled.all():
            filled |= ~np.isnan(table.columns[i].values)
    if times:
        keep = _timed_rows(table.columns[times[0]], filled)
    else:
        keep = _untimed_rows(table, numeric, filled, block)
    if (count := np.count_nonzero(keep)) < 2:
        return Block([])
    rows = slice(first := keep.argmax(), first + count)
    samples = rows if keep[rows].all() else keep  # A slice copies nothing.
    fs, grid, rate_warning = header.fs, None, ""
    if times:
        time = table.columns[times[0]]
        grid = fit_grid(time.values[samples])
        fs, rate_warning = _rate(table, times, grid, block)
        if time.day or header.began_at_zero:
            _date(block, time, samples, fs)
    elif not fs and (stuck := [table.name(i) for i in numeric if _is_called_time(table, i)]):
        rate_warning = f"the time in {stuck[0]!r} does not rise"
    # A lone rate needs no remark beside a time column, which has been checked against it.
    if (warning := settle(header.rates)[1]) and not (grid and len(header.rates) == 1):
        warning += f"; took {fs:g} Hz" if fs else ""
        rate_warning = "; ".join(filter(None, [rate_warning, warning]))
    for i in signals:
        channel = Channel(table.name(i), table.columns[i].values[samples], fs, table.unit(i))
        channel.rate_warning, channel.is_name_made_up = rate_warning, not table.title(i)
        block.channels.append(channel)
        words = table.columns[i].words()
        if len(words) and len(words := words[keep[words.index]]):
            channel.warnings.append(
                f"{table.name(i)!r} has text in {len(words)} of its cells, first "
                f"{words.iloc[0][:40]!r} in {table.where(words.index[0])}; those samples are NaN"
            )
    notes = _notes(table, numeric, keep)
    places = np.array([row for row, _ in notes], np.intp)
    places -= np.searchsorted(np.flatnonzero(~keep), places)
    if fs and grid and len(grid.gap_rows):
        row = np.flatnonzero(keep)[grid.gap_rows[grid.gap_lengths.argmax()]]
        cause = describe(grid, fs, table.where(row))
        open_gaps(block, [Stretches.of(grid, fs)] * len(signals), cause)
        lost = np.append(0, grid.gap_lengths.cumsum())
        places = places + lost[grid.gap_rows.searchsorted(places, "right")]
    block.events = [(at / (fs or 1), text) for at, (_, text) in zip(places, notes, strict=True)]
    for channel in block.channels:
        _thin(channel)
    return block


def _date(block: Block, time: Column, samples: slice | Mask, fs: float | None) -> None:
    """Set when the first sample was taken, from the date of the times or that in the header."""
    zero, block.start = time.day or block.start, None
    if zero and fs and abs(block.clock_s) < _MAX_ELAPSED_S:
        midnight = zero.replace(hour=0, minute=0, second=0, microsecond=0)
        if time.clock and block.clock_s > (zero - midnight).total_seconds() - 1 > 0:
            zero = midnight  # The times are those of the day, and not elapsed.
        untimed_s = np.isnan(time.values[samples]).argmin() / fs
        block.start = zero + timedelta(seconds=block.clock_s - untimed_s)


def _thin(channel: Channel) -> None:
    """Give its own rate to a channel that has a sample only in every so many rows."""
    if not np.isnan(channel.values[:_TRIAL_ROWS]).any():
        return
    rows = np.flatnonzero(~np.isnan(channel.values))
    steps = np.diff(rows)
    if len(rows) < _MAX_STRIDE_ROWS or not 1 < (usual := typical(steps)) <= _MAX_STRIDE_ROWS:
        return
    if (every := int(np.gcd.reduce(steps))) != usual:
        channel.warnings.append(
            f"most cells of {channel.name!r} are empty, at uneven steps, and are read as gaps; if "
            "it was sampled more slowly than the rows, export it at its own rate"
        )
        return
    channel.values, channel.every = channel.values[rows[0] % every :: every].copy(), every
    channel.start_s += rows[0] % every / (channel.fs or 1)
    channel.fs = channel.fs and channel.fs / every


def _timed_rows(time: Column, filled: Mask) -> Mask:
    """Mark the samples: the rows with a time, and the others for which the times leave room."""
    keep = ~np.isnan(time.values)
    if keep.all():
        return keep
    first, last = keep.argmax(), len(keep) - 1 - keep[::-1].argmax()
    if not keep[first:last].all():
        timed = np.flatnonzero(keep)
        spans, counts = np.diff(time.values[timed]), np.diff(np.cumsum(filled)[timed])
        step = typical(spans / counts)
        room = (np.abs(spans - counts * step) < 0.75 * step) | (step == 0)
        keep[first:last] |= filled[first:last] & np.repeat(room, np.diff(timed))
    if time.values[first] != 0:
        keep[:first] = filled[:first]
    # After the last time, an empty row or a word such as "Mean" begins the footer.
    plain = filled.copy()
    plain[time.words().index] = False
    keep[last:] = np.logical_and.accumulate(plain[last:])
    return keep


def _untimed_rows(table: Table, numeric: list[int], filled: Mask, block: Block) -> Mask:
    """Mark the samples where only their order tells the time: all but empty rows and remarks."""
    if not table.spreadsheet:
        return np.ones_like(filled)
    texts = np.zeros(len(filled), np.uint16)
    for i in numeric:
        texts[table.columns[i].text.index] += 1
    keep = filled | (texts > 0)
    edges = np.flatnonzero(np.diff(keep, prepend=True, append=True)).reshape(-1, 2)
    for start, stop in edges[np.diff(edges)[:, 0] >= _EMPTY_RUN]:
        keep[start:stop] = True
    last = len(filled) - 1 - filled[::-1].argmax()
    if len(inner := edges[(edges[:, 0] > 0) & (edges[:, 0] < last), 0]):
        block.warnings.append(
            f"there are empty rows, first {table.where(inner[0])}, and no time column to tell "
            f"whether samples are missing there; {_EMPTY_RUN} or more together were read as a "
            "gap, and fewer were skipped"
        )
    words = table.columns[numeric[0]].words()
    alone = (texts[words.index] == 1) & ~filled[words.index]
    remark = np.array([len(numeric) > 1 or word.startswith("#") for word in words], bool)
    keep[words.index[alone & remark]] = False
    footer = ~filled & (texts == 0)
    footer[words.index] = True
    keep[last + 1 :] &= ~np.logical_or.accumulate(footer[last + 1 :])
    # A first row that says how many follow, a number too high for a pressure, is no sample.
    if (below := np.count_nonzero(keep[1:])) > HIGHEST_MMHG:
        keep[0] &= any(table.columns[i].values[0] != below for i in numeric)
    return keep


def _rate(
    table: Table, times: list[int], grid: Grid | None, block: Block
) -> tuple[float | None, str]:
    """Return the rate that the time column gives, with any warning about it."""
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
        known = word == "s" and _is_called_time(table, i)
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
    twins = [table.columns[k].values for k in times[1:] if table.name(k) == name]
    if any(not np.array_equal(twin, column.values, equal_nan=True) for twin in twins):
        block.warnings.append(f"the columns named {name!r} differ; took the first for all channels")
    return fs, warning


def _notes(table: Table, numeric: list[int], keep: Mask) -> list[tuple[int, str]]:
    """Return the comments, the remarks between rows, and marks such as the E of ``15.93(E)``."""
    notes: list[tuple[int, str]] = []
    last = len(keep) - 1 - keep[::-1].argmax()
    for i, column in enumerate(table.columns):
        if column.text.empty:
            continue
        if i in numeric:
            marks = column.text[~np.isnan(column.values[column.text.index])]
            named = (f"{table.name(i)}: {mark}" for mark in marks)
            notes += zip(np.minimum(marks.index, last).tolist(), named, strict=True)
            words = column.words()
            words = words[~keep[words.index] & (i == numeric[0])]
        else:
            words = notes_in(column, table.title(i))
        notes += comments(words[words.index <= last], labchart=table.header.has_labchart_comments)
    return notes
