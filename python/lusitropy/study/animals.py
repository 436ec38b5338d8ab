"""A value for each animal, group and measure, from the beats and from the occlusions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..analysis import COUNTS, Result, recordings_of
from ..analysis.pressure_volume import pressure_volume
from ..errors import muted
from .tables import rows_by_recording


def values_by_animal(
    beats: pd.DataFrame,
    spans: pd.DataFrame,
    keys: Sequence[str],
    measures: Sequence[str],
    occlusions: pd.DataFrame | None,
) -> pd.DataFrame:
    """Return the keys, ``n_beats`` and the measures: the mean of each recording's median.

    `measures` are columns of `beats`, and `occlusions` is from `values_by_occlusion`.
    """
    within = list(dict.fromkeys([*keys, "recording"]))
    of_beats = [name for name in measures if name not in COUNTS]
    rows = rows_by_recording(beats, spans, keys, of_beats)
    if occlusions is not None:
        # An occlusion is one more row of its recording, which has only the relations' measures.
        extra = occlusions.astype(rows.dtypes[within].to_dict())
        rows = rows.reindex(columns=rows.columns.union(extra.columns, sort=False))
        rows = pd.concat([rows, extra], ignore_index=True) if len(extra) else rows
    grouped = rows.groupby(within, dropna=False, observed=True)
    counts = [name for name in COUNTS if name in rows]
    medians = [name for name in rows.columns if name not in (*within, *counts)]
    recordings = pd.concat([grouped[counts].sum(), grouped[medians].median()], axis="columns")
    animals = recordings.reset_index().groupby(list(keys), dropna=False, observed=True)
    table = animals[[*(name for name in counts if name in measures), *medians]].mean()
    table.insert(0, "n_beats", animals["n_accepted"].sum().astype(np.int64))
    return table.reset_index()


def values_by_occlusion(
    study: Result, keys: Sequence[str], measures: Sequence[str], is_by_span: bool
) -> tuple[pd.DataFrame, list[str]]:
    """Return a row per occlusion, and any warnings. A value whose status is not "ok" is NaN.

    The row has the recording, and the keys of the occlusion's first beat. If the keys tell
    spans apart, the occlusions that begin outside every span are left out.
    """
    with muted():  # It warns of each recording without an occlusion, which n shows.
        quadratic = any(name.startswith("quadratic_") for name in measures)
        relations = pressure_volume(study, quadratic=quadratic).relations
        recordings = {recording.name: recording for recording in recordings_of(study)}
    table = relations[["recording", *measures]].astype(dict.fromkeys(measures, float))
    for name in measures:
        if f"{name}_status" in relations:
            table[name] = table[name].where(relations[f"{name}_status"] == "ok")
    from_first = [
        recordings[name].beats.loc[beat:]
        for name, beat in zip(relations["recording"], relations["first_beat"], strict=True)
    ]

    def at_first_beat(column: str) -> "pd.Series[Any]":
        values = [next(iter(rows[column]), None) for rows in from_first]
        return pd.Series(values, table.index, dtype=object)

    for key in keys:
        table[key] = at_first_beat(key)
    warnings = []
    if len(unread := relations["recording"][relations["end_systole"] == "corner"]):
        warnings.append(
            f"{unread.iloc[0]!r} could not be read again as it was analysed, so its Ees is from "
            "the loops' corners, and not from where the relation touches them. Load the study "
            "with root= the folder of its recordings, or analyse it again."
        )
    if is_by_span:
        is_inside = at_first_beat("condition").notna()
        if len(outside := relations[~is_inside]):
            warnings.append(
                f"{len(outside)} of {len(relations)} occlusions begin outside every condition, so "
                f"the table leaves them out; the first is at {outside['start_s'].iloc[0]:.1f} s in "
                f"{outside['recording'].iloc[0]!r}. To count them, give spans that hold their "
                "first beats, as with a smaller skip_s or a larger last_s."
            )
        table = table[is_inside]
    return table, warnings
