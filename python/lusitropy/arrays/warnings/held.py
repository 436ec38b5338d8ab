"""The warning about an export that writes each of the recorder's values several times."""

from collections.abc import Iterator

import numpy as np

from .evidence import Evidence

# The export's rate holds for the whole recording, so this many beats tell.
_PROBED_BEATS = 5
# Values are held if fewer than this share of a beat's steep samples differ from the one before.
_MAX_CHANGING_SHARE = 0.6
# A coarse recorder repeats values too, but then moves by one of its steps. A held value jumps by
# more than this many of the smallest steps.
_MIN_JUMP_STEPS = 4
# The steep samples lie between these shares of the beat's height.
_STEEP_LEVELS = (0.2, 0.8)


def about_held_samples(evidence: Evidence) -> Iterator[str]:
    """Yield a warning if the pressure moves in stairs."""
    beats, recording = evidence.beats, evidence.recording
    count = len(beats["reason"])
    repeats = []
    for beat in range(count // (2 * _PROBED_BEATS), count, 1 + count // _PROBED_BEATS):
        samples = recording.pressure[beats["ed_index"][beat] : beats["flat_index"][beat] + 1]
        steps = np.abs(np.diff(samples))
        low, high = samples.min() + np.ptp(samples) * np.array(_STEEP_LEVELS)
        steep = steps[(samples[1:] > low) & (samples[1:] < high)]
        moves = steep[steep > 0]
        if not 0 < len(moves) < _MAX_CHANGING_SHARE * len(steep):
            return
        if np.median(moves) <= _MIN_JUMP_STEPS * steps[steps > 0].min():
            return
        repeats.append(len(steep) / len(moves))
    times = round(float(np.median(repeats)))
    yield (
        f"{evidence.when([np.array([0, count - 1])])}, each value is repeated about {times} times, "
        f"so the pressure was sampled at about {recording.fs / times:.3g} Hz and not at "
        f"{recording.fs:g}. The stairs scatter dP/dt and tau, and hide whether that sample rate is "
        "too low for this heart. Export the channel at its own rate, or record it faster."
    )
