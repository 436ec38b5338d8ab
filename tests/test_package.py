import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lusitropy as lu
from lusitropy.base import catalogue

ROOT = Path(__file__).parents[1]
PACKAGES = (lu, lu.perturbation)
PUBLIC = [getattr(package, name) for package in PACKAGES for name in package.__all__]
EXAMPLES = {
    f"{getattr(thing, '__module__', '')}.{test.name}": test
    for thing in (lu, *(thing for thing in PUBLIC if not isinstance(thing, str)))
    for test in doctest.DocTestFinder(recurse=callable(thing)).find(thing, module=False)
    if test.examples
}
# A class's own docstrings do not include those of the methods that it inherits.
EXAMPLES |= {
    test.name: test
    for base in lu.Analysis.__mro__[1:3]
    for test in doctest.DocTestFinder().find(base, module=False)
    if test.examples
}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_docstring_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner().run(EXAMPLES[name]).failed == 0


def test_what_is_returned_is_exported_under_its_own_name(tmp_path):
    result = lu.analyze(lu.simulate(occlusion=True))
    saved = lu.load(result.save(tmp_path / "tau.csv"))
    returned = [result, result.settings, result.review(), lu.load_dependence(result), saved]
    assert [type(thing) for thing in returned if type(thing) not in PUBLIC] == []
    homes = {kind.__module__ for kind in PUBLIC if isinstance(kind, type)}
    assert homes == {"lusitropy", "lusitropy.perturbation"}


@pytest.mark.slow
def test_import_loads_no_plotting_and_no_optional_reader():
    code = "import sys, lusitropy; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "lusitropy._core" in loaded
    assert not loaded & {"matplotlib", "anywidget", "ipywidgets"}
    assert not loaded & {"scipy", "h5py", "bioread", "wfdb", "edfio"}


def test_the_manual_lists_every_column_and_code_as_declared():
    page = (ROOT / "docs" / "columns.md").read_text("utf-8")
    details = [
        detail._replace(name=f"{method.name}_{detail.name}")
        for method in catalogue.METHODS.values()
        for detail in method.details
    ]
    columns = (catalogue.TIME, *catalogue.LANDMARKS, *catalogue.MEASURES, *details)
    codes = (catalogue.REASONS, catalogue.STATUSES, catalogue.END_RULES)
    rows = [f"| `{name}` | {unit} | {meaning} |" for name, unit, meaning in columns]
    rows += [f"| `{name}` | {text} |" for kind in codes for name, text in kind.items() if name]
    assert [row for row in rows if row not in page] == []


def test_links_in_the_manual_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [
        page.parent / target
        for page in pages
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []
