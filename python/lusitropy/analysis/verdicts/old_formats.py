"""The rules' verdicts where only a table of beats is left.

That is so for files of formats 1 and 2, and for a result that a user has built from tables.
Here it has to be guessed who rejected a beat: a reason that the rules can give is taken as theirs.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base import LOOP_REASONS
from .automatic import AutomaticVerdicts, Texts
from .decisions import as_entries
from .edited_table import FAULTS, EditedTable, seems_excluded, values_of
from .log import VerdictLog

_LOOP_FAULTS = set(LOOP_REASONS) - {"", "excluded"}
# In a study, these mark the recordings that have no loops.
_WITHOUT_LOOPS = ["no_volume", "other_unit"]
_LANDMARKS = ("ed_index", "peak_index", "dpdt_min_index")
# If a recording's length is not known, it is taken to end about a slow cycle after its last beat.
_LAST_CYCLE_S = 2.0


def guess_automatic(beats: pd.DataFrame, fs: float, decisions: pd.DataFrame) -> AutomaticVerdicts:
    """Return the rules' verdicts on one recording, from its saved beats and decisions."""
    wanted = ("beat", "time_s", *_LANDMARKS, "reason", "loop_reason")
    found = {name: values_of(beats, name) for name in wanted}
    table = pd.DataFrame({name: c.to_numpy() for name, c in found.items() if c is not None})
    has_loops = "loop_reason" in table and not table["loop_reason"].isin(_WITHOUT_LOOPS).any()
    table = table.reindex(columns=list(wanted))
    table["time_s"] = table["time_s"].fillna(table["ed_index"] / fs).astype(float)
    table = table.dropna(subset="time_s").drop_duplicates("time_s").sort_values("time_s")
    # Without its landmarks, a beat is found again by its time alone.
    start = table["ed_index"].fillna((table["time_s"] * fs).round())
    has_numbers = table["beat"].notna().all()
    automatic = AutomaticVerdicts(
        fs=fs,
        beat=table["beat"].to_numpy(np.int64) if has_numbers else np.arange(len(table)),
        time_s=table["time_s"].to_numpy(copy=True),
        reason=_only_faults(table["reason"], FAULTS),
        loop_reason=_only_faults(table["loop_reason"], _LOOP_FAULTS) if has_loops else None,
        **{name: table[name].fillna(start).to_numpy(np.int64) for name in _LANDMARKS},
    )
    # A restoration names the fault that it overruled.
    restored = as_entries(decisions[decisions["decision"] == "restored"])
    places = automatic.places_at(restored["time_s"], restored["peak_after_ms"])
    reasons = automatic.reason.copy()
    reasons[places[places >= 0]] = restored["reason"][places >= 0]
    return replace(automatic, reason=reasons)


def with_decisions_in_table(
    log: VerdictLog, beats: pd.DataFrame, keys: Sequence[str]
) -> VerdictLog:
    """Return a guessed log with the decisions that its recording's rows show.

    `keys` are the columns that can tell a row's beat, as for `EditedTable`.
    """
    (edited,) = EditedTable(beats, {log.identity.name: log}, False, keys).logs.values()
    return log.inherit(edited.standing_entries())


def guess_duration_s(log: VerdictLog, spans: pd.DataFrame) -> float:
    """Return a length for a recording that holds all its beats and its spans."""
    ends_s = [*(log.automatic.time_s[-1:] + _LAST_CYCLE_S), *spans["stop_s"].dropna()]
    return float(max(ends_s, default=_LAST_CYCLE_S))


def count_loops_as_before(beats: pd.DataFrame) -> pd.DataFrame:
    """Return the beats with ``loop_accepted`` false for each beat that the user had excluded.

    The releases that wrote formats 1 and 2 did not count the loop of a beat that was excluded by an
    edit of the table. But they saved ``loop_accepted`` without that change.
    """
    if not {"accepted", "reason", "loop_accepted"} <= set(beats.columns):
        return beats
    return beats.assign(loop_accepted=beats["loop_accepted"].mask(seems_excluded(beats), False))


def _only_faults(reasons: "pd.Series[str]", faults: set[str]) -> Texts:
    return np.where(reasons.isin(faults), reasons.to_numpy(object), "")
