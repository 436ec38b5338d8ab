import gc
import io
import os
from pathlib import Path

import matplotlib
import pytest
from matplotlib.image import imsave

matplotlib.use("Agg")


def pytest_collection_finish():
    """Spare the garbage collector from going through every imported library, again and again."""
    gc.freeze()


def pytest_itemcollected(item):
    if "data" in item.fixturenames:
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings, which is not part of the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("LUSITROPY_TEST_DATA", default))
    if not folder.is_dir():
        pytest.skip("the public recordings are absent; point LUSITROPY_TEST_DATA at them")
    return folder


@pytest.fixture
def blank_figures(monkeypatch):
    """Reports get an empty picture for each figure, since drawing is most of their time."""
    blank = io.BytesIO()
    imsave(blank, [[0]], format="png")
    monkeypatch.setattr("lusitropy.plots.as_png", lambda *_, **__: blank.getvalue())


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
