"""Where the command may write. Each place is checked before any file is analysed."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from ..base import as_path, replacing
from ..display import as_page_path
from ..errors import LusitropyError
from ..results import as_table_target, as_target, is_saved, is_table_file
from .output import tell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# What journals ask of a picture.
_FIGURE_DPI = 300


def in_existing_folder(target: Path) -> Path:
    """Return a place to write, or refuse it if its folder does not exist."""
    if not target.parent.is_dir():
        raise LusitropyError(f"cannot write {target}: there is no folder {target.parent}")
    return target


def _refuse_input(target: Path, inputs: list[Path]) -> None:
    if target.exists() and any(os.path.exists(file) and target.samefile(file) for file in inputs):
        raise LusitropyError(f"{target} is one of the inputs; write to another file")


def output_place(name: str, inputs: list[Path]) -> Path:
    """Return where the table of beats can go."""
    target = as_target(name, ())
    _refuse_input(target, inputs)
    # In "-o *.csv" the shell makes the first recording the output.
    if target.exists() and target.stat().st_size and not is_saved(target):
        raise LusitropyError(
            f"{target} exists and holds no earlier results; delete it, or write to another file"
        )
    return target


def table_place(name: str, inputs: list[Path], outputs: list[Path | None]) -> Path:
    """Return where the study's table can go."""
    target = as_table_target(name)
    _refuse_input(target, inputs)
    if any(other and other.resolve() == target.resolve() for other in outputs):
        raise LusitropyError(f"--table takes a file of its own, not {target}")
    in_existing_folder(target)
    if (
        not is_page(target)
        and target.exists()
        and target.stat().st_size
        and not is_table_file(target)
    ):
        raise LusitropyError(
            f"{target} exists and holds no earlier table; delete it, or write to another file"
        )
    return target


def is_page(path: Path) -> bool:
    """Tell whether a path names an HTML file."""
    return path.suffix.lower() in (".html", ".htm")


def report_place(name: str, inputs: list[Path]) -> Path:
    """Return the file or the folder for the recordings' reports."""
    place = as_path(name)
    if is_page(place):
        _refuse_input(place, inputs)
    elif place.exists() and not place.is_dir():
        raise LusitropyError(f"--report takes an .html file or a folder, and {place} is neither")
    elif not place.exists() and re.search(r'\.[A-Za-z]{2,5}"?$', name):
        raise LusitropyError(
            f"reports are HTML, not {place.suffix}; give --report an .html file, or end a "
            "folder's name with /"
        )
    return in_existing_folder(place)


def page_place(name: str) -> Path:
    """Return where the study's report can go."""
    return in_existing_folder(as_page_path(name))


def picture_place(name: str) -> Path:
    """Return where a figure can go, and have Matplotlib draw without a screen."""
    import matplotlib
    from matplotlib.backend_bases import FigureCanvasBase

    matplotlib.use("agg")
    target = as_path(name)
    if target.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise LusitropyError(f"--plot takes a .png, .pdf or .svg file, not {target}")
    return in_existing_folder(target)


def save_figure(figure: "Figure", target: Path) -> None:
    """Write a figure, and say so."""
    with replacing(target) as file:
        figure.savefig(file, format=target.suffix[1:].lower(), dpi=_FIGURE_DPI)
    tell(f"Saved the figure to {target}")
