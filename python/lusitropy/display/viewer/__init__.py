"""The viewer behind `Review`. Python holds the data and the decisions, and `browser/` draws.

The browser sends each request with what it has in view, and gets back only that much. The
requests travel through a notebook's widget, or through the command's own web server.
"""

from .recordings import Recordings, apply_decisions_file
from .server import Server
from .web import ReviewPage
from .widget import new_widget

__all__ = ["Recordings", "ReviewPage", "Server", "apply_decisions_file", "new_widget"]
