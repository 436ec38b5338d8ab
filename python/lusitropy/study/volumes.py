"""One unit of volume for all the recordings of a study."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..base import LOOP_MEASURES, ML_PER, volume_factor, volume_power
from .one_file import Outcome


def common_unit(sources: Iterable[Mapping[str, Any]]) -> str | None:
    """Return the commonest unit of volume, or None if no recording has a volume.

    If any recording is in mL or µL, only those two units are counted.
    """
    units = [unit for source in sources if (unit := source.get("volume_unit")) is not None]
    counts = Counter([unit for unit in units if unit in ML_PER] or units)
    return max(sorted(counts), key=counts.__getitem__, default=None)


def in_one_unit(outcomes: list[Outcome]) -> list[Outcome]:
    """Return the outcomes with their loops in the common unit, or left out with a warning."""
    unit = common_unit(outcome.source for outcome in outcomes)
    return [_convert_loops(outcome, unit) for outcome in outcomes]


def _convert_loops(outcome: Outcome, unit: str | None) -> Outcome:
    own, beats = outcome.source["volume_unit"], outcome.beats
    if own in (None, unit):
        return outcome
    if factor := volume_factor(own, unit):
        columns = {n: beats[n] * factor ** volume_power(c) for n, c in LOOP_MEASURES.items()}
        return replace(outcome, beats=beats.assign(**columns))
    blank: dict[str, Any] = dict.fromkeys(LOOP_MEASURES, np.nan)
    warning = (
        f"its volume is in {own or 'no known unit'} and the study's in {unit or 'no known unit'}, "
        "which cannot be pooled, so the study has its taus but not its loops. Calibrate it to mL "
        f"or µL, or look at study[{outcome.name!r}] alone"
    )
    without_loops = replace(outcome.log.automatic, loop_reason=None)
    return replace(
        outcome,
        log=replace(outcome.log, automatic=without_loops),
        beats=beats.assign(**blank, loop_accepted=False, loop_reason="other_unit"),
        warnings=(warning, *outcome.warnings),
    )
