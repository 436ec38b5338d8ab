"""The reference is made from the docstrings, so they must keep up with the signatures."""

import dataclasses
import inspect
import re

import pytest

import lusitropy as lu

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (lu, lu.perturbation)
    for name in package.__all__
}
CLASSES = {
    name: kind
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind) and not issubclass(kind, Exception)
}
# Users get these from a function and never call the class, so its docstring lists attributes.
RESULTS = (
    lu.Analysis, lu.PressureVolume, lu.Regression, lu.SavedAnalysis, lu.Study, lu.StudyTable,
    lu.perturbation.Fit,
)  # fmt: skip
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)} | {
    f"{name}.{member}": method
    for name, kind in CLASSES.items()
    for member, method in inspect.getmembers(kind, inspect.isroutine)
    # A cached property passes for a routine, but cannot be called.
    if not member.startswith("_") and callable(method)
}
CALLABLES = FUNCTIONS | {name: kind for name, kind in CLASSES.items() if kind not in RESULTS}


def entries(thing, section):
    """Return the name and the description of each entry in a section of a NumPy docstring."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    text = dict(zip(parts[::2], parts[1::2], strict=True)).get(section, "")
    found = re.findall(r"^(\S.*)\n?((?:(?: .*)?\n?)*)", text, flags=re.MULTILINE)
    return [(heading.partition(" : ")[0], description.strip()) for heading, description in found]


def described(thing, section):
    return [name for name, description in entries(thing, section) if description]


def test_inherited_class_and_static_methods_are_checked_too():
    expected = {"Study.with_conditions", "Settings.ponemah", "Stream.replay", "perturbation.sweep"}
    assert {f"lusitropy.{name}" for name in expected} <= set(FUNCTIONS)


@pytest.mark.parametrize("name", CALLABLES)
def test_parameters_describe_exactly_the_arguments_in_order(name):
    arguments = [each for each in inspect.signature(CALLABLES[name]).parameters if each != "self"]
    assert described(CALLABLES[name], "Parameters") == arguments


@pytest.mark.parametrize("name", FUNCTIONS)
def test_returns_is_described_if_anything_is_returned(name):
    returns_something = FUNCTIONS[name].__annotations__["return"] is not None
    assert len(described(FUNCTIONS[name], "Returns")) == int(returns_something)


@pytest.mark.parametrize("kind", [kind for kind in RESULTS if dataclasses.is_dataclass(kind)])
def test_attributes_describe_exactly_the_public_fields_of_a_result(kind):
    fields = [field.name for field in dataclasses.fields(kind) if not field.name.startswith("_")]
    assert sorted(described(kind, "Attributes")) == sorted(fields)
