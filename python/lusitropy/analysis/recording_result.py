"""One recording's result, as it stands behind an `Analysis`, a `SavedAnalysis` or a `Study`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Trace
from ..base import LANDMARKS, MEASURES, Samples
from ..errors import LusitropyError
from .verdicts import EditedTable, TracedRows, VerdictLog, text_array

# The start and the stop of each run of changing load, in seconds.
ChosenRuns = tuple[tuple[float, float], ...]

_MEASURED_COLUMNS = [column.name for column in (*LANDMARKS, *MEASURES)]


@dataclass(frozen=True)
class RecordingResult:
    """A recording's part of the user's table, with the verdicts that hold now.

    Attributes
    ----------
    name : str
        The recording's name.
    log : VerdictLog
        Its verdicts and decisions, with the table's edits.
    duration_s : float
        Its length.
    chosen_runs : tuple or None
        The occlusions that a person chose, or None if they are to be found.
    signal : callable
        Returns its `Trace`, for which a study reads the file again. It raises a `LusitropyError`
        that says what to do if the samples are gone.
    """

    name: str
    log: VerdictLog
    duration_s: float
    chosen_runs: ChosenRuns | None
    signal: Callable[[], Trace]
    _table: EditedTable
    _all_spans: pd.DataFrame
    # The trace, if it is in memory. It supplies the columns that the user has dropped.
    _trace: Trace | None

    @property
    def rows(self) -> TracedRows:
        """Where the recording's beats are in the user's table."""
        return self._table.rows[self.name]

    @property
    def spans(self) -> pd.DataFrame:
        """The recording's spans. One that was shortened to nothing has no times."""
        return self._all_spans[self._all_spans["recording"] == self.name].reset_index(drop=True)

    @cached_property
    def beats(self) -> pd.DataFrame:
        """The recording's rows in order of time, each under its beat's number.

        ``time_s`` counts from the first sample, and the verdicts are those of the log, whatever is
        written in the user's table.
        """
        positions, places = self.rows
        table = self._table.beats.iloc[positions].drop(columns="beat", errors="ignore")
        table = table.set_axis(pd.Index(self.log.automatic.beat[places], name="beat"))
        if self._trace is not None:
            measured = self._trace.measured.beats
            dropped = [name for name in _MEASURED_COLUMNS if name not in table]
            table = table.assign(**{name: measured[name][places] for name in dropped})
        return table.assign(**self._log_columns(places))

    @property
    def all_beats(self) -> pd.DataFrame:
        """One row for every beat. A beat whose row the user removed has NaN for its measures."""
        numbers = pd.Index(self.log.automatic.beat, name="beat")
        table = self.beats[~self.beats.index.duplicated()].reindex(numbers)
        return table.assign(**self._log_columns(slice(None)))

    def measure(self, name: str) -> Samples:
        """Return one measure for every beat in the log, with NaN where the user removed the row."""
        if name not in self._table.beats:
            if self._trace is None or name not in self._trace.measured.beats:
                raise LusitropyError(f"beats has lost its column {name!r}, which is needed here")
            return np.asarray(self._trace.measured.beats[name], float)
        values = np.full(len(self.log.automatic), np.nan)
        values[self.rows.places] = self._table.numbers(name)[self.rows.positions]
        return values

    def has_column(self, name: str) -> bool:
        """Tell whether the user's table has this column."""
        return name in self._table.beats

    def _log_columns(self, places: Any) -> dict[str, Any]:
        verdicts = self.log.verdicts
        reasons = verdicts.reason[places]
        columns = {
            "time_s": self.log.automatic.time_s[places],
            "accepted": reasons == "",
            "reason": text_array(reasons),
        }
        if verdicts.loop_reason is not None:
            reasons = verdicts.loop_reason[places]
            columns |= {"loop_accepted": reasons == "", "loop_reason": text_array(reasons)}
        return columns
