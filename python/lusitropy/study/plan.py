"""From the arguments of `analyze_study` to a job for each file. Wrong arguments end here."""

import errno
import glob
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis import Analysis, analyze, as_other_channels, columns_of_channel
from ..base import Settings, as_methods, as_path, as_settings, comparable_name, printable
from ..errors import LusitropyError, muted
from ..readers import EXCEL, READABLE, SUFFIXES, as_text, opened, without_parts
from ..results import is_annotation, is_saved, is_table_file
from .locations import shared_depth
from .manifest import (
    OPTIONS,
    Listing,
    Manifest,
    channel_name,
    merge_span_rows,
    read_listing,
    span_labels_in,
)
from .one_file import Job, name_for
from .pattern import Pattern

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# The columns that a study's tables have beside those of an analysis.
_OWN_COLUMNS = ("recording", "beat", "method", "file", "block", "channel", "fs_hz")
_SUMMARY = ("tau_ms", "n", "per", "n_recordings", "n_beats", "n_accepted")
# Hidden files, and the lock that Excel keeps beside an open workbook.
_NOT_DATA = (".", "~$")


class Plan(NamedTuple):
    """The jobs, an analysis without beats, the type of each column of labels, and any warnings."""

    jobs: list[Job]
    blank: Analysis
    labels: dict[str, Any]
    warnings: list[str]


def plan_study(
    paths: Paths | None,
    pattern: str | None,
    manifest: Manifest | None,
    methods: Iterable[str] | str | None,
    settings: Settings | None,
    reading: dict[str, Any],
) -> Plan:
    """Check the arguments, and find the files.

    `reading` has the options for reading each file. A manifest can override most of them.
    """
    checks = OPTIONS | {"volume": lambda name: channel_name(name, "volume")}
    checks |= {"other_channels": _named_channels, "join_blocks": _as_switch}
    options: dict[str, Any] = {
        name: checks[name](value) for name, value in reading.items() if value is not None
    }
    base = Job(Path(), "", as_methods(methods), as_settings(settings), pattern, **options)
    parsed = None if pattern is None else Pattern(pattern)
    listed = (
        Listing([], pd.DataFrame(), [])
        if manifest is None
        else read_listing(manifest, base.encoding)
    )
    rows, labels, warnings = listed
    with muted():
        blank = analyze(np.zeros(0), 1000, methods=base.methods)
    types = parsed.types if parsed else {}
    names = Counter([*_OWN_COLUMNS, *_SUMMARY, *blank.beats.columns, *types, *labels.columns])
    names.update(column for name in base.other_channels for column in columns_of_channel(name))
    names["condition"] += any("spans" in options for _, options in rows)
    if twice := [name for name, count in names.items() if count > 1]:
        raise LusitropyError(
            f"the study would have two columns named {twice[0]!r}; rename the one in the pattern "
            "or the manifest"
        )
    listing = _absolute(manifest) if isinstance(manifest, str | os.PathLike) else None
    folder = listing.parent if listing else Path.cwd()
    if paths is not None:
        files = [file for file in _find(paths) if file != listing]
    elif manifest is not None:
        contents = cache(_by_name)
        files = [file for name, _ in rows for file in _beside(folder, name, contents)]
    else:
        raise LusitropyError("give the files or their folder as paths, or give a manifest")
    files = without_parts(list({os.path.realpath(file): file for file in files}.values()))
    if not files:
        raise LusitropyError(
            f"no recordings were found in {folder if paths is None else paths}; a folder is "
            f"searched for {READABLE}"
        )
    if not any(map(os.path.exists, files)):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(files[0]))
    if parsed and not any(parsed.match([name]) for name in _names_for(parsed, files)):
        raise LusitropyError(f"the pattern {pattern!r} fits no name, such as {files[0].stem!r}")
    jobs = [replace(base, path=file, name=name) for file, name in _named(files)]
    if manifest is not None:
        jobs, labels = _listed(jobs, base, folder, rows, labels)
    return Plan(jobs, blank, types | dict(labels.dtypes), warnings)


def _named_channels(given: object) -> dict[str, str | int]:
    """Return `other_channels` as names or positions, since a study takes no samples."""
    return {
        name: wanted if isinstance(wanted, int) else channel_name(wanted, "each of other_channels")
        for name, wanted in as_other_channels(given).items()
    }


def _as_switch(join_blocks: object) -> bool:
    if not isinstance(join_blocks, bool | np.bool_):
        raise LusitropyError(f"join_blocks must be True or False, got {join_blocks!r}")
    return bool(join_blocks)


def _absolute(path: object) -> Path:
    """Return an absolute path, since a worker may have another working directory."""
    return Path(os.path.abspath(as_path(path)))


def _find(paths: Paths) -> Iterator[Path]:
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes)
    if isinstance(paths, pd.DataFrame):
        raise LusitropyError("paths names the files; give a table of them as manifest=")
    given: list[Any] = list(paths) if several else [paths]  # type: ignore[arg-type]
    for item in sorted(given, key=str) if isinstance(paths, set | frozenset) else given:
        path = _absolute(item)
        if os.path.isdir(path):
            yield from _in_folder(path)
        elif not os.path.lexists(path) and (found := _matches(as_path(item))):
            for match in map(_absolute, sorted(found)):
                yield from _in_folder(match) if match.is_dir() else filter(_is_data, [match])
        else:
            yield path


def _matches(wildcard: Path) -> set[str]:
    """Return the paths that a wildcard matches. Brackets are tried as a set and as plain text."""
    folder = next((path for path in wildcard.parents if os.path.isdir(path)), Path())
    rest = str(wildcard.relative_to(folder) if wildcard.is_relative_to(folder) else wildcard)
    forms = (Path(glob.escape(str(folder)), form) for form in {rest, rest.replace("[", "[[]")})
    return {match for form in forms for match in glob.glob(str(form), recursive=True)}


def _in_folder(folder: Path) -> list[Path]:
    seen: set[str] = set()
    found: list[Path] = []
    closed: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=closed.append, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:  # A link may lead round in a circle.
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith(_NOT_DATA))
        files = (Path(parent, name) for name in names)
        found += [file for file in files if file.suffix.lower() in SUFFIXES and _is_data(file)]
    # A folder that cannot be listed is kept, and so becomes a failure.
    return _in_order(found + [Path(error.filename) for error in closed])


def _in_order(paths: Iterable[Path]) -> list[Path]:
    """Sort paths alike on every system. By themselves, those of Windows ignore letter case."""
    return sorted(paths, key=lambda path: path.parts)


def _is_data(file: Path) -> bool:
    kinds = (is_saved, is_annotation, is_table_file)
    return not (file.name.startswith(_NOT_DATA) or any(is_kind(file) for is_kind in kinds))


def _beside(
    folder: Path, name: str, contents: Callable[[Path], dict[str, list[Path]]]
) -> list[Path]:
    """Return the files that a manifest can mean by this name, which may lack its suffix."""
    path = _absolute(folder / as_path(name.replace("\\", "/")))
    return [path] if os.path.isfile(path) else contents(path.parent).get(_key(path.name), [])


def _by_name(folder: Path) -> dict[str, list[Path]]:
    """Return a folder's files of the kinds that can be read, by name with and without suffix."""
    files = defaultdict(list)
    for file in _in_order(folder.iterdir()) if os.path.isdir(folder) else []:
        if file.suffix.lower() in SUFFIXES:
            files[_key(file.name)].append(file)
            files[_key(file.stem)].append(file)
    return files


def _names_for(pattern: Pattern, files: list[Path]) -> Iterator[str]:
    """Yield the files' names, and then their sheets' names, for which workbooks must be opened."""
    yield from (name_for(pattern, file) for file in files)
    for file in files:
        sheets: list[str] = []
        with suppress(LusitropyError, OSError), opened(file) as kind:
            sheets += [sheet for sheet, _ in kind.read(file)] if kind is EXCEL else []
        yield from (name_for(pattern, file, sheet) for sheet in sheets)


def _named(files: list[Path]) -> Iterator[tuple[Path, str]]:
    """Yield each file with its path from the folder that holds them all."""
    shared = shared_depth(file.parent.parts for file in files)
    for file in files:
        yield file, printable(Path(*file.parts[shared:]).as_posix())


def _key(name: object) -> str:
    return comparable_name(as_text(name))


def _listed(
    found: list[Job],
    base: Job,
    folder: Path,
    rows: list[tuple[str, dict[str, Any]]],
    labels: pd.DataFrame,
) -> tuple[list[Job], pd.DataFrame]:
    """Return a job for each recording of the manifest, and a failing one for each other file.

    The table that comes with them has the labels that hold for whole recordings.
    """
    known = defaultdict(list)
    for job in found:
        for parts in {job.path.parts, (*job.path.parent.parts, job.path.stem)}:
            for start in range(len(parts)):
                known[_key(Path(*parts[start:]))].append(job)

    def meant(name: str) -> tuple[Path, list[Job]]:
        path = _absolute(folder / as_path(name.replace("\\", "/")))
        return path, known.get(_key(path)) or known.get(_key(name), [])

    groups = defaultdict(list)
    for row, (name, options) in enumerate(rows):
        files = tuple(job.path for job in meant(name)[1]) or name
        recording = files, options.get("block"), options.get("channel")
        groups[recording if "spans" in options else row].append(row)
    of_spans = span_labels_in(labels, list(groups.values()))
    labels, span_labels = labels.drop(columns=of_spans), labels[of_spans]
    jobs = []
    for group in groups.values():
        name, options = rows[group[0]]
        if "spans" in options:
            options = merge_span_rows(
                name, [rows[row][1] for row in group], span_labels.iloc[group]
            )
        path, matches = meant(name)
        if len(matches) == 1:
            own = {column: labels[column].iloc[group[0]] for column in labels.columns}
            jobs.append(replace(matches[0], labels=own, **options))
        else:
            either = " or ".join(job.name for job in matches)
            fault = f"it could be {either}" if matches else "it is not among the files"
            fault = f"the manifest lists it, but {fault}"
            jobs.append(replace(base, path=path, name=printable(name), fault=fault))
    # Two animals may be two channels of one file.
    uses = Counter((job.path, job.block) for job in jobs if not job.fault)
    jobs = [
        replace(job, name=f"{job.name} ({job.channel})")
        if uses[job.path, job.block] > 1 and job.channel is not None
        else job
        for job in jobs
    ]
    listed = {job.path for job in jobs}
    unlisted = (job for job in found if job.path not in listed)
    return jobs + [replace(job, fault="the manifest has no row for it") for job in unlisted], labels
