import math

import numpy as np
import pytest
from scipy import stats

from lumen.simulated import table, together
from spdshift import InputError, SpdshiftWarning, cutoff_time

SPREAD = np.array([0.8, 0.9, 1.0, 1.05, 1.2])
DAYS = np.arange(0, 481, 24.0)


def lives_with(changes):
    """Lives whose median changes by these percents from one cut-off to the next."""
    factors = np.cumprod([1, *(1 + np.array(changes) / 100)])
    return table(5000 * np.outer(SPREAD, factors), 100.0 * np.arange(1, factors.size + 1))


def judged(changes, **options):
    return cutoff_time(lives_with(changes), lives=True, **options).isel(condition=0)


def lamps(lives):
    return table(800 * np.exp(np.outer(math.log(0.7) / lives, DAYS)), DAYS)


def test_the_rule_on_a_planted_sequence():
    result = judged([-9, 5, -1, -3, -1, -4, -2, -1, -0.5], order=2, tolerance=1)
    assert (result["start_hours"], result["min_cutoff_hours"]) == (300, 800)
    assert (result["error_percent"], result["stop_hours"]) == pytest.approx((3, 1000))
    errors = [np.nan, np.nan, 7, 3, 2, 2, 2.5, 3, 1.5, 0.75]
    np.testing.assert_allclose(result["cutoff_error_percent"], errors)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ([-1] * 8 + [1], "median life is not declining"),
        ([1, -3, -2, -1], "needs 5 cut-offs"),
        ([-1, -2, -3, -4, -5], "error is not declining"),
        ([-1, -2, -3, -4, -1], "error is not declining"),
    ],
)
def test_not_reached_yet(changes, reason):
    result = judged(changes, order=2)
    assert reason in result["reason"].item()
    assert result[["min_cutoff_hours", "median_life"]].to_dataarray().isnull().all()
    assert result["final_median_life"] > 0


def test_a_given_start_judges_a_rising_median():
    assert judged([8, 4, 2, 1, 0.5], order=2, start=100)["min_cutoff_hours"] == 300


def test_lamp_lives_and_weibull_from_flux():
    lives = 5000 * SPREAD
    result = cutoff_time(lamps(lives)).isel(condition=0)
    expected = stats.weibull_min(*stats.weibull_min.fit(lives, floc=0))
    np.testing.assert_allclose(result["life"], lives)
    np.testing.assert_allclose(result["b_life"], expected.ppf([0.1, 0.5]), rtol=1e-4)
    assert np.all(result["b_life_low"] < result["b_life"])
    assert np.all(result["b_life"] < result["b_life_high"])
    assert result["min_cutoff_hours"] == DAYS[6]
    half = cutoff_time(lamps(lives), percent=50)
    np.testing.assert_allclose(half["life"], lives * math.log(0.5) / math.log(0.7))


def test_a_dark_lamp_ends_its_life_and_a_brightening_one_is_censored():
    flux = lamps(np.array([4000, 5000, 6000, -9000]))
    flux[0, 10:] = 0
    with pytest.warns(SpdshiftWarning, match="gone dark"):
        result = cutoff_time(flux)
    np.testing.assert_allclose(result["life"], [240, 5000, 6000, 6000])
    assert list(result["censored"]) == [False, False, False, True]


def test_infinite_lives_are_censored_at_the_horizon():
    lives = table([[np.inf] * 2, [np.inf, 900], [700, 700], [np.nan, 500]], [100, 200])
    result = cutoff_time(lives, lives=True, horizon=[600, 1200]).isel(condition=0)
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData([900, 700, 500], right=[1200]), floc=0
    )
    assert (result["shape"], result["scale"]) == pytest.approx((shape, scale), rel=1e-4)
    assert result["cutoff_median_life"].isnull().values.tolist() == [True, False]


def test_conditions_are_judged_apart_and_without_an_exception():
    endless = table(np.full((3, 3), np.inf), [100, 200, 300], temperature=55)
    hot = lives_with([-8, -4, -2, -1]).assign_coords(temperature=("unit", [85] * 5))
    result = cutoff_time(together(hot, endless), lives=True, order=1)
    np.testing.assert_array_equal(result["min_cutoff_hours"], [np.nan, 200])
    assert "two units with a finite life" in result["reason"].values[0]


@pytest.mark.parametrize(
    "options", [{"order": 0}, {"failed_percent": [100]}, {"horizon": [1, 2]}, {"tolerance": 0}]
)
def test_senseless_options(options):
    with pytest.raises(InputError):
        cutoff_time(lamps(5000 * SPREAD), **options)
