"""Warnings about the methods that give no tau for most of the accepted beats."""

from collections.abc import Iterator

import numpy as np

from ...base import METHODS, STATUS_NAMES
from .evidence import Evidence, listed, sampled


def about_missing_taus(evidence: Evidence) -> Iterator[str]:
    """Yield warnings about the methods that give no tau for most beats, with the cause."""
    good, below_zero, few = evidence.accepted, [], []
    for name, fits in evidence.wanted_fits.items():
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
