"""The names that the core declares for pressure-volume loops, and the units of volume."""

import math
import re
import unicodedata

import numpy as np

from .. import _core
from .catalogue import Column
from .units import is_blank, split_unit

LOOP_MEASURES = {column[0]: Column(*column) for column in _core.LOOP_MEASURES}
FIGURES = {column[0]: Column(*column) for column in _core.FIGURES}
FIGURE_FITS = {column[0]: Column(*column) for column in _core.FIGURE_FITS}
# Each dict maps a name to its meaning. The core's code for a name is its position in the dict.
LOOP_REASONS, FIGURE_STATUSES = dict(_core.LOOP_REASONS), dict(_core.FIGURE_STATUSES)
LOOP_REASON_NAMES = np.array(list(LOOP_REASONS))

ML_PER = {"mL": 1.0, "µL": 1e-3}
_SPELLINGS = {
    "mL": r"ml|cc|cm\^?3|millilit(?:er|re)s?",
    "µL": r"[uμ]l|mm\^?3|microlit(?:er|re)s?",
}


def volume_unit(label: str, unit: str = "") -> str:
    """Return a channel's unit as ``"mL"``, ``"µL"`` or as written, or ``""`` if it has none."""
    text = label if is_blank(unit) else unit
    plain = unicodedata.normalize("NFKC", text).casefold()
    for name, spelling in _SPELLINGS.items():
        if re.search(rf"(?<![^\W_])(?:{spelling})\W*$", plain):
            return name
    return split_unit(label)[1] if is_blank(unit) else unit.strip()


def volume_factor(unit: str | None, to: str | None) -> float | None:
    """Return the factor from one unit of volume to another, or None if there is none."""
    if unit in ML_PER and to in ML_PER:
        return ML_PER[unit] / ML_PER[to]
    return 1.0 if unit is not None and unit == to else None


def in_unit(column: Column, unit: str | None) -> Column:
    """Return a column of a loop with the volume's own unit in place of "vol"."""
    return column._replace(unit=column.unit.replace("vol", unit or "unit"))


def volume_power(column: Column) -> int:
    """Return the power of volume in a column's unit: 1 for mL, -1 for mmHg/mL, 0 for mmHg."""
    if "vol" not in column.unit:
        return 0
    return (-1 if "/vol" in column.unit else 1) * (2 if "vol²" in column.unit else 1)


def with_spread(value: float, spread: float = math.nan) -> str:
    """Return ``value ± spread``, to the third significant digit of the larger.

    A small spread gets up to two more decimals, so that it does not show as zero.
    """
    if not math.isfinite(value):
        return "\N{EN DASH}"
    size = np.fmax(abs(value), spread)
    digits = max(0, 2 - math.floor(math.log10(size))) if size else 0
    if spread > 0 and math.isfinite(spread):
        digits = min(max(digits, -math.floor(math.log10(spread))), digits + 2)
    text = f"{value:,.{digits}f}" + (f" ± {spread:,.{digits}f}" if math.isfinite(spread) else "")
    return text.replace("-", "\N{MINUS SIGN}")
