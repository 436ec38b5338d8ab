"""What `Analysis.review` and `Study.review` return."""

import inspect
import os
from typing import Any

from ..analysis import Analysis
from ..errors import LusitropyError
from ..study import Study


class Review:
    """A viewer for a notebook: check beats and loops, name conditions, and choose occlusions.

    Parameters
    ----------
    analysis : Analysis or Study
        What to review. It stays as it was.
    path : path, optional
        A CSV file that keeps the changes. It is read now, and written after each change.
    """

    def __init__(
        self, analysis: Analysis | Study, path: str | os.PathLike[str] | None = None
    ) -> None:
        from .viewer import Recordings, Server, new_widget

        if analysis.beats.empty:
            raise LusitropyError("there is nothing to review: no beats were found")
        self._recordings = Recordings(analysis, _variable_holding(analysis), path)
        self._widget = new_widget(Server(self._recordings).answer)

    @property
    def result(self) -> Any:
        """The `Analysis` or the `Study` with the changes made so far."""
        return self._recordings.result()

    @property
    def code(self) -> str:
        """The expression that gives `result` again, from the variable that holds the original."""
        return self._recordings.code()

    def __repr__(self) -> str:
        return f"<Review: {self.code}>"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        shown, metadata = self._widget._repr_mimebundle_(**options)
        return shown | {"text/plain": repr(self)}, metadata


def _variable_holding(original: Analysis | Study) -> str:
    """Return the name that the user's code has for it, or else the one that the manual uses."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("lusitropy."):
        frame = frame.f_back
    variables = {**frame.f_globals, **frame.f_locals} if frame else {}
    # IPython keeps each cell's value under a name such as _3.
    names = [name for name, value in variables.items() if value is original and name[0] != "_"]
    usual = "study" if isinstance(original, Study) else "result"
    return usual if usual in names or not names else names[0]
