"""From the unit that a channel is labelled with, or that the user gives, to mmHg."""

import numpy as np

from ...base import Samples, as_unit, is_voltage, mmhg_per
from ...errors import warn
from ..model import HIGHEST_MMHG, LOWEST_MMHG, Channel

# The pulse's height is judged on an even spread of about this many samples.
_MAX_TRIAL_SAMPLES = 100_000


def in_mmhg(
    values: Samples, name: str, label: str, *, unit: str | None = None
) -> tuple[Samples, tuple[str, ...]]:
    """Return samples in mmHg, and the warnings that were raised about their unit.

    They are in `unit` if it is given, or else in `label`. Samples in mmHg are not copied.
    """
    scale, warning = find_scale(Channel(name, values, unit=label), as_unit(unit))
    if warning:
        warn(warning)
    return values if scale == 1 else values * scale, (warning,) if warning else ()


def find_scale(channel: Channel, given: str | None) -> tuple[float, str]:
    """Return a channel's factor to mmHg and any warning. A `given` unit overrides its own."""
    label = f"{channel.name!r} is labelled {channel.unit}"
    own = mmhg_per(channel.unit)
    if given and (scale := mmhg_per(given)):
        return scale, f"{label}, but took unit={given!r} as given" if own and own != scale else ""
    if not channel.unit or own == 1:
        return 1.0, ""
    values = channel.values[np.isfinite(channel.values)]
    values = values[:: len(values) // _MAX_TRIAL_SAMPLES + 1]
    height = np.ptp(np.percentile(values, [2, 98])) if len(values) else 0.0
    if own:
        warning = (
            f"{label}, which makes its pulse {height * own:.0f} mmHg; give unit= if that is wrong"
        )
        return own, warning if height * own > HIGHEST_MMHG else ""
    if is_voltage(channel.unit) and LOWEST_MMHG <= height <= HIGHEST_MMHG:
        return 1.0, f"{label}, but its values look like mmHg; give unit='mmHg' if they are"
    return 1.0, f"{label}, which is no unit of pressure; its values were taken as mmHg unchanged"
