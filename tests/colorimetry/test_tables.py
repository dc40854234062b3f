"""The cached tables and the formulas written here, against colour-science and SciPy."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from spdshift.color import illuminants
from spdshift.color import tables as module
from spdshift.color.appearance import cam02_ucs
from spdshift.color.observer import tristimulus_weights
from spdshift.color.resampling import resample

NM = np.arange(380.0, 781.0)
OBSERVER = "CIE 1931 2 Degree Standard Observer"
load = module.tables.__wrapped__  # as in a new process


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """The cache's file, once written."""
    monkeypatch.setenv("SPDSHIFT_CACHE_DIR", str(tmp_path / "cache"))
    load()
    (path,) = (tmp_path / "cache").iterdir()
    return path


def load_without_colour_science(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(module, "colour_science", None)
        return load()


def test_the_cached_tables_are_those_of_colour_science(colour, cache, monkeypatch):
    stored = load_without_colour_science(monkeypatch)
    assert colour.__version__ in cache.name
    basis = colour.colorimetry.SDS_BASIS_FUNCTIONS_CIE_ILLUMINANT_D_SERIES
    cri = colour.quality.SDS_TCS["CIE 1995"]
    tm30 = colour.quality.cfi2017.load_TCS_CIE2017(colour.SpectralShape(380, 780, 1))
    pairs = [
        (stored.observer, colour.MSDS_CMFS[OBSERVER].values),
        (stored.observer_10, colour.MSDS_CMFS["CIE 1964 10 Degree Standard Observer"][NM]),
        (stored.planckian_locus[241], colour.CCT_to_uv(4000, method="Planck 1900")),
        (stored.cri_samples.T, [cri[f"TCS0{number}"][NM] for number in range(1, 10)]),
        (stored.tm30_samples, tm30.values),
        (stored.daylight[::5].T, [basis[name][NM[::5]] for name in ("S0", "S1", "S2")]),
        (stored.led_b3, colour.SDS_ILLUMINANTS["LED-B3"][NM[::5]]),
    ]
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, atol=1e-12)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:5000] + bytes(8) + data[5008:],
        lambda data: data.replace(b"(471, 3)", b"(171, 3)"),
    ],
)
def test_a_damaged_cache_is_repaired(cache, monkeypatch, damage):
    expected, whole = load(), cache.read_bytes()
    assert damage(whole) != whole
    cache.write_bytes(damage(whole))
    np.testing.assert_equal(load(), expected)
    np.testing.assert_equal(load_without_colour_science(monkeypatch), expected)


def test_a_cache_that_cannot_be_written_does_no_harm(cache, monkeypatch):
    expected = load()
    # A file in a folder's place, and the reverse, stop even the superuser.
    with monkeypatch.context() as patch:
        patch.setenv("SPDSHIFT_CACHE_DIR", str(cache))
        np.testing.assert_equal(load(), expected)
    cache.unlink()
    cache.mkdir()
    np.testing.assert_equal(load(), expected)
    assert list(cache.parent.iterdir()) == [cache]


def test_another_version_of_colour_science_gets_its_own_cache(cache, monkeypatch):
    monkeypatch.setattr(module.metadata, "version", lambda _: "9.9")
    load()
    assert len(list(cache.parent.iterdir())) == 2


def test_with_the_cache_no_heavy_library_is_imported(cache):
    program = (
        "import sys, numpy, spdshift; nm = numpy.arange(380.0, 781, 5);"
        "light = spdshift.as_spectra(1 + 0 * nm, nm);"
        "spdshift.colorimetry(light), spdshift.color_rendering(light);"
        "print({'colour', 'scipy.interpolate'} & set(sys.modules))"
    )
    said = subprocess.check_output([sys.executable, "-c", program], text=True, env=os.environ)
    assert said.strip() == "set()"


def test_the_observer_between_whole_nanometers(colour):
    nm = np.r_[380, np.sort(np.random.default_rng(0).uniform(380, 780, 500)), 780]
    ours = tristimulus_weights(nm) / np.gradient(nm)[:, None]
    np.testing.assert_allclose(ours, colour.MSDS_CMFS[OBSERVER][nm], atol=1e-12)


@pytest.mark.parametrize("cct", [4000.0, 5003.0, 6999.0, 7001.0, 25_000.0])
def test_the_reference_illuminants(colour, cct):
    ratio = illuminants.planckian(np.array([cct]))[0] / colour.colorimetry.planck_law(NM / 1e9, cct)
    np.testing.assert_allclose(ratio, ratio[0], rtol=1e-10)
    theirs = colour.sd_CIE_illuminant_D_series(colour.temperature.CCT_to_xy_CIE_D(cct))
    np.testing.assert_allclose(illuminants.daylight(np.array([cct]))[0], theirs[NM], rtol=1e-10)


@pytest.mark.parametrize("white", [(109.85, 100, 35.58), (95.05, 100, 108.88)])
def test_the_color_appearance_model(colour, white):
    samples = colour.sRGB_to_XYZ(np.random.default_rng(0).uniform(0.05, 1, (200, 3))) * 100
    seen = colour.XYZ_to_CIECAM02(samples, white, L_A=100, Y_b=20, discount_illuminant=True)
    theirs = colour.JMh_CIECAM02_to_CAM02UCS(np.stack([seen.J, seen.M, seen.h], axis=-1))
    np.testing.assert_allclose(cam02_ucs(np.vstack([white, samples]))[1:], theirs, atol=1e-9)


@pytest.mark.parametrize("samples", [2, 3, 40])
def test_the_monotone_cubic(samples):
    rng = np.random.default_rng(samples)
    nm = np.r_[380, np.sort(rng.uniform(380, 780, samples - 2)), 780]
    values = rng.normal(size=(50, samples)).clip(-0.5)
    edges = np.r_[380, NM[1:] - 0.5, 780]
    theirs = np.diff(PchipInterpolator(nm, values, axis=1).antiderivative()(edges)) / np.diff(edges)
    np.testing.assert_allclose(resample(values, nm, NM), theirs, atol=1e-9)
