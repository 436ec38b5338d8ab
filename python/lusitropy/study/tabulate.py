"""From the arguments of `Study.table` to a `StudyTable`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..analysis import (
    COUNTS,
    MAIN_MEASURES,
    By,
    as_names,
    columns_of_channel,
    current_beats,
    describe_measures,
    groups_by_span,
    groups_or_conditions,
    measures_in,
    other_units_of,
    span_labels,
    spans_of,
    with_stated_pressures,
)
from ..base import DEFAULT_METHODS, FIGURE_FITS, FIGURES, METHODS
from ..errors import LusitropyError, muted, warn
from .animals import values_by_animal
from .baseline import baseline_column, baseline_values
from .labels import in_sheet_order, merged_labels, warn_of_merged_labels
from .mixtures import mixed_conditions, mixed_loads
from .occlusion_values import (
    describe_runs,
    describe_statuses,
    keep_runs_in_conditions,
    relations_and_warnings,
    values_by_occlusion,
)
from .study_table import STATISTIC_TITLES, Design, StudyTable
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
_OWN_COLUMNS = ("measure", "n", *STATISTIC_TITLES, "n_pairs", "change", "change_sem", "change_pct")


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
    wanted = [name for name in names if name in of_beats]
    of_occlusions = [name for name in names if name not in of_beats]
    mixtures = [mixed_conditions(study, groups)]
    if set(wanted) - set(COUNTS):
        mixtures.append(mixed_loads(study, beats, groups))
    remarks = [mixture.remark for mixture in mixtures if mixture]
    warnings = [mixture.warning for mixture in mixtures if mixture]
    known, relations, occlusions = describe_measures(study), None, None
    if of_occlusions:
        quadratic = any(name.startswith("quadratic_") for name in of_occlusions)
        found, of_runs = relations_and_warnings(study, quadratic=quadratic)
        relations = counted = found.relations
        warnings += of_runs
        if groups_by_span(study, groups):
            counted, of_spans = keep_runs_in_conditions(relations)
            warnings += of_spans
        known = with_stated_pressures(known, relations)
        remarks += describe_runs(counted, found.points, len(study.recordings))
        remarks += describe_statuses(counted, of_occlusions, known)
        occlusions = values_by_occlusion(study, counted, keys, of_occlusions)

    # The paragraph is written later, and must not follow edits that the table has not seen.
    as_it_is = replace(study, beats=beats, fits=None, recordings=study.recordings.copy())
    beats = in_sheet_order(beats, study.recordings, groups)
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
        elif compared[0] != "condition" and compared[0] in labels_of(study.recordings):
            remarks.insert(
                0,
                f"Recordings of the same {per} name were taken for one animal, whatever their "
                f"{compared[0]}.",
            )
    for warning in warnings:
        warn(warning)
    design = Design(
        per=per,
        by=groups,
        measures=names,
        known=known,
        baseline=compared,
        repeated=compared[0] if compared else _repeated_column(groups, spans),
        remarks=remarks,
        notes=[*notes, *warnings],
        describe_methods=partial(_describe_methods, as_it_is, relations),
    )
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


def _repeated_column(groups: Sequence[str], spans: pd.DataFrame) -> str | None:
    """Return the one of `groups` that is known to vary within an animal, if there is one."""
    return next((name for name in ("condition", *span_labels(spans)) if name in groups), None)


def _describe_methods(
    study: "Study", relations: pd.DataFrame | None, table: StudyTable
) -> tuple[str, list[str]]:
    from ..display import table_methods_text

    return table_methods_text(study, table, relations)
