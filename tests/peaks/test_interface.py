"""Dimensions, arguments and results of `decompose` and `reconstruct`."""

import json

import numpy as np
import pytest
import xarray as xr

from peaks.planted import NM, WHITE, curve, drifting, noisy, parameters_of, product, spectra, study
from spdshift import InputError, SpdshiftWarning, decompose, reconstruct, to_colour
from spdshift.peaks.reconstruction import peak_sum

STUDY = study(noisy(curve("asym2sig", drifting("asym2sig")), 1e-3))


def test_the_order_of_dimensions_hours_and_wavelengths_does_not_matter():
    rng = np.random.default_rng(0)
    shuffled = STUDY.isel(hours=rng.permutation(7), wavelength=rng.permutation(NM.size))
    peaks = decompose(shuffled.transpose("wavelength", "hours", "unit"))
    assert peaks.center.dims == ("hours", "unit", "peak")
    xr.testing.assert_equal(peaks.sortby("hours").transpose("unit", ...), decompose(STUDY))
    xr.testing.assert_equal(decompose(STUDY[..., ::-1]), decompose(STUDY))


def test_further_dimensions_hold_separate_studies():
    other = study(curve("gaussian", drifting("gaussian")))
    both = decompose(xr.concat([STUDY, other], "batch").transpose("unit", "batch", ...))
    for index, one in enumerate((STUDY, other)):
        np.testing.assert_array_equal(both.center.isel(batch=index), decompose(one).center)


def test_unused_slots_are_nan_and_add_nothing():
    values = np.array([curve("gaussian", WHITE["gaussian"][:1]), STUDY[0, 0], NM * np.nan])
    with pytest.warns(SpdshiftWarning, match="spectrum 2: .*NaN"):
        peaks = decompose(spectra(values))
    assert peaks["shape"].values.tolist() == ["gaussian", "asym2sig", ""]
    assert peaks.peak_count.values.tolist() == [1, 3, 0]
    assert np.isnan(parameters_of(peaks)[0, 1:]).all()
    np.testing.assert_allclose(reconstruct(peaks, NM), values, atol=5e-3)


def test_height_place_and_width_describe_each_peak():
    peaks, nm = decompose(STUDY[0, 0]), np.arange(380, 780, 0.01)
    for index in range(3):
        one = peaks.isel(peak=index)
        alone = reconstruct(one, nm).values
        assert one.height == pytest.approx(alone.max(), rel=1e-6)
        assert one.peak_wavelength == pytest.approx(nm[alone.argmax()], abs=0.01)
        assert one.fwhm == pytest.approx(np.ptp(nm[alone > alone.max() / 2]), abs=0.03)


def test_labels_and_attributes_are_carried_over():
    spd = STUDY.assign_coords(current=("unit", [350.0] * 4))
    spd.attrs = {"units": "W/nm", "sources": ["a.csv"], "title": "Lot 7", "warnings": ["old"]}
    peaks = decompose(spd, peaks=np.int64(3))
    assert json.loads(json.dumps(peaks.attrs)) == {
        "kind": "decompose",
        "settings": {"shape": "auto", "peaks": 3, "engine": "numba"},
        "warnings": ["old"],
        "sources": ["a.csv"],
        "title": "Lot 7",
    }
    fitted = reconstruct(peaks, spd.wavelength)
    assert fitted.coords.equals(spd.coords)
    assert fitted.attrs == {"units": "W/nm"}


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint16])
def test_any_real_read_only_array_is_taken(dtype):
    counts = (20_000 * curve("gaussian", drifting("gaussian"))).astype(dtype)
    counts.flags.writeable = False
    peaks = decompose(study(counts, NM.astype(int)), "gaussian", 3)
    np.testing.assert_allclose(peaks.center, drifting("gaussian")[..., 1], atol=0.02)


def test_no_spectra_give_no_peaks():
    assert reconstruct(decompose(STUDY[:0]), NM).shape == (0, 7, NM.size)


@pytest.mark.parametrize(
    ("spd", "options", "message"),
    [
        (STUDY.values, {}, "no wavelengths"),
        (STUDY.drop_vars("wavelength"), {}, "wavelength"),
        (STUDY.astype(str), {}, "real numbers"),
        (STUDY.isel(wavelength=[0, 1, 2, 2, 3, 4]), {}, "repeated"),
        (STUDY[:, :0], {}, "no readings"),
        (STUDY.rename(unit="peak"), {}, "rename"),
        (STUDY[..., :12], {"peaks": 3}, "too few"),
        (STUDY, {"shape": "voigt"}, "unknown shape"),
        (STUDY, {"peaks": 0}, "whole number"),
        (STUDY, {"peaks": 2.5}, "whole number"),
        (STUDY, {"engine": "gpu"}, "unknown engine"),
    ],
)
def test_bad_arguments_are_refused(spd, options, message):
    with pytest.raises(InputError, match=message):
        decompose(spd, **options)


def test_reconstruct_refuses_what_it_cannot_read():
    peaks = decompose(STUDY)
    with pytest.raises(InputError, match="lack center"):
        reconstruct(peaks.drop_vars("center"), NM)
    with pytest.raises(InputError, match="finite"):
        reconstruct(peaks, [400, np.nan])
    with pytest.raises(InputError, match="unknown shape"):
        reconstruct(peaks.assign(shape="voigt"), NM)


@pytest.mark.parametrize("shape", WHITE)
def test_peak_sum_over_many_spectra_with_an_unused_slot(shape):
    parameters = drifting(shape, units=300)
    padded = np.concatenate([parameters, np.full_like(parameters[..., :1, :], np.nan)], axis=-2)
    np.testing.assert_allclose(peak_sum(shape, padded, NM), curve(shape, parameters), rtol=1e-12)


def test_frames_and_spectral_distributions_are_taken():
    spd = spectra(product("cool white")[None])
    expected = decompose(spd).center.values.ravel()
    for other in (spd.to_pandas().T, to_colour(spd[0])):
        np.testing.assert_allclose(decompose(other).center.values.ravel(), expected, atol=0.05)
