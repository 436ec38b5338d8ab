"""What was excluded or restored by hand, in a form that outlasts the beats' numbers.

Most decisions can be read off the beats: a verdict differs from the automatic one. The others are
`noted` in a table of decisions: those that the automatic rules happen to agree with, which must
still hold under other settings, and those that found no beat.
"""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import REASONS, as_choice, as_samples
from ..errors import LusitropyError
from .loops import with_loop_decisions

# End-diastole moves with the settings, so a beat is found again by its peak, which hardly does.
_COLUMNS = {
    "recording": str, "time_s": float, "decision": str, "reason": str, "peak_after_ms": float
}  # fmt: skip
# A warning with more times than this cannot be read.
_MAX_LISTED = 5
_NO_DECISIONS = pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in _COLUMNS.items()})
_FAULTS = [name for name in REASONS if name != "excluded"]


def no_decisions() -> pd.DataFrame:
    """Return a table of decisions without rows."""
    return _NO_DECISIONS.copy()


def as_decisions(table: object) -> pd.DataFrame:
    """Return the user's decisions with every column, also after a trip through a spreadsheet."""
    if not isinstance(table, pd.DataFrame) or not {"time_s", "decision"} <= set(table.columns):
        raise LusitropyError(
            "decisions must be a table with the columns time_s and decision, such as "
            "result.decisions or lusitropy.load(path).decisions"
        )
    for word in table["decision"].unique():
        as_choice(word, "a decision", ("excluded", "restored"))
    if not np.isfinite(as_samples(table["time_s"], "the decisions' time_s")).all():
        raise LusitropyError("a decision has no time_s, so it names no beat")
    full = table.reindex(columns=list(_COLUMNS)).reset_index(drop=True)
    full["peak_after_ms"] = as_samples(full["peak_after_ms"], "the decisions' peak_after_ms")
    for name in ("recording", "reason"):
        full[name] = full[name].astype(object).where(full[name].notna(), "")
    return full.astype(_COLUMNS)


def is_by_hand(beats: pd.DataFrame) -> "pd.Series[bool]":
    """Tell which verdicts are not those of the automatic rules, as far as the table shows it."""
    return beats["accepted"].isin([True]) == beats["reason"].isin(_FAULTS)


def same_recording(name: str, names: Collection[str]) -> list[str]:
    """Return the names that can mean this one: itself, or else with more or fewer folders."""
    if name in names:
        return [name]
    parts = PurePosixPath(name).parts[::-1]
    return [
        other
        for other in names
        if name and other and all(map(str.__eq__, parts, PurePosixPath(other).parts[::-1]))
    ]


@dataclass(frozen=True)
class Verdicts:
    """One recording's beats in order of time, and the decisions that were `noted` for it.

    `automatic` has the rules' own reason for each beat. Without it, that is told from the table.
    """

    name: str
    beats: pd.DataFrame
    fs: float
    noted: pd.DataFrame
    automatic: NDArray[Any] | None = None

    def decisions(self) -> pd.DataFrame:
        """Return every decision."""
        rows = self._rows_of(self.noted)
        decided = self._accepted() != (self._automatic() == "")
        decided[rows[rows >= 0]] = True
        return self._joined(self.table(np.flatnonzero(decided)), self.noted[rows < 0])

    def table(self, rows: NDArray[np.intp]) -> pd.DataFrame:
        """Return the present verdicts on these rows as decisions."""
        if not len(rows):
            return no_decisions()
        accepted, automatic, reasons = self._accepted(), self._automatic(), self._reasons()
        own_words = np.where((reasons == automatic) | (reasons == "excluded"), "", reasons)
        columns = {
            "time_s": self.beats["time_s"].to_numpy(),
            "decision": np.where(accepted, "restored", "excluded"),
            "reason": np.where(accepted, automatic, own_words),
            "peak_after_ms": 1000 * self._after_s("peak_index"),
        }
        return self._joined(pd.DataFrame({name: values[rows] for name, values in columns.items()}))

    def noting(self, beats: NDArray[np.intp]) -> pd.DataFrame:
        """Return `noted` with those of these beats that the automatic rules reject too."""
        agreed = self.beats.index.isin(beats) & (self._automatic() != "")
        return self._joined(self.noted, self.table(np.flatnonzero(agreed)))

    def adding(self, new: pd.DataFrame) -> tuple["Verdicts", list[str]]:
        """Return the verdicts after more decisions, and a warning if some find no beat."""
        rows, automatic = self._rows_of(new), self._automatic()
        found, lost = new[rows >= 0], new[rows < 0]
        accepted, reasons = self._accepted(), self._reasons()
        accepted[rows[rows >= 0]] = (found["decision"] == "restored").to_numpy()
        worded = (new["decision"].eq("excluded") & new["reason"].ne("")).to_numpy() & (rows >= 0)
        reasons[rows[worded]] = new["reason"].to_numpy(object)[worded]
        reasons = np.where(reasons == "", np.where(automatic == "", "excluded", automatic), reasons)
        beats = self.beats.assign(accepted=accepted, reason=np.where(accepted, "", reasons))
        beats = with_loop_decisions(beats, np.isin(np.arange(len(beats)), rows), accepted)
        after = Verdicts(self.name, beats, self.fs, self.noted, automatic)
        noted = self._joined(self.noted, after.table(np.unique(rows[rows >= 0])), lost)
        times = ", ".join(f"{time:.3f}" for time in lost["time_s"][:_MAX_LISTED])
        warning = (
            f"{len(lost)} of {len(new)} decisions found no beat and changed nothing, at {times}"
            f"{', ...' if len(lost) > _MAX_LISTED else ''} s. Look at the beats there, and decide "
            "again if need be."
        )
        return Verdicts(self.name, beats, self.fs, noted, automatic), [warning] * bool(len(lost))

    def _joined(self, *tables: pd.DataFrame) -> pd.DataFrame:
        if not (filled := [table for table in tables if len(table)]):
            return no_decisions()
        whole = pd.concat(filled).assign(recording=self.name)[list(_COLUMNS)].astype(_COLUMNS)
        return whole.drop_duplicates("time_s", keep="last").sort_values("time_s", ignore_index=True)

    def _rows_of(self, decisions: pd.DataFrame) -> NDArray[np.intp]:
        """Return the row whose systole holds each decision's peak, or -1."""
        if self.beats.empty or decisions.empty:
            return np.full(len(decisions), -1)
        usual_ms = 1000 * np.median(self._after_s("peak_index"))
        peaks = (
            decisions["time_s"] + decisions["peak_after_ms"].fillna(usual_ms) / 1000
        ).to_numpy()
        starts, half_sample_s = self.beats["time_s"].to_numpy(), 0.5 / self.fs
        rows = starts.searchsorted(peaks + half_sample_s) - 1
        ends = starts + self._after_s("dpdt_min_index") + half_sample_s
        return np.where(peaks <= ends[rows], rows, -1)

    def _after_s(self, landmark: str) -> NDArray[np.float64]:
        """Return the time from end-diastole, which is none if the landmarks were dropped."""
        start, end = self.beats.reindex(columns=["ed_index", landmark]).to_numpy(float).T
        return np.asarray(np.nan_to_num((end - start) / self.fs))

    def _accepted(self) -> NDArray[np.bool_]:
        return np.array(self.beats["accepted"].isin([True]))

    def _reasons(self) -> NDArray[Any]:
        return np.array(self.beats["reason"].to_numpy(object, na_value=""))

    def _automatic(self) -> NDArray[Any]:
        if self.automatic is not None:
            return self.automatic
        reasons = self._reasons()
        automatic = np.where(self.beats["reason"].isin(_FAULTS), reasons, "")
        restored = self.noted[self.noted["decision"] == "restored"]
        rows = self._rows_of(restored)
        automatic[rows[rows >= 0]] = restored["reason"].to_numpy(object)[rows >= 0]
        return automatic
