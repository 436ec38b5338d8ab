"""Every example in the README and the manual runs as written, and prints what its page shows."""

import inspect
import re
import shutil

import pytest

import lusitropy as lu
import manual
from lusitropy.base import catalogue
from manual import DOCS

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (lu, lu.perturbation)
    for name in package.__all__
    if callable(getattr(package, name))
}
DECIMAL = re.compile(r"-?\d+\.(\d+)")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        manual.write_files()
    return folder


def assert_same_output(printed, shown):
    """Spacing may differ between versions of pandas, and a last digit between computers."""
    assert DECIMAL.sub("0", printed).split() == DECIMAL.sub("0", shown).split()
    for new, old in zip(DECIMAL.finditer(printed), DECIMAL.finditer(shown), strict=True):
        last_digit = 10.0 ** -len(old[1])
        assert float(new[0]) == pytest.approx(float(old[0]), abs=1.5 * last_digit), printed


@pytest.mark.slow
@pytest.mark.parametrize("page", manual.pages_with_examples(), ids=lambda page: page.name)
def test_the_examples_of_a_page_print_what_it_shows(page, files, tmp_path, monkeypatch):
    shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    examples, names = manual.run_page(page)
    for example in examples:
        assert_same_output(example.to_show, example.shown)
    studies = [thing for thing in names.values() if isinstance(thing, lu.Study)]
    assert all(study.failures.empty for study in studies)


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: (\S+)", (DOCS / "reference.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(PUBLIC)


def test_each_reason_that_the_signal_gives_has_its_picture():
    shown = re.findall(r"\(pictures/(\w+)\.png\)", (DOCS / "rejected.md").read_text("utf-8"))
    assert set(catalogue.REASONS) - set(shown) == {"", "excluded"}


def test_help_shows_signatures_without_types():
    classes = [thing for thing in PUBLIC.values() if isinstance(thing, type)]
    members = [getattr(kind, name) for kind in classes for name in vars(kind)]
    functions = [f for f in [*PUBLIC.values(), *members] if inspect.isfunction(f)]
    assert {lu.analyze, lu.Stream.push, lu.Settings.__init__} <= set(functions)
    assert [f for f in functions if re.search(r"\w: |->", str(inspect.signature(f)))] == []
    assert lu.analyze.__annotations__["fs"] == float | None
