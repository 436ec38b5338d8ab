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
    """Where an analysis came from: its channel, its span of time, and lusitropy's version.

    `between_s` is None if the whole recording was analysed.
    """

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
        """Summarise each method's tau over the accepted beats.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that define the groups, such as ``"condition"``. By default all
            accepted beats form one group.

        Returns
        -------
        DataFrame
            One row per group and method. ``n`` is the number of accepted beats that have a tau by
            that method. The other columns are ``median_ms``, the quartiles ``q1_ms`` and ``q3_ms``,
            ``mean_ms`` and the standard deviation ``sd_ms``.

        See Also
        --------
        - `aggregate`: Summarise every measure, not only tau.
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
        """Summarise every measure of the accepted beats, by group or by time bin.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that define the groups, such as ``"condition"``. By default all
            beats form one group. If you group by condition, beats that have no condition are left
            out.
        every_s : float, optional
            The length of the time bins in seconds, such as 3600 for one row per hour. By default
            the beats are not divided by time.
        origin : str, optional
            The moment from which the time bins count. It needs `every_s`. The default is the first
            sample of the recording. With ``"clock"`` it is the midnight before the first sample, so
            that hourly bins start on the hour. Any other text names a comment, such as ``"dose"``.
            The bins before that comment have negative times.
        statistic : {"median", "mean", "std", "sem", "min", "max"}
            The statistic that is taken of each measure, over the accepted beats of each group. The
            default is the median.

        Returns
        -------
        DataFrame
            One row per group or time bin, and one column per measure. ``n_beats`` counts all beats,
            and ``n_accepted`` counts the accepted beats. With a volume, ``n_loops`` counts the
            accepted loops, and the measures of the loop are taken over those loops. With time bins,
            the index ``time_s`` gives the start of each bin.

        See Also
        --------
        - `summary`: The median, quartiles, mean and standard deviation of each tau.
        - `with_conditions`: Give the beats a condition to group by.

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
        """Return a copy in which some beats, and their loops, are rejected.

        Give `beats`, `between_s`, or both.

        Parameters
        ----------
        beats : int, list of int, or boolean mask, optional
            The numbers of the beats to exclude. You may also give a mask, such as
            ``result.beats["edp_mmhg"] > 20``. A mask that is a Series is matched to the beats by
            its index.
        between_s : pair of float, or list of pairs, optional
            Exclude the beats whose ``time_s`` lies between these two times, including both ends.
            The times are seconds from the first sample, even if the file's own clock starts
            elsewhere.

        Returns
        -------
        Analysis or SavedAnalysis
            A copy in which those beats have ``accepted`` False and the reason ``"excluded"``. A
            beat that was already rejected keeps its earlier reason.

        See Also
        --------
        - `restore`: Accept rejected beats.
        - `decisions`: The list of your exclusions and restorations.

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
        """Return a copy in which some rejected beats are accepted, whatever their reason was.

        Parameters
        ----------
        beats : int, list of int, or boolean mask
            The numbers of the beats to accept, or a mask as in `exclude`.

        Returns
        -------
        Analysis or SavedAnalysis
            A copy in which those beats have ``accepted`` True. A loop that you excluded together
            with its beat is accepted again. A loop that the automatic rules rejected stays
            rejected.

        See Also
        --------
        - `exclude`: Reject beats.
        - `Settings`: Its ``accept`` turns off one reason for rejection in all beats.
        """
        recording = only_recording(self)
        places = chosen_places(self.beats, recording, beats)
        return self._with_log(recording.log.decide(places, "restored"), [])

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write an HTML report with the summary, the rejected beats, plots and a methods paragraph.

        The report is a single file that opens in any browser. The report of a loaded analysis has
        no plots of the pressure, because a loaded analysis has no samples.

        Parameters
        ----------
        path : str or Path
            The file to write. Its name must end in ``.html``.

        Returns
        -------
        Path
            The file that was written.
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
    """Return the positions in the log of the beats that the user named, by mask or by number."""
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
