"""Bounds on the population that the tested units were sampled from."""

import numpy as np
import pytest
import xarray as xr

import spdshift
from planted import color_table, steady
from spdshift.forecast.lives import Population

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")

# Each draws lives around 20,000 h.
POPULATIONS = {
    "Weibull": lambda rng, size: 20_000 * rng.weibull(4, size),
    "normal rates": lambda rng, size: 20_000 / rng.normal(1, 0.15, size),
    "wide lognormal": lambda rng, size: 20_000 * rng.lognormal(0, 0.6, size),
}


@pytest.mark.parametrize("count", [5, 10, 30])
@pytest.mark.parametrize("name", POPULATIONS)
def test_true_lives_are_under_the_lower_bound_in_one_sample_of_twenty(name, count):
    rng, shares = np.random.default_rng(0), np.array([0.1, 0.5])
    truth = np.quantile(POPULATIONS[name](rng, 200_000), shares)
    lives = POPULATIONS[name](rng, (count, 600))
    found = Population(lives, np.repeat(lives[..., None], 400, -1), 1e6, 1e5).life(shares)
    np.testing.assert_allclose(np.median(found.value, axis=0), truth, rtol=0.08)
    assert ((truth < found.low).mean(0) <= 0.07).all()
    assert ((truth < found.low).mean(0) >= 0.01).all()


def test_the_failed_share_and_the_b_lives_agree():
    table, _ = color_table(steady(15_000), units=25, spread=0.2)
    result = spdshift.predict(table, failed_percent=[2, 10, 50, 80]).isel(condition=0, threshold=1)
    for life, share in (("", ""), ("_low", "_high"), ("_high", "_low")):
        read = np.interp(result[f"b_life{life}"], result.life_hours, result[f"failed_share{share}"])
        np.testing.assert_allclose(100 * read, result.failed_percent, rtol=0.12)
    assert result.b_life.sel(failed_percent=10) == result.b10_life


def test_no_failure_among_ten_is_no_certainty():
    result = spdshift.predict(color_table(lambda t: (0 * t, 0))[0])
    assert (result.share_inside == 1).all()
    np.testing.assert_allclose(result.share_inside_low, 0.05 ** (1 / 10), atol=0.01)
    assert (result.failed_share_high > 0).all()
    assert np.isinf(result.b10_life_low.sel(threshold=0.007))


def test_one_unit_gives_no_bound_on_a_population():
    result = spdshift.predict(color_table(steady(15_000), units=1)[0])
    assert "one unit" in result.cannot_tell.item()
    assert np.isfinite([result.median_life, result.life_low]).all()
    for name in ("median_life_low", "b_life_low", "failed_share_high", "share_inside_low"):
        assert result[name].isnull().all()


def test_units_near_the_limit_at_the_horizon_bound_the_population_inside_it():
    result = spdshift.predict(color_table(steady(70_000), spread=0.3)[0]).sel(threshold=0.007)
    assert np.isinf(result.life).all()
    assert result.b10_life_low < 36_000


def test_the_band_allows_for_a_late_change_and_more_so_for_the_worse():
    hours = np.arange(0.0, 6001.0, 500.0)
    shift = np.tile(0.003 * -np.expm1(-hours / 1500), (5, 1))
    table = xr.Dataset({"delta_u": (("unit", "hours"), shift)}, {"hours": hours})
    end = spdshift.predict(table.assign(delta_v=0 * table.delta_u), at=[30_000]).mean("unit")
    assert end.delta_uv == pytest.approx(0.003, rel=0.03)
    assert end.delta_uv_high - 0.003 > 2 * (0.003 - end.delta_uv_low) > 0.0005


def test_the_band_allows_for_a_mechanism_that_runs_out():
    table, rates = color_table(lambda t: (0, 0.003 * (t / 6000) ** 2), noise=5e-6, day=0)
    end = spdshift.predict(table, at=[18_000])
    assert end.mean_delta_uv_low < 0.75 * 0.027 * rates.mean()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 1e15}, "`horizon` is in hours"),
        ({"horizon": 1e6}, "over 100 times the test"),
        ({"drift": -1e-4}, "standard deviation"),
        ({"drift": [1e-4, 2e-4]}, "one number"),
        ({"failed_percent": 100}, "10 for B10"),
        ({"percent": 0.7}, "70 for L70"),
        ({"in_situ_humidity": 50}, "needs an in-situ temperature"),
    ],
)
def test_absurd_options_are_refused(options, message):
    with pytest.raises(spdshift.InputError, match=message):
        spdshift.predict(color_table(steady(15_000))[0], **options)


def test_a_far_horizon_changes_no_life():
    table, _ = color_table(steady(14_000))
    near, far = (spdshift.predict(table, horizon=x) for x in (None, 600_000))
    xr.testing.assert_allclose(near.median_life, far.median_life)
