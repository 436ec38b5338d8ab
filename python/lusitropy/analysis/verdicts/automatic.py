"""What the rules said of each beat, and the landmarks by which a beat is found again."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Trace
from ...base import LOOP_REASON_NAMES, REASON_NAMES, Samples

Integers = NDArray[np.int64]
# An array of Python strings.
Texts = NDArray[Any]


@dataclass(frozen=True)
class AutomaticVerdicts:
    """The beats of one recording, in order of time. Users never see or edit these arrays.

    A beat's position in the arrays is its *place*. That equals its number, `beat`, except in an old
    file from which rows had been taken out. `reason` and `loop_reason` are empty where the rules
    accept, and `loop_reason` is None if the recording has no loops.
    """

    fs: float
    beat: Integers
    time_s: Samples
    ed_index: Integers
    peak_index: Integers
    dpdt_min_index: Integers
    reason: Texts
    loop_reason: Texts | None

    @classmethod
    def of_trace(cls, trace: Trace) -> "AutomaticVerdicts":
        """Return the verdicts that the core gave."""
        found = trace.measured.beats
        loop_codes = found.get("loop_reason")
        return cls(
            fs=trace.recording.fs,
            beat=np.arange(len(found["reason"]), dtype=np.int64),
            time_s=found["time_s"],
            ed_index=found["ed_index"],
            peak_index=found["peak_index"],
            dpdt_min_index=found["dpdt_min_index"],
            reason=REASON_NAMES.astype(object)[found["reason"]],
            loop_reason=None
            if loop_codes is None
            else LOOP_REASON_NAMES.astype(object)[loop_codes],
        )

    def __len__(self) -> int:
        return len(self.beat)

    def peak_after_ms(self, places: Any) -> Samples:
        """Return the time from end-diastole to the peak of the beats at these places."""
        return np.asarray(1000 * ((self.peak_index[places] - self.ed_index[places]) / self.fs))

    def places_at(self, time_s: Samples, peak_after_ms: Samples) -> Integers:
        """Return the place of the beat whose systole holds each peak, or -1 if none does.

        End-diastole moves with the settings, so a beat is found again by its peak, which hardly
        does. Where `peak_after_ms` is NaN, that of the recording's median beat is used.
        """
        if not len(self):
            return np.full(len(time_s), -1)
        if (is_unknown := np.isnan(peak_after_ms)).any():
            usual_ms = np.median(self.peak_after_ms(slice(None)))
            peak_after_ms = np.where(is_unknown, usual_ms, peak_after_ms)
        peaks_s, half_sample_s = time_s + peak_after_ms / 1000, 0.5 / self.fs
        places = self.time_s.searchsorted(peaks_s + half_sample_s) - 1
        systoles_s = (self.dpdt_min_index[places] - self.ed_index[places]) / self.fs
        return np.where(peaks_s <= self.time_s[places] + systoles_s + half_sample_s, places, -1)

    def places_of(self, column: str, values: Samples | Integers) -> Integers:
        """Return the place of the beat with each value of a column such as ``beat``, or -1."""
        known = getattr(self, column)
        if not len(known):
            return np.full(len(values), -1)
        places = known.searchsorted(values).clip(max=len(known) - 1)
        return np.where(known[places] == values, places, -1)
