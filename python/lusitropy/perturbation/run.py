"""The signals of one injection."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _core
from ..base import Samples, as_continuous, as_rate
from ..errors import LusitropyError, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def as_signal(values: ArrayLike, name: str) -> Samples:
    """Return samples that have no gap."""
    samples = as_continuous(values, name)
    finite = np.isfinite(samples)
    if not finite.all():
        raise LusitropyError(
            f"{name} is missing or not finite at sample {finite.argmin()}; "
            "pass each stretch without gaps as a run of its own"
        )
    return samples


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The pressure and the flow while a pump moves a small volume in and out of a ventricle.

    The ventricle must be isovolumic. All the signals must have the same length, and no gaps. Each
    parameter is also an attribute.

    Parameters
    ----------
    pressure : array_like
        The ventricular pressure in mmHg.
    flow : array_like
        The pump's flow in mL/s. Flow into the ventricle is positive.
    fs : float
        The sample rate of both signals, in Hz.
    baseline : array_like, optional
        The pressure in mmHg without the pump, aligned with `pressure` beat for beat. It is
        subtracted to remove the heart's own pressure. By default the heart's own pressure is
        removed by filtering.

        The beats of a living heart do not repeat exactly. If the baseline's beats differ from the
        run's beats, the baseline is ignored, with a warning.
    true_elastance : array_like, optional
        For a simulated run, the true elastance at each sample, in mmHg/mL. Only the plots use it.

    See Also
    --------
    - `identify`: Estimate the ventricle's parameters from runs.
    """

    pressure: Samples
    flow: Samples
    fs: float
    baseline: Samples | None = None
    true_elastance: Samples | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "fs", as_rate(self.fs))
        optional = [n for n in ("baseline", "true_elastance") if getattr(self, n) is not None]
        for name in ("pressure", "flow", *optional):
            signal = as_signal(getattr(self, name), name)
            object.__setattr__(self, name, signal)
            if len(signal) != len(self.pressure):
                raise LusitropyError(
                    f"pressure and {name} must have the same length, but have "
                    f"{len(self.pressure)} and {len(signal)} samples"
                )

    def __repr__(self) -> str:
        baseline = "without" if self.baseline is None else "with"
        return f"<Run: {len(self.pressure) / self.fs:g} s at {self.fs:g} Hz, {baseline} a baseline>"

    def impedance(self) -> pd.DataFrame:
        """Compute the ventricle's impedance in each period of the pump.

        A period lasts from one peak of the flow to the next. There are no rows while the pump is
        off.

        Without a baseline, a filter must separate the pump's pressure from the heart's own. If the
        pump is too slow for that, the impedance is NaN except during filling. Without a baseline, a
        contraction within eight periods of either end of the run also has no rows, because the
        filter rings there.

        Returns
        -------
        DataFrame
            One row per period, with these columns:

            - ``time_s`` is the middle of the period.
            - ``frequency_hz`` is the frequency that was found in the flow.
            - ``pressure_mmhg`` is the mean pressure.
            - ``resistance_mmhg_s_ml`` and ``reactance_mmhg_s_ml`` are the real and the imaginary
              part of the impedance.
            - ``filling`` says whether the ventricle is in its filling phase.
        """
        return pd.DataFrame(periods_of(self, "the run").columns()).rename_axis("period")

    def plot(self, *, between_s: tuple[float, float] | None = None) -> "Figure":
        """Draw the pressure above the flow.

        Parameters
        ----------
        between_s : pair of float, optional
            The start and the end of the time to draw, in seconds. The default is the whole run.

        Returns
        -------
        Figure
            A Matplotlib figure with two panels. The upper panel also shows the baseline, if the run
            has one.
        """
        from ..plots import plot_run

        return plot_run(self, between_s)


def periods_of(run: Run, name: str) -> "_core.PerturbationPeriods":
    """Cut a run into the periods of its flow, and warn if its baseline is of no use."""
    periods = _core.PerturbationPeriods(run)
    if run.baseline is not None and not periods.uses_baseline:
        warn(
            f"the baseline of {name} does not match its pressure beat for beat, so it was left "
            "out, and the heart's own pressure was removed by filtering. Give no baseline unless "
            "the beats repeat exactly"
        )
    return periods
