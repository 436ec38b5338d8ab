"""The runs of changing load in a recording."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, cast, get_args

import numpy as np
import pandas as pd

from .. import _core
from ..base import Samples, as_choice
from .recording_result import RecordingResult

Direction = Literal["falling", "rising", "both"]

# Beats with these faults say nothing about the load. Beats with other faults have no usable tau,
# but their peak pressure still shows the load.
_FAULTS_WITHOUT_LOAD = ("premature", "interrupted", "not_ventricular")
# A chosen run rises only if its peaks rise by more than this share. Less may be noise.
_MIN_RISE_SHARE = 0.02
_COLUMNS = {
    "recording": str,
    "occlusion": np.int64,
    "first_beat": np.int64,
    "last_beat": np.int64,
    "start_s": float,
    "stop_s": float,
    "direction": str,
}


class Occlusion(NamedTuple):
    """The number and the time of a run's first and last beat, and which way its load goes."""

    first_beat: int
    last_beat: int
    start_s: float
    stop_s: float
    direction: str


def as_direction(direction: object) -> Direction:
    """Return the user's direction of the load."""
    return cast(Direction, as_choice(direction, "direction", get_args(Direction)))


def occlusions_in(recording: RecordingResult, direction: Direction = "falling") -> list[Occlusion]:
    """Return the runs that the user chose or, without a choice, the runs found in `direction`."""
    if recording.chosen_runs is None:
        return _find_runs(recording, direction)
    numbers, times_s = recording.log.automatic.beat, recording.log.automatic.time_s
    peaks_mmhg, runs = recording.measure("p_max_mmhg"), []
    for start_s, stop_s in recording.chosen_runs:
        first, last = times_s.searchsorted(start_s), times_s.searchsorted(stop_s, "right") - 1
        if first <= last:
            own = direction_of(peaks_mmhg[first : last + 1])
            runs.append(
                Occlusion(numbers[first], numbers[last], times_s[first], times_s[last], own)
            )
    return runs


def direction_of(peaks_mmhg: Samples) -> str:
    """Return "rising" if the peaks rise farther from their start than they fall, else "falling".

    A running median of three keeps a single odd beat from deciding.
    """
    peaks = pd.Series(peaks_mmhg).dropna().rolling(3).median().dropna().to_numpy()
    is_rising = len(peaks) and peaks.max() - peaks[0] > max(
        peaks[0] - peaks.min(), _MIN_RISE_SHARE * abs(peaks[0])
    )
    return "rising" if is_rising else "falling"


def condition_of_run(conditions: "pd.Series[Any]") -> Any:
    """Return the condition that most of a run's beats have, or else that of its first beat."""
    counts = conditions.value_counts()
    if len(counts) and 2 * counts.iloc[0] > len(conditions):
        return counts.index[0]
    return conditions.iloc[0] if len(conditions) else np.nan


def _find_runs(recording: RecordingResult, direction: Direction) -> list[Occlusion]:
    """Return each run of steadily changing load. Volumes count if there are loops."""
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
    loads = {name: values[shows_load] for name, values in columns.items()}
    numbers, times_s = automatic.beat[shows_load], automatic.time_s[shows_load]
    return sorted(
        Occlusion(numbers[first], numbers[last], times_s[first], times_s[last], own)
        for own in (("falling", "rising") if direction == "both" else (direction,))
        for first, last in _core.occlusions(loads, own == "rising")
    )


def occlusion_table(
    recordings: Iterable[RecordingResult], direction: Direction = "falling"
) -> pd.DataFrame:
    """Return a row per run, starting with its recording and its number in that recording.

    The table has the column ``direction`` only if rising runs are asked for, or a chosen run rises.
    """
    direction = as_direction(direction)
    rows = [
        (recording.name, number, *run)
        for recording in recordings
        for number, run in enumerate(occlusions_in(recording, direction))
    ]
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    is_only_falling = direction == "falling" and (table["direction"] == "falling").all()
    return table.drop(columns="direction") if is_only_falling else table
