"""From the arguments of `Study.table` to a `StudyTable`."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..analysis import (
    MAIN_MEASURES,
    By,
    as_names,
    columns_of_channel,
    current_beats,
    describe_measures,
    groups_or_conditions,
    has_spans,
    measures_in,
    other_units_of,
    span_labels,
    spans_of,
)
from ..base import DEFAULT_METHODS, FIGURE_FITS, FIGURES, METHODS
from ..errors import LusitropyError, muted, warn
from .animals import values_by_animal, values_by_occlusion
from .baseline import baseline_column, baseline_values
from .labels import in_sheet_order, merged_labels, warn_of_merged_labels
from .study_table import STATISTICS, Design, StudyTable
from .tables import animal_column, animal_or_recording, labels_of, lookalikes

if TYPE_CHECKING:
    from .study import Study

# Of the default methods, the manual advises reporting these two.
_USUAL_METHODS = ("weiss", "logistic")
_USUAL_OF_LOOPS = (
    "edv", "esv", "stroke_volume", "ejection_fraction", "cardiac_output_per_min", "stroke_work",
    "ea",
)  # fmt: skip
_USUAL_OF_OCCLUSIONS = ("ees", "prsw_mmhg", "edpvr_beta")
_POOLED = (
    "The study has conditions, but by does not name them, so the table mixes them, and also "
    "counts the beats outside their spans. To keep them apart, add 'condition' to by."
)
_OWN_COLUMNS = ("measure", "n", *STATISTICS, "n_pairs", "change", "change_sem", "change_pct")


def tabulate(
    study: "Study", by: By, measures: Iterable[str] | str | None, per: str | None, baseline: Any
) -> StudyTable:
    """Return what `Study.table` does."""
    beats, spans = current_beats(study), spans_of(study)
    groups = as_names(by, "by", beats.columns)
    compared = None if baseline is None else (baseline_column(beats, groups, baseline), baseline)
    if compared is not None and compared[0] not in groups:
        groups.append(compared[0])
    if taken := [name for name in groups if name in _OWN_COLUMNS]:
        raise LusitropyError(f"the table has its own column {taken[0]!r}; rename the one in by")
    per = animal_column(beats, groups, per)
    keys = list(dict.fromkeys([per, *groups]))
    # `animal_column` has warned of the labels that look alike.
    notes = [
        text for name in keys if name != "recording" for text in lookalikes(beats[name]).values()
    ]
    notes += warn_of_merged_labels(beats, study.recordings, groups, per)

    labels = [*keys, *labels_of(study.recordings), *span_labels(spans)]
    of_beats = measures_in(beats, labels)
    of_beats += ["n_accepted", "n_loops"] if "loop_accepted" in beats else ["n_accepted"]
    names = _choose_measures(study, measures, of_beats, labels)
    is_by_span = has_spans(beats) and bool({*groups} & {"condition", *span_labels(spans)})
    pools = has_spans(beats) and not is_by_span
    occlusions, warnings = None, [_POOLED] if pools else []
    if of_occlusions := [name for name in names if name not in of_beats]:
        occlusions, of_loops = values_by_occlusion(study, keys, of_occlusions, is_by_span)
        warnings += of_loops

    beats = in_sheet_order(beats, study.recordings, groups)
    wanted = [name for name in names if name in of_beats]
    animals = values_by_animal(beats, spans, keys, wanted, occlusions)[[*keys, "n_beats", *names]]
    for name in keys:  # A model would make a column of zeros for a category without rows.
        if isinstance(animals[name].dtype, pd.CategoricalDtype):
            animals[name] = animals[name].cat.remove_unused_categories()
    at_baseline = None
    if compared is not None:
        at_baseline = baseline_values(animals, keys, *compared, span_labels(spans))
        others = at_baseline["n_beats"][~animals[compared[0]].isin([baseline])]
        if len(others) and others.isna().all():
            warnings.append(
                f"No {per} has both {baseline!r} and another {compared[0]}, so there are no "
                "changes. Give as per the column that names the animal in all its recordings, or "
                "leave baseline out if the groups are different animals."
            )
    for warning in warnings:
        warn(warning)
    known, describe = describe_measures(study), partial(_describe_methods, study)
    design = Design(per, groups, names, known, compared, pools, [*notes, *warnings], describe)
    return StudyTable(animals, design, at_baseline)


def usual_table(
    study: "Study",
    by: Sequence[str] | None = None,
    measures: Iterable[str] | None = None,
    baseline: Any = None,
) -> StudyTable:
    """Return the table of a report, a workbook or the command. Its warnings are in its notes.

    Without `by`, the groups are the conditions. They are also divided by any label of which one
    animal has several values. If it is unclear which column names the animals, recordings are
    counted instead.
    """
    beats, per = study.beats, animal_or_recording(study.beats)
    if by is None:
        conditions = groups_or_conditions(beats, None)
        labels: list[str] = []
        recordings = study.recordings.drop(columns=list(_OWN_COLUMNS), errors="ignore")
        while merged := merged_labels(beats, recordings, [*labels, *conditions], per):
            labels.append(next(iter(merged)))
        by = [*labels, *conditions]
    with muted():
        return tabulate(study, by, measures, per, baseline)


def _choose_measures(
    study: "Study", given: Iterable[str] | str | None, of_beats: list[str], labels: list[str]
) -> list[str]:
    """Return the measures that were asked for, or else those that a paper usually has."""
    has_loops = study.volume_unit is not None and "loop_accepted" in study.beats
    if given is None:
        methods = _USUAL_METHODS if study.methods == DEFAULT_METHODS else study.methods
        usual = [*MAIN_MEASURES, *(METHODS[name].tau.name for name in methods)]
        usual += [column for name in other_units_of(study) for column in columns_of_channel(name)]
        names = [name for name in (*usual, *_USUAL_OF_LOOPS) if name in of_beats]
        if has_loops and len(study.occlusions()):
            names += [name for name in _USUAL_OF_OCCLUSIONS if name not in labels]
    else:
        of_occlusions = [name for name in (*FIGURES, *FIGURE_FITS) if name not in labels]
        choices = dict.fromkeys([*of_beats, *(of_occlusions if has_loops else [])])
        names = as_names(given, "each of measures", choices)
    if not names:
        raise LusitropyError("the table would have no measure; give measures, as in ['edp_mmhg']")
    return names


def _describe_methods(study: "Study", table: StudyTable) -> tuple[str, list[str]]:
    from ..display import study_methods_text

    return study_methods_text(study, table)
