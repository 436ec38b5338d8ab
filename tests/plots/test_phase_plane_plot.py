import numpy as np
import pytest

import lusitropy as lu
from plots.drawn import dog, exact_exponential, line, words


def test_the_glantz_line_of_an_exponential_has_the_slope_of_its_tau():
    pressure, dpdt = line(exact_exponential(methods=[]).plot_phase_plane(3).axes[0], "Glantz")
    assert np.polyfit(pressure, dpdt, 1)[0] == pytest.approx(-1000 / 30, rel=0.02)


def test_the_logistic_curve_is_the_parabola_of_its_equation():
    result = lu.analyze(lu.simulate("dog", duration_s=4, tau_ms=15, noise_mmhg=0))
    pressure, dpdt = line(result.plot_phase_plane(2).axes[0], "Logistic")
    above = pressure - result.recording.truth["p_inf_mmhg"][2]
    np.testing.assert_allclose(dpdt, -above * (1 - above / (2 * above[0])) / 0.015, rtol=0.04)


@pytest.mark.parametrize(
    ("fall", "true", "other"),
    [("logistic", "Logistic", "Exponential"), ("exponential", "Exponential", "Logistic")],
)
def test_the_model_that_made_the_data_has_the_smaller_residuals(fall, true, other):
    recording = lu.simulate("dog", duration_s=4, fall=fall, noise_mmhg=0)
    ax = lu.analyze(recording, settings=lu.Settings(cutoff_hz=None)).plot_phase_plane().axes[1]
    assert (line(ax, true)[1] < line(ax, other)[1]).all()


def test_residuals_are_of_the_accepted_beats_on_the_glantz_window():
    result = dog().exclude(beats=[1, 6])
    ax = result.plot_phase_plane().axes[1]
    fits = result.fits.query("method == 'glantz' and beat not in (1, 6)")
    np.testing.assert_allclose(line(ax, "Glantz")[1], fits["rmse_mmhg"], rtol=1e-5)
    assert words(ax)[-1].startswith("Kinematic (5 parameters)")


def test_with_every_beat_rejected_one_is_still_drawn():
    plane, residuals = dog().exclude(between_s=(0, 9)).plot_phase_plane().axes
    assert "rejected (excluded)" in plane.get_title("left")
    assert "No accepted beat could be fitted" in words(residuals)


def test_a_model_that_fits_only_some_beats_is_given_no_median():
    key = words(exact_exponential().plot_phase_plane().axes[1])
    assert ["median" in entry for entry in key] == [True, True, True, False]


def test_of_many_beats_an_even_sample_is_fitted_and_the_title_says_so():
    result = lu.analyze(lu.simulate("mouse", duration_s=120), methods=["glantz"])
    ax = result.plot_phase_plane().axes[1]
    times, accepted = line(ax, "Glantz")[0], result.beats.query("accepted")["time_s"]
    assert len(times) == 200 < len(accepted)
    assert (times[0], times[-1]) == (accepted.iloc[0], accepted.iloc[-1])
    assert ax.get_title("left").startswith("200 of the accepted beats")
