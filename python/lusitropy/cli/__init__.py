"""The ``lusitropy`` command. Each subcommand is a module that adds its own parser."""

import argparse
import errno
import os
import sys
from collections.abc import Sequence

from .._core import __version__
from ..errors import LusitropyError
from . import analyze, channels, demo, review
from .output import FAILED, discard, say, spell_out_missing_characters

# The shell's statuses for Ctrl-C and SIGPIPE.
_INTERRUPTED, _PIPE_CLOSED = 130, 141
_EXAMPLES = """examples:
  lusitropy analyze dog1.xlsx -o tau.csv --report dog1.html
  lusitropy analyze data --pattern "{animal}_{site}{rate:d}_{load}" -o study.xlsx
  lusitropy analyze mice --pattern "{animal}" --conditions events -o mice.xlsx --plot mice.png
  lusitropy review mice --pattern "{animal}" --decisions decisions.csv
  lusitropy channels dog1.xlsx
  lusitropy demo --plot demo.png

The exit status is 0 if all went well, 1 if anything failed, and 2 for wrong usage."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, by default the program's, and return its status."""
    spell_out_missing_characters()
    arguments = _parser().parse_args(argv)
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except LusitropyError as error:
        say("error", str(error))
        return FAILED
    except OSError as error:
        if _is_closed_pipe(error):
            discard(sys.stdout)
            return _PIPE_CLOSED
        say("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    return status


def _is_closed_pipe(error: OSError) -> bool:
    """Tell whether the program that was reading the output, such as ``more``, has ended."""
    # Windows calls this an invalid argument. An error about a file would have the file's name.
    is_windows_form = os.name == "nt" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (is_windows_form and not sys.stdout.isatty())


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lusitropy",
        description="The time constant of ventricular relaxation, tau, for every beat.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (analyze, review, channels, demo):
        command.add_parser(commands)
    return parser
