"""``lusitropy review``: the viewer in the user's browser, without a notebook."""

import argparse
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..base import as_path
from ..display import ReviewPage, write_study_report
from ..errors import LusitropyError, muted
from ..results import DecisionsFile, is_saved
from ..study import Study
from .groups import read_by, table_groups
from .inputs import (
    add_input_options,
    apply_marks,
    input_files,
    plan_from,
    read_conditions,
    read_names,
    run_study,
)
from .output import FAILED, printing_warnings, tell
from .places import in_existing_folder, output_place, page_place

_MAX_PORT = 65535


def add_parser(commands: Any) -> None:
    """Add this subcommand to the program's."""
    command = commands.add_parser(
        "review",
        help="check the beats, name conditions and choose occlusions, in your browser",
        description="Open the viewer in your browser. Each change goes to the .csv file after "
        "--decisions at once, and the next review starts from there. Ctrl-C ends it.",
        allow_abbrev=False,
    )
    command.set_defaults(run=_review)
    add_input_options(command)
    add = command.add_argument
    beside = "default: beside the file of decisions"
    add("-o", "--output", metavar="FILE", help=f"where the viewer saves the workbook ({beside})")
    add("--study-report", metavar="FILE", help=f"where it saves the report ({beside})")
    add("--by", nargs="+", metavar="COLUMN", help="the report's groups (default: the conditions)")
    add("--no-browser", action="store_true", help="only print the address")
    add("--port", type=int, default=0, metavar="N", help="the port (default: any that is free)")


def _review(arguments: argparse.Namespace) -> int:
    if not arguments.decisions:
        arguments.usage_error("say where to keep your work, as in --decisions decisions.csv")
    if not 0 <= arguments.port <= _MAX_PORT:
        arguments.usage_error(f"--port takes a number up to {_MAX_PORT}")
    planned, path = plan_from(arguments), _decisions_place(arguments.decisions)
    inputs = [*input_files(arguments, planned), as_path(arguments.decisions)]
    stem = path.with_suffix("")
    workbook = output_place(arguments.output or f"{stem}_results.xlsx", inputs)
    report = page_place(arguments.study_report or f"{stem}_report.html")
    if workbook.resolve() == path.resolve():
        raise LusitropyError(f"{path} is the file of decisions; give -o another name")
    spans, names = read_conditions(arguments.conditions), read_names(arguments.names)
    by = read_by(arguments, planned, spans)

    study = run_study(planned, arguments.threads)
    if study.recordings.empty:
        return FAILED

    def marked(decisions: Path | None) -> Study:
        """Return what ``lusitropy analyze`` makes of the same options, and this file as it is."""
        return apply_marks(study, decisions, spans, arguments.skip_s, arguments.last_s, names)

    # Without other conditions, --skip-s and --last-s shorten the viewer's, when they are saved.
    has_no_conditions = spans is None and study.conditions.empty
    # The user may have come to choose the occlusions that the rules did not find.
    has_no_occlusions = arguments.conditions == "occlusions" and study.occlusions().empty
    shown = study if has_no_conditions or has_no_occlusions else marked(None)
    savers: dict[str, Callable[[], str]] = {
        "workbook": lambda: _save_workbook(marked(path), workbook, inputs),
        "report": lambda: _save_report(marked(path), report, by),
    }
    with printing_warnings():
        page = ReviewPage(shown, path, savers, arguments.port)
    print(f"The review is at {page.url}", flush=True)
    tell(f"Each change is saved in {path} at once. Press Ctrl-C to end.")
    if not arguments.no_browser:
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=[page.url], daemon=True).start()
    page.serve()
    page.save_last_edits()
    tell(f"Your work is in {path}")
    return FAILED if len(study.failures) else 0


def _decisions_place(name: str) -> Path:
    """Return the file of decisions. One of another kind is refused before any analysis."""
    path = in_existing_folder(as_path(name))
    if is_saved(path) if path.exists() else path.suffix.lower() != ".csv":
        raise LusitropyError(
            f"a review keeps its work in a .csv file of its own, and not in {path}; give "
            "--decisions a name such as decisions.csv"
        )
    DecisionsFile(path).read()
    return path


def _save_workbook(study: Study, target: Path, inputs: list[Path]) -> str:
    output_place(str(target), inputs)  # Another file may have taken the name since the start.
    with printing_warnings():
        return _announce("workbook", study.save(target))


def _save_report(study: Study, target: Path, by: list[str] | None) -> str:
    import matplotlib

    matplotlib.use("agg")  # A window could only be made by the main thread.
    with muted():  # The report lists the warnings.
        return _announce("report", write_study_report(study, target, table_groups(study, by)))


def _announce(what: str, path: Path) -> str:
    message = f"Saved the {what} to {path.absolute()}"
    tell(message)
    return message
