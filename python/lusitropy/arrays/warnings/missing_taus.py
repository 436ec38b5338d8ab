"""Warnings about the methods that give no tau for many of the accepted beats."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base import METHODS, STATUS_NAMES
from .evidence import Evidence, Numbers, listed, sampled

# The status `undetermined` takes the longest taus. Without the longest fifth, the median of the
# others is a quarter of a standard deviation too short.
_MIN_UNDETERMINED_SHARE = 0.2
# In a short recording, fewer beats than this reach that share by chance.
_MIN_UNDETERMINED_BEATS = 5
_UNDETERMINED = STATUS_NAMES.tolist().index("undetermined")


def about_missing_taus(evidence: Evidence) -> Iterator[str]:
    """Yield warnings about the methods that give no tau for many beats, with the cause."""
    good, below_zero, few, biased = evidence.accepted, [], [], []
    for name, fits in evidence.wanted_fits.items():
        if lost := _count_lost_long_taus(fits["status"], good):
            biased.append(f"{lost:,} by {name}")
            continue
        statuses = fits["status"][sampled(good)]
        if 2 * np.count_nonzero(statuses) <= len(statuses):
            continue
        with_tau, *failures = np.bincount(fits["status"][good])
        if 2 * with_tau >= len(good):
            continue
        cause = STATUS_NAMES[1 + np.argmax(failures)]
        if cause == "non_positive" and METHODS[name].asymptote == "zero":
            below_zero.append(name)
        # Windows that never fit, as Rousseau's in a mouse, put no number in the summary.
        elif with_tau or cause in ("undetermined", "no_decay"):
            few.append(f"{name} ({with_tau:,}; the others are mostly {cause})")
    if below_zero:
        yield (
            f"{evidence.when([good])}, the pressure falls below zero, to about "
            f"{evidence.typical('p_min_mmhg', good):.2g} mmHg, so most beats have no tau by "
            f"{listed(below_zero)}. If the catheter's zero is off, correct it with "
            "Settings(offset_mmhg=...). Otherwise use logistic, glantz or exponential."
        )
    if few:
        yield (
            f"{evidence.when([good])}, only a minority of the {len(good):,} accepted beats have a "
            f"tau by {listed(few)}. A summary of those few may not be typical: use another method, "
            "or another window."
        )
    if biased:
        yield (
            f"{evidence.when([good])}, many of the {len(good):,} accepted beats have no tau: "
            f"{listed(biased)}. Their status is undetermined, because their fall hardly bends "
            "within the window. Such beats have the longest taus, so the taus that are left are "
            "biased short. Use weiss or half_time, or a window that ends lower."
        )


def _count_lost_long_taus(statuses: NDArray[Any], beats: Numbers) -> int:
    """Return how many of the beats are undetermined, or 0 if that biases no summary."""
    if not (statuses[sampled(beats)] == _UNDETERMINED).any():
        return 0
    counts = np.bincount(statuses[beats])
    with_tau, lost = counts[0], int(counts[_UNDETERMINED])
    is_common = lost >= max(_MIN_UNDETERMINED_SHARE * len(beats), _MIN_UNDETERMINED_BEATS)
    return lost if with_tau and is_common else 0
