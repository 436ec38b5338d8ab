"""Warnings about spans with many rejected beats, and about a summary that rests on few beats."""

from collections.abc import Iterator

import numpy as np

from ...base import REASON_NAMES
from .evidence import Evidence, lasting
from .ripple import about_ripple

# A reason is common in a span above this share of its beats, as in a trigeminy.
_MAX_REJECTED_SHARE = 0.3
# Fewer beats than this are no span, even in a short recording.
_MIN_REJECTED_BEATS = 3
# What each reason means, and what to do about it.
_ADVICE = {
    "not_ventricular": "They look like arterial pressure, a flush or a calibration. Check the "
    "channel, and the catheter's position then.",
    "ringing": "The pressure oscillates, as when a line resonates or the catheter whips.",
    "artefact": "Spikes, steps or notches lie on the falls, or the signal is noise.",
    "premature": "They seem ectopic, as in a bigeminy or a run of tachycardia, which also changes "
    "the load and the tau of the beats between. A sudden rise of the rate, or a short spell of "
    "atrial fibrillation or of fast pacing, can look the same.",
    "interrupted": "The next beat comes before relaxation ends, as in a run of tachycardia, so the "
    "slowest falls are lost.",
    "distorted": "Their falls have a shoulder or start from a spike, as when the wall entraps the "
    "catheter. The beats between may be touched too. Move the catheter.",
    "clipped": "The pressure passes the recorder's range. Record with a wider one.",
    "no_r_wave": "Check the ECG's channel, or use Settings(end_diastole='foot').",
    "gap": "Samples are missing there. Check the recorder or its export.",
}
_CODES = {name: code for code, name in enumerate(REASON_NAMES.tolist())}


def about_rejections(evidence: Evidence) -> Iterator[str]:
    """Yield a warning for each reason that lasts, and for a summary that rests on few beats."""
    reasons = evidence.beats["reason"]
    counts = np.bincount(reasons, minlength=len(_CODES))
    # The ends of a recording cut beats off, which is no fault.
    whole = len(reasons) - counts[_CODES["incomplete"]]
    if 2 * counts[0] < max(whole, 1):
        causes = ", ".join(
            f"{counts[code]:,} {name}" for name, code in _CODES.items() if name and counts[code]
        )
        yield (
            f"{f'Only {counts[0]:,}' if counts[0] else 'None'} of the {len(reasons):,} beats "
            f"could be accepted ({causes}). "
            + (
                "The summary rests on that minority, which may not be typical. "
                if counts[0]
                else ""
            )
            + "Plot the result to see when they are rejected."
        )
    # One ripple makes some beats ring, and gives others a notch.
    groups = [[name] for name in _ADVICE if name not in ("ringing", "artefact")]
    for names in [["ringing", "artefact"], *groups]:
        names = [name for name in names if name in _CODES and counts[_CODES[name]]]
        if sum(counts[_CODES[name]] for name in names) >= _MIN_REJECTED_BEATS:
            yield from _about_reason(evidence, names)


def _about_reason(evidence: Evidence, names: list[str]) -> Iterator[str]:
    reasons = evidence.beats["reason"]
    faulty = np.logical_or.reduce([reasons == _CODES[name] for name in names])
    spans = lasting(np.arange(len(reasons)), faulty, _MAX_REJECTED_SHARE)
    if not spans:
        return
    beats = np.concatenate(spans)
    counts = np.bincount(reasons[beats], minlength=len(_CODES))
    names = sorted((n for n in names if counts[_CODES[n]]), key=lambda n: -counts[_CODES[n]])
    advice = _ADVICE[names[0]]
    if names[0] in ("ringing", "artefact"):
        advice = (
            about_ripple(evidence, max(spans, key=len)) or f"{advice} Look at them with plot_beat."
        )
    if names[0] == "premature" and evidence.settings.end_diastole != "r_wave":
        advice += " If you recorded an ECG, name it with ecg=, which helps to tell them apart."
    keep = f" Settings(accept={names}) keeps them, but their tau may then be far off."
    yield (
        f"{evidence.when(spans)}, {len(beats):,} beats are rejected as {' or '.join(names)}, and "
        f"left out of the summary. {advice}{'' if names[0] in ('gap', 'no_r_wave') else keep}"
    )
