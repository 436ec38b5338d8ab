"""The sentences of the methods paragraph about the signal and the estimates of tau."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..analysis import Analysis, OneRecording, beats_of, trace_of
from ..base import METHODS, Settings, small_pulse_of, window_of

_GOPINATH = (
    "Gopinath S. Estimating tau from left ventricular pressure waveforms during vena caval "
    "occlusions. Master's paper, North Dakota State University, 2011."
)
_DERIVATIVES = {
    "five_point": "five-point central",
    "central": "three-point central",
    "forward": "two-point forward",
    "backward": "two-point backward",
}
_END_DIASTOLES = {
    "foot": "at the foot of the pressure's upstroke",
    "r_wave": "at the R wave of the ECG",
    "gopinath": "40 ms before the upstroke reached 40% of the pressure at dP/dt max "
    "(Gopinath, 2011)",
}


def describe_signal(
    each: Sequence[Settings], rates: Iterable[float], version: str
) -> Iterator[str]:
    """Yield how the pressure was sampled, filtered and differentiated."""
    settings = each[0]
    yield (
        f"Ventricular pressure (P), sampled at {_format_range(rates, 6)} Hz, was analysed with "
        f"lusitropy {version}."
    )
    if settings.cutoff_hz is None:
        yield f"It was not {'low-pass ' if settings.notch_hz else ''}filtered."
    else:
        yield (
            f"It was low-pass filtered at {_format_range(one.cutoff_hz for one in each)} Hz with a "
            f"Butterworth filter of order {settings.filter_order}, run forward and backward."
        )
    if settings.notch_hz:
        yield f"Hum at {settings.notch_hz:g} Hz was removed by subtracting a sine fitted over 2 s."
    if any(one.offset_mmhg for one in each):
        yield f"An offset of {_format_range(one.offset_mmhg for one in each)} mmHg was added to it."
    yield f"Its derivative, dP/dt, was the {_DERIVATIVES[settings.derivative]} difference."
    yield from _describe_extreme_slopes(settings)
    rules = " or ".join(dict.fromkeys(_END_DIASTOLES[one.end_diastole] for one in each))
    yield f"End-diastolic pressure (EDP) was read {rules}."


def _describe_extreme_slopes(settings: Settings) -> Iterator[str]:
    """Yield which filter dP/dt max and min were read after, since their values depend on it."""
    read = "The values of dP/dt max and dP/dt min were read"
    if settings.dpdt_cutoff_hz is None:
        yield f"{read} without the low-pass filter."
    elif settings.dpdt_cutoff_hz != "same":
        yield f"{read} after a low-pass filter at {settings.dpdt_cutoff_hz:g} Hz instead."
    elif settings.cutoff_hz is not None:
        yield f"{read} after the same filter, which makes a sharp dP/dt min smaller."


def describe_taus(analysis: OneRecording) -> Iterator[str]:
    """Yield how one recording's taus were estimated, in more detail if its samples are at hand."""
    if not (analysis.methods and isinstance(analysis, Analysis)):
        yield from describe_estimates_from_settings(analysis.methods, [analysis.settings])
        return
    spacing_ms = trace_of(analysis).measured.thompson_spacing_samples * 1000 / analysis.recording.fs
    yield from _describe_estimates(analysis.methods, analysis.settings, f"{spacing_ms:.3g}")
    yield from _small_pulses(analysis)
    yield from _window_ends(analysis)


def describe_estimates_from_settings(
    methods: Sequence[str], each: Sequence[Settings]
) -> Iterator[str]:
    """Yield what can be said of the estimates without the samples."""
    settings = each[0]
    if methods:
        spacing_ms = _format_range((one.thompson_spacing_ms for one in each), 3)
        yield from _describe_estimates(methods, settings, f"about {spacing_ms}")
    if any(small_pulse_of(settings, name) for name in methods):
        limit = f"{settings.small_pulse_mmhg:g} mmHg"
        yield (
            f"Where a peak was less than {limit} above the EDP, a level of 5 mmHg was multiplied "
            f"by the square of that height over {limit}."
        )


def volume_cutoffs(each: Iterable[Settings]) -> str:
    """Return the range of the volume's cut-offs, as text."""
    found = [hz for one in each if isinstance(hz := one.volume_cutoff_hz, float)]
    return _format_range(found, 4) if found else ""


def list_sources(methods: Iterable[str], settings: Settings) -> list[str]:
    """Return the references that the paragraph cites."""
    sources = {source[1] for name in methods if (source := METHODS[name].source)}
    return sorted(sources | ({_GOPINATH} if settings.end_diastole == "gopinath" else set()))


def count_beats(count: int) -> str:
    """Return "1 beat" or "1,200 beats"."""
    return f"{count:,} beat{'' if count == 1 else 's'}"


def _format_range(values: Iterable[object], digits: int = 4) -> str:
    """Return the least and the greatest of the numbers among the values, or the one number."""
    numbers = [value for value in values if isinstance(value, int | float)] or [np.nan]
    return " to ".join(dict.fromkeys(f"{end(numbers):.{digits}g}" for end in (min, max)))


def _describe_estimates(
    methods: Iterable[str], settings: Settings, spacing_ms: str
) -> Iterator[str]:
    yield "The time constant of relaxation (tau) was estimated in each beat as follows."
    for name in methods:
        method = METHODS[name]
        estimate = method.description.replace("{spacing_ms}", spacing_ms)
        cited = f" ({method.source[0]})" if method.source else ""
        yield f"{method.title}: {estimate}{cited}{_describe_window(settings, name)}."


def _describe_window(settings: Settings, name: str) -> str:
    window = window_of(settings, name)
    if window is None:
        return ""
    steepest = "the steepest sample" if window.from_steepest else "dP/dt min"
    start = METHODS[name].origin.replace("dP/dt min", steepest)
    if window.duration_ms is not None:
        end_ms = window.start_ms + window.duration_ms - window.end_margin_ms
        end = f"{end_ms:g} ms after {steepest}"
    else:
        end = f"the {window.edp or settings.edp} EDP"
        if level := window.above_edp_mmhg:
            end = f"{abs(level):g} mmHg {'above' if level > 0 else 'below'} {end}"
        if window.end_margin_ms:
            end = f"{window.end_margin_ms:g} ms before P reached {end}"
    return f", from {f'{window.start_ms:g} ms after ' if window.start_ms else ''}{start} to {end}"


def _small_pulses(analysis: Analysis) -> Iterator[str]:
    """Yield how the windows ended in the accepted beats that developed little pressure."""
    settings, found = analysis.settings, trace_of(analysis).measured.beats
    titles = [METHODS[name].title for name in analysis.methods if small_pulse_of(settings, name)]
    if not titles:
        return
    edp = found["edp_mmhg"]
    edp = np.append(edp[1:], np.nan) if settings.edp == "following" else edp
    accepted = beats_of(analysis).query("accepted").index
    limit = settings.small_pulse_mmhg
    if small := np.count_nonzero((found["p_max_mmhg"] - edp)[accepted] < limit):
        yield (
            f"In {count_beats(int(small))} whose peak was less than {limit:g} mmHg above that "
            f"EDP, the margin of 5 mmHg was scaled by (that height / {limit:g} mmHg)² "
            f"({', '.join(titles)})."
        )


def _window_ends(analysis: Analysis) -> Iterator[str]:
    """Yield what else decided where the windows of the accepted beats ended."""
    trace, accepted = trace_of(analysis), beats_of(analysis).query("accepted").index
    rules = np.array([trace.fits(name)["end_rule"].loc[accepted] for name in analysis.methods], str)
    if flat := (rules == "flat").any(axis=0).sum():
        yield (
            f"In {count_beats(flat)} the pressure levelled off above the end of a window, which "
            "then ended where it levelled off."
        )
    if fallback := np.char.startswith(rules, "fallback").any(axis=0).sum():
        yield f"In {count_beats(fallback)} Chun's rule gave no usable end, so a fallback was used."
    windows = (window_of(analysis.settings, name) for name in analysis.methods)
    if any(window and window.duration_ms for window in windows):
        fate = "was fitted even if" if analysis.settings.allow_overrun else "gave no tau if"
        yield f"A window of fixed length {fate} it ran past the end of isovolumic relaxation."
