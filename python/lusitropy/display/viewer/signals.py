"""The signals that the viewer stacks on one time axis, each cut down to the pixel columns."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Trace, summarise_bins
from ...base import Recording, Samples, as_samples, split_unit
from ...errors import LusitropyError

Edges = NDArray[np.intp]

# The extremes of each cell of this many samples are kept, so that a day is filtered only once.
_CELL_SAMPLES = 128
# A column is made of whole cells only if it holds this many, so no peak moves by over half a pixel.
_MIN_CELLS = 2
# Up to this many samples to a column are sent as they are.
_MAX_SAMPLES_PER_COLUMN = 2
# A long stretch is read in parts of about this many samples, which stay in the processor's cache.
_PART_SAMPLES = 2**17


class _Cells(NamedTuple):
    """The lowest and the highest sample of each cell, worked out when it first comes into view."""

    lows: Samples
    highs: Samples
    is_known: NDArray[np.bool_]


@dataclass
class Signal:
    """A channel of a recording. None of its samples is touched until it is shown.

    Attributes
    ----------
    title, unit, note : str
        Its name, its unit, and what has been done to it.
    fs : float
        Its own sample rate.
    count : callable
        Returns how many samples it has.
    read : callable
        Returns the samples from a start up to a stop.
    envelope : callable, optional
        A quicker way to the lowest and the highest sample from each edge up to the next.
    """

    title: str
    unit: str
    note: str
    recording: Recording
    fs: float
    count: Callable[[], int]
    read: Callable[[int, int], Samples]
    envelope: Callable[[Edges], list[Samples]] | None = None

    @cached_property
    def refusal(self) -> str:
        """Why the samples cannot be read, as when LabChart calculates them. Empty if they can."""
        try:
            self.count()
        except LusitropyError as error:
            return str(error)
        return ""

    def frame(self, edges_s: Samples) -> dict[str, Any]:
        """Return the samples between the first edge and the last, or each column's extremes."""
        edges, columns = self._first_samples_from(edges_s), len(edges_s) - 1
        if edges[-1] - edges[0] <= _MAX_SAMPLES_PER_COLUMN * columns:
            # The line runs on to the next sample out of sight, but not across a pause.
            start, stop = self._first_samples_from(edges_s[[0, -1]] + np.array([-1, 1]) / self.fs)
            samples = self.read(start, stop) if start < stop else np.zeros(0)
            time_s = self._time_of(np.arange(start, stop))
            return {"is_samples": True, "time": time_s, "low": samples, "high": samples}
        if edges[-1] - edges[0] < _MIN_CELLS * _CELL_SAMPLES * columns:
            low, high = self._extremes(edges)
        else:
            edges = -(-edges // _CELL_SAMPLES)
            self._fill_cells(edges[0], edges[-1])
            low = summarise_bins(self._cells.lows, edges)[0]
            high = summarise_bins(self._cells.highs, edges)[1]
        return {"is_samples": False, "time": middles(edges_s), "low": low, "high": high}

    def sample_near(self, time_s: float) -> tuple[float, float]:
        """Return the time and the value of the nearest sample. Where there is none, it is NaN."""
        index = round(float(self._sample_at(time_s)))
        own_s = float(self._time_of(index))
        if not 0 <= index < self.count() or abs(own_s - time_s) > 1 / self.fs:
            return time_s, np.nan
        return own_s, float(self.read(index, index + 1)[0])

    def _sample_at(self, times_s: Any) -> Samples:
        return self.recording.sample_at(times_s) * (self.fs / self.recording.fs)

    def _time_of(self, indices: Any) -> Samples:
        return self.recording.time_of(indices * (self.recording.fs / self.fs))

    def _first_samples_from(self, times_s: Samples) -> Edges:
        return np.ceil(self._sample_at(times_s)).clip(0, self.count()).astype(np.intp)

    @cached_property
    def _cells(self) -> _Cells:
        count = -(-self.count() // _CELL_SAMPLES)
        return _Cells(np.empty(count), np.empty(count), np.zeros(count, bool))

    def _fill_cells(self, first: int, end: int) -> None:
        lows, highs, is_known = self._cells
        changes = np.diff(is_known[first:end], prepend=True, append=True)
        for start, stop in first + np.flatnonzero(changes).reshape(-1, 2):
            edges = (np.arange(start, stop + 1) * _CELL_SAMPLES).clip(max=self.count())
            lows[start:stop], highs[start:stop] = self._extremes(edges)
            is_known[start:stop] = True

    def _extremes(self, edges: Edges) -> list[Samples]:
        if self.envelope is not None:
            return self.envelope(edges)
        columns = len(edges) - 1
        per_part = max(int(_PART_SAMPLES * columns / (edges[-1] - edges[0])), 1)
        parts = [edges[first : first + per_part + 1] for first in range(0, columns, per_part)]
        if len(parts) == 1:
            return self._extremes_of_part(edges)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(np.concatenate(list(pool.map(self._extremes_of_part, parts)), axis=1))

    def _extremes_of_part(self, edges: Edges) -> list[Samples]:
        samples = self.read(edges[0], edges[-1]) if edges[0] < edges[-1] else np.zeros(0)
        return summarise_bins(samples, edges - edges[0])[:2]


def pressure_of(trace: Trace) -> Signal:
    """Return the pressure as it was measured."""
    pressure = _beside_pressure(trace, "Pressure", "mmHg", "as analysed", trace.filtered)
    pressure.envelope = trace.envelope
    return pressure


def channels_of(trace: Trace) -> dict[str, Signal]:
    """Return by key what can be shown below the pressure: what was analysed, and then the rest."""
    recording, ecg = trace.recording, trace.ecg
    channels = {"dpdt": _beside_pressure(trace, "dP/dt", "mmHg/s", "as analysed", trace.dpdt)}
    if trace.volume is not None:
        unit, read = trace.volume.unit, trace.filtered_volume
        channels["volume"] = _beside_pressure(trace, "Volume", unit, "as analysed", read)
    if ecg is not None:
        channels["ecg"] = _beside_pressure(
            trace, "ECG", "", "as analysed", lambda start, stop: ecg[start:stop]
        )
    others = [name for name in recording.channels if name != recording.channel]
    return channels | {f"recorded {name}": _as_recorded(recording, name) for name in others}


def middles(edges_s: Samples) -> Samples:
    """Return the time in the middle of each column."""
    return (edges_s[:-1] + edges_s[1:]) / 2


def _beside_pressure(
    trace: Trace, title: str, unit: str, note: str, read: Callable[[int, int], Samples]
) -> Signal:
    recording = trace.recording
    return Signal(title, unit, note, recording, recording.fs, lambda: len(recording.pressure), read)


def _as_recorded(recording: Recording, name: str) -> Signal:
    title, unit_in_name = split_unit(str(name))
    unit = recording.channel_units.get(name) or unit_in_name
    return Signal(
        title=title if title and unit == unit_in_name else str(name),
        unit=unit,
        note="as recorded",
        recording=recording,
        fs=recording.channel_fs.get(name, recording.fs),
        count=lambda: len(recording.channels[name]),
        read=lambda start, stop: as_samples(recording.channels[name][start:stop], name),
    )
