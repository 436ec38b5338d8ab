"""What the command prints: messages, warnings and tables."""

import codecs
import io
import os
import re
import shutil
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TextIO

import pandas as pd

# The exit status if anything failed. Usage errors end with 2, as argparse has it.
FAILED = 1
READING_OPTIONS = ("channel", "fs", "block", "unit", "ecg", "volume", "encoding", "stored_samples")
# What to print for a character that the output's encoding lacks. The first that it has is taken.
_STAND_INS = {
    "\N{GREEK SMALL LETTER MU}": ["\N{MICRO SIGN}", "u"],
    "\N{MICRO SIGN}": ["\N{GREEK SMALL LETTER MU}", "u"],
    "β": ["beta"],
    "±": ["+/-"],
    "²": ["^2"],
    "·": ["*"],
    "°": ["deg"],
    "∞": ["inf"],
}


def spell_out_missing_characters() -> None:
    """Keep the output readable in any encoding, such as the one that Windows gives a pipe."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            name = f"lusitropy in {stream.encoding}"
            codecs.register_error(name, partial(_stand_in, stream.encoding))
            stream.reconfigure(errors=name)


def _stand_in(encoding: str, error: UnicodeError) -> tuple[str, int]:
    """Return the text for the first character that failed, and the place to go on from."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    usable = (text for text in _STAND_INS.get(character, []) if text.encode(encoding, "ignore"))
    escaped = character.encode("ascii", "backslashreplace").decode()
    return next(usable, escaped), error.start + 1


def say(kind: str, message: str) -> None:
    """Print a message, with Python's arguments in it spelled as options."""
    message = message.replace("stored_samples=True", "--stored-samples")
    options = re.sub(rf"\b({'|'.join(READING_OPTIONS)})=(\S?)", _as_option, message)
    tell(f"lusitropy: {kind}: {options}")


def tell(message: str) -> None:
    """Print a line beside the output. If nobody reads it any more, the work goes on."""
    try:
        print(message, file=sys.stderr)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Throw away all that is written to a closed pipe. Python's flush at exit would fail on it."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def printing_warnings(printed: Collection[str] = ()) -> Iterator[None]:
    """Print the warnings that arise, but not those `printed` before or listed by a study."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for text in dict.fromkeys(str(raised.message) for raised in caught):
        if "see .warnings" not in text and text not in printed:
            say("warning", text.partition(" To choose")[0])


def _as_option(match: re.Match[str]) -> str:
    return f"--{match[1]} {match[2]}".rstrip()


def show_table(table: pd.DataFrame, digits: str = "{:.1f}") -> None:
    """Print a table, with its index if that has names.

    In a terminal, a table that is too wide is printed in parts, one below another. Each part
    repeats the index, or else the first column.
    """
    keys = [name for name in table.index.names if name is not None]
    table = table.reset_index(drop=not keys)

    def as_text(columns: list[str]) -> str:
        return table[columns].to_string(index=False, na_rep="-", float_format=digits.format)

    if not sys.stdout.isatty() or table.empty:
        print(as_text(list(table.columns)))
        return
    repeated = list(table.columns[: len(keys) or 1])
    # Each column takes its own width and a space.
    widths = {name: as_text([name]).index("\n") + 1 for name in table.columns}
    room = shutil.get_terminal_size().columns - sum(widths[name] for name in repeated)
    parts: list[list[str]] = [[]]
    for name in table.columns[len(repeated) :]:
        if parts[-1] and sum(widths[each] for each in [*parts[-1], name]) > room:
            parts.append([])
        parts[-1].append(name)
    print("\n\n".join(as_text([*repeated, *part]) for part in parts))
