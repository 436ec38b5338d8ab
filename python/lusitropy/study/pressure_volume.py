"""The pressure-volume relations of a recording, a saved result or a study."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..analysis import (
    Analysis,
    Loops,
    PressureVolume,
    SavedAnalysis,
    beats_of,
    relations_of,
    trace_of,
)
from ..arrays import Trace
from ..base import volume_factor
from ..errors import LusitropyError, muted, warn
from .marks import rows_by_recording
from .study import Study
from .tables import labels_of


def pressure_volume(
    analysis_or_study: Analysis | SavedAnalysis | Study,
    *,
    between_s: ArrayLike | None = None,
    esp_mmhg: float | None = None,
    edp_mmhg: float | None = None,
    quadratic: bool = False,
) -> PressureVolume:
    """Return contractility and stiffness from each occlusion: the ESPVR, the EDPVR and PRSW.

    Each figure comes with its spread over the plausible choices of beats. One that the beats do
    not fix is NaN, and its status says why.

    Parameters
    ----------
    analysis_or_study : Analysis, SavedAnalysis or Study
        Made with ``volume=``. A study reads the recordings that hold an occlusion again. A saved
        analysis has no samples, so its end-systoles stay at the loops' corners.
    between_s : pair of float, or list of pairs, optional
        The beats of each occlusion, ends included. By default the occlusions are found, and each
        ends early if the heart rate changes by 10%.
    esp_mmhg, edp_mmhg : float, optional
        The pressures at which ``esv_at_esp`` and ``edv_at_edp`` are read off. By default they are
        round numbers in the middle of the data, and the same in every row.
    quadratic : bool
        Whether to add the quadratic ESPVR.

    Examples
    --------
    >>> import lusitropy as lu
    >>> dog = lu.simulate("dog", occlusion=0.4, volume=True)
    >>> relations = lu.pressure_volume(lu.analyze(dog, volume="volume")).relations
    >>> print(round(relations["ees"][0], 1), round(dog.truth["ees"][0], 1))
    6.8 6.8
    """
    result = analysis_or_study
    if not isinstance(result, Analysis | SavedAnalysis | Study):
        raise LusitropyError(
            f"give what analyze, analyze_study or load returns; got a {type(result).__name__}"
        )
    if result.volume_unit is None:
        raise LusitropyError("there is no volume; analyse again with one, such as volume='LVV'")
    return relations_of(
        _recordings(result),
        result.volume_unit,
        between_s=between_s,
        stated_mmhg=(esp_mmhg, edp_mmhg),
        quadratic=quadratic,
    )


def _recordings(result: Analysis | SavedAnalysis | Study) -> Iterator[Loops]:
    if isinstance(result, Analysis):
        yield Loops(beats_of(result), partial(trace_of, result), {})
    elif isinstance(result, SavedAnalysis):
        yield Loops(_by_number(result.beats), lambda: None, {})
    else:
        rows, labels = rows_by_recording(result.beats), labels_of(result.recordings)
        for row in result.recordings[["recording", *labels]].to_dict("records"):
            name = row["recording"]
            beats = _by_number(result.beats.iloc[rows.get(name, [])])
            if not beats.filter(["loop_reason"]).isin(["no_volume", "other_unit"]).all(axis=None):
                trace = partial(_trace_again, result, name, beats)
                yield Loops(beats, trace, {str(key): row[key] for key in row})


def _by_number(beats: pd.DataFrame) -> pd.DataFrame:
    return beats.set_index("beat") if "beat" in beats else beats


def _trace_again(study: Study, name: str, beats: pd.DataFrame) -> Trace | None:
    """Return a recording's signals, if its file is still there and still gives these loops."""
    try:
        with muted():
            again = study[name]
        scale = volume_factor(again.volume_unit, study.volume_unit) or np.nan
        edv = scale * again.beats.set_index("ed_index")["edv"].reindex(beats["ed_index"])
        if np.allclose(edv, beats["edv"], rtol=1e-6, atol=0, equal_nan=True):
            return trace_of(again)
        cause = "it no longer gives the study's loops"
    except (LusitropyError, OSError) as error:
        cause = str(error)
    warn(
        f"The end-systoles of {name!r} stay at the corners, and its loops cannot be drawn: {cause}"
    )
    return None
