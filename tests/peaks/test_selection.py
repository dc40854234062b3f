"""Fits of unrelated spectra, with shape and count left to `decompose`."""

import numpy as np
import pytest

from peaks.planted import GRIDS, NM, WHITE, curve, noisy, parameters_of, product, spectra
from spdshift import decompose, reconstruct
from spdshift.color.observer import colour_science

WHITES = ["cool white", "warm white", "violet pump", "ksf", "rgb", "laser"]


def r_squared(peaks, values, nm):
    return 1 - ((reconstruct(peaks, nm).values - values) ** 2).mean(-1) / values.var(-1)


def color_error(peaks, values):
    observer = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][NM]
    xyz = np.array([values, reconstruct(peaks, NM).values]) @ observer
    seen, fitted = xyz[..., :2] * [4, 9] / (xyz @ [1, 15, 3])[..., None]
    return np.linalg.norm(seen - fitted, axis=-1)


@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("shape", WHITE)
def test_a_planted_model_is_found(shape, count, noise):
    truth = WHITE[shape][:count]
    peaks = decompose(spectra(noisy(curve(shape, truth), noise)))
    assert (peaks["shape"].item(), peaks.sizes["peak"]) == (shape, count)
    assert peaks.converged
    np.testing.assert_allclose(parameters_of(peaks), truth, rtol=max(20 * noise, 1e-5))


@pytest.mark.parametrize("grid", GRIDS)
def test_every_kind_of_lamp_is_fitted_on_every_grid(grid):
    nm = GRIDS[grid]
    values = np.array([product(name, nm, shift) for name in WHITES for shift in (0, 0.6)])
    peaks = decompose(spectra(values, nm))
    assert peaks.converged.all()
    assert (r_squared(peaks, values, nm) >= 0.998).all()
    assert (peaks.color_error <= 0.0005).all()
    assert not (peaks.center.diff("peak") < 0).any()


def test_the_reported_quality_is_that_of_the_reconstruction():
    values = noisy(np.array([product(name) for name in WHITES]), 1e-3)
    peaks = decompose(spectra(values), peaks=2)
    np.testing.assert_allclose(peaks.r_squared, r_squared(peaks, values, NM), atol=1e-6)
    np.testing.assert_allclose(peaks.color_error, color_error(peaks, values), atol=5e-7)


def test_color_calls_for_a_peak_that_r_squared_would_not():
    values = noisy(curve("gaussian", [[1, 450, 0.7, 0.7], [0.002, 560, 40, 50]]), 2e-4)
    alone = decompose(spectra(values), peaks=1)
    assert alone.r_squared > 0.999
    np.testing.assert_allclose(decompose(spectra(values)).center, [450, 560], atol=3)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("count", [1, 3])
def test_noise_does_not_add_peaks(grid, count):
    nm = GRIDS[grid]
    clean = np.tile(curve("asym2sig", WHITE["asym2sig"][:count], nm), (10, 1))
    assert decompose(spectra(noisy(clean, 0.02), nm)).peak_count.max() <= count


@pytest.mark.parametrize("grid", GRIDS)
def test_shot_noise_does_not_add_peaks_to_a_white_led(grid):
    nm = GRIDS[grid]
    clean = np.tile(curve("asym2sig", WHITE["asym2sig"], nm), (10, 1))
    shot = clean + np.sqrt(clean) * noisy(0 * clean, 0.02, seed=1)
    assert decompose(spectra(noisy(shot, 0.002), nm)).peak_count.max() <= 3


def test_light_beyond_the_visible():
    nm = np.arange(800.0, 950.0)
    peaks = decompose(spectra(noisy(product("infrared", nm), 1e-3), nm))
    assert peaks.r_squared > 0.998
    assert peaks.sizes["peak"] <= 2
    assert np.isnan(peaks.color_error)


def test_a_peak_cut_by_the_range():
    nm = NM[NM >= 455]
    peaks = decompose(spectra(curve("gaussian", WHITE["gaussian"], nm), nm))
    np.testing.assert_allclose(peaks.center, WHITE["gaussian"][:, 1], atol=0.1)


@pytest.mark.parametrize("scale", [1e-30, 1e-10, 1e5])
def test_scale_changes_only_the_amplitudes(scale):
    spd = spectra(noisy(np.array([product(name) for name in WHITES]), 1e-3))
    expected = parameters_of(decompose(spd)) * [scale, 1, 1, 1]
    np.testing.assert_allclose(parameters_of(decompose(spd * scale)), expected, rtol=1e-9)


def test_the_cie_led_illuminants():
    lamps = [sd for name, sd in colour_science().SDS_ILLUMINANTS.items() if name.startswith("LED")]
    peaks = decompose(spectra(np.array([sd.values for sd in lamps]), lamps[0].wavelengths))
    assert (peaks.r_squared >= 0.995).all()
    assert (peaks.color_error <= 0.0005).all()


def test_measured_leds(shared):
    table = np.loadtxt(shared / "data/darmstadt/leds.csv", delimiter=",", skiprows=1)
    peaks = decompose(spectra(table[:, 1:].T))
    assert (r_squared(peaks, table[:, 1:].T, NM) >= 0.995).all()
    assert (color_error(peaks, table[:, 1:].T)[9:] <= 0.0005).all()
