"""The table of decisions that users see, and give to `with_decisions`."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...base import DECISIONS, as_choice, as_samples
from ...errors import LusitropyError
from .log import ENTRY, Entries, VerdictLog

DECISION_COLUMNS = {
    "recording": str,
    "time_s": float,
    "decision": str,
    "reason": str,
    "peak_after_ms": float,
    "file": str,
    "checksum": str,
}
_ENTRY_COLUMNS = ("time_s", "decision", "reason", "peak_after_ms")


def no_decisions() -> pd.DataFrame:
    """Return a table of decisions without rows."""
    return decisions_table([])


def decisions_table(logs: Iterable[VerdictLog]) -> pd.DataFrame:
    """Return the decisions that hold in each log."""
    standing = [(log.identity, log.standing_entries()) for log in logs]
    entries = np.concatenate([np.zeros(0, ENTRY), *(entries for _, entries in standing)])
    counts = [len(entries) for _, entries in standing]
    columns = {name: entries[name] for name in _ENTRY_COLUMNS}
    for column, part in (("recording", "name"), ("file", "file"), ("checksum", "checksum")):
        values = np.array([getattr(identity, part) for identity, _ in standing], object)
        columns[column] = values.repeat(counts)
    return pd.DataFrame(columns, columns=list(DECISION_COLUMNS)).astype(DECISION_COLUMNS)


def as_decisions(table: object) -> pd.DataFrame:
    """Return a user's table of decisions with all of its columns."""
    if not isinstance(table, pd.DataFrame) or not {"time_s", "decision"} <= set(table.columns):
        raise LusitropyError(
            "decisions must be a table with the columns time_s and decision, such as "
            "result.decisions or lusitropy.load(path).decisions"
        )
    for word in table["decision"].unique():
        as_choice(word, "a decision", DECISIONS)
    if not np.isfinite(as_samples(table["time_s"], "the decisions' time_s")).all():
        raise LusitropyError("a decision has no time_s, so it names no beat")
    full = table.reindex(columns=list(DECISION_COLUMNS)).reset_index(drop=True)
    full["peak_after_ms"] = as_samples(full["peak_after_ms"], "the decisions' peak_after_ms")
    for name in ("recording", "reason", "file", "checksum"):
        full[name] = full[name].astype(object).where(full[name].notna(), "")
    return full.astype(DECISION_COLUMNS)


def as_entries(decisions: pd.DataFrame) -> Entries:
    """Return the rows of `as_decisions` as `VerdictLog.inherit` takes them."""
    entries = np.zeros(len(decisions), ENTRY)
    for name in _ENTRY_COLUMNS:
        entries[name] = decisions[name].to_numpy(ENTRY[name])
    return entries
