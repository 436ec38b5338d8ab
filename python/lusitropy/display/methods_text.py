"""The methods paragraph of a report, written from the settings that were used."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from ..analysis import (
    OneRecording,
    PressureVolume,
    RecordingResult,
    Result,
    beats_of,
    current_beats,
    groups_by_span,
    only_recording,
    other_units_of,
    provenance_of,
    recordings_of,
    trimming_of,
)
from ..arrays import asymptote_of
from ..base import FIGURES, METHODS, REASONS, Settings
from ..study import Study, StudyTable, design_of, usual_table
from .methods_signal import (
    count_beats,
    describe_estimates_from_settings,
    describe_signal,
    describe_taus,
    list_sources,
    volume_cutoffs,
)
from .pressure_volume import found_relations, loops_text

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
    accepted = (recording.log.verdicts.reason == "").sum()
    sentences.append(f"The summary is of the {count_beats(accepted)} accepted.")
    sentences += _other_channels(analysis)
    sentences += _conditions(analysis)
    if found := found_relations(analysis)[0]:
        sentences += loops_text(analysis, volume_cutoffs([settings]), found.relations)
    return " ".join(sentences), list_sources(analysis.methods, settings)


def study_methods_text(
    study: Study, table: StudyTable | None = None, found: PressureVolume | None = None
) -> tuple[str, list[str]]:
    """Return the methods paragraph of a study's report, and the references that it cites.

    The counts of beats are those behind `table`, which by default is `usual_table`. Give the
    study's relations as `found` if they are at hand, to save fitting them again.
    """
    if not study.settings:
        return "No recording could be analysed.", []
    found = found or found_relations(study)[0]
    relations = None if found is None else found.relations
    return _study_text(study, table or usual_table(study), study.methods, relations)


def table_methods_text(
    study: Study, table: StudyTable, relations: pd.DataFrame | None
) -> tuple[str, list[str]]:
    """Return the same for a table alone, with only the methods and relations that it shows."""
    if not study.settings:
        return study_methods_text(study)
    measures = set(design_of(table).measures)
    shown = [name for name in study.methods if measures & _columns_of_method(name)]
    return _study_text(study, table, shown, relations)


def _columns_of_method(name: str) -> set[str]:
    details = (f"{name}_{detail.name}" for detail in METHODS[name].details)
    return {METHODS[name].tau.name, asymptote_of(name), *details}


def _study_text(
    study: Study, table: StudyTable, methods: Sequence[str], relations: pd.DataFrame | None
) -> tuple[str, list[str]]:
    """Return a paragraph in which a setting that was found for each recording is a range."""
    each = list(study.settings.values())
    settings, where = each[0], f" in {len(each):,} recording{'' if len(each) == 1 else 's'}"
    sentences = [
        *describe_signal(each, study.recordings["fs_hz"], study.version),
        *describe_estimates_from_settings(methods, each),
        *_verdicts(recordings_of(study), settings, where),
        *_other_channels(study),
        *loops_text(study, volume_cutoffs(each), relations),
        *_table_text(study, table),
    ]
    return " ".join(sentences), list_sources(methods, settings)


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


def _other_channels(result: Result) -> Iterator[str]:
    if names := ", ".join(other_units_of(result)):
        yield (
            f"Other channels ({names}) were not filtered, and gave their maximum, minimum and mean "
            "from each end-diastole to the next."
        )


def _table_text(study: Study, table: StudyTable) -> Iterator[str]:
    """Yield what the table rests on, and how its values were made."""
    design, beats = design_of(table), count_beats(table.animals["n_beats"].sum())
    if groups_by_span(study, design.by):
        yield from _trimming(*trimming_of(study))
        accepted = current_beats(study).loc[lambda rows: rows["accepted"].isin([True])]
        yield (
            f"Of the {count_beats(len(accepted))} accepted, the table is of the {beats} that "
            f"began within these windows{_windows(study.conditions, accepted)}."
        )
    else:
        yield f"The table is of the {beats} accepted."
    within = " in each group" if design.by else ""
    counted = f"Each recording counted as the median of its accepted beats{within}"
    if any(name in FIGURES and name not in study.beats for name in design.measures):
        counted += ", or for a relation as the median of the occlusions that determined it"
    if design.per == "recording":
        yield f"{counted}. Values are mean ± SEM between recordings, and n counts the recordings."
    else:
        yield (
            f"{counted}, and each animal as the mean of its recordings. Values are mean ± SEM "
            "between animals, and n counts the animals that had that measure."
        )
    if design.baseline is not None:
        yield f"Changes from {design.baseline[1]} were paired."
    yield from design.remarks


def _trimming(skip_s: float, last_s: float | None) -> Iterator[str]:
    if last_s is not None:
        never = f", but never its first {skip_s:g} s" if skip_s else ""
        yield f"The last {last_s:g} s of each condition were used{never}."
    elif skip_s:
        yield f"The first {skip_s:g} s of each condition were left out."


def _windows(spans: pd.DataFrame, accepted: pd.DataFrame) -> str:
    """Return the count and the length of each condition's windows, and its accepted beats."""
    counts = accepted["condition"].value_counts(sort=False)
    if len(counts) > _MAX_LISTED:
        return f", of {len(counts):,} conditions"
    parts = []
    for name, count in counts.items():
        own = spans[spans["condition"] == name]
        lengths_s = own["stop_s"] - own["start_s"]
        ends = dict.fromkeys(f"{lengths_s.agg(end):.1f}" for end in ("min", "max"))
        windows = f" in {len(own)} window{'' if len(own) == 1 else 's'} of {' to '.join(ends)} s"
        # A condition that was renamed in the beats has no span of its name.
        parts.append(f"{name}, {count_beats(count)}{windows if len(own) else ''}")
    return f": {'; '.join(parts)}"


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
