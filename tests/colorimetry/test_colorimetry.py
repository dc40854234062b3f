import numpy as np
import pytest
import xarray as xr

from spdshift import colorimetry
from spdshift.color.cct import cct_duv
from spdshift.color.resampling import resample

NM = np.arange(380.0, 781.0)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def uv_of(spd):
    color = colorimetry(spd)
    return np.stack([color.u, color.v], axis=-1)


@pytest.mark.filterwarnings("ignore:Aligning")
@pytest.mark.parametrize("step", [0.5, 1, 2, 5, 10])
def test_agrees_with_colour_science_integration(colour, white_led, step):
    shape = colour.SpectralShape(380, 780, step)
    spd = white_led(shape.wavelengths)
    observer = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"].copy()
    observer = observer.interpolate(shape)
    xyz = colour.sd_to_XYZ(
        colour.SpectralDistribution(spd.values, shape), observer, k=683, method="Integration"
    )
    xy, color = colour.XYZ_to_xy(xyz), colorimetry(spd)
    np.testing.assert_allclose([color.x, color.y], xy, atol=1e-9)
    np.testing.assert_allclose([color.u, color.v], colour.xy_to_Luv_uv(xy), atol=1e-9)
    assert float(color.flux) == pytest.approx(xyz[1])


def test_a_spectrometers_uneven_grid_gives_the_same_color(white_led):
    pixel = np.arange(2048)
    uneven = 340.2 + 0.38 * pixel - 2e-5 * pixel**2
    np.testing.assert_allclose(uv_of(white_led(uneven)), uv_of(white_led(NM)), atol=1e-6)


def test_illuminant_a_has_its_published_color(colour):
    sd = colour.SDS_ILLUMINANTS["A"]
    color = colorimetry(xr.DataArray(sd.values, coords={"wavelength": sd.wavelengths}))
    assert (float(color.x), float(color.y)) == pytest.approx((0.44758, 0.40745), abs=2e-5)
    assert float(color.cct) == pytest.approx(2856, abs=1)
    assert float(color.duv) == pytest.approx(0, abs=1e-5)


def test_planted_cct_and_duv_are_recovered(colour):
    rng = np.random.default_rng(0)
    planted = np.column_stack([1e6 / rng.uniform(11, 990, 300), rng.uniform(-0.049, 0.049, 300)])
    cct, duv = cct_duv(colour.temperature.CCT_to_uv_Ohno2013(planted) * (1, 1.5))
    np.testing.assert_allclose(cct, planted[:, 0], rtol=2e-4)
    np.testing.assert_allclose(duv, planted[:, 1], atol=1e-6)


def test_colored_light_has_no_cct():
    red, green, blue, purple = (0.54, 0.52), (0.06, 0.57), (0.2, 0.07), (0.35, 0.3)
    assert np.isnan(cct_duv(np.array([red, green, blue, purple, (np.nan, 0.5)]))).all()


def test_dark_missing_and_incomplete_spectra_are_nan(white_led):
    good = white_led(NM)
    noise = good.copy(data=np.random.default_rng(1).normal(0, 1, NM.size))
    gap, infinite = (good.where(good.wavelength != 600, fill) for fill in (np.nan, np.inf))
    bad = [good * 0, good * np.nan, gap, infinite, noise, -noise, -good]
    color = colorimetry(xr.concat([good, *bad], "spectrum")).to_dataarray()
    assert color.isel(spectrum=0).notnull().all()
    assert color.isel(spectrum=slice(1, None)).isnull().all()


def test_nan_outside_the_visible_range_does_not_matter(white_led):
    wide = white_led(np.arange(300.0, 900.0))
    np.testing.assert_allclose(uv_of(wide.where(wide.wavelength < 800)), uv_of(white_led(NM)))


def test_leading_dimensions_coordinates_and_provenance_are_kept(white_led):
    gain = xr.DataArray([[1, 2, 3], [4, 5, 6]], coords={"unit": ["a", "b"], "hours": [0, 1, 2]})
    spd = (white_led(NM) * gain).assign_coords(temperature=("unit", [55, 85]))
    color = colorimetry(spd.assign_attrs(units="W/nm", sources=["a.csv"]))
    np.testing.assert_allclose(color.flux / color.flux[0, 0], gain)
    assert color.temperature.values.tolist() == [55, 85]
    assert (color.flux.units, color.sources) == ("lm", ["a.csv"])


def test_dask_input_stays_lazy(white_led):
    dask = pytest.importorskip("dask")
    spd = xr.concat([white_led(NM, blue) for blue in (0.5, 1, 2)], "spectrum")

    def refuse(*args, **kwargs):
        raise AssertionError("computed too early")

    with dask.config.set(scheduler=refuse):
        lazy = colorimetry(spd[:, ::-1].chunk(spectrum=2, wavelength=100))
    xr.testing.assert_allclose(lazy.compute(), colorimetry(spd))


def test_resampling_keeps_the_area_of_a_line_between_target_points():
    fine = np.arange(380, 780.01, 0.1)
    line = np.exp(-0.5 * ((fine - 452.5) / 0.4) ** 2)
    coarse = resample(line, fine, NM[::5])
    assert coarse.sum() * 5 == pytest.approx(0.4 * np.sqrt(2 * np.pi))
    assert coarse.min() > -1e-12


def test_resampling_a_coarse_grid_keeps_the_color(white_led):
    fine = white_led(NM)
    refined = fine.copy(data=resample(fine.values[::5], NM[::5], NM))
    np.testing.assert_allclose(uv_of(refined), uv_of(fine), atol=2e-5)


def test_resampling_invents_nothing():
    values = np.array([[1.0, 1, 1, 1], [1, np.nan, 1, 1]])
    result = resample(values, np.array([400.0, 402, 404, 406]), np.array([398.0, 401, 404, 407]))
    np.testing.assert_allclose(result, [[np.nan, 1, 1, np.nan], [np.nan] * 4])
