"""One unit for each of a study's other channels."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..analysis import columns_of_channel
from ..base import mmhg_per
from .one_file import Outcome


def common_units(sources: Iterable[Mapping[str, Any]]) -> dict[str, str]:
    """Return each channel's commonest unit, or ``""`` if no recording gives one."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for source in sources:
        for name, unit in source.get("other_units", {}).items():
            counts[name][unit] += bool(unit)
    return {name: units.most_common(1)[0][0] for name, units in counts.items()}


def in_common_units(outcomes: list[Outcome]) -> list[Outcome]:
    """Return the outcomes with each channel in its common unit, or left out with a warning."""
    units = common_units(outcome.source for outcome in outcomes)
    return [_convert_channels(outcome, units) for outcome in outcomes]


def _convert_channels(outcome: Outcome, units: Mapping[str, str]) -> Outcome:
    beats, warnings = outcome.beats, outcome.warnings
    for name, own in outcome.source["other_units"].items():
        if own == units[name]:
            continue
        factor = _factor(own, units[name])
        beats = beats.assign(**{c: beats[c] * factor for c in columns_of_channel(name)})
        if np.isnan(factor):
            warnings += (
                f"its channel {name!r} is in {own or 'no known unit'} and the study's in "
                f"{units[name]}, which cannot be pooled, so its measures of that channel are "
                f"empty. Export it in {units[name]}, or look at study[{outcome.name!r}] alone",
            )
    return replace(outcome, beats=beats, warnings=warnings)


def _factor(unit: str, to: str) -> float:
    """Return the factor between two pressures or two spellings of a unit, and otherwise NaN."""
    if (own := mmhg_per(unit)) and (wanted := mmhg_per(to)):
        return own / wanted
    return 1.0 if "".join(unit.casefold().split()) == "".join(to.casefold().split()) else np.nan
