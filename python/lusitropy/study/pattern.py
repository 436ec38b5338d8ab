"""Columns from the names of files, by a pattern such as ``{animal}_{site}{rate:d}``."""

import re
import string
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..errors import LusitropyError

# A number takes all of its digits, so that BV120 is never BV1 and 20.
_WHOLE = r"(?<![0-9])[0-9]{1,18}(?![0-9])"
_DECIMAL = r"(?<![0-9])[0-9]+(?:[.,][0-9]+)?(?![0-9])"
_FORMS = {"": "[^/]+?", "d": _WHOLE, "f": _DECIMAL}
_TYPES: dict[str, type] = {"": str, "d": int, "f": float}
_EXAMPLE = '"{animal}_{site}{rate:d}"'


class Match(NamedTuple):
    """The labels that a name gave, and other labels that would fit the pattern too, if any."""

    labels: dict[str, Any]
    other: dict[str, Any] | None


class Pattern:
    """A checked pattern. It is matched against the end of a path whose parts are joined by /."""

    def __init__(self, text: object) -> None:
        if not isinstance(text, str):
            raise LusitropyError(f"pattern must be text such as {_EXAMPLE}; got {text!r}")
        try:
            pieces = list(string.Formatter().parse(_composed(text).replace("\\", "/")))
        except ValueError as error:
            raise LusitropyError(f"the pattern {text!r} has a fault: {error}") from None
        self.text = text
        self.types: dict[str, type] = {}
        self._expression = "(?:^|/)"
        for literal, name, form, conversion in pieces:
            self._expression += re.escape(literal)
            if name is not None:
                self._add_field(name, f"!{conversion}" if conversion else form or "")
        if not self.types:
            raise LusitropyError(f"the pattern {text!r} names no column; write it like {_EXAMPLE}")

    def _add_field(self, name: str, form: str) -> None:
        if form not in _FORMS or (name and not name.isidentifier()):
            fault = "a field is {name} for text, {name:d} for a whole number or {name:f}"
        elif name in self.types:
            fault = f"it has {name!r} twice"
        elif not form and self._expression.endswith(_FORMS[""] + ")"):
            fault = "two fields of text need something between them"
        else:
            self._expression += f"({f'?P<{name}>' if name else '?:'}{_FORMS[form]})"
            self.types |= {name: _TYPES[form]} if name else {}
            return
        raise LusitropyError(f"the pattern {self.text!r} has a fault: {fault}")

    def match(self, names: Iterable[str]) -> Match | None:
        """Return the labels from the first of `names` that fits, or None if none fits.

        `names` are alternative names for one recording. If a name can be split in several ways, the
        earlier fields get the shortest text.
        """
        greedy = self._expression.replace(_FORMS[""], _FORMS[""].removesuffix("?"))
        readings = [
            {field: _value(found[field], kind) for field, kind in self.types.items()}
            for name in names
            for expression in (self._expression, greedy)
            if (found := re.search(expression + r"\Z", _composed(name), re.IGNORECASE))
        ]
        if not readings:
            return None
        return Match(readings[0], next((r for r in readings if r != readings[0]), None))


def _composed(text: str) -> str:
    """Return text with its accents composed, since macOS keeps them apart in file names."""
    return unicodedata.normalize("NFC", text)


def _value(text: str, kind: type) -> Any:
    return kind(text.replace(",", ".") if kind is float else text.strip())
