"""The runs of changing load that a person has chosen, in place of those that would be found."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..base import Samples, as_samples
from ..errors import LusitropyError, warn
from .occlusions import occlusions_in
from .recording_result import ChosenRuns, RecordingResult

_TIMES = ["start_s", "stop_s"]


def as_run_table(spans: Any) -> pd.DataFrame:
    """Return the user's spans as a table with ``start_s``, ``stop_s`` and perhaps ``recording``.

    A row without times says that its recording has no run. A table or a list without rows says
    that no recording has one.
    """
    if not isinstance(spans, pd.DataFrame):
        # Only in a list does None mean the recording's start or end. In a table, one empty cell
        # is more likely a slip.
        spans = pd.DataFrame(_as_pairs(spans), columns=_TIMES)
        spans = spans.fillna({"start_s": 0, "stop_s": np.inf})
    table: pd.DataFrame = spans.reset_index(drop="recording" not in spans.index.names)
    if missing := [name for name in _TIMES if name not in table]:
        raise LusitropyError(
            f"the table of occlusions has no column {missing[0]}; it needs start_s and stop_s"
        )
    if table.empty:
        return pd.DataFrame([(np.nan, np.nan)], columns=_TIMES)
    times = {name: as_samples(table[name], name) for name in _TIMES}
    return table.filter(["recording"]).assign(**times)


def _as_pairs(spans: Any) -> Samples:
    """Return one span, or several, as rows of a start and a stop. None becomes NaN."""
    advice = "give each occlusion as (start, stop) in seconds, as in [(8, 20), (65, 78)]"
    try:
        pairs = as_samples(spans, "spans", allow_rows=True)
    except LusitropyError:
        raise LusitropyError(advice) from None
    if pairs.size and pairs.shape[-1] != 2:
        raise LusitropyError(advice)
    return pairs.reshape(-1, 2)


def check_runs(spans: Sequence[tuple[float, float]], recording: RecordingResult) -> ChosenRuns:
    """Return a recording's runs in order of time. Each must hold beats, and none may overlap.

    An infinite stop is the end of the recording.
    """
    ends = np.array(spans, float).reshape(-1, 2)
    ends = ends[~np.isnan(ends).all(axis=1)]
    ends = np.where(ends == np.inf, recording.duration_s, ends)
    runs = sorted((float(start_s), float(stop_s)) for start_s, stop_s in ends)
    where, times_s = (
        f" in {recording.name!r}" if recording.name else "",
        recording.log.automatic.time_s,
    )
    for start_s, stop_s in runs:
        if not (np.isfinite(start_s + stop_s) and start_s <= stop_s):
            raise LusitropyError(
                f"an occlusion{where} runs from {start_s:g} to {stop_s:g} s; give two times within "
                "the recording, with the start first"
            )
        if times_s.searchsorted(start_s) == times_s.searchsorted(stop_s, "right"):
            raise LusitropyError(
                f"no beat begins from {start_s:g} to {stop_s:g} s{where}; times count from the "
                "first sample"
            )
    for (start_s, stop_s), (next_start_s, _) in pairwise(runs):
        if next_start_s < stop_s:
            raise LusitropyError(
                f"the occlusions from {start_s:g} s and from {next_start_s:g} s{where} overlap"
            )
    return tuple(runs)


def warn_of_mixed_directions(
    chosen: Sequence[RecordingResult], others: Sequence[RecordingResult]
) -> None:
    """Warn if every run of the `chosen` recordings rises, while `others` keep falling runs."""
    directions = {run.direction for recording in chosen for run in occlusions_in(recording)}
    if directions != {"rising"}:
        return
    falling = [one.name for one in others if one.chosen_runs is None and occlusions_in(one)]
    if falling:
        more = f" and {len(falling) - 1} more" if len(falling) > 1 else ""
        warn(
            f"The load rises in all the runs that you chose, but you chose none in "
            f"{falling[0]!r}{more}. Such a recording keeps the runs of falling load that were "
            "found, so the study mixes the two directions. To say that a recording has no run, "
            "give with_occlusions a row without times for it, or remove its runs in the viewer."
        )
