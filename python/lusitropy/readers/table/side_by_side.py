"""Recordings that stand beside one another in a table, each with its own column of times."""

from dataclasses import replace

import numpy as np

from ...base import Samples, seconds_per
from ...errors import LusitropyError
from ..channel_names import differ_only_in_numbers
from ..model import Block
from .column import blank_column
from .rates import SAME_RATE
from .table import Table

# What a time without a unit may be counted in.
_UNSTATED_UNITS_S = [1.0, 1e-3, 1e-6, 1e-9]
# A channel's own time runs down at least this share of its rows. Some rows may lack a time.
_MIN_TIMED_SHARE = 0.5


def part_by_time_columns(table: Table, numeric: list[int], times: list[int]) -> list[Table]:
    """Return a table for each time that has its own channels, or nothing if one time serves all.

    A channel belongs to the time on its left, unless the table has its times after their channels.
    """
    signals = [i for i in numeric if i not in times]
    if len(times) < 2 or not signals:
        return []
    main = times[0]
    heads = [
        i
        for i in sorted(times)
        if i == main or not (_keeps_step(table, main, i) or _counts_rows(table, main, i))
    ]
    spans = _spans_of(heads, signals, len(table.columns))
    heads = [
        i
        for i, span in zip(heads, spans, strict=True)
        if i == main or all(_reaches_end_of(table, i, k) for k in signals if k in span)
    ]
    spans = _spans_of(heads, signals, len(table.columns))
    if len(spans) < 2 or not all(any(i in span for i in signals) for span in spans):
        return []
    return [_keep_columns(table, span) for span in spans]


def describe_rival_times(table: Table, times: list[int]) -> str:
    """Return a warning if the times may be two clocks of one recording, and not two recordings."""
    first, *later = sorted(times)
    for i in later:
        if (
            not differ_only_in_numbers(table.title(first), table.title(i))
            and _fill_same_rows(table, first, i)
            and not _keeps_step(table, first, i)
            and not _counts_rows(table, first, i)
        ):
            return (
                f"the times in {table.name(first)!r} and {table.name(i)!r} give different rates, "
                "and each channel took the one beside it"
            )
    return ""


def join_side_by_side(blocks: list[Block], rate_warning: str) -> Block:
    """Return one block with the channels of all, each at its own rate and from its own start.

    The `rate_warning` is for the channels of all blocks but the first.
    """
    joined, *others = blocks
    for block in others:
        if block.pauses != joined.pauses:
            raise LusitropyError("its columns of time pause at different times; save each apart")
        is_timed = all(channel.fs for channel in (*joined.channels, *block.channels))
        late_s = block.clock_s - joined.clock_s if is_timed else 0.0
        joined.channels += [
            replace(c, start_s=c.start_s + late_s, rate_warning=c.rate_warning or rate_warning)
            for c in block.channels
        ]
        joined.events += [(time_s + late_s, text) for time_s, text in block.events]
        joined.warnings += [text for text in block.warnings if text not in joined.warnings]
    return joined


def _spans_of(times: list[int], signals: list[int], width: int) -> list[range]:
    """Return the columns that belong to each of these times, with the time itself."""
    is_time_last = signals[0] < times[0] and signals[-1] < times[-1]
    cuts = [i + 1 for i in times[:-1]] if is_time_last else times[1:]
    return list(map(range, [0, *cuts], [*cuts, width]))


def _counts_rows(table: Table, main: int, other: int) -> bool:
    """Tell whether column `other` has no unit, and only numbers the rows of the `main` time."""
    if _unit_s(table, other) or differ_only_in_numbers(table.title(main), table.title(other)):
        return False
    values = table.columns[other].values
    steps = np.diff(values[~np.isnan(values)])
    return _fill_same_rows(table, main, other) and bool(np.median(steps) == 1)


def _reaches_end_of(table: Table, time: int, channel: int) -> bool:
    """Tell whether a time runs as far down as a channel. A list of beats' times stops far short."""
    last_time, last_sample = (
        np.flatnonzero(~np.isnan(table.columns[i].values))[-1] for i in (time, channel)
    )
    return bool(last_time >= _MIN_TIMED_SHARE * last_sample)


def _keeps_step(table: Table, main: int, other: int) -> bool:
    """Tell whether column `other` repeats the `main` time, as a clock time or in another unit."""
    first, second = table.columns[main].values, table.columns[other].values
    if differ_only_in_numbers(table.title(main), table.title(other)):
        return np.array_equal(first, second, equal_nan=True)
    rows = np.flatnonzero(~np.isnan(second))
    if np.median(np.diff(second[rows])) == 0:  # A coarse clock gives no better rate.
        return True
    if np.isnan(first[rows[[0, -1]]]).any():
        return False
    rows = rows[~np.isnan(first[rows])]
    # A shorter column may be a channel that is a thousand times slower, and not one in ms.
    unstated_s = _UNSTATED_UNITS_S if _fill_same_rows(table, main, other) else [1.0]
    main_s, other_s = (
        _elapsed(table.columns[i].values[rows]) * np.array(_unit_s(table, i) or unstated_s, ndmin=1)
        for i in (main, other)
    )
    tolerance = SAME_RATE + 2 / len(rows)  # Each end may be rounded by a step.
    return bool(np.isclose(other_s[:, None], main_s, rtol=tolerance, atol=0).any())


def _fill_same_rows(table: Table, one: int, other: int) -> bool:
    return np.array_equal(*np.isnan([table.columns[one].values, table.columns[other].values]))


def _unit_s(table: Table, i: int) -> float | None:
    return 1.0 if table.columns[i].clock else seconds_per(table.unit(i))


def _elapsed(times: Samples) -> float:
    """Return the time that a column covers. A restart of the times counts as one ordinary step."""
    steps = np.diff(times)
    return float(np.where(steps < 0, np.median(steps), steps).sum())


def _keep_columns(table: Table, span: range) -> Table:
    """Return the table with nothing outside these columns, which keep their places."""
    blank = blank_column(len(table.columns[0].values))
    names = {i: name for i, name in table.header.names.items() if i in span}
    columns = [column if i in span else blank for i, column in enumerate(table.columns)]
    return replace(table, columns=columns, header=replace(table.header, names=names))
