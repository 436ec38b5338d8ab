"""Finds the groups of a table that mix unlike beats: those of several conditions, or of loads."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis import Direction, Result, groups_by_span, has_spans, occlusions_in, recordings_of
from ..errors import LusitropyError, muted

# With a smaller share of a recording's beats in occlusions, its median is still a steady beat's.
_MIN_OCCLUDED_SHARE = 0.2
# A span with this share of its beats in occlusions was drawn around them.
_WHOLLY_OCCLUDED_SHARE = 0.9
# What labs call a group that is meant to hold a vena caval occlusion. The word "occlusion" alone
# counts only for a condition, since a group of animals may have had a coronary occlusion.
_CAVAL = re.compile(r"(?:i?vco|ivc|(?:(?:vena.?)?caval?|i?vc).?occlusions?)[\W_0-9]*", re.I)
_OCCLUSION = re.compile(r"occlusions?[\W_0-9]*", re.I)


class Mixture(NamedTuple):
    """A sentence for the table's caption and methods paragraph, and a warning with advice."""

    remark: str
    warning: str


def mixed_conditions(study: Result, groups: Sequence[str]) -> Mixture | None:
    """Return what to say if a group holds the beats of several conditions."""
    if "condition" not in study.beats or "condition" in groups:
        return None
    pairs = study.beats[[*groups, "condition"]].drop_duplicates()
    if is_by_span := groups_by_span(study, groups):
        pairs = pairs.dropna(subset="condition")
    if not (pairs.duplicated(list(groups)).any() if groups else len(pairs) > 1):
        return None
    remark = "The conditions are not told apart"
    warning = "The study has conditions, but by does not name them, so the table mixes them"
    if has_spans(study) and not is_by_span:
        remark += ", so every accepted beat counts"
        warning += ", and also counts the beats outside their spans"
    return Mixture(f"{remark}.", f"{warning}. To keep them apart, add 'condition' to by.")


def mixed_loads(study: Result, beats: pd.DataFrame, groups: Sequence[str]) -> Mixture | None:
    """Return what to say if occlusions hold many of the beats that a recording gives to a group.

    `beats` is from `current_beats`. A condition that is meant to be the occlusion does not count.
    """
    starts_s = _occlusion_starts_s(study)
    if np.isnan(starts_s).all():
        return None
    is_by_span = groups_by_span(study, groups)
    counts = beats["accepted"] & beats["condition"].notna() if is_by_span else beats["accepted"]
    keys = list(dict.fromkeys([*groups, "recording"]))
    rows = beats[keys].assign(_start_s=starts_s)[counts.to_numpy()].reset_index(drop=True)
    grouped = rows.groupby(keys, dropna=False, observed=True)["_start_s"]
    each = grouped.agg(_occluded="count", _all="size", _first_s="min").reset_index()
    shares = each["_occluded"] / each["_all"]
    is_mixed = shares >= _MIN_OCCLUDED_SHARE
    if is_by_span:
        is_mixed &= shares < _WHOLLY_OCCLUDED_SHARE
    for column in groups:
        is_mixed &= ~each[column].isin(_names_of_occlusions(each[column]))
    if not is_mixed.any():
        return None
    mixed, most = each[is_mixed], f"{shares[is_mixed].max():.0%}"
    earliest = mixed.iloc[int(mixed["_first_s"].argmin())]
    rename = ""
    if "condition" in beats and not has_spans(study):
        rename = "first give the column condition another name in the pattern or manifest. Then "
    return Mixture(
        f"Beats in occlusions count too, and are up to {most} of a recording's beats in a group.",
        f"In {mixed['recording'].nunique()} of {each['recording'].nunique()} recordings, up to "
        f"{most} of the beats lie in occlusions, so the table's pressures, volumes and taus "
        f"are not those of a steady load. For steady values, {rename}use with_conditions to end "
        "the steady spans before the occlusions, name the remaining time 'occlusion', and group "
        "the table by 'condition'. "
        f"The earliest begins at {earliest['_first_s']:.1f} s in {earliest['recording']!r}, "
        'and occlusions(direction="both") lists them all.',
    )


def _names_of_occlusions(values: "pd.Series[Any]") -> list[Any]:
    """Return the values of a group column that say that the group is meant to be an occlusion."""
    patterns = [_CAVAL, _OCCLUSION] if values.name == "condition" else [_CAVAL]
    return [name for name in values.unique() if any(p.fullmatch(str(name)) for p in patterns)]


def _occlusion_starts_s(study: Result) -> np.ndarray:
    """Return for each row of beats the start of the occlusion that it lies in, or NaN."""
    starts_s = np.full(len(study.beats), np.nan)
    # In pressure alone, a rising load is more often a drug's effect than an occlusion.
    direction: Direction = "falling" if study.volume_unit is None else "both"
    try:
        with muted():
            found = [(one, occlusions_in(one, direction)) for one in recordings_of(study)]
    except LusitropyError:  # Edited beats may lack what shows the load, and still give a table.
        return starts_s
    for recording, runs in found:
        positions, places = recording.rows
        times_s = recording.log.automatic.time_s[places]
        for run in runs:
            first, end = (
                times_s.searchsorted(run.start_s),
                times_s.searchsorted(run.stop_s, "right"),
            )
            starts_s[positions[first:end]] = run.start_s
    return starts_s
