"""The options that say what to analyse and how, and the study that they give."""

import argparse
import math
from pathlib import Path

import pandas as pd

from ..analysis import NOTHING_FOR, Names, Result, Spans, recordings_of
from ..base import DEFAULT_METHODS, METHODS, RecordingNames, Settings, as_path
from ..display import apply_decisions_file
from ..errors import LusitropyError, muted, warn
from ..results import DecisionsFile, is_saved
from ..study import Plan, Study, load, plan_study, read_spans, run_plan
from .output import READING_OPTIONS, printing_warnings, say

_PRESETS = {"gopinath2011": Settings.gopinath2011, "shmuylovich2008": Settings.shmuylovich2008}


def add_input_options(command: argparse.ArgumentParser) -> None:
    """Add the options that ``analyze`` and ``review`` share."""
    command.set_defaults(usage_error=command.error)
    add = command.add_argument
    add("paths", nargs="*", metavar="PATH", help="a file, a folder or a wildcard")
    add("--pattern", help='columns from the names, as in "{animal}_{site}{rate:d}_{load}"')
    add("--manifest", metavar="FILE", help="a table of the files, with columns and exclusions")
    add("--conditions", metavar="FROM", help="events, occlusions, or a file with a table of spans")
    add(
        "--names",
        nargs="+",
        metavar="COMMENT",
        help="with --conditions events, the comments that start a condition, in order; "
        "basline=baseline renames one, stop= ends a condition, and dose=5=high renames "
        "dose=5",
    )
    add("--skip-s", type=float, default=0, metavar="S", help="leave out each condition's start")
    add("--last-s", type=float, metavar="S", help="keep only each condition's end")
    add("--decisions", metavar="FILE", help="earlier results, or the file that review keeps")
    add("--channel", help="the pressure's name or position; by default it is found")
    add("--fs", type=float, metavar="HZ", help="the sample rate, for files that give none")
    add("--block", help="one sheet or block; by default every one")
    add("--unit", help="the pressure's unit, where its label is missing or wrong")
    add("--encoding", help="that of text files which are not Unicode, as cp1251")
    add("--stored-samples", action="store_true", help="ignore LabChart's calculations")
    add("--ecg", metavar="CHANNEL", help="put end-diastole at this channel's R waves")
    add("--volume", metavar="CHANNEL", help="measure pressure-volume loops with this channel")
    add(
        "--other-channels",
        nargs="+",
        metavar="NAME=CHANNEL",
        help="measure these channels in each beat too, as in aortic=AoP",
    )
    add("--join-blocks", action="store_true", help="take scheduled blocks as one recording")
    add(
        "--methods",
        nargs="+",
        metavar="NAME",
        help=f"all, or some of {', '.join(METHODS)} (default: {', '.join(DEFAULT_METHODS)})",
    )
    add("--settings", metavar="FILE", help=f"from Settings.to_json, or {' or '.join(_PRESETS)}")
    add("--threads", type=int, metavar="N", help="the most threads (default: one per core)")


def plan_from(arguments: argparse.Namespace) -> Plan:
    """Check the options, and find the files."""
    if not arguments.paths and not arguments.manifest:
        arguments.usage_error("give a file, a folder or --manifest")
    if arguments.names and arguments.conditions != "events":
        arguments.usage_error("--names chooses among the comments, so give --conditions events too")
    methods = split_names(arguments.methods)
    reading = {name: getattr(arguments, name) for name in (*READING_OPTIONS, "join_blocks")}
    others = [word.partition("=") for word in arguments.other_channels or []]
    reading["other_channels"] = {name: channel or name for name, _, channel in others}
    return plan_study(
        arguments.paths or None,
        arguments.pattern,
        arguments.manifest,
        "all" if methods == ["all"] else methods,
        _read_settings(arguments.settings),
        reading,
    )


def input_files(arguments: argparse.Namespace, planned: Plan) -> list[Path]:
    """Return the recordings and the files that say how to analyse them, which no output may be."""
    named = (arguments.manifest, arguments.settings, arguments.conditions)
    return [*(job.path for job in planned.jobs), *(as_path(name) for name in named if name)]


def read_conditions(given: str | None) -> Spans | None:
    """Return the word after --conditions, or the table in the file that it names."""
    return read_spans(given) if given and given not in NOTHING_FOR else given


def read_names(given: list[str] | None) -> Names | None:
    """Return the words after --names as the `names` of ``with_conditions``."""
    if given is None:
        return None
    pairs = [word.rsplit("=", 1) for word in given]
    return {pair[0]: pair[-1] or None for pair in pairs}


def run_study(planned: Plan, threads: int | None) -> Study:
    """Analyse the files, and print the plan's warnings and each failure."""
    for warning in planned.warnings:
        say("warning", warning)
    study = run_plan(planned, threads)
    for error in study.failures["error"]:
        say("error", error)
    return study


def read_decisions(name: str) -> Result | Path:
    """Return the earlier results in a file, or else the path of a review's file."""
    path = as_path(name)
    if is_saved(path):
        with muted():  # Decisions are often made by editing the file.
            return load(path)
    if not path.stat().st_size:
        raise LusitropyError(
            f"--decisions takes saved results or the viewer's file, but {path} is empty"
        )
    DecisionsFile(path).read()  # A file of another kind is refused before any analysis.
    return path


def apply_marks(
    study: Study,
    decisions: Result | Path | None,
    spans: Spans | None,
    skip_s: float,
    last_s: float | None,
    names: Names | None = None,
) -> Study:
    """Return the study with its conditions and decisions.

    Spans that were named in the viewer are laid over any other conditions, just as they were drawn.
    If they are the only conditions, `skip_s` and `last_s` shorten them instead.
    """
    review_file = decisions if isinstance(decisions, Path) else None
    with printing_warnings():
        if isinstance(decisions, Result):
            study = _with_occlusions_of(decisions, study.with_decisions(decisions.decisions))
        if review_file and spans is None and study.conditions.empty:
            study, review_file = apply_decisions_file(study, review_file), None
        if review_file and isinstance(spans, str) and spans == "occlusions":
            study = apply_decisions_file(study, review_file)  # It may have chosen them.
        if spans is not None or skip_s or last_s is not None:
            if spans is None and (spans := study.conditions).empty:
                raise LusitropyError("--skip-s and --last-s shorten conditions, but there are none")
            study = study.with_conditions(spans, names=names, skip_s=skip_s, last_s=last_s)
        return apply_decisions_file(study, review_file) if review_file else study


def _with_occlusions_of(earlier: Result, study: Study) -> Study:
    """Return the study with the occlusions that a person chose in earlier results."""
    names = RecordingNames(recording.log.identity for recording in recordings_of(study))
    rows = []
    for recording in recordings_of(earlier):
        if recording.chosen_runs is None:
            continue
        identity = recording.log.identity
        meant = names.find(identity) if identity.name else list(study)
        if len(meant) != 1:
            warn(
                f"The occlusions that were chosen in {identity.name or 'an unnamed recording'} "
                "were not used, since it is not clearly one of these recordings."
            )
            continue
        for warning in names.describe_other_samples(meant[0], identity, "occlusions"):
            warn(warning)
        # A row without times says that the recording has no occlusion.
        rows += [(meant[0], *run) for run in recording.chosen_runs or [(math.nan, math.nan)]]
    table = pd.DataFrame(rows, columns=["recording", "start_s", "stop_s"])
    return study.with_occlusions(table) if rows else study


def split_names(given: list[str] | None) -> list[str] | None:
    """Return the names in a list that commas or spaces divide."""
    return given and [word.strip() for text in given for word in text.split(",") if word.strip()]


def _read_settings(name: str | None) -> Settings | None:
    if name is None:
        return None
    return _PRESETS[name]() if name in _PRESETS else Settings.from_json(as_path(name).read_bytes())
