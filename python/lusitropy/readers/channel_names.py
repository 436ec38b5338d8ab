"""What the name of a column or a channel says about its signal."""

import re

from ..base import seconds_per, split_unit

_TIME = re.compile(
    r"^(?:t|x_value)$|time|elapsed|clock|zeit|temps|tiempo|tempo\b|tijd|время|时间|時間|시간"
)
_PRESSURE = r"\bp\b|press|\bpres\b|druck|presi[oó]n|давлен|压|圧"
_NAMES = (
    re.compile(_PRESSURE),
    re.compile(r"\b(?:p?rv|rvp)\b|\brvpres|ventri[ck]|\bvp\b"),
    re.compile(r"\b(?:p?lv|lvp|p?vg)\b|\blvpres|\bl(?:eft)? ?vent"),
)
# A ventricle's name alone, as in "LV area", does not make a pressure.
_SAYS_PRESSURE = re.compile(rf"{_PRESSURE}|\b(?:p[lr]v|[lr]?vp|pvg)\b|[lr]vpres|\bpvent")
_ONLY_VENTRICLE = re.compile(r"\W*(?:[lr]v|vg|(?:(?:l|left|r|right) ?)?vent\w*)\W*")
_RIGHT = re.compile(r"\b(?:p?rv|rvp|right)\b|\brvpres|\br ?vent")
_SOMETHING_ELSE = re.compile(
    r"\bd ?(?:lv)? ?p|\bdt\b|['\N{PRIME}]|deriv|vol(?!t)|flow|temp|e[ck]g|egm|rate|diam|length|"
    r"\b(?:v|ed|es|edp|esp|sp|dp|sys|dia|min|max|hr|tau|seg|time)\b|mean|peak|stolic|pacing|stim|"
    r"note|comment|"
    r"aort|arter|atri|venous|pulm|airw|trach|cuff|perfus|\b(?:ao|art|pa|la|ra)\b|\b(?:ao|ab|[mlrp]a|cv)p\b"
)


def is_time_name(label: str) -> bool:
    """Tell whether a column is called time, or by a unit of time."""
    name = split_unit(label)[0].casefold()
    return bool(_TIME.search(name) or seconds_per(name))


def name_rank(label: str) -> int:
    """Return 3 for a left ventricle's name, 2 for a ventricle's, 1 for a pressure's, or else 0."""
    words = _split_words(split_unit(label)[0])
    if is_something_else(label):
        return 0
    return max((rank for rank, name in enumerate(_NAMES, 1) if name.search(words)), default=0)


def is_something_else(label: str) -> bool:
    """Tell whether a name is that of another signal than a ventricle's pressure."""
    name, unit = split_unit(label)
    return bool(_SOMETHING_ELSE.search(_split_words(label if seconds_per(unit) else name)))


def _split_words(label: str) -> str:
    """Return a name as words in lower case: "leftVent_2" gives "left vent "."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", label)
    return re.sub(r"[\d_/.-]+", " ", spaced).casefold()


def names_a_pressure(label: str) -> bool:
    """Tell whether a name says that the signal is a pressure, as "LVP" does and "LV" does not."""
    return bool(_SAYS_PRESSURE.search(_split_words(label)))


def names_only_a_ventricle(label: str) -> bool:
    """Tell whether a name is a ventricle's and nothing more, as "LV" is and "LV wall" is not."""
    return bool(_ONLY_VENTRICLE.fullmatch(_split_words(split_unit(label)[0])))


def names_the_right_side(label: str) -> bool:
    """Tell whether a name speaks of the right heart, as "RVP" does."""
    return bool(_RIGHT.search(_split_words(label)))
