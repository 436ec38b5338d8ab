"""Bins of time that count from the first sample, from the clock or from a comment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base import as_number
from ..errors import LusitropyError, list_first, warn
from .comments import fold_comment, list_comments

# About as many rows as a sheet in Excel holds.
_MAX_BINS = 1_000_000
# A warning with more names than this cannot be read.
_MAX_LISTED = 3
# A file that starts at midnight may give a time this much earlier, as a rounded count of days.
_CLOCK_ROUNDING = pd.Timedelta(milliseconds=1)


def count_from_origin(
    beats: pd.DataFrame, origin: object, every_s: object, events: pd.DataFrame
) -> pd.DataFrame:
    """Return the beats with ``time_s`` counted from the `origin` of ``aggregate``.

    A study's recordings that lack the origin are left out, with a warning.
    """
    if origin is None:
        return beats
    if every_s is None:
        raise LusitropyError("origin says where time bins start, so give every_s too")
    if not isinstance(origin, str) or not origin.strip():
        raise LusitropyError(f'origin must be "clock" or the text of a comment, got {origin!r}')
    owners = beats["recording"] if "recording" in beats else pd.Series("", beats.index)
    if origin == "clock":
        times_s, lacking = _since_midnight(beats, owners), "date and time of day"
    else:
        times_s, lacking = _since_comment(beats, owners, origin, events), f"comment {origin!r}"
    if len(names := owners[times_s.isna()].unique()):
        warn(
            f"There is no {lacking} in {list_first([*map(repr, names)], _MAX_LISTED)}, "
            f"so {len(names)} of {owners.nunique()} recordings are left out of the bins. Give an "
            "origin that all have, or none to count from each one's first sample."
        )
    return beats.assign(time_s=times_s)[times_s.notna()]


def _since_midnight(beats: pd.DataFrame, owners: "pd.Series[Any]") -> "pd.Series[float]":
    """Return the seconds since the midnight before each recording's first sample."""
    if "clock_time" not in beats or beats["clock_time"].dtype.kind != "M":
        raise LusitropyError(
            'origin="clock" needs the column clock_time, which beats have if their file gives its '
            "date and time of day; give the text of a comment instead, or no origin"
        )
    first = beats[["clock_time", "time_s"]].groupby(owners.to_numpy()).first()
    starts = first["clock_time"] - pd.to_timedelta(first["time_s"], "s")
    start_s = (starts - (starts + _CLOCK_ROUNDING).dt.normalize()).dt.total_seconds()
    return beats["time_s"].add(start_s.reindex(owners).to_numpy())


def _since_comment(
    beats: pd.DataFrame, owners: "pd.Series[Any]", text: str, events: pd.DataFrame
) -> "pd.Series[float]":
    found = events[events["text"].map(fold_comment) == fold_comment(text)]
    if found.empty:
        raise LusitropyError(
            f'origin must be "clock" or a comment, but there is no comment {text!r}; the comments '
            f"are {list_comments(events)}"
        )
    if "recording" not in beats:
        found = found.assign(recording="")
    times_s = found.groupby("recording", observed=True)["time_s"]
    for name, own in [group for group in times_s if len(group[1]) > 1][:1]:
        warn(
            f"The comment {text!r} comes {len(own)} times{f' in {name!r}' if name else ''}, and "
            f"the bins count from the first, at {own.min():.1f} s. To count from another, give it "
            "a text of its own in events."
        )
    return beats["time_s"] - times_s.min().reindex(owners).to_numpy()


def with_clock_times(table: pd.DataFrame, beats: pd.DataFrame) -> pd.DataFrame:
    """Return a table of bins with the ``clock_time`` at which each starts.

    `beats` count their time from midnight. A group whose recordings began on different days has
    no one date, and so gets no clock time.
    """
    labels = [str(name) for name in table.index.names if name != "time_s"]
    midnights = (beats["clock_time"] - pd.to_timedelta(beats["time_s"], "s")).dt.round("s")
    days = beats[labels].assign(_all=0, _midnight=midnights).drop_duplicates()
    days = days.drop_duplicates([*labels, "_all"], keep=False)
    bins = table.index.to_frame(index=False).assign(_all=0).merge(days, "left")
    times = bins["_midnight"] + pd.to_timedelta(bins["time_s"], "s").dt.round("us")
    table = table.drop(columns="clock_time", errors="ignore")
    table.insert(0, "clock_time", times.astype(beats["clock_time"].dtype).array)
    return table


def bin_times(beats: pd.DataFrame, every_s: object) -> pd.DataFrame:
    """Return the beats with the start of their time bin as ``time_s``."""
    width = as_number(every_s, "every_s", above=0)
    bins = np.floor(beats["time_s"] / width)
    _check_bin_count(bins.max() - bins.min(), width)
    return beats.assign(time_s=bins * width)


def list_bins(binned: pd.DataFrame, keys: Sequence[str], every_s: float) -> pd.DataFrame:
    """Return the keys and ``time_s`` of every bin from each group's first to its last."""
    numbers = np.rint(binned["time_s"].to_numpy() / every_s)
    groups = binned[list(keys)].assign(_bin=numbers, _all=0)
    ends = groups.groupby([*keys, "_all"], dropna=False, observed=True)["_bin"].agg(["min", "max"])
    counts = (ends["max"] - ends["min"] + 1).fillna(0).to_numpy(np.int64)
    _check_bin_count(counts.sum() - 1, every_s)
    bins = ends.reset_index().iloc[np.repeat(np.arange(len(ends)), counts)]
    steps = bins.groupby(level=0).cumcount().to_numpy()
    return bins[list(keys)].assign(time_s=(bins["min"].to_numpy() + steps) * float(every_s))


def _check_bin_count(steps: float, every_s: float) -> None:
    if steps >= _MAX_BINS:
        raise LusitropyError(
            f"every_s={every_s:g} makes more than {_MAX_BINS:,} bins; give seconds"
        )
