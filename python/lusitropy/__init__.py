"""Per-beat time constants of ventricular relaxation, from mouse to human.

>>> import lusitropy as lu
>>> result = lu.analyze(lu.simulate("dog", occlusion=True))
>>> table = result.beats
"""

from . import perturbation
from ._analysis import Analysis
from ._analyze import analyze
from ._arrays import derivative, detect_beats, fit_kinematic, fit_tau, lowpass, measure_beats
from ._core import __version__
from ._errors import LusitropyError, LusitropyWarning
from ._load import Regression, load_dependence, load_independent_index
from ._recording import Recording
from ._settings import Settings
from ._simulate import simulate
from ._stream import Stream
from ._window import Window
from .readers import read
from .results import load
from .study._run import analyze_study
from .study._study import Study

__all__ = [
    "Analysis",
    "LusitropyError",
    "LusitropyWarning",
    "Recording",
    "Regression",
    "Settings",
    "Stream",
    "Study",
    "Window",
    "__version__",
    "analyze",
    "analyze_study",
    "derivative",
    "detect_beats",
    "fit_kinematic",
    "fit_tau",
    "load",
    "load_dependence",
    "load_independent_index",
    "lowpass",
    "measure_beats",
    "perturbation",
    "read",
    "simulate",
]
