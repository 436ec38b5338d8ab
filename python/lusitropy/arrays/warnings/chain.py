"""Warnings about the recording chain: the sample rate, filters, a damped line and mains hum."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..._core import probes
from ...base import REASONS, STATUSES, Samples
from .evidence import Evidence, Numbers, lasting, quantile, sampled
from .held import about_held_samples
from .ripple import removes_ripple

# A human in heart block is no slower.
_MIN_RATE_BPM = 30
# A stimulated mouse is no faster.
_MAX_RATE_BPM = 900
# Below this many times the heart rate, the cut-off lengthens tau by several percent.
_MIN_HARMONICS = 13
# With fewer samples from dP/dt min until the fall flattens, the filter and derivative blur it.
_MIN_FALL_SAMPLES = 10
# A method may fail on this share of the accepted beats for want of samples.
_MAX_STARVED_SHARE = 0.2
# A beat's sharpness is the size of its harmonics 17 to 19 relative to its first harmonic. Clean
# simulated beats have 2.5e-4, and the public animals have more. Simulated low-pass filters and
# damped lines that lengthened tau by 15% left less than this limit.
_MIN_SHARPNESS = 1e-4
# That limit is for quick beats: at their steepest slope, the pressure would cross the whole pulse
# within this share of the period.
_QUICK_EDGE_PERIODS = 0.12
# A sound beat with slower edges is less sharp, so the limit falls with this power of the edge's
# duration. Public human beats with edges of 0.17 periods have a sharpness of 0.4e-4. A damped line
# that slows an edge to the same duration leaves 0.1e-4.
_EDGE_EXPONENT = 5
# The limit never falls below this sharpness, however slow the edges are.
_MIN_SLOW_SHARPNESS = 0.2e-4
# Hum that passes the filter, as a share of the pulse. At 0.008 a rat's tau scatters by 20%.
_MAX_HUM_SHARE = 0.002
# A probe is a test of a few beats, and can err. So a fault must show in most of this many
# consecutive probes.
_RUN_PROBES = 3
# With more than `_MANY_PROBES` probes, a few consecutive ones err by chance, so a longer run is
# required.
_MANY_PROBES, _LONG_RUN_PROBES = 200, 5
# Probes that are fewer beats apart than this share most of their beats, and so err together.
_MIN_PROBE_DISTANCE_BEATS = 3
# The frequencies of the core's probes, in the order of its columns.
_MAINS_HZ = (50, 60)
_NOT_VENTRICULAR = list(REASONS).index("not_ventricular")
_TOO_FEW = list(STATUSES).index("too_few_samples")


def about_chain(evidence: Evidence) -> Iterator[str]:
    """Yield the warnings about how the pressure was recorded and filtered."""
    beats, recording = evidence.beats, evidence.recording
    chosen = evidence.accepted if len(evidence.accepted) else np.arange(len(beats["reason"]))
    rate = evidence.typical("heart_rate_bpm", chosen)
    if rate < _MIN_RATE_BPM or rate > _MAX_RATE_BPM:
        yield (
            f"The beats come at {rate:.0f} a minute, which is unlike a heart. Check that "
            f"fs={recording.fs:g} is the sample rate in Hz, and that the channel is not an "
            "airway's or a pump's."
        )
    falls = beats["dpdt_min_index"], beats["flat_index"]
    first, *hums, sharpness = probes(recording.pressure, recording.fs, *falls, evidence.threads).T
    probed = first.astype(np.intp)
    for hz, hum_mmhg in zip(_MAINS_HZ, hums, strict=True):
        yield from _about_hum(evidence, probed, hz, hum_mmhg)
    yield from _about_damping(evidence, probed, sharpness)
    yield from about_held_samples(evidence)
    if len(evidence.accepted):
        yield from _about_sample_rate(evidence)
        yield from _about_cutoff(evidence)


def _probed_spans(
    evidence: Evidence, probed: Numbers, known: NDArray[np.bool_], faulty: NDArray[np.bool_]
) -> list[Numbers]:
    """Return the first and the last beat of each span in which the probes show a fault.

    A span reaches halfway to the sound probe on each side of it.
    """
    hits = probed[faulty & known]
    if not len(hits) or hits[-1] - hits[0] < _MIN_PROBE_DISTANCE_BEATS:
        return []
    probed = probed[known]
    edges = np.r_[0, (probed[1:] + probed[:-1] + 1) // 2, len(evidence.beats["reason"])]
    run = _LONG_RUN_PROBES if len(probed) > _MANY_PROBES else _RUN_PROBES
    spans = lasting(np.arange(len(probed)), faulty[known], run=run)
    return [np.array([edges[span[0]], edges[span[-1] + 1] - 1]) for span in spans]


def _about_hum(evidence: Evidence, probed: Numbers, hz: int, hum_mmhg: Samples) -> Iterator[str]:
    settings = evidence.settings
    if round(settings.notch_hz or 0) == hz or not hum_mmhg.any():
        return
    warped = np.tan(np.pi * np.array([hz, settings.cutoff_hz or 0]) / evidence.recording.fs)
    loss = 1 + (warped[0] / warped[1]) ** (2 * settings.filter_order) if settings.cutoff_hz else 1
    faulty = hum_mmhg / loss > _MAX_HUM_SHARE * evidence.beats["p_pulse_mmhg"][probed]
    if spans := _probed_spans(evidence, probed, np.isfinite(hum_mmhg), faulty):
        yield (
            f"{evidence.when(spans)}, there is mains hum of about {quantile(hum_mmhg[faulty]):.2g} "
            f"mmHg at {hz} Hz. It scatters tau and dP/dt from beat to beat, and can bias them. "
            f"Settings(notch_hz={hz}) removes it. That filter also removes any part of the true "
            f"pressure between {hz - 0.5:g} and {hz + 0.5:g} Hz."
        )


def _least_sharpness(evidence: Evidence, beats: Numbers) -> Samples:
    """Return the lowest sharpness to expect of each beat if nothing damps the pressure."""
    names = ("main_dpdt_max_mmhg_s", "main_dpdt_min_mmhg_s", "p_pulse_mmhg", "heart_rate_bpm")
    rise, fall, pulse, rate_bpm = (evidence.beats[name][beats] for name in names)
    edge_periods = pulse / np.fmax(rise, -fall) * rate_bpm / 60
    least = _MIN_SHARPNESS * (_QUICK_EDGE_PERIODS / edge_periods) ** _EDGE_EXPONENT
    return np.fmin(np.fmax(least, _MIN_SLOW_SHARPNESS), _MIN_SHARPNESS)


def _about_damping(evidence: Evidence, probed: Numbers, sharpness: Samples) -> Iterator[str]:
    # An artery's pressure is smooth by nature.
    known = np.isfinite(sharpness) & (evidence.beats["reason"][probed + 1] != _NOT_VENTRICULAR)
    faulty = sharpness < _least_sharpness(evidence, probed + 1)
    if spans := _probed_spans(evidence, probed, known, faulty):
        rate_hz = evidence.typical("heart_rate_bpm", probed[faulty & known]) / 60
        yield (
            f"{evidence.when(spans)}, the beats are unusually smooth, with next to nothing at "
            f"{18 * rate_hz:.0f} Hz, as from a damped or slow line, or a recorder's low-pass that "
            "is too low for this heart. That lengthens tau, by a few percent to several times, "
            "and no setting undoes it. Flush the line, and set the recorder's filter to "
            f"{20 * rate_hz:.0f} Hz or more."
        )


def _about_sample_rate(evidence: Evidence) -> Iterator[str]:
    good, fs, chosen = evidence.accepted, evidence.recording.fs, sampled(evidence.accepted)
    starved = ", ".join(
        name
        for name, fits in evidence.wanted_fits.items()
        if np.count_nonzero(fits["status"][chosen] == _TOO_FEW) > _MAX_STARVED_SHARE * len(chosen)
    )
    lengths = evidence.beats["flat_index"] - evidence.beats["dpdt_min_index"]
    if spans := lasting(good, (lengths < _MIN_FALL_SAMPLES)[good]):
        samples = quantile(lengths[sampled(np.concatenate(spans))])
        wanted = 250 * int(np.ceil(2 * _MIN_FALL_SAMPLES / max(samples, 1) * fs / 250))
        yield (
            f"{evidence.when(spans)}, the sample rate of {fs:g} Hz is too low for this heart: a "
            f"fall holds about {samples:g} samples, so tau is biased"
            f"{f' or, for {starved}, often missing' if starved else ''}. "
            f"Record at {wanted} Hz or more."
        )
    elif starved:
        yield (
            f"Many windows hold too few samples for the tau by {starved}. No other measure is "
            "affected, so if you do not report that tau, leave it out of methods. Otherwise record "
            "at a higher sample rate, or see Settings.windows and Settings.thompson_spacing_ms."
        )


def _about_cutoff(evidence: Evidence) -> Iterator[str]:
    good, fs = evidence.accepted, evidence.recording.fs
    cutoff_hz = float(evidence.settings.cutoff_hz or np.inf)
    # Where the sample rate is what holds the cut-off down, that has its own warning.
    if cutoff_hz >= fs / 3:
        return
    too_fast = evidence.beats["heart_rate_bpm"] > 60 * cutoff_hz / _MIN_HARMONICS
    spans = lasting(good, too_fast[good])
    # A cut-off that takes a ripple out is the one that the warning about the ripple advises.
    if spans and not removes_ripple(evidence, max(spans, key=len)):
        fast = evidence.typical("heart_rate_bpm", np.concatenate(spans), 0.9)
        yield (
            f"{evidence.when(spans)}, the cut-off of {cutoff_hz:g} Hz is too low for beats at "
            f"{fast:.0f} bpm: it lengthens their tau and flattens dP/dt. "
            f"Use Settings(cutoff_hz={min(fast / 3, 0.4 * fs):.0f})."
        )
