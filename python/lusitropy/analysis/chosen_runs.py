"""The runs of changing load that a person has chosen, in place of those that would be found."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..base import as_samples, as_spans
from ..errors import LusitropyError
from .recording_result import ChosenRuns, RecordingResult


def as_run_table(spans: Any) -> pd.DataFrame:
    """Return the user's spans as a table with ``start_s``, ``stop_s`` and perhaps ``recording``.

    A row without times says that its recording has no run, and so does an empty list.
    """
    if not isinstance(spans, pd.DataFrame):
        pairs = as_spans(spans)
        rows = pairs if len(pairs) else np.full((1, 2), np.nan)
        return pd.DataFrame(rows, columns=["start_s", "stop_s"])
    table = spans.reset_index(drop="recording" not in spans.index.names)
    if missing := [name for name in ("start_s", "stop_s") if name not in table]:
        raise LusitropyError(
            f"the table of occlusions has no column {missing[0]}; it needs start_s and stop_s"
        )
    times = {name: as_samples(table[name], name) for name in ("start_s", "stop_s")}
    return table.filter(["recording"]).assign(**times)


def check_runs(spans: Sequence[tuple[float, float]], recording: RecordingResult) -> ChosenRuns:
    """Return a recording's runs in order of time. Each must hold beats, and none may overlap."""
    runs = sorted((float(a), float(b)) for a, b in spans if not (np.isnan(a) and np.isnan(b)))
    where, times_s = (
        f" in {recording.name!r}" if recording.name else "",
        recording.log.automatic.time_s,
    )
    for start_s, stop_s in runs:
        if not (np.isfinite(start_s + stop_s) and start_s <= stop_s):
            raise LusitropyError(
                f"an occlusion{where} runs from {start_s:g} to {stop_s:g} s; give both times, with "
                "the start first"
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
