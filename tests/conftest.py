import gc
import os
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")


def pytest_collection_finish():
    """Spare the garbage collector from going through every imported library, again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings, which is not part of the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("LUSITROPY_TEST_DATA", default))
    if not folder.is_dir():
        pytest.skip("the public recordings are absent; point LUSITROPY_TEST_DATA at them")
    return folder


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
