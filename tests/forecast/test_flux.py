"""The same model on flux."""

import numpy as np
import pytest
import xarray as xr

import spdshift
from simulated_aging import TEST_HOURS

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")


def flux_table(loss, units=20, seed=0, noise=1e-3, hours=TEST_HOURS):
    """Lumens whose logarithm falls by `loss(hours)` at each unit's own rate; and those rates."""
    rng = np.random.default_rng(seed)
    rates = rng.lognormal(0, 0.15, (units, 1))
    flux = 120 * np.exp(rng.normal(0, noise, (units, hours.size)) - rates * loss(hours))
    return xr.DataArray(flux, {"hours": hours}, ("unit", "hours")), rates[:, 0]


def slowing(hours):
    return 0.08 * np.sqrt(hours / 6000)


def test_a_slowing_loss_is_forecast_inside_its_band():
    flux, rates = flux_table(slowing)
    result = spdshift.forecast_flux(flux, at=[0, 18_000])
    truth, end = np.exp(-rates * slowing(18_000)), result.sel(forecast_hours=18_000)
    assert result.kind == "flux"
    assert (result.flux_maintenance_low.sel(forecast_hours=0) == 1).all()
    np.testing.assert_allclose(end.flux_maintenance, truth, atol=0.01)
    assert ((end.flux_maintenance_low < truth) & (truth < end.flux_maintenance_high)).all()


def test_the_share_under_each_level():
    flux, rates = flux_table(lambda t: t / 60_000)
    shares = spdshift.forecast_flux(flux, percent=[70, 90]).flux_failed_share.isel(condition=0)
    half = (shares >= 0.5).idxmax("life_hours")
    np.testing.assert_allclose(half, -60_000 * np.log([0.7, 0.9]) / np.median(rates), rtol=0.04)


def test_bands_hold_on_curves_that_wander():
    hours, inside = np.arange(0.0, 12_001.0, 1000.0), []
    for seed in range(30):
        steps = np.random.default_rng(seed).normal(0, [[8e-4], [3e-3]], (2, hours.size))
        loss = hours / 2e5 + steps[0].cumsum().cumsum() + steps[1].cumsum()
        flux = xr.DataArray(np.exp(loss[0] - loss), {"hours": hours}, "hours")
        end = spdshift.forecast_flux(flux, at=12_000, until=6000)
        inside.append(end.flux_maintenance_low.item() < flux[-1] < end.flux_maintenance_high.item())
    assert np.mean(inside) >= 0.75


def test_mean_curves_give_a_band_but_no_population():
    flux = flux_table(slowing, units=2)[0].assign_coords(sample_size=("unit", [25, 25]))
    result = spdshift.forecast_flux(flux, at=12_000)
    assert (result.flux_maintenance_low < result.flux_maintenance_high).all()
    assert result.flux_failed_share_high.isnull().all()
    assert "mean curve" in result.cannot_tell.item()


def test_a_dark_unit_stays_dark_and_leaves_the_others_alone():
    flux, rates = flux_table(slowing)
    flux[0, 4:] = 0
    end = spdshift.forecast_flux(flux, at=18_000).flux_maintenance[:, 0]
    assert end[0] == 0
    np.testing.assert_allclose(end[1:], np.exp(-rates[1:] * slowing(18_000)), atol=0.01)


def test_predict_gives_the_same_and_keeps_what_was_read_where_tm21_refuses():
    flux, _ = flux_table(slowing, units=4)
    study = xr.Dataset({"delta_uv": 0 * flux, "flux": flux, "voltage": 3 + flux / 1e3})
    result = spdshift.predict(study, at=18_000)
    assert result.lumen_refusal.item()
    np.testing.assert_array_equal(result.measured_flux, flux)
    np.testing.assert_array_equal(result.measured_voltage, study.voltage)
    np.testing.assert_allclose(result.measured_maintenance, flux / flux[:, 0])
    alone = spdshift.forecast_flux(flux, at=18_000)
    np.testing.assert_allclose(result.flux_maintenance_low, alone.flux_maintenance_low)


def test_a_flux_forecast_is_stored_whole(tmp_path):
    flux = flux_table(slowing)[0].assign_coords(temperature=("unit", [55.0, 85.0] * 10))
    result = spdshift.forecast_flux(flux, in_situ=70)
    spdshift.save_result(result, tmp_path / "flux.nc")
    xr.testing.assert_identical(spdshift.load_result(tmp_path / "flux.nc"), result)


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda flux: flux[:, :2], {}, "too few readings"),
        (lambda flux: flux.where(flux.hours != 3000, np.inf), {}, "infinite for unit 0 at 3000 h"),
        (lambda flux: flux, {"drift": 2}, "share of the flux"),
        (lambda flux: flux.values, {}, "DataArray"),
    ],
)
def test_bad_input(spoil, options, message):
    with pytest.raises(spdshift.InputError, match=message):
        spdshift.forecast_flux(spoil(flux_table(slowing)[0]), **options)
