"""The viewer behind `Review`. Python holds the data and the decisions, and `browser/` draws.

The browser sends each request with what it has in view, and gets back only that much.
"""

from .recordings import Recordings, apply_decisions_file
from .server import Server
from .widget import new_widget

__all__ = ["Recordings", "Server", "apply_decisions_file", "new_widget"]
