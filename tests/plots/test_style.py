import pickle

import matplotlib.pyplot as plt
import pytest

from lusitropy.base import METHODS
from lusitropy.plots.style import method_line, method_style, new_figure, plain


def test_no_two_methods_look_alike_as_curves_or_as_points():
    names = [*METHODS, "a later method"]
    assert len({tuple(method_line(name).values()) for name in names}) == len(names)
    assert len({method_style(name)["marker"] for name in names}) == len(names)


@pytest.mark.parametrize("text", [r"$\oops$", "a$^$b", r"\$x^$ $", "tab\tnull\0", "bad\udcff"])
def test_any_text_can_be_drawn(text):
    figure = new_figure(2, 1)
    assert figure.suptitle(plain(text)).get_window_extent().width > 0


def test_a_figure_stays_open_for_show_in_a_script_and_pickles():
    figure = new_figure(2, 1)
    figure._repr_html_()
    assert plt.fignum_exists(figure.number)
    assert pickle.loads(pickle.dumps(figure)).get_figwidth() == 2


@pytest.mark.slow
def test_jupyter_shows_each_figure_once():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pytest.importorskip("ipykernel")
    cells = [
        "%matplotlib inline\nimport lusitropy as lu, matplotlib.pyplot as plt\n"
        "result = lu.analyze(lu.simulate(duration_s=3))\nresult.plot_filter()",
        "result.plot_filter();",
        "figure = result.plot_filter()",
        "figure",
        "result.plot_filter(ax=plt.subplots()[1])",
    ]
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.execute(book)
    shown = [sum("image/png" in out.get("data", ()) for out in cell.outputs) for cell in book.cells]
    assert shown == [1] * len(cells)
