"""The one call from many files to a `Study`."""

import os
from collections.abc import Iterable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, as_completed
from dataclasses import astuple, fields
from typing import Any

import numpy as np
import pandas as pd

from ..analysis import OtherChannels, label_beats, no_spans, recordings_of, trim_spans
from ..base import Settings, as_threads, progress_bar
from ..errors import LusitropyError, warn
from .conditions import recordings_without_spans
from .exports import mark_exports
from .manifest import Manifest
from .one_file import Failure, Job, Outcome, failure, run
from .other_units import in_common_units
from .plan import Paths, Plan, plan_study
from .study import Study, no_events, warn_of
from .tables import lookalikes, renew_recordings
from .volumes import in_one_unit


def analyze_study(
    paths: Paths | None = None,
    *,
    pattern: str | None = None,
    manifest: Manifest | None = None,
    channel: str | int | None = None,
    fs: float | None = None,
    block: str | int | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    stored_samples: bool = False,
    ecg: str | None = None,
    volume: str | None = None,
    other_channels: OtherChannels | None = None,
    join_blocks: bool = False,
    methods: Iterable[str] | str | None = None,
    settings: Settings | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Study:
    """Analyse every recording of a study. A bad one goes to ``failures``, and the others go on.

    Parameters
    ----------
    paths : path or list of paths, optional
        Files, folders or wildcards such as ``"data/*.xlsx"``; by default the manifest's files.
        Each sheet or block of a file is a recording.
    pattern : str, optional
        Turns names into columns: ``"{animal}_{site}{rate:d}_{load}"`` reads ``329938_BV90_VCO``.
        ``:d`` is a whole number, ``:f`` a decimal one, ``{}`` is skipped, and ``/`` follows a
        folder's or a workbook's name.
    manifest : path or DataFrame, optional
        A table with a column ``file``. ``exclude_beats`` (``3; 10-12``) and ``exclude_between_s``
        (``10-12.5``) reject beats, ``restore_beats`` accepts them, and ``block``, ``channel``,
        ``fs``, ``unit`` and ``ecg`` override the arguments. With ``start_s`` and ``stop_s``, a file
        has a row for each ``condition``. The other columns become the study's.
    channel, fs, block, unit, encoding, stored_samples : optional
        As for `read`.
    ecg, volume, methods, settings : optional
        As for `analyze`. What is ``"auto"`` is found for each recording.
    other_channels : dict, optional
        As for `analyze`. A recording that lacks one of them has NaN there, with a warning.
    join_blocks : bool
        Whether a file of scheduled telemetry is one recording, with its blocks at their true
        times, as `read` joins them.
    threads : int, optional
        The most threads to use; one per core by default. With an executor it is the number for
        each file, and one by default.
    executor : concurrent.futures.Executor, optional
        Where to run the files, such as a process pool or Dask's ``client.get_executor()``. It is
        left open. The results do not depend on it.

    Examples
    --------
    >>> import lusitropy as lu
    >>> study = lu.analyze_study("data", pattern="{animal}_{site}{rate:d}_{load}")  # doctest: +SKIP
    >>> study.summary(by=["site", "rate"])  # doctest: +SKIP
    """
    reading = {"channel": channel, "fs": fs, "block": block, "unit": unit, "ecg": ecg}
    reading |= {"encoding": encoding, "stored_samples": stored_samples}
    more = {"volume": volume, "other_channels": other_channels, "join_blocks": join_blocks}
    planned = plan_study(paths, pattern, manifest, methods, settings, reading | more)
    for warning in planned.warnings:
        warn(warning)
    study = run_plan(planned, threads, executor)
    if len(study.failures):
        count, first = len(study.failures), study.failures["error"].iloc[0]
        total = count + len(study.recordings)
        warn(f"{count} of {total} recordings failed; see .failures. The first: {first}")
    warn_of(study.warnings, len(study.recordings))
    return study


def run_plan(planned: Plan, threads: int | None, executor: Executor | None = None) -> Study:
    """Do the jobs, and put their results together in the jobs' order."""
    jobs, threads = planned.jobs, as_threads(threads)
    if executor is None:
        # Threads need no guard around a user's script, as processes do on Windows and macOS.
        cores = threads or _cores()
        with ThreadPoolExecutor(min(cores, len(jobs))) as pool:
            return _assemble(planned, _gather(jobs, pool, max(cores // len(jobs), 1)))
    if not isinstance(executor, Executor):
        raise LusitropyError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor() or "
            f"Dask's client.get_executor(); got {executor!r}"
        )
    return _assemble(planned, _gather(jobs, executor, threads or 1))


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _gather(jobs: list[Job], executor: Executor, threads: int) -> list[Outcome | Failure]:
    futures: list[Future[list[Outcome | Failure]]] = []
    try:
        with progress_bar("Analysing files") as progress:
            for job in jobs:
                futures.append(executor.submit(run, job, threads))
            for done, _ in enumerate(as_completed(futures), 1):
                progress(done, len(jobs))
    finally:  # After Ctrl-C, nothing waits for the files that were not begun.
        for future in futures:
            future.cancel()
    results: list[Outcome | Failure] = []
    seen: set[object] = set()
    for job, future in zip(jobs, futures, strict=True):
        try:
            found = future.result()
        except (Exception, CancelledError) as error:  # The worker itself was lost.
            found = [failure(job, job.name, error)]
        for result in found:
            if isinstance(result, Outcome):
                key = tuple(result.facts[name] for name in ("file", "block", "channel"))
                is_repeat = key in seen or result.name in seen
                seen |= {key, result.name}
                if is_repeat:
                    twice = LusitropyError("the manifest lists it twice; the first row was used")
                    result = failure(job, result.name, twice)
            results.append(result)
    return results


def _assemble(planned: Plan, results: list[Outcome | Failure]) -> Study:
    results = mark_exports(results)
    done = in_one_unit([result for result in results if isinstance(result, Outcome)])
    done = in_common_units(done)
    failed = [astuple(result) for result in results if isinstance(result, Failure)]
    blank, types = planned.blank, planned.labels

    def column(values: list[Any], dtype: Any = str) -> "pd.Series[Any]":
        series: pd.Series[Any] = pd.Series(values, dtype=dtype)
        return series

    keys = pd.DataFrame(
        {"recording": column([outcome.name for outcome in done])}
        | {name: column([o.labels[name] for o in done], types[name]) for name in types}
    )
    beats = _stack_behind_keys(
        keys, [o.beats.reset_index() for o in done], blank.beats.reset_index()
    )
    facts = {
        name: column([outcome.facts[name] for outcome in done], dtype)
        for name, dtype in {"file": str, "block": str, "channel": str, "fs_hz": float}.items()
    }
    durations_s = {outcome.name: outcome.source["duration_s"] for outcome in done}
    spans = _stack_named({o.name: o.spans for o in done if o.spans is not None}, no_spans())
    spans = trim_spans(spans, durations_s, 0, None)
    lacking = recordings_without_spans(spans, durations_s)
    warnings = {outcome.name: (*outcome.warnings, *lacking[outcome.name]) for outcome in done}
    for name in types:
        alike = lookalikes(keys[name])
        for recording, label in zip(keys["recording"], keys[name], strict=True):
            warnings[recording] += (alike[label],) if label in alike else ()
    study = Study(
        beats=beats,
        fits=_stack_behind_keys(
            keys[["recording"]], [outcome.fits for outcome in done], blank.fits
        ),
        recordings=renew_recordings(keys.assign(**facts), beats, blank.methods),
        failures=pd.DataFrame(failed, columns=[f.name for f in fields(Failure)], dtype=str),
        methods=blank.methods,
        settings={outcome.name: outcome.settings for outcome in done},
        warnings={name: texts for name, texts in warnings.items() if texts},
        events=_stack_named({outcome.name: outcome.events for outcome in done}, no_events()),
        _sources={outcome.name: outcome.source for outcome in done},
        _spans=spans,
        _noted={outcome.name: outcome.log for outcome in done},
    )
    if len(spans):
        study.beats = label_beats(beats, recordings_of(study), spans)
    return study


def _stack_named(tables: dict[str, pd.DataFrame], blank: pd.DataFrame) -> pd.DataFrame:
    """Return the recordings' rows in one table, behind the column that names them."""
    filled = [rows.assign(recording=name) for name, rows in tables.items() if len(rows)]
    table = pd.concat(filled or [blank], ignore_index=True)
    table.insert(0, "recording", table.pop("recording").astype(str))
    return table


def _stack_behind_keys(
    keys: pd.DataFrame, tables: list[pd.DataFrame], blank: pd.DataFrame
) -> pd.DataFrame:
    """Return the tables one below another, each behind its row of `keys`."""
    rows = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    if len({str(table["clock_time"].dt.tz) for table in tables if "clock_time" in table}) > 1:
        tables = [_without_zone(table) for table in tables]
    stacked = pd.concat(tables or [blank], ignore_index=True)
    stacked = stacked.drop(columns=keys.columns, errors="ignore")  # A label may be "clock_time".
    if "loop_accepted" in stacked:  # Not every recording need have a volume.
        stacked["loop_accepted"] = stacked["loop_accepted"].isin([True])
        stacked["loop_reason"] = stacked["loop_reason"].fillna("no_volume")
    return pd.concat([keys.iloc[rows].reset_index(drop=True), stacked], axis="columns")


def _without_zone(beats: pd.DataFrame) -> pd.DataFrame:
    """Return beats whose clock reads the same, in a type that files without a time zone share."""
    if "clock_time" not in beats:
        return beats
    return beats.assign(clock_time=beats["clock_time"].dt.tz_localize(None))
