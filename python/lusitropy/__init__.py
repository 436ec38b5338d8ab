"""Per-beat time constants of ventricular relaxation, from mouse to human."""

from ._arrays import derivative, detect_beats, fit_tau, lowpass, measure_beats
from ._core import __version__
from ._errors import LusitropyError, LusitropyWarning
from ._recording import Recording
from ._settings import Settings
from ._window import Window
from .readers import read
