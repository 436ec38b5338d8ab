"""What lies in a span of time, with no more detail than its pixel columns can show."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...analysis import Analysis, beats_of, trace_of
from ...arrays import summarise_bins
from ...base import METHODS, Samples
from ...looks import LANDMARK_MEASURES, method_style, samples_within

Reply = dict[str, Any]
Span = tuple[float, float]
Mask = NDArray[np.bool_]

# The extremes of each cell of this many samples are kept, so that a day is filtered only once.
_CELL_SAMPLES = 256
# A column is made of whole cells only if it holds this many, so no peak moves by a visible amount.
_MIN_CELLS = 4
# Up to this many samples to a column are sent as they are.
_MAX_SAMPLES_PER_COLUMN = 2
# With more beats than this in view, their landmarks hide the trace and their reasons each other.
_MAX_MARKED_BEATS = 60
_MARKS = (*LANDMARK_MEASURES, *LANDMARK_MEASURES.values(), "peak_index", "flat_index", "end_index")


class Scene:
    """The signals and the beats of one recording. A beat goes by its row, in order of time."""

    def __init__(self, analysis: Analysis) -> None:
        self.trace, self.recording = trace_of(analysis), analysis.recording
        self.beats = beats = beats_of(analysis)
        self.numbers = beats.index.to_numpy()
        # Taking rows from these is many times as quick as from a table.
        self._marks = {name: beats[name].to_numpy() for name in _MARKS}
        self.starts_s = self.recording.time_of(beats["ed_index"])
        self.falls_s = self.recording.time_of(beats["dpdt_min_index"])
        lengths = (beats["end_index"] - beats["ed_index"]).to_numpy()
        self.stops_s = self.starts_s + lengths / self.recording.fs
        first_s, last_s = self.recording.time_of(samples_within(analysis, None))
        self.whole_s: Span = float(first_s), float(last_s)
        self.taus = {
            name: beats[column].to_numpy(float, na_value=np.nan)
            for name in analysis.methods
            if (column := METHODS[name].tau.name) in beats
        }
        self._events = self.recording.events.sort_values("time_s", kind="stable")

    def frame(
        self, start_s: float, stop_s: float, columns: int, methods: list[str], accepted: Mask
    ) -> Reply:
        """Return the pressure, taus, rejected beats, landmarks and comments in a span."""
        width_s = (stop_s - start_s) / columns
        # Columns that start on multiples of their width do not flicker as the view moves.
        edges_s = (start_s // width_s + np.arange(columns + 2)) * width_s
        first = max(int(self.starts_s.searchsorted(start_s)) - 2, 0)
        rows = slice(first, int(self.starts_s.searchsorted(stop_s)) + 1)
        if len(self.numbers[rows]) > columns:
            beats = self._by_column(edges_s, methods, accepted)
        else:
            beats = self._by_beat(rows, methods, accepted)
        return beats | {"trace": self._pressure(edges_s), "events": self._comments(edges_s)}

    def reason(self, row: int) -> str:
        """Return why a rejected beat is so. One that was accepted at first has been excluded."""
        return str(self.beats["reason"].iloc[row]) or "excluded"

    def marks(self, rows: slice) -> dict[str, NDArray[Any]]:
        """Return these beats' sample indices, and the measures that tell which were recorded."""
        return {name: values[rows] for name, values in self._marks.items()}

    def landmarks(self, rows: slice) -> Reply:
        """Return the samples at which these beats have each landmark, and the pressure there."""
        beats, marks = self.marks(rows), {}
        for column, measure in LANDMARK_MEASURES.items():
            at = beats[column][pd.notna(beats[measure])]
            first = int(at.min()) if len(at) else 0
            pressure = self.trace.filtered(first, int(at.max(initial=0)) + 1)[at - first]
            marks[column] = {"time": self.recording.time_of(at), "pressure": pressure}
        return marks

    def _pressure(self, edges_s: Samples) -> Reply:
        count, columns = len(self.recording.pressure), len(edges_s) - 1
        edges = np.ceil(self.recording.sample_at(edges_s)).clip(0, count).astype(np.intp)
        if edges[-1] - edges[0] <= _MAX_SAMPLES_PER_COLUMN * columns:
            # The line runs on to the next sample out of sight, but not across a pause.
            beside_s = edges_s[[0, -1]] + np.array([-1, 1]) / self.recording.fs
            start, stop = np.ceil(self.recording.sample_at(beside_s)).clip(0, count).astype(int)
            samples = self.trace.filtered(start, stop)
            time_s = self.recording.time_of(np.arange(start, stop))
            return {"is_samples": True, "time": time_s, "low": samples, "high": samples}
        if edges[-1] - edges[0] < _MIN_CELLS * _CELL_SAMPLES * columns:
            low, high = self.trace.envelope(edges)
        else:
            (lows, highs), edges = self._cells, -(-edges // _CELL_SAMPLES)
            low, high = summarise_bins(lows, edges)[0], summarise_bins(highs, edges)[1]
        return {"is_samples": False, "time": _middles(edges_s), "low": low, "high": high}

    @cached_property
    def _cells(self) -> list[Samples]:
        count = len(self.recording.pressure)
        return self.trace.envelope(np.append(np.arange(0, count, _CELL_SAMPLES), count))

    def _by_beat(self, rows: slice, methods: list[str], accepted: Mask) -> Reply:
        taus = []
        for name in methods:
            tau = self.taus[name][rows]
            values = {"low": tau, "high": tau, "accepted": np.where(accepted[rows], tau, np.nan)}
            taus.append(method_key(name) | values | {"is_beats": True, "time": self.falls_s[rows]})
        rejected = rows.start + np.flatnonzero(~accepted[rows])
        is_marked = len(self.numbers[rows]) <= _MAX_MARKED_BEATS
        peaks_s = self.recording.time_of(self._marks["peak_index"][rows])
        return {
            "taus": taus,
            "rejected": {
                "start": self.starts_s[rejected],
                "stop": self.stops_s[rejected],
                "share": np.ones(len(rejected)),
                "reasons": [self.reason(row) for row in rejected] if is_marked else [],
            },
            "numbers": {"time": peaks_s, "number": self.numbers[rows]},
            "landmarks": self.landmarks(rows) if is_marked else {},
        }

    def _by_column(self, edges_s: Samples, methods: list[str], accepted: Mask) -> Reply:
        edges = self.falls_s.searchsorted(edges_s)
        rows, edges = slice(edges[0], edges[-1]), edges - edges[0]
        taus = []
        for name in methods:
            tau = np.where(accepted[rows], self.taus[name][rows], np.nan)
            low, high, mean = summarise_bins(tau, edges)
            values = {"low": low, "high": high, "accepted": mean}
            taus.append(method_key(name) | values | {"is_beats": False, "time": _middles(edges_s)})
        rejected_before = np.flatnonzero(~accepted[rows]).searchsorted(edges)
        share = np.diff(rejected_before) / np.diff(edges).clip(1)
        some = share > 0
        rejected = {"start": edges_s[:-1][some], "stop": edges_s[1:][some], "share": share[some]}
        return {
            "taus": taus,
            "rejected": rejected | {"reasons": []},
            "numbers": {"time": [], "number": []},
            "landmarks": {},
        }

    def _comments(self, edges_s: Samples) -> Reply:
        """Return the first comment in each column, with a count of any others there."""
        times_s = self._events["time_s"].to_numpy(float)
        edges = times_s.searchsorted(edges_s)
        firsts, counts = edges[:-1][np.diff(edges) > 0], np.diff(edges)[np.diff(edges) > 0]
        texts = zip(self._events["text"].iloc[firsts], counts, strict=True)
        words = [f"{text} (+{count - 1})" if count > 1 else str(text) for text, count in texts]
        return {"time": times_s[firsts], "text": words}


def method_key(method: str) -> Reply:
    """Return a method's title, and the colour and line that it has in the figures."""
    style = method_style(method)
    is_dashed = style["linestyle"] != "-"
    return {
        "name": method,
        "title": METHODS[method].title,
        "colour": style["color"],
        "dashed": is_dashed,
    }


def _middles(edges_s: Samples) -> Samples:
    return (edges_s[:-1] + edges_s[1:]) / 2
