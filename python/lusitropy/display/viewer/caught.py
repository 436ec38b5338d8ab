"""The warnings that arise while the viewer works. No cell is running that could show them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import LusitropyWarning


@contextmanager
def catching_warnings() -> Iterator[list[str]]:
    """Give a list that has the texts of the package's warnings, once the block has ended."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", LusitropyWarning)
        yield texts
    texts += [str(each.message) for each in raised if each.category is LusitropyWarning]
