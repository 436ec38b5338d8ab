"""What the name of a column or a channel says about its signal."""

import re

from ..base import seconds_per, split_unit

_TIME = re.compile(
    r"^(?:t|x_value)$|time|elapsed|clock|zeit|temps|tiempo|tempo\b|tijd|время|时间|時間|시간"
)
# These patterns match whole words of `_split_words`: "calibrated" must not pass for a rate.
_PRESSURE = (
    r"\b(?:p|pres|(?:[lr]v|vent)?press(?:ions?|ione|[aã]o)?)\b|pressur|druck|presi[oó]n|"
    r"давлен|压|圧"
)
_LEFT = re.compile(r"\b(?:p?lv|lvp|p?vg)\b|\blvpres|\bl(?:eft)? ?vent(?!il)")
_NAMES = (
    re.compile(_PRESSURE),
    re.compile(r"\b(?:p?rv|rvp)\b|\brvpres|ventri[ck]|\bvp\b"),
    _LEFT,
)
# A ventricle's name alone, as in "LV area", does not make a pressure.
_SAYS_PRESSURE = re.compile(rf"{_PRESSURE}|\b(?:p[lr]v|[lr]?vp|pvg)\b|[lr]vpres|\bpvent")
_SAYS_LVP = re.compile(
    r"\b(?:lvp|plv|pvg|p lv|lv p|pressure lv)\b|\b(?:lv|l(?:eft)? ?vent(?!il)\w*?) ?pres"
)
_ONLY_VENTRICLE = re.compile(r"\W*(?:[lr]v|vg|(?:(?:l|left|r|right) ?)?vent\w*)\W*")
_RIGHT = re.compile(r"\b(?:p?rv|rvp|right)\b|\brvpres|\br ?vent")
# What is computed from a pressure, as in "dLVP/dt" and "LVP max".
_DERIVED = re.compile(
    r"['\N{PRIME}](?!\w)|\b(?:d ?(?:lv)? ?p(?:max|min)?|\w*pdt\w*|dt(?:max|min)?|deriv\w*|"
    r"(?:heart)?rate|hr|bpm|tau|ed|es|edp|esp|sp|sys|dia|\w*stol(?:e|ic\w*)|developed|"
    r"p?(?:m(?:in|ax)(?:imum)?|mean|peak))\b"
)
# Signals that are no pressure.
_OTHER_QUANTITY = re.compile(
    r"\b(?:v|(?:[lr]v)?vol(?:um\w*)?|\w*flows?|flow(?:meter|rate|probe)|(?:body|core)?temp"
    r"(?:erat\w*)?|\w*e[ck]g\w*|\w*egm|egm[lr][av]|diam(?:eter)?|\w*length|seg|time|notes?|"
    r"comments?|gradient)\b"
)
# Other places and devices. Beside "LVP" they only describe the experiment: "LVP aortic banding".
_OTHER_SOURCE = re.compile(
    r"aort|arter[iy]|atri(?:al|um)|cuff|trach|\b(?:(?:arter|atria|pulm|airw|stim)\w*|"
    r"(?:central)?venous\w*|(?:coronary)?perfus\w*|pacing|ao|art|pa|la|ra|(?:ao|ab|[mlrp]a|cv)p)\b"
)
_NOTES = re.compile(r"\bnot(?:es?|iz)|[ck]omment|remark|bemerk|annotat", re.IGNORECASE)
# Under these names there may also be a trigger's signal.
_EVENTS = re.compile(r"event|mark|label|text", re.IGNORECASE)
# npTDMS names a channel /'group'/'channel'.
_TDMS_PATH = re.compile(r"^/'.*'/'(.*)'")


def is_time_name(label: str) -> bool:
    """Tell whether a column is called time, or by a unit of time."""
    name = split_unit(_without_group(label))[0].casefold()
    return bool(_TIME.search(name) or seconds_per(name))


def names_notes(label: str) -> bool:
    """Tell whether a column is called notes or comments."""
    return bool(_NOTES.search(label))


def may_be_notes(label: str) -> bool:
    """Tell whether a column's title is one that notes are kept under."""
    return bool(_NOTES.search(label) or _EVENTS.search(label))


def differ_only_in_numbers(*labels: str) -> bool:
    """Tell whether names are the same but for their numbering, as "t1" and "t2" are."""
    return len({re.sub(r"[\W\d_]", "", label) for label in labels}) == 1


def name_rank(label: str) -> int:
    """Return 3 for a left ventricle's name, 2 for a ventricle's, 1 for a pressure's, or else 0."""
    words = _split_words(split_unit(label)[0])
    if is_something_else(label):
        return 0
    return max((rank for rank, name in enumerate(_NAMES, 1) if name.search(words)), default=0)


def is_something_else(label: str) -> bool:
    """Tell whether a name is that of another signal than a ventricle's pressure."""
    words = _telling_words(label)
    is_elsewhere = _OTHER_SOURCE.search(words) and not says_lvp(label)
    return bool(is_elsewhere or _DERIVED.search(words) or _OTHER_QUANTITY.search(words))


def is_derived(label: str) -> bool:
    """Tell whether a name is that of something computed from a signal, as "LVP max" is."""
    return bool(_DERIVED.search(_telling_words(label)))


def says_lvp(label: str) -> bool:
    """Tell whether a name speaks of the left ventricle's pressure, whatever else it says."""
    return bool(_SAYS_LVP.search(_split_words(label)))


def names_left_and_other_source(label: str) -> bool:
    """Tell whether a name such as "LV pacing" may mean the left ventricle's pressure or not."""
    words = _telling_words(label)
    is_clear = says_lvp(label) or _DERIVED.search(words) or _OTHER_QUANTITY.search(words)
    return bool(_LEFT.search(words) and _OTHER_SOURCE.search(words) and not is_clear)


def _telling_words(label: str) -> str:
    """Return a name's words without its unit, and without a time such as "5 min" or "1 hr"."""
    label = re.sub(r"(?i)(?<=\d)[ _]?min(?![a-z])", " ", _without_group(label))
    label = re.sub(r"(?<=\d)[ _]?hr(?![a-z])", " ", label)  # "LVP 1 HR" is a heart rate.
    name, unit = split_unit(label)
    return _split_words(label if seconds_per(unit) else name)


def _without_group(label: str) -> str:
    return _TDMS_PATH.sub(r"\1", label)


def _split_words(label: str) -> str:
    """Return a name as words in lower case: "leftVent_2" gives "left vent "."""
    spaced = re.sub(r"(?<=[LR]VP)(?=[a-z])(?!res)", " ", _without_group(label))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", spaced)
    words = re.sub(r"[\d_/.-]+|(?<=\w)(?=pressure)", " ", spaced.casefold())
    return re.sub(r"\b(?:(l)(?:eft)?|(r)(?:ight)?) v(?= +p)", r"\1\2v", words)  # As in "L.V.P."


def names_a_pressure(label: str) -> bool:
    """Tell whether a name says that the signal is a pressure, as "LVP" does and "LV" does not."""
    return bool(_SAYS_PRESSURE.search(_split_words(label)))


def names_only_a_ventricle(label: str) -> bool:
    """Tell whether a name is a ventricle's and nothing more, as "LV" is and "LV wall" is not."""
    return bool(_ONLY_VENTRICLE.fullmatch(_split_words(split_unit(label)[0])))


def names_the_right_side(label: str) -> bool:
    """Tell whether a name speaks of the right heart, as "RVP" does."""
    return bool(_RIGHT.search(_split_words(label)))
