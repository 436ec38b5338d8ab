"""Pairs a Series of volume or ECG with the pressure by their indexes, as pandas would."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import LusitropyError, warn

# Two indexes whose usual steps differ by less than this share have one sample rate.
_SAME_STEP_SHARE = 0.01


def align_with_pressure(signal: Any, source: object, name: str) -> tuple[Any, list[str]]:
    """Return the signal on the index of the pressure's Series or table, and any warning.

    Whatever is not a Series has no index, and is returned as it is.
    """
    if not isinstance(signal, pd.Series) or not isinstance(source, pd.Series | pd.DataFrame):
        return signal, []
    own, wanted = signal.index, source.index
    if len(own) < 2 or len(wanted) < 2 or own.equals(wanted):
        return signal, []
    difference = _describe_difference(own, wanted, name)
    if own.dtype.kind == wanted.dtype.kind and own.dtype.kind in "fmM":
        aligned = _at_times(signal, wanted, name)
        if aligned is signal or np.array_equal(aligned, signal, equal_nan=True):
            return aligned, []
        warning = (
            f"{difference} Their samples were paired by those times. To pair them by position, "
            f"give {name}.to_numpy()."
        )
    elif own.dtype.kind in "iu" and wanted.dtype.kind in "iu" and own[0] != wanted[0]:
        aligned = signal
        warning = (
            f"{difference} Their samples were paired by position, which shifts one against the "
            f"other. Take both from the same rows, or give {name}.to_numpy() if the shift is meant."
        )
    else:
        return signal, []
    warn(warning)
    return aligned, [warning]


def _describe_difference(own: "pd.Index[Any]", wanted: "pd.Index[Any]", name: str) -> str:
    """Return a sentence on how the signal's index differs from the pressure's."""
    subject = f"The index of the {name}"
    if own[0] != wanted[0]:
        return f"{subject} starts at {own[0]}, and that of the pressure at {wanted[0]}."
    if len(own) != len(wanted):
        return f"{subject} has {len(own):,} times, and that of the pressure has {len(wanted):,}."
    return f"{subject} starts with that of the pressure, but goes on with other times."


def _at_times(signal: "pd.Series[Any]", times: "pd.Index[Any]", name: str) -> "pd.Series[Any]":
    """Return the signal's nearest sample at each time, or NaN.

    A signal with another sample rate is returned unchanged, and `analyze` then warns of its length.
    """
    own: Any = signal.index
    step, wanted_step = (pd.Series(index).diff().median() for index in (own, times))
    is_in_order = own.is_monotonic_increasing and own.is_unique
    if not is_in_order or abs(step - wanted_step) > _SAME_STEP_SHARE * wanted_step:
        return signal
    try:
        aligned = signal.reindex(times, method="nearest", tolerance=0.51 * step)
    except TypeError as error:  # Only one of two clocks has a time zone.
        raise LusitropyError(f"the times of the {name} and the pressure differ: {error}") from None
    if aligned.isna().all():
        raise LusitropyError(
            f"the {name} runs from {own[0]} to {own[-1]} and the pressure from {times[0]} to "
            f"{times[-1]}, so they have no time in common. To pair their samples by position, give "
            f"{name}.to_numpy()"
        )
    return aligned
