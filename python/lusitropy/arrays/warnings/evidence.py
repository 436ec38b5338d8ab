"""The measured beats that warnings are drawn from, and the spans of time in which a fault lasts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base import DEFAULT_METHODS, Recording, Samples, Settings

Columns = Mapping[str, NDArray[Any]]
Numbers = NDArray[np.intp]
# Measures some samples again with another cut-off, and gives each beat's reason and logistic tau.
Retry = Callable[[Samples, float], tuple[NDArray[Any], Samples]]

# A fault lasts if it is common among this many beats in a row. A knock or a short run of ectopic
# beats is then no warning: those beats are just rejected.
RUN_BEATS = 20
# A value in a message is computed from about this many beats, spread over the message's spans.
_MAX_SAMPLED_BEATS = 200
# A message with more spans than this cannot be read.
_MAX_LISTED_SPANS = 4


@dataclass(frozen=True)
class Evidence:
    """A recording, its resolved settings and the core's columns."""

    recording: Recording
    settings: Settings
    beats: Columns
    fits: Mapping[str, Columns]
    retry: Retry
    threads: int | None

    @cached_property
    def accepted(self) -> Numbers:
        """The numbers of the accepted beats."""
        return np.flatnonzero(self.beats["reason"] == 0)

    @cached_property
    def wanted_fits(self) -> Mapping[str, Columns]:
        """The fits for which a missing tau deserves a warning.

        Many normal relaxations are shorter than Rousseau's 40 ms. So that method counts only if the
        user asked for it.
        """
        if tuple(self.fits) != DEFAULT_METHODS:
            return self.fits
        return {name: fits for name, fits in self.fits.items() if name != "rousseau"}

    def typical(self, column: str, beats: Numbers, share: float = 0.5) -> float:
        """Return a quantile of a column over some beats."""
        return quantile(self.beats[column][sampled(beats)], share)

    def when(self, spans: list[Numbers]) -> str:
        """Return "From 3 to 9 s and from 20 to 31 s", for the beats of each span."""
        longest = sorted(spans, key=lambda beats: beats[0] - beats[-1])[:_MAX_LISTED_SPANS]
        words = []
        for beats in sorted(longest, key=lambda beats: beats[0]):
            ends = [self.beats["ed_index"][beats[0]], self.beats["flat_index"][beats[-1]]]
            start, stop = self.recording.time_of(ends)
            words.append(
                f"from {np.floor(10 * start) / 10:.10g} to {np.ceil(10 * stop) / 10:.10g} s"
            )
        if more := len(spans) - len(longest):
            words.append(f"in {more:,} shorter span{'s' * (more > 1)}")
        return listed(words).capitalize()


def lasting(
    beats: Numbers, faulty: NDArray[np.bool_], share: float = 0.5, run: int = RUN_BEATS
) -> list[Numbers]:
    """Return the faulty beats, grouped into the spans in which the fault lasts.

    A fault lasts where more than `share` of `run` consecutive beats have it.
    """
    run = min(run, len(beats))
    if np.count_nonzero(faulty) <= share * run:
        return []
    counts = np.append(0, faulty.cumsum())
    starts = np.flatnonzero(counts[run:] - counts[:-run] > share * run)
    groups = np.split(starts, np.flatnonzero(np.diff(starts) > run) + 1) if len(starts) else []
    spans = (slice(group[0], group[-1] + run) for group in groups)
    return [beats[span][faulty[span]] for span in spans]


def sampled(beats: Numbers) -> Numbers:
    """Return a sample of the beats that is large enough to give a typical value."""
    return beats[:: 1 + len(beats) // _MAX_SAMPLED_BEATS]


def quantile(values: NDArray[Any], share: float = 0.5) -> float:
    """Return the quantile of the values that are numbers, without NumPy's overhead per call."""
    known = values[values == values]
    known.sort()
    return float(known[int(share * len(known))]) if len(known) else np.nan


def listed(words: list[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
