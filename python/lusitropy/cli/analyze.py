"""``lusitropy analyze``: from files to tables, figures and reports."""

import argparse
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis import has_spans, main_columns
from ..base import as_path, progress_bar
from ..display import as_page_path, disagreements
from ..errors import LusitropyError, muted
from ..study import Study, animal_column, binned_blocks, labels_of
from .inputs import (
    add_input_options,
    apply_marks,
    plan_from,
    read_conditions,
    read_decisions,
    run_study,
    split_names,
)
from .loops import relations_place, show_loops
from .output import FAILED, printing_warnings, say, show_table
from .places import is_page, output_place, picture_place, report_place, save_figure


def add_parser(commands: Any) -> None:
    """Add this subcommand to the program's."""
    command = commands.add_parser(
        "analyze",
        help="analyse files or a folder into a table",
        description="Print each recording's medians, and save every beat with --output.",
    )
    command.set_defaults(run=_analyze)
    add_input_options(command)
    add = command.add_argument
    add("-o", "--output", metavar="FILE", help="the table of beats: .csv, .xlsx or .parquet")
    add("--report", metavar="PATH", help="an .html file for one recording, or a folder for several")
    add("--study-report", metavar="FILE", help="one .html file about all the recordings")
    add("--plot", metavar="FILE", help="a figure of the groups: .png, .pdf or .svg")
    add("--measure", metavar="COLUMN", help="what --plot draws (default: every tau)")
    add("--by", nargs="+", metavar="COLUMN", help="print a summary of these groups instead")
    add("--every-s", type=float, metavar="S", help="print a row for each time bin of this length")
    add("--relations", metavar="FILE", help="a .csv file with a row for each occlusion's loops")
    directions = ("falling", "rising", "both")
    add("--direction", choices=directions, default="falling", help="of the load, for the relations")


def _analyze(arguments: argparse.Namespace) -> int:
    if arguments.measure and not arguments.plot:
        arguments.usage_error("--measure says what --plot draws, so give --plot too")
    planned = plan_from(arguments)
    inputs = [job.path for job in planned.jobs]
    named = (arguments.manifest, arguments.settings, arguments.conditions)
    inputs += [as_path(name) for name in named if name]
    output = None if arguments.output is None else output_place(arguments.output, inputs)
    report = None if arguments.report is None else report_place(arguments.report, inputs)
    page = None if arguments.study_report is None else as_page_path(arguments.study_report)
    picture = None if arguments.plot is None else picture_place(arguments.plot)
    relations = arguments.relations and relations_place(arguments.relations, output)
    by, spans = split_names(arguments.by), read_conditions(arguments.conditions)
    columns = {"recording", *planned.labels}
    if arguments.conditions or arguments.decisions:
        columns.add("condition")
    if isinstance(spans, pd.DataFrame):
        columns.update(spans.columns)
    columns.update(*(job.spans.columns for job in planned.jobs if job.spans is not None))
    if unknown := set(by or []) - columns:
        raise LusitropyError(f"--by takes columns of the pattern or manifest, not {min(unknown)!r}")
    decisions = read_decisions(arguments.decisions) if arguments.decisions else None

    study = run_study(planned, arguments.threads)
    if study.recordings.empty:
        return FAILED
    study = apply_marks(study, decisions, spans, arguments.skip_s, arguments.last_s)
    if by and has_spans(study.beats) and not {*by} & {*study.conditions.columns[1:]}:
        by.append("condition")  # Or else the groups would mix baseline and drug.
    for name, texts in study.warnings.items():
        for warning in texts:
            say("warning", f"{name}: {warning}")
    if output:
        with printing_warnings():
            print(f"Saved {len(study.beats)} beats to {study.save(output)}", file=sys.stderr)
    for warning in binned_blocks(study.recordings) if arguments.every_s else ():
        say("warning", warning)
    with muted():  # The warnings about its labels have been printed.
        if report:
            _write_reports(study, report)
        groups = _figure_groups(study, by)
        if page:
            print(f"Saved the report to {study.report(page, by=groups)}", file=sys.stderr)
        if picture:
            save_figure(study.plot(groups, measure=arguments.measure), picture)
        show_table(_printed_table(study, by, arguments.every_s))
        if len(study.conditions):
            for note in disagreements(study.aggregate("condition"), study.methods):
                say("warning", note)
    if study.volume_unit is not None or relations:
        show_loops(study, relations, arguments.direction)
    return FAILED if len(study.failures) else 0


def _figure_groups(study: Study, by: list[str] | None) -> list[str]:
    """Return the groups of a figure. The animals are its points, and so are no group."""
    if by is None:
        return ["condition"] if "condition" in study.beats else []
    with suppress(LusitropyError):
        return [name for name in by if name != animal_column(study.beats, [], None)]
    return by


def _printed_table(study: Study, by: list[str] | None, every_s: float | None) -> pd.DataFrame:
    """Return what is printed: tau between animals, or the main measures of each group."""
    within = ["condition"] if has_spans(study.beats) else []
    labels = labels_of(study.recordings)
    if every_s is None and not within:
        if by:
            return study.summary(by).reset_index()
        return study.recordings.drop(columns=["file", "block", "fs_hz", *labels])
    table = study.aggregate(by or ["recording", *labels, *within], every_s=every_s)
    counts = ["n_recordings", "n_beats", "n_accepted"] if by else ["n_beats", "n_accepted"]
    return table[[*counts, *main_columns(table)]].reset_index()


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
    print(f"Saved {'the report' if total == 1 else f'{total} reports'} to {place}", file=sys.stderr)
