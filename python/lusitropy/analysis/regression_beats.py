"""Chooses the beats of a regression in one recording."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import asymptote_of
from ..base import METHODS, Samples, as_choice, as_count
from ..errors import LusitropyError
from .occlusions import Occlusion, condition_of_run, occlusions_in
from .recording_result import RecordingResult


@dataclass(frozen=True)
class Choice:
    """The accepted beats that have a method's tau, in a condition or an occlusion if given."""

    method: str
    condition: str | None
    occlusion: int | None

    def __post_init__(self) -> None:
        if self.occlusion is not None:
            as_count(self.occlusion, "occlusion")

    def check_condition(self, beats: pd.DataFrame) -> None:
        """Raise an error unless the beats know the condition."""
        if self.condition is None:
            return
        if "condition" not in beats:
            raise LusitropyError(
                f"condition={self.condition!r}, but the beats have none; call with_conditions first"
            )
        names = beats["condition"].astype("category").cat.categories
        as_choice(str(self.condition), "condition", [str(name) for name in names])

    def beats_in(self, recording: RecordingResult) -> pd.DataFrame:
        """Return the chosen beats, with ``tau_ms`` and the other columns of the method's fit."""
        beats = self._with_fit(recording)
        chosen = pd.Series(True, beats.index)
        if self.condition is not None:
            chosen = beats["condition"].astype(str) == str(self.condition)
        if self.occlusion is not None:
            runs = [run for run in occlusions_in(recording) if self._is_in_condition(run, beats)]
            if self.occlusion >= len(runs):
                raise LusitropyError(
                    f"occlusion={self.occlusion} counts from 0, but occlusions() finds {len(runs)}"
                    + ("" if self.condition is None else f" in {self.condition!r}")
                )
            run = runs[self.occlusion]
            chosen &= (beats.index >= run.first_beat) & (beats.index <= run.last_beat)
        return beats[chosen & beats["accepted"] & beats["tau_ms"].notna()]

    def _is_in_condition(self, run: Occlusion, beats: pd.DataFrame) -> bool:
        if self.condition is None:
            return True
        conditions = beats["condition"].loc[run.first_beat : run.last_beat]
        return str(condition_of_run(conditions)) == str(self.condition)

    def _with_fit(self, recording: RecordingResult) -> pd.DataFrame:
        """Return the beats with the method's fit. Columns that the table lacks are fitted now."""
        method, beats = METHODS[self.method], recording.beats
        columns = {"tau_ms": method.tau.name}
        columns |= {detail.name: f"{method.name}_{detail.name}" for detail in method.details}
        if method.details:
            columns["p_inf_mmhg"] = asymptote_of(method.name)
        fit = {name: beats[column].array for name, column in columns.items() if column in beats}
        if lacking := [name for name in columns if name not in fit]:
            try:
                trace = recording.signal()
            except LusitropyError as error:
                raise LusitropyError(
                    f"the method {method.name!r} was not run, and {error}"
                ) from None
            peaks = recording.log.automatic.peak_index[recording.rows.places]
            again = trace.fits(self.method).set_axis(trace.measured.beats["peak_index"])
            fit |= {name: again[name].reindex(peaks).array for name in lacking}
        return beats.assign(**fit)


def main_dpdt_min(recording: RecordingResult, beats: pd.DataFrame) -> Samples:
    """Return the dP/dt min of these beats after the main filter, whatever `dpdt_cutoff_hz` is."""
    try:
        measured = recording.signal().measured.beats
    except LusitropyError as error:
        raise LusitropyError(
            "the index needs dP/dt min after the main filter, but Settings.dpdt_cutoff_hz gave the "
            f"table other values, and {error}"
        ) from None
    automatic = recording.log.automatic
    peaks = pd.Series(automatic.peak_index, automatic.beat)[beats.index]
    slopes = pd.Series(measured["main_dpdt_min_mmhg_s"], measured["peak_index"])
    return np.asarray(slopes.reindex(peaks), float)
