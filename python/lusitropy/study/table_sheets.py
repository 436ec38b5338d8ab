"""A study's table as the sheets of a workbook."""

import textwrap

import pandas as pd

from ..analysis import sheet_of_columns
from ..results import TABLE_SHEETS, Sheet
from .study_table import (
    STATISTIC_TITLES,
    StudyTable,
    caption_of,
    decimals_of,
    design_of,
    group_name,
)

# A note below a table is cut into lines of this many characters, which fit on a screen.
_NOTE_WIDTH = 100
_CHANGES = {"change": "Change", "change_sem": "SEM of change"}
_TITLES = {"measure": "Measure", "n_pairs": "Pairs", "change_pct": "Change (%)"}


def sheets_of_table(table: StudyTable) -> dict[str, Sheet]:
    """Return the table as text, as numbers by group and by animal, and laid out for Prism."""
    sheets = (_text_sheet(table), _groups_sheet(table), _animals_sheet(table))
    return dict(zip(TABLE_SHEETS, sheets, strict=True)) | {"prism": _prism_sheet(table)}


def _text_sheet(table: StudyTable) -> Sheet:
    notes = [" ".join(caption_of(table)), *(f"Warning. {n}" for n in design_of(table).notes)]
    lines = [line for note in notes for line in textwrap.wrap(note, _NOTE_WIDTH)]
    return Sheet(table.text().reset_index(names="Measure", allow_duplicates=True), notes=lines)


def _groups_sheet(table: StudyTable) -> Sheet:
    design, groups = design_of(table), table.groups
    rows = {}
    for measure in design.measures:
        shown = dict.fromkeys(STATISTIC_TITLES | _CHANGES, decimals_of(table, measure))
        rows[measure] = [(shown | {"change_pct": 1}).get(name) for name in groups.columns]
    titled = groups.assign(measure=groups["measure"].map(design.title))
    titled = titled.rename(columns=STATISTIC_TITLES | _CHANGES | _TITLES)
    return Sheet(titled, [rows[measure] for measure in groups["measure"]])


def _animals_sheet(table: StudyTable) -> Sheet:
    design = design_of(table)
    sheet = sheet_of_columns(table.animals, design.known, [design.per, *design.by])
    titles = {name: design.title(name) for name in design.measures} | {"n_beats": "Accepted beats"}
    return sheet._replace(table=sheet.table.rename(columns=titles))


def _prism_sheet(table: StudyTable) -> Sheet:
    """Return each measure as animals by groups, so that a row holds one animal's paired values."""
    design, animals = design_of(table), table.animals
    groups = table.groups[design.by][:: len(design.measures)]
    names = [group_name(row) for row in groups.to_numpy(object)]
    keys = [animals[name] for name in design.by] or [pd.Series(0, animals.index)]
    places = animals.groupby(keys, dropna=False, observed=True).ngroup().rename(None)
    wide = animals[design.measures].set_index([animals[design.per].rename(None), places])
    blocks = [wide[measure].unstack() for measure in design.measures]
    both = pd.concat(blocks, keys=list(map(design.title, design.measures))).reset_index()
    decimals = [
        [None, None, *[decimals_of(table, measure)] * len(names)] for measure in design.measures
    ]
    return Sheet(
        both.set_axis(["Measure", design.per, *names], axis="columns"),
        [row for row, block in zip(decimals, blocks, strict=True) for _ in range(len(block))],
    )
