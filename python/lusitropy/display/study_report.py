"""One self-contained HTML file about a study."""

import os
from pathlib import Path

from ..analysis import MAIN_MEASURES, By, as_names, current_beats, describe_measures, main_columns
from ..study import Study, StudyTable, count_groups, design_of, mean_of_animals, usual_table
from . import cards, html
from .measures import disagreements, with_titles
from .methods_text import study_methods_text
from .pressure_volume import found_relations, loops_section
from .report import MAX_ROWS, as_page_path, methods_html, write_page
from .study_table import animals_html, table_figure_html, table_html

_SPAN_TITLES = {"condition": "Condition", "start_s": "From (s)", "stop_s": "To (s)"}
_DECISION_TITLES = {"time_s": "Time (s)", "decision": "Decision", "reason": "Reason"}


def write_study_report(
    study: Study, path: str | os.PathLike[str], by: By, table: StudyTable | None = None
) -> Path:
    """Write the report. A file that is already there is replaced only by a complete one.

    It leads with `table`, or else with the usual table of the groups `by`.
    """
    target, beats = as_page_path(path), current_beats(study)
    if table is None:
        table = usual_table(study, None if by is None else as_names(by, "by", beats.columns))
    groups = design_of(table).by
    keys = ["recording", "condition"] if "condition" in beats else ["recording"]
    each = study.aggregate(keys)
    each = each[["n_beats", "n_accepted", *main_columns(each)]].reset_index()
    each = with_titles(each, describe_measures(study), keys)
    spans = study.conditions.rename(columns=_SPAN_TITLES)
    decisions = study.decisions.drop(columns=["peak_after_ms", "file", "checksum"])
    found, of_runs = found_relations(study)
    of_runs = [warning for warning in of_runs if warning not in design_of(table).notes]
    body = f"""{html.facts(cards.study_facts(study))}
<h2>Summary</h2>
{table_html(table)}
{html.warnings(disagreements(mean_of_animals(study, groups), study.methods))}
{cards.study_troubles(study, MAX_ROWS)}
{table_figure_html(table)}
{animals_html(table)}
{_every_tau(study, table)}
<details><summary>Each recording</summary>
{html.scrolling(html.table(each, "The median of the accepted beats", len(each), len(keys)))}
{html.table(spans, "Conditions", MAX_ROWS)}</details>
{loops_section(study, groups, found, of_runs)}
<h2>Rejected beats</h2>
{html.table(cards.rejections(beats)) or "<p>None.</p>"}
{html.table(decisions.rename(columns=_DECISION_TITLES), "Decisions made by hand", MAX_ROWS)}
{methods_html(*study_methods_text(study, table, found))}"""
    return write_page(target, "Relaxation: a study", body)


def _every_tau(study: Study, table: StudyTable) -> str:
    """Return the table of the taus and asymptotes by every method that was run."""
    taus = [name for name in main_columns(study.beats) if name not in MAIN_MEASURES]
    if not taus or not count_groups(table):
        return ""
    design = design_of(table)
    every = usual_table(study, design.by, taus, design.baseline and design.baseline[1])
    shown = table_html(every, design.notes)
    return f"<details><summary>Tau by every method</summary>{shown}</details>"
