"""One self-contained HTML file about an analysis."""

import base64
import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..analysis import Analysis, OneRecording, PressureVolume, SavedAnalysis, beats_of, has_spans
from ..base import as_path, replacing
from ..errors import LusitropyError
from . import cards, html
from .measures import disagreements, measures_html
from .methods_text import methods_text
from .pressure_volume import found_relations, loops_section

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# What journals ask of a picture.
_SHARP_DPI = 300
# A figure that is sized for print is shown this much larger, so that its type matches the page's.
_SCREEN_SCALE = 1.4
# Where a PNG file gives its width.
_PNG_WIDTH_BYTES = slice(16, 20)
# A figure is then 1,200 pixels wide, on a page of 900.
DPI = 120
# These figures have much the same labels in every report, with room here for the longest.
_FILTER_MARGINS = {"left": 0.09, "right": 0.98, "bottom": 0.14, "top": 0.9}
_BEAT_MARGINS = {"left": 0.1, "right": 0.87, "bottom": 0.08, "top": 0.88, "wspace": 0.42}
_PLANE_MARGINS = {"left": 0.09, "right": 0.93, "bottom": 0.33, "top": 0.94, "wspace": 0.22}
# A day of telemetry rejects thousands of beats, which `Analysis.beats` lists better than a page.
MAX_ROWS = 200
# A page with the figures of more occlusions than this is slow to make and to open.
_MAX_OCCLUSIONS = 12
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: white;
       max-width: 60em; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.6em } h2 { font-size: 1.2em; margin: 1.8em 0 .4em; break-after: avoid }
figure { margin: 1.5em 0; break-inside: avoid } img { width: 100% }
figcaption, footer { color: #555; font-size: .9em } footer { margin-top: 3em }
summary { cursor: pointer; margin-top: 1em } pre { font-size: .85em }
"""


def write_report(analysis: OneRecording, path: str | os.PathLike[str]) -> Path:
    """Write the report. A file that is already there is replaced only by a complete one."""
    title = cards.title("Relaxation", cards.name_of(analysis))
    return write_page(as_page_path(path), title, _body(analysis))


def as_page_path(path: str | os.PathLike[str]) -> Path:
    """Return where a report can go."""
    target = as_path(path)
    # Any other ending may be a slip that would replace the recording itself.
    if target.suffix.lower() not in (".html", ".htm"):
        raise LusitropyError(f'path must end in .html, as in "report.html"; got {path!r}')
    return target


def write_page(target: Path, heading: str, body: str) -> Path:
    """Write a whole page around this HTML."""
    title = html.text(heading)
    page = f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{_STYLE}</style></head><body>
<h1>{title}</h1>
{body}
<footer>lusitropy is research software, and not a medical device.</footer>
</body></html>
"""
    with replacing(target) as file:
        file.write(page.encode())
    return target


def methods_html(paragraph: str, sources: list[str]) -> str:
    """Return the section with the methods paragraph and its references."""
    references = "".join(f"<li>{html.text(source)}</li>" for source in sources)
    return f"<h2>Methods</h2>\n<p>{html.text(paragraph)}</p>\n<ul>{references}</ul>"


def _body(analysis: OneRecording) -> str:
    by = "condition" if has_spans(analysis) else None
    table = analysis.aggregate(by)
    spans = analysis.conditions.set_axis(["Condition", "From (s)", "To (s)"], axis="columns")
    found, of_runs = found_relations(analysis)
    return f"""{html.facts(cards.analysis_facts(analysis))}
{html.warnings(analysis.warnings)}
<h2>Summary</h2>
{measures_html(table, "The median of the accepted beats", MAX_ROWS)}
{html.warnings(disagreements(table, analysis.methods))}
{html.table(spans, "", MAX_ROWS)}
{html.table(cards.summary(analysis), cards.SUMMARY_CAPTION)}
{html.table(cards.missing_taus(analysis), "Accepted beats without a tau", MAX_ROWS)}
<h2>Rejected beats</h2>
{_rejected(analysis)}
{loops_section(analysis, by, found, of_runs)}
{"".join(_loop_figures(analysis, found))}
<h2>Figures</h2>
{"".join(_figures(analysis))}
{methods_html(*methods_text(analysis))}
<details><summary>Settings, for <code>Settings.from_json</code></summary>
<pre>{html.text(analysis.settings.to_json())}</pre></details>"""


def _rejected(analysis: OneRecording) -> str:
    rejected = beats_of(analysis).query("~accepted")
    if rejected.empty:
        return "<p>None.</p>"
    rows = (
        rejected[["time_s", "reason"]]
        .reset_index()
        .set_axis(["Beat", "Time (s)", "Reason"], axis="columns")
    )
    return (
        f"{html.table(cards.rejections(rejected))}<details><summary>Each rejected beat</summary>"
        f"{html.table(rows, max_rows=MAX_ROWS)}</details>"
    )


def _figures(analysis: OneRecording) -> Iterator[str]:
    from .. import plots

    if isinstance(analysis, SavedAnalysis):
        caption = "Each beat's tau. The taus of rejected beats are faint."
        yield figure_html(plots.as_png(analysis.plot, DPI), caption)
    if not isinstance(analysis, Analysis):
        return
    yield figure_html(
        plots.as_png(partial(plots.plot_recording, analysis, None), DPI),
        "The pressure, and each beat's tau. Rejected beats are shaded, and their taus are faint.",
    )
    if analysis.beats.empty:
        return
    beat = plots.typical_beats(analysis)[0]
    yield figure_html(
        plots.as_png(partial(plots.plot_filter, analysis, None, None), DPI, **_FILTER_MARGINS),
        "The pressure as it was recorded, and as it was measured.",
    )
    yield figure_html(
        plots.as_png(partial(plots.plot_beat, analysis, beat), DPI, **_BEAT_MARGINS),
        "A typical beat, with each method's fitted curve, residuals (measured less fitted), "
        "window and tau.",
    )
    yield figure_html(
        plots.as_png(partial(plots.plot_phase_plane, analysis, None), DPI, **_PLANE_MARGINS),
        "A typical fall in the phase plane, where an exponential is a straight line, and how "
        "closely each model fits the accepted beats.",
    )


def _loop_figures(analysis: OneRecording, found: PressureVolume | None) -> Iterator[str]:
    from .. import plots

    if found is None:
        return
    for row in found.relations.index[:_MAX_OCCLUSIONS]:
        yield figure_html(
            plots.as_png(partial(found.plot, row), DPI),
            "An occlusion's loops, of which the first is dark, with the end-systolic and "
            "end-diastolic relations; and stroke work against end-diastolic volume.",
        )
    if found.relations.empty and isinstance(analysis, Analysis):
        yield figure_html(
            plots.as_png(partial(plots.plot_steady_loops, analysis), DPI),
            "Accepted loops from all through the recording, with their corners.",
        )


def sharp_figure_html(draw: Callable[[], "Figure"], caption: str) -> str:
    """Return a figure near its own size, with pixels to spare for a fine screen or for print."""
    from ..plots import as_png

    png = as_png(draw, _SHARP_DPI)
    inches = int.from_bytes(png[_PNG_WIDTH_BYTES], "big") / _SHARP_DPI
    return figure_html(png, caption, f"{_SCREEN_SCALE * inches:.2f}in")


def figure_html(png: bytes, caption: str, max_width: str = "none") -> str:
    """Return a picture, held in the page itself, above its caption."""
    picture, words = base64.b64encode(png).decode(), html.text(caption)
    return (
        f'<figure><img alt="{words}" style="max-width:{max_width}" '
        f'src="data:image/png;base64,{picture}">'
        f"<figcaption>{words}</figcaption></figure>"
    )
