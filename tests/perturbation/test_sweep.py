import numpy as np
import pytest

from lusitropy import LusitropyError
from lusitropy import perturbation as pt

SHORT = {"duration_s": 4, "fs": 2000}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["model_fit", "two_frequency", "high_frequency"])
@pytest.mark.filterwarnings("ignore:.*is not borne out")
def test_a_row_is_what_simulate_and_identify_give(method):
    heart = pt.Ventricle(period_s=0.9, elastance_min=0.2)
    common = {"noise_mmhg": 0.01, "noise_ml_s": 0.1, "ventricle": heart, **SHORT}
    grid = {"k": [3e-4, 2e-3], "inertance": [3e-4, 7e-4], "amplitude_ml": [0.2, 0.4]}
    table = pt.sweep(**grid, **common, low_hz=13, high_hz=[47, 60], seed=3, method=method)
    assert len(table.drop_duplicates([*grid, "high_hz"])) == len(table) == 16
    for _, row in table.iterrows():
        cell = {name: row[name] for name in grid}
        fit = pt.identify(
            [
                pt.simulate(frequency_hz=hz, seed=seed, **cell, **common)
                for hz, seed in ((13, 6), (row["high_hz"], 7))
            ],
            method,
        )
        ratios = np.array(
            [fit.k / row["k"], fit.inertance / row["inertance"], fit.compliance_max / 5]
        )
        assert list(row.filter(like="_error_pct")) == pytest.approx(100 * (ratios - 1), abs=1e-7)


def test_the_bits_do_not_depend_on_the_threads():
    grid = {"k": [2e-4, 1e-3], "inertance": np.linspace(3e-4, 7e-4, 300), "seed": range(3)}
    one, many = (pt.sweep(**grid, **SHORT, noise_ml_s=0.1, threads=n) for n in (1, 5))
    assert one.equals(many)
    assert one["k_error_pct"].nunique() == 1800


def test_a_cell_that_fails_says_why_and_spares_the_others():
    table = pt.sweep(k=[2e-4, 0.02], low_hz=[10, 49], noise_mmhg=[0, 3], **SHORT)
    status = table.set_index(["k", "low_hz", "noise_mmhg"])["status"]
    assert status[2e-4, 10, 0] == "ok"
    assert "cannot be told" in status[2e-4, 10, 3]
    assert "too close" in status[2e-4, 49, 0]
    assert "k times the flow" in status[0.02, 10, 0]
    assert table["compliance_max_error_pct"].notna().sum() == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": []}, "k must be a number or a list"),
        ({"inertance": [5e-4, 0]}, "inertance must be above 0"),
        ({"seed": 0.5}, "seed"),
        ({"method": "modelfit"}, "Did you mean"),
        ({"k": np.ones(3000), "inertance": np.ones(3000)}, "combinations"),
    ],
)
def test_a_wrong_grid_is_refused(arguments, message):
    with pytest.raises(LusitropyError, match=message):
        pt.sweep(**arguments)
