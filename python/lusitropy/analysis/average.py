"""The mean beat and the mean loop of each group. They are for pictures, and give no measure."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _core
from ..arrays import Trace
from ..base import Samples, volume_factor
from ..errors import LusitropyError, muted
from .recording_result import RecordingResult

# A cycle further than this from the median, or one that follows such a cycle, has another shape.
_MAX_CYCLE_DEVIATION = 0.1
# The curve starts this share of a cycle before end-diastole, so that its corner shows.
_LEAD_SHARE = 0.1
# The signals are filtered this many samples at a time, so that a day takes little memory.
_CHUNK_SAMPLES = 2**20
# The cubic between two samples needs one more on each side, and one is spare for rounding.
_MARGIN_SAMPLES = 3


class AverageBeat(NamedTuple):
    """One cycle of a recording's mean beat. Time counts from half height on the upstroke.

    `loop` has a row of volumes and a row of pressures, from the beats whose loops are accepted.
    """

    times_s: Samples
    pressure: Samples
    loop_times_s: Samples
    loop: Samples | None
    n_beats: int


def average_beats(
    recording: RecordingResult, keys: Sequence[str], volume_unit: str | None, is_by_span: bool
) -> Iterator[tuple[tuple[Any, ...], AverageBeat]]:
    """Yield the values of the keys and the mean beat, for each group that has steady beats.

    With `is_by_span`, the beats outside the spans are left out.
    """
    beats = recording.beats
    if is_by_span:
        beats = beats[beats["condition"].notna()]
    if beats.empty:
        return
    with muted():
        trace = recording.signal()
    measured = _measured_beats(trace, recording).loc[beats.index]
    scale = None if trace.volume is None else volume_factor(trace.volume.unit, volume_unit)
    has_loop = beats.get("loop_accepted", pd.Series(False, beats.index)).to_numpy(bool)
    measured = measured.assign(has_loop=has_loop)[beats["accepted"].to_numpy()]
    beats = beats[beats["accepted"]].assign(_all=0)
    groups = beats.groupby([*keys, "_all"], dropna=False, observed=True).ngroup().to_numpy()
    for group in np.unique(groups):
        if average := _average(trace, measured[groups == group], scale):
            yield tuple(beats[list(keys)].iloc[np.argmax(groups == group)]), average


def _measured_beats(trace: Trace, recording: RecordingResult) -> pd.DataFrame:
    """Return the landmarks and cycles, in samples, under the numbers that the log gives the beats.

    They come from the signal, since the user may have edited the table.
    """
    found, automatic = trace.measured.beats, recording.log.automatic
    table = pd.DataFrame({name: found[name] for name in ("ed_index", "dpdt_max_index")})
    cycles = pd.Series(found["cycle_duration_ms"] * trace.recording.fs / 1000)
    table = table.assign(peak_index=found["peak_index"], cycle=cycles, cycle_before=cycles.shift())
    places = pd.Index(found["peak_index"]).get_indexer(pd.Index(automatic.peak_index))
    if (places < 0).any():
        raise LusitropyError(
            f"{recording.name} no longer gives the study's beats; the file or lusitropy has "
            "changed, so analyse it again"
        )
    return table.iloc[places].set_axis(pd.Index(automatic.beat))


def _average(trace: Trace, beats: pd.DataFrame, volume_scale: float | None) -> AverageBeat | None:
    cycles = beats[["cycle", "cycle_before"]]
    if cycles["cycle"].isna().all():
        return None
    cycle = cycles["cycle"].median()
    steady = beats[((cycles - cycle).abs() <= _MAX_CYCLE_DEVIATION * cycle).all(axis="columns")]
    if steady.empty:
        return None
    lead = (steady["dpdt_max_index"] - steady["ed_index"]).median() + _LEAD_SHARE * cycle
    offsets = np.arange(round(cycle) + 1.0) - round(lead)
    pressure, count = _mean_signals(trace, steady, offsets, None)
    if not count:
        return None
    loop = None
    if volume_scale is not None:
        both, loops = _mean_signals(trace, steady[steady["has_loop"]], offsets, volume_scale)
        loop = both if loops else None
    times_s = offsets / trace.recording.fs
    return AverageBeat(times_s, pressure[0], times_s, loop, count)


def _mean_signals(
    trace: Trace, beats: pd.DataFrame, offsets: Samples, volume_scale: float | None
) -> tuple[Samples, int]:
    """Return the mean signals at `offsets` from the upstroke, and the number of beats averaged.

    The last row is the pressure. With a `volume_scale`, the volume is the row before it.
    """
    sums, count = np.zeros((1 if volume_scale is None else 2, len(offsets))), 0
    for _, chunk in beats.groupby(beats["ed_index"] // _CHUNK_SAMPLES):
        upstrokes = chunk[["ed_index", "peak_index"]].to_numpy(np.int64)
        start = max(int(upstrokes.min() + offsets[0]) - _MARGIN_SAMPLES, 0)
        stop = int(upstrokes.max() + offsets[-1]) + _MARGIN_SAMPLES
        stop = min(stop, len(trace.recording.pressure))
        signals = [trace.filtered(start, stop)]
        if volume_scale is not None:
            signals.insert(0, volume_scale * trace.filtered_volume(start, stop))
        more, added = _core.sum_aligned(
            signals[-1], signals, (upstrokes - start).tolist(), offsets.tolist()
        )
        sums, count = sums + more, count + added
    return sums / max(count, 1), count
