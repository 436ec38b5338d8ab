import re
import runpy
from pathlib import Path

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

renew = runpy.run_path(str(Path(__file__).parents[1] / "notebooks" / "renew.py"))
each_notebook = pytest.mark.parametrize("path", renew["NOTEBOOKS"], ids=lambda path: path.stem)
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::RuntimeWarning")


def kinds_of_output(notebook):
    """Return the kinds of each code cell's outputs, such as "image/png" or "stderr"."""
    return [
        [kind for output in cell.outputs for kind in sorted(output.get("data") or [output.name])]
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]


@each_notebook
def test_a_notebook_is_stored_small_with_its_figures_and_nothing_of_the_machine(path):
    assert path.stat().st_size < 500_000
    notebook = nbformat.read(path, as_version=4)
    kinds = {kind for cell in kinds_of_output(notebook) for kind in cell}
    assert "image/png" in kinds
    assert kinds <= {"image/png", "text/html", "text/plain", "stdout", "stderr"}
    assert set(notebook.metadata) == {"kernelspec", "language_info"}
    assert not any(cell.metadata for cell in notebook.cells)
    text = re.sub(r'"image/png": ".*"', "", path.read_text(encoding="utf-8"))
    assert not re.findall(r"/(?:home|Users|tmp|var)/|site-packages| at 0x|it/s", text)


@pytest.mark.slow
@each_notebook
def test_a_notebook_runs_with_the_packages_it_names_and_shows_what_is_stored(path):
    stored = nbformat.read(path, as_version=4)
    assert kinds_of_output(renew["run"](path)) == kinds_of_output(stored)


@pytest.mark.slow
def test_a_package_that_is_not_named_cannot_be_imported(tmp_path):
    cells = [new_markdown_cell('`pip install "lusitropy[parquet]"`'), new_code_cell("import scipy")]
    nbformat.write(new_notebook(cells=cells), tmp_path / "book.ipynb")
    with pytest.raises(CellExecutionError, match="import of scipy halted"):
        renew["run"](tmp_path / "book.ipynb")
