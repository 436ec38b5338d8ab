"""Finding the channel or the block that the user asked for, by name or by position."""

import difflib
import unicodedata
from collections.abc import Sequence

from ..base import as_count, split_unit
from ..errors import LusitropyError

# An error lists no more than so many channels or blocks.
_LISTED = 40


def listing(labels: Sequence[str]) -> str:
    """Return the choices for an error, with the positions that also select them."""
    more = f" and {len(labels) - _LISTED} more" if len(labels) > _LISTED else ""
    return ", ".join(f"{i}: {label}" for i, label in enumerate(labels[:_LISTED])) + more


def position(wanted: object, names: Sequence[str], what: str) -> int:
    """Find a name, also in another case or without its unit, or else a position from 0."""
    choices = listing([repr(name) if name else f"{what} {i}" for i, name in enumerate(names)])
    if isinstance(wanted, str):
        for form in (str, _folded, lambda name: _folded(split_unit(name)[0])):
            found = [i for i, name in enumerate(names) if form(name) in (wanted, _folded(wanted))]
            if len(found) == 1:
                return found[0]
        if not wanted.isdecimal():
            near = difflib.get_close_matches(wanted, names, n=1)
            hint = f". Did you mean {near[0]!r}?" if near else ""
            raise LusitropyError(f"there is no {what} {wanted!r}; it has {choices}{hint}")
        wanted = int(wanted)
    index = as_count(wanted, f"{what}, if not a name,")
    if index >= len(names):
        raise LusitropyError(f"there is no {what} {index}; it has {choices}")
    return index


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
