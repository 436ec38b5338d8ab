import numpy as np
import pytest

from lusitropy import LusitropyError
from lusitropy import perturbation as pt
from perturbation.rig import record, thesis_runs


def test_a_run_is_drawn_over_the_span_asked_for():
    run = record(20)
    pressure, flow = run.plot(between_s=(1, 2)).axes
    np.testing.assert_array_equal(pressure.lines[0].get_ydata(), run.pressure[2000:4000])
    np.testing.assert_array_equal(flow.lines[0].get_ydata(), run.flow[2000:4000])
    with pytest.raises(LusitropyError, match="between_s"):
        run.plot(between_s=(2, 1))


def test_a_fit_is_drawn_against_the_truth_only_where_there_is_one():
    simulated = pt.identify(thesis_runs()).plot().axes[0]
    measured = pt.identify([record(12), record(40)]).plot().axes[0]
    assert simulated.lines[0].get_label() == "Truth"
    assert simulated.lines[0].get_ydata().max() == pytest.approx(10)
    assert [line.get_label() for line in measured.lines] == ["Filling", "Contracting"]


def test_an_error_surface_is_the_rms_over_seeds_and_hides_failed_cells():
    table = pt.sweep(k=[2e-4, 0.02], noise_mmhg=0.01, seed=[0, 1], duration_s=3, fs=2000)
    surface = pt.plot_sweep(table).axes[0].collections[0].get_array().ravel()
    assert surface[0] == pytest.approx(np.sqrt((table["k_error_pct"] ** 2).mean()))
    assert list(surface.mask) == [False, True]
    with pytest.raises(LusitropyError, match="y must be one of"):
        pt.plot_sweep(table, x="k", y="k")
