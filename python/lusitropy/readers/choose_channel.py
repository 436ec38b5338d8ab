"""Which of a block's channels is the ventricular pressure."""

from typing import NamedTuple

from .._core import ventricular_pulse
from ..base import is_unit, is_voltage, mmhg_per
from ..errors import LusitropyError
from .channel_names import (
    is_derived,
    is_something_else,
    name_rank,
    names_a_pressure,
    names_left_and_other_source,
    names_only_a_ventricle,
    names_the_right_side,
    says_lvp,
)
from .lookup import list_choices, list_some
from .model import HIGHEST_MMHG, LOWEST_MMHG, Channel

# A ventricle's lowest pressure is within this share of its pulse from zero; an artery's is not.
_NEAR_ZERO = 0.4
# A left ventricle's pulse lies in this range.
_LEFT_MMHG = (50.0, 200.0)
# The least ratio of a left ventricle's pulse to the right one's.
_LEFT_OVER_RIGHT = 2.0
# What `name_rank` gives for a left ventricle's name.
_LEFT_RANK = 3
# An error lists all the channels anyway, so it names only the first few that are alike.
_MAX_TIED_CHARACTERS = 60


def choose_pressure(
    channels: list[Channel], fs: float | None, absent: dict[str, str]
) -> tuple[Channel, str]:
    """Return the pressure channel, and a warning unless its name settled the matter.

    `absent` is as in `Block`. If a channel with "LVP" in its name is passed over, there is a
    warning. The exception is a derived channel, such as "LVP max", when the chosen channel is
    itself named for the left ventricle.
    """
    chosen, warning = _choose_by_name_and_shape(channels, fs)
    losers = [c for c in channels if c is not chosen and says_lvp(c.title)]
    if name_rank(chosen.title) == _LEFT_RANK:
        losers = [c for c in losers if _may_be_pressure(c.unit) and not is_derived(c.title)]
    else:
        unsure = [c for c in channels if c is not chosen and names_left_and_other_source(c.title)]
        losers += [rival.channel for rival in _find_ventricular(unsure, fs)]
    warnings = [warning] if warning else []
    if unsaid := [repr(c.name) for c in losers if repr(c.name) not in warning]:
        over = f"took {chosen.name!r} for the ventricular pressure (over {list_some(unsaid)})"
        warnings = [f"{over}; give channel= to choose"]
    for title, cause in absent.items():
        if says_lvp(title) and not (name_rank(chosen.title) == _LEFT_RANK and is_derived(title)):
            warnings.append(
                f"{title!r} {cause}. Took {chosen.name!r} for the ventricular pressure; give "
                "channel= to confirm that"
            )
    return chosen, ". ".join(warnings)


def _choose_by_name_and_shape(channels: list[Channel], fs: float | None) -> tuple[Channel, str]:
    possible = [channel for channel in channels if _may_be_pressure(channel.unit)]
    others = [c for c in possible if not is_something_else(c.title)]
    misnamed = _find_misnamed(others, fs)
    ranks = {c.name: 0 if c.name in misnamed else name_rank(c.title) for c in possible}
    rank = max(ranks.values(), default=0)
    named = [channel for channel in possible if rank and ranks[channel.name] == rank]
    advice = "give channel= to choose"
    if len(named) == 1 and rank > 1:
        chosen, warning = _weigh_named_channel(
            named[0], [c for c in others if ranks[c.name] < 2], fs
        )
        return chosen, warning and f"{warning}; {advice}"
    shaped = _find_ventricular(named, fs)
    if len(named) == 1 and shaped:
        return named[0], ""
    if not shaped and rank <= 1:
        # What is only called "Pressure" may be an artery's, and yields to a flawless ventricle.
        shaped = [
            rival for rival in _find_ventricular(others, fs) if not named or all(rival.merits)
        ]
        if len(named) == 1 and not shaped:
            warning = f"took {named[0].name!r}, though no channel has a ventricle's shape; {advice}"
            return named[0], warning if misnamed else ""
    if best := _pick_clear_best(shaped):
        beaten = list_some([repr(r.channel.name) for r in shaped if r.channel is not best])
        over = f" (over {beaten})" if beaten else ""
        return best, f"took {best.name!r} for the ventricular pressure by its shape{over}; {advice}"
    if len(channels) == 1:
        return channels[0], (
            f"took {channels[0].name!r}, the only channel, though neither its name nor its shape "
            "is that of a ventricular pressure"
        )
    alike = [repr(c.name) for c in [rival.channel for rival in shaped] or named]
    tied = " and ".join(alike) if len(alike) < 3 else list_some(alike, _MAX_TIED_CHARACTERS)
    cause = f"{tied} could each be" if tied else "no channel looks like"
    labels = [f"{c.name!r} in {c.unit}" if c.unit else repr(c.name) for c in channels]
    # A channel that LabChart calculates may look like a pressure only as LabChart shows it.
    refusal = next((f". {c.refusal}" for c in channels if c.refusal and not tied), "")
    raise LusitropyError(
        f"{cause} the ventricular pressure; {advice} from {list_choices(labels)}{refusal}"
    )


def _says_pressure(channel: Channel) -> bool:
    """Tell whether a channel's unit or its name says that it is a pressure."""
    return bool(mmhg_per(channel.unit) or names_a_pressure(channel.title))


def _find_misnamed(channels: list[Channel], fs: float | None) -> set[str]:
    """Return the names that speak of a ventricle, on channels that seem not to be its pressure."""
    unsure = [c for c in channels if name_rank(c.title) > 1 and not _says_pressure(c)]
    if not unsure:
        return set()
    shaped = [rival.channel for rival in _find_ventricular(channels, fs)]
    if any(map(_says_pressure, shaped)):  # A wall's thickness can have the shape too.
        shaped = [c for c in shaped if names_only_a_ventricle(c.title)]
    return {c.name for c in unsure} - {c.name for c in shaped}


def _weigh_named_channel(
    named: Channel, others: list[Channel], fs: float | None
) -> tuple[Channel, str]:
    """Weigh the one channel that is named after a ventricle against those that are not."""
    right = names_the_right_side(named.title)
    if _says_pressure(named) and not right:
        return named, ""
    own, rivals = _find_ventricular([named], fs), _find_ventricular(others, fs)
    flawless = [r for r in rivals if all(r.merits) and (right or _says_pressure(r.channel))]
    chosen = (flawless and _pick_clear_best(own + flawless)) or named
    rest = [r.channel for r in rivals] + [c for c in others if right and name_rank(c.title)]
    beaten = dict.fromkeys(repr(c.name) for c in [named, *rest] if c is not chosen)
    if not beaten and (_says_pressure(named) or all(own[0].merits)):
        return named, ""
    over = f" (over {', '.join(beaten)})" if beaten else ""
    why = "name" if chosen is named else "shape"
    return chosen, f"took {chosen.name!r} for the ventricular pressure by its {why}{over}"


def _may_be_pressure(unit: str) -> bool:
    """Tell whether a unit is one of pressure, a transducer's voltage, or unknown."""
    return bool(mmhg_per(unit)) or is_voltage(unit) or not is_unit(unit)


class _Rival(NamedTuple):
    """A channel of ventricular shape, with the height of its pulse and what speaks for it."""

    channel: Channel
    height_mmhg: float
    merits: tuple[bool, ...]

    def standing(self) -> tuple[int, bool]:
        """Return the key that ranks rivals: the count of merits, then a unit of pressure."""
        return sum(self.merits), bool(mmhg_per(self.channel.unit))


def _find_ventricular(channels: list[Channel], fs: float | None) -> list[_Rival]:
    """Return the channels that have a ventricle's shape. `fs` serves those without a rate."""
    rivals = []
    for channel in channels:
        if pulse := ventricular_pulse(channel.values, channel.fs or fs):
            base, height, usual_shape = pulse
            height_mmhg = height * (mmhg_per(channel.unit) or 1.0)
            near_zero = abs(base) <= _NEAR_ZERO * height
            merits = LOWEST_MMHG <= height_mmhg <= HIGHEST_MMHG, near_zero, usual_shape
            rivals.append(_Rival(channel, height_mmhg, merits))
    return rivals


def _pick_clear_best(rivals: list[_Rival]) -> Channel | None:
    """Return the channel with the most merits, or None if there is no clear winner.

    A tie is won only by a left ventricle's pulse that is at least twice the next largest pulse.
    """
    top = max((rival.standing() for rival in rivals), default=None)
    best = sorted((r for r in rivals if r.standing() == top), key=lambda r: -r.height_mmhg)
    if len(best) > 1:
        least = max(_LEFT_MMHG[0], _LEFT_OVER_RIGHT * best[1].height_mmhg)
        if not all(best[0].merits) or not least <= best[0].height_mmhg <= _LEFT_MMHG[1]:
            return None
    return best[0].channel if best else None
