"""One self-contained HTML file about a study."""

import os
from functools import partial
from pathlib import Path

import pandas as pd

from ..analysis import By, as_names, current_beats, main_columns
from ..study import Study, animal_column
from . import cards, html
from .measures import disagreements, measures_html
from .methods_text import study_methods_text
from .pressure_volume import loops_section
from .report import DPI, MAX_ROWS, as_page_path, figure_html, methods_html, write_page

# The measures that are drawn after tau.
_DRAWN = ("edp_mmhg", "dpdt_max_mmhg_s", "dpdt_min_mmhg_s")
# With more groups than this, a figure cannot be read.
_MAX_GROUPS = 60


def write_study_report(study: Study, path: str | os.PathLike[str], by: By) -> Path:
    """Write the report. A file that is already there is replaced only by a complete one."""
    target, beats = as_page_path(path), current_beats(study)
    conditions = ["condition"] if "condition" in beats else []
    groups = conditions if by is None else as_names(by, "by", beats.columns)
    table = study.aggregate(groups)
    each = study.aggregate(["recording", *conditions])
    each = each[["n_beats", "n_accepted", *main_columns(each)]].reset_index()
    decisions = study.decisions.drop(columns=["peak_after_ms", "file", "checksum"])
    body = f"""{html.facts(cards.study_facts(study))}
{cards.study_troubles(study, MAX_ROWS)}
<h2>Summary</h2>
{measures_html(table, "The mean over the recordings of each one's median", _MAX_GROUPS)}
{html.warnings(disagreements(table, study.methods))}
{_between_animals(study, groups, table) if len(beats) and study.methods else ""}
<h2>Each recording</h2>
<div style="overflow-x:auto;white-space:nowrap">
{html.table(each, "The median of the accepted beats", len(each))}</div>
{html.table(study.conditions, "Conditions", MAX_ROWS)}
{loops_section(study, groups)}
<h2>Rejected beats</h2>
{html.table(cards.rejections(beats)) or "<p>None.</p>"}
{html.table(decisions, "Decisions made by hand", MAX_ROWS)}
{methods_html(*study_methods_text(study))}"""
    return write_page(target, "Relaxation: a study", body)


def _between_animals(study: Study, groups: list[str], table: pd.DataFrame) -> str:
    from ..plots import as_png

    try:
        per = animal_column(study.beats, [], None)
    except ValueError:  # Several columns could be the animal, or one has gaps.
        per = "recording"
    taus = study.summary(groups, per=per).drop(columns="per").reset_index()
    parts = [
        f"<details><summary>The spread of tau, with each {html.text(per)} counted once</summary>"
        f"{html.table(taus, max_rows=MAX_ROWS)}</details>"
    ]
    for measure in [None, *table.filter(_DRAWN)] if len(table) <= _MAX_GROUPS else []:
        png = as_png(partial(study.plot, groups, measure=measure, per=per), DPI)
        parts.append(figure_html(png, f"{measure or 'Tau'}, with a point for each {per}."))
    return "".join(parts)
