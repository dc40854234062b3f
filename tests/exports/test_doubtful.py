"""Planted faults of an instrument are named with reading and wavelength; narrow lines are not."""

from itertools import product

import numpy as np
import pytest
import xarray as xr

from exports.planted import led, lines, read
from spdshift import InputError
from spdshift.core.errors import Gravity, collected_warnings, gravity_of
from spdshift.readers.doubtful import check_spectra, screened_input

FINE = np.arange(380.0, 781)
STEPS = (0.4, 1, 2, 5, 10)
HOURS = np.arange(0.0, 6001, 1000)


def grid(step):
    return np.arange(380.0, 780.1, step)


def peak(nm, center, fwhm):
    return np.exp(-4 * np.log(2) * ((nm - center) / fwhm) ** 2)


def noise(shape, level=0.001, seed=0):
    return np.random.default_rng(seed).normal(0, level, shape)


def doubts(nm, values):
    with collected_warnings(quiet=True) as messages:
        check_spectra(nm, np.atleast_2d(values), str)
    return messages


def study_of(values, nm=FINE):
    coords = {"unit": [f"LED{at}" for at in range(len(values))], "hours": HOURS, "wavelength": nm}
    return xr.DataArray(values, coords)


def aging(nm=FINE):
    """Three units that lose light and phosphor."""
    one = np.array([(1 - 0.02 * at) * led(nm, 0.5 - 0.01 * at) for at in range(len(HOURS))])
    return one + noise((3, *one.shape), 0.0003)


def study_doubts(study):
    with collected_warnings(quiet=True) as messages:
        screened_input(study)
    return messages


@pytest.mark.parametrize("step", STEPS[:4])
@pytest.mark.parametrize("digits", [3, 6])
def test_a_clipped_top_withholds_the_verdict(save, step, digits):
    nm = grid(step)
    clipped = np.minimum(led(nm) + noise(nm.size), 0.7).round(digits)
    flat = nm[clipped == 0.7]
    text = "nm,good,hot\n" + lines(nm, led(nm, 0.3), clipped)
    (message,) = read(save(text)).attrs["warnings"]
    assert "spectrum 'hot' of" in message
    assert f"flat at {flat[0]:g}-{flat[-1]:g} nm" in message
    assert gravity_of(message) is Gravity.WITHHOLDS


def test_a_clipped_top_in_photon_units(save):
    text = "nm,µmol/s/nm\n" + lines(FINE, np.minimum(led(FINE), 0.7))
    (message,) = read(save(text)).attrs["warnings"]
    assert "clipped" in message


def test_a_clipped_top_with_a_dark_spectrum_taken_off():
    assert "clipped" in doubts(FINE, np.minimum(led(FINE), 0.7) - noise(FINE.size))[0]


@pytest.mark.parametrize("step", STEPS)
def test_rounded_smooth_peaks_are_not_clipped(step):
    nm, rng = grid(step), np.random.default_rng(1)
    smooth = [
        10 ** rng.uniform(0, 1) * peak(nm, rng.uniform(430, 650), rng.uniform(15, 200))
        for _ in range(150)
    ]
    for decimals in (1, 2, 3):
        assert doubts(nm, np.round(smooth, decimals) * 1e-3) == []
    for form in ("{:.1e}", "{:.2e}"):
        assert (
            doubts(nm, [[float(form.format(value)) for value in own] for own in smooth[:40]]) == []
        )


@pytest.mark.parametrize("step", STEPS[:4])
@pytest.mark.parametrize("level", [0, 1.2, 50])
def test_a_hot_or_dead_pixel(step, level):
    nm = grid(step)
    values = led(nm) + noise(nm.size)
    values[np.isclose(nm, 560)] = level
    (message,) = doubts(nm, values)
    assert "0 at 560 nm" in message
    assert gravity_of(message) is Gravity.UNDERMINES


@pytest.mark.parametrize("step", STEPS[:4])
@pytest.mark.parametrize(
    "levels", [(1.2, 1.2), (3, 0.9), (0.9, 3), (0, 0), (0.01, -0.01, 0), (0,) * 6], ids=str
)
def test_neighboring_hot_or_dead_pixels(step, levels):
    nm = grid(step)
    values, start = led(nm) + noise(nm.size), np.isclose(nm, 560).argmax()
    values[start : start + len(levels)] = levels
    (message,) = doubts(nm, values)
    assert f"0 at 560-{560 + step * (len(levels) - 1):g} nm" in message


def test_steps_and_the_oxygen_band_are_no_dropouts():
    cut, joined = led(FINE) * (FINE < 600), led(FINE) * np.where(FINE < 600, 1, 0.7)
    assert doubts(FINE, [cut, cut[::-1], joined, joined[::-1]]) == []
    for step in STEPS:
        nm = grid(step)
        assert doubts(nm, peak(nm, 520, 700) * np.where((nm > 759) & (nm < 763), 0.15, 1)) == []


def test_a_line_that_drifts_between_two_points_is_no_fault():
    drifting = np.array([3 * peak(FINE, 638 + hours / 10_000, 1) for hours in HOURS])
    assert study_doubts(study_of(aging() + drifting)) == []


LINES = {
    "laser": [(532, 1)],
    "blue laser on phosphor": [(448, 20)],
    "red laser beside an LED": [(638, 8)],
    "mercury": [(404.66, 2), (435.83, 6), (546.07, 7), (576.96, 1), (579.07, 1)],
    "KSF": [(609, 0.5), (613.5, 1.2), (631, 4), (635, 2.5), (647.5, 0.8)],
}


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("source", LINES)
def test_narrow_lines_are_no_faults(source, step):
    nm = grid(step)
    for fwhm, off in product((max(step, 1), 2, 3, 5), (0, 0.4)):
        light = sum(height * peak(nm, center + off, fwhm) for center, height in LINES[source])
        light += 0 if source == "laser" else led(nm)
        assert doubts(nm, [light, light.round(4), light + noise(nm.size)]) == []


def test_a_laser_in_one_point_and_pure_noise_are_no_faults():
    line = 1.0 * (FINE == 594)
    assert doubts(FINE, [line, line + noise(FINE.size), *noise((50, FINE.size)).clip(0.001)]) == []


@pytest.mark.parametrize(
    ("marker", "gravity"),
    [(-999, Gravity.UNDERMINES), (-9999.9, Gravity.UNDERMINES), (-1, Gravity.UNDERMINES)]
    + [(marker, Gravity.WITHHOLDS) for marker in (9.9e37, 9.91e37, 1.7e308, 65535, 99999)],
)
def test_markers_are_left_out(save, marker, gravity):
    spectra = read(save("nm,mW/nm\n" + lines(FINE, np.where(FINE == 600, marker, led(FINE)))))
    message = spectra.attrs["warnings"][0]
    assert f"has {marker:g} at 600 nm" in message
    assert gravity_of(message) is gravity
    np.testing.assert_allclose(spectra[0] * 1000, led(FINE), rtol=1e-3)


def test_numbers_that_only_look_like_markers(save):
    counts = np.round(led(FINE) * 2e4 + noise(FINE.size, 400))
    counts[[5, 200]] = -999, 9999
    for values in (counts, np.round(led(FINE) * 900) - 2, led(FINE) * 1e33):
        assert read(save(lines(FINE, values))).attrs["warnings"] == []


def test_missing_rows():
    kept = (FINE < 440) | (FINE > 460)
    (message,) = doubts(FINE[kept], led(FINE[kept]))
    assert "between 439 and 461 nm" in message
    assert gravity_of(message) is Gravity.UNDERMINES
    (message,) = doubts(FINE[FINE != 600], led(FINE[FINE != 600]))
    assert gravity_of(message) is Gravity.NOTE
    two_steps = np.r_[380:500:1.0, 500:781:5.0]
    pixels = np.round(380 + 0.45 * np.arange(1000) - 3e-5 * np.arange(1000) ** 2, 1)
    assert doubts(two_steps, led(two_steps)) == doubts(pixels, led(pixels)) == []


def test_a_sound_study_gets_no_warning():
    values = aging()
    values[0, 0] = values[1, 3] = np.nan  # not read
    values[1, 1, 7] = np.inf  # left to `predict`
    values[2, 5:] = noise((2, FINE.size), 0.0003)  # failed
    assert study_doubts(study_of(values)) == []
    assert study_doubts(study_of(aging() + 0.01)) == []  # an offset that stays


def test_a_study_names_unit_hours_and_wavelength():
    values = aging()
    values[1, 2] = values[1, 2].clip(max=0.7)
    values[2, 4, FINE == 546] += 2  # a mercury line would be there at every reading
    values[0, 6, FINE == 500] = -999
    marker, clipped, spike = study_doubts(study_of(values))
    assert "unit 'LED0' at 6000 h has -999 at 500 nm" in marker
    assert "unit 'LED1' at 2000 h is flat at 44" in clipped
    assert "unit 'LED2' at 4000 h at 546 nm" in spike
    with collected_warnings(quiet=True):
        repaired = screened_input(study_of(values).chunk(unit=1))
    np.testing.assert_allclose(repaired[0, 6], aging()[0, 6], atol=0.002)
    assert values[0, 6, FINE == 500] == -999
    assert study_doubts(study_of(values).assign_attrs(warnings=[marker, spike])) == [clipped]


@pytest.mark.parametrize("step", [1, 5, 10])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_growing_dark_offset(step, sign):
    values = aging(grid(step))
    values[1] += sign * 0.01 * HOURS[:, None] / 6000
    (message,) = study_doubts(study_of(values, grid(step)))
    assert "dark offset" in message
    assert "unit 'LED1' at 6000 h" in message
    assert gravity_of(message) is Gravity.UNDERMINES


def test_what_a_study_in_memory_says_it_holds():
    (message,) = study_doubts(study_of(aging()).assign_attrs(units="counts"))
    assert gravity_of(message) is Gravity.WITHHOLDS
    with pytest.raises(InputError, match="reflectance"):
        study_doubts(study_of(aging()).assign_attrs(units="%R"))


@pytest.mark.parametrize("pump", [442, 462])
def test_a_pump_laser_at_any_blue_wavelength_is_no_hot_pixel(pump):
    nm = grid(2)
    assert doubts(nm, peak(nm, 560, 110) + 20 * (nm == pump)) == []
    [warning] = doubts(nm, peak(nm, 560, 110) + 20 * (nm == 500))
    assert "500 nm" in warning
