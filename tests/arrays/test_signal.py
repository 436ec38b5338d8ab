import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
import reference

NOISE = np.random.default_rng(0).normal(50, 20, 300_000)


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 8])
@pytest.mark.parametrize(
    ("cutoff", "length"), [(50, 40), (50, 999), (50, None), (2, None), (480, 5000)]
)
def test_lowpass_equals_sosfiltfilt(order, cutoff, length):
    samples = NOISE[:length]
    found = lu.lowpass(samples, 1000, cutoff_hz=cutoff, order=order)
    expected = reference.lowpass(samples, 1000, cutoff, order)
    assert np.abs(found - expected).max() < 1e-9 * np.ptp(samples)


@pytest.mark.parametrize("hole", [np.nan, np.inf])
def test_no_filter_runs_across_a_gap(hole):
    samples = NOISE[:60_000].copy()
    samples[25_000:25_010] = hole
    found = lu.lowpass(samples, 1000, cutoff_hz=50)
    assert np.isnan(found[25_000:25_010]).all()
    for run in (slice(25_000), slice(25_010, None)):
        np.testing.assert_allclose(found[run], reference.lowpass(samples[run], 1000, 50), atol=1e-8)


def test_a_masked_sample_is_a_gap():
    masked = np.ma.array(np.arange(20.0), mask=np.arange(20) == 9)
    np.testing.assert_allclose(lu.derivative(masked, 10), np.where(masked.mask, np.nan, 10))


def test_each_row_is_its_own_recording():
    rows = NOISE[:3000].reshape(3, 1000)
    np.testing.assert_allclose(
        lu.lowpass(rows, 500, cutoff_hz=40), reference.lowpass(rows, 500, 40)
    )
    np.testing.assert_allclose(
        lu.derivative(rows.T.copy().T, 500, method="central"), np.gradient(rows, 1 / 500, axis=1)
    )


def test_derivatives_follow_their_formulas():
    five = lu.derivative(NOISE, 250)
    np.testing.assert_allclose(five[2:-2], reference.five_point(NOISE, 250)[2:-2], atol=1e-9)
    np.testing.assert_allclose(
        lu.derivative(NOISE, 250, method="forward")[:-1], np.diff(NOISE) * 250
    )


@pytest.mark.parametrize("shape", [(0,), (1,), (2,), (5,), (0, 4), (3, 0)])
def test_short_input_keeps_its_shape(shape):
    np.testing.assert_allclose(
        lu.lowpass(np.full(shape, 7.0), 1000, cutoff_hz=50), np.full(shape, 7)
    )
    assert lu.derivative(np.ones(shape), 1000).shape == shape


def packed_field(values, tmp_path):
    packed = np.zeros(len(values), [("flag", "u1"), ("pressure", "f8")])
    packed["pressure"] = values
    return packed["pressure"]


def mapped(values, tmp_path):
    np.save(tmp_path / "pressure.npy", values)
    return np.load(tmp_path / "pressure.npy", mmap_mode="r")


@pytest.mark.parametrize(
    "disguise",
    [
        lambda values, _: values.tolist(),
        lambda values, _: pd.Series(values, index=np.arange(len(values))[::-1]),
        lambda values, _: pd.Series(values).astype("Int64"),
        lambda values, _: values.astype("f4"),
        lambda values, _: values.astype("i2"),
        lambda values, _: values.astype(">f8"),
        lambda values, _: np.repeat(values, 2)[::2],
        lambda values, _: values[::-1].copy()[::-1],
        lambda values, _: np.frombuffer(values.tobytes()),
        packed_field,
        mapped,
    ],
)
def test_any_kind_of_array_gives_the_same_bits(disguise, tmp_path):
    values = lu.simulate("dog", duration_s=5, step_mmhg=1).pressure
    expected = lu.measure_beats(values, 1000)
    assert lu.measure_beats(disguise(values, tmp_path), 1000).tobytes() == expected.tobytes()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lu.lowpass(NOISE, 100, cutoff_hz=50), "Nyquist"),
        (lambda: lu.lowpass(NOISE, 100, cutoff_hz=0), "cutoff_hz must be above 0"),
        (lambda: lu.lowpass(NOISE, 100, cutoff_hz=10, order=2.5), "order"),
        (lambda: lu.lowpass(NOISE, -1, cutoff_hz=10), "sample rate in Hz"),
        (lambda: lu.derivative(NOISE, np.nan), "fs"),
        (lambda: lu.derivative(NOISE, 100, method="five-point"), "Did you mean 'five_point'"),
        (lambda: lu.derivative(np.zeros((2, 2, 2)), 100), r"\(2, 2, 2\)"),
        (lambda: lu.derivative(["1", "b"], 100), "real numbers"),
        (lambda: lu.derivative(np.ones(5, complex), 100), "real numbers"),
    ],
)
def test_wrong_arguments_are_named(call, message):
    with pytest.raises(lu.LusitropyError, match=message):
        call()
