"""What the command prints: messages, warnings and tables."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

# The exit status if anything failed. Usage errors end with 2, as argparse has it.
FAILED = 1
READING_OPTIONS = ("channel", "fs", "block", "unit", "ecg", "volume", "encoding", "stored_samples")


def say(kind: str, message: str) -> None:
    """Print a message, with Python's arguments in it spelled as options."""
    message = message.replace("stored_samples=True", "--stored-samples")
    options = re.sub(rf"\b({'|'.join(READING_OPTIONS)})=(\S?)", _as_option, message)
    print(f"lusitropy: {kind}: {options}", file=sys.stderr)


@contextmanager
def printing_warnings() -> Iterator[None]:
    """Print the warnings that arise, but for those that point at a study's own list of them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for text in (str(raised.message) for raised in caught):
        if "see .warnings" not in text:
            say("warning", text.partition(" To choose")[0])


def _as_option(match: re.Match[str]) -> str:
    return f"--{match[1]} {match[2]}".rstrip()


def show_table(table: pd.DataFrame, digits: str = "{:.1f}") -> None:
    """Print a table without its index."""
    print(table.to_string(index=False, na_rep="-", float_format=digits.format))
