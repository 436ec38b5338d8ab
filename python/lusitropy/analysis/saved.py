"""An analysis in a file."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from .._core import __version__
from ..arrays import Trace
from ..base import Identity, Settings
from ..errors import LusitropyError
from ..results import Sheet, as_target, write_results
from .aggregate import has_spans
from .conditions import no_spans
from .one_recording import OneRecording, Provenance
from .recording_result import ChosenRuns
from .result import parts_to_save
from .sheets import sheet_of_columns
from .titles import describe_measures
from .verdicts import (
    VerdictLog,
    guess_automatic,
    guess_duration_s,
    no_decisions,
    with_decisions_in_table,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _no_comments() -> pd.DataFrame:
    return pd.DataFrame({"time_s": pd.Series(dtype=float), "text": pd.Series(dtype=str)})


@dataclass(eq=False, repr=False)
class SavedAnalysis(OneRecording):
    """An `Analysis` that `load` has read from a file.

    The file has no samples of the pressure. So you can summarise the beats, exclude beats and name
    conditions, but you cannot draw the pressure or measure it again.

    Attributes
    ----------
    beats : DataFrame
        One row per beat, as in `Analysis`.
    fits : DataFrame or None
        One row per beat and method, as in `Analysis`. It is None if the file is a CSV file.
    methods : tuple of str
        The methods by which tau was estimated.
    settings : Settings
        The settings that were used.
    warnings : tuple of str
        The warnings that arose while the recording was read and measured.
    name : str
        The name of the recording.
    channel : str
        The name of the pressure channel.
    fs : float
        The sample rate in Hz.
    version : str
        The version of lusitropy that measured the beats.
    between_s : pair of float, or None
        The span that was analysed, in seconds. It is None if the whole recording was analysed.
    volume_unit : str or None
        The unit of every volume, or None if no volume was analysed.
    duration_s : float
        The length of the recording in seconds. If it is not given, it is estimated from the beats.
    events : DataFrame
        The recording's comments, in the columns ``time_s`` and ``text``.
    """

    beats: pd.DataFrame
    fits: pd.DataFrame | None
    methods: tuple[str, ...]
    settings: Settings
    warnings: tuple[str, ...]
    name: str
    channel: str
    fs: float
    version: str = __version__
    between_s: tuple[float, float] | None = None
    volume_unit: str | None = None
    duration_s: float = math.nan
    events: pd.DataFrame = field(default_factory=_no_comments)
    _noted: dict[str, VerdictLog] = field(default_factory=dict)
    _spans: pd.DataFrame = field(default_factory=no_spans)
    _chosen_runs: dict[str, ChosenRuns] = field(default_factory=dict)
    _channel_units: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Complete a result that was built from tables, or renamed by `dataclasses.replace`."""
        if self._noted:
            (log,) = self._noted.values()
        else:
            automatic = guess_automatic(self.beats, self.fs, no_decisions())
            log = VerdictLog(Identity(self.name), automatic)
            log = with_decisions_in_table(log, self.beats, self._row_keys)
        if log.identity.name != self.name:
            log = replace(log, identity=log.identity._replace(name=self.name))
            self._spans = self._spans.assign(recording=self.name)
            self._chosen_runs = dict(zip([self.name], self._chosen_runs.values(), strict=False))
        self._noted = {self.name: log}
        if math.isnan(self.duration_s):
            self.duration_s = guess_duration_s(log, self._spans)

    def plot(
        self,
        *,
        between_s: tuple[float, float] | None = None,
        methods: Iterable[str] | str | None = None,
    ) -> "Figure":
        """Draw each beat's tau against time.

        Parameters
        ----------
        between_s : pair of float, optional
            The start and the end of the time to draw, in seconds from the first sample. The default
            is all that was analysed.
        methods : list of str, optional
            The methods whose taus are drawn. The default is every method that was run.

        Returns
        -------
        Figure
            A Matplotlib figure like the lower panel of `Analysis.plot`. It does not show the
            pressure, because a saved analysis has no samples.
        """
        from ..plots import plot_taus

        return plot_taus(self, between_s, methods)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Save the results again, for example in another kind of file.

        Parameters
        ----------
        path : str or Path
            The file to write. Its name must end in ``.csv``, ``.xlsx`` or ``.parquet``. Earlier
            results in that file are replaced, but a recording is never overwritten.

        Returns
        -------
        Path
            The file that was written.

        See Also
        --------
        - `load`: Read the file back.
        """
        target = as_target(path, [self.name])
        verdicts_and_runs, tables = parts_to_save(self)
        header = {
            "lusitropy_version": self.version,
            "methods": self.methods,
            "kind": "analysis",
            "name": self.name,
            "channel": self.channel,
            "fs_hz": self.fs,
            "duration_s": self.duration_s,
            "between_s": self.between_s,
            "volume_unit": self.volume_unit,
            "other_units": self._channel_units,
            "settings": self.settings,
            "warnings": self.warnings,
            **verdicts_and_runs,
        }
        large = {"beats": tables.pop("beats"), "fits": self.fits}
        small = {name: t for name, t in (tables | {"events": self.events}).items() if len(t)}
        return write_results(target, header, large | small, self._overviews)

    def _overviews(self) -> dict[str, Sheet]:
        by = "condition" if has_spans(self) else None
        table = self.aggregate(by).reset_index(drop=not by)
        return {"summary": sheet_of_columns(table, describe_measures(self), [])}

    def _provenance(self) -> Provenance:
        return Provenance(self.channel, self.between_s, self.version)

    def _duration_s(self, name: str) -> float:
        return self.duration_s

    def _comments(self) -> pd.DataFrame:
        return self.events.assign(recording=self._identity.name)

    def _signal(self, name: str) -> Trace:
        raise LusitropyError(
            "a loaded analysis has no samples. Analyse the recording again with its settings, and "
            "give that result its conditions and decisions"
        )
