"""What ``lusitropy analyze`` prints and saves of pressure-volume loops."""

from pathlib import Path
from typing import Literal

from ..analysis import PressureVolume, has_spans
from ..analysis.pressure_volume import pressure_volume
from ..base import as_path, replacing
from ..display import main_figures
from ..errors import LusitropyError, muted
from ..results import write_plain
from ..study import Study
from .output import printing_warnings, show_table, tell
from .places import in_existing_folder

_LOOP_COLUMNS = ["n_loops", "edv", "esv", "ejection_fraction", "stroke_work", "pv_esp_mmhg", "ea"]
# The headings of a table of relations end well before this.
_MAX_HEADING_BYTES = 2**16


def find_relations(
    study: Study,
    target: Path | None,
    direction: Literal["falling", "rising", "both"],
    printed_warnings: list[str],
) -> PressureVolume:
    """Fit the relations of each occlusion, and save them if there is a target."""
    with printing_warnings(printed_warnings):
        found = pressure_volume(study, direction=direction)
    if target:
        with replacing(target) as file:
            write_plain(file, found.relations.assign(volume_unit=found.volume_unit))
        tell(f"Saved the relations to {target}")
    return found


def show_loops(study: Study, found: PressureVolume) -> None:
    """Print each recording's median loop, and each occlusion's main relations."""
    with muted():
        table = study.aggregate(["recording", "condition"] if has_spans(study) else "recording")
    print(f"\nThe median loop, with volumes in {found.volume_unit or 'an unknown unit'}:")
    show_table(table[_LOOP_COLUMNS], "{:.4g}")
    if len(found.relations):
        print("\nEach occlusion, ± the SD over plausible choices of beats (no standard error):")
        show_table(main_figures(found))


def relations_place(name: str, output: Path | None) -> Path:
    """Return where the table of relations can go."""
    target = as_path(name)
    if target.suffix.lower() != ".csv" or (output and target.resolve() == output.resolve()):
        raise LusitropyError(f"--relations takes a .csv file of its own, not {target}")
    if target.exists():
        with target.open("rb") as file:
            if b",ees_status," not in file.readline(_MAX_HEADING_BYTES):
                raise LusitropyError(f"{target} exists and holds no relations; name another file")
    return in_existing_folder(target)
