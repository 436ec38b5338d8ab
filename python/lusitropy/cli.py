"""The ``lusitropy`` command."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ._core import __version__
from .analysis import NOTHING_FOR, Spans, analyze, has_spans, main_columns, pressure_volume
from .arrays import simulate
from .base import DEFAULT_METHODS, METHODS, Settings, as_path, progress_bar, replacing
from .display import apply_decisions_file, as_page_path, disagreements, main_figures
from .errors import LusitropyError, muted
from .readers import list_channels
from .results import DecisionsFile, as_target, is_saved, write_plain
from .study import (
    Study,
    animal_column,
    binned_blocks,
    labels_of,
    load,
    plan_study,
    read_spans,
    run_plan,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Usage errors end with 2, as argparse has it. The last two are the shell's for Ctrl-C and SIGPIPE.
_FAILED, _INTERRUPTED, _PIPE_CLOSED = 1, 130, 141
_READING = ("channel", "fs", "block", "unit", "ecg", "volume")
_PRESETS = {"gopinath2011": Settings.gopinath2011, "shmuylovich2008": Settings.shmuylovich2008}
_DEMO_METHODS = ("weiss", "glantz", "exponential", "logistic")
_LOOP_COLUMNS = ["n_loops", "edv", "esv", "ejection_fraction", "stroke_work", "pv_esp_mmhg", "ea"]
# The headings of a table of relations end well before this.
_MAX_HEADING_BYTES = 2**16
_EXAMPLES = """examples:
  lusitropy analyze dog1.xlsx -o tau.csv --report dog1.html
  lusitropy analyze data --pattern "{animal}_{site}{rate:d}_{load}" -o study.xlsx
  lusitropy analyze mice --pattern "{animal}" --conditions events -o mice.xlsx --plot mice.png
  lusitropy channels dog1.xlsx
  lusitropy demo --plot demo.png

The exit status is 0 if all went well, 1 if anything failed, and 2 for wrong usage."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, by default the program's, and return its status."""
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A console may lack a letter of a file's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit.
        return _PIPE_CLOSED
    except LusitropyError as error:
        _say("error", str(error))
        return _FAILED
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lusitropy",
        description="The time constant of ventricular relaxation, tau, for every beat.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    command = commands.add_parser(
        "analyze",
        help="analyse files or a folder into a table",
        description="Print each recording's medians, and save every beat with --output.",
    )
    command.set_defaults(run=_analyze, usage_error=command.error)
    add = command.add_argument
    add("paths", nargs="*", metavar="PATH", help="a file, a folder or a wildcard")
    add("-o", "--output", metavar="FILE", help="the table of beats: .csv, .xlsx or .parquet")
    add("--report", metavar="PATH", help="an .html file for one recording, or a folder for several")
    add("--study-report", metavar="FILE", help="one .html file about all the recordings")
    add("--plot", metavar="FILE", help="a figure of the groups: .png, .pdf or .svg")
    add("--measure", metavar="COLUMN", help="what --plot draws (default: every tau)")
    add("--pattern", help='columns from the names, as in "{animal}_{site}{rate:d}_{load}"')
    add("--manifest", metavar="FILE", help="a table of the files, with columns and exclusions")
    add("--by", nargs="+", metavar="COLUMN", help="print a summary of these groups instead")
    add("--conditions", metavar="FROM", help="events, occlusions, or a file with a table of spans")
    add("--skip-s", type=float, default=0, metavar="S", help="leave out each condition's start")
    add("--last-s", type=float, metavar="S", help="keep only each condition's end")
    add("--every-s", type=float, metavar="S", help="print a row for each time bin of this length")
    add("--decisions", metavar="FILE", help="earlier results, or the file that review keeps")
    add("--channel", help="the pressure's name or position; by default it is found")
    add("--fs", type=float, metavar="HZ", help="the sample rate, for files that give none")
    add("--block", help="one sheet or block; by default every one")
    add("--unit", help="the pressure's unit, where its label is missing or wrong")
    add("--ecg", metavar="CHANNEL", help="put end-diastole at this channel's R waves")
    add("--volume", metavar="CHANNEL", help="measure pressure-volume loops with this channel")
    add("--relations", metavar="FILE", help="a .csv file with a row for each occlusion's loops")
    add(
        "--methods",
        nargs="+",
        metavar="NAME",
        help=f"all, or some of {', '.join(METHODS)} (default: {', '.join(DEFAULT_METHODS)})",
    )
    add("--settings", metavar="FILE", help=f"from Settings.to_json, or {' or '.join(_PRESETS)}")
    add("--threads", type=int, metavar="N", help="the most threads (default: one per core)")

    command = commands.add_parser("channels", help="list a file's sheets, blocks and channels")
    command.set_defaults(run=_channels)
    command.add_argument("file", metavar="FILE", help="a recording")

    command = commands.add_parser("demo", help="analyse a simulated occlusion with a known tau")
    command.set_defaults(run=_demo)
    command.add_argument("--plot", metavar="FILE", help="save a figure: .png, .pdf or .svg")
    return parser


def _say(kind: str, message: str) -> None:
    """Print a message, with Python's arguments in it spelled as options."""
    options = re.sub(rf"\b({'|'.join(_READING)})=(\S?)", _as_option, message)
    print(f"lusitropy: {kind}: {options}", file=sys.stderr)


@contextmanager
def _printing_warnings() -> Iterator[None]:
    """Print the warnings that arise, but for those that point at a study's own list of them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for text in (str(raised.message) for raised in caught):
        if "see .warnings" not in text:
            _say("warning", text.partition(" To choose")[0])


def _as_option(match: re.Match[str]) -> str:
    return f"--{match[1]} {match[2]}".rstrip()


def _show(table: pd.DataFrame, digits: str = "{:.1f}") -> None:
    print(table.to_string(index=False, na_rep="-", float_format=digits.format))


def _analyze(arguments: argparse.Namespace) -> int:
    if not arguments.paths and not arguments.manifest:
        arguments.usage_error("give a file, a folder or --manifest")
    if arguments.measure and not arguments.plot:
        arguments.usage_error("--measure says what --plot draws, so give --plot too")
    methods = _words(arguments.methods)
    planned = plan_study(
        arguments.paths or None,
        arguments.pattern,
        arguments.manifest,
        "all" if methods == ["all"] else methods,
        _settings(arguments.settings),
        {name: getattr(arguments, name) for name in _READING},
    )
    inputs = [job.path for job in planned.jobs]
    named = (arguments.manifest, arguments.settings, arguments.conditions)
    inputs += [as_path(name) for name in named if name]
    output = None if arguments.output is None else _output(arguments.output, inputs)
    report = None if arguments.report is None else _report_place(arguments.report, inputs)
    page = None if arguments.study_report is None else as_page_path(arguments.study_report)
    picture = None if arguments.plot is None else _picture_place(arguments.plot)
    relations = arguments.relations and _relations_place(arguments.relations, output)
    by, spans = _words(arguments.by), arguments.conditions
    columns = {"recording", *planned.labels}
    if spans or arguments.decisions:
        columns.add("condition")
    if spans and spans not in NOTHING_FOR:
        spans = read_spans(spans)
        columns.update(spans.columns)
    columns.update(*(job.spans.columns for job in planned.jobs if job.spans is not None))
    if unknown := set(by or []) - columns:
        raise LusitropyError(f"--by takes columns of the pattern or manifest, not {min(unknown)!r}")
    decisions = _decisions(arguments.decisions) if arguments.decisions else None
    for warning in planned.warnings:
        _say("warning", warning)

    study = run_plan(planned, arguments.threads)
    for error in study.failures["error"]:
        _say("error", error)
    if study.recordings.empty:
        return _FAILED
    study = _apply_marks(study, decisions, spans, arguments.skip_s, arguments.last_s)
    if by and has_spans(study.beats) and not {*by} & {*study.conditions.columns[1:]}:
        by.append("condition")  # Or else the groups would mix baseline and drug.
    for name, texts in study.warnings.items():
        for warning in texts:
            _say("warning", f"{name}: {warning}")
    if output:
        with _printing_warnings():
            print(f"Saved {len(study.beats)} beats to {study.save(output)}", file=sys.stderr)
    for warning in binned_blocks(study.recordings) if arguments.every_s else ():
        _say("warning", warning)
    with muted():  # The warnings about its labels have been printed.
        if report:
            _write_reports(study, report)
        groups = _groups(study, by)
        if page:
            print(f"Saved the report to {study.report(page, by=groups)}", file=sys.stderr)
        if picture:
            _save_figure(study.plot(groups, measure=arguments.measure), picture)
        _show(_table(study, by, arguments.every_s))
        if len(study.conditions):
            for note in disagreements(study.aggregate("condition"), study.methods):
                _say("warning", note)
    if study.volume_unit is not None or relations:
        _show_loops(study, relations)
    return _FAILED if len(study.failures) else 0


def _decisions(name: str) -> pd.DataFrame | Path:
    """Return the decisions in earlier results, or else the path of a review's file."""
    path = as_path(name)
    if is_saved(path):
        with muted():  # Decisions are often made by editing the file.
            return load(path).decisions
    if not path.stat().st_size:
        raise LusitropyError(
            f"--decisions takes saved results or the viewer's file, but {path} is empty"
        )
    DecisionsFile(path).read()  # A file of another kind is refused before any analysis.
    return path


def _apply_marks(
    study: Study,
    decisions: pd.DataFrame | Path | None,
    spans: Spans | None,
    skip_s: float,
    last_s: float | None,
) -> Study:
    """Return the study with its conditions and decisions.

    Spans that were named in the viewer are laid over any other conditions, just as they were drawn.
    If they are the only conditions, `skip_s` and `last_s` shorten them instead.
    """
    review_file = decisions if isinstance(decisions, Path) else None
    with _printing_warnings():
        if isinstance(decisions, pd.DataFrame):
            study = study.with_decisions(decisions)
        if review_file and spans is None and study.conditions.empty:
            study, review_file = apply_decisions_file(study, review_file), None
        if spans is not None or skip_s or last_s is not None:
            if spans is None and (spans := study.conditions).empty:
                raise LusitropyError("--skip-s and --last-s shorten conditions, but there are none")
            study = study.with_conditions(spans, skip_s=skip_s, last_s=last_s)
        return apply_decisions_file(study, review_file) if review_file else study


def _show_loops(study: Study, target: Path | None) -> None:
    """Print each recording's median loop and each occlusion's main figures, and save them all."""
    with _printing_warnings():
        found = pressure_volume(study)
    with muted():
        table = study.aggregate(["recording", *_condition_if_any(study)])
    print(f"\nThe median loop, with volumes in {found.volume_unit or 'an unknown unit'}:")
    _show(table[_LOOP_COLUMNS].reset_index(), "{:.4g}")
    if len(found.relations):
        print("\nEach occlusion, with the spread over plausible choices of beats:")
        _show(main_figures(found))
    if target:
        with replacing(target) as file:
            write_plain(file, found.relations.assign(volume_unit=found.volume_unit))
        print(f"Saved the relations to {target}", file=sys.stderr)


def _relations_place(name: str, output: Path | None) -> Path:
    target = as_path(name)
    if target.suffix.lower() != ".csv" or (output and target.resolve() == output.resolve()):
        raise LusitropyError(f"--relations takes a .csv file of its own, not {target}")
    if target.exists():
        with target.open("rb") as file:
            if b",ees_status," not in file.readline(_MAX_HEADING_BYTES):
                raise LusitropyError(f"{target} exists and holds no relations; name another file")
    return target


def _groups(study: Study, by: list[str] | None) -> list[str]:
    """Return the groups of a figure. The animals are its points, and so are no group."""
    if by is None:
        return ["condition"] if "condition" in study.beats else []
    with suppress(LusitropyError):
        return [name for name in by if name != animal_column(study.beats, [], None)]
    return by


def _table(study: Study, by: list[str] | None, every_s: float | None) -> pd.DataFrame:
    """Return what is printed: tau between animals, or the main measures of each group."""
    within, labels = _condition_if_any(study), labels_of(study.recordings)
    if every_s is None and not within:
        if by:
            return study.summary(by).reset_index()
        return study.recordings.drop(columns=["file", "block", "fs_hz", *labels])
    table = study.aggregate(by or ["recording", *labels, *within], every_s=every_s)
    counts = ["n_recordings", "n_beats", "n_accepted"] if by else ["n_beats", "n_accepted"]
    return table[[*counts, *main_columns(table)]].reset_index()


def _condition_if_any(study: Study) -> list[str]:
    return ["condition"] if has_spans(study.beats) else []


def _words(given: list[str] | None) -> list[str] | None:
    """Return the names in a list that commas or spaces divide."""
    return given and [word.strip() for text in given for word in text.split(",") if word.strip()]


def _settings(name: str | None) -> Settings | None:
    if name is None:
        return None
    return _PRESETS[name]() if name in _PRESETS else Settings.from_json(as_path(name).read_bytes())


def _refuse_input(target: Path, inputs: list[Path]) -> None:
    if target.exists() and any(os.path.exists(file) and target.samefile(file) for file in inputs):
        raise LusitropyError(f"{target} is one of the inputs; write to another file")


def _output(name: str, inputs: list[Path]) -> Path:
    target = as_target(name, ())
    _refuse_input(target, inputs)
    # In "-o *.csv" the shell makes the first recording the output.
    if target.exists() and target.stat().st_size and not is_saved(target):
        raise LusitropyError(
            f"{target} exists and holds no earlier results; delete it, or write to another file"
        )
    return target


def _is_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")


def _report_place(name: str, inputs: list[Path]) -> Path:
    place = as_path(name)
    if _is_page(place):
        _refuse_input(place, inputs)
    elif place.exists() and not place.is_dir():
        raise LusitropyError(f"--report takes an .html file or a folder, and {place} is neither")
    elif not place.exists() and re.search(r"\.[A-Za-z]{2,5}$", name):
        raise LusitropyError(
            f"reports are HTML, not {place.suffix}; give --report an .html file, or end a "
            "folder's name with /"
        )
    if not place.parent.is_dir():
        raise LusitropyError(f"cannot write {place}: there is no folder {place.parent}")
    return place


def _write_reports(study: Study, place: Path) -> None:
    """Analyse each recording again, since a study keeps no pressure, and write its report."""
    total = len(study.recordings)
    if not _is_page(place):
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
            study[recording].report(place if _is_page(place) else place / f"{name}.html")
            progress(done, total)
    print(f"Saved {'the report' if total == 1 else f'{total} reports'} to {place}", file=sys.stderr)


def _channels(arguments: argparse.Namespace) -> int:
    table = list_channels(arguments.file)
    _show(table if table["sheet"].any() else table.drop(columns="sheet"), "{:g}")
    return 0


def _demo(arguments: argparse.Namespace) -> int:
    recording = simulate("dog", occlusion=0.5, tau_ms_per_mmhg=0.03, volume=True)
    result = analyze(recording, volume="volume", methods=_DEMO_METHODS)
    assert recording.truth is not None
    truth = recording.truth[["time_s", "tau_ms"]].rename(columns={"tau_ms": "true_logistic_ms"})
    beats = pd.merge_asof(result.beats.reset_index(), truth, on="time_s", direction="nearest")
    taus = [METHODS[name].tau.name for name in _DEMO_METHODS]
    print("A simulated dog during a vena caval occlusion. Every fall of pressure is logistic.\n")
    _show(beats[["beat", "time_s", "p_max_mmhg", "edp_mmhg", *taus, "true_logistic_ms"]])
    errors = (beats["tau_logistic_ms"] / beats["true_logistic_ms"] - 1).abs()
    print(
        f"\nThe logistic tau is off by {errors.median():.1%} in the median beat, and by "
        f"{errors.max():.1%} at most.\nThe other methods fit other curves, so their taus differ."
    )
    found, planted = pressure_volume(result).relations.iloc[0], recording.truth.iloc[0]
    print(f"Its loops give an Ees of {found['ees']:.2f} mmHg/mL, for a true {planted['ees']:.2f}.")
    if arguments.plot is not None:
        picture = _picture_place(arguments.plot)
        _save_figure(result.plot(), picture)
    return 0


def _picture_place(name: str) -> Path:
    """Return where a figure can go, and have Matplotlib draw without a screen."""
    import matplotlib
    from matplotlib.backend_bases import FigureCanvasBase

    matplotlib.use("agg")
    target = as_path(name)
    if target.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise LusitropyError(f"--plot takes a .png, .pdf or .svg file, not {target}")
    return target


def _save_figure(figure: "Figure", target: Path) -> None:
    with replacing(target) as file:
        figure.savefig(file, format=target.suffix[1:].lower(), dpi=150)
    print(f"Saved the figure to {target}", file=sys.stderr)
