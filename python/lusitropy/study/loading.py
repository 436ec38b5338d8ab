"""Saved results back as the objects that were saved."""

import json
import os
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis import (
    ChosenRuns,
    SavedAnalysis,
    VerdictLog,
    as_decisions,
    as_entries,
    count_loops_as_before,
    guess_automatic,
    guess_duration_s,
    no_decisions,
    no_spans,
    unpack_log,
)
from ..base import Identity, Settings, as_path
from ..errors import LusitropyError, list_first, warn
from ..results import read_results
from .guessed_logs import guess_logs
from .locations import RecordingFinder
from .study import Study, no_events

Header = dict[str, Any]
Tables = dict[str, pd.DataFrame]

# A warning with more names than this cannot be read.
_MAX_LISTED = 3


def load(
    path: str | os.PathLike[str], root: str | os.PathLike[str] | None = None
) -> Study | SavedAnalysis:
    """Read the results that `Analysis.save` or `Study.save` wrote.

    Parameters
    ----------
    path : str or Path
        The saved ``.csv``, ``.xlsx`` or ``.parquet`` file.
    root : str or Path, optional
        The folder that now holds a study's recordings, if they have been moved. By default each
        recording is first looked for in its old place relative to the saved file. Then it is looked
        for at the full path that it had when the study was saved.

        The tables load without the recordings. The recordings are needed only where samples are, as
        in ``study[name]``, the viewer and `pressure_volume`.

    Returns
    -------
    Study or SavedAnalysis
        A `Study` if a study was saved, and a `SavedAnalysis` if one analysis was saved. Both have
        their beats, conditions, decisions and settings. Their ``fits`` is None if the file is a CSV
        file.

    Warns
    -----
    LusitropyWarning
        If a table has changed since it was saved, for example because a spreadsheet rounded its
        numbers. There is also a warning if some recordings are not under `root`.

    Examples
    --------
    >>> import lusitropy as lu, tempfile
    >>> result = lu.analyze(lu.simulate("dog"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     lu.load(result.save(f"{folder}/tau.csv")).beats.equals(result.beats)
    True
    """
    folder = None if root is None else as_path(root)
    if folder is not None and not folder.is_dir():
        raise LusitropyError(f"root must be the folder of the recordings, but {folder} is none")
    result = read_results(path, partial(_build_result, as_path(path).parent, folder))
    if folder is not None:
        _warn_of_unused_root(result, folder)
    return result


def _build_result(
    folder: Path, root: Path | None, header: Header, tables: Tables
) -> Study | SavedAnalysis:
    if header["format_version"] < 3:
        tables = tables | {"beats": count_loops_as_before(tables["beats"])}
    if header["kind"] == "study":
        return _build_study(header, tables, folder, root)
    return _build_analysis(header, tables)


def _build_analysis(header: Header, tables: Tables) -> SavedAnalysis:
    name, decisions = header["name"], as_decisions(tables.get("decisions", no_decisions()))
    if "automatic" in header:
        ((recorded_name, packed),) = header["automatic"].items()
        log = unpack_log(recorded_name, packed)
    else:
        log = VerdictLog(
            Identity(name), guess_automatic(tables["beats"], header["fs_hz"], decisions)
        )
    spans = tables.get("conditions", no_spans()).assign(recording=log.identity.name)
    spans = spans[list(no_spans().columns)]
    return SavedAnalysis(
        beats=tables["beats"],
        fits=tables.get("fits"),
        methods=tuple(header["methods"]),
        settings=_as_settings(header["settings"]),
        warnings=tuple(header["warnings"]),
        name=name,
        channel=header["channel"],
        fs=header["fs_hz"],
        duration_s=header.get("duration_s") or guess_duration_s(log, spans),
        events=tables.get("events", no_events().drop(columns="recording")),
        version=header["lusitropy_version"],
        between_s=tuple(header.get("between_s") or ()) or None,
        volume_unit=header.get("volume_unit"),
        _noted={log.identity.name: log.inherit(as_entries(decisions))},
        _spans=spans,
        _chosen_runs=_chosen_runs(header),
        _channel_units=header.get("other_units", {}),
    )


def _build_study(header: Header, tables: Tables, folder: Path, root: Path | None) -> Study:
    decisions = as_decisions(tables.get("decisions", no_decisions()))
    sources = header.get("sources", {})
    if "automatic" in header:
        logs = {name: unpack_log(name, packed) for name, packed in header["automatic"].items()}
    else:
        logs = guess_logs(tables["beats"], tables["recordings"], decisions, sources)
    # A decision for a file of the same name in another folder has another checksum.
    checksums = decisions["recording"].map({n: log.identity.checksum for n, log in logs.items()})
    is_own = checksums.notna() & (
        decisions["checksum"].eq("") | decisions["checksum"].eq(checksums)
    )
    own = decisions[is_own]
    entries = as_entries(own)
    for name, rows in own.groupby("recording").indices.items():
        logs[name] = logs[name].inherit(entries[rows])
    for name, log in logs.items():
        source = sources.setdefault(name, {})
        if "duration_s" not in source:
            source["duration_s"] = guess_duration_s(log, no_spans())
    return Study(
        beats=tables["beats"],
        fits=tables.get("fits"),
        recordings=_with_found_files(tables["recordings"], sources, folder, root),
        failures=tables["failures"],
        methods=tuple(header["methods"]),
        settings={name: _as_settings(fields) for name, fields in header["settings"].items()},
        warnings={name: tuple(texts) for name, texts in header["warnings"].items()},
        version=header["lusitropy_version"],
        events=tables.get("events", no_events()),
        _sources=sources,
        _spans=tables.get("conditions", no_spans()),
        _noted=logs,
        _chosen_runs=_chosen_runs(header),
        _trimmed_s=tuple(header.get("trimmed_s", (0, None))),
        _stray_decisions=decisions[~is_own].reset_index(drop=True),
    )


def _chosen_runs(header: Header) -> dict[str, ChosenRuns]:
    return {name: tuple(map(tuple, runs)) for name, runs in header.get("occlusions", {}).items()}


def _with_found_files(
    recordings: pd.DataFrame, sources: Header, folder: Path, root: Path | None
) -> pd.DataFrame:
    """Return the recordings with each file where it is now. One that is missing keeps its path."""
    files = list(recordings["file"])
    finder = RecordingFinder(folder, root, files)
    found = []
    for name, file in zip(recordings["recording"], files, strict=True):
        source = sources.get(name, {})
        found.append(
            finder.find(file, source.get("relative_file"), source.get("file_bytes")) or file
        )
    return recordings.assign(file=pd.Series(found, recordings.index, dtype=str))


def _warn_of_unused_root(result: Study | SavedAnalysis, root: Path) -> None:
    if isinstance(result, SavedAnalysis):
        warn("root was not used: the file holds one analysis, which never reads its recording.")
        return
    missing = [
        str(name)
        for name, file in result.recordings[["recording", "file"]].to_numpy()
        if not (os.path.isfile(file) and _is_under(Path(file), root))
    ]
    if missing:
        listed = list_first(missing, _MAX_LISTED)
        warn(
            f"{len(missing)} of {len(result.recordings)} recordings are not under {root}: "
            f"{listed}. The tables are whole, but study[name], the viewer and the pressure-volume "
            "relations need the files, which .recordings lists. Give as root the folder that holds "
            "them all."
        )


def _is_under(file: Path, root: Path) -> bool:
    return any(folder.samefile(root) for folder in file.parents)


def _as_settings(fields: object) -> Settings:
    return Settings.from_json(json.dumps(fields))
