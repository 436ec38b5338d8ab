"""Per-beat time constants of ventricular relaxation, from mouse to human.

>>> import lusitropy as lu
>>> result = lu.analyze(lu.simulate("dog", occlusion=True))
>>> table = result.beats
"""

from . import perturbation
from ._core import __version__
from .analysis import (
    Analysis,
    PressureVolume,
    Regression,
    SavedAnalysis,
    analyze,
    calibrate_volume,
    conductance_alpha,
    klotz_edpvr,
    load_dependence,
    load_independent_index,
    parallel_volume,
)
from .analysis.pressure_volume import pressure_volume
from .arrays import (
    Stream,
    derivative,
    detect_beats,
    fit_kinematic,
    fit_tau,
    lowpass,
    measure_beats,
    simulate,
)
from .base import Recording, Settings, Window, publish
from .display import Review
from .errors import LusitropyError, LusitropyWarning
from .readers import read
from .study import Study, StudyTable, analyze_study, load

__all__ = [
    "Analysis",
    "LusitropyError",
    "LusitropyWarning",
    "PressureVolume",
    "Recording",
    "Regression",
    "Review",
    "SavedAnalysis",
    "Settings",
    "Stream",
    "Study",
    "StudyTable",
    "Window",
    "__version__",
    "analyze",
    "analyze_study",
    "calibrate_volume",
    "conductance_alpha",
    "derivative",
    "detect_beats",
    "fit_kinematic",
    "fit_tau",
    "klotz_edpvr",
    "load",
    "load_dependence",
    "load_independent_index",
    "lowpass",
    "measure_beats",
    "parallel_volume",
    "perturbation",
    "pressure_volume",
    "read",
    "simulate",
]  # fmt: skip

publish(globals())
