"""HTML for notebooks and reports. Every function here escapes the text that it is given.

Colours are inherited or translucent, so that a card suits a light page and a dark one.
"""

from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ._catalogue import METHODS, REASONS, STATUSES

if TYPE_CHECKING:
    from ._analysis import Analysis
    from ._recording import Recording

# A card is for a glance. The tables themselves have the rest.
_MOST_ROWS = 15
_RULE = "1px solid rgba(128,128,128,.35)"
_CELL = "padding:.2em 1.2em .2em 0;vertical-align:top;background:none;max-width:none"
# MathJax would set the text between two dollar signs as a formula.
_NO_MATH = "tex2jax_ignore mathjax_ignore"
_SUMMARY = {
    "n": "Beats",
    "median_ms": "Median",
    "q1_ms": "Q1",
    "q3_ms": "Q3",
    "mean_ms": "Mean",
    "sd_ms": "SD",
}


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


def table(frame: pd.DataFrame, caption: str = "", most_rows: int = _MOST_ROWS) -> str:
    """Return a table's columns, without its index, or nothing if it has no rows."""
    if frame.empty:
        return ""
    sides = ["right" if pd.api.types.is_numeric_dtype(kind) else "left" for kind in frame.dtypes]

    def row(tag: str, values: Iterable[object]) -> str:
        cells = (
            f'<{tag} style="{_CELL};text-align:{side}">{text(value)}</{tag}>'
            for side, value in zip(sides, values, strict=True)
        )
        return f'<tr style="background:none;border-bottom:{_RULE}">{"".join(cells)}</tr>'

    body = "".join(row("td", values) for values in frame[:most_rows].itertuples(index=False))
    more = f"<div>and {len(frame) - most_rows:,} more</div>" if len(frame) > most_rows else ""
    style = "border-collapse:collapse;margin:0;color:inherit;font-size:inherit;table-layout:auto"
    return (
        f'<div style="margin:.9em 0 .2em;opacity:.7">{text(caption)}</div><table style="{style}">'
        f"<thead>{row('th', frame.columns)}</thead><tbody>{body}</tbody></table>{more}"
    )


def warnings(messages: Iterable[str]) -> str:
    """Return a tinted note for each message."""
    style = "border-left:3px solid #E69F00;background:#E69F0022;padding:.3em .7em;margin:.6em 0"
    return "".join(f'<div style="{style}"><b>Warning.</b> {text(m)}</div>' for m in messages)


def recording_html(recording: "Recording") -> str:
    """Return the card of a `Recording`."""
    channels = pd.DataFrame(
        [
            (name, len(samples), f"{recording.channel_fs.get(name, recording.fs):g} Hz")
            for name, samples in recording.channels.items()
        ],
        columns=["Name", "Samples", "Rate"],
    )
    events = recording.events[["time_s", "text"]].set_axis(["Time (s)", "Text"], axis="columns")
    return card(
        title("Recording", recording),
        facts(recording_facts(recording) | _pressure_facts(recording)),
        warnings(recording.warnings),
        table(channels, "Channels"),
        table(events, "Events"),
    )


def analysis_html(analysis: "Analysis") -> str:
    """Return the card of an `Analysis`."""
    return card(
        title("Analysis", analysis.recording),
        facts(analysis_facts(analysis)),
        warnings(analysis.warnings),
        table(summary(analysis), "Tau of the accepted beats (ms)"),
        table(rejections(analysis), "Rejected beats"),
        table(missing_taus(analysis), "Accepted beats without a tau"),
    )


def recording_facts(recording: "Recording") -> dict[str, object]:
    """Return which signal this is, and how long."""
    seconds = len(recording.pressure) / recording.fs
    length = f"{seconds:,.1f} s at {recording.fs:g} Hz"
    return {"Pressure channel": recording.channel, "Length": length}


def analysis_facts(analysis: "Analysis") -> dict[str, object]:
    """Return what was found, and how the pressure was treated."""
    beats, settings = analysis.beats, analysis.settings
    accepted = beats[beats["accepted"]]
    found = recording_facts(analysis.recording)
    found["Beats"] = f"{len(accepted):,} of {len(beats):,} accepted"
    if len(accepted):
        rate, peak, edp = (
            text(round(value)) if np.isfinite(value) else text(value)
            for value in accepted[["heart_rate_bpm", "p_max_mmhg", "edp_mmhg"]].median()
        )
        found["Median beat"] = f"{rate} bpm, peak {peak} mmHg, end-diastolic {edp} mmHg"
    found["Low-pass"] = "none" if settings.cutoff_hz is None else f"{settings.cutoff_hz:.4g} Hz"
    found["Offset added"] = f"{settings.offset_mmhg:.4g} mmHg" if settings.offset_mmhg else ""
    return found


def summary(analysis: "Analysis") -> pd.DataFrame:
    """Return `Analysis.summary` with headings for a reader."""
    rows = analysis.summary().rename(index=lambda name: METHODS[name].title, columns=_SUMMARY)
    return rows.reset_index(names="Method")


def rejections(analysis: "Analysis") -> pd.DataFrame:
    """Return how many beats were rejected for each reason."""
    counts = analysis.beats.loc[~analysis.beats["accepted"], "reason"].value_counts()
    rows = [(reason, count, REASONS[str(reason)]) for reason, count in counts.items()]
    return pd.DataFrame(rows, columns=["Reason", "Beats", "Meaning"])


def missing_taus(analysis: "Analysis") -> pd.DataFrame:
    """Return how many accepted beats lack each method's tau, for each cause."""
    accepted = analysis.beats["accepted"].to_numpy()
    rows = [
        (METHODS[name].title, count, meaning)
        for name, fits in analysis._measured.fits.items()
        for count, (status, meaning) in zip(
            np.bincount(fits["status"][accepted]), STATUSES.items(), strict=False
        )
        if count and status != "ok"
    ]
    return pd.DataFrame(rows, columns=["Method", "Beats", "Cause"])


def title(kind: str, recording: "Recording") -> str:
    """Return a heading that names the recording, if it has a name."""
    return f"{kind}: {recording.name}" if recording.name else kind


def _pressure_facts(recording: "Recording") -> dict[str, object]:
    pressure = recording.pressure
    known = np.isfinite(pressure)
    missing = len(known) - np.count_nonzero(known)
    low = pressure.min(where=known, initial=np.inf)
    high = pressure.max(where=known, initial=-np.inf)
    return {
        "Range": f"{low:.1f} to {high:.1f} mmHg" if low <= high else "",
        "Missing": f"{missing:,} samples" if missing else "",
    }
