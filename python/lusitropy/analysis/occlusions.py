"""The runs of falling load in a recording."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import _core
from .recording_result import RecordingResult

# These beats say nothing about the load. Those with other faults have no tau, but a usable peak.
_FAULTS_WITHOUT_LOAD = ("premature", "interrupted", "not_ventricular")
_COLUMNS = {
    "recording": str,
    "occlusion": np.int64,
    "first_beat": np.int64,
    "last_beat": np.int64,
    "start_s": float,
    "stop_s": float,
}


class Occlusion(NamedTuple):
    """The number and the time of a run's first and last beat."""

    first_beat: int
    last_beat: int
    start_s: float
    stop_s: float


def occlusions_in(recording: RecordingResult) -> list[Occlusion]:
    """Return the runs that a person chose, or else each run of steadily falling load."""
    if recording.chosen_runs is None:
        return _find_runs(recording)
    numbers, times_s = recording.log.automatic.beat, recording.log.automatic.time_s
    ends = [
        (times_s.searchsorted(start_s), times_s.searchsorted(stop_s, "right") - 1)
        for start_s, stop_s in recording.chosen_runs
    ]
    return [
        Occlusion(numbers[first], numbers[last], times_s[first], times_s[last])
        for first, last in ends
        if first <= last
    ]


def _find_runs(recording: RecordingResult) -> list[Occlusion]:
    """Return each run of steadily falling load. Volumes count if there are loops."""
    automatic, verdicts = recording.log.automatic, recording.log.verdicts
    shows_load = ~verdicts.is_excluded
    for fault in _FAULTS_WITHOUT_LOAD:
        shows_load &= verdicts.reason != fault
    # The beat after a premature one has had longer to fill, and is stronger.
    is_premature = (verdicts.reason == "premature") | (
        verdicts.is_excluded & (automatic.reason == "premature")
    )
    shows_load[1:] &= ~is_premature[:-1]
    unknown = np.full(len(automatic), np.nan)
    columns = {"time_s": automatic.time_s, "edv": unknown, "loop_width": unknown}
    columns |= {name: recording.measure(name) for name in ("p_max_mmhg", "edp_mmhg")}
    has_volumes = recording.has_column("edv") and recording.has_column("loop_width")
    if verdicts.loop_reason is not None and has_volumes:
        columns["edv"] = np.where(verdicts.loop_reason == "", recording.measure("edv"), np.nan)
        columns["loop_width"] = recording.measure("loop_width")
    runs = _core.occlusions({name: values[shows_load] for name, values in columns.items()})
    numbers, times_s = automatic.beat[shows_load], automatic.time_s[shows_load]
    return [
        Occlusion(numbers[first], numbers[last], times_s[first], times_s[last])
        for first, last in runs
    ]


def occlusion_table(recordings: Iterable[RecordingResult]) -> pd.DataFrame:
    """Return a row per run, behind its recording and its number in that recording."""
    rows = [
        (recording.name, number, *run)
        for recording in recordings
        for number, run in enumerate(occlusions_in(recording))
    ]
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
