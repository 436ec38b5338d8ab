"""A study's table in a notebook, in a report, and as a page of its own."""

from collections.abc import Collection
from pathlib import Path

from ..study import StudyTable, caption_of, count_groups, design_of
from . import html
from .measures import with_titles
from .report import MAX_ROWS, methods_html, sharp_figure_html, write_page

# With more groups than this, neither a table nor a figure can be read.
_MAX_GROUPS = 60


def table_html(table: StudyTable, shown_above: Collection[str] = ()) -> str:
    """Return the table with its caption, and its warnings but for those `shown_above`."""
    if count_groups(table) > _MAX_GROUPS:
        return f"<p>There are {count_groups(table):,} groups, too many to show side by side.</p>"
    shown = table.text().reset_index(names="", allow_duplicates=True)
    cells = html.table(shown, " ".join(caption_of(table)), len(shown), labels=1)
    warnings = html.warnings(note for note in design_of(table).notes if note not in shown_above)
    return html.scrolling(cells) + warnings


def table_figure_html(table: StudyTable) -> str:
    """Return the table's figure with its caption."""
    if not 0 < count_groups(table) <= _MAX_GROUPS:
        return ""
    design, caption = design_of(table), "The measures of the table."
    if design.repeated:
        caption += f" A line joins the values of one {design.unit}."
    return sharp_figure_html(table.plot, caption)


def animals_html(table: StudyTable) -> str:
    """Return the values of each animal, folded away."""
    design = design_of(table)
    keys = list(dict.fromkeys([design.per, *design.by]))
    animals = with_titles(table.animals, design.known, keys)
    animals.columns = ["Accepted beats" if i == len(keys) else n for i, n in enumerate(animals)]
    cells = html.scrolling(html.table(animals, "", MAX_ROWS, len(keys)))
    return f"<details><summary>The values behind the table</summary>{cells}</details>"


def write_table_page(table: StudyTable, target: Path) -> Path:
    """Write the table, its figure and its methods paragraph as one page."""
    methods = methods_html(*design_of(table).describe_methods(table))
    parts = [table_html(table), table_figure_html(table), animals_html(table), methods]
    return write_page(target, "Relaxation: a study's table", "\n".join(parts))
