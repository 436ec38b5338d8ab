"""From stored numbers to the values and the unit that LabChart shows."""

import re
from typing import NamedTuple

from .... import _core

# LabChart's codes of a unit's prefix, which go by thousands. Code 1 leaves the unit as it is.
_PREFIXES = {1: "", 5: "n", 6: "µ", 7: "m", 8: "", 9: "k"}
_FACTORS = {"": 1.0, "k": 1e3, "m": 1e-3, "n": 1e-9} | dict.fromkeys("µμu", 1e-6)
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,2})?)\s*(.*)")
# The calibration's points are kept as text, to six digits.
_POINT_ROUNDING = 2e-5


class Scale(NamedTuple):
    """A value in `unit` is `gain` times the stored number, plus `offset`.

    A `warning` or a `refusal` is a sentence that lacks only the channel's name at its start.
    """

    gain: float
    offset: float
    unit: str
    warning: str = ""
    refusal: str = ""


def find_scale(units: _core.AdichtUnits) -> Scale:
    """Return a channel's scale. A conversion is checked against the points that it was made of."""
    if not units.is_converted:
        prefix = _PREFIXES.get(units.input_prefix, "") if units.input_unit == "V" else ""
        return Scale(units.step / _FACTORS[prefix], 0.0, prefix + units.input_unit)
    unit, prefix = units.unit.strip(), _PREFIXES.get(units.prefix, "")
    slope, offset = units.slope / _FACTORS[prefix], units.offset / _FACTORS[prefix]
    scale = Scale(units.step * slope, offset, prefix + unit)
    if units.prefix not in _PREFIXES:
        return scale._replace(refusal="has a units conversion of an unknown kind")
    inputs = [_parse_quantity(text, units.input_unit) for text in units.points[:2]]
    outputs = [_parse_quantity(text, scale.unit) for text in units.points[2:]]
    points = [
        (x, y) for x, y in zip(inputs, outputs, strict=True) if x is not None and y is not None
    ]
    for x, y in points:
        if abs(slope * x + offset - y) > _POINT_ROUNDING * (abs(slope * x) + abs(y)) + 1e-12:
            return scale._replace(
                refusal=f"has a units conversion that gives {slope * x + offset:g} where its "
                f"calibration says {y:g}"
            )
    if len(set(points)) < 2:
        return scale._replace(
            warning="has a units conversion without two calibration points to check it by, so "
            "its values may differ from LabChart's; compare them with an export"
        )
    return scale


def _parse_quantity(text: str, unit: str) -> float | None:
    """Return the number of `unit`s in a text such as ``2,5 mV``, or None if it is unclear."""
    if not (match := _QUANTITY.fullmatch(text.strip())):
        return None
    factor = _FACTORS.get(match[2].removesuffix(unit))
    return None if factor is None else float(match[1].replace(",", ".")) * factor
