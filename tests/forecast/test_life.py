"""Unit and group life, the method's rules, and life at another temperature."""

import numpy as np
import pytest
import xarray as xr

import spdshift
from planted import at_conditions, color_table, steady

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")


def exact_table(lives, hours=range(0, 6001, 1000)):
    hours = np.array(hours, float)
    shift = 0.007 * hours / np.array(lives, float)[:, None]
    return xr.Dataset({"delta_uv": (("unit", "hours"), shift)}, {"hours": hours})


def test_life_is_the_planted_one_inside_its_band():
    table, rates = color_table(steady(15_000))
    result = spdshift.predict(table, thresholds=[0.007, 0.0035])
    truth = np.outer(15_000 / rates, [1, 0.5])
    np.testing.assert_allclose(result.life, truth, rtol=0.05)
    assert ((result.life_low <= truth) & (truth <= result.life_high)).mean() >= 0.85


@pytest.mark.parametrize("trend", ["auto", "exponential"])
def test_the_first_measured_crossing_wins(trend):
    shift = [[0, 0.001, 0.005, 0.003, 0.003, 0.003, 0.003]]
    table = xr.Dataset({"delta_uv": (("unit", "hours"), shift)}, {"hours": np.arange(7) * 1000})
    result = spdshift.predict(table, trend).sel(threshold=0.004)
    assert result.life.item() == pytest.approx(1750)
    assert result.life_measured.item()


def test_no_life_ends_before_a_reading_that_was_inside():
    shift = [[0, 0.001, 0.002, 0.003, 0.0039, 0.0039, 0.0039]]
    table = xr.Dataset({"delta_uv": (("unit", "hours"), shift)}, {"hours": np.arange(7) * 1000})
    assert spdshift.predict(table, "exponential").life.sel(threshold=0.004).item() >= 6000


def test_past_the_horizon_there_is_no_number():
    table = exact_table([50_000] * 3)
    assert np.isinf(spdshift.predict(table).life.sel(threshold=0.007)).all()
    farther = spdshift.predict(table, horizon=80_000).life.sel(threshold=0.007)
    np.testing.assert_allclose(farther, 50_000, rtol=0.02)
    with pytest.warns(spdshift.SpdshiftWarning, match="past the horizon of 36000 h"):
        spdshift.predict(table, at=[40_000])


def test_units_that_never_cross_count_as_censored():
    few = spdshift.predict(exact_table([10e3, 12e3, 14e3, 16e3, 1e6, 1e6, 1e6]), thresholds=0.007)
    assert few.censored_units.item() == 3
    assert few.median_life.item() == pytest.approx(16_000, rel=0.02)
    most = spdshift.predict(exact_table([10e3, 12e3] + [1e6] * 8), thresholds=0.007)
    assert np.isinf(most.median_life.item())
    assert 10_000 < most.b10_life.item() < 12_000


def test_one_unit_has_a_life_but_no_b10():
    result = spdshift.predict(exact_table([14_000]), thresholds=0.007)
    assert result.median_life.item() == pytest.approx(14_000, rel=0.02)
    assert np.isnan(result.b10_life.item())


def test_share_inside_at_a_chosen_time():
    table = exact_table([5000, 9000] + [20_000] * 8)
    assert spdshift.predict(table).share_inside.sel(threshold=0.007).item() == 0.9
    assert spdshift.predict(table, inside_at=12_000).share_inside.sel(threshold=0.007).item() == 0.8
    assert spdshift.predict(table, inside_at=99_000).share_inside.isnull().all()


def test_shift_from_a_later_baseline_leaves_out_the_burn_in():
    table, rates = color_table(lambda t: (0, 0.003 * (1 - np.exp(-t / 150)) + t / 2e6))
    result = spdshift.predict(table, baseline=1000)
    assert (result.measured_delta_uv.sel(hours=1000) == 0).all()
    np.testing.assert_allclose(result.life.sel(threshold=0.007), 1000 + 14_000 / rates, rtol=0.08)
    assert (result.life_low.sel(threshold=0.002) > 3000).all()
    with pytest.raises(spdshift.InputError, match="no reading at the baseline of 1500 h"):
        spdshift.predict(table, baseline=1500)


def test_until_ignores_later_readings():
    table, _ = color_table(steady(15_000))
    spoiled = table.where(table.hours <= 4000, 0.3)
    cut = spdshift.predict(table.sel(hours=slice(4000)))
    xr.testing.assert_equal(spdshift.predict(spoiled, until=4000), cut)


@pytest.mark.parametrize(
    ("hours", "breach"),
    [
        ([0, 750, 1500, 2250, 3000], ""),
        ([0, 1008, 2016, 3024, 4032], ""),
        ([0, 750, 1500, 2250, 2999], "2,999 h of test is under 3,000 h"),
        ([0, 1000, 2000, 3000], "4 readings are fewer than 5"),
        ([0, 1000, 2049, 3000, 4000], "an interval of 1,049 h is over 1,000 h"),
    ],
)
def test_a_breach_of_the_rules_is_reported_and_the_forecast_runs(hours, breach):
    result = spdshift.predict(exact_table([9000, 10_000], hours))
    assert result.rule_breaches.item() == breach
    assert result.rules_met.item() == (not breach)
    assert any("breaks the method's rules" in text for text in result.warnings) == bool(breach)
    assert np.isfinite(result.life).all()


def test_stopping_rule():
    settled = spdshift.predict(exact_table([14_000, 15_000, 16_000]))
    assert settled.stopping.item() == "stop"
    assert settled.stopping_until.values.tolist() == [[3000, 4000, 5000, 6000]]
    late_onset, _ = color_table(lambda t: (0, np.maximum(t - 4000, 0) / 1e6))
    assert spdshift.predict(late_onset).stopping.item() == "keep testing"
    short = spdshift.predict(exact_table([14_000], range(0, 2001, 200)))
    assert (short.stopping.item(), short.stopping_spread.item() < 0.05) == ("keep testing", True)
    young = spdshift.predict(exact_table([14_000], range(0, 4001, 1000)))
    assert "not yet 4 successive" in young.stopping_reason.item()


@pytest.mark.parametrize(("planned", "verdict"), [(6000, "stop"), (7000, "keep"), (3000, "keep")])
def test_a_planned_length_over_3000_h_ends_the_test(planned, verdict):
    late_onset, _ = color_table(lambda t: (0, np.maximum(t - 4000, 0) / 1e6))
    assert spdshift.predict(late_onset, planned_hours=planned).stopping.item().startswith(verdict)


def test_stopping_and_backtest_use_what_predict_gave_at_the_time():
    table, _ = color_table(lambda t: (0, 0.004 * np.sqrt(t / 6000)))
    result = spdshift.predict(table)
    then = spdshift.predict(table, until=3000, at=[6000, result.stopping_target_hours.item()])
    assert result.stopping_delta_uv[0, 0].item() == pytest.approx(then.mean_delta_uv[0, 1].item())
    assert result.backtest_until.item() == 3000
    shift = table.sel(hours=6000) - table.sel(hours=0)
    miss = np.hypot(then.delta_u[:, 0] - shift.u, then.delta_v[:, 0] - shift.v)
    np.testing.assert_allclose(result.backtest_miss.sel(hours=6000), miss)
    assert result.backtest_last_miss.item() == pytest.approx(miss.mean().item())


def test_a_failed_backtest_is_called_out():
    table, _ = color_table(lambda t: (0, t / 4e6 + np.maximum(t - 3000, 0) / 1e6))
    with pytest.warns(spdshift.SpdshiftWarning, match="The time law changed"):
        spdshift.predict(table)


def arrhenius_life(celsius):
    return 9000 * np.exp(0.35 / 8.617e-5 * (1 / (celsius + 273.15) - 1 / 358.15))


def heated(*temperatures):
    tables = {
        f"t{t}": color_table(steady(arrhenius_life(t)), seed=t, spread=0.01)[0]
        for t in temperatures
    }
    return at_conditions(**tables)


def test_in_situ_life_follows_arrhenius():
    result = spdshift.predict(heated(55, 85, 105), in_situ=70, thresholds=0.007)
    assert result.in_situ_life.item() == pytest.approx(arrhenius_life(70), rel=0.03)
    assert result.in_situ_life_low.item() < arrhenius_life(70) < result.in_situ_life_high.item()
    assert result.in_situ_activation_energy.item() == pytest.approx(0.35, abs=0.02)


def test_in_situ_life_beside_a_censored_condition_is_only_a_lower_limit():
    result = spdshift.predict(heated(25, 85), in_situ=70, thresholds=0.007)
    assert 9000 < result.in_situ_life_low.item() < arrhenius_life(70)


def test_in_situ_is_refused_outside_the_tested_range_and_across_currents():
    study = heated(55, 85)
    for temperature in (86, 200):
        with pytest.raises(spdshift.InputError, match="between two tested temperatures"):
            spdshift.predict(study, in_situ=temperature)
    driven = study.assign_coords(current=("unit", [350.0] * 10 + [700.0] * 10))
    with pytest.raises(spdshift.InputError, match="several currents"):
        spdshift.predict(driven, in_situ=70)


@pytest.mark.parametrize(
    ("color_life", "l70", "first"),
    [(10e3, 25e3, "color"), (25e3, 10e3, "light"), (1e6, 10e3, "light"), (1e6, 1e6, "cannot tell")],
)
def test_which_ends_first(color_life, l70, first):
    table = exact_table([color_life] * 20)
    table["flux"] = 90 * 0.7 ** (table.hours / l70) * xr.ones_like(table.delta_uv)
    result = spdshift.predict(table)
    assert result.first_to_end.item() == first
    assert result.lumen_calculated_hours.item() == pytest.approx(l70)


def test_color_lives_feed_the_cutoff_rule():
    table, rates = color_table(steady(9000), range(0, 6001, 500))
    lives = spdshift.color_lives(table)
    assert lives.hours[0] == 1000
    np.testing.assert_allclose(lives.horizon, 6 * lives.hours)
    np.testing.assert_allclose(lives.sel(hours=5000), 9000 / rates, rtol=0.05)
    assert spdshift.cutoff_time(lives, lives=True).attrs["kind"] == "cutoff"


def test_shifts_count_from_0_h_where_the_table_leaves_it_out():
    table = exact_table([14_000], range(1000, 6001, 1000))
    assert spdshift.predict(table).life.sel(threshold=0.007).item() == pytest.approx(
        14_000, rel=0.01
    )


def test_a_late_first_reading_is_called_out():
    table, _ = color_table(steady(15_000), range(2000, 6001, 1000))
    with pytest.warns(spdshift.SpdshiftWarning, match="first reading, at 2000 h"):
        spdshift.predict(table)


def test_dark_units_are_not_inside_and_end_the_light():
    table = exact_table([9000] * 30)
    table["flux"] = xr.full_like(table.delta_uv, 100.0)
    table["flux"][:18, 3:] = 0
    result = spdshift.predict(table, at=[2000, 8000])
    assert result.dark_hours.values.tolist() == [3000] * 18 + [np.inf] * 12
    assert result.share_inside.sel(threshold=0.007).item() == 0.4
    assert result.first_to_end.item() == "light"
    assert result.rules_met.item()
    np.testing.assert_allclose(result.flux_maintenance[0], [1, 0])
