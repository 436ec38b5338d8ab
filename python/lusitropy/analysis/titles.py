"""How a measure is shown to a reader: its title, its unit and its decimals."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import asymptote_of
from ..base import COLUMNS, FIGURE_FITS, FIGURES, LOOP_MEASURES, METHODS, Column, in_unit
from .other_channels import CYCLE_STATISTICS
from .result import Result, other_units_of

# A value is given to this many digits, which is about what one animal can be measured to.
_SIGNIFICANT_DIGITS = 3
# In these units, further decimals are below what a catheter resolves, however small the value.
_MAX_DECIMALS = {"mmHg": 1, "bpm": 0, "mmHg/s": 0}
_COUNTS = {
    "n_recordings": "Recordings",
    "n_beats": "Beats",
    "n_accepted": "Accepted beats",
    "n_loops": "Accepted loops",
}
# The measures that are read at a stated pressure, each with the column that holds that pressure.
STATED_PRESSURES = {"esv_at_esp": "stated_esp_mmhg", "edv_at_edp": "stated_edp_mmhg"}


def describe_measures(result: Result) -> dict[str, Column]:
    """Return the title and the unit of each column that the tables of this result can have."""
    known = {name: Column(name, "", title) for name, title in _COUNTS.items()} | COLUMNS
    for name, method in METHODS.items():
        asymptote = asymptote_of(name)
        known[asymptote] = Column(asymptote, "mmHg", f"Asymptote by {method.title}")
        known |= {f"{name}_{detail.name}": detail for detail in method.details}
    for name, column in (FIGURE_FITS | FIGURES | LOOP_MEASURES).items():
        known[name] = in_unit(column, result.volume_unit)
    for channel, unit in other_units_of(result).items():
        # A label ends at its first comma.
        words = channel.replace(",", " ").replace("_", " ")
        words = words.capitalize() if words.islower() else words
        for statistic in CYCLE_STATISTICS:
            name = f"{channel}_{statistic}"
            known[name] = Column(name, unit, f"{words} {statistic}")
    return known


def with_stated_pressures(known: dict[str, Column], relations: pd.DataFrame) -> dict[str, Column]:
    """Return the columns with titles such as "ESV at 80 mmHg", by these relations' pressures."""
    titled = dict(known)
    for name, column in STATED_PRESSURES.items():
        for pressure in relations[column].dropna()[:1]:
            meaning = known[name].meaning.replace("the stated pressure", f"{pressure:g} mmHg")
            titled[name] = known[name]._replace(meaning=meaning)
    return titled


def measure_title(known: dict[str, Column], name: str) -> str:
    """Return a measure's title with its unit. A column of the user's own keeps its name."""
    return known[name].label if name in known else name


def decimals_for(column: Column | None, values: Any) -> int:
    """Return one number of decimals with which to show all these values of a measure."""
    sizes = np.abs(np.asarray(values, float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not len(sizes):
        return 0
    decimals = max(0, _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(np.median(sizes))))
    if column is None:
        return decimals
    return 0 if column.name in _COUNTS else min(decimals, _MAX_DECIMALS.get(column.unit, decimals))
