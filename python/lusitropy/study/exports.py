"""Recordings that a study has twice: in LabChart's own file, and in an export of it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..base import Samples
from .one_file import Failure, Outcome

# An export rounds its values, so the pressures of its beats may differ by this much.
_ROUNDING_MMHG = 0.06
# Fewer beats than this could agree by chance.
_MIN_BEATS = 5
# The beats at the ends of an exported selection may be cut, and are not compared.
_EDGE_BEATS = 1
# Beats are compared one by one, as far as this. Two hearts do not agree for so long.
_MAX_COMPARED_BEATS = 200


def mark_exports(results: list[Outcome | Failure]) -> list[Outcome | Failure]:
    """Return the results with a failure or a warning for each .adicht whose export is among them.

    If an export has the same name and the same beats, only the export counts, since it has what
    LabChart shows. If only the name matches, or only the beats, both files count, with a warning.
    """
    outcomes = [result for result in results if isinstance(result, Outcome)]
    natives = [outcome for outcome in outcomes if _path(outcome).suffix == ".adicht"]
    others = [outcome for outcome in outcomes if _path(outcome).suffix != ".adicht"]
    if not natives or not others:
        return results
    prints = [_fingerprint(native) for native in natives]
    all_beats, owners = np.concatenate(prints), np.repeat(range(len(prints)), [*map(len, prints)])
    stems = [_path(native).with_suffix("") for native in natives]
    changed: dict[str, Outcome | Failure] = {}
    for other in others:
        same_beats = set(owners[_find_beats(_fingerprint(other), all_beats)].tolist())
        stem = _path(other).with_suffix("")
        for i in same_beats or [i for i, own in enumerate(stems) if own == stem]:
            native = natives[i]
            is_whole = abs(len(native.beats) - len(other.beats)) <= _EDGE_BEATS
            if same_beats and is_whole and stems[i].name == stem.name:
                error = f"{native.name}: it was left out, since its export {other.name} is counted"
                changed[native.name] = Failure(native.name, native.facts["file"], error)
            else:
                likeness = "has beats that are also in" if same_beats else "is named like"
                warning = (
                    f"it {likeness} {other.name}. If that is its export, the recording is counted "
                    "twice; take one of the two out of the study"
                )
                changed.setdefault(
                    native.name, replace(native, warnings=(*native.warnings, warning))
                )
    return [changed.get(r.name, r) if isinstance(r, Outcome) else r for r in results]


def _path(outcome: Outcome) -> Path:
    return Path(outcome.facts["file"].casefold())


def _fingerprint(outcome: Outcome) -> Samples:
    """Return the highest and the lowest pressure of each beat."""
    return outcome.beats[["p_max_mmhg", "p_min_mmhg"]].to_numpy(float)


def _find_beats(wanted: Samples, among: Samples) -> NDArray[np.intp]:
    """Return each row of `among` at which the sequence of `wanted` beats starts."""
    wanted = wanted[_EDGE_BEATS:-_EDGE_BEATS][:_MAX_COMPARED_BEATS]
    rows = np.arange(len(among) - len(wanted) + 1 if len(wanted) >= _MIN_BEATS else 0)
    for later, beat in enumerate(wanted):
        agrees = np.isclose(among[rows + later], beat, 0, _ROUNDING_MMHG, equal_nan=True)
        if not len(rows := rows[agrees.all(axis=1)]):
            break
    return rows
