"""Names a ripple on rejected beats, and tries whether a lower cut-off would save them."""

import numpy as np

from ..._core import fit_tau, lowpass
from ...base import Samples
from .evidence import Evidence, Numbers, quantile

# The ripple is looked for in this many beats, and a cut-off is tried on as many.
_MAX_TRIED_BEATS = 24
# Below this many times the heart rate, dP/dt has peaks of its own.
_MIN_RIPPLE_HARMONIC = 6
# A ripple is this many times as strong, in dP/dt, as the dip between it and the beat's own content.
_MIN_PROMINENCE_RATIO = 1.5
# Cut-offs to try, as shares of the ripple's frequency. The default filter leaves 2% and 5% of it.
# At 0.8 the beats were accepted too, but what was left of a 40 Hz ripple took 18% off their tau.
_CUTOFF_SHARES = (0.6, 0.7)
# A cut-off below this many times the heart rate reshapes the whole beat, and is not tried.
_MIN_CUTOFF_HARMONICS = 9
# The retry must accept this share of the beats.
_MIN_SAVED_SHARE = 0.75
# A cut-off that lengthens tau by more than this share is no remedy.
_MAX_COST_SHARE = 0.15
# A ripple up to this many times the cut-off still reaches the falls.
_MAX_HARMFUL_RATIO = 1.5
# The user is taken to have chosen the cut-off against a ripple if the ripple's frequency lies
# between these multiples of the cut-off. The range covers `_CUTOFF_SHARES`, with room for an error
# in the frequency.
_REMOVED_RATIOS = (1.25, 2.2)
# The spectrum has this many points for each sample, to place its peak.
_PADDING = 4


def about_ripple(evidence: Evidence, beats: Numbers) -> str:
    """Return the frequency of a ripple on these beats and what to do, or nothing if none shows."""
    beats = _middle_of(beats)
    hz = _frequency(evidence, beats, _MAX_HARMFUL_RATIO)
    if not hz:
        return ""
    seen = (
        f"They carry a ripple at about {hz:.0f} Hz, as from a ringing line or a whipping catheter."
    )
    found, fs = evidence.beats, evidence.recording.fs
    first, last = max(beats[0] - 1, 0), min(beats[-1] + 1, len(found["reason"]) - 1)
    pressure = evidence.recording.pressure[found["ed_index"][first] : found["flat_index"][last]]
    lowest_hz = _lowest_cutoff_hz(evidence)
    for cutoff_hz in (round(share * hz) for share in _CUTOFF_SHARES):
        if not lowest_hz <= cutoff_hz < float(evidence.settings.cutoff_hz or fs / 2):
            continue
        reasons, taus = evidence.retry(pressure, cutoff_hz)
        taus = taus[(reasons == 0) & np.isfinite(taus)]
        if len(taus) < _MIN_SAVED_SHARE * max(len(reasons) - 2, 1):
            continue
        cost = _cost(quantile(taus), fs, cutoff_hz, evidence.settings.filter_order)
        if cost <= _MAX_COST_SHARE:
            return (
                f"{seen} With Settings(cutoff_hz={cutoff_hz}), {len(taus)} of {len(reasons)} beats "
                f"tried are accepted. That filter flattens dP/dt and changes tau by "
                f"{max(cost, 0.01):.0%} or more, so use it for every recording that you compare."
            )
    return (
        f"{seen} No cut-off that was tried removes it and spares the fall. Flush or shorten the "
        "line, or move the catheter."
    )


def removes_ripple(evidence: Evidence, beats: Numbers) -> bool:
    """Return whether the cut-off is one that `about_ripple` could advise for these beats."""
    cutoff_hz, (least, most) = float(evidence.settings.cutoff_hz or np.inf), _REMOVED_RATIOS
    if cutoff_hz < _lowest_cutoff_hz(evidence):
        return False
    # A peak shows only if the spectrum is seen well beyond it.
    return least <= _frequency(evidence, _middle_of(beats), 2 * most) / cutoff_hz <= most


def _middle_of(beats: Numbers) -> Numbers:
    return beats[max(0, (len(beats) - _MAX_TRIED_BEATS) // 2) :][:_MAX_TRIED_BEATS]


def _lowest_cutoff_hz(evidence: Evidence) -> float:
    return _MIN_CUTOFF_HARMONICS * float(evidence.settings.typical_rate_bpm) / 60


def _frequency(evidence: Evidence, beats: Numbers, most_cutoffs: float) -> float:
    """Return the frequency of the peak in the spectrum of dP/dt around these falls, or zero.

    It is looked for up to `most_cutoffs` times the cut-off.
    """
    pressure, fs = evidence.recording.pressure, evidence.recording.fs
    period = 60 * fs / float(evidence.settings.typical_rate_bpm)
    length = int(period / 2)
    starts = evidence.beats["dpdt_min_index"][beats] - length // 2
    starts = starts[(starts >= 0) & (starts + length < len(pressure))]
    if not len(starts) or length < 2 * _MIN_RIPPLE_HARMONIC:
        return 0
    slopes = np.nan_to_num(np.diff(pressure[starts[:, None] + np.arange(length + 1)]))
    spectrum = np.median(np.abs(np.fft.rfft(slopes * np.hanning(length), _PADDING * length)), 0)
    hz = np.fft.rfftfreq(_PADDING * length, 1 / fs)
    band = (hz >= _MIN_RIPPLE_HARMONIC * fs / period) & (
        hz <= most_cutoffs * float(evidence.settings.cutoff_hz or fs)
    )
    if not band.any():
        return 0
    spectrum, hz = spectrum[band], hz[band]
    dips = np.minimum.accumulate(spectrum)
    peak = (spectrum - dips).argmax()
    # White noise rises through the band too, but does not fall again.
    beside = max(dips[peak], spectrum[peak:].min())
    return float(hz[peak]) if spectrum[peak] > _MIN_PROMINENCE_RATIO * beside else 0


def _cost(tau_ms: float, fs: float, cutoff_hz: float, order: int) -> float:
    """Return the share by which the filter changes the tau of a logistic fall."""
    tau = tau_ms * fs / 1000
    middle = int(8 * tau + 4 * fs / cutoff_hz)
    fall: Samples = 1 - np.tanh((np.arange(2 * middle)[None] - middle) / (2 * tau))
    smooth = np.empty_like(fall)
    lowpass(fall, fs, cutoff_hz, order, smooth)
    # After three time constants, an ordinary left ventricle is near EDP + 5.
    window = np.array([[middle, middle + int(3 * tau)]], np.uintp)
    fitted = fit_tau(smooth[0], fs, "logistic", window, np.zeros(1), 1)["tau_ms"][0]
    return float(abs(fitted / tau_ms - 1))
