"""What the formats that are read through another library have in common."""

import warnings

UNCALIBRATED = "{!r} is not calibrated, so its values are not in the unit that it names"


def ignore_deprecation(message: str, library: str) -> None:
    """Hide a notice that only the library can act on. `catch_warnings` is unsafe among threads."""
    warnings.filterwarnings("ignore", message, DeprecationWarning, rf"{library}\b")
