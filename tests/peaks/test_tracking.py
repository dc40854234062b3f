"""Peaks over the units and readings of an aging study."""

import numpy as np
import pytest

from peaks.planted import NM, WHITE, curve, drifting, noisy, parameters_of, product, study
from spdshift import SpdshiftWarning, decompose


def aged(name, readings=5, shift=0.0):
    yellowing = np.linspace(0, 0.05, readings)[:, None] * np.exp(-(NM - 450) / 70)
    return product(name, shift=shift) * np.exp(-yellowing)


@pytest.mark.parametrize("loss", [0.05, 1.5])
@pytest.mark.parametrize("shape", WHITE)
def test_planted_drifts_are_recovered_without_bias(shape, loss):
    truth = drifting(shape, units=40, loss=loss)
    peaks = decompose(study(noisy(curve(shape, truth), 1e-3)))
    assert (peaks["shape"] == shape).all()
    found = parameters_of(peaks)
    np.testing.assert_allclose(found, truth, rtol=0.08)
    error = np.log(found[:, -1] / found[:, 0]) - np.log(truth[:, -1] / truth[:, 0])
    standard_error = error.std(axis=0) / len(error) ** 0.5
    assert (np.abs(error.mean(axis=0)) < 3 * standard_error + [0.001, 0.0001, 0.002, 0.002]).all()


@pytest.mark.parametrize("shape", WHITE)
def test_without_noise_the_prior_has_no_effect(shape):
    truth = drifting(shape)
    np.testing.assert_allclose(parameters_of(decompose(study(curve(shape, truth)))), truth, 1e-4)


def test_dimming_alone_moves_only_the_amplitudes():
    dimming = np.array([1, 0.9, 0.5, 0.01])
    first = noisy(np.array([product("warm white", shift=x) for x in (0, 1, 2)]), 1e-3)
    found = parameters_of(decompose(study(first[:, None] * dimming[:, None]), peaks=7))
    found[..., 0] /= dimming[:, None]
    np.testing.assert_allclose(found / found[:, :1], 1, rtol=1e-4)


def test_surplus_peaks_do_not_wander_with_the_noise():
    values = noisy(np.tile(product("warm white"), (6, 8, 1)), 2e-3)
    found = parameters_of(decompose(study(values), peaks=6))
    assert np.log(found[..., [0, 2, 3]]).std(axis=1).max() < 0.06
    assert found[..., 1].std(axis=1).max() < 1.0


@pytest.mark.parametrize("name", ["cool white", "violet pump", "ksf", "rgb", "red", "laser"])
def test_the_units_of_one_product_share_their_peaks(name):
    values = np.array([aged(name, shift=x) for x in np.linspace(-2.5, 2.5, 9)])
    peaks = decompose(study(noisy(values, 2e-4)))
    assert np.unique(peaks.family).size == 1
    assert (peaks.peak_count == peaks.sizes["peak"]).all()
    assert peaks.converged.all()
    assert (peaks.r_squared > 0.995).all()


def test_a_laser_line_is_followed_beyond_its_own_width():
    shifts = np.linspace(0, 5, 6)
    peaks = decompose(study(noisy([[product("laser", shift=x) for x in shifts]], 2e-4)))
    line = peaks.isel(unit=0, peak=peaks.height[0, 0].values.argmax())
    np.testing.assert_allclose(line.peak_wavelength, 449.3 + shifts, atol=0.2)
    assert (peaks.r_squared > 0.995).all()


@pytest.mark.parametrize("peaks", ["auto", 5])
def test_unlike_products_in_one_condition_are_each_fitted(peaks):
    names = ["red", "warm white"] * 17 + ["rgb"]
    found = decompose(study(noisy([aged(name, 3) for name in names], 3e-4)), peaks=peaks)
    assert (found.r_squared > 0.998).all()
    family = found.family.values
    assert (np.equal.outer(family, family) == np.equal.outer(names, names)).all()


def test_each_condition_is_modeled_on_its_own():
    spd = study(noisy([aged("cool white", shift=x) for x in range(6)], 1e-3))
    spd.coords["temperature"] = ("unit", [55.0, 85.0] * 3)
    hot = decompose(spd).isel(unit=slice(1, None, 2)).dropna("peak")
    np.testing.assert_array_equal(parameters_of(hot), parameters_of(decompose(spd[1::2])))


def test_later_readings_do_not_change_earlier_fits():
    spd = study(noisy([aged("cool white", shift=x) for x in range(3)], 1e-3))
    assert decompose(spd[:, :3]).equals(decompose(spd).isel(hours=slice(3)))


@pytest.mark.filterwarnings("error")
def test_missing_readings_are_skipped_in_silence():
    truth = drifting("gaussian")
    values = curve("gaussian", truth)
    values[0, 0] = values[1, 3] = values[2] = truth[0, 0] = truth[1, 3] = truth[2] = np.nan
    peaks = decompose(study(values))
    np.testing.assert_allclose(parameters_of(peaks), truth, rtol=1e-4)
    np.testing.assert_array_equal(peaks.converged, ~np.isnan(values[..., 0]))
    assert peaks.family[2] == -1


@pytest.mark.parametrize("reading", [0, 2])
@pytest.mark.parametrize(
    ("spoiled", "cause"),
    [
        (np.zeros(NM.size), "dark"),
        (np.ones(NM.size), "flat"),
        (-product("red"), "dark"),
        (noisy(np.zeros(NM.size), 1e-3), "dark"),
        (np.where(NM == 500, np.nan, product("red")), "NaN"),
        (np.where(NM == 500, np.inf, product("red")), "infinite"),
    ],
)
def test_a_bad_reading_is_named_and_the_rest_go_on(spoiled, cause, reading):
    truth = drifting("asym2sig")
    values = curve("asym2sig", truth)
    values[1, reading], truth[1, reading] = spoiled, np.nan
    with pytest.warns(SpdshiftWarning, match=f"unit u1 at {reading * 1000} h: .*{cause}"):
        peaks = decompose(study(values))
    assert len(peaks.attrs["warnings"]) == 1
    assert (~peaks.converged).sum() == 1
    np.testing.assert_allclose(parameters_of(peaks), truth, rtol=1e-4)


def test_a_reading_of_another_lamp_is_named():
    values = np.array([aged("red")])
    values[0, 3] = product("violet pump")
    with pytest.warns(SpdshiftWarning, match="unit u0 at 3000 h"):
        decompose(study(noisy(values, 5e-3)))


def test_the_measured_series_moves_smoothly(shared):
    table = np.loadtxt(shared / "data/umea/series.csv", delimiter=",", skiprows=1)
    peaks = decompose(study(table[:, 1:].T[None], table[:, 0]))
    assert (peaks.r_squared > 0.999).all()
    assert (peaks.color_error < 0.0005).all()
    assert np.abs(peaks.center.diff("hours")).max() < 0.5
