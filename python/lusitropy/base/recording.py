"""A pressure signal with what was recorded beside it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .checks import Samples, as_continuous, as_rate

_NO_EVENTS = pd.DataFrame({"time_s": pd.Series(dtype=float), "text": pd.Series(dtype=str)})


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """A ventricular pressure with the signals recorded beside it, as `read` and `simulate` give it.

    You can also make one from arrays of your own. Only `pressure` and `fs` are required. Each
    parameter is also an attribute.

    Parameters
    ----------
    pressure : ndarray
        The pressure in mmHg. NaN marks a missing sample.
    fs : float
        The sample rate of the pressure in Hz.
    channels : dict of str to ndarray, optional
        Every signal of the source by its name, in the unit in which it was recorded. The channels
        of a LabChart document are decoded when you first look them up.
    events : DataFrame, optional
        The comments and marks. The column ``time_s`` has seconds from the first sample, and the
        column ``text`` has the comment.
    channel : str, optional
        The name of the channel that `pressure` came from.
    name : str, optional
        The name of the recording in titles and reports. `read` uses the name of the file.
    truth : DataFrame, optional
        For a simulated recording, the true values of each beat. Otherwise it is None.
    warnings : tuple of str, optional
        The warnings that arose while the file was read.
    channel_fs : dict of str to float, optional
        The sample rate in Hz of each channel whose rate differs from `fs`.
    channel_units : dict of str to str, optional
        The unit of each channel whose unit is known.
    start : Timestamp, optional
        The date and time of the first sample. It is None if the file does not give them.
    pauses : dict of int to float, optional
        The long pauses in the recording, as in scheduled telemetry. To save memory, the arrays hold
        only a short gap for each pause. Each key is the index of the first sample after a pause.
        Its value is the number of seconds that the arrays leave out there. Use `time_of` to get the
        true time of a sample.
    file : str, optional
        The absolute path of the file that was read, or ``""`` if there was no file.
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
        """Convert sample indices of the pressure to times, allowing for any pauses.

        Parameters
        ----------
        indices : int or array_like
            Positions in `pressure`, such as the column ``peak_index`` of the beats.

        Returns
        -------
        ndarray
            The time of each sample, in seconds from the first sample.

        See Also
        --------
        - `Recording.sample_at`: The reverse conversion.
        """
        firsts, left_out_s = self._stretches()
        samples = np.asarray(indices)
        return np.asarray(samples / self.fs + left_out_s[firsts[1:].searchsorted(samples, "right")])

    def sample_at(self, times_s: ArrayLike) -> Samples:
        """Convert times to positions in the pressure, allowing for any pauses.

        Parameters
        ----------
        times_s : float or array_like
            Times in seconds from the first sample.

        Returns
        -------
        ndarray
            The position of each time in `pressure`. A time between two samples gives a fraction, so
            round the position before you use it as an index. A time that a pause leaves out gives
            the first sample after that pause.

        See Also
        --------
        - `Recording.time_of`: The reverse conversion.
        """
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
