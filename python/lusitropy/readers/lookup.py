"""Finding the channel or the block that the user asked for, by name or by position."""

import difflib
import unicodedata
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate

from ..base import as_count, split_unit
from ..errors import LusitropyError

# An error lists channels or blocks until their names have about this many characters.
_MAX_LISTED_CHARACTERS = 400


def list_choices(labels: Sequence[str]) -> str:
    """Return the choices for an error, with the positions that also select them."""
    return list_some([f"{i}: {label}" for i, label in enumerate(labels)])


def list_some(labels: Sequence[str], limit: int = _MAX_LISTED_CHARACTERS) -> str:
    """Return as many labels as fit into about `limit` characters, and a count of the others."""
    count = bisect_left(list(accumulate(map(len, labels))), limit) + 1
    more = f" and {len(labels) - count} more" if len(labels) > count else ""
    return ", ".join(labels[:count]) + more


def position(wanted: object, names: Sequence[str], what: str) -> int:
    """Find a name, also in another case or without its unit, or else a position from 0."""
    choices = list_choices([repr(name) if name else f"{what} {i}" for i, name in enumerate(names)])
    if isinstance(wanted, str):
        for form in (str, _fold_name, lambda name: _fold_name(split_unit(name)[0])):
            found = [
                i for i, name in enumerate(names) if form(name) in (wanted, _fold_name(wanted))
            ]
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


def channel_position(wanted: object, names: Sequence[str], absent: Mapping[str, str]) -> int:
    """Find a channel as `position` does, or give the reason that `Block.absent` has for it."""
    try:
        return position(wanted, names, "channel")
    except LusitropyError:
        for title, cause in absent.items():
            if str(wanted).casefold() == title.casefold():
                raise LusitropyError(f"{title!r} {cause}") from None
        raise


def _fold_name(name: str) -> str:
    """Return a name without its differences of letter case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
