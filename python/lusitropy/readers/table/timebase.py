"""From a column of times to a sample rate and the places of the gaps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...base import Samples

Indices = NDArray[np.intp]

# However short the recording, its rate is not rounded by more than this share.
_MAX_ROUNDING = 5e-3
# A median is taken from an even spread of about this many values at most.
_MAX_MEDIAN_VALUES = 100_000


class Grid(NamedTuple):
    """The even sampling behind a column of times.

    `step` is the sampling interval, and `error` is its relative uncertainty. `gap_lengths` counts
    the samples that are lost before each of the `gap_rows`. `is_mean` says that the times keep to
    the step only on average, as the time stamps of packets do.
    """

    step: float
    error: float
    gap_rows: Indices
    gap_lengths: Samples
    is_mean: bool


def quick_median(values: Samples) -> float:
    """Return the median, from a spread of the values if they are many."""
    return (
        float(np.median(values[:: len(values) // _MAX_MEDIAN_VALUES * 2 + 1]))
        if len(values)
        else np.nan
    )


def mend_times(times: Samples, *, clock: bool) -> tuple[Samples, Indices]:
    """Return the times continued past midnight and without lone typing errors, and any restarts."""
    known = times[: len(times) - np.argmin(np.isnan(times)[::-1])]  # A footer has no times.
    if np.all(known[1:] >= known[:-1]):
        return times, np.arange(0)
    mended, restarts = _core.mend_times(times, clock)
    return mended, np.array(restarts, np.intp)


def fit_grid(times: Samples) -> Grid | None:
    """Return the even sampling behind times that have been mended, or None if there is none."""
    if (found := _core.fit_grid(times)) is None:
        return None
    rows, lengths = np.reshape(found[2], (-1, 2)).T
    return Grid(found[0], found[1], rows.astype(np.intp), lengths, found[3])


def nominal_rate(step_s: float, error: float, stated: float | None = None) -> float:
    """Return the rate that the recorder was probably set to, since rounded times blur it.

    It is the `stated` rate if that lies within the relative `error`. Otherwise it is the rate, or
    the interval, with the fewest digits within that error: 1000 Hz rather than 999.98 Hz.
    """
    rate = 1 / step_s
    candidates = [stated] if stated else []
    for digits in range(1, 13):
        candidates.append(float(f"{rate:.{digits}g}"))
        if digits % 2 == 0:  # A round rate is likelier than an interval of as many digits.
            candidates.append(1 / float(f"{step_s:.{digits // 2}g}"))
    tolerance = min(error, _MAX_ROUNDING) + 1e-9
    return next(fs for fs in candidates if abs(fs / rate - 1) <= tolerance)
