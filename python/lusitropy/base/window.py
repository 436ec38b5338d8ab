"""The part of the fall that a method fits."""

from dataclasses import dataclass
from typing import Literal, get_args

from ..errors import LusitropyError
from .checks import as_choice, as_number

Edp = Literal["preceding", "following"]


@dataclass(frozen=True)
class Window:
    """The part of the pressure fall that a method fits.

    A window ends either at a level of pressure or after a fixed time. So give either
    `above_edp_mmhg` or `duration_ms`, but not both.

    Parameters
    ----------
    above_edp_mmhg : float, optional
        The window ends when the pressure has fallen to this many mmHg above the end-diastolic
        pressure (EDP). This level is the same in large and small beats.
    duration_ms : float, optional
        The window ends this many ms after its start.
    start_ms : float
        The window starts this many ms after dP/dt min. By default it starts at dP/dt min. The
        method ``kinematic`` counts this time from the sharpest downward bend of the pressure before
        dP/dt min.
    end_margin_ms : float
        This many ms are cut off the end of the window. By default nothing is cut off.
    edp : {"preceding", "following"}, optional
        Whether the window uses the EDP before the beat's upstroke or the EDP after its fall. By
        default it follows the ``edp`` of the `Settings`.
    from_steepest : bool
        If True, the time of dP/dt min is that of the single steepest sample, as in most other
        programs. By default it is the middle of the steepest part of the fall, which noise moves
        less.

    See Also
    --------
    - `Settings`: Its ``windows`` gives a window to a method.

    Examples
    --------
    >>> import lusitropy as lu
    >>> settings = lu.Settings(windows={"weiss": lu.Window(above_edp_mmhg=10)})
    """

    above_edp_mmhg: float | None = None
    duration_ms: float | None = None
    start_ms: float = 0.0
    end_margin_ms: float = 0.0
    edp: Edp | None = None
    from_steepest: bool = False

    def __post_init__(self) -> None:
        if (self.above_edp_mmhg is None) == (self.duration_ms is None):
            raise LusitropyError(
                "a Window needs either above_edp_mmhg or duration_ms, "
                "as in Window(above_edp_mmhg=5) or Window(duration_ms=40)"
            )
        checked = {
            "start_ms": as_number(self.start_ms, "start_ms", least=0),
            "end_margin_ms": as_number(self.end_margin_ms, "end_margin_ms", least=0),
        }
        if self.duration_ms is None:
            checked["above_edp_mmhg"] = as_number(self.above_edp_mmhg, "above_edp_mmhg")
        else:
            margin = checked["end_margin_ms"]
            checked["duration_ms"] = as_number(self.duration_ms, "duration_ms", above=margin)
        if self.edp is not None:
            as_choice(self.edp, "edp", get_args(Edp))
        if not isinstance(self.from_steepest, bool):
            raise LusitropyError(f"from_steepest must be True or False, got {self.from_steepest!r}")
        for name, value in checked.items():
            object.__setattr__(self, name, value)
