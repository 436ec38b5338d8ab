"""A pressure signal with what was recorded beside it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .checks import Samples, as_continuous, as_rate

_NO_EVENTS = pd.DataFrame({"time_s": pd.Series(dtype=float), "text": pd.Series(dtype=str)})


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """Ventricular pressure, as `read` and `simulate` give it.

    Attributes
    ----------
    pressure : ndarray
        The pressure in mmHg. NaN marks a gap.
    fs : float
        Its sample rate in Hz.
    channels : dict of str to ndarray
        Every signal of the source by name, as it was recorded. Those of a LabChart document are
        decoded when they are first looked up.
    events : DataFrame
        Comments and marks, with the columns ``time_s`` (from the first sample) and ``text``.
    channel : str
        The name of the channel that `pressure` came from.
    name : str
        Where the recording came from, for titles and reports.
    truth : DataFrame or None
        For a simulated recording, what was planted in each beat.
    warnings : tuple of str
        The warnings that arose in reading it.
    channel_fs : dict of str to float
        The sample rate in Hz of each channel whose rate is not `fs`.
    channel_units : dict of str to str
        The unit of each channel that has one.
    start : Timestamp or None
        The clock time of the first sample, if the source gives it.
    pauses : dict of int to float
        Long stretches without samples, as in scheduled telemetry, take no room in the arrays: only
        a short gap stands for each. This gives the index of the first sample after each pause, and
        the seconds that are left out before it. `time_of` allows for them.
    file : str
        The absolute path of the file that it was read from, or ``""``.
    """

    pressure: Samples
    fs: float
    channels: dict[str, Samples] = field(default_factory=dict)
    events: pd.DataFrame = field(default_factory=_NO_EVENTS.copy)
    channel: str = ""
    name: str = ""
    truth: pd.DataFrame | None = None
    warnings: tuple[str, ...] = ()
    channel_fs: dict[str, float] = field(default_factory=dict)
    channel_units: dict[str, str] = field(default_factory=dict)
    start: pd.Timestamp | None = None
    pauses: dict[int, float] = field(default_factory=dict)
    file: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "pressure", as_continuous(self.pressure, "pressure"))
        object.__setattr__(self, "fs", as_rate(self.fs))

    def time_of(self, indices: ArrayLike) -> Samples:
        """Return the times of these samples of the pressure, in seconds from the first."""
        firsts, left_out_s = self._stretches()
        samples = np.asarray(indices)
        return np.asarray(samples / self.fs + left_out_s[firsts[1:].searchsorted(samples, "right")])

    def sample_at(self, times_s: ArrayLike) -> Samples:
        """Return where these times fall, in samples and fractions of one. A pause is at its end."""
        firsts, left_out_s = self._stretches()
        stretch = (firsts / self.fs + left_out_s)[1:].searchsorted(times_s, "right")
        ends = np.append(firsts[1:], np.inf)
        return np.asarray(
            np.minimum(np.subtract(times_s, left_out_s[stretch]) * self.fs, ends[stretch])
        )

    def _stretches(self) -> tuple[Samples, Samples]:
        """Return the first sample of each stretch, and all the time that is left out before it."""
        firsts, seconds = np.array([(0, 0.0), *sorted(self.pauses.items())]).T
        return firsts, seconds.cumsum()

    def __repr__(self) -> str:
        label = " ".join(repr(part) for part in (self.name, self.channel) if part)
        span = f"{self.time_of(len(self.pressure)):g} s at {self.fs:g} Hz"
        return f"<Recording {label}: {span}>" if label else f"<Recording: {span}>"

    def _repr_html_(self) -> str:
        from ..display import recording_html

        return recording_html(self)
