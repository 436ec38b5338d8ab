"""The signals behind an analysis, worked out again for the span that a plot shows."""

from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._arrays import derivative
from ._checks import Samples, as_count
from ._errors import LusitropyError
from ._pipeline import CHANGED, Columns, request_for
from ._progress import progress_bar
from ._settings import window_of

if TYPE_CHECKING:
    from ._analysis import Analysis

# The farthest that a derivative looks from a sample.
_REACH = 4


def as_beat(analysis: "Analysis", beat: object) -> int:
    """Return the number of one of the analysis's beats."""
    return int(analysis._chosen(as_count(beat, "beat", least=-(2**63))).argmax())


def filtered(analysis: "Analysis", start: int, stop: int) -> Samples:
    """Return these samples of the pressure that was measured: filtered, and with its offset."""
    recording, settings = analysis.recording, analysis.settings
    if settings.cutoff_hz is None:
        raw = recording.pressure[start:stop]
        pressure = np.where(np.isfinite(raw), raw, np.nan)
    else:
        pressure = _core.lowpass_part(
            recording.pressure,
            recording.fs,
            float(settings.cutoff_hz),
            settings.filter_order,
            start,
            stop,
        )
    return pressure + float(settings.offset_mmhg)


def slopes(analysis: "Analysis", start: int, stop: int) -> Samples:
    """Return these samples of the dP/dt that was measured."""
    first = max(start - _REACH, 0)
    wider = filtered(analysis, first, stop + _REACH)
    dpdt = derivative(wider, analysis.recording.fs, method=analysis.settings.derivative)
    return dpdt[start - first : stop - first]


def thompson_spacing(analysis: "Analysis") -> int:
    """Return the spacing of Thompson's triples in whole samples."""
    spacing_ms = float(analysis.settings.thompson_spacing_ms)
    return max(1, round(spacing_ms * analysis.recording.fs / 1000))


def fits_of(analysis: "Analysis", method: str) -> Columns:
    """Return the columns of a method's fits, which are made now if the analysis lacks them."""
    recording, measured = analysis.recording, analysis._measured
    if method in measured.fits:
        return measured.fits[method]
    request = request_for(recording.fs, (method,), measured.settings)
    with progress_bar(f"Fitting {method}") as progress:
        beats, (fits,), _ = _core.measure(
            recording.pressure, analysis._ecg, request, None, progress
        )
    if not np.array_equal(beats["peak_index"], measured.beats["peak_index"]):
        raise LusitropyError(CHANGED)
    return fits


def fitted_curve(
    analysis: "Analysis", beat: int, method: str, fits: Columns
) -> tuple[int, Samples]:
    """Return the start of a fit's window, and the model's pressure over it (NaN if it has none)."""
    beats, fs, settings = analysis._measured.beats, analysis.recording.fs, analysis.settings
    start, count = int(fits["start"][beat]), int(fits["samples"][beat])
    if np.isnan(fits["tau_ms"][beat]):
        return start, np.full(count, np.nan)
    window = window_of(settings, method)
    following = ((window and window.edp) or settings.edp) == "following"
    edp = beats["edp_mmhg"][min(beat + following, len(beats["edp_mmhg"]) - 1)]
    lead = max(start - int(beats["dpdt_min_index"][beat]), 0)
    first = max(start - _REACH, 0)
    pressure = filtered(analysis, first, start + count + _REACH)
    given = (start - first, start - first + count, lead, edp, thompson_spacing(analysis))
    return start, _core.fitted_curve(pressure, fs, method, given, settings.derivative)
