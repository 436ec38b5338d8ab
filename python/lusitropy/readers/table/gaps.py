"""Stretches of samples, put in their places in time."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...base import Samples
from ...errors import LusitropyError
from ..deferred import derive
from ..model import Block
from .timebase import Grid, Indices

# The most NaN values that may fill the gaps of all channels, which is 400 MB. Beyond that, long
# gaps become pauses.
MAX_GAP_VALUES = 50_000_000
# The shortest gap that stands for a pause in the arrays. It is longer than a beat, so that no beat
# seems to span the pause.
_MIN_STAND_IN_S = 1.0
# A jump of more than a year is a wrong time, and no pause.
_MAX_PAUSE_S = 366 * 86_400


class Stretches(NamedTuple):
    """The first sample of each unbroken stretch of a channel, and its time."""

    firsts: Indices
    starts_s: Samples

    @classmethod
    def of(cls, grid: Grid, fs: float, start_s: float = 0.0) -> "Stretches":
        """Return the stretches between the gaps of a grid."""
        firsts = np.append(0, grid.gap_rows)
        return cls(firsts, start_s + (firsts + np.append(0, grid.gap_lengths.cumsum())) / fs)


def describe_jumps(grid: Grid, fs: float, place: str) -> str:
    """Say how far the time jumps. `place` names the row or the sample of the longest jump."""
    count = len(grid.gap_rows)
    others = f" (the longest of {count} jumps)" if count > 1 else ""
    return f"the time jumps by {grid.gap_lengths.max() / fs:g} s at {place}{others}"


def open_gaps(block: Block, stretches: list[Stretches], cause: str, *, pause: bool = False) -> None:
    """Put NaN between each channel's stretches of samples, and warn of the `cause`.

    Long gaps become pauses if `pause` is true, or if the NaN would take too much memory. Whole
    seconds in which no channel has samples are then left out of all channels, and are listed in the
    block's `pauses`.
    """
    rates = [channel.fs or 1.0 for channel in block.channels]
    counts = [
        np.diff(own.firsts, append=len(channel.samples))
        for own, channel in zip(stretches, block.channels, strict=True)
    ]
    parts = list(zip(stretches, counts, rates, strict=True))
    starts_s = np.concatenate([own.starts_s for own in stretches])
    ends_s = np.concatenate([own.starts_s + count / fs for own, count, fs in parts])
    order = np.argsort(starts_s)
    resumes_s = starts_s[order][1:]
    idle_s = resumes_s - np.maximum.accumulate(ends_s[order])[:-1]
    pause = pause or idle_s.clip(0).sum() * sum(rates) > MAX_GAP_VALUES + 0.5
    long = pause & (idle_s >= _MIN_STAND_IN_S + 1) & (idle_s <= _MAX_PAUSE_S)
    resumes_s, left_out_s = resumes_s[long], np.floor(idle_s[long] - _MIN_STAND_IN_S)
    so_far_s = np.append(0, left_out_s.cumsum())
    shifts = []
    for own, _, fs in parts:
        kept_s = own.starts_s - so_far_s[resumes_s.searchsorted(own.starts_s, "right")]
        shifts.append((kept_s[0], np.round((kept_s - kept_s[0]) * fs) - own.firsts))
    if sum(shift[-1] for _, shift in shifts) > MAX_GAP_VALUES:
        raise LusitropyError(
            f"{cause}, and gaps are filled only up to {MAX_GAP_VALUES:,} values over all channels; "
            "correct that time, or split the recording there"
        )
    for channel, count, (start_s, shift) in zip(block.channels, counts, shifts, strict=True):
        length = int(np.max(shift + count.cumsum()))
        spread = partial(_spread, shift.astype(np.intp), count, length)
        channel.samples, channel.start_s = derive(spread, [channel.samples], length), start_s
    block.pauses = list(zip(resumes_s - so_far_s[1:], left_out_s, strict=True))
    outcome = "kept as a pause, so every sample has its true time" if block.pauses else "NaN"
    block.warnings.append(f"{cause}; the gap is {outcome}")


def _spread(shifts: Indices, counts: Indices, length: int, values: Samples) -> Samples:
    """Return `length` samples, with each stretch of `values` moved on by its shift."""
    spread = np.full(length, np.nan)
    spread[np.repeat(shifts, counts) + np.arange(len(values))] = values
    return spread
