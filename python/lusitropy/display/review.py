"""What `Analysis.review` and `Study.review` return."""

import inspect
import os
from functools import cached_property
from typing import Any

from ..analysis import Analysis
from ..errors import LusitropyError, warn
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
        from .viewer import Recordings

        if analysis.beats.empty:
            raise LusitropyError("there is nothing to review: no beats were found")
        self._recordings = Recordings(analysis, _variable_holding(analysis), path)
        self._path, self._is_shown = path, False

    @property
    def result(self) -> Any:
        """A copy of the `Analysis` or the `Study`, with all the changes made so far.

        There is a warning if the file of decisions is empty and the viewer was never shown, because
        the file's name is then probably misspelt.
        """
        result = self._recordings.result()
        # The first run with a misspelt name makes the file, so later runs find an empty one.
        if self._recordings.has_empty_file and not (self._is_shown or self._recordings.is_open):
            warn(
                f"{self._path} is new or has no decisions, so none were applied. Check its name "
                "and its folder."
            )
        return result

    @property
    def code(self) -> str:
        """Python code that repeats your changes, such as ``result.exclude(beats=[3])``.

        The code starts from the variable that holds the original analysis or study. Paste it into a
        script to get `result` without the viewer. It may need ``import pandas as pd``.
        """
        return self._recordings.code()

    def __repr__(self) -> str:
        return f"<Review: {self.code}>"

    @cached_property
    def _widget(self) -> Any:
        """The widget, which is made only to be shown. So a script needs no anywidget."""
        from .viewer import Server, new_widget

        return new_widget(Server(self._recordings).answer)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        shown, metadata = self._widget._repr_mimebundle_(**options)
        self._is_shown = True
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
