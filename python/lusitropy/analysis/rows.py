"""Which beat each row of `Analysis.beats` is, after users have sorted, filtered or edited it."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Trace
from ..base import REASON_NAMES, as_samples, decode_names
from ..errors import LusitropyError
from .decisions import same_recording


def numbers_of(beats: pd.DataFrame, trace: Trace) -> NDArray[np.intp]:
    """Return each row's beat. Its peak tells that even after the index has been reset."""
    peaks = trace.measured.beats["peak_index"]
    if "peak_index" in beats:
        numbers = pd.Index(peaks).get_indexer(pd.Index(beats["peak_index"]))
    else:
        numbers = pd.RangeIndex(len(peaks)).get_indexer(_labels(beats))
    if (numbers < 0).any() or not {"peak_index", "beat"} & {*beats.columns, beats.index.name}:
        raise LusitropyError(
            "beats has rows that cannot be traced to a beat of this recording; keep its index or "
            "its column peak_index, and add no rows"
        )
    return numbers


def reasons_of(beats: pd.DataFrame, trace: Trace) -> "pd.Series[str]":
    """Return the column ``reason``, in line with whatever has been done to ``accepted``."""
    if "accepted" not in beats:
        raise LusitropyError("beats has lost its column 'accepted', which says what beats count")
    rows = np.flatnonzero(~beats["accepted"].isin([True]))
    codes = trace.measured.beats["reason"][numbers_of(beats, trace)[rows]]
    found = pd.Series(decode_names(REASON_NAMES, codes)).mask(codes == 0, "excluded")
    if "reason" in beats:
        written = pd.Series(beats["reason"].iloc[rows].to_numpy(object), dtype=object)
        found = found.mask(written.notna() & written.ne(""), written.astype(str))
    places = np.zeros(len(beats), np.intp)
    places[rows] = 1 + np.arange(len(rows))
    return pd.Series(pd.Series(["", *found], dtype=str).array.take(places), beats.index)


def chosen_rows(beats: pd.DataFrame, trace: Trace, wanted: Any) -> NDArray[np.bool_]:
    """Return the rows that the user named, by a mask or by the beats' numbers."""
    numbers, count = numbers_of(beats, trace), len(trace.measured.beats["reason"])
    if isinstance(wanted, pd.Series) and pd.api.types.is_bool_dtype(wanted):
        marked = wanted.to_numpy(bool, na_value=False)
        if wanted.index.equals(beats.index):
            return marked
        if not (wanted.index.isin(beats.index) | wanted.index.isin(range(count))).all():
            raise LusitropyError("the mask's index is not that of beats; make it from result.beats")
        return beats.index.isin(wanted.index[marked])
    values = np.atleast_1d(list(wanted) if isinstance(wanted, set | frozenset) else wanted)
    if values.dtype == bool and values.shape == numbers.shape:
        return values.copy()
    named = as_samples(values, "beats")
    if len(named) and not np.array_equal(_labels(beats), numbers):
        raise LusitropyError(
            "the index of beats no longer holds the beats' numbers, so a number could mean either; "
            "keep that index, or choose by a mask or by time"
        )
    if len(unknown := named[~np.isin(named, numbers)]):
        known = f"the beats are numbered 0 to {count - 1}" if count else "no beats were found"
        cause = "its row was taken out of beats" if unknown[0] in range(count) else known
        raise LusitropyError(f"there is no beat {unknown[0]:g}: {cause}")
    return np.isin(numbers, named)


def own_rows(table: pd.DataFrame, name: str, what: str) -> tuple[pd.DataFrame, list[str]]:
    """Return a table's rows for this recording, and a warning if none is clearly for it."""
    if "recording" not in table:
        return table, []
    owners = table["recording"].fillna("").astype(str)
    names = sorted(set(owners) - {""})
    own = same_recording(name, names) if name else names
    if len(own) > 1:
        raise LusitropyError(f"the {what} are for {own[0]}, {own[1]} and so on; choose the rows")
    rows = table[owners.isin(["", *own])]
    if name and own and own != [name]:
        return rows, [
            f"The {what} for {own[0]} were used for {name}; check that they are one file."
        ]
    if len(rows) or table.empty:
        return rows, []
    return rows, [
        f"None of the {what} is for {name}, but for others such as {names[0]}. If the file was "
        "renamed, drop their column recording."
    ]


def _labels(beats: pd.DataFrame) -> "pd.Index[Any]":
    return pd.Index(beats["beat"]) if "beat" in beats else beats.index
