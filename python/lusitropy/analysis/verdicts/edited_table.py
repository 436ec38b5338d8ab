"""The table of beats as a user has left it: sorted, filtered or edited."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base import REASONS, Samples
from ...errors import LusitropyError
from .automatic import Integers
from .log import Mask, VerdictLog, WrittenVerdicts

FAULTS = set(REASONS) - {"", "excluded"}


class TracedRows(NamedTuple):
    """A recording's rows in order of time: where each is in the table, and in the log."""

    positions: Integers
    places: Integers


class EditedTable:
    """Traces each row of a table to its beat, and logs whatever differs from the verdicts.

    Parameters
    ----------
    beats : DataFrame
        The user's table. It is not changed.
    logs : dict of str to VerdictLog
        Each recording's log, as it was when the user got the table.
    is_study : bool
        Whether the column ``recording`` says which log a row belongs to. If not, there is one log.
    keys : list of str
        The columns that can tell a row's beat. The first that the table has is used.

    Attributes
    ----------
    logs : dict of str to VerdictLog
        The logs with the table's edits. A row that was taken out is an exclusion.
    rows : dict of str to TracedRows
        The rows that could be traced. The others keep the verdicts that are written in them.
    foreign_names : list of str
        The values of ``recording`` that have no log.
    """

    def __init__(
        self,
        beats: pd.DataFrame,
        logs: Mapping[str, VerdictLog],
        is_study: bool,
        keys: Sequence[str],
    ) -> None:
        if list(beats.columns).count("accepted") != 1:
            raise LusitropyError(
                "beats needs its column 'accepted', and only one, which says what beats count"
            )
        self.beats, self._written = beats, _written_verdicts(beats)
        self._first_logs = logs
        self._numbers: dict[str, Samples] = {}
        positions = dict.fromkeys(logs, np.arange(len(beats)))
        if is_study:
            positions = _positions_by_recording(beats)
        self.foreign_names = [name for name in positions if name not in logs]
        self.logs: dict[str, VerdictLog] = {}
        self.rows: dict[str, TracedRows] = {}
        self._is_traced = not is_study or values_of(beats, "recording") is not None
        key, values = _identifying_column(beats, keys)
        for name, log in logs.items():
            own = positions.get(name, np.zeros(0, np.int64))
            places = log.automatic.places_of(key, values[own])
            order = np.argsort(places, kind="stable")[np.count_nonzero(places < 0) :]
            rows = self.rows[name] = TracedRows(own[order], places[order])
            log = log.absorb(rows.places, self._written.take(rows.positions))
            # If some rows cannot be traced, a beat that seems to have been removed may be one of
            # them. So it is not excluded.
            is_traced = len(order) == len(own)
            may_be_renamed = not len(own) and bool(self.foreign_names)
            self.logs[name] = (
                log.keep_only(rows.places) if is_traced and not may_be_renamed else log
            )
            self._is_traced &= is_traced

    def check_traced(self) -> None:
        """Raise an error if a row of a known recording is no beat of it."""
        if not self._is_traced:
            raise LusitropyError(
                "beats has rows that cannot be traced to a beat of their recording; keep "
                "beat or peak_index as they are (and in a study, recording), and add no rows"
            )

    def numbers(self, column: str) -> Samples:
        """Return a column as floats, with NaN where it has no number."""
        if column not in self._numbers:
            self._numbers[column] = _as_floats(values_of(self.beats, column), len(self.beats))
        return self._numbers[column]

    def with_verdicts(self, logs: Mapping[str, VerdictLog] | None = None) -> pd.DataFrame:
        """Return a copy of the table in which the columns of verdicts agree with the logs."""
        written = self._written
        accepted = written.accepted.copy()
        reason = _copy_or_blank(written.reason, len(accepted))
        loop_accepted = None
        if written.loop_accepted is not None:
            loop_accepted = written.loop_accepted & ~seems_excluded(self.beats)
        loop_reason = _copy_or_blank(written.loop_reason, len(accepted))
        for name, log in (logs or self.logs).items():
            (positions, places), verdicts = self.rows[name], log.verdicts
            accepted[positions] = verdicts.reason[places] == ""
            # Words beside a beat that has been accepted all along are the user's note, and stay.
            has_note = accepted[positions] & (self._first_logs[name].verdicts.reason[places] == "")
            has_note &= written.accepted[positions]
            reason[positions[~has_note]] = verdicts.reason[places[~has_note]]
            if verdicts.loop_reason is not None:
                loop_reason[positions] = verdicts.loop_reason[places]
                if loop_accepted is not None:
                    loop_accepted[positions] = loop_reason[positions] == ""
        table = self.beats.copy()
        table["accepted"], table["reason"] = accepted, text_array(reason)
        if loop_accepted is not None:
            table["loop_accepted"] = loop_accepted
        if written.loop_reason is not None:
            table["loop_reason"] = text_array(loop_reason)
        return table


def values_of(beats: pd.DataFrame, name: str) -> "pd.Series[Any] | None":
    """Return a column, also if the user has made it the index, or None if it is gone."""
    if name in beats:
        return beats[name]
    return pd.Series(beats.index.get_level_values(name)) if name in beats.index.names else None


def seems_excluded(beats: pd.DataFrame) -> Mask:
    """Tell which rows are rejected with a reason that the automatic rules never give.

    Such a row was probably excluded by the user. This guess is for rows that have no log.
    """
    is_rejected = ~beats["accepted"].isin([True])
    if "reason" in beats:
        is_rejected &= ~beats["reason"].isin(FAULTS)
    return is_rejected.to_numpy(bool)


def text_array(texts: Any) -> Any:
    """Return texts in the type that this version of pandas has for them."""
    return pd.Series(texts, dtype=str).array


def _identifying_column(beats: pd.DataFrame, keys: Sequence[str]) -> tuple[str, Samples]:
    name = next((key for key in keys if values_of(beats, key) is not None), keys[0])
    return name, _as_floats(values_of(beats, name), len(beats))


def _as_floats(column: "pd.Series[Any] | None", count: int) -> Samples:
    if column is None:
        return np.full(count, np.nan)
    return np.asarray(pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan))


def _positions_by_recording(beats: pd.DataFrame) -> dict[str, Integers]:
    names = values_of(beats, "recording")
    if names is None:
        return {"": np.arange(len(beats))} if len(beats) else {}
    groups = names.groupby(names, sort=False, observed=True, dropna=False).indices
    return {str(name): np.asarray(positions) for name, positions in groups.items()}


def _written_verdicts(beats: pd.DataFrame) -> WrittenVerdicts:
    def truths(name: str) -> Any:
        return beats[name].isin([True]).to_numpy(bool) if name in beats else None

    def texts(name: str) -> Any:
        return beats[name].to_numpy(object, na_value="") if name in beats else None

    return WrittenVerdicts(
        truths("accepted"), texts("reason"), truths("loop_accepted"), texts("loop_reason")
    )


def _copy_or_blank(texts: Any, count: int) -> Any:
    return np.full(count, "", object) if texts is None else texts.copy()
