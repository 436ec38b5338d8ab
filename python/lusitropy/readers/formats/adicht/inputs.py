"""What the settings of an amplifier's input say about the signal that passed through it."""

import re
from typing import NamedTuple

# A setting in the XML: its name, its attributes and the text that LabChart shows for it.
_SETTING = re.compile(r"<(\w+)( [^<>]*)?>([^<>]*)</\1>")
_CODE = re.compile(r'value-code="(\d+(?:[.,]\d+)?(?:e[-+]?\d\d?)?)"')
_NOTCH = re.compile(r"(\d+) ?Hz")


class Input(NamedTuple):
    """An input's low-pass and notch filters, each as its kind and its frequency.

    A `refusal` is a sentence that lacks only the channel's name at its start.
    """

    filters_hz: tuple[tuple[str, float], ...] = ()
    is_ac_coupled: bool = False
    refusal: str = ""


def parse_input(xml: str) -> Input:
    """Return what matters in an input's settings."""
    settings = _SETTING.findall(xml)
    shown = {name: text.strip() for name, _, text in settings}
    numbers = {
        name: float(code[1].replace(",", "."))
        for name, attributes, text in settings
        if (code := _CODE.search(attributes)) and text.strip() not in ("Off", "DC")
    }
    filters = []
    if low_pass_hz := numbers.get("InputLowPassKnee"):
        filters.append(("low-pass", low_pass_hz))
    if notch := _NOTCH.fullmatch(shown.get("MainsNotch", "")):
        filters.append(("notch", float(notch[1])))
    is_ac_coupled = bool(numbers.get("InputHighPassKnee")) or shown.get("InputCoupling") == "On"
    refusal = ""
    if shown.get("InputInverted") == "On":
        refusal = "was recorded with its input inverted, and the sign of its samples is unsure"
    return Input(tuple(filters), is_ac_coupled, refusal)
