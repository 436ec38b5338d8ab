"""The beats of each run of changing load: which of them count, and which is the baseline."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import _core
from ...base import Samples
from ...errors import LusitropyError, warn
from ..occlusions import Direction, direction_of, occlusions_in
from ..recording_result import RecordingResult

# What the core takes of each loop.
LOOP_COLUMNS = [
    "time_s", "edv", "edp_mmhg", "esv", "pv_esp_mmhg", "stroke_work", "dpdt_max_mmhg_s",
    "loop_width",
]  # fmt: skip
_NEEDED = [*LOOP_COLUMNS, "heart_rate_bpm", "cycle_duration_ms", "ed_index", "dpdt_min_index"]
# The reasons of the beats that are dropped when a run is ended early.
EARLY_END_REASONS = ["rate_changed", "left_line"]
# The usual load is judged from the beats up to this many run lengths from a run.
_NEARBY_RUNS = 5
# Before a run it is judged over at least this long, which reaches back past most occlusions.
_MIN_LOOK_BACK_S = 20
# This many loops before a run show the usual load. With fewer, the later loops must help.
_MIN_EARLIER_LOOPS = 10
# The load at the start of that stretch is the median of this many beats, so that one odd beat does
# not move it.
_START_BEATS = 5
# A departure from the line is looked for only after six beats. If it is found at the seventh or the
# eighth beat, it may have begun earlier, among the beats that are kept.
_MIN_BEATS_BEFORE_DEPARTURE = 8


class Run(NamedTuple):
    """A run's beats and the loops that lead up to them, in order from the baseline outwards.

    That is backwards in time for a release, whose baseline is its last beat.

    Attributes
    ----------
    beats : DataFrame
        The beats, with a ``reason`` if they are dropped. ``beat_reason`` is the verdict on the
        beat's tau.
    baseline : DataFrame
        The accepted loops on the baseline's side of the run.
    direction : str
        Whether the load is ``"falling"`` or ``"rising"``.
    n_on_line : int
        How many of the used beats come before the points leave their line.
    """

    beats: pd.DataFrame
    baseline: pd.DataFrame
    direction: str
    n_on_line: int

    @property
    def used(self) -> pd.DataFrame:
        """The beats that the relations go through."""
        return self.beats[self.beats["reason"] == ""]

    @property
    def loops(self) -> pd.DataFrame:
        """The baseline's loops, and then the used ones."""
        return pd.concat([self.baseline, self.used]) if len(self.baseline) else self.used

    @property
    def is_ended_early(self) -> bool:
        """Whether its later beats were dropped, for a change of rate or for leaving the line."""
        return bool(self.beats["reason"].isin(EARLY_END_REASONS).any())

    @property
    def is_cut_short(self) -> bool:
        """Whether the points left their line so soon that the used beats may be spoilt too."""
        has_left = (self.beats["reason"] == "left_line").any()
        return bool(has_left) and len(self.used) < _MIN_BEATS_BEFORE_DEPARTURE


def runs_in(
    recording: RecordingResult, spans: Samples | None, direction: Direction, where: str
) -> list[Run]:
    """Return a recording's runs of changing load.

    A run that was found automatically ends early if the heart rate changes or the points leave
    their line. A run that the user chose is kept whole. `where` names the recording in messages, as
    in " in 'a.csv'".
    """
    whole = recording.all_beats
    if missing := [name for name in _NEEDED if name not in whole]:
        raise LusitropyError(f"beats has lost its column {missing[0]!r}, which the relations need")
    beats = whole.filter([*_NEEDED, "condition"])
    beats = beats.assign(reason=whole["loop_reason"], beat_reason=whole["reason"])
    # A loop that was accepted by hand may lack its measures.
    beats.loc[beats["reason"].eq("") & beats[_NEEDED].isna().any(axis=1), "reason"] = "incomplete"
    times_s, peaks_mmhg = beats["time_s"].to_numpy(), recording.measure("p_max_mmhg")
    is_chosen = spans is not None or recording.chosen_runs is not None
    if spans is None:
        given = [(r.start_s, r.stop_s, r.direction) for r in occlusions_in(recording, direction)]
    else:
        given = [(start_s, stop_s, "") for start_s, stop_s in spans]
    runs = []
    for start_s, stop_s, known_direction in given:
        first, end = int(times_s.searchsorted(start_s)), int(times_s.searchsorted(stop_s, "right"))
        span = f"from {start_s:g} to {stop_s:g} s{where}"
        if first == end:
            raise LusitropyError(f"no beat begins {span}; times count from the first sample")
        own_direction = known_direction or direction_of(peaks_mmhg[first:end])
        run = _from_baseline(beats, first, end, own_direction)
        runs.append(_keep_whole(run, span) if is_chosen else _end_early(run))
        _warn_of_distorted_beats(runs[-1], span)
    return runs


def as_records(loops: pd.DataFrame) -> list[dict[Any, Any]]:
    """Return these loops as the core takes them."""
    reasons = loops["beat_reason"].to_numpy(object)
    faults = {"is_artefact": reasons == "artefact", "is_distorted": reasons == "distorted"}
    return loops[LOOP_COLUMNS].astype(float).assign(**faults).to_dict("records")


def _from_baseline(beats: pd.DataFrame, first: int, end: int, direction: str) -> Run:
    """Return the run of the beats ``first:end``, with the baseline loops next to it.

    No beat is dropped yet. A rising release is reversed, so that it too starts from its baseline. A
    falling run always starts from its first beat.
    """
    if direction == "rising" and _is_release(beats, first, end):
        beats, first, end = beats[::-1], len(beats) - end, len(beats) - first
    own = beats.iloc[first:end].copy()
    count = max(len(own), _core.BASELINE_LOOPS)
    earlier = beats.iloc[max(0, first - count) : first]
    # No loop counts that lies beyond a pause in the recording.
    reach_s = 2 * count * own["cycle_duration_ms"].median() / 1000
    is_near = (earlier["time_s"] - own["time_s"].iloc[0]).abs() <= reach_s
    baseline = earlier[is_near & earlier["reason"].eq("")]
    return Run(own, baseline, direction, int(own["reason"].eq("").sum()))


def _is_release(beats: pd.DataFrame, first: int, end: int) -> bool:
    """Tell whether a rising load returns to the baseline, rather than rising away from it."""
    reach = _NEARBY_RUNS * (end - first)
    look_back = beats["time_s"].searchsorted(beats["time_s"].iloc[first] - _MIN_LOOK_BACK_S)
    start = max(0, min(first - reach, int(look_back)))
    own, earlier, around = (
        part[part["reason"] == ""]
        for part in (
            beats.iloc[first:end],
            beats.iloc[start:first],
            beats.iloc[start : end + reach],
        )
    )
    if own.empty:
        return False
    # A long compression raises most of the beats around it, so the earlier beats decide.
    nearby = earlier if len(earlier) >= _MIN_EARLIER_LOOPS else around
    rises = own[["edv", "esv"]].max() - own[["edv", "esv"]].iloc[0]
    is_afterload = rises["esv"] > rises["edv"]
    midway = own["edv"].iloc[0] + rises["edv"] / 2
    # A long occlusion can lower the median of the nearby beats, so the first of those beats are
    # checked too.
    was_full = max(nearby["edv"].median(), nearby["edv"].iloc[:_START_BEATS].median()) > midway
    return bool(was_full and not is_afterload)


def _end_early(run: Run) -> Run:
    """Drop the beats from a change of the heart rate on, and those that leave the line."""
    run.beats.loc[_after_rate_change(run).index, "reason"] = "rate_changed"
    run.beats.loc[_off_line(run).index, "reason"] = "left_line"
    return run._replace(n_on_line=len(run.used))


def _keep_whole(run: Run, span: str) -> Run:
    """Keep all of a run that the user chose, but warn where an automatic run would have ended."""
    off_line = _off_line(run)
    if len(late := _after_rate_change(run)):
        warn(
            f"The heart rate changes by over 10% {_name_beats(late, run)}, in the span {span}. A "
            "reflex changes contractility too, so consider a span without those beats."
        )
    elif len(off_line):
        warn(
            f"The points leave their line {_name_beats(off_line, run)}, in the span {span}. That "
            "happens when the catheter touches the wall, the volume's zero jumps or contractility "
            "changes. Those beats are used, and move Ees or PRSW, so consider a span without them."
        )
    return run._replace(n_on_line=run.n_on_line - len(off_line))


def _warn_of_distorted_beats(run: Run, span: str) -> None:
    count = int(run.used["beat_reason"].eq("distorted").sum())
    if count > _core.MAX_DISTORTED_LOOPS:
        warn(
            f"{count} of the {len(run.used)} beats that are used {span} are distorted, as when the "
            "wall entraps the catheter. A spike of pressure is then taken for end-systole, so Ees "
            "and the other values of the ESPVR are uncertain at best. Look at the loops, and "
            "consider a span without those beats."
        )


def _after_rate_change(run: Run) -> pd.DataFrame:
    used = run.used
    return used.iloc[_core.steady_rate_beats(used["heart_rate_bpm"].tolist()) :]


def _off_line(run: Run) -> pd.DataFrame:
    return run.used.iloc[_core.beats_on_line(as_records(run.loops), len(run.baseline)) :]


def _name_beats(outer: pd.DataFrame, run: Run) -> str:
    """Name the `outer` beats of a run for a warning, as in "from beat 12 on (8.4 s)"."""
    beat, time_s = outer.index[0], np.round(outer["time_s"].iloc[0], 2)
    if run.beats.index.is_monotonic_increasing:
        return f"from beat {beat} on ({time_s:g} s)"
    return f"up to beat {beat} ({time_s:g} s)"
