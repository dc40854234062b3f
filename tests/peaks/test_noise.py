"""Detector noise beyond the visible, real light there, and fits that must not pass as good."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import spdshift
from peaks.planted import NM, WHITE, band, curve, noisy, parameters_of, product, spectra, study
from spdshift import SpdshiftWarning, decompose, reconstruct

WIDE = np.arange(300.0, 1051.0)
pytestmark = pytest.mark.filterwarnings("ignore:.*detector noise")


def with_end_noise(values, nm=WIDE, kind="white", seed=0):
    """Noise that grows from 0.02 % in the visible to 60 % at 1050 nm and 20 % at 300 nm."""
    noise = np.random.default_rng(seed).normal(size=np.shape(values))
    if kind == "smoothed":
        noise = gaussian_filter1d(noise, 1.5 / np.diff(nm).mean())
        noise = noise / noise.std() + 2
    level = 0.6 * np.exp((nm - 1050) / 40) + 0.2 * np.exp((300 - nm) / 15)
    return noisy(values + level * (np.abs(noise) if kind == "folded" else noise), 2e-4, seed + 1)


def shifts(spd):
    color = spdshift.colorimetry(spd.sel(wavelength=slice(380, 780)))
    return (color.u + 1j * color.v).diff("hours")


@pytest.mark.parametrize("step", [0.4, 1, 5])
@pytest.mark.parametrize("kind", ["white", "smoothed", "folded"])
def test_noise_at_the_ends_does_not_bend_the_peaks(kind, step):
    nm = np.arange(300.0, 1051.0, step)
    truth = np.tile(WHITE["gaussian"], (6, 3, 1, 1))
    truth[:, :, 0, 0] *= [1, 0.97, 0.94]
    with pytest.warns(SpdshiftWarning, match="detector noise"):
        peaks = decompose(study(with_end_noise(curve("gaussian", truth, nm), nm, kind), nm))
    assert peaks.converged.mean() > 0.9
    np.testing.assert_allclose(reconstruct(peaks, NM), curve("gaussian", truth), atol=0.005)
    if step < 5 and kind != "smoothed":  # else a lump of noise may pass for light, and get a peak
        assert peaks.converged.all()
        np.testing.assert_allclose(parameters_of(peaks), truth, rtol=0.01)


def test_both_engines_leave_out_the_same_noise():
    spd = spectra(with_end_noise(curve("gaussian", WHITE["gaussian"], WIDE)), WIDE)
    fast, slow = (decompose(spd, engine=engine) for engine in ("numba", "lmfit"))
    np.testing.assert_allclose(parameters_of(slow), WHITE["gaussian"], rtol=0.01)
    assert slow.r_squared.item() == pytest.approx(fast.r_squared.item(), abs=1e-6)
    assert 350 < fast.fit_start <= 380
    assert 780 <= fast.fit_end < 830


@pytest.mark.parametrize("white", [0, 1])
@pytest.mark.parametrize(
    ("center", "fwhm", "height"), [(365, 10, 0.3), (735, 30, 0.2), (850, 35, 0.3), (940, 45, 2)]
)
def test_real_light_beyond_the_visible_is_fitted(center, fwhm, height, white):
    true = white * product("warm white", WIDE) + height * band(WIDE, center, fwhm)
    peaks = decompose(spectra(with_end_noise(true), WIDE))
    assert peaks.converged
    assert peaks.fit_start < center - fwhm / 2
    assert peaks.fit_end > center + fwhm / 2
    np.testing.assert_allclose(reconstruct(peaks, WIDE), true, atol=0.07 * max(height, white))


def test_light_that_the_grid_cuts_off_and_a_laser_line_are_fitted():
    for extra in (band(WIDE, 1060, 80), band(WIDE, 905, 2)):
        true = product("cool white", WIDE) + extra
        peaks = decompose(spectra(noisy(true, 1e-3), WIDE))
        np.testing.assert_allclose(reconstruct(peaks, WIDE), true, atol=0.08)


def test_a_noisy_ultraviolet_peak_at_the_start_of_the_grid_is_fitted():
    nm = WIDE[WIDE >= 360]
    true = product("cool white", nm) + 0.3 * band(nm, 365, 10)
    peaks = decompose(spectra(noisy(true, 0.01), nm))
    np.testing.assert_allclose(reconstruct(peaks, nm), true, atol=0.06)


def test_a_row_of_ultraviolet_peaks_on_a_coarse_grid_is_no_noise():
    nm = np.arange(300.0, 501.0, 5)
    true = band(nm, 365, 10) + band(nm, 385, 11) + band(nm, 405, 13)
    peaks = decompose(spectra(noisy(true, 1e-3), nm))
    np.testing.assert_allclose(reconstruct(peaks, nm), true, atol=0.06)


def test_an_infrared_peak_is_followed_until_it_is_gone():
    left = np.array([1, 0.5, 0.1, 0.01])
    true = product("cool white", WIDE) + 0.5 * left[:, None] * band(WIDE, 850, 35)
    peaks = decompose(study(noisy(true[None], 1e-3), WIDE))
    np.testing.assert_allclose(reconstruct(peaks, [850]).values.ravel(), 0.5 * left, atol=0.02)


def test_a_dark_first_reading_does_not_set_the_range():
    values = noisy(np.array([0, 1, 0.9])[:, None] * product("infrared", WIDE), 1e-3)
    with pytest.warns(SpdshiftWarning, match="at 0 h: .*dark"):
        peaks = decompose(study(values[None], WIDE))
    np.testing.assert_allclose(reconstruct(peaks, [850])[0, 1:, 0], [1, 0.9], atol=0.03)


def test_a_spectrum_that_twelve_peaks_cannot_describe_is_not_converged():
    comb = sum(band(NM, center, 4) for center in range(400, 760, 24))
    with pytest.warns(SpdshiftWarning, match="spectrum 1: the peaks fit poorly.*change the result"):
        peaks = decompose(spectra(np.array([product("rgb"), comb])))
    assert peaks.converged.values.tolist() == [True, False]


@pytest.mark.parametrize("peaks", ["auto", 3])
def test_a_reading_with_light_that_the_peaks_cannot_follow_is_not_converged(peaks):
    values = np.tile(curve("gaussian", WHITE["gaussian"]), (1, 3, 1))
    values[0, 1] += 0.4 * band(NM, 740, 8) + 0.4 * band(NM, 400, 8)
    with pytest.warns(SpdshiftWarning, match="unit u0 at 1000 h: the peaks fit poorly"):
        found = decompose(study(noisy(values, 1e-3)), peaks=peaks)
    assert found.r_squared.min() > 0.9
    assert found.converged.values.tolist() == [[True, False, True]]


def test_too_few_stated_peaks_are_warned_of():
    with pytest.warns(SpdshiftWarning, match="stated number of peaks fits poorly"):
        decompose(spectra(product("rgb")), peaks=1)


def test_the_peaks_follow_the_shift_of_measured_lamps(shared):
    lamps = spdshift.read_study(shared / "data/cltc/pairs.csv")[::3]
    fitted = reconstruct(decompose(lamps), lamps.wavelength)
    assert np.abs(shifts(fitted) - shifts(lamps)).max() < 0.0003
