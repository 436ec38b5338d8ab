"""The methods paragraph of a report, written from the settings that were used."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from ..analysis import (
    Analysis,
    OneRecording,
    RecordingResult,
    beats_of,
    only_recording,
    provenance_of,
    recordings_of,
    trace_of,
)
from ..base import METHODS, REASONS, Settings, small_pulse_of, window_of
from ..study import Study
from .pressure_volume import loops_text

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
# A paragraph with more numbers of beats than this cannot be read.
_MAX_LISTED = 20


def methods_text(analysis: OneRecording) -> tuple[str, list[str]]:
    """Return the paragraph, and the references that it cites."""
    settings, recording = analysis.settings, only_recording(analysis)
    fs, provenance = recording.log.automatic.fs, provenance_of(analysis)
    sentences = [*_signal([settings], [fs], provenance.version)]
    if analysis.methods and isinstance(analysis, Analysis):
        spacing_ms = trace_of(analysis).measured.thompson_spacing_samples * 1000 / fs
        sentences += _estimates(analysis.methods, settings, f"{spacing_ms:.3g}")
        sentences += [*_small_pulses(analysis), *_window_ends(analysis)]
    else:
        sentences += _estimates_from_settings(analysis.methods, [settings])
    if span := provenance.between_s:
        sentences.append(
            f"Only the beats that began from {span[0]:g} to {span[1]:g} s were analysed."
        )
    sentences += _verdicts([recording], settings, "")
    sentences += [*_conditions(analysis), *loops_text(analysis, _volume_cutoffs([settings]))]
    return " ".join(sentences), _sources(analysis.methods, settings)


def study_methods_text(study: Study) -> tuple[str, list[str]]:
    """Return the same for a study, with the range of what was found for each recording."""
    if not study.settings:
        return "No recording could be analysed.", []
    each = list(study.settings.values())
    settings = each[0]
    sentences = [
        *_signal(each, study.recordings["fs_hz"], study.version),
        *_estimates_from_settings(study.methods, each),
        *_verdicts(recordings_of(study), settings, f" in {len(each):,} recordings"),
        "Each recording counts as the median of its accepted beats"
        f"{' in each condition' if len(study.conditions) else ''}.",
        *loops_text(study, _volume_cutoffs(each)),
    ]
    return " ".join(sentences), _sources(study.methods, settings)


def _volume_cutoffs(each: Iterable[Settings]) -> str:
    found = [hz for one in each if isinstance(hz := one.volume_cutoff_hz, float)]
    return _range(found, 4) if found else ""


def _sources(methods: Iterable[str], settings: Settings) -> list[str]:
    sources = {source[1] for name in methods if (source := METHODS[name].source)}
    return sorted(sources | ({_GOPINATH} if settings.end_diastole == "gopinath" else set()))


def _range(values: Iterable[object], digits: int = 4) -> str:
    """Return the least and the greatest of the numbers among the values, or the one number."""
    numbers = [value for value in values if isinstance(value, int | float)] or [np.nan]
    return " to ".join(dict.fromkeys(f"{end(numbers):.{digits}g}" for end in (min, max)))


def _signal(each: Sequence[Settings], rates: Iterable[float], version: str) -> Iterator[str]:
    settings = each[0]
    yield (
        f"Ventricular pressure (P), sampled at {_range(rates, 6)} Hz, was analysed with "
        f"lusitropy {version}."
    )
    if settings.cutoff_hz is None:
        yield f"It was not {'low-pass ' if settings.notch_hz else ''}filtered."
    else:
        yield (
            f"It was low-pass filtered at {_range(one.cutoff_hz for one in each)} Hz with a "
            f"Butterworth filter of order {settings.filter_order}, run forward and backward."
        )
    if settings.notch_hz:
        yield f"Hum at {settings.notch_hz:g} Hz was removed by subtracting a sine fitted over 2 s."
    if any(one.offset_mmhg for one in each):
        yield f"An offset of {_range(one.offset_mmhg for one in each)} mmHg was added to it."
    yield f"Its derivative, dP/dt, was the {_DERIVATIVES[settings.derivative]} difference."
    rules = " or ".join(dict.fromkeys(_END_DIASTOLES[one.end_diastole] for one in each))
    yield f"End-diastolic pressure (EDP) was read {rules}."


def _estimates(methods: Iterable[str], settings: Settings, spacing_ms: str) -> Iterator[str]:
    yield "The time constant of relaxation (tau) was estimated in each beat as follows."
    for name in methods:
        method = METHODS[name]
        estimate = method.description.replace("{spacing_ms}", spacing_ms)
        cited = f" ({method.source[0]})" if method.source else ""
        yield f"{method.title}: {estimate}{cited}{_window(settings, name)}."


def _estimates_from_settings(methods: Sequence[str], each: Sequence[Settings]) -> Iterator[str]:
    """Yield what can be said of the estimates without the samples."""
    settings = each[0]
    if methods:
        spacing_ms = _range((one.thompson_spacing_ms for one in each), 3)
        yield from _estimates(methods, settings, f"about {spacing_ms}")
    if any(small_pulse_of(settings, name) for name in methods):
        limit = f"{settings.small_pulse_mmhg:g} mmHg"
        yield (
            f"Where a peak was less than {limit} above the EDP, a level of 5 mmHg was multiplied "
            f"by the square of that height over {limit}."
        )


def _window(settings: Settings, name: str) -> str:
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
            f"In {_beats(int(small))} whose peak was less than {limit:g} mmHg above that EDP, the "
            f"5 mmHg was multiplied by the square of that height over {limit:g} mmHg "
            f"({', '.join(titles)})."
        )


def _window_ends(analysis: Analysis) -> Iterator[str]:
    """Yield what else decided where the windows of the accepted beats ended."""
    trace, accepted = trace_of(analysis), beats_of(analysis).query("accepted").index
    rules = np.array([trace.fits(name)["end_rule"].loc[accepted] for name in analysis.methods], str)
    if flat := (rules == "flat").any(axis=0).sum():
        yield (
            f"In {_beats(flat)} the pressure levelled off above the end of a window, which then "
            "ended where it levelled off."
        )
    if fallback := np.char.startswith(rules, "fallback").any(axis=0).sum():
        yield f"In {_beats(fallback)} Chun's rule gave no usable end, so a fallback was used."
    windows = (window_of(analysis.settings, name) for name in analysis.methods)
    if any(window and window.duration_ms for window in windows):
        fate = "was fitted even if" if analysis.settings.allow_overrun else "gave no tau if"
        yield f"A window of fixed length {fate} it ran past the end of isovolumic relaxation."


def _verdicts(
    recordings: Sequence[RecordingResult], settings: Settings, where: str
) -> Iterator[str]:
    """Yield the counts of beats that were found, rejected, restored, excluded and accepted."""
    logs = [recording.log for recording in recordings]
    numbers = np.concatenate([log.automatic.beat for log in logs])
    faults = np.concatenate([log.automatic.reason for log in logs])
    is_accepted = np.concatenate([log.verdicts.reason == "" for log in logs])
    has_fault = faults != ""
    counts = Counter(faults[has_fault])
    causes = ", ".join(f"{name}: {counts[name]:,}" for name in REASONS if name in counts)
    rejected = f"{has_fault.sum():,} ({causes})" if has_fault.any() else "none"
    yield f"Of {_beats(len(faults))} found{where}, automatic rules rejected {rejected}."
    yield from _switched_off(settings)
    restored, excluded = numbers[is_accepted & has_fault], numbers[~is_accepted & ~has_fault]
    if where:  # In a study, a beat's number does not say which beat it is.
        yield f"The analyst excluded {len(excluded):,} and restored {len(restored):,} by hand."
    else:
        if len(restored):
            yield f"The analyst restored {len(restored):,} of those by hand{_numbers(restored)}."
        if len(excluded):
            yield f"The analyst excluded {_beats(len(excluded))} by hand{_numbers(excluded)}."
    yield f"The summary is of the {_beats(is_accepted.sum())} accepted."


def _conditions(analysis: OneRecording) -> Iterator[str]:
    beats = beats_of(analysis)
    if len(spans := analysis.conditions):
        listed = "; ".join(
            f"{n}, {start:.1f} to {stop:.1f} s" for n, start, stop in spans.to_numpy()
        )
        yield (
            f"{beats['condition'][beats['accepted']].count():,} of them began within a condition"
            f"{f' ({listed})' if len(spans) <= _MAX_LISTED else ''}, and each has its median."
        )


def _switched_off(settings: Settings) -> Iterator[str]:
    if accept := ", ".join(settings.accept):
        yield f"The rules for these faults were switched off, so such beats were kept: {accept}."


def _beats(count: int) -> str:
    return f"{count:,} beat{'' if count == 1 else 's'}"


def _numbers(beats: Collection[int]) -> str:
    return f" (no. {', '.join(map(str, beats))})" if len(beats) <= _MAX_LISTED else ""
