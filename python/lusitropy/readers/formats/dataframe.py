"""A pandas DataFrame, read as a table in a file would be."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base import Samples, skipped_rows
from ...errors import LusitropyError
from ..model import Block, check_size
from ..table import MAX_GAP_VALUES, Header, Table, parse_column, table_block


def frame_as_table(frame: pd.DataFrame) -> Table:
    """Return a copy of the columns. The index comes first, unless it only counts the rows."""
    labels = [" ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in frame.columns]
    try:
        columns = [parse_column(cells) for _, cells in frame.items()]
    except TypeError as error:
        raise LusitropyError(f"the DataFrame must hold one value in each cell: {error}") from None
    index = frame.index
    counts_rows = isinstance(index, pd.RangeIndex) or (index.dtype.kind in "iu" and not index.name)
    if index.nlevels == 1 and not counts_rows:
        labels.insert(0, str(index.name or "the axis"))
        columns.insert(0, parse_column(index.to_series()))
    columns = [replace(column, values=column.values.copy()) for column in columns]
    header = Header(names=dict(enumerate(labels)))
    return Table(columns, header, lambda row: f"row {row}", spreadsheet=False)


def frame_block(table: Table, index: "pd.Index[Any]") -> Block:
    """Return the block of a DataFrame's table. With no time, rows that `index` skips are gaps."""
    block = table_block(table)
    is_timed = any(channel.fs for channel in block.channels)
    if not is_timed and (skipped := skipped_rows(index)).any():
        _restore_dropped_rows(block, skipped)
    return block


def _restore_dropped_rows(block: Block, skipped: Samples) -> None:
    """Put NaN in the places of the rows that were dropped from a table without a time."""
    check_size(skipped.sum() * len(block.channels), "missing values", MAX_GAP_VALUES)
    places = np.append(0, np.cumsum(skipped + 1)).astype(np.intp)
    for channel in block.channels:
        values, channel.values = channel.values, np.full(places[-1] + 1, np.nan)
        channel.values[places[int(channel.start_s) :: channel.every]] = values
        channel.start_s, channel.every = 0, 1
    block.events = [(places[int(row)], text) for row, text in block.events]
    block.warnings.append(
        f"its index skips {skipped.sum():.0f} rows, which were read as a gap; if no samples are "
        "missing there, use reset_index(drop=True)"
    )
