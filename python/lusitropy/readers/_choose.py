"""Which channel is the ventricular pressure."""

import difflib
import re
import unicodedata
from collections.abc import Sequence

from .._checks import as_count
from .._errors import LusitropyError
from ._model import Channel
from ._pulse import Pulse, ventricular_pulse
from ._units import is_blank, is_unit, is_voltage, mmhg_per, split_unit

# The height of a ventricular pulse in mmHg, from a mouse's right ventricle to a stenotic left one.
LOWEST_MMHG, HIGHEST_MMHG = 8.0, 350.0
# A ventricle's lowest pressure is within this share of its pulse from zero; an artery's is not.
_NEAR_ZERO = 0.4
# A left ventricle's pulse lies in this range, and is at least so many times the right one's.
_LEFT_MMHG, _LEFT_OVER_RIGHT = (50.0, 200.0), 2.0
# An error lists no more than so many channels or blocks.
_LISTED = 40

_PRESSURE = r"\bp\b|press|\bpres\b|druck|presi[oó]n|давлен|压|圧"
_NAMES = (
    re.compile(_PRESSURE),
    re.compile(r"\b(?:p?rv|rvp)\b|\brvpres|ventri[ck]|\bvp\b"),
    re.compile(r"\b(?:p?lv|lvp|p?vg)\b|\blvpres|\bl(?:eft)? ?vent"),
)
_SOMETHING_ELSE = re.compile(
    r"\bd ?(?:lv)? ?p|\bdt\b|['\N{PRIME}]|deriv|vol(?!t)|flow|temp|e[ck]g|egm|rate|diam|length|"
    r"\b(?:v|ed|es|edp|esp|sp|dp|sys|dia|min|max|hr|tau|seg|time)\b|mean|peak|stolic|pacing|stim|"
    r"aort|arter|atri|venous|pulm|airw|trach|cuff|perfus|\b(?:ao|art|pa|la|ra)\b|\b(?:ao|ab|[mlrp]a|cv)p\b"
)


def name_rank(label: str) -> int:
    """Return 3 for a left ventricle's name, 2 for a ventricle's, 1 for a pressure's, or else 0."""
    words = _words(split_unit(label)[0])
    if _SOMETHING_ELSE.search(_words(label).replace("mm hg", "")):
        return 0
    return max((rank for rank, name in enumerate(_NAMES, 1) if name.search(words)), default=0)


def _words(label: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", label)
    return re.sub(r"[\d_/.-]+", " ", spaced).casefold()


def listing(labels: Sequence[str]) -> str:
    """Return the choices for an error, with the positions that also select them."""
    more = f" and {len(labels) - _LISTED} more" if len(labels) > _LISTED else ""
    return ", ".join(f"{i}: {label}" for i, label in enumerate(labels[:_LISTED])) + more


def position(wanted: object, names: Sequence[str], what: str) -> int:
    """Find a name, also in another case or without its unit, or else a position from 0."""
    choices = listing([repr(name) if name else f"{what} {i}" for i, name in enumerate(names)])
    if isinstance(wanted, str):
        for form in (str, _folded, lambda name: _folded(split_unit(name)[0])):
            found = [i for i, name in enumerate(names) if form(name) in (wanted, _folded(wanted))]
            if len(found) == 1:
                return found[0]
        if not wanted.isdecimal():
            near = difflib.get_close_matches(wanted, names, n=1)
            hint = f". Did you mean {near[0]!r}?" if near else ""
            raise LusitropyError(f"there is no {what} {wanted!r}; it has {choices}{hint}")
        wanted = int(wanted)
    index = as_count(wanted, f"{what}, if not a name,")
    if index >= len(names):
        raise LusitropyError(f"there is no {what} {index}; it has {choices}")
    return index


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def choose_pressure(channels: list[Channel], fs: float | None) -> tuple[Channel, str]:
    """Return the pressure channel, and a doubt unless its name settled the matter."""
    possible = [channel for channel in channels if _may_be_pressure(channel.unit)]
    best = max((name_rank(channel.name) for channel in possible), default=0)
    named = [channel for channel in possible if best and name_rank(channel.name) == best]
    if len(named) == 1 and best > 1:
        return named[0], ""
    others = [channel for channel in possible if not _SOMETHING_ELSE.search(_words(channel.name))]
    pulses = _ventricular(named, fs)
    if len(named) == 1 and pulses:
        return named[0], ""
    if not pulses and best < 2:
        # A channel that is only called "Pressure" may be an artery's.
        pulses = [pair for pair in _ventricular(others, fs) if not named or _merit(*pair) == 2]
        if len(named) == 1 and not pulses:
            return named[0], ""
    advice = "give channel= to choose"
    if chosen := _clear_best(pulses):
        rivals = [repr(channel.name) for channel, _ in pulses if channel is not chosen]
        over = f" (over {', '.join(rivals)})" if rivals else ""
        return (
            chosen,
            f"took {chosen.name!r} for the ventricular pressure by its shape{over}; {advice}",
        )
    if len(channels) == 1:
        return channels[0], (
            f"took {channels[0].name!r}, the only channel, though neither its name nor its shape "
            "is that of a ventricular pressure"
        )
    rivals = [repr(channel.name) for channel in [channel for channel, _ in pulses] or named]
    cause = f"{' and '.join(rivals)} could each be" if rivals else "no channel looks like"
    labels = [f"{c.name!r} in {c.unit}" if c.unit else repr(c.name) for c in channels]
    raise LusitropyError(f"{cause} the ventricular pressure; {advice} from {listing(labels)}")


def _may_be_pressure(unit: str) -> bool:
    return is_blank(unit) or bool(mmhg_per(unit)) or is_voltage(unit) or not is_unit(unit)


def _ventricular(channels: list[Channel], fs: float | None) -> list[tuple[Channel, Pulse]]:
    """Return the channels of that shape, with their pulses in mmHg as far as the unit tells."""
    found = []
    for channel in channels:
        if pulse := ventricular_pulse(channel.values, channel.fs or fs):
            scale = mmhg_per(channel.unit) or 1.0
            found.append((channel, Pulse(pulse.low * scale, pulse.height * scale)))
    return found


def _merit(channel: Channel, pulse: Pulse) -> int:
    return int(LOWEST_MMHG <= pulse.height <= HIGHEST_MMHG) + int(
        abs(pulse.low) <= _NEAR_ZERO * pulse.height
    )


def _clear_best(pulses: list[tuple[Channel, Pulse]]) -> Channel | None:
    def standing(pair: tuple[Channel, Pulse]) -> tuple[int, bool]:
        return _merit(*pair), bool(mmhg_per(pair[0].unit))

    top = max(map(standing, pulses), default=None)
    best = sorted((pair for pair in pulses if standing(pair) == top), key=lambda x: -x[1].height)
    if len(best) > 1:
        first, second = best[0][1].height, best[1][1].height
        if not max(_LEFT_MMHG[0], _LEFT_OVER_RIGHT * second) <= first <= _LEFT_MMHG[1]:
            return None
    return best[0][0] if best else None
