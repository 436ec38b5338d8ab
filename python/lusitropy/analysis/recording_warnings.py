"""Warnings by recording, and the warnings about decisions and spans that did not act as meant."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import list_first
from .recording_result import RecordingResult
from .verdicts import VerdictLog

# The warnings about each recording, by the recording's name.
Warnings = dict[str, list[str]]

EDITED_TIMES = (
    "Its time_s has been edited, but spans count from the recording's first sample, as the beats' "
    "times did before the edit."
)
# A warning that lists more times than this is too long to read.
_MAX_LISTED = 5
# A time that has moved by no more than this was only rounded.
_ROUNDING_S = 0.06


def new_warnings(warnings: Mapping[str, list[str]] | None = None) -> Warnings:
    """Return warnings by recording, to which more can be added under any name."""
    return defaultdict(list, warnings or {})


def has_edited_times(recording: RecordingResult) -> bool:
    """Tell whether the user has changed the column ``time_s`` by more than rounding it."""
    if not recording.has_column("time_s"):
        return False
    change_s = recording.measure("time_s") - recording.log.automatic.time_s
    return bool((np.abs(change_s) > _ROUNDING_S).any())


def decision_warnings(log: VerdictLog, count: int, places_in_table: Any) -> list[str]:
    """Return warnings about a log's last `count` decisions, if they did not act as meant."""
    new = log.entries[-count:]
    lost = new[new["place"] < 0]
    found = new[new["place"] >= 0]
    restored = found[log.verdicts.reason[found["place"]] == ""]
    taken_out = restored[~np.isin(restored["place"], places_in_table)]
    warnings = []
    if len(lost):
        warnings.append(
            f"{len(lost)} of {count} decisions found no beat and changed nothing, at "
            f"{_list_times(lost['time_s'])}. Look at the beats there, and decide again if need be."
        )
    if len(found) and log.verdicts.is_excluded.all():
        warnings.append(
            "The decisions exclude every beat of the recording, as they do if all its rows were "
            "filtered out of beats. If that is not meant, drop its rows from the decisions."
        )
    if len(taken_out):
        warnings.append(
            f"The beats at {_list_times(taken_out['time_s'])} were to be restored, but their rows "
            "have been taken out of beats, so they stay excluded. Analyse the recording again, "
            "and give the decisions to that result."
        )
    return warnings


def _list_times(times_s: Any) -> str:
    return list_first([f"{time_s:.3f}" for time_s in times_s], _MAX_LISTED) + " s"
