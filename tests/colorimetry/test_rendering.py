import numpy as np
import pytest
import xarray as xr

from spdshift import color_rendering

NM = np.arange(380.0, 781.0)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.filterwarnings("ignore:Aligning")
@pytest.mark.parametrize("name", ["LED-B1", "LED-B3", "LED-B5", "LED-RGB1", "LED-V2", "FL2", "FL8"])
def test_agrees_with_colour_science(colour, name):
    sd = colour.SDS_ILLUMINANTS[name]
    sd = colour.SpectralDistribution(np.interp(NM, sd.wavelengths, sd.values), NM)
    ours = color_rendering(xr.DataArray(sd.values, coords={"wavelength": NM}))
    cri = colour.colour_rendering_index(sd, additional_data=True)
    tm30 = colour.colour_fidelity_index(sd, additional_data=True, method="ANSI/IES TM-30-18")
    # For CRI, colour-science takes the CCT from a coarser table and pads the spectrum to 360 nm.
    assert float(ours.ra) == pytest.approx(cri.Q_a, abs=0.05)
    assert float(ours.r9) == pytest.approx(cri.Q_as[9].Q_a, abs=0.2)
    assert (float(ours.rf), float(ours.rg)) == pytest.approx((tm30.R_f, tm30.R_g), abs=0.005)


def test_a_planckian_radiator_scores_100():
    planck = xr.DataArray(NM**-5 / np.expm1(1.4388e7 / (NM * 3000)), coords={"wavelength": NM})
    np.testing.assert_allclose(color_rendering(planck).to_dataarray(), 100, atol=0.02)


@pytest.mark.parametrize("grid", [NM[::5], np.geomspace(350, 830, 1500)])
def test_the_grid_hardly_matters(white_led, grid):
    xr.testing.assert_allclose(
        color_rendering(white_led(grid)), color_rendering(white_led(NM)), atol=0.05
    )


def test_undefined_indices_are_nan(white_led):
    white = white_led(NM)
    batch = [white, white * 0, white.where(white.wavelength != 500), white_led(NM, blue=100)]
    rated = color_rendering(xr.concat(batch, "spectrum"))
    xr.testing.assert_allclose(rated.isel(spectrum=0), color_rendering(white))
    assert rated.isel(spectrum=slice(1, None)).to_dataarray().isnull().all()
    assert color_rendering(white.sel(wavelength=slice(450, None))).to_dataarray().isnull().all()


def test_the_callers_colour_science_scale_is_neither_used_nor_changed(colour, white_led):
    expected = color_rendering(white_led(NM))
    with colour.domain_range_scale("1"):
        xr.testing.assert_identical(color_rendering(white_led(NM)), expected)
        assert colour.get_domain_range_scale() == "1"
