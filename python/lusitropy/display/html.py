"""HTML for notebooks and reports. Every function here escapes the text that it is given.

Colours are inherited or translucent, so that a card suits a light page and a dark one.
"""

from collections.abc import Iterable, Mapping
from html import escape

import numpy as np
import pandas as pd

# A card is for a glance. The tables themselves have the rest.
_MAX_ROWS = 15
_RULE = "1px solid rgba(128,128,128,.35)"
_CELL = "padding:.2em 1.2em .2em 0;vertical-align:top;background:none;max-width:none"
# MathJax would set the text between two dollar signs as a formula.
_NO_MATH = "tex2jax_ignore mathjax_ignore"


def text(value: object) -> str:
    """Return any value as HTML text. A float has two decimals, and a missing one is a dash."""
    if isinstance(value, float | np.floating):
        return "\N{EN DASH}" if np.isnan(value) else f"{value:.2f}"
    # A file name that is not in the system's encoding holds surrogates, which UTF-8 cannot.
    return escape(str(value).encode(errors="replace").decode())


def card(heading: str, *parts: str) -> str:
    """Return a box with a title around the HTML that `facts`, `table` and `warnings` give."""
    style = f"border:{_RULE};border-radius:6px;padding:.7em 1em;max-width:52em;overflow-x:auto"
    top = f'<div style="font-weight:600;font-size:1.1em">{text(heading)}</div>'
    return f'<div class="{_NO_MATH}" style="{style}">{top}{"".join(parts)}</div>'


def facts(named: Mapping[str, object]) -> str:
    """Return names beside their values. Empty text is left out."""
    rows = (
        f'<span style="opacity:.7">{text(name)}</span><span>{shown}</span>'
        for name, value in named.items()
        if (shown := text(value))
    )
    style = "display:grid;grid-template-columns:max-content auto;gap:.15em 1.2em;margin:.5em 0"
    return f'<div style="{style}">{"".join(rows)}</div>'


def table(
    frame: pd.DataFrame, caption: str = "", max_rows: int = _MAX_ROWS, labels: int | None = None
) -> str:
    """Return a table's columns, without its index, or nothing if it has no rows.

    If `labels` is given, the columns after that many hold numbers that are written as text.
    """
    if frame.empty:
        return ""
    kinds = frame.infer_objects().dtypes
    sides = ["right" if pd.api.types.is_numeric_dtype(kind) else "left" for kind in kinds]
    if labels is not None:
        sides[labels:] = ["right"] * len(sides[labels:])

    def row(tag: str, values: Iterable[object]) -> str:
        cells = (
            f'<{tag} style="{_CELL};text-align:{side}">{text(value)}</{tag}>'
            for side, value in zip(sides, values, strict=True)
        )
        return f'<tr style="background:none;border-bottom:{_RULE}">{"".join(cells)}</tr>'

    body = "".join(row("td", values) for values in frame[:max_rows].itertuples(index=False))
    more = f"<div>and {len(frame) - max_rows:,} more</div>" if len(frame) > max_rows else ""
    style = "border-collapse:collapse;margin:0;color:inherit;font-size:inherit;table-layout:auto"
    return (
        f'<div style="margin:.9em 0 .2em;opacity:.7">{text(caption)}</div><table style="{style}">'
        f"<thead>{row('th', frame.columns)}</thead><tbody>{body}</tbody></table>{more}"
    )


def warnings(messages: Iterable[str]) -> str:
    """Return a tinted note for each message."""
    style = "border-left:3px solid #E69F00;background:#E69F0022;padding:.3em .7em;margin:.6em 0"
    return "".join(f'<div style="{style}"><b>Warning.</b> {text(m)}</div>' for m in messages)


def scrolling(wide: str) -> str:
    """Return a box in which a table that is too wide for the page scrolls sideways."""
    style = "overflow-x:auto;font-variant-numeric:tabular-nums"
    cells = wide.replace('<td style="', '<td style="white-space:nowrap;')
    return f'<div class="{_NO_MATH}" style="{style}">{cells}</div>'
