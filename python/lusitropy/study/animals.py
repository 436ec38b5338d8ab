"""A value for each animal, group and measure, from the beats and from the occlusions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..analysis import COUNTS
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
