"""``lusitropy analyze``: from files to tables, figures and reports."""

import argparse
import re
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis import (
    columns_of_channel,
    groups_or_conditions,
    has_spans,
    main_columns,
    other_units_of,
)
from ..base import progress_bar
from ..display import disagreements, write_study_report
from ..errors import LusitropyError, muted
from ..study import (
    Study,
    animal_or_recording,
    design_of,
    labels_of,
    mean_of_animals,
    merged_labels,
    save_study,
)
from .groups import read_by, summary_groups, table_groups
from .inputs import (
    add_input_options,
    apply_marks,
    input_files,
    plan_from,
    read_conditions,
    read_decisions,
    read_names,
    run_study,
)
from .loops import find_relations, relations_place, show_loops
from .output import FAILED, printing_warnings, say, show_table, tell
from .places import (
    is_page,
    output_place,
    page_place,
    picture_place,
    report_place,
    save_figure,
    table_place,
)
from .table import make_table, show_paper_table, table_leads


def add_parser(commands: Any) -> None:
    """Add this subcommand to the program's."""
    command = commands.add_parser(
        "analyze",
        help="analyse files or a folder into a table",
        description="Print the table of the conditions, as mean and SEM between animals, and "
        "each recording's medians. Save every beat with --output.",
    )
    command.set_defaults(run=_analyze)
    add_input_options(command)
    add = command.add_argument
    add("-o", "--output", metavar="FILE", help="the table of beats: .csv, .xlsx or .parquet")
    add("--table", metavar="FILE", help="the table between animals: .xlsx, .csv or .html")
    add("--baseline", metavar="CONDITION", help="add each animal's change from this condition")
    add("--table-rows", nargs="+", metavar="COLUMN", help="the measures in that table")
    add("--report", metavar="PATH", help="an .html file for one recording, or a folder for several")
    add("--study-report", metavar="FILE", help="one .html file about all the recordings")
    add("--plot", metavar="FILE", help="a figure of the groups: .png, .pdf or .svg")
    add("--measure", metavar="COLUMN", help="what --plot draws (default: the table, or tau)")
    add("--by", nargs="+", metavar="COLUMN", help="print a summary of these groups instead")
    add("--every-s", type=float, metavar="S", help="print a row for each time bin of this length")
    add("--origin", metavar="FROM", help="where the bins count from: clock, or a comment's text")
    add("--relations", metavar="FILE", help="a .csv file with a row for each occlusion's loops")
    directions = ("falling", "rising", "both")
    add("--direction", choices=directions, default="falling", help="of the load, for the relations")


def _analyze(arguments: argparse.Namespace) -> int:
    if arguments.measure and not arguments.plot:
        arguments.usage_error("--measure says what --plot draws, so give --plot too")
    if arguments.origin and arguments.every_s is None:
        arguments.usage_error("--origin says where time bins start, so give --every-s too")
    planned = plan_from(arguments)
    inputs = input_files(arguments, planned)
    output = None if arguments.output is None else output_place(arguments.output, inputs)
    report = None if arguments.report is None else report_place(arguments.report, inputs)
    page = None if arguments.study_report is None else page_place(arguments.study_report)
    picture = None if arguments.plot is None else picture_place(arguments.plot)
    relations = arguments.relations and relations_place(arguments.relations, output)
    outputs = [output, report, page, relations or None]
    table_file = arguments.table and table_place(arguments.table, inputs, outputs)
    spans = read_conditions(arguments.conditions)
    by = read_by(arguments, planned, spans)
    decisions = read_decisions(arguments.decisions) if arguments.decisions else None

    study = run_study(planned, arguments.threads)
    if study.recordings.empty:
        return FAILED
    names = read_names(arguments.names)
    study = apply_marks(study, decisions, spans, arguments.skip_s, arguments.last_s, names)
    by, groups = summary_groups(study, by), table_groups(study, by)
    for name, texts in study.warnings.items():
        for warning in texts:
            say("warning", f"{name}: {warning}")
    table = None
    if table_leads(study, by, arguments):
        table = make_table(study, groups, arguments)
    elif by and arguments.every_s is None:
        per = animal_or_recording(study.beats)
        for warning in merged_labels(study.beats, study.recordings, groups or [], per).values():
            say("warning", warning)
    if output:
        with printing_warnings():
            saved = save_study(study, output, table)
            tell(f"Saved {len(study.beats)} beats to {saved}")
    found = None
    if study.volume_unit is not None or relations:
        table_warnings = design_of(table).notes if table else []
        found = find_relations(study, relations, arguments.direction, table_warnings)
    # Only time bins have warnings that are not among the study's.
    with printing_warnings(), nullcontext() if arguments.every_s else muted():
        printed = _printed_table(study, by, arguments.every_s, arguments.origin)
    with muted():  # The warnings about its labels have been printed.
        if report:
            _write_reports(study, report)
        if page:
            write_study_report(study, page, groups, table)
            tell(f"Saved the report to {page}")
        if table and table_file:
            tell(f"Saved the table to {table.save(table_file)}")
        if picture and table and not arguments.measure:
            save_figure(table.plot(), picture)
        elif picture:
            drawn = groups_or_conditions(study.beats, groups)
            save_figure(study.plot(drawn, measure=arguments.measure), picture)
        # Every file is written by now, so none is lost if the output's reader stops early.
        if table:
            show_paper_table(table)
        show_table(printed)
        if len(study.conditions):
            means = mean_of_animals(study, design_of(table).by if table else "condition")
            for note in disagreements(means, study.methods):
                say("warning", note)
    if found is not None:
        show_loops(study, found)
    return FAILED if len(study.failures) else 0


def _printed_table(
    study: Study, by: list[str] | None, every_s: float | None, origin: str | None
) -> pd.DataFrame:
    """Return what is printed: tau between animals, or the main measures of each group."""
    within = ["condition"] if has_spans(study) else []
    labels = labels_of(study.recordings)
    others = [column for name in other_units_of(study) for column in columns_of_channel(name)]
    if every_s is None and not within:
        if by:
            return study.summary(by)
        table = study.recordings.drop(columns=["file", "block", "fs_hz", *labels])
        table = table.set_index("recording")
        return table.join(study.aggregate("recording")[others]) if others else table
    table = study.aggregate(by or ["recording", *labels, *within], every_s=every_s, origin=origin)
    counts = ["n_recordings", "n_beats", "n_accepted"] if by else ["n_beats", "n_accepted"]
    return table[[*table.filter(["clock_time"]), *counts, *main_columns(table), *others]]


def _write_reports(study: Study, place: Path) -> None:
    """Analyse each recording again, since a study keeps no pressure, and write its report."""
    total = len(study.recordings)
    if not is_page(place):
        place.mkdir(exist_ok=True)
    elif total > 1:
        raise LusitropyError(
            f"there are {total} recordings, so give --report a folder, or use --study-report"
        )
    taken = set()
    with progress_bar("Writing reports") as progress:
        for done, recording in enumerate(study, 1):
            name = re.sub(r"[^\w.-]+", "_", recording).strip("_")
            while name.casefold() in taken:
                name += "_"
            taken.add(name.casefold())
            study[recording].report(place if is_page(place) else place / f"{name}.html")
            progress(done, total)
    tell(f"Saved {'the report' if total == 1 else f'{total} reports'} to {place}")
