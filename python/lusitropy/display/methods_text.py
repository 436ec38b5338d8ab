"""The methods paragraph of a report, written from the settings that were used."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from ..analysis import (
    OneRecording,
    RecordingResult,
    beats_of,
    only_recording,
    provenance_of,
    recordings_of,
)
from ..base import REASONS, Settings
from ..study import Study
from .methods_signal import (
    count_beats,
    describe_estimates_from_settings,
    describe_signal,
    describe_taus,
    list_sources,
    volume_cutoffs,
)
from .pressure_volume import loops_text

# A paragraph with more numbers of beats than this cannot be read.
_MAX_LISTED = 20


def methods_text(analysis: OneRecording) -> tuple[str, list[str]]:
    """Return the paragraph, and the references that it cites."""
    settings, recording = analysis.settings, only_recording(analysis)
    fs, provenance = recording.log.automatic.fs, provenance_of(analysis)
    sentences = [*describe_signal([settings], [fs], provenance.version)]
    sentences += describe_taus(analysis)
    if span := provenance.between_s:
        sentences.append(
            f"Only the beats that began from {span[0]:g} to {span[1]:g} s were analysed."
        )
    sentences += _verdicts([recording], settings, "")
    sentences += [*_conditions(analysis), *loops_text(analysis, volume_cutoffs([settings]))]
    return " ".join(sentences), list_sources(analysis.methods, settings)


def study_methods_text(study: Study) -> tuple[str, list[str]]:
    """Return the same for a study, with the range of what was found for each recording."""
    if not study.settings:
        return "No recording could be analysed.", []
    each = list(study.settings.values())
    settings = each[0]
    sentences = [
        *describe_signal(each, study.recordings["fs_hz"], study.version),
        *describe_estimates_from_settings(study.methods, each),
        *_verdicts(recordings_of(study), settings, f" in {len(each):,} recordings"),
        "Each recording counts as the median of its accepted beats"
        f"{' in each condition' if len(study.conditions) else ''}.",
        *loops_text(study, volume_cutoffs(each)),
    ]
    return " ".join(sentences), list_sources(study.methods, settings)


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
    yield f"Of {count_beats(len(faults))} found{where}, automatic rules rejected {rejected}."
    yield from _switched_off(settings)
    restored, excluded = numbers[is_accepted & has_fault], numbers[~is_accepted & ~has_fault]
    if where:  # In a study, a beat's number does not say which beat it is.
        yield f"The analyst excluded {len(excluded):,} and restored {len(restored):,} by hand."
    else:
        if len(restored):
            yield f"The analyst restored {len(restored):,} of those by hand{_numbers(restored)}."
        if len(excluded):
            yield f"The analyst excluded {count_beats(len(excluded))} by hand{_numbers(excluded)}."
    yield f"The summary is of the {count_beats(is_accepted.sum())} accepted."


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


def _numbers(beats: Collection[int]) -> str:
    return f" (no. {', '.join(map(str, beats))})" if len(beats) <= _MAX_LISTED else ""
