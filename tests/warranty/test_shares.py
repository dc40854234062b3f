import numpy as np
import pytest
from scipy.stats import binom, binomtest

import spdshift
from lumen.simulated import decaying, together
from report.planted import chromaticity
from spdshift import InputError, judge_warranty, lumen_life
from warranty_verdicts import sudden_trial


def shares(result, hours, cause, place=-1):
    judged = judge_warranty(result, hours=hours).sel(cause=cause).isel(warranty_condition=place)
    return judged.warranty_share.item(), judged.warranty_share_high.item()


def test_color_and_light_fail_around_their_planted_lives(tested):
    # At 105 °C the light ends at 8,000 h, and the color at about 12,000 h.
    early, middle, late = (
        [shares(tested, hours, cause)[0] for cause in ("light", "color", "any")]
        for hours in (5000, 9500, 20_000)
    )
    assert max(early) < 0.1
    assert middle[1] < 0.3 < 0.7 < middle[0] <= middle[2]
    assert min(late) > 0.7


def test_the_bound_on_any_cause_covers_each(tested):
    high = judge_warranty(tested, hours=[3000, 9000]).warranty_share_high
    assert (high.sel(cause="any") >= high.max("cause")).all()
    assert (high <= 1).all()


def test_past_the_horizon_no_share_is_told(cool):
    assert np.isnan([shares(cool, 50_000, cause) for cause in ("color", "light", "any")]).all()


def test_sudden_failures_during_the_test_have_the_exact_binomial_bound():
    flux = decaying()
    flux[0, 2:] = flux[1, 5:] = 0
    result = lumen_life(flux)
    for hours, failed in ((1000, 0), (1500, 1), (4000, 1), (6000, 2)):
        bound = binomtest(failed, 20, alternative="less").proportion_ci(0.95).high
        assert shares(result, hours, "sudden") == pytest.approx((failed / 20, bound))


def test_no_failure_in_the_test_is_no_promise_of_none():
    # 20 units ran for 6000 h each. A constant rate over −ln(0.05) / 120,000 h is ruled out.
    assert shares(lumen_life(decaying()), 24_000, "sudden") == pytest.approx((0, 1 - 0.05**0.2))


def test_failures_that_gather_at_the_end_are_taken_to_speed_up():
    early, late = decaying(), decaying()
    early[0, 1:] = early[1, 2:] = early[2, 4:] = 0
    late[0, 5:] = late[1:3, 6:] = 0
    assert shares(lumen_life(early), 12_000, "sudden")[0] == pytest.approx(1 - 0.85**2)
    assert shares(lumen_life(late), 12_000, "sudden")[0] > 0.8


def test_sudden_failures_seldom_exceed_their_bound():
    assert sum(sudden_trial(seed, 1) for seed in range(20)) <= binom.ppf(0.99, 20, 0.05)


def test_a_table_of_means_counts_its_stated_failures():
    result = lumen_life(decaying(units=1, sample_size=25, failures=5))
    assert shares(result, 6000, "sudden")[0] == pytest.approx(0.2)


def test_in_use_the_next_harsher_test_speaks_for_sudden_failures():
    tests = [decaying(temperature=celsius) for celsius in (55, 85, 105)]
    tests[1][:2, 3:] = tests[2][:8, 3:] = 0
    result = lumen_life(together(*tests), in_situ=70)
    assert shares(result, 6000, "sudden")[0] == pytest.approx(0.1)


def test_a_cause_that_was_not_measured_is_not_listed():
    result = spdshift.predict(chromaticity().isel(unit=slice(10, 20)).drop_vars("flux"))
    assert judge_warranty(result, hours=9000).cause.values.tolist() == ["color", "sudden", "any"]


@pytest.mark.parametrize("hours", [0, -5, float("nan"), "long"])
def test_a_warranty_is_a_positive_number_of_hours(cool, hours):
    with pytest.raises(InputError, match="warranty"):
        judge_warranty(cool, hours=hours)
