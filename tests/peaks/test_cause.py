"""The hint at the cause, on planted mechanisms."""

import re

import numpy as np
import pytest

from peaks.planted import GRIDS, NM, band, noisy, product
from spdshift.peaks.cause import likely_cause

HOURS = np.arange(0.0, 6001.0, 1000.0)
pytestmark = pytest.mark.filterwarnings("error")


def white(nm=NM, pump=1.0, green=1.0, red=1.0, pump_nm=0.0, bands_nm=0.0, lens=0.0, reach=60):
    light = 0.6 * pump * band(nm, 451 + pump_nm, 21, 0.15)
    light += 0.5 * green * band(nm, 542 + bands_nm, 100) + 0.6 * red * band(nm, 618 + bands_nm, 90)
    return light * np.exp(-lens * np.exp(-(nm - 450) / reach))


def measured(spectrum_at, nm=NM, units=5, seed=0):
    """`spectrum_at` takes the share of the test that has passed."""
    rng = np.random.default_rng(seed)
    true = np.array([spectrum_at(x) * (1 - 0.05 * x) for x in HOURS / HOURS[-1]])
    gain, tilt, offset = rng.normal(size=(3, HOURS.size, 1))
    seen = true + 0.03 * offset * np.gradient(true, nm, axis=1)
    seen *= (1 + 0.004 * gain) * (1 + 0.001 * tilt * (nm - 580) / 200)
    return noisy(np.tile(seen, (units, 1, 1)), 1e-3, seed)


def hint(spectrum_at, nm=NM):
    return likely_cause(measured(spectrum_at, nm), HOURS, nm)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize(
    ("aging", "words"),
    [
        (lambda x: {"lens": 0.06 * x, "reach": 30}, "optics: blue light is absorbed"),
        (lambda x: {"lens": 0.1 * x, "reach": 150}, "optics: blue light is absorbed"),
        (lambda x: {"green": 1 - 0.05 * x, "red": 1 - 0.05 * x}, "phosphor: the pump gains"),
        (lambda x: {"red": 1 - 0.05 * x}, "phosphor: .* a red phosphor fades"),
        (lambda x: {"green": 1 - 0.05 * x}, "phosphor: .* green or yellow phosphor fades"),
        (lambda x: {"bands_nm": -1.5 * x}, "phosphor: .* band moves to shorter"),
        (lambda x: {"pump_nm": 2 * x}, "chip: the pump moves to longer"),
    ],
)
def test_one_mechanism_is_named(aging, words, grid):
    nm = GRIDS[grid]
    assert re.match(words, hint(lambda x: white(nm, **aging(x)), nm))


@pytest.mark.parametrize("center", [460, 525, 630])
def test_the_fading_chip_of_an_rgb_lamp_is_named(center):
    def lamp(x):
        chips = ((460, 22), (525, 34), (630, 17))
        return sum(band(NM, at, fwhm) * (1 - 0.04 * x * (at == center)) for at, fwhm in chips)

    found = re.fullmatch(r"chip: the peak at (\d+) nm fades faster than the rest", hint(lamp))
    assert int(found[1]) == pytest.approx(center, abs=2)


def test_products_with_other_parts():
    assert hint(lambda x: white() + (2 - 0.1 * x) * band(NM, 630, 18)).startswith(
        "chip: the narrow"
    )
    assert hint(lambda x: white() + (2 - 0.3 * x) * band(NM, 631, 5)).startswith(
        "phosphor: the nar"
    )
    assert hint(lambda x: band(NM, 597 - 2 * x, 80)).startswith("emitter: there is no pump")
    assert hint(lambda x: band(NM, 525 + x, 33)).startswith("chip: the peak at")
    far = np.arange(750.0, 1000.0)
    assert hint(lambda x: product("infrared", far, 2 * x), far).endswith("longer wavelengths")


def test_a_second_cause_is_mentioned():
    both = hint(lambda x: white(lens=0.15 * x, red=1 - 0.04 * x))
    assert both.startswith("optics")
    assert both.endswith("also a change in the phosphor")


def test_what_goes_on_counts_before_a_burn_in():
    found = hint(lambda x: white(pump=1 + 0.1 * (x > 0), lens=0.05 * x))
    assert found.startswith("optics")
    assert found.endswith("up to 1,000 h, the phosphor changed most")
    assert hint(lambda x: white(pump=1 + 0.1 * (x > 0))).startswith("phosphor")


@pytest.mark.parametrize(
    "instrument",
    [
        lambda x: white(),
        lambda x: white() * (1 + 0.012 * x * (NM - 580) / 200),
        lambda x: white() * (1 - 0.012 * x * (NM - 580) / 200),
        lambda x: white(NM + 0.25 * x),
    ],
)
def test_dimming_and_a_drifting_instrument_are_blamed_on_no_part(instrument):
    assert hint(instrument).startswith("cannot tell: the spectrum has changed its form no more")


def test_a_change_of_unknown_form_is_blamed_on_no_part():
    assert "none of the usual" in hint(lambda x: white() * (1 + 0.05 * x * np.sin(NM / 8)))


def test_gaps_failures_and_another_product_do_not_mislead():
    spectra = measured(lambda x: white(lens=0.08 * x), units=7)
    spectra[0, 0] = spectra[:, 3] = spectra[1, 2, 50] = spectra[2] = np.nan
    spectra[3, 4:] = 0
    spectra[4] = measured(lambda x: product("rgb", shift=8 * x))[0]
    assert likely_cause(spectra, HOURS, NM).startswith("optics")


@pytest.mark.parametrize(
    "spectra",
    [
        np.full((2, 7, NM.size), np.nan),
        np.zeros((2, 7, NM.size)),
        np.ones((2, 7, NM.size)),
        np.ones((0, 7, NM.size)),
        np.tile(white(), (2, 1, 1)),
        np.tile(white(), (1, 7, 1)),
        noisy(np.zeros((2, 7, NM.size)), 1.0),
    ],
)
def test_spectra_that_say_nothing(spectra):
    assert likely_cause(spectra, HOURS[: spectra.shape[1]], NM).startswith("cannot tell")
