"""What lies in a span of time, with no more detail than its pixel columns can show."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...analysis import (
    Analysis,
    RecordingResult,
    Verdicts,
    describe_measures,
    measures_in,
    trace_of,
)
from ...arrays import summarise_bins
from ...base import LOOP_MEASURES, METHODS, Column, Samples
from ...looks import BLUE, LANDMARK_MEASURES, method_style, samples_within
from .signals import channels_of, middles, pressure_of

Reply = dict[str, Any]
Span = tuple[float, float]
Mask = NDArray[np.bool_]

# With more beats than this in view, their landmarks hide the trace and their reasons each other.
_MAX_MARKED_BEATS = 60
_MARKS = (*LANDMARK_MEASURES, *LANDMARK_MEASURES.values(), "peak_index", "flat_index", "end_index")
_METHOD_OF_TAU = {method.tau.name: name for name, method in METHODS.items()}
_SHORT_TITLES = {"edp_mmhg": "EDP", "edv": "EDV", "esv": "ESV"}
# More points than this around a loop cannot be told apart.
_MAX_LOOP_POINTS = 200


class BeatVerdicts(NamedTuple):
    """The verdicts on beats and loops, by row. Without a volume, those on loops are None."""

    accepted: Mask
    reason: NDArray[Any]
    is_excluded: Mask
    loop_accepted: Mask | None
    loop_reason: NDArray[Any] | None

    @classmethod
    def at(cls, verdicts: Verdicts, places: NDArray[np.int64]) -> "BeatVerdicts":
        """Return a log's verdicts on the beats at these places."""
        reason = verdicts.reason[places]
        loops = None if verdicts.loop_reason is None else verdicts.loop_reason[places]
        loop_accepted = None if loops is None else loops == ""
        return cls(reason == "", reason, verdicts.is_excluded[places], loop_accepted, loops)

    def counts_for(self, measure: str) -> Mask:
        """Tell which beats count for a measure. One of the loop goes by the loop's verdict."""
        loops = self.loop_accepted
        return loops if loops is not None and measure in LOOP_MEASURES else self.accepted

    def is_faultless(self) -> Mask:
        """Tell which beats are accepted together with their loops."""
        return self.accepted if self.loop_accepted is None else self.accepted & self.loop_accepted


class Scene:
    """The signals and the beats of one recording. A beat goes by its row, in order of time."""

    def __init__(self, analysis: Analysis, traced: RecordingResult) -> None:
        self.trace, self.recording = trace_of(analysis), analysis.recording
        landmarks = self.trace.landmarks().loc[traced.beats.index]
        self.beats = beats = traced.beats.assign(
            **{str(name): column.array for name, column in landmarks.items()}
        )
        self.numbers = beats.index.to_numpy()
        # Taking rows from these is many times as quick as from a table.
        self._marks = {name: beats[name].to_numpy() for name in _MARKS}
        self.starts_s = self.recording.time_of(beats["ed_index"])
        self.falls_s = self.recording.time_of(beats["dpdt_min_index"])
        lengths = (beats["end_index"] - beats["ed_index"]).to_numpy()
        self.stops_s = self.starts_s + lengths / self.recording.fs
        first_s, last_s = self.recording.time_of(samples_within(analysis, None))
        self.whole_s: Span = float(first_s), float(last_s)
        self.methods = [name for name in analysis.methods if METHODS[name].tau.name in beats]
        known = describe_measures(analysis)
        self.measures = {
            name: known.get(name, Column(name, "", name)) for name in measures_in(beats)
        }
        self.pressure, self.channels = pressure_of(self.trace), channels_of(self.trace)
        self._values: dict[str, Samples] = {}
        self._events = self.recording.events.sort_values("time_s", kind="stable")

    def values(self, measure: str) -> Samples:
        """Return a measure of every beat."""
        if measure not in self._values:
            self._values[measure] = self.beats[measure].to_numpy(float, na_value=np.nan)
        return self._values[measure]

    def rows_within(self, start_s: float, stop_s: float) -> slice:
        """Return the beats that begin in a span, ends included."""
        first, end = (
            self.starts_s.searchsorted(start_s),
            self.starts_s.searchsorted(stop_s, "right"),
        )
        return slice(int(first), int(end))

    def row_at(self, time_s: float) -> int:
        """Return the last beat that begins by this time, or else the first."""
        return max(int(self.starts_s.searchsorted(time_s, "right")) - 1, 0)

    def frame(
        self,
        span: Span,
        columns: int,
        trend: list[str],
        channels: list[str],
        verdicts: BeatVerdicts,
    ) -> Reply:
        """Return the pressure, these channels and measures, and the marks on them, in a span."""
        start_s, stop_s = span
        width_s = (stop_s - start_s) / columns
        # Columns that start on multiples of their width do not flicker as the view moves.
        edges_s = (start_s // width_s + np.arange(columns + 2)) * width_s
        first = max(int(self.starts_s.searchsorted(start_s)) - 2, 0)
        rows = slice(first, int(self.starts_s.searchsorted(stop_s)) + 1)
        if len(self.numbers[rows]) > columns:
            beats = self._by_column(edges_s, trend, verdicts)
        else:
            beats = self._by_beat(rows, trend, verdicts)
        return beats | {
            "trace": self.pressure.frame(edges_s),
            "channels": [{"key": key} | self.channels[key].frame(edges_s) for key in channels],
            "events": self._comments(edges_s),
        }

    def loops(self, rows: Sequence[int]) -> Reply:
        """Return the pressure and the volume through these beats. NaN parts each from the next."""
        parts: dict[str, list[Any]] = {"pressure": [[]], "volume": [[]]}
        if len(rows):
            # A sample more closes each loop.
            starts, stops = self._marks["ed_index"][rows], self._marks["end_index"][rows] + 1
            first, last = int(starts.min()), min(int(stops.max()), len(self.recording.pressure))
            signals = self.trace.filtered(first, last), self.trace.filtered_volume(first, last)
            for start, stop in zip(starts - first, stops - first, strict=True):
                every = 1 + (stop - start) // _MAX_LOOP_POINTS
                for own, signal in zip(parts.values(), signals, strict=True):
                    loop = signal[start:stop]
                    own += [loop[:-1:every], loop[-1:], [np.nan]]
        return {name: np.concatenate(own) for name, own in parts.items()}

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

    def _by_beat(self, rows: slice, trend: list[str], verdicts: BeatVerdicts) -> Reply:
        is_marked = len(self.numbers[rows]) <= _MAX_MARKED_BEATS

        def series(measure: str) -> Reply:
            values = self.values(measure)[rows]
            counted = np.where(verdicts.counts_for(measure)[rows], values, np.nan)
            shown = {"time": self.falls_s[rows], "low": values, "high": values, "accepted": counted}
            return self.key(measure) | shown | {"is_beats": True}

        def rejected(reasons: NDArray[Any]) -> Reply:
            at = rows.start + np.flatnonzero(reasons[rows] != "")
            return {
                "start": self.starts_s[at],
                "stop": self.stops_s[at],
                "share": np.ones(len(at)),
                "reasons": reasons[at].tolist() if is_marked else [],
            }

        peaks_s = self.recording.time_of(self._marks["peak_index"][rows])
        loop_reason = verdicts.loop_reason
        return {
            "trend": [series(measure) for measure in trend],
            "rejected": rejected(verdicts.reason),
            "rejected_loops": None if loop_reason is None else rejected(loop_reason),
            "numbers": {"time": peaks_s, "number": self.numbers[rows]},
            "landmarks": self.landmarks(rows) if is_marked else {},
        }

    def _by_column(self, edges_s: Samples, trend: list[str], verdicts: BeatVerdicts) -> Reply:
        edges = self.falls_s.searchsorted(edges_s)
        rows, edges = slice(edges[0], edges[-1]), edges - edges[0]

        def series(measure: str) -> Reply:
            values = np.where(
                verdicts.counts_for(measure)[rows], self.values(measure)[rows], np.nan
            )
            low, high, mean = summarise_bins(values, edges)
            shown = {"time": middles(edges_s), "low": low, "high": high, "accepted": mean}
            return self.key(measure) | shown | {"is_beats": False}

        def rejected(accepted: Mask) -> Reply:
            rejected_before = np.flatnonzero(~accepted[rows]).searchsorted(edges)
            share = np.diff(rejected_before) / np.diff(edges).clip(1)
            some = share > 0
            spans = {"start": edges_s[:-1][some], "stop": edges_s[1:][some]}
            return spans | {"share": share[some], "reasons": []}

        loop_accepted = verdicts.loop_accepted
        return {
            "trend": [series(measure) for measure in trend],
            "rejected": rejected(verdicts.accepted),
            "rejected_loops": None if loop_accepted is None else rejected(loop_accepted),
            "numbers": {"time": [], "number": []},
            "landmarks": {},
        }

    def key(self, measure: str) -> Reply:
        """Return how a measure is named and drawn. A tau has the looks of its method."""
        key = {"title": title_of(self.measures[measure]), "colour": BLUE, "dashed": False}
        if measure in _METHOD_OF_TAU:
            key = method_key(_METHOD_OF_TAU[measure])
        return key | {"unit": self.measures[measure].unit, "is_of_loop": measure in LOOP_MEASURES}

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


def title_of(column: Column) -> str:
    """Return a measure's name without its unit, as short as physiologists have it."""
    if column.name in _METHOD_OF_TAU:
        return column.meaning
    return _SHORT_TITLES.get(column.name) or column.meaning.partition(",")[0]
