import doctest
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lusitropy as lu
from lusitropy import _catalogue

ROOT = Path(__file__).parents[1]
MODULES = [found.name for found in pkgutil.walk_packages(lu.__path__, "lusitropy.")]
WITH_EXAMPLES = [
    module
    for module in map(importlib.import_module, ["lusitropy", *MODULES])
    if any(test.examples for test in doctest.DocTestFinder().find(module))
]


@pytest.mark.parametrize("module", WITH_EXAMPLES, ids=lambda module: module.__name__)
def test_docstring_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testmod(module).failed == 0


def test_readme_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulated = lu.simulate("pig", occlusion=True)
    rows = "".join(f"{i / simulated.fs},{p:.2f}\n" for i, p in enumerate(simulated.pressure))
    Path("occlusion.csv").write_text(f"Time (s),LVP (mmHg)\n{rows}")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S):
        exec(block, names)
    assert len(names["result"].beats) == len(simulated.truth)


def test_import_loads_no_plotting_and_no_optional_reader():
    code = "import sys, lusitropy; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "lusitropy._core" in loaded
    assert not loaded & {"matplotlib", "scipy", "h5py", "bioread", "wfdb", "edfio", "ipywidgets"}


def test_the_manual_lists_every_column_and_code_as_declared():
    page = (ROOT / "docs" / "columns.md").read_text("utf-8")
    details = [
        detail._replace(name=f"{method.name}_{detail.name}")
        for method in _catalogue.METHODS.values()
        for detail in method.details
    ]
    columns = (_catalogue.TIME, *_catalogue.LANDMARKS, *_catalogue.MEASURES, *details)
    codes = (_catalogue.REASONS, _catalogue.STATUSES, _catalogue.END_RULES)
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
