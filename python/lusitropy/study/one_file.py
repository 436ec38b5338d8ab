"""The work on one file of a study. What goes in and what comes out is plain data."""

import os
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..analysis import (
    Analysis,
    VerdictLog,
    analyze,
    check_spans_fit,
    columns_of_channel,
    only_recording,
    other_units_of,
    span_rows,
)
from ..base import LOOP_MEASURES, ML_PER, Recording, Settings, printable, volume_unit
from ..errors import LusitropyError, muted
from ..readers import (
    NO_SAMPLES,
    NOTES_ROWS,
    Block,
    Blocks,
    as_recording,
    find_block,
    find_channel,
    join_scheduled_blocks,
    opened,
    position,
)
from ..results import is_saved
from .pattern import Pattern

# A clock that starts within this of zero moves an exclusion by less than a mouse's beat.
_SAME_START_S = 0.05


@dataclass(frozen=True)
class Job:
    """A file, and how to analyse it. `fault` is a cause of failure that is known beforehand."""

    path: Path
    name: str
    methods: tuple[str, ...]
    settings: Settings
    pattern: str | None = None
    block: str | int | None = None
    channel: str | int | None = None
    fs: float | None = None
    unit: str | None = None
    encoding: str | None = None
    stored_samples: bool = False
    ecg: str | None = None
    volume: str | None = None
    other_channels: dict[str, str | int] = field(default_factory=dict)
    join_blocks: bool = False
    labels: dict[str, Any] = field(default_factory=dict)
    spans: pd.DataFrame | None = None
    restore_beats: tuple[int, ...] = ()
    exclude_beats: tuple[int, ...] = ()
    exclude_between_s: tuple[tuple[float, float], ...] = ()
    fault: str = ""

    @property
    def has_decisions(self) -> bool:
        """Whether the manifest excludes or restores any beat."""
        return bool(self.exclude_beats or self.exclude_between_s or self.restore_beats)


@dataclass(frozen=True)
class Outcome:
    """A recording's results. `facts` is its row in the table of recordings.

    `source` has its ``duration_s``, ``volume_unit`` and ``other_units``, and the options for
    ``reading`` it again.
    """

    name: str
    facts: dict[str, Any]
    labels: dict[str, Any]
    beats: pd.DataFrame
    fits: pd.DataFrame
    settings: Settings
    warnings: tuple[str, ...]
    source: dict[str, Any]
    events: pd.DataFrame
    spans: pd.DataFrame | None
    log: VerdictLog


@dataclass(frozen=True)
class Failure:
    """A row in the table of failures."""

    recording: str
    file: str
    error: str


def run(job: Job, threads: int) -> list[Outcome | Failure]:
    """Analyse a file, and return an `Outcome` or a `Failure` for each recording in it."""
    try:
        pattern = None if job.pattern is None else Pattern(job.pattern)
        parts = _find_parts(job, pattern)
    except Exception as error:
        return [failure(job, job.name, error)]
    results: list[Outcome | Failure] = []
    for part in parts:
        try:
            with muted():
                results.append(_outcome_of(job, part, pattern, threads))
        except Exception as error:
            results.append(failure(job, part.name(job), error))
    return results


def analyze_again(job: Job) -> Analysis:
    """Return the analysis of the one recording that a job names, without its warnings."""
    with muted():
        return _analyze_part(job, _find_parts(job, None)[0], job.name, None)


def failure(job: Job, name: str, error: BaseException) -> Failure:
    """Return the row in the table of failures for a recording that raised this error."""
    if isinstance(error, LusitropyError):
        cause = str(error).removeprefix(f"{job.path}: ").removeprefix(f"{name}: ")
    elif isinstance(error, OSError) and error.strerror:
        cause = f"it cannot be opened: {error.strerror}"
    else:
        cause = f"{type(error).__name__}: {error}"
    return Failure(name, printable(job.path), printable(f"{name}: {cause}"))


def name_for(pattern: Pattern, path: Path, sheet: str = "") -> str:
    """Return what a pattern is matched against. A workbook is like a folder of its sheets."""
    if not sheet and path.suffix and pattern.text.lower().endswith(path.suffix.lower()):
        return printable(path.as_posix())
    if sheet and f"{path.suffix.lower()}/" in pattern.text.lower():
        return printable((path / sheet).as_posix())
    return printable((path.parent / path.stem / sheet).as_posix())


@dataclass(frozen=True)
class _Part:
    """A block of a file. A file's only recording is `alone`, and goes by the file's name."""

    sheet: str
    position: int
    content: Block | LusitropyError
    alone: bool
    title: str = ""
    is_joined: bool = False

    def name(self, job: Job) -> str:
        title = self.sheet or self.title or f"block {self.position}"
        return job.name if self.alone else f"{job.name} [{title}]"


def _find_parts(job: Job, pattern: Pattern | None) -> list[_Part]:
    if job.fault:
        raise LusitropyError(job.fault)
    if is_saved(job.path):
        raise LusitropyError("it holds saved results, not a recording; lusitropy.load reads it")
    with opened(job.path) as kind:
        blocks = kind.read(job.path, encoding=job.encoding, stored_samples=job.stored_samples)
    sheets = [sheet for sheet, _ in blocks]
    if job.block is not None:
        # pandas writes a position as 1.0 if its column has an empty cell.
        whole = job.block not in sheets and re.fullmatch(r"([0-9]+)\.0", str(job.block))
        at = find_block(blocks, int(whole[1]) if whole else job.block)
        part = _Part(sheets[at], at, _load_block(job.path, blocks, at), len(blocks) == 1)
        return [part] if whole or str(job.block).isdecimal() else _give_titles([part])
    contents = [_load_block(job.path, blocks, i) for i in range(len(blocks))]
    if job.join_blocks and not any(sheets) and (joined := _join(contents)):
        return [_Part("", 0, joined, alone=True, is_joined=True)]
    everything = range(len(blocks))
    chosen = [i for i in everything if not (sheets[i] and _is_short(contents[i], NOTES_ROWS))]
    chosen = chosen or [i for i in everything if not _is_short(contents[i], 1)]
    if not chosen:
        raise LusitropyError(NO_SAMPLES)
    if len(chosen) > 1 and (job.has_decisions or job.spans is not None):
        raise LusitropyError(
            f"it has {len(chosen)} recordings; give the manifest a column named block, to say "
            f"which one the {'exclusions' if job.has_decisions else 'spans'} are for"
        )
    if len(chosen) > 1 and pattern:
        # A sheet that is named like a recording but has no samples is a failure, and not notes.
        named = {i for i in everything if pattern.match([name_for(pattern, job.path, sheets[i])])}
        chosen = sorted(named.union(chosen))
    return _give_titles([_Part(sheets[i], i, contents[i], len(chosen) == 1) for i in chosen])


def _join(contents: list[Block | LusitropyError]) -> Block | None:
    """Return a file's blocks as one, if a timer started them."""
    blocks = [content for content in contents if isinstance(content, Block)]
    if not blocks or len(blocks) < len(contents) or not (joined := join_scheduled_blocks(blocks)):
        return None
    # The user asked for the joining, so only what the blocks themselves warned of is news.
    return replace(joined, warnings=[warning for block in blocks for warning in block.warnings])


def _give_titles(parts: list[_Part]) -> list[_Part]:
    """Return the blocks, each named by its comment or title unless another has the same."""
    titles = [printable(getattr(part.content, "title", "")) for part in parts]
    uses = Counter(titles)
    return [replace(p, title=t) if uses[t] == 1 else p for p, t in zip(parts, titles, strict=True)]


def _load_block(path: Path, blocks: Blocks, at: int) -> Block | LusitropyError:
    try:
        with opened(path):
            return blocks[at][1]()
    except LusitropyError as error:
        return error


def _is_short(content: Block | LusitropyError, rows: int) -> bool:
    return isinstance(content, Block) and all(len(c.values) < rows for c in content.channels)


def _analyze_part(job: Job, part: _Part, name: str, threads: int | None) -> Analysis:
    if isinstance(part.content, LusitropyError):
        raise part.content
    recording = as_recording(part.content, name, job.channel, job.fs, job.unit)
    lacking = _find_lacking_channels(job, recording)
    return analyze(
        replace(recording, file=os.path.abspath(job.path)),
        ecg=job.ecg,
        volume=job.volume,
        other_channels={own: x for own, x in job.other_channels.items() if own not in lacking},
        methods=job.methods,
        settings=job.settings,
        threads=threads,
    )


def _outcome_of(job: Job, part: _Part, pattern: Pattern | None, threads: int | None) -> Outcome:
    if isinstance(part.content, LusitropyError):
        raise part.content
    name = part.name(job)
    labels, warnings = _match_pattern(job, part, pattern) if pattern else ({}, [])
    job, notes = _with_volume(job, part.content)
    warnings += notes
    if job.join_blocks and job.block is None and not part.alone:
        warnings.append(
            "its file's blocks were not joined, so each is a recording that counts its time from "
            "0. join_blocks takes 12 or more readable blocks with the same channels, which start "
            "at evenly spaced times of the clock"
        )
    result = _analyze_part(job, part, name, threads)
    recording = result.recording
    lacking = _find_lacking_channels(job, recording)
    warnings += lacking.values()
    duration_s = float(recording.time_of(len(recording.pressure)))
    if result.beats.empty:
        raise LusitropyError(result.warnings[-1])
    named = [*labels, *job.labels, *(() if job.spans is None else job.spans)]
    if twice := [label for label in named if label in LOOP_MEASURES and label in result.beats]:
        raise LusitropyError(
            f"its loops have a column named {twice[0]!r}; rename the one in the pattern or the "
            "manifest"
        )
    if job.has_decisions:
        decided = result.exclude(job.exclude_beats, job.exclude_between_s).restore(
            job.restore_beats
        )
        # The manifest gives them anew in each run, so they are inherited like those of a file.
        result = decided.with_decisions(decided.decisions)
    warnings += [text.removeprefix(f"{name}: ") for text in result.warnings]
    if job.spans is not None:
        warnings += check_spans_fit(span_rows(job.spans), duration_s)
    clock_s = part.content.clock_s
    clock_s += next(c.start_s for c in part.content.channels if c.name == recording.channel)
    if (job.exclude_between_s or job.spans is not None) and abs(clock_s) > _SAME_START_S:
        option = "exclude_between_s" if job.exclude_between_s else "start_s"
        warnings.append(
            f"its own clock starts at {clock_s:g} s, but {option} counts from the first "
            "sample; subtract that start from times that were read off the file"
        )
    facts = {
        "file": printable(job.path),
        "block": "" if part.alone else part.sheet or part.title or str(part.position),
        "channel": recording.channel,
        "fs_hz": recording.fs,
    }
    reading: dict[str, Any] = {"block": part.sheet or part.position, "channel": recording.channel}
    reading |= {option: getattr(job, option) for option in ("fs", "unit", "ecg", "volume")}
    rarer = {name: getattr(job, name) for name in ("encoding", "stored_samples", "other_channels")}
    reading |= {name: value for name, value in rarer.items() if value}
    reading |= {"block": None, "join_blocks": True} if part.is_joined else {}
    source = {"duration_s": duration_s, "reading": reading, "volume_unit": result.volume_unit}
    empty: dict[str, Any] = {
        column: np.nan for own in lacking for column in columns_of_channel(own)
    }
    log = only_recording(result).log
    is_by_position = not (part.sheet or part.is_joined)
    return Outcome(
        name,
        facts,
        labels | job.labels,
        result.beats.assign(**empty) if empty else result.beats,
        result.fits,
        result.settings,
        tuple(warnings),
        source=source | {"other_units": other_units_of(result)},
        events=recording.events[["time_s", "text"]],
        spans=job.spans,
        log=replace(
            log, identity=log.identity._replace(block=part.position if is_by_position else None)
        ),
    )


def _find_lacking_channels(job: Job, recording: Recording) -> dict[str, str]:
    """Return a warning for each of `other_channels` that a recording lacks."""
    warnings = {}
    for name, wanted in job.other_channels.items():
        try:
            find_channel(recording, wanted)
        except LusitropyError as error:
            warnings[name] = f"its measures of {name!r} are empty, since {error}"
    return warnings


def _with_volume(job: Job, block: Block) -> tuple[Job, list[str]]:
    """Use the manifest's ``volume`` as the volume channel, if the file has a channel of that name.

    Otherwise the cell is only a label, such as the volume of an infusion.
    """
    cell = next((cell for name, cell in job.labels.items() if name.casefold() == "volume"), None)
    if not isinstance(cell, str) or not any(map(str.isalpha, cell)):
        return job, []
    try:
        position(cell, [channel.name for channel in block.channels], "channel")
    except LusitropyError as error:
        has_volume = any(volume_unit(c.name, c.unit) in ML_PER for c in block.channels)
        return job, [f"the manifest's volume is only a label, since {error}"] if has_volume else []
    return replace(job, volume=cell), []


def _match_pattern(job: Job, part: _Part, pattern: Pattern) -> tuple[dict[str, Any], list[str]]:
    by_file, by_sheet = name_for(pattern, job.path), name_for(pattern, job.path, part.sheet)
    if part.alone:  # "Sheet1" is a last resort, and no rival to the file's name.
        match = pattern.match([by_file]) or pattern.match([by_sheet])
    else:
        match = pattern.match([by_sheet, by_file])
    if match is None:
        raise LusitropyError(f"its name does not fit the pattern {pattern.text!r}")
    warning = f"the pattern gave {match.labels}, but could also give {match.other}"
    return match.labels, [warning] if match.other else []
