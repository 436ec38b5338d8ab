"""An analysis in a file."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from .._core import __version__
from ..arrays import Trace
from ..base import Settings
from ..errors import LusitropyError
from ..results import Sheet, as_target, write_results
from .aggregate import has_spans
from .conditions import no_spans
from .one_recording import OneRecording, Provenance
from .recording_result import ChosenRuns
from .result import parts_to_save
from .sheets import sheet_of_columns
from .titles import describe_measures
from .verdicts import VerdictLog

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class SavedAnalysis(OneRecording):
    """What `load` gives for an `Analysis`. All of it works that needs no samples.

    Attributes
    ----------
    beats, methods, settings, volume_unit, warnings
        As in `Analysis`.
    fits : DataFrame or None
        As in `Analysis`. A CSV file has no room for them.
    name, channel : str
        The recording's name, and that of its pressure.
    fs, duration_s : float
        Its sample rate in Hz, and its length.
    events : DataFrame
        Its comments: ``time_s`` and ``text``.
    between_s : pair of float, or None
        The span that was analysed, if not all of the recording was.
    version : str
        The version of lusitropy that measured the beats.
    """

    beats: pd.DataFrame
    fits: pd.DataFrame | None
    methods: tuple[str, ...]
    settings: Settings
    warnings: tuple[str, ...]
    name: str
    channel: str
    fs: float
    duration_s: float
    events: pd.DataFrame
    version: str = __version__
    between_s: tuple[float, float] | None = None
    volume_unit: str | None = None
    _noted: dict[str, VerdictLog]
    _spans: pd.DataFrame = field(default_factory=no_spans)
    _chosen_runs: dict[str, ChosenRuns] = field(default_factory=dict)
    _channel_units: dict[str, str] = field(default_factory=dict)

    def plot(
        self,
        *,
        between_s: tuple[float, float] | None = None,
        methods: Iterable[str] | str | None = None,
    ) -> "Figure":
        """Draw each beat's tau, as `Analysis.plot` does below the pressure.

        Parameters
        ----------
        between_s : pair of float, optional
            The span of time to draw.
        methods : list of str, optional
            Some of the methods that were run.

        Returns
        -------
        Figure
        """
        from ..plots import plot_taus

        return plot_taus(self, between_s, methods)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the results again, for example to another kind of file.

        Parameters
        ----------
        path : path
            A name that ends in ``.csv``, ``.xlsx`` or ``.parquet``.

        Returns
        -------
        Path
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
        by = "condition" if has_spans(self.beats) else None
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
