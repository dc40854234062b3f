"""The whole path: spectra, peaks, trends, future spectra, color."""

import numpy as np
import pytest
import xarray as xr

import spdshift
from planted import spectra
from simulated_aging import (
    BLUE,
    NM,
    TEST_HOURS,
    as_study,
    band,
    blue_gain,
    chromaticity,
    measured,
    slid,
)

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")

PEAKS = np.array([[2.0, 450, 9, 12], [1.0, 565, 38, 55]])
RATES = np.array([[-2e-6, 5e-8, 1e-6, 1e-6], [-7e-6, -1e-7, 0, 5e-7]])


def planted_spectrum(hours):
    total = 0
    for amplitude, center, left, right in PEAKS * np.exp(RATES * hours):
        width = np.where(center > NM, left, right)
        total = total + amplitude * np.exp(-((NM - center) ** 2) / (2 * width**2))
    return total


def miss_at_end(result, true):
    end = result.sel(forecast_hours=18_000)
    shift = chromaticity(true[:, -1]) - chromaticity(true[:, 0])
    return np.hypot(end.delta_u - shift[:, 0], end.delta_v - shift[:, 1]).values


def test_the_published_method_recovers_planted_exponentials():
    clean = np.array([[planted_spectrum(t) for t in TEST_HOURS]] * 4)
    study = as_study(clean + np.random.default_rng(0).normal(0, 2e-4, clean.shape))
    result = spdshift.predict(study, "exponential", at=[18_000], shape="gaussian", peaks=2)
    names = ("amplitude", "center", "left_width", "right_width")
    found = np.stack(
        [result[f"forecast_{name}"].mean(("unit", "forecast_hours")) for name in names]
    )
    np.testing.assert_allclose(found.T, PEAKS * np.exp(RATES * 18_000), rtol=2e-3)
    future = planted_spectrum(18_000)
    assert miss_at_end(result, np.array([[clean[0, 0], future]] * 4)).max() < 1e-4
    np.testing.assert_allclose(spdshift.predicted_spectra(result)[0, 0], future, atol=0.005)
    flux = spdshift.colorimetry(spdshift.as_spectra([clean[0, 0], future], NM)).flux.values
    np.testing.assert_allclose(result.flux_maintenance, flux[1] / flux[0], rtol=1e-3)
    xr.testing.assert_equal(result.delta_uv, result.exponential_delta_uv)


@pytest.mark.parametrize(
    ("product", "mechanism"),
    [
        ("LED-B1", "green loss"),
        ("LED-V2", "haze"),
        ("narrow red", "delamination"),
        ("laser white", "tarnish"),
        ("four chips", "green loss"),
    ],
)
def test_slowing_physical_aging_of_many_products(product, mechanism):
    study, true = spectra(mechanism, product, np.sqrt)
    result = spdshift.predict(study, at=[18_000])
    assert miss_at_end(result, true).mean() < 0.0007
    assert result.converged.all()


@pytest.mark.parametrize("trend", ["auto", "exponential"])
def test_a_single_color_led_whose_peak_moves(trend):
    true = np.array(
        [[np.exp(-t / 1e5) * band(525 + t / 6000, 14) for t in (*TEST_HOURS, 18_000)]] * 3
    )
    noise = np.random.default_rng(0).normal(0, 2e-4, true[:, :-1].shape)
    result = spdshift.predict(as_study(true[:, :-1] + noise), trend, at=[18_000])
    assert miss_at_end(result, true).max() < 0.0004
    assert result.cct.isnull().all()
    np.testing.assert_allclose(spdshift.predicted_spectra(result)[:, 0], true[:, -1], atol=0.02)


@pytest.mark.parametrize("trend", ["auto", "exponential"])
def test_the_forecast_starts_at_the_measured_spectrum_however_poor_the_fit(trend):
    study, true = spectra()
    result = spdshift.predict(study, trend, at=[0, 18_000], peaks=1)
    assert result.color_error.min() > 0.0005
    np.testing.assert_allclose(result.delta_uv[:, 0], 0, atol=1e-12)
    np.testing.assert_allclose(spdshift.predicted_spectra(result, 0)[:, 0], study[:, 0], atol=1e-6)
    assert miss_at_end(result, true).mean() < 0.0005


def test_a_large_shift_bends_as_its_spectra_do():
    study, true = spectra(blue_gain, shift=0.02)
    assert miss_at_end(spdshift.predict(study, at=[18_000]), true).mean() < 0.0008


def test_spectra_show_the_law_through_large_day_errors():
    misses = []
    for seed in range(3):
        _, true = spectra("green loss", progress=lambda t: -np.expm1(-t / 6000), seed=seed)
        study = as_study(measured(true[:, :-1], np.random.default_rng(seed), day_error=4))
        both = (study, spdshift.colorimetry(study)[["u", "v"]])
        misses.append([miss_at_end(spdshift.predict(x, at=[18_000]), true).mean() for x in both])
    from_spectra, from_color = np.mean(misses, axis=0)
    assert from_spectra < 0.9 * from_color


def test_predicted_spectra_and_their_color_agree_with_the_truth():
    study, true = spectra(progress=np.sqrt)
    result = spdshift.predict(study, at=[18_000])
    future = spdshift.predicted_spectra(result, 18_000)
    np.testing.assert_allclose(future[:, 0], true[:, -1], atol=0.03 * true.max())
    own = spdshift.colorimetry(future)
    for name in ("u", "v", "cct", "duv"):
        np.testing.assert_allclose(own[name], result[name], rtol=1e-6, atol=1e-9)
    truth = spdshift.color_rendering(spdshift.as_spectra(true[:, -1].mean(0), NM))
    for name in ("ra", "r9", "rf", "rg"):
        assert result[name].item() == pytest.approx(truth[name].item(), abs=0.6)
    with pytest.raises(spdshift.InputError, match="does not include 5 h"):
        spdshift.predicted_spectra(result, 5)


@pytest.mark.parametrize(
    ("mechanism", "hint", "direction", "pump_share"),
    [
        (lambda s, x: s * np.exp(-x * BLUE), "optics", "yellow", (0.8, 1.2)),
        (blue_gain, "phosphor: the pump gains", "blue", (0.8, 1.2)),
        (lambda s, x: s * np.exp(-x * band(630, 35)), "phosphor: the conv", "green", (-0.3, 0.3)),
        (lambda s, x: slid(s * BLUE, 30 * x) + s * (1 - BLUE), "chip", "yellow", (0.7, 1.5)),
    ],
)
def test_shares_point_at_the_planted_cause(mechanism, hint, direction, pump_share):
    result = spdshift.predict(spectra(mechanism, shift=0.005)[0], at=[0])
    assert result.cause_hint.item().startswith(hint)
    assert result.direction.item() == direction
    assert result.peak_share.sum().item() == pytest.approx(1)
    pump = result.peak_share.where(result.peak_share_wavelength < 485).sum().item()
    assert pump_share[0] < pump < pump_share[1]


def test_spectra_that_do_not_age_give_no_life():
    lives = [spdshift.predict(spectra(seed=seed, shift=0)[0], at=0).life for seed in range(5)]
    assert np.isinf(lives).all()


def test_identical_spectra_give_no_life():
    result = spdshift.predict(as_study(np.array([[planted_spectrum(0)] * 7] * 2)))
    assert np.isinf(result.life_low).all()
    np.testing.assert_allclose(result.flux_maintenance, 1, atol=1e-6)


def test_lumen_life_comes_from_the_flux_of_the_spectra():
    result = spdshift.predict(spectra(units=20, shift=0)[0], at=[18_000])
    assert result.lumen_alpha.item() == pytest.approx(1 / 150_000, rel=0.3)
    assert result.lumen_notation.item() == "L70(6k) > 36,000 h"
    assert result.flux_maintenance.mean().item() == pytest.approx(np.exp(-0.12), abs=0.02)
    few = spdshift.predict(spectra(units=9)[0], at=[18_000])
    assert "10" in few.lumen_refusal.item()
    assert few.first_to_end.item() == "cannot tell"


@pytest.mark.parametrize(
    "scaled",
    [
        lambda study: study / study.max("wavelength"),
        lambda study: (study / study.sum("wavelength")).round(6),
        lambda study: 100 * study / study.sel(wavelength=555, drop=True),
        lambda study: study.assign_attrs(relative=True),
    ],
)
def test_relative_spectra_give_color_life_but_no_lumen_life(scaled):
    study, true = spectra()
    result = spdshift.predict(scaled(study), at=[18_000])
    assert "relative or normalized" in result.lumen_refusal.item()
    assert result.flux_maintenance.isnull().all()
    assert miss_at_end(result, true).mean() < 0.0005
