"""``lusitropy channels``: what a file holds."""

import argparse
from typing import Any

from ..readers import list_channels
from .output import show_table


def add_parser(commands: Any) -> None:
    """Add this subcommand to the program's."""
    command = commands.add_parser("channels", help="list a file's sheets, blocks and channels")
    command.set_defaults(run=_channels)
    command.add_argument("file", metavar="FILE", help="a recording")
    command.add_argument("--encoding", help="that of a text file which is not Unicode, as cp1251")


def _channels(arguments: argparse.Namespace) -> int:
    table = list_channels(arguments.file, arguments.encoding)
    show_table(table if table["sheet"].any() else table.drop(columns="sheet"), "{:g}")
    return 0
