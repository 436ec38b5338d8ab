"""What can be done with one recording's beats, with or without its samples."""

import os
from abc import abstractmethod
from collections.abc import Callable
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..base import Identity, Settings, as_samples, as_spans
from ..errors import LusitropyError, warn
from .aggregate import By, aggregate_table
from .conditions import span_labels
from .owners import match_one_recording
from .recording_result import RecordingResult
from .recording_warnings import Warnings
from .result import Result, current_beats, recordings_of
from .summary import summary_table
from .time_bins import count_from_origin, with_clock_times
from .verdicts import VerdictLog

if TYPE_CHECKING:
    from typing_extensions import Self


class Provenance(NamedTuple):
    """The channel that was analysed, the span if not all of it was, and the version that did it."""

    channel: str
    between_s: tuple[float, float] | None
    version: str


class OneRecording(Result):
    """The methods that `Analysis` and `SavedAnalysis` share."""

    settings: Settings
    volume_unit: str | None
    warnings: tuple[str, ...]
    # The unit of each of `other_channels`, by the user's name for it.
    _channel_units: dict[str, str]

    def summary(self, by: By = None) -> pd.DataFrame:
        """Return the spread of each method's tau over the accepted beats.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that make the groups, such as ``"condition"``.

        Returns
        -------
        DataFrame
            A row per group and method: ``n``, the median, the quartiles, the mean and the SD.
        """
        return summary_table(self.beats, self.methods, by)

    def aggregate(
        self,
        by: By = None,
        *,
        every_s: float | None = None,
        origin: str | None = None,
        statistic: str = "median",
    ) -> pd.DataFrame:
        """Return every measure and tau of the accepted beats, with a row per group or time bin.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that make the groups, such as ``"condition"``.
        every_s : float, optional
            The length of the time bins. The index ``time_s`` gives the start of each.
        origin : str, optional
            Where the bins and their ``time_s`` count from; by default the first sample.
            ``"clock"`` is the midnight before it, so hourly bins start on the hour. Any other
            text is a comment, such as the dose's, and bins before that have negative times.
        statistic : {"median", "mean", "std", "sem", "min", "max"}
            What to give of each measure.

        Returns
        -------
        DataFrame
            ``n_beats``, ``n_accepted``, and each column of `beats` that holds a measure.

        Examples
        --------
        >>> import lusitropy as lu
        >>> result = lu.analyze(lu.simulate("dog")).with_conditions({"a": (0, 9), "b": (9, 20)})
        >>> result.aggregate("condition")["tau_logistic_ms"].round().to_dict()
        {'a': 18.0, 'b': 18.0}
        """
        beats = current_beats(self)
        if every_s is not None and "time_s" not in beats:
            recording = only_recording(self)
            beats["time_s"] = recording.log.automatic.time_s[_places_by_row(recording)]
        beats = count_from_origin(beats, origin, every_s, self._comments())
        table = aggregate_table(beats, by, every_s, statistic)
        return with_clock_times(table, beats) if origin == "clock" else table

    def exclude(self, beats: ArrayLike | None = None, between_s: ArrayLike | None = None) -> "Self":
        """Return a copy in which these beats and their loops are rejected.

        Parameters
        ----------
        beats : int or list of int, optional
            Numbers of beats. A mask also works, and one that is a Series goes by its index.
        between_s : pair of float, or list of pairs, optional
            The beats whose ``time_s`` lies in these spans, ends included. Time counts from the
            first sample, whatever a file's own clock says.

        Returns
        -------
        Analysis or SavedAnalysis
            The copy. A beat that was rejected already keeps its reason.

        Examples
        --------
        >>> import lusitropy as lu
        >>> result = lu.analyze(lu.simulate("dog")).exclude(beats=[3], between_s=(20, 30))
        >>> result.beats["reason"][3]
        'excluded'
        """
        if beats is None and between_s is None:
            raise LusitropyError("say what to exclude, as in beats=[3, 4] or between_s=(10, 12)")
        recording = only_recording(self)
        chosen = [chosen_places(self.beats, recording, [] if beats is None else beats)]
        times_s, warnings = recording.log.automatic.time_s, []
        for start, stop in as_spans([] if between_s is None else between_s):
            chosen.append(np.flatnonzero((times_s >= start) & (times_s <= stop)))
            if not len(chosen[-1]):
                warnings.append(
                    f"No beat begins from {start:g} to {stop:g} s, so that exclusion does nothing. "
                    "Times are seconds from the first sample."
                )
        return self._with_log(recording.log.decide(np.concatenate(chosen), "excluded"), warnings)

    def restore(self, beats: ArrayLike) -> "Self":
        """Return a copy in which these beats are accepted, whatever they were rejected for.

        Parameters
        ----------
        beats : int or list of int
            Numbers of beats, or a mask, as for `exclude`.

        Returns
        -------
        Analysis or SavedAnalysis
            The copy. A loop that was excluded with its beat counts again, but one that the rules
            rejected does not.
        """
        recording = only_recording(self)
        places = chosen_places(self.beats, recording, beats)
        return self._with_log(recording.log.decide(places, "restored"), [])

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write one HTML file with the summary, the rejections, the plots and the methods used.

        Parameters
        ----------
        path : path
            A name that ends in ``.html``.

        Returns
        -------
        Path
            The file. That of a loaded analysis has no plots of the pressure.
        """
        from ..display import write_report

        return write_report(self, path)

    @abstractmethod
    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the tables and settings to a file."""

    @abstractmethod
    def _provenance(self) -> Provenance:
        """Return what was analysed, and by which version."""

    def __repr__(self) -> str:
        name = f" {self._identity.name!r}" if self._identity.name else ""
        accepted = f"{self.beats['accepted'].sum()} of {len(self.beats)} beats accepted"
        return f"<{type(self).__name__}{name}: {accepted}>"

    def _repr_html_(self) -> str:
        from ..display import analysis_html

        return analysis_html(self)

    @property
    def _identity(self) -> Identity:
        (log,) = self._noted.values()
        return log.identity

    def _other_units(self) -> dict[str, str]:
        return self._channel_units

    def _with_log(self, log: VerdictLog, warnings: list[str]) -> "Self":
        logs = {log.identity.name: log}
        beats = self._edited_table().with_verdicts(logs)
        return self._copy(beats, logs, self._spans, {log.identity.name: warnings})

    def _owners_of(self, table: pd.DataFrame, what: str) -> tuple[list[str | None], Warnings]:
        return match_one_recording(self._identity, table, what)

    def _assign_spans(self, spans: pd.DataFrame) -> tuple[pd.DataFrame, Warnings]:
        name = self._identity.name
        owners, warnings = self._owners_of(spans.filter(["recording"]), "spans")
        if labels := span_labels(spans):
            warnings[name].append(f"The spans' columns {labels} were not used; only a study's are.")
        own = spans.loc[[owner is not None for owner in owners]]
        return own.drop(columns=labels).assign(recording=name), warnings

    def _withdraw_warnings(self, is_outdated: Callable[[str], bool], renewed: Warnings) -> None:
        new = renewed.get(self._identity.name, [])
        self.warnings = tuple(t for t in self.warnings if t in new or not is_outdated(t))

    def _copy(
        self,
        beats: pd.DataFrame,
        logs: dict[str, VerdictLog],
        spans: pd.DataFrame,
        warnings: Warnings,
    ) -> "Self":
        other = copy(self)
        for name, table in vars(self).items():
            if isinstance(table, pd.DataFrame) and name != "beats":
                setattr(other, name, table.copy())
        other.beats, other._noted, other._spans = beats, logs, spans
        new = warnings.get(self._identity.name, [])
        other.warnings = tuple(dict.fromkeys([*self.warnings, *new]))
        for warning in new:
            warn(warning)
        return other


def only_recording(result: OneRecording) -> RecordingResult:
    """Return the one recording of an analysis."""
    (recording,) = recordings_of(result)
    return recording


def provenance_of(result: OneRecording) -> Provenance:
    """Return what was analysed, and by which version."""
    return result._provenance()


def chosen_places(beats: pd.DataFrame, recording: RecordingResult, wanted: Any) -> Any:
    """Return the places of the beats that the user named, by a mask or by their numbers."""
    places, all_numbers = _places_by_row(recording), recording.log.automatic.beat
    if isinstance(wanted, pd.Series) and pd.api.types.is_bool_dtype(wanted):
        is_marked = wanted.to_numpy(bool, na_value=False)
        if wanted.index.equals(beats.index):
            return places[is_marked]
        if not (wanted.index.isin(beats.index) | wanted.index.isin(all_numbers)).all():
            raise LusitropyError("the mask's index is not that of beats; make it from result.beats")
        return places[beats.index.isin(wanted.index[is_marked])]
    values = np.atleast_1d(list(wanted) if isinstance(wanted, set | frozenset) else wanted)
    if values.dtype == bool and values.shape == places.shape:
        return places[values]
    named, numbers = as_samples(values, "beats"), all_numbers[places]
    if len(named) and not np.array_equal(beats.get("beat", beats.index), numbers):
        raise LusitropyError(
            "the index of beats no longer holds the beats' numbers, so a number could mean either; "
            "keep that index, or choose by a mask or by time"
        )
    if len(unknown := named[~np.isin(named, numbers)]):
        raise LusitropyError(
            f"there is no beat {unknown[0]:g}: {_why_not(unknown[0], all_numbers)}"
        )
    return places[np.isin(numbers, named)]


def _why_not(number: float, all_numbers: Any) -> str:
    if not len(all_numbers):
        return "no beats were found"
    if number in all_numbers:
        return "its row was taken out of beats"
    return f"the beats are numbered {all_numbers[0]} to {all_numbers[-1]}"


def _places_by_row(recording: RecordingResult) -> Any:
    """Return each row's place in the log, in the order of the user's table."""
    positions, places = recording.rows
    return places[np.argsort(positions)]
