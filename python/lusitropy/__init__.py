"""Per-beat time constants of ventricular relaxation, from mouse to human."""

from ._core import __version__
from ._errors import LusitropyError, LusitropyWarning

__all__ = ["LusitropyError", "LusitropyWarning", "__version__"]
