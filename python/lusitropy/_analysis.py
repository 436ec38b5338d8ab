"""The result of `analyze`."""

import os
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._catalogue import REASONS
from ._checks import Samples, as_count, as_samples, as_threads
from ._errors import LusitropyError
from ._pipeline import CHANGED, Measured, request_for
from ._profile import beat_profile
from ._progress import progress_bar
from ._recording import Recording
from ._settings import Settings
from ._tables import beats_table, by_beat_and_method, fits_table, summary_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._review import Review

_EXCLUDED = list(REASONS).index("excluded")


class Analysis:
    """The beats of one recording, as `analyze` gives them.

    Attributes
    ----------
    beats : DataFrame
        A row per beat: landmarks, pressures, each method's tau, ``accepted`` and ``reason``.
    settings : Settings
        The settings with every ``"auto"`` resolved. They give the same bits again.
    methods : tuple of str
        The estimators that were run.
    recording : Recording
        What was analysed.
    warnings : tuple of str
        The doubts that arose in reading and measuring it.
    """

    def __init__(
        self,
        recording: Recording,
        measured: Measured,
        ecg: Samples | None,
        automatic: NDArray[Any] | None = None,
    ) -> None:
        self.recording = recording
        self.beats = beats_table(measured)
        self.settings: Settings = measured.settings
        self.methods = tuple(measured.fits)
        self.warnings = (*recording.warnings, *measured.warnings)
        self._measured = measured
        self._ecg = ecg
        # Each beat's reason before the user excluded or restored any.
        self._automatic = measured.beats["reason"] if automatic is None else automatic

    @cached_property
    def fits(self) -> pd.DataFrame:
        """A row per beat and method: the window, the fit, its ``status`` and its ``end_rule``."""
        return fits_table(self._measured)

    def summary(self) -> pd.DataFrame:
        """Return each method's n, median, quartiles, mean and SD over the accepted beats."""
        return summary_table(self.beats, self.methods)

    def exclude(
        self, beats: ArrayLike | None = None, between_s: ArrayLike | None = None
    ) -> "Analysis":
        """Return a copy in which these beats are rejected. One that was already keeps its reason.

        Parameters
        ----------
        beats : int or list of int, optional
            Numbers of beats. A mask with a value per beat also works.
        between_s : pair of float, or list of pairs, optional
            The beats whose ``time_s`` lies in these spans, ends included. Time counts from the
            first sample, whatever a file's own clock says.

        Examples
        --------
        >>> import lusitropy as lu
        >>> result = lu.analyze(lu.simulate("dog")).exclude(beats=[3], between_s=(20, 30))
        >>> result.beats["reason"][3]
        'excluded'
        """
        if beats is None and between_s is None:
            raise LusitropyError("say what to exclude, as in beats=[3, 4] or between_s=(10, 12)")
        chosen = self._chosen([] if beats is None else beats)
        for start, stop in _as_spans([] if between_s is None else between_s):
            chosen |= self.beats["time_s"].between(start, stop).to_numpy()
        rejected = np.where(self._automatic == 0, _EXCLUDED, self._automatic)
        return self._with_reasons(chosen, rejected)

    def restore(self, beats: ArrayLike) -> "Analysis":
        """Return a copy in which these beats are accepted, whatever they were rejected for."""
        return self._with_reasons(self._chosen(beats), 0)

    def uncertainty(self, *, seed: int = 0, threads: int | None = None) -> pd.DataFrame:
        """Return how far noise and a catheter's offset move each tau.

        Each beat is measured again many times, landmarks and windows included, with seeded white
        noise of the level found around it, and with the samples falling elsewhere on it. The
        model's own error is not part of this.

        Returns
        -------
        DataFrame
            A row per beat and method, as in `fits`: ``beat``, ``method``, ``tau_se_ms`` and
            ``offset_sensitivity_ms_per_mmhg``, the change in tau per mmHg of zero error.
        """
        recording, seed = self.recording, as_count(seed, "seed")
        request = request_for(recording.fs, self.methods, self.settings)
        with progress_bar("Repeating with noise") as progress:
            found = _core.uncertainty(
                recording.pressure, self._ecg, request, seed, as_threads(threads), progress
            )
        peaks, first = np.unique(found.pop("peak_index"), return_index=True)
        places = pd.Index(peaks).get_indexer(pd.Index(self._measured.beats["peak_index"]))
        if (places < 0).any():
            raise LusitropyError(CHANGED)
        rows = (first[places, None] * len(self.methods) + np.arange(len(self.methods))).ravel()
        numbers = {name: values[rows] for name, values in found.items()}
        return pd.DataFrame(by_beat_and_method(self._measured) | numbers)

    def plot(self, *, between_s: tuple[float, float] | None = None) -> "Figure":
        """Draw the recording with its landmarks and rejected beats, above each beat's tau.

        `between_s` limits it to a span of time.
        """
        from .plots.recording import plot_recording

        return plot_recording(self, between_s)

    def plot_filter(
        self, *, between_s: tuple[float, float] | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw the raw against the filtered pressure, over a few beats or over `between_s`."""
        from .plots.recording import plot_filter

        return plot_filter(self, between_s, ax)

    def plot_beat(self, beat: int) -> "Figure":
        """Draw one beat with each method's window, fitted curve and residuals."""
        from .plots.beat import plot_beat

        return plot_beat(self, beat)

    def plot_phase_plane(self, beat: int | None = None) -> "Figure":
        """Draw dP/dt against P with the models' curves, and their residuals on a common window.

        The curves are those of `beat`, by default a typical one. The residuals are of every beat.
        """
        from .plots.phase_plane import plot_phase_plane

        return plot_phase_plane(self, beat)

    def profile(self, beat: int) -> pd.DataFrame:
        """Return tau and its error at each sample of a fall, from which ``chun`` finds its end."""
        return beat_profile(self, beat)

    def plot_profile(self, beat: int) -> "Figure":
        """Draw that profile below the fall, with the end of the window."""
        from .plots.chun import plot_profile

        return plot_profile(self, beat)

    def review(self) -> "Review":
        """Return a notebook widget to step through the beats, and exclude or restore them."""
        from ._review import Review

        return Review(self)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write one HTML file with the plots, the summary, the rejections and the methods used."""
        from ._report import write_report

        return write_report(self, path)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the tables and settings to a .csv, .xlsx or .parquet file, which `load` reads."""
        from .results import save_analysis

        return save_analysis(self, path)

    def __repr__(self) -> str:
        name = f" {self.recording.name!r}" if self.recording.name else ""
        return (
            f"<Analysis{name}: {self.beats['accepted'].sum()} of {len(self.beats)} beats accepted>"
        )

    def _repr_html_(self) -> str:
        from ._html import analysis_html

        return analysis_html(self)

    def _chosen(self, beats: Any) -> NDArray[np.bool_]:
        """Return a mask of the beats that the user named."""
        count = len(self._automatic)
        values = np.atleast_1d(list(beats) if isinstance(beats, set | frozenset) else beats)
        if values.dtype == bool and values.shape == (count,):
            return values.copy()
        numbers = as_samples(values, "beats")
        if (unknown := ~np.isin(numbers, np.arange(count))).any():
            known = f"the beats are numbered 0 to {count - 1}" if count else "no beats were found"
            raise LusitropyError(f"there is no beat {numbers[unknown][0]:g}: {known}")
        return np.isin(np.arange(count), numbers)

    def _with_reasons(self, chosen: NDArray[np.bool_], reasons: ArrayLike) -> "Analysis":
        measured = deepcopy(self._measured)
        np.copyto(measured.beats["reason"], np.asarray(reasons, np.uint8), where=chosen)
        return Analysis(self.recording, measured, self._ecg, self._automatic)


def _as_spans(between_s: ArrayLike) -> Samples:
    spans = as_samples(between_s, "between_s", allow_rows=True)
    pairs = spans.size == 0 or spans.shape[-1] == 2
    if not (pairs and (spans.reshape(-1, 2)[:, 0] <= spans.reshape(-1, 2)[:, 1]).all()):
        raise LusitropyError(
            f"between_s must be (start, stop) in seconds with start <= stop; got {between_s!r}"
        )
    return spans.reshape(-1, 2)
