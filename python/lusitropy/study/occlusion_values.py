"""The values that a study's table takes from the occlusions, and what a reader must be told."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ..analysis import STATED_PRESSURES, PressureVolume, Result, recordings_of
from ..analysis.pressure_volume import EARLY_END_REASONS, pressure_volume
from ..base import FIGURE_STATUSES, Column
from ..errors import muted

# More warnings about the runs than this would bury a table.
_MAX_WARNINGS = 10


def relations_and_warnings(
    result: Result, *, quadratic: bool = False
) -> tuple[PressureVolume, list[str]]:
    """Return the relations for a table or a page, and the warnings that it must show.

    The warning that a recording has no occlusion is left out, since tables and pages show that.
    """
    with muted() as silenced:
        found = pressure_volume(result, quadratic=quadratic)
    warnings = [text for text in silenced if text != found._why_no_run]  # noqa: SLF001
    if len(warnings) > _MAX_WARNINGS:
        warnings[_MAX_WARNINGS:] = [
            f"There are {len(warnings) - _MAX_WARNINGS} more warnings about the occlusions. To see "
            "them all, call pressure_volume."
        ]
    return found, warnings


def keep_runs_in_conditions(relations: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Return the occlusions that have a condition, and a warning if there are others."""
    is_inside = relations["condition"].notna()
    outside = relations[~is_inside]
    warnings = [
        f"{len(outside)} of {len(relations)} occlusions belong to no condition, so the table "
        f"leaves them out; the first is at {start_s:.1f} s in {name!r}. To count them, give spans "
        "that hold most of their beats, as with a smaller skip_s or a larger last_s."
        for name, start_s in outside[["recording", "start_s"]][:1].to_numpy()
    ]
    return relations[is_inside], warnings


def values_by_occlusion(
    study: Result, relations: pd.DataFrame, keys: Sequence[str], measures: Sequence[str]
) -> pd.DataFrame:
    """Return a row per occlusion, with its recording, its keys, and the values that count."""
    table = relations[["recording", *measures]].astype(dict.fromkeys(measures, float))
    for name in measures:
        if f"{name}_status" in relations:
            table[name] = table[name].where(relations[f"{name}_status"].isin(_counted(name)))
    with muted():  # `relations_and_warnings` has given the same warnings.
        recordings = {recording.name: recording for recording in recordings_of(study)}
    groups = [
        _group_of_run(recordings[run["recording"]].beats, run, keys)
        for run in relations.to_dict("records")
    ]
    table[list(keys)] = pd.DataFrame(groups, table.index, list(keys), dtype=object)
    return table


def describe_runs(
    relations: pd.DataFrame, points: pd.DataFrame, n_recordings: int
) -> Iterator[str]:
    """Yield sentences that count the occlusions, those ended early, and those that rise."""
    if relations.empty:
        yield "No occlusion with a falling load counts, and no other was chosen."
        return
    keys = ["recording", "occlusion"]
    cut = points[points["reason"].isin(EARLY_END_REASONS)][keys].drop_duplicates()
    ended_early = len(cut.merge(relations[keys]))
    yield (
        f"Occlusions: {len(relations)}, in {relations['recording'].nunique()} of {n_recordings} "
        f"recordings{f'; ended early: {ended_early}' if ended_early else ''}."
    )
    if rising := int((relations["direction"] == "rising").sum()):
        yield f"The load rises in {rising} of {len(relations)} occlusions."


def describe_statuses(
    relations: pd.DataFrame, measures: Sequence[str], known: dict[str, Column]
) -> Iterator[str]:
    """Yield the sentences on the values that are extrapolated, and on those that were left out."""
    extrapolated, left_out = [], []
    for name in measures:
        if f"{name}_status" not in relations:
            continue
        title, counts = known[name].meaning.partition(",")[0], Counter(relations[f"{name}_status"])
        if counts["extrapolated"] and "extrapolated" in _counted(name):
            extrapolated.append(title)
        lost = {s: counts[s] for s in FIGURE_STATUSES if counts[s] and s not in _counted(name)}
        if lost:
            causes = ", ".join(f"{status}: {count}" for status, count in lost.items())
            left_out.append(
                f"{title} was left out for {sum(lost.values())} of {len(relations)} occlusions "
                f"({causes})."
            )
    if extrapolated:
        yield f"These rest on an extrapolation beyond the loops: {', '.join(extrapolated)}."
    yield from left_out


def _counted(measure: str) -> list[str]:
    """Return the statuses with which a measure's value counts.

    A volume at a stated pressure is extrapolated only in the occlusions that miss that pressure.
    Any other measure, such as V0, is extrapolated either in every occlusion or in none.
    """
    return ["ok"] if measure in STATED_PRESSURES else ["ok", "extrapolated"]


def _group_of_run(beats: pd.DataFrame, run: dict[Any, Any], keys: Sequence[str]) -> tuple[Any, ...]:
    """Return the commonest values of the keys among a run's beats that have the run's condition."""
    own = beats.loc[run["first_beat"] : run["last_beat"]]
    if own.empty:  # The user has removed the run's rows.
        own = beats
    if "condition" in own:
        condition = own["condition"]
        has_it = condition.isna() if pd.isna(run["condition"]) else condition == run["condition"]
        own = own[has_it] if has_it.any() else own
    rows = own[list(keys)].astype(object)
    rows = rows.where(rows.notna(), None)  # NaN would not be equal to itself.
    return Counter(map(tuple, rows.to_numpy())).most_common(1)[0][0]
