"""Splitting a table that holds several recordings, one below another."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...errors import LusitropyError
from ..channel_names import is_time_name
from ..model import Block
from .block import build_block
from .header import HEAD_ROWS, find_labels, heading_in
from .notes import holds_notes
from .side_by_side import describe_rival_times, join_side_by_side, part_by_time_columns
from .table import Table
from .time_column import add_dates, find_time_columns, refuse_falling_time
from .timebase import mend_times, quick_median

# Rows whose times step this many times as far as the samples' belong to another table.
_OTHER_STEP = 10
# The last row's time is judged against the steps in this many rows at the table's end.
_END_ROWS = 5000


def table_blocks(table: Table) -> list[Callable[[], Block]]:
    """Split a table where its time starts again or, with no time, where its header does."""
    for i, column in enumerate(table.columns):
        table.columns[i] = column.as_notes() if holds_notes(column, table.title(i)) else column
    numeric = [i for i, column in enumerate(table.columns) if column.is_numeric()]
    if not numeric:
        return [partial(Block, [])]
    times = find_time_columns(table, numeric)
    if beside := part_by_time_columns(table, numeric, times):
        warning = describe_rival_times(table, times)
        return [lambda: join_side_by_side(list(map(table_block, beside)), warning)]
    if times:
        add_dates(table, times[0])
        table = _drop_appendix(table, times[0])
        column = table.columns[times[0]]
        column.values, starts = mend_times(column.values, clock=column.clock)
        table = _drop_totals(table, times[0])
        column = table.columns[times[0]]
        starts = starts[starts < len(column.values)]
        timed = np.flatnonzero(~np.isnan(column.values)) if len(starts) else starts
        stops = timed[np.searchsorted(timed, starts) - 1] + 1
    else:
        refuse_falling_time(table, numeric)
        text = table.columns[numeric[0]].text
        stops = starts = text.index[text == table.name(numeric[0])].to_numpy() + 1
    if not len(starts):
        return [partial(build_block, table, numeric, times)]
    # Each break is the row at which one part stops, and the row at which the next one starts.
    breaks = [(0, 0), *zip(stops, starts, strict=True), (len(table.columns[0].values), 0)]
    parts: list[Callable[[], Block]] = []
    for (header_row, start), (stop, _) in pairwise(breaks):
        if not times and header_row > 0:
            header_row -= 1  # The repeated row of names lies just above the break.
        parts.append(partial(_read_part, table, numeric, header_row, start, stop))
    return parts


def table_block(table: Table) -> Block:
    """Return the block of a table that can hold only one."""
    first, *others = table_blocks(table)
    if others:
        raise LusitropyError(
            f"it holds {len(others) + 1} recordings, one below another (the time or the header "
            "starts again); part them, or save them as text and choose one with block="
        )
    return first()


def _drop_appendix(table: Table, time: int) -> Table:
    """Leave out a table of another kind below the samples, such as one with a row per beat."""
    values, words = table.columns[time].values, table.columns[time].words()
    if words.empty or is_time_name(words.iloc[-1]):
        return table
    row = words.index[-1]
    above, below = (np.diff(part[~np.isnan(part)]) for part in (values[:row], values[row:]))
    if len(below) > len(above) or not 0 < _OTHER_STEP * quick_median(above) < abs(
        quick_median(below)
    ):
        return table
    warning = f"the table from {table.where(row)} on does not hold samples and was left out"
    columns = [column.rows(0, row) for column in table.columns]
    return replace(table, columns=columns, warnings=(*table.warnings, warning))


def _drop_totals(table: Table, time: int) -> Table:
    """Leave out a last row whose time is far out of step, as a sum or a mean of the times is."""
    values = table.columns[time].values
    first = max(len(values) - _END_ROWS, 0)
    rows = first + np.flatnonzero(~np.isnan(values[first:]))
    steps = np.abs(np.diff(values[rows]))
    if len(steps) < 2 or not 0 < _OTHER_STEP * steps[:-1].max() < steps[-1]:
        return table
    warning = f"{table.where(rows[-1])} is out of step in time, and was left out as a row of totals"
    columns = [column.rows(0, rows[-1]) for column in table.columns]
    return replace(table, columns=columns, warnings=(*table.warnings, warning))


def _read_part(table: Table, numeric: list[int], header_row: int, start: int, stop: int) -> Block:
    """Read rows `start` to `stop` as a table, under its own names if it has any.

    Those names are looked for between `header_row` and `start`.
    """
    rows = range(max(header_row, start - HEAD_ROWS), start)
    lines = [[column.text.get(row, "") for column in table.columns] for row in rows]
    lines = [line for line in lines if any(line)]
    names, units = find_labels(lines, numeric)
    header = replace(table.header, names=names, units=units) if names else table.header
    if start:  # The file's heading and starting time are those of its first table.
        header = replace(header, heading=heading_in(lines, header.names), began=None)
    columns = [column.rows(start, stop) for column in table.columns]
    part = Table(columns, header, lambda row: table.where(row + start), table.warnings)
    numeric = [i for i, column in enumerate(columns) if column.is_numeric()]
    return build_block(part, numeric, find_time_columns(part, numeric))
