"""A study to a file."""

import os
from contextlib import suppress
from pathlib import Path

import pandas as pd

from ..analysis import (
    decimals_for,
    describe_measures,
    measures_in,
    parts_to_save,
    sheet_of_columns,
    span_labels,
    trimming_of,
)
from ..errors import LusitropyError, muted
from ..results import Sheet, as_target, write_results
from .labels import merged_labels
from .locations import location_of
from .study import Study, sources_of
from .study_table import StudyTable, count_groups
from .table_sheets import sheets_of_table
from .tables import animal_or_recording, labels_of, with_corrected_labels
from .tabulate import usual_table

# A table with more groups than this side by side is no overview.
_MAX_GROUPS = 200


def save_study(study: Study, path: str | os.PathLike[str], table: StudyTable | None = None) -> Path:
    """Write what `Study.save` does. A workbook opens on `table`, by default the usual one."""
    files = dict(zip(study.recordings["recording"], study.recordings["file"], strict=True))
    target = as_target(
        path, [Path(file).name for file in (*files.values(), *study.failures["file"])]
    )
    verdicts_and_runs, tables = parts_to_save(study)
    header = {
        "lusitropy_version": study.version,
        "methods": study.methods,
        "kind": "study",
        "settings": study.settings,
        "warnings": study.warnings,
        "sources": {
            name: source | location_of(files.get(name, ""), target.parent)
            for name, source in sources_of(study).items()
        },
        "trimmed_s": trimming_of(study),
        **verdicts_and_runs,
    }
    always = {
        "beats": tables.pop("beats"),
        "fits": study.fits,
        "recordings": with_corrected_labels(study.recordings, study.beats),
        "failures": study.failures,
    }
    if_any = {name: t for name, t in (tables | {"events": study.events}).items() if len(t)}
    spans = tables["conditions"]
    return write_results(
        target,
        header,
        always | if_any,
        lambda: _table_sheets(study, table) | _overviews(study, spans),
    )


def _table_sheets(study: Study, table: StudyTable | None) -> dict[str, Sheet]:
    """Return the table's sheets, or none if the edited beats no longer give a table."""
    if table is None and "recording" in study.beats:
        with suppress(LusitropyError):
            table = usual_table(study)
    return sheets_of_table(table) if table and 0 < count_groups(table) <= _MAX_GROUPS else {}


def _overviews(study: Study, spans: pd.DataFrame) -> dict[str, Sheet]:
    """Return a row per recording and condition, and each measure as animals by conditions."""
    beats = study.beats
    if "recording" not in beats:
        return {}
    within = ["condition", *span_labels(spans)] if len(spans) else []
    keys = [name for name in ("recording", *labels_of(study.recordings), *within) if name in beats]
    with muted():
        summary = study.aggregate(keys).drop(columns="n_recordings").reset_index()
        known = describe_measures(study)
        sheets = {"summary": sheet_of_columns(summary, known, keys)}
        if "condition" in keys:
            animal = animal_or_recording(beats)
            # Labels that stay with an animal, such as its group, stand beside it.
            varies = summary.groupby(animal, observed=True)[keys].nunique().max() > 1
            rows = [
                name for name in keys if name not in ("recording", *within) and not varies[name]
            ]
            rows = list(dict.fromkeys([*(name for name in rows if name != "condition"), animal]))
            table = study.aggregate([*rows, "condition"])
            wide = {name: table[name].unstack().rename(columns=str) for name in measures_in(table)}
            both = pd.concat(wide, names=["measure"])
            digits = {name: decimals_for(known.get(name), table[name]) for name in wide}
            decimals = [
                [*[None] * both.index.nlevels, *[digits[name]] * both.shape[1]]
                for name in both.index.get_level_values(0)
            ]
            notes = [
                f"Warning. Animals of one name count as one here, whatever their {label}."
                for label in merged_labels(beats, study.recordings, ["condition"], animal)
            ]
            sheets["by condition"] = Sheet(both.reset_index(allow_duplicates=True), decimals, notes)
    return sheets
