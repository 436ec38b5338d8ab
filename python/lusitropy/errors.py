"""The package's exception and its warning."""

import inspect
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_PACKAGE = os.path.dirname(__file__) + os.sep
# The messages that the innermost `muted` has silenced, or None outside it.
_silenced: ContextVar[list[str] | None] = ContextVar("silenced", default=None)


class LusitropyError(ValueError):
    """The error for a wrong argument, or for data that cannot be read.

    Its message names the cause and says what to do. It is a kind of ``ValueError``.
    """


class LusitropyWarning(UserWarning):
    """The warning that a result may mislead, for example because the sample rate is too low.

    Its message says what was seen and what to do. Warnings about a recording are also kept in the
    ``warnings`` of its result.
    """


def warn(message: str) -> None:
    """Issue a `LusitropyWarning` that points at the user's line, however deep the call."""
    if (silenced := _silenced.get()) is not None:
        silenced.append(message)
        return
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(message, LusitropyWarning, stacklevel=level)


@contextmanager
def muted() -> Iterator[list[str]]:
    """Silence `warn` in this thread alone, which `warnings.catch_warnings` cannot do.

    It yields a list, which gathers the messages that were silenced.
    """
    messages: list[str] = []
    token = _silenced.set(messages)
    try:
        yield messages
    finally:
        _silenced.reset(token)


def is_muted() -> bool:
    """Tell whether this thread works for a caller that reports for it."""
    return _silenced.get() is not None


def list_first(items: Sequence[str], most: int) -> str:
    """Return up to `most` items for a message, followed by "..." if there are more."""
    return ", ".join([*items[:most], "..."] if len(items) > most else items)
