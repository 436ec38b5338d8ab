"""What a recording, an analysis and a study show of themselves in a notebook."""

import numpy as np
import pandas as pd

from ..analysis import (
    MAIN_MEASURES,
    Analysis,
    OneRecording,
    beats_of,
    current_beats,
    has_spans,
    only_recording,
    provenance_of,
    trace_of,
)
from ..arrays import asymptote_of
from ..base import METHODS, REASONS, STATUSES, Recording
from ..readers import count_samples
from ..study import Study, labels_of
from .html import card, facts, table, text, warnings
from .measures import disagreements, measures_html
from .pressure_volume import loops_table

# A column with more values than this is described by their number.
_MAX_VALUES = 8
_SUMMARY = ["Method", "Beats", "Median", "Q1", "Q3", "Mean", "SD"]
SUMMARY_CAPTION = "Tau of all accepted beats (ms), and the median asymptote where one is fitted"


def recording_html(recording: Recording) -> str:
    """Return the card of a `Recording`."""
    channels = pd.DataFrame(
        [
            (name, count, f"{recording.channel_fs.get(name, recording.fs):g} Hz")
            for name, count in count_samples(recording.channels).items()
        ],
        columns=["Name", "Samples", "Rate"],
    )
    events = recording.events[["time_s", "text"]].set_axis(["Time (s)", "Text"], axis="columns")
    return card(
        title("Recording", recording.name),
        facts(recording_facts(recording) | _pressure_facts(recording)),
        warnings(recording.warnings),
        table(channels, "Channels"),
        table(events, "Events"),
    )


def analysis_html(analysis: OneRecording) -> str:
    """Return the card of an `Analysis` or a `SavedAnalysis`."""
    return card(
        title("Analysis", name_of(analysis)),
        facts(analysis_facts(analysis)),
        warnings(analysis.warnings),
        _by_condition(analysis, "The median of the accepted beats") if has_spans(analysis) else "",
        table(summary(analysis), SUMMARY_CAPTION),
        table(rejections(beats_of(analysis)), "Rejected beats"),
        table(missing_taus(analysis), "Accepted beats without a tau"),
        loops_table(analysis, "condition" if has_spans(analysis) else None),
    )


def _by_condition(result: OneRecording | Study, caption: str) -> str:
    found = result.aggregate("condition" if "condition" in result.beats else None)
    return measures_html(found, caption) + warnings(disagreements(found, result.methods))


def recording_facts(recording: Recording) -> dict[str, object]:
    """Return which signal this is, and how long."""
    duration_s = float(recording.time_of(len(recording.pressure)))
    return _signal_facts(recording.channel, duration_s, recording.fs)


def _signal_facts(channel: str, duration_s: float, fs: float) -> dict[str, object]:
    return {"Pressure channel": channel, "Length": f"{duration_s:,.1f} s at {fs:g} Hz"}


def analysis_facts(analysis: OneRecording) -> dict[str, object]:
    """Return what was found, and how the pressure was treated."""
    beats, settings = beats_of(analysis), analysis.settings
    accepted = beats[beats["accepted"]]
    recording = only_recording(analysis)
    channel = provenance_of(analysis).channel
    found = _signal_facts(channel, recording.duration_s, recording.log.automatic.fs)
    found["Beats"] = f"{len(accepted):,} of {len(beats):,} accepted"
    if len(accepted):
        rate, peak, edp, rise, fall = (
            text(round(value)) if np.isfinite(value) else text(value)
            for value in accepted.reindex(columns=MAIN_MEASURES).median()
        )
        found["Median beat"] = f"{rate} bpm, peak {peak} mmHg, end-diastolic {edp} mmHg"
        found["Median dP/dt"] = f"max {rise}, min {fall} mmHg/s"
    found["Low-pass"] = "none" if settings.cutoff_hz is None else f"{settings.cutoff_hz:.4g} Hz"
    found["Offset added"] = f"{settings.offset_mmhg:.4g} mmHg" if settings.offset_mmhg else ""
    return found


def summary(analysis: OneRecording) -> pd.DataFrame:
    """Return `Analysis.summary` with headings for a reader."""
    rows = analysis.summary().rename(index=lambda name: METHODS[name].title)
    fitted = (
        beats_of(analysis).query("accepted").reindex(columns=[*map(asymptote_of, analysis.methods)])
    )
    shown = rows.reset_index().set_axis(_SUMMARY, axis="columns")
    return shown.assign(**{"Asymptote (mmHg)": fitted.median().to_numpy()})


def rejections(beats: pd.DataFrame) -> pd.DataFrame:
    """Return how many beats were rejected for each reason."""
    counts = beats.loc[~beats["accepted"], "reason"].value_counts()
    rows = [(reason, count, REASONS.get(str(reason), "")) for reason, count in counts.items()]
    return pd.DataFrame(rows, columns=["Reason", "Beats", "Meaning"])


def missing_taus(analysis: OneRecording) -> pd.DataFrame:
    """Return how many accepted beats lack each method's tau, for each cause, if that is known."""
    if not isinstance(analysis, Analysis):
        return pd.DataFrame()
    trace, accepted = trace_of(analysis), beats_of(analysis).query("accepted").index
    rows = [
        (METHODS[name].title, count, STATUSES[str(status)])
        for name in analysis.methods
        for status, count in trace.fits(name)["status"].loc[accepted].value_counts().items()
        if status != "ok"
    ]
    return pd.DataFrame(rows, columns=["Method", "Beats", "Cause"])


def name_of(analysis: OneRecording) -> str:
    """Return the name of an analysis's recording."""
    return only_recording(analysis).name


def title(kind: str, name: str) -> str:
    """Return a heading that names the recording, if it has a name."""
    return f"{kind}: {name}" if name else kind


def _pressure_facts(recording: Recording) -> dict[str, object]:
    pressure = recording.pressure
    known = np.isfinite(pressure)
    missing = len(known) - np.count_nonzero(known)
    low = pressure.min(where=known, initial=np.inf)
    high = pressure.max(where=known, initial=-np.inf)
    return {
        "Range": f"{low:.1f} to {high:.1f} mmHg" if low <= high else "",
        "Missing": f"{missing:,} samples" if missing else "",
    }


def study_html(study: Study) -> str:
    """Return what the study holds, what failed, the warnings, and why beats were rejected."""
    return card(
        "Study",
        facts(study_facts(study)),
        study_troubles(study),
        _by_condition(study, "The mean over the recordings of each one's median"),
        table(rejections(current_beats(study)), "Rejected beats"),
    )


def study_facts(study: Study) -> dict[str, object]:
    """Return the counts, the methods and the values of each label."""
    beats, recordings = study.beats, study.recordings
    found: dict[str, object] = {
        "Recordings": f"{len(recordings):,} analysed, {len(study.failures):,} failed",
        "Beats": f"{beats['accepted'].sum():,} of {len(beats):,} accepted",
        "Methods": ", ".join(study.methods),
    }
    return found | {str(name): _values(recordings[name]) for name in labels_of(recordings)}


def study_troubles(study: Study, *max_rows: int) -> str:
    """Return the tables of failures and of warnings."""
    failures = study.failures[["error"]].set_axis(["Recording and cause"], axis=1)
    warned = [(name, text) for name, texts in study.warnings.items() for text in texts]
    texts = pd.DataFrame(warned, columns=["Recording", "Warning"])
    return table(failures, "Failures", *max_rows) + table(texts, "Warnings", *max_rows)


def _values(column: "pd.Series[str]") -> str:
    values = column.drop_duplicates()
    return ", ".join(map(str, values)) if len(values) <= _MAX_VALUES else f"{len(values)} values"
