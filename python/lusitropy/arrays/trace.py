"""What lies behind the table of beats: the filtered signals, the windows and the curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .. import _core
from ..base import (
    END_RULE_NAMES,
    LANDMARKS,
    METHODS,
    STATUS_NAMES,
    Recording,
    Samples,
    decode_names,
    progress_bar,
)
from ..errors import LusitropyError
from .between import Columns, Span, only_near, rows_of
from .measuring import Measured, request_for
from .profile import profile_table

# Diastole is seldom longer than twice the time from end-diastole to the end of the fall.
_MAX_CYCLE_SYSTOLES = 3


class BeatFit(NamedTuple):
    """A method's window in one beat, and its fitted pressure there, or NaN without a model."""

    start: int
    stop: int
    curve: Samples
    tau_ms: float
    p_inf_mmhg: float
    status: str


class Volume(NamedTuple):
    """A volume as it was given, on the samples of the pressure."""

    samples: Samples
    unit: str
    checksums: NDArray[np.uint64]


@dataclass(frozen=True)
class Trace:
    """A measured recording. Beats go by their numbers, and samples by their indices.

    Signals and curves are worked out again when they are asked for. That is an error if the
    samples have been changed since they were measured. With `between_s`, they exist only there.
    """

    recording: Recording
    ecg: Samples | None
    measured: Measured
    between_s: Span | None = None
    volume: Volume | None = None

    def filtered(self, start: int, stop: int) -> Samples:
        """Return these samples of the pressure that was measured: filtered, and with its offset."""
        return _core.filtered(self._source(), start, stop)[0]

    def dpdt(self, start: int, stop: int) -> Samples:
        """Return these samples of its derivative."""
        return _core.filtered(self._source(), start, stop)[1]

    def filtered_volume(self, start: int, stop: int) -> Samples:
        """Return these samples of the volume that was measured: filtered, and without its lag."""
        if self.volume is None:
            raise LusitropyError("there is no volume; give one, as in analyze(..., volume='LVV')")
        samples, _, checksums = self.volume
        return _core.filtered_volume(
            self._volume(samples), checksums, start, min(stop, len(samples))
        )

    def loops(
        self, volume: Samples, rows: NDArray[np.uintp], threads: int | None
    ) -> tuple[Columns, NDArray[np.uint64]]:
        """Return the columns of these beats' loops in a volume, and its checksums."""
        with progress_bar("Measuring loops") as progress:
            return _core.measure_loops(
                self._source(), self._volume(volume), rows, threads, progress
            )

    def envelope(self, edges: ArrayLike) -> list[Samples]:
        """Return the lowest and the highest of `filtered` from each edge up to the next, or NaN."""
        return _core.envelope(self._source(), np.asarray(edges).tolist())

    def landmarks(self) -> pd.DataFrame:
        """Return each beat's landmarks, where its fall flattens and where it ends."""
        found = self.measured.beats
        start, flat = found["ed_index"], found["flat_index"]
        following = np.append(start[1:], len(self.recording.pressure))
        end = np.minimum(following, start + _MAX_CYCLE_SYSTOLES * (flat - start))
        columns = {column.name: found[column.name] for column in LANDMARKS}
        return pd.DataFrame(columns | {"flat_index": flat, "end_index": end}).rename_axis("beat")

    def fits(self, method: str) -> pd.DataFrame:
        """Return a method's window and fit in each beat, which are made now if it was not run."""
        fits = self.measured.fits.get(method)
        if fits is None:
            with progress_bar(f"Fitting {method}") as progress:
                beats, (fits,), *_ = _core.measure(*self._unchanged([method]), None, progress)
            fits = rows_of(fits, np.isin(beats["peak_index"], self.measured.beats["peak_index"]))
        details = {detail.name: fits[detail.name] for detail in METHODS[method].details}
        return _fits_table({method: fits}).set_index("beat").assign(**details)

    def fits_table(self) -> pd.DataFrame:
        """Return a row per beat and method."""
        return _fits_table(self.measured.fits)

    def beat_fits(self, beat: int, methods: Sequence[str]) -> dict[str, BeatFit]:
        """Return each method's window and fit in one beat, whether or not it was run."""
        fits = zip(methods, self._closeup(beat, methods)[1], strict=True)
        return {
            name: BeatFit(
                start, start + len(curve), np.array(curve), tau, p_inf, str(STATUS_NAMES[status])
            )
            for name, (start, curve, tau, p_inf, status) in fits
        }

    def window_edp(self, beat: int) -> float:
        """Return the EDP at which a beat's windows end, unless a `Window` chooses the other EDP."""
        return self._closeup(beat)[0]

    def profile(self, beat: int) -> pd.DataFrame:
        """Return the profile behind a beat's ``chun`` tau, with the columns of `Stream.profile`."""
        if "chun" not in self.measured.fits:
            raise LusitropyError("the profile belongs to the method 'chun': pass methods=['chun']")
        _, [(start, curve, *_)], profile = self._closeup(beat, ["chun"])
        fall = self.filtered(start, start + len(profile[0]))
        return profile_table(fall, profile, self.recording.fs, start, start + len(curve))

    def residuals(self, methods: Sequence[str], windows: ArrayLike) -> Samples:
        """Return the RMSE of each method (columns) if fitted on each start and stop (rows)."""
        found = _core.residuals(self._source(methods), np.asarray(windows).tolist())
        return np.array(found, float).reshape(-1, len(methods))

    def uncertainty(self, seed: int, threads: int | None) -> pd.DataFrame:
        """Return the table of `Analysis.uncertainty`."""
        methods = list(self.measured.fits)
        with progress_bar("Repeating with noise") as progress:
            found = _core.uncertainty(*self._unchanged(methods), seed, threads, progress)
        # Beats near the edge of a block come twice.
        peaks, first = np.unique(found.pop("peak_index"), return_index=True)
        places = first[peaks.searchsorted(self.measured.beats["peak_index"])]
        rows = (places[:, None] * len(methods) + np.arange(len(methods))).ravel()
        numbers = {name: values[rows] for name, values in found.items()}
        return self.fits_table()[["beat", "method"]].assign(**numbers)

    def _closeup(
        self, beat: int, methods: Sequence[str] = ()
    ) -> tuple[float, list[Any], list[list[float]]]:
        at = [self.measured.beats[name][beat] for name in ("ed_index", "peak_index", "flat_index")]
        return _core.closeup(self._source(methods), at)

    @cached_property
    def _pressure(self) -> Samples:
        whole = self.recording
        return (whole if self.between_s is None else only_near(whole, self.between_s)).pressure

    def _source(self, methods: Sequence[str] = ()) -> tuple[Samples, Any, dict[str, Any], Any]:
        request = request_for(self.recording.fs, methods, self.measured.settings)
        return self._pressure, self.ecg, request, self.measured.beats["checksums"]

    def _volume(self, samples: Samples) -> tuple[Samples, float, Any, float]:
        settings = self.measured.settings
        return samples, self.recording.fs, settings.volume_cutoff_hz, settings.volume_lag_ms

    def _unchanged(self, methods: Sequence[str]) -> tuple[Samples, Any, dict[str, Any]]:
        _core.check_unchanged(source := self._source(methods))
        return source[:3]


def summarise_bins(values: Samples, edges: NDArray[np.intp]) -> list[Samples]:
    """Return the lowest, highest and mean finite value from each edge up to the next, or NaN."""
    return _core.summarise_bins(values, edges.tolist())


def _fits_table(fits: Mapping[str, Columns]) -> pd.DataFrame:
    # To save memory, the core returns no asymptote for a method that assumes zero. It is filled in
    # for each beat that has a fitted curve.
    fits = {
        name: {"p_inf_mmhg": np.where(np.isnan(fit["rmse_mmhg"]), np.nan, 0), **fit}
        for name, fit in fits.items()
    }

    def column(name: str, dtype: type) -> Any:
        return np.array([columns[name] for columns in fits.values()], dtype).T.ravel()

    start = column("start", np.int64)
    beats, methods = np.divmod(np.arange(len(start)), max(len(fits), 1))
    columns = {
        "beat": beats,
        "method": decode_names(np.array(list(fits)), methods),
        "start": start,
        "stop": start + column("samples", np.int64),
        **{name: column(name, float) for name in ("tau_ms", "p_inf_mmhg", "rmse_mmhg")},
        "status": decode_names(STATUS_NAMES, column("status", np.uint8)),
        "end_rule": decode_names(END_RULE_NAMES, column("end_rule", np.uint8)),
    }
    return pd.DataFrame(columns)
