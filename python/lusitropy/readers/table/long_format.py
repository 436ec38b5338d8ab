"""Refuse a table in long format, whose rows take turns between channels or animals.

Repeated times alone prove nothing, since a coarse clock repeats them too.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ...base import Samples
from ...errors import LusitropyError
from .column import Column

# The rows from the top in which the pattern is looked for.
_TRIAL_ROWS = 5000
# In those rows, each label comes up at least this many times.
_MIN_TURNS = 10
# A longer cycle of numbers may be a counter that keeps step with a paced heart.
_LONGEST_CYCLE = 24
# The share of the rows that keep to the cycle; a few may be lost.
_REGULAR = 0.9
# In one signal, neighbouring rows are the closest in value. Where signals take turns, neighbours
# differ this many times as much as rows that are a whole turn apart.
_ROUGHER = 2.0


def refuse_long_format(columns: list[Column], time: int | None, name: Callable[[int], str]) -> None:
    """Raise an error that says how to reshape the table, if its rows are interleaved."""
    trial = [column.rows(0, _TRIAL_ROWS) for column in columns]
    times = np.zeros(0) if time is None else trial[time].values
    tied = np.flatnonzero(times[1:] == times[:-1])
    numbers = {i: c.values for i, c in enumerate(trial) if i != time and c.is_numeric()}
    signals = {i: x for i, x in numbers.items() if _has_many_values(x)}
    for i, column in enumerate(trial):
        rows = len(column.values)
        if i == time or i in signals or (i not in numbers and len(column.text) < _REGULAR * rows):
            continue
        cells = column.values if i in numbers else column.text.reindex(range(rows)).to_numpy()
        codes, labels = pd.factorize(cells)
        count = len(labels)
        if not 1 < count <= rows / _MIN_TURNS:
            continue
        cycles = count <= _LONGEST_CYCLE and np.mean(codes[count:] == codes[:-count]) > _REGULAR
        cycles = cycles and np.mean(codes[1:] != codes[:-1]) > _REGULAR
        if i in numbers:
            long = cycles and any(_takes_turns(signal, count) for signal in signals.values())
        else:  # Channels of unlike rates keep to no cycle, but differ wherever they share a time.
            differ = np.count_nonzero(codes[tied] != codes[tied + 1])
            long = cycles or differ > _REGULAR * max(len(tied), _MIN_TURNS)
        if long:
            index = "" if time is None else f"index={name(time)!r}, "
            raise LusitropyError(
                f"it is in long format: its rows take turns between {count} values of {name(i)!r}. "
                f"Give each a column of its own, as pandas does with "
                f"table.pivot({index}columns={name(i)!r}), or keep the rows of only one"
            )
    if len(tied) and signals:
        count = round(len(times) / (len(times) - len(tied)))
        if 1 < count <= _LONGEST_CYCLE and all(
            _takes_turns(signal, count) for signal in signals.values()
        ):
            raise LusitropyError(
                f"it is in long format: each time has {count} rows, which belong to different "
                f"signals. Give each a column of its own, or keep one row in {count}"
            )


def _has_many_values(values: Samples) -> bool:
    """Tell whether a column has too many distinct values to be labels.

    In most signals the first rows show it, so they are tried first.
    """
    return any(len(pd.unique(part)) > _LONGEST_CYCLE for part in (values[:100], values))


def _takes_turns(values: Samples, count: int) -> bool:
    """Tell whether a column seems to hold `count` signals, a row of each in turn."""
    near, far = (np.nansum(np.abs(values[lag:] - values[:-lag])) for lag in (1, count))
    return bool(near > _ROUGHER * far)
