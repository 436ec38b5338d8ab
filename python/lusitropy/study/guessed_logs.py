"""The logs of a study that has only its tables: one from an old file, or one that a user built."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..analysis import VerdictLog, guess_automatic, no_decisions, with_decisions_in_table
from ..base import Identity


def guess_logs(
    beats: pd.DataFrame,
    recordings: pd.DataFrame,
    decisions: pd.DataFrame,
    sources: Mapping[str, Mapping[str, Any]],
) -> dict[str, VerdictLog]:
    """Return a log, without its decisions, for each row of `recordings`."""
    rows, logs = _rows_by_name(beats), {}
    for name, file, fs in recordings[["recording", "file", "fs_hz"]].to_numpy():
        block = sources.get(name, {}).get("reading", {}).get("block")
        identity = Identity(name, file, block=block if isinstance(block, int) else None)
        own_decisions = decisions[decisions["recording"] == name]
        automatic = guess_automatic(beats.iloc[rows.get(name, [])], fs, own_decisions)
        logs[name] = VerdictLog(identity, automatic)
    return logs


def missing_logs(
    beats: pd.DataFrame,
    recordings: pd.DataFrame,
    logs: Mapping[str, VerdictLog],
    keys: Sequence[str],
) -> dict[str, VerdictLog]:
    """Return a log, with the exclusions in `beats`, for each recording that `logs` lacks.

    Tables that do not say when each beat was, or which file it is from, give no logs. They can
    still be summarised. `keys` are the columns that can tell a row's beat.
    """
    has_files = {"recording", "file", "fs_hz"} <= set(recordings.columns)
    if not has_files or not {"recording", "time_s", "accepted"} <= {*beats, *beats.index.names}:
        return {}
    is_missing = [name not in logs for name in recordings["recording"].tolist()]
    if not any(is_missing):
        return {}
    rows = _rows_by_name(beats)
    return {
        name: with_decisions_in_table(log, beats.iloc[rows.get(name, [])], keys)
        for name, log in guess_logs(beats, recordings[is_missing], no_decisions(), {}).items()
    }


def _rows_by_name(beats: pd.DataFrame) -> Mapping[Any, Any]:
    has_names = "recording" in (*beats.columns, *beats.index.names)
    return beats.groupby("recording", observed=True).indices if has_names else {}
