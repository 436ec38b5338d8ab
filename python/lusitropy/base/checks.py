"""Checks that turn what users pass into what the core takes."""

import difflib
import math
import numbers
import os
import re
from collections.abc import Collection
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..errors import LusitropyError
from .units import mmhg_per

Samples = NDArray[np.float64]

# Where more of an index's steps are long, they are rounded times: 750 Hz in ms is 1, 1, 2, ...
_MAX_SKIPS_SHARE = 0.25
# Explorer's "Copy as path" adds quotes. Windows' shells pass "C:\my data\" on with the last alone.
_COPIED_PATH = re.compile(r'\s*"?(?P<path>[^"]+)"\s*')
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def as_samples(values: ArrayLike, name: str, *, allow_rows: bool = False) -> Samples:
    """Return aligned, contiguous float64 samples, with NaN where a sample is masked or missing.

    Input that is already clean is not copied.
    """
    try:
        array = _as_floats(values)
    except (TypeError, ValueError, OverflowError) as error:
        raise LusitropyError(f"{name} must be an array of real numbers: {error}") from None
    if array.ndim != 1 and not (allow_rows and array.ndim == 2):
        wanted = "1-D, or 2-D with a recording per row" if allow_rows else "1-D"
        raise LusitropyError(
            f"{name} must be {wanted}, but its shape is {array.shape}; "
            "pass the samples of one channel"
        )
    return np.require(array, np.float64, ["C", "A", "E"])


def as_continuous(values: ArrayLike, name: str, *, allow_rows: bool = False) -> Samples:
    """As `as_samples`, for a signal, whose samples must follow one another evenly."""
    if isinstance(values, pd.Series) and (skipped := skipped_rows(values.index)).any():
        before, after = values.index[skipped.argmax() :][:2]
        raise LusitropyError(
            f"the index of {name} skips from {before} to {after}, so samples are missing; put NaN "
            "in their places with reindex, or give the Series to analyze, which does that"
        )
    return as_samples(values, name, allow_rows=allow_rows)


def skipped_rows(index: "pd.Index[Any]") -> Samples:
    """Return how many rows are missing after each one, if the index counts rows or time."""
    if isinstance(index, pd.RangeIndex) or index.dtype.kind not in "iufmM" or len(index) < 3:
        return np.zeros(0)
    steps = (index[1:] - index[:-1]).to_numpy().astype(float)
    if not (index.is_monotonic_increasing and (usual := np.median(steps)) > 0):
        return np.zeros(0)
    skipped = np.asarray(np.floor(steps / usual - 0.5).clip(0))
    return skipped if np.mean(skipped > 0) < _MAX_SKIPS_SHARE else np.zeros(0)


def _as_floats(values: ArrayLike) -> Samples:
    array = np.asarray(values)
    if array.dtype.kind == "O" and hasattr(values, "to_numpy"):
        array = values.to_numpy(dtype=np.float64, na_value=np.nan)
    if array.dtype.kind not in "fiuO" or (array.dtype.kind == "O" and array.ndim == 0):
        found = f"dtype {array.dtype}" if array.ndim else f"a {type(values).__name__}"
        raise TypeError(f"got {found}")
    floats = array.astype(np.float64, copy=False)
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        return np.where(np.ma.getmaskarray(values), np.nan, floats)
    return floats


def as_number(
    value: object, name: str, *, above: float | None = None, least: float | None = None
) -> float:
    """Return a finite float that is greater than `above` and not less than `least`."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise LusitropyError(f"{name} must be a finite number, got {value!r}")
    number = float(value)
    if above is not None and number <= above:
        raise LusitropyError(f"{name} must be above {above:g}, got {number:g}")
    if least is not None and number < least:
        raise LusitropyError(f"{name} must be at least {least:g}, got {number:g}")
    return number


def as_count(value: object, name: str, *, least: int = 0, most: int = 2**63 - 1) -> int:
    """Return a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise LusitropyError(f"{name} must be a whole number, got {value!r}")
    count = int(value)
    if not least <= count <= most:
        bound = f"at least {least}" if count < least else f"at most {most}"
        raise LusitropyError(f"{name} must be {bound}, got {count}")
    return count


def as_rate(fs: object) -> float:
    """Return the sample rate in Hz."""
    if fs is None:
        raise LusitropyError("fs is missing: give the sample rate in Hz, for example fs=1000")
    try:
        return as_number(fs, "fs", above=0)
    except LusitropyError as error:
        raise LusitropyError(f"{error}: give the sample rate in Hz, for example fs=1000") from None


def as_unit(unit: object) -> str | None:
    """Return the unit of pressure that the user gave, if any."""
    if unit is None or (isinstance(unit, str) and mmhg_per(unit)):
        return unit
    raise LusitropyError(
        f"unit must be a unit of pressure, such as 'mmHg', 'kPa' or 'cmH2O'; got {unit!r}"
    )


def as_threads(threads: object) -> int | None:
    """Return the most threads to use, or None for one per core."""
    return None if threads is None else as_count(threads, "threads", least=1)


def as_choice(value: object, name: str, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    near = difflib.get_close_matches(str(value).lower(), list(choices), n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise LusitropyError(
        f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.{hint}"
    )


def as_span(between_s: Any) -> tuple[float, float]:
    """Return the start and the end of a span of time."""
    try:
        first, last = between_s
    except (TypeError, ValueError):
        raise LusitropyError(
            f"between_s must be (start, stop) in seconds, got {between_s!r}"
        ) from None
    start = as_number(first, "the start of between_s")
    return start, as_number(last, "the end of between_s", above=start)


def as_spans(between_s: ArrayLike) -> Samples:
    """Return one span of time, or several, as rows of a start and a stop."""
    spans = as_samples(between_s, "between_s", allow_rows=True)
    pairs = spans.size == 0 or spans.shape[-1] == 2
    if not (pairs and (spans.reshape(-1, 2)[:, 0] <= spans.reshape(-1, 2)[:, 1]).all()):
        raise LusitropyError(
            f"between_s must be (start, stop) in seconds with start <= stop; got {between_s!r}"
        )
    return spans.reshape(-1, 2)


def as_path(path: object) -> Path:
    """Return the path that the user gave, without the quotes that came with a copied one."""
    if not isinstance(path, str | os.PathLike):
        raise LusitropyError(f"path must be the name of a file, got a {type(path).__name__}")
    # Windows' dialog "Properties" puts this invisible mark before a path.
    text = os.fspath(path).removeprefix("\N{LEFT-TO-RIGHT EMBEDDING}")
    if (copied := _COPIED_PATH.fullmatch(text)) and not os.path.lexists(text):
        text = copied["path"]
    is_for_windows = os.name == "nt" or PureWindowsPath(text).drive or "\0" in text
    if is_for_windows and _CONTROL_CHARACTER.search(text) and not os.path.lexists(text):
        raise LusitropyError(
            f"the path {text!r} has a control character. Python reads a backslash before some "
            "letters and digits as one: \\n is a new line, and \\t is a tab. Put r before the "
            'quotes, as in r"C:\\new\\test.csv", or write forward slashes, as in "C:/new/test.csv".'
        )
    return Path(os.path.expanduser(text))
