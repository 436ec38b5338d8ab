"""What `Analysis.review` and `Study.review` return."""

import inspect
import os
from typing import Any

from ..analysis import Analysis
from ..errors import LusitropyError
from ..study import Study


class Review:
    """A viewer for a notebook, to check beats and loops, name conditions and choose occlusions.

    `Analysis.review` and `Study.review` return this viewer. It appears when it is the last value of
    a notebook cell.

    Parameters
    ----------
    analysis : Analysis or Study
        The result to review. The viewer does not change it. Your changes are in `result`.
    path : str or Path, optional
        A CSV file in which the viewer keeps your changes. If the file exists, the viewer starts
        with the changes in it. The file is written after every change. By default the changes are
        kept in memory only.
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
        """A copy of the `Analysis` or the `Study`, with all the changes made so far."""
        return self._recordings.result()

    @property
    def code(self) -> str:
        """Python code that repeats your changes, such as ``result.exclude(beats=[3])``.

        The code starts from the variable that holds the original analysis or study. Paste it into a
        script to get `result` without the viewer. It may need ``import pandas as pd``.
        """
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
