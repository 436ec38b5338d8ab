"""The methods paragraph of a report, written from the settings that were used."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ._catalogue import END_RULE_NAMES, METHODS, REASON_NAMES
from ._core import __version__
from ._settings import window_of
from ._signals import thompson_spacing

if TYPE_CHECKING:
    from ._analysis import Analysis

_SOFTWARE = f"lusitropy {__version__}"
_SOURCES = {
    "Chun et al., 2005": "Chun H, Kim HC, Sohn D. Real-time estimation of the ventricular "
    "relaxation time constant. J Biomed Eng Res 2005;26:87-93.",
    "Gopinath, 2011": "Gopinath S. Estimating tau from left ventricular pressure waveforms during "
    "vena caval occlusions. Master's paper, North Dakota State University, 2011.",
    "Matsubara et al., 1995": "Matsubara H, Takaki M, Yasuhara S, Araki J, Suga H. Logistic time "
    "constant of isovolumic relaxation pressure-time curve in the canine left ventricle. "
    "Circulation 1995;92:2318-2326.",
    "Raff and Glantz, 1981": "Raff GL, Glantz SA. Volume loading slows left ventricular isovolumic "
    "relaxation rate. Evidence of load-dependent relaxation in the intact dog heart. "
    "Circ Res 1981;48:813-824.",
    "Rousseau et al., 1980": "Rousseau MF, Veriter C, Detry JM, Brasseur L, Pouleur H. Impaired "
    "early left ventricular relaxation in coronary artery disease: effects of intracoronary "
    "nifedipine. Circulation 1980;62:764-772.",
    "Shmuylovich and Kovács, 2008": "Shmuylovich L, Kovács SJ. Stiffness and relaxation components "
    "of the exponential and logistic time constants may be used to derive a load-independent "
    "index of isovolumic pressure decay. Am J Physiol Heart Circ Physiol 2008;295:H2551-H2559.",
    "Thompson et al., 1982": "Thompson DS, Waldron CB, Juul SM, Naqvi N, Swanton RH, Coltart DJ, "
    "Jenkins BS, Webb-Peploe MM. Analysis of left ventricular pressure during isovolumic "
    "relaxation in coronary artery disease. Circulation 1982;65:690-697.",
    "Weiss et al., 1976": "Weiss JL, Frederiksen JW, Weisfeldt ML. Hemodynamic determinants of the "
    "time-course of fall in canine left ventricular pressure. J Clin Invest 1976;58:751-760.",
}
_LOG_LINE = "a line through ln P against time, with a zero asymptote"
_ESTIMATES = {
    "weiss": f"{_LOG_LINE} (Weiss et al., 1976)",
    "rousseau": f"{_LOG_LINE} (Rousseau et al., 1980)",
    "rousseau_late": f"{_LOG_LINE} (Rousseau et al., 1980)",
    "thompson": "the mean time constant of the decaying triples of samples {spacing_ms:.3g} ms "
    "apart (Thompson et al., 1982)",
    "glantz": "a line through dP/dt against P, with a free asymptote (Raff and Glantz, 1981)",
    "exponential": "a least-squares exponential with a free asymptote",
    "logistic": "a least-squares logistic curve (Matsubara et al., 1995)",
    "half_time": "the time that the pressure took to fall to half of its value at dP/dt min",
    "log_dpdt": "a line through ln(\N{MINUS SIGN}dP/dt) against time",
    "developed": "a line through ln(P \N{MINUS SIGN} EDP) against time",
    "chun": f"{_LOG_LINE}, from dP/dt min until its error began to climb (Chun et al., 2005)",
    "kinematic": "damping over stiffness of a damped oscillator fitted to dP/dt "
    "(Shmuylovich and Kovács, 2008)",
}
_DERIVATIVES = {
    "five_point": "five-point central",
    "central": "three-point central",
    "forward": "two-point forward",
}
_END_DIASTOLES = {
    "foot": "at the foot of the pressure's upstroke",
    "r_wave": "at the R wave of the ECG",
    "gopinath": "40 ms before the upstroke reached 40% of the pressure at dP/dt max "
    "(Gopinath, 2011)",
}
# A paragraph with more numbers of beats than this cannot be read.
_MOST_LISTED = 20


def methods_text(analysis: "Analysis") -> tuple[str, list[str]]:
    """Return the paragraph, and the references that it cites."""
    paragraph = " ".join([*_signal(analysis), *_estimates(analysis), *_selection(analysis)])
    return paragraph, [source for citation, source in _SOURCES.items() if citation in paragraph]


def _signal(analysis: "Analysis") -> Iterator[str]:
    settings, fs = analysis.settings, analysis.recording.fs
    yield f"Ventricular pressure (P), sampled at {fs:g} Hz, was analysed with {_SOFTWARE}."
    if settings.cutoff_hz is None:
        yield "It was not filtered."
    else:
        yield (
            f"It was low-pass filtered at {settings.cutoff_hz:.4g} Hz with a Butterworth filter of "
            f"order {settings.filter_order}, run forward and backward."
        )
    if settings.offset_mmhg:
        yield f"An offset of {settings.offset_mmhg:.4g} mmHg was added to it."
    yield f"Its derivative, dP/dt, was the {_DERIVATIVES[settings.derivative]} difference."
    yield f"End-diastolic pressure (EDP) was read {_END_DIASTOLES[settings.end_diastole]}."


def _estimates(analysis: "Analysis") -> Iterator[str]:
    if not analysis.methods:
        return
    spacing_ms = thompson_spacing(analysis) * 1000 / analysis.recording.fs
    yield "The time constant of relaxation (tau) was estimated in each beat as follows."
    for name in analysis.methods:
        estimate = _ESTIMATES[name].format(spacing_ms=spacing_ms)
        yield f"{METHODS[name].title}: {estimate}{_window(analysis, name)}."
    yield from _window_ends(analysis)


def _window(analysis: "Analysis", name: str) -> str:
    window = window_of(analysis.settings, name)
    if window is None:
        return ""
    start = "the most negative d²P/dt² before dP/dt min" if name == "kinematic" else "dP/dt min"
    if window.duration_ms is not None:
        end_ms = window.start_ms + window.duration_ms - window.end_margin_ms
        end = f"{end_ms:g} ms after dP/dt min"
    else:
        end = f"the {window.edp or analysis.settings.edp} EDP"
        if level := window.above_edp_mmhg:
            end = f"{abs(level):g} mmHg {'above' if level > 0 else 'below'} {end}"
        if window.end_margin_ms:
            end = f"{window.end_margin_ms:g} ms before P reached {end}"
    return f", from {f'{window.start_ms:g} ms after ' if window.start_ms else ''}{start} to {end}"


def _window_ends(analysis: "Analysis") -> Iterator[str]:
    """Yield what else decided where the windows of the accepted beats ended."""
    accepted = analysis.beats["accepted"].to_numpy()
    rules = np.array(
        [END_RULE_NAMES[f["end_rule"][accepted]] for f in analysis._measured.fits.values()]
    )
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


def _selection(analysis: "Analysis") -> Iterator[str]:
    accepted, automatic = analysis.beats["accepted"].to_numpy(), analysis._automatic
    reasons = zip(REASON_NAMES, np.bincount(automatic), strict=False)
    causes = ", ".join(f"{name}: {count:,}" for name, count in reasons if name and count)
    rejected = f"{np.count_nonzero(automatic):,} ({causes})" if causes else "none"
    yield f"Of {_beats(len(accepted))} found, automatic rules rejected {rejected}."
    if len(restored := np.flatnonzero(accepted & (automatic != 0))):
        yield f"The analyst restored {len(restored):,} of those by hand{_numbers(restored)}."
    if len(excluded := np.flatnonzero(~accepted & (automatic == 0))):
        yield f"The analyst excluded {_beats(len(excluded))} by hand{_numbers(excluded)}."
    yield f"The summary is of the {_beats(accepted.sum())} accepted."


def _beats(count: int) -> str:
    return f"{count:,} beat{'' if count == 1 else 's'}"


def _numbers(beats: Collection[int]) -> str:
    return f" (no. {', '.join(map(str, beats))})" if len(beats) <= _MOST_LISTED else ""
