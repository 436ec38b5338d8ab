"""Public functions and classes as users are to see them."""

import inspect
from typing import Any


def publish(package: dict[str, Any]) -> None:
    """Make a package's classes show and pickle as its own, and its signatures short in `help`."""
    for name in package["__all__"]:
        thing = package[name]
        if isinstance(thing, type):
            thing.__module__ = package["__name__"]
            for kind in thing.__mro__:
                for member in vars(kind).values():
                    _hide_types(getattr(member, "__func__", member))
        else:
            _hide_types(thing)


def _hide_types(function: object) -> None:
    """Leave the types to the docstring: NumPy's ``ArrayLike`` alone spells out to several lines.

    The annotations stay, for type checkers.
    """
    if inspect.isfunction(function) and function.__module__.startswith("lusitropy"):
        signature = inspect.signature(function)
        bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
        vars(function)["__signature__"] = inspect.Signature(bare)
