"""The methods, columns and codes that the core declares."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from ..errors import LusitropyError
from .checks import as_choice
from .window import Window


class Column(NamedTuple):
    """A column of numbers."""

    name: str
    unit: str
    meaning: str

    @property
    def label(self) -> str:
        """The column's name on an axis: its meaning up to the first comma, and its unit."""
        short = self.meaning.partition(",")[0]
        return f"{short} ({self.unit})" if self.unit else short


class Method(NamedTuple):
    """An estimator of tau."""

    name: str
    title: str
    description: str
    source: list[str] | None
    origin: str
    asymptote: str  # "zero", "edp" or "fitted"
    window: Window | None
    details: tuple[Column, ...]

    @property
    def tau(self) -> Column:
        """The method's column in the table of beats."""
        return Column(f"tau_{self.name}_ms", "ms", f"Tau by {self.title}")


METHODS = {
    name: Method(name, *words, window and Window(*window), tuple(map(Column._make, details)))
    for name, words, window, details in _core.METHODS
}
DEFAULT_METHODS = (
    "weiss", "rousseau", "thompson", "glantz", "exponential", "logistic", "half_time"
)  # fmt: skip

LANDMARKS = tuple(Column(*column) for column in _core.LANDMARKS)
TIME, *MEASURES = (Column(*column) for column in _core.MEASURES)
COLUMNS = {
    column.name: column
    for column in (TIME, *LANDMARKS, *MEASURES, *(method.tau for method in METHODS.values()))
}

# Each dict maps a name to its meaning. The core's code for a name is its position in the dict.
REASONS, STATUSES, END_RULES = dict(_core.REASONS), dict(_core.STATUSES), dict(_core.END_RULES)
REASON_NAMES, STATUS_NAMES, END_RULE_NAMES = (
    np.array(list(codes)) for codes in (REASONS, STATUSES, END_RULES)
)
# What a person can decide: on a beat together with its loop, or on the loop alone.
DECISIONS = ("excluded", "restored", "loop_excluded", "loop_restored")
REGIMES = np.array(["", "underdamped", "critical", "overdamped"])
# A damping ratio this near to one is critical, to the accuracy of a fit.
_CRITICAL = 1e-3


def regime_codes(damping_ratio: NDArray[np.float64]) -> NDArray[np.intp]:
    """Return each ratio's place in `REGIMES`."""
    limits = np.array([0, 1 - _CRITICAL, 1 + _CRITICAL])
    return np.where(np.isnan(damping_ratio), 0, limits.searchsorted(damping_ratio))


def decode_names(names: NDArray[Any], codes: NDArray[Any]) -> Any:
    """Return the names of the codes in pandas' own type for text, without a string per row."""
    return _as_text(tuple(names.tolist())).take(codes.astype(np.intp))


@cache
def _as_text(names: tuple[str, ...]) -> Any:
    return pd.Series(names, dtype=str).array


def as_methods(methods: Iterable[str] | str | None) -> tuple[str, ...]:
    """Return the names of the methods asked for, each once."""
    if methods is None:
        return DEFAULT_METHODS
    if isinstance(methods, str):
        methods = METHODS if methods == "all" else [methods]
    if not isinstance(methods, Iterable):
        raise LusitropyError(f'methods must be a list of names, or "all"; got {methods!r}')
    return tuple(dict.fromkeys(as_choice(name, "method", METHODS) for name in methods))
