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
    """Analyse all the recordings of a study, and collect their beats in one table.

    A recording that cannot be analysed does not stop the others. It is listed in the study's
    ``failures``, and there is a warning.

    Parameters
    ----------
    paths : str, Path or list of these, optional
        The files, folders or wildcards, such as ``"data/*.xlsx"``. A folder is searched with its
        subfolders. Each sheet or block of a file is one recording. The default is the files that
        `manifest` lists.
    pattern : str, optional
        A template that turns parts of each file's name into columns, called labels. For example,
        ``"{animal}_{site}{rate:d}_{load}"`` reads the name ``329938_BV90_VCO`` as animal 329938,
        site BV, rate 90 and load VCO. By default no labels are taken from the names.

        ``{name}`` is text, ``{name:d}`` is a whole number, and ``{name:f}`` is a decimal number.
        ``{}`` skips a part of the name. A ``/`` separates a folder from its files, or a workbook
        from its sheets.
    manifest : str, Path or DataFrame, optional
        A table that describes the recordings, or a CSV or Excel file with such a table. It is
        needed only if you give no `paths`. These columns have a meaning:

        - ``file`` names the recording's file. This column is required.
        - ``exclude_beats`` rejects beats by number, as in ``3; 10-12``.
        - ``exclude_between_s`` rejects beats by time in seconds, as in ``10-12.5``.
        - ``restore_beats`` accepts beats by number.
        - ``block``, ``channel``, ``fs``, ``unit``, ``encoding``, ``stored_samples``, ``ecg`` and
          ``volume`` override the arguments of those names for one file.
        - ``condition``, ``start_s`` and ``stop_s`` give the time span of a condition. A file then
          has one row for each span.

        Every other column, such as ``animal`` or ``genotype``, becomes a label of the beats.
    channel : str or int, optional
        The name of the pressure channel, or its position counted from 0. By default the channel is
        found in each file, as in `read`.
    fs : float, optional
        The sample rate in Hz. By default it is taken from each file.
    block : str or int, optional
        Analyse only this sheet or block of each file, by name or by position counted from 0. By
        default every sheet or block that holds a recording is analysed.
    unit : str, optional
        The unit of the pressure, such as ``"kPa"``. By default it is taken from the channel's
        label.
    encoding : str, optional
        The encoding of text files that are not Unicode, such as ``"cp1251"``. By default it is
        guessed.
    stored_samples : bool
        For LabChart documents: if True, use the samples as they were recorded, without the
        arithmetic or smoothing that LabChart applies on the screen. By default a channel with such
        a calculation is refused.
    ecg : str, optional
        The name of the ECG channel. With an ECG, end-diastole is placed at the R wave. Without one,
        it is placed at the foot of the pressure's upstroke.
    volume : str, optional
        The name of the volume channel. By default no pressure-volume loops are measured.
    other_channels : dict, optional
        Further channels to measure in each beat, such as ``{"aortic": "AoP"}``, as in `analyze`. A
        recording that lacks one of these channels gets NaN in its columns, with a warning. By
        default no other channel is measured.
    join_blocks : bool
        For scheduled telemetry: if True, the blocks of a file are joined into one recording, with
        each block at its true time. That needs 12 or more blocks that start at evenly spaced times.
        By default each block is a recording of its own.
    methods : list of str or "all", optional
        The methods by which tau is estimated. The choices and the default are those of `analyze`.
    settings : Settings, optional
        The filter, the rule for end-diastole, and the windows. The default is ``Settings()``. A
        setting that is ``"auto"`` is found separately for each recording.
    threads : int, optional
        The largest number of threads to use. The default is one thread per processor core. With an
        `executor`, this is the number of threads for each file, and the default is 1.
    executor : concurrent.futures.Executor, optional
        An executor that analyses the files, such as a process pool or Dask's
        ``client.get_executor()``. It is not shut down afterwards. By default the files are analysed
        in threads of this process. The results are the same either way.

    Returns
    -------
    Study
        The results. Its table ``beats`` has the beats of all recordings, each with its recording's
        name and labels.

    See Also
    --------
    - `Study.table`: Each measure by group, as mean ± SEM between animals.
    - `analyze`: Analyse one recording.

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
    """Return the recordings' tables one below another, with ``recording`` as the first column."""
    filled = [rows.assign(recording=name) for name, rows in tables.items() if len(rows)]
    table = pd.concat(filled or [blank], ignore_index=True)
    table.insert(0, "recording", table.pop("recording").astype(str))
    return table


def _stack_behind_keys(
    keys: pd.DataFrame, tables: list[pd.DataFrame], blank: pd.DataFrame
) -> pd.DataFrame:
    """Return the tables one below another. Each table's row of `keys` fills its first columns."""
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
    """Return the beats with the time zone dropped from ``clock_time``, keeping the local time."""
    if "clock_time" not in beats:
        return beats
    return beats.assign(clock_time=beats["clock_time"].dt.tz_localize(None))
