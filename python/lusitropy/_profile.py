"""The profile of tau and error along one fall, from which Chun's rule finds its end."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _core
from ._errors import LusitropyError
from ._signals import as_beat, filtered

if TYPE_CHECKING:
    from ._analysis import Analysis


def profile_table(
    fall: ArrayLike, profile: list[list[float]], fs: float, start: int, stop: int
) -> pd.DataFrame:
    """Return a row per sample of the core's profile of a fall, whose window is [start, stop)."""
    tau, error, line = (np.array(column, float) for column in profile)
    samples = np.arange(len(tau))
    columns = {
        "time_ms": 1000 * samples / fs,
        "pressure_mmhg": np.asarray(fall, float)[: len(tau)],
        "tau_ms": tau,
        "error": error,
        "error_line": line,
        "in_window": samples < stop - start,
    }
    return pd.DataFrame(columns, pd.RangeIndex(start, start + len(tau), name="sample"))


def beat_profile(analysis: "Analysis", beat: int) -> pd.DataFrame:
    """Return the profile behind one beat's ``chun`` tau, with the columns of `Stream.profile`."""
    if "chun" not in analysis.methods:
        raise LusitropyError("the profile belongs to the method 'chun': pass methods=['chun']")
    beats, fits = analysis._measured.beats, analysis._measured.fits["chun"]
    beat, count = as_beat(analysis, beat), len(fits["start"])
    fs = analysis.recording.fs
    period = 60 * fs / float(analysis.settings.typical_rate_bpm)
    start = int(fits["start"][beat])
    stop = start + int(fits["samples"][beat])
    limit = start + int(period)
    if beat + 1 < count:
        limit = max(stop, min(limit, int(beats["ed_index"][beat + 1]) + 1))
    fall = filtered(analysis, start, limit)
    return profile_table(fall, _core.chun_profile(fall, fs, period), fs, start, stop)
