"""The result of `analyze_study`."""

import os
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._core import __version__
from ..analysis import (
    COUNTS,
    STATISTICS,
    Analysis,
    By,
    Spans,
    as_decisions,
    as_names,
    as_span_table,
    binned,
    measures_in,
    no_spans,
    span_labels,
    spread,
    with_history,
)
from ..base import LOOP_MEASURES, METHODS, Settings, as_choice, in_unit
from ..errors import LusitropyError, warn
from . import marks, tables
from .volumes import common_unit
from .one_file import Job, reopened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..display import Review

# Files of format 1 do not say how long a recording is. It ends about a slow cycle after its last
# beat.
_LAST_CYCLE_S = 2.0


class _UnknownRecordingError(LusitropyError, KeyError):
    __str__ = LusitropyError.__str__


def no_events() -> pd.DataFrame:
    """Return a table of comments without rows."""
    return marks.joined({}, pd.DataFrame({"time_s": [], "text": pd.Series(dtype=str)}))


@dataclass(eq=False, repr=False)
class Study:
    """The beats of many recordings, as `analyze_study` and `load` give them.

    ``study[name]`` reads one recording again, and gives its `Analysis` with its conditions and
    decisions.

    Attributes
    ----------
    beats : DataFrame
        A row per beat: ``recording``, the columns from the pattern and the manifest, ``beat``, and
        the columns of `Analysis.beats`.
    fits : DataFrame or None
        ``recording``, and the columns of `Analysis.fits`. A CSV file has no room for them.
    recordings : DataFrame
        A row per recording: its source, its counts, and the median taus, asymptotes and main
        measures of its accepted beats. They follow `with_decisions`, but no edit of `beats` by
        hand; ``aggregate("recording")`` follows both.
    failures : DataFrame
        A row per recording that gave no beats: ``recording``, ``file`` and ``error``.
    methods : tuple of str
        The estimators that were run.
    settings : dict of str to Settings
        Each recording's settings, with every ``"auto"`` resolved.
    warnings : dict of str to tuple of str
        The warnings about each recording that raised any.
    version : str
        The version of lusitropy that measured the beats.
    events : DataFrame
        The files' comments: ``recording``, ``time_s`` and ``text``.
    """

    beats: pd.DataFrame
    fits: pd.DataFrame | None
    recordings: pd.DataFrame
    failures: pd.DataFrame
    methods: tuple[str, ...]
    settings: dict[str, Settings]
    warnings: dict[str, tuple[str, ...]]
    version: str = __version__
    events: pd.DataFrame = field(default_factory=no_events)
    # By recording: its ``duration_s`` and ``volume_unit``, and its options for ``reading``.
    _sources: dict[str, dict[str, Any]] = field(default_factory=dict)
    _spans: pd.DataFrame = field(default_factory=lambda: marks.joined({}, no_spans()))
    _noted: marks.Tables = field(default_factory=dict)

    @property
    def conditions(self) -> pd.DataFrame:
        """The spans behind ``condition``: ``recording``, ``condition``, ``start_s``, ``stop_s``."""
        return self._spans.dropna(subset="start_s", ignore_index=True)

    @property
    def volume_unit(self) -> str | None:
        """The unit of every volume in `beats`, as for an `Analysis`. mL and µL are converted."""
        return common_unit(self._sources.values())

    @property
    def decisions(self) -> pd.DataFrame:
        """A row per beat that was excluded or restored by hand, as `Analysis.decisions` has it."""
        return marks.decisions_of(self.beats, self.recordings, self._noted)

    def with_conditions(
        self, spans: Spans, *, skip_s: float = 0, last_s: float | None = None
    ) -> "Study":
        """Return a copy whose beats have a ``condition``, as `Analysis.with_conditions` does.

        Spans hold for every recording, unless their table has a column ``recording``. Its other
        columns, such as ``dose``, label each span's beats. Earlier spans and their labels go.
        """
        if "condition" in self.recordings:
            raise LusitropyError(
                "the study has a column named condition already; rename the one in the pattern or "
                "the manifest"
            )
        durations_s = self._durations_s()
        beats = self.beats.drop(columns=span_labels(self._spans), errors="ignore")
        given = as_span_table(spans)
        own, warnings = marks.spans_for(given, beats, self._named(), self.events, durations_s)
        table = marks.shortened(own, durations_s, skip_s, last_s)
        for name, lost in marks.lost_labels(self._spans, table).items():
            warnings[name] = [*warnings.get(name, []), *lost]
        return self._copy(warnings, beats=marks.with_spans(beats, table), _spans=table)

    def with_decisions(self, table: pd.DataFrame) -> "Study":
        """Return a copy with the `decisions` of another study, or of one recording, too.

        They hold whatever the settings were. One that finds no beat gives a warning, and is kept.
        """
        new = as_decisions(table)
        beats, noted, warnings = marks.decided(self.beats, self._named(), self._noted, new)
        recordings = tables.with_figures(self.recordings, beats, self.methods)
        return self._copy(warnings, beats=beats, recordings=recordings, _noted=noted)

    def occlusions(self) -> pd.DataFrame:
        """Return ``recording``, ``occlusion`` and the rows of each `Analysis.occlusions`."""
        return marks.occlusions_of(self.beats, self)

    def aggregate(
        self, by: By = None, *, every_s: float | None = None, statistic: str = "median"
    ) -> pd.DataFrame:
        """Return every measure and tau, with a row per group or time bin.

        The arguments are those of `Analysis.aggregate`. The statistic is taken in each recording,
        and a group has the mean of its ``n_recordings``.

        Examples
        --------
        >>> table = study.aggregate(["animal", "condition"])  # doctest: +SKIP
        >>> table["tau_weiss_ms"].unstack()  # animals by conditions, for Prism  # doctest: +SKIP
        """
        beats, keys = self.beats, as_names(by, "by", self.beats.columns)
        statistic = as_choice(statistic, "statistic", STATISTICS)
        tables.warn_of_lookalikes(beats, keys)
        if every_s is not None:
            for warning in tables.binned_blocks(self.recordings):
                warn(warning)
            beats, keys = binned(beats, every_s), list(dict.fromkeys([*keys, "time_s"]))
        rows = tables.counted_rows(beats, self._spans, keys, self._measures(keys))
        return tables.per_group(rows, keys, statistic)

    def summary(self, by: By = None, *, per: str | None = None) -> pd.DataFrame:
        """Return the spread of each method's tau between animals, for each group.

        A recording counts as the median of its accepted beats, and an animal as the mean of its
        recordings in the group.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that make the groups.
        per : str, optional
            The column that tells the animals apart. By default it is the one named ``animal``,
            ``subject``, ``id`` or after a species, and if there is none, ``recording``.

        Returns
        -------
        DataFrame
            A row per group and method, with the columns of `Analysis.summary`. ``n`` counts what
            ``per`` names, and ``n_recordings`` and ``n_beats`` what lies behind them.
        """
        groups = as_names(by, "by", self.beats.columns)
        per = tables.animal_column(self.beats, groups, per)
        animals = self._per_animal([*groups, per], _taus(self.methods))
        grouped = animals.groupby([*groups, "method"], dropna=False, observed=True)
        counts = grouped[["n_recordings", "n_beats"]].sum()
        table = spread(grouped["_value"]).assign(per=per, **dict(counts))
        return table.rename(index=str, level="method")

    def plot(
        self,
        by: By = None,
        *,
        method: str | Iterable[str] | None = None,
        measure: str | None = None,
        per: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw tau by group: a point per animal, beside the mean and SD that `summary` gives.

        `method` is one or several of the study's methods, and by default all of them. `measure`
        draws any column of `aggregate` instead. With only one, lines join each animal's points.
        """
        from ..plots import plot_study

        groups = as_names(by, "by", self.beats.columns)
        per = tables.animal_column(self.beats, groups, per)
        if measure is None:
            drawn = _taus(
                as_names(self.methods if method is None else method, "method", self.methods)
            )
        elif method is None:
            counts = [*COUNTS[1:3], *COUNTS[3:] * ("loop_accepted" in self.beats)]
            as_choice(measure, "measure", [*counts, *self._measures([*groups, per])])
            methods = {tau: name for name, tau in _taus(self.methods).items()}
            loops = {n: in_unit(c, self.volume_unit).label for n, c in LOOP_MEASURES.items()}
            drawn = {(methods | loops).get(measure, measure): measure}
        else:
            raise LusitropyError("give method= for a tau or measure= for any column, but not both")
        return plot_study(self._per_animal([*groups, per], drawn), groups, per, ax)

    def review(self, path: str | os.PathLike[str] | None = None) -> "Review":
        """Return the viewer of `Analysis.review`, which turns from recording to recording.

        Those with warnings come first, and then those with the largest share of rejected beats.
        """
        from ..display import Review

        return Review(self, path)

    def report(self, path: str | os.PathLike[str], *, by: By = None) -> Path:
        """Write one HTML file with the tables, a figure, the decisions and the methods used.

        `by` makes the groups, as in `summary`. By default they are the conditions.
        """
        from ..display import write_study_report

        return write_study_report(self, path, by)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the tables and settings to a .csv, .xlsx or .parquet file, which `load` reads."""
        from .saved import save_study

        return save_study(self, path, self._sources, self._spans)

    def __getitem__(self, name: str) -> Analysis:
        own, _ = marks.shared_out(pd.DataFrame({"recording": [name]}), self._named(), "name")
        if not own:
            causes = self.failures["error"][self.failures["recording"] == name]
            first = ", ".join(map(repr, self.recordings["recording"][:3]))
            raise _UnknownRecordingError(
                next(iter(causes), f"the study has no recording {name!r}; its first are {first}")
            )
        (name,) = own
        row = self.recordings[self.recordings["recording"] == name].iloc[0]
        known = {"block": row["block"] or None, "channel": row["channel"], "fs": row["fs_hz"]}
        reading = self._sources.get(name, {}).get("reading", known)
        result = reopened(
            Job(Path(row["file"]), name, self.methods, self.settings[name], **reading)
        )
        beats = self.beats[self.beats["recording"] == name]
        warnings = self.warnings.get(name, ())
        if not _are_among(beats, result.beats):
            warn(f"{name} no longer gives the study's beats; the file or lusitropy has changed.")
        noted = {name: self._noted[name]} if name in self._noted else {}
        decisions = marks.decisions_of(beats, self.recordings, noted)
        spans = self._spans[self._spans["recording"] == name]
        return with_history(result, spans, decisions, warnings)

    def __contains__(self, name: object) -> bool:
        names = pd.DataFrame({"recording": [name]})
        return isinstance(name, str) and bool(marks.shared_out(names, self._named(), "name")[0])

    def __iter__(self) -> Iterator[str]:
        return iter(self.recordings["recording"])

    def __repr__(self) -> str:
        return (
            f"<Study: {len(self.recordings)} recordings, {len(self.failures)} failed; "
            f"{self.beats['accepted'].sum()} of {len(self.beats)} beats accepted>"
        )

    def _repr_html_(self) -> str:
        from ..display import study_html

        return study_html(self)

    def _named(self) -> pd.DataFrame:
        """Return the recordings' files and rates, with the ``position`` of each block."""
        blocks = (self._sources.get(name, {}).get("reading", {}).get("block") for name in self)
        positions = [str(block) if isinstance(block, int) else None for block in blocks]
        return self.recordings[["recording", "file", "fs_hz"]].assign(position=np.array(positions))

    def _measures(self, keys: Sequence[str]) -> list[str]:
        labels = [*tables.labels_of(self.recordings), *span_labels(self._spans)]
        return measures_in(self.beats, [*keys, *labels])

    def _per_animal(self, keys: list[str], measures: dict[str, str]) -> pd.DataFrame:
        """Return `per_animal` for each of these measures, whose names become ``method``."""
        if not measures:
            raise LusitropyError("there is no tau to give: no method was asked for")
        keys = list(dict.fromkeys(keys))
        wanted = [name for name in measures.values() if name not in COUNTS]
        rows = tables.counted_rows(self.beats, self._spans, keys, wanted)
        each = [tables.per_animal(rows, keys, m).assign(method=n) for n, m in measures.items()]
        order = pd.CategoricalDtype(list(measures))
        return pd.concat(each, ignore_index=True).astype({"method": order})

    def _durations_s(self) -> dict[str, float]:
        ends_s = self.beats.groupby("recording", observed=True)["time_s"].max() + _LAST_CYCLE_S
        return {
            name: self._sources.get(name, {}).get("duration_s", ends_s.get(name, np.inf))
            for name in self
        }

    def _copy(self, warnings: marks.Warnings, **changes: Any) -> "Study":
        """Return a copy with these changes and these warnings, of which the first is issued."""
        editable = ("fits", "recordings", "failures", "settings", "warnings", "events")
        other = replace(self, **{name: copy(getattr(self, name)) for name in editable} | changes)
        new = {name: texts for name, texts in warnings.items() if texts}
        for name, texts in new.items():
            other.warnings[name] = tuple(dict.fromkeys([*self.warnings.get(name, ()), *texts]))
        warn_of(new, len(self.recordings))
        return other


def warn_of(warnings: dict[str, Any], total: int) -> None:
    """Issue one warning that counts those about the recordings."""
    if firsts := [f"{name}: {texts[0]}" for name, texts in warnings.items()]:
        count = len(firsts)
        warn(f"{count} of {total} recordings gave warnings; see .warnings. The first: {firsts[0]}")


def _taus(methods: Iterable[str]) -> dict[str, str]:
    return {name: METHODS[name].tau.name for name in methods}


def _are_among(beats: pd.DataFrame, found: pd.DataFrame) -> bool:
    """Tell whether a study's beats are beats that were found again, with the same pressure."""
    if not {"peak_index", "p_max_mmhg"} <= set(beats.columns):
        return True
    again = found.set_index("peak_index")["p_max_mmhg"].reindex(beats["peak_index"])
    return np.allclose(again, beats["p_max_mmhg"], rtol=1e-3, equal_nan=True)
