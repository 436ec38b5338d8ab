"""From a column of times to a sample rate and the places of the gaps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Samples

Indices = NDArray[np.intp]

# A step that is longer than the others by this much of a sample has lost a sample.
_JUMP_STEPS = 0.5
# Long steps that are more common than this may be rounding: 750 Hz in whole ms is 1, 1, 2, ...
_COMMON = 0.01
# Rounding moves a time by less than a sample, so it makes no step longer than this.
_ROUNDED_STEPS = 2.5
# If samples are often lost, the jumps are whole steps to within this; chance gives 0.25.
_WHOLE = 0.15
# A computer's clock may wander from the sampler's by this share of the recording.
_DRIFT = 1e-3
# However short the recording, its rate is not rounded by more than this share.
_MOST_ROUNDING = 5e-3
# Clocks start again after a day, after twelve hours or, as mm:ss, after an hour.
_DAY_S = 86_400
_DIALS_S = (43_200, 3600)
# The typical step is taken from at most about so many.
_SAMPLE = 100_000


class Grid(NamedTuple):
    """Even sampling: the step, its relative uncertainty, and the samples lost before some rows."""

    step: float
    error: float
    gap_rows: Indices
    gap_lengths: Samples


def typical(values: Samples) -> float:
    """Return the median, from a spread of the values if they are many."""
    return float(np.median(values[:: len(values) // _SAMPLE * 2 + 1])) if len(values) else np.nan


def mend(times: Samples, *, clock: bool) -> tuple[Samples, Indices]:
    """Carry a clock past midnight and blank lone mistyped times. Also give where time restarts."""
    if np.all(times[1:] >= times[:-1]):
        return times, np.arange(0)
    rows = np.flatnonzero(~np.isnan(times))
    known = times[rows]
    lone = np.zeros(len(known), bool)
    before, here, after = known[:-2], known[1:-1], known[2:]
    lone[1:-1] = (before <= after) & ((here < before) | (here > after))
    rows, known = rows[~lone], known[~lone]
    if clock:
        steps = np.diff(known, prepend=known[0])
        turns = np.where(steps < -_DIALS_S[0], _DAY_S, 0)
        for dial in _DIALS_S:
            turns[(steps >= -dial) & (steps <= 1 - dial)] = dial
        known = known + np.cumsum(turns)
    mended = np.full(len(times), np.nan)
    mended[rows] = known
    return mended, rows[1:][known[1:] < known[:-1]]


def fit_grid(times: Samples) -> Grid | None:
    """Return the even sampling behind times that never fall, or None if there is none.

    NaN stands for a sample whose time is not known.
    """
    if exact := _exact_grid(times):
        return exact
    rows = np.flatnonzero(~np.isnan(times))
    # Rows that share a rounded time count as one point, at their middle.
    firsts = np.flatnonzero(np.diff(times[rows], prepend=-np.inf) > 0)
    sizes = np.diff(firsts, append=len(rows))
    coarse = sizes.max(initial=0) > 1
    if coarse:  # The first and the last may be cut short.
        firsts, sizes = firsts[1:-1], sizes[1:-1]
    if len(firsts) < 2:
        return None
    rows = rows[firsts]
    times, places = times[rows] - times[rows[0]], rows + (sizes - 1) / 2
    spans, counts = np.diff(times), np.diff(places)
    step = typical(spans / counts)
    tick = np.maximum(sizes[1:], sizes[:-1])
    jumps = spans - counts * step > step * np.where(tick > 1, tick, _JUMP_STEPS)
    common = np.count_nonzero(jumps) > max(_COMMON * len(jumps), 2)
    for lenient in (True, False) if common else (False,):
        cuts = jumps & (spans > _ROUNDED_STEPS * counts * step) if lenient else jumps
        fitted, scatter, longest = _fit_stretches(places, times, cuts)
        lost = spans[cuts] / fitted - counts[cuts]
        allowed = 2 * tick.max() + (0 if lenient else _DRIFT * longest)
        whole = lenient or not common or np.median(np.abs(lost - np.rint(lost))) < _WHOLE
        if scatter <= allowed and whole:
            error = max(scatter, coarse) / longest
            return Grid(fitted, error, rows[1:][cuts], np.rint(lost).clip(0))
    return None


def _exact_grid(times: Samples) -> Grid | None:
    """Take the short way for the usual column, whose steps are all but equal."""
    if not times[-1] > times[0]:
        return None
    steps = np.diff(times)
    step = (times[-1] - times[0]) / len(steps)
    scatter = np.ptp(steps) / step
    if scatter < _DRIFT:
        return Grid(step, scatter / len(steps), np.arange(0), np.zeros(0))
    return None


def _fit_stretches(
    places: Samples, times: Samples, cuts: NDArray[np.bool_]
) -> tuple[float, float, float]:
    """Fit one slope to the stretches between the cuts.

    Return it with the range of the residuals and the longest stretch, both in samples.
    """
    stretch = np.concatenate([[0], np.cumsum(cuts)])
    sizes = np.bincount(stretch)
    x = places - (np.bincount(stretch, places) / sizes)[stretch]
    y = times - (np.bincount(stretch, times) / sizes)[stretch]
    step = float(np.sum(x * y) / np.sum(x * x))
    return step, float(np.ptp(y / step - x)), float(np.ptp(x))


def meant_rate(step_s: float, error: float, stated: float | None = None) -> float:
    """Return the stated rate, or else the roundest rate or interval, within a relative error."""
    rate = 1 / step_s
    candidates = [stated] if stated else []
    for digits in range(1, 13):
        candidates.append(float(f"{rate:.{digits}g}"))
        if digits % 2 == 0:  # A round rate is likelier than an interval of as many digits.
            candidates.append(1 / float(f"{step_s:.{digits // 2}g}"))
    tolerance = min(error, _MOST_ROUNDING) + 1e-9
    return next(fs for fs in candidates if abs(fs / rate - 1) <= tolerance)
