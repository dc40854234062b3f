import numpy as np
import pytest
from scipy import stats

from spdshift import InputError
from spdshift.core.weibull import fit_weibull, plotting_positions


@pytest.mark.parametrize("shape", [0.7, 3.0, 25.0])
@pytest.mark.parametrize("stop", [np.inf, 5000.0])
def test_fit_agrees_with_scipy(shape, stop):
    lives = 5000 * np.random.default_rng(1).weibull(shape, 30)
    censored = lives > stop
    lives = np.minimum(lives, stop)
    expected = stats.weibull_min.fit(stats.CensoredData.right_censored(lives, censored), floc=0)
    fit = fit_weibull(lives, censored)
    assert (fit.shape, fit.scale) == pytest.approx((expected[0], expected[2]), rel=1e-4)
    assert fit.quantile(0.1) == pytest.approx(stats.weibull_min.ppf(0.1, *expected), rel=1e-4)
    assert fit.cdf(fit.median) == pytest.approx(0.5)


@pytest.mark.parametrize(("units", "stop"), [(3, np.inf), (8, np.inf), (20, 900.0)])
def test_bounds_cover_the_true_b10_nine_times_in_ten(units, stop):
    random = np.random.default_rng(2)
    truth = stats.weibull_min.ppf(0.1, 4.0, scale=1000)
    covered = []
    for lives in 1000 * random.weibull(4.0, (400, units)):
        if fit := fit_weibull(np.minimum(lives, stop), lives > stop):
            low, high = fit.quantile_bounds(0.1)
            covered.append(low <= truth <= high)
    assert np.mean(covered) == pytest.approx(0.9, abs=0.04)


def test_equal_lives_give_that_life():
    fit = fit_weibull([700.0] * 5)
    assert (fit.median, *fit.quantile_bounds(0.1)) == pytest.approx((700,) * 3, rel=1e-4)


def test_one_failure_gives_no_fit():
    assert fit_weibull([100.0, 200.0, 200.0], [False, True, True]) is None


@pytest.mark.parametrize("bad", [0.0, -1.0, np.nan, np.inf])
def test_impossible_lives_are_refused(bad):
    with pytest.raises(InputError, match="positive, finite"):
        fit_weibull([100.0, 200.0, bad])


def test_plotting_positions_skip_the_censored_unit_and_spread_its_rank():
    positions = plotting_positions(np.array([30.0, 10, 20, 40]), np.array([0, 0, 1, 0], bool))
    ranks = np.array([1 + 4 / 3, 1, np.nan, 1 + 8 / 3])
    np.testing.assert_allclose(positions, (ranks - 0.3) / 4.4)
