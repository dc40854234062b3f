"""The time laws, against planted laws."""

import numpy as np
import pytest
import xarray as xr

import spdshift
from planted import at_conditions, color_table, steady, true_shift

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")

LAWS = {
    "steady": steady(18_000),
    "slowing": lambda t: (0, 0.004 * np.sqrt(t / 6000)),
    "settling": lambda t: (-0.004 * (1 - np.exp(-t / 2000)), 0),
    "accelerating": lambda t: (0, -0.002 * (t / 6000) ** 1.5),
    "incubation": lambda t: (0, 0.003 * np.maximum(t - 2500, 0) / 3500),
    "burn-in": lambda t: (0.002 * t / 6000, -0.002 * (1 - np.exp(-t / 600))),
    "reversal": lambda t: (0, 0.004 * t / 6000 - 0.003 * (1 - np.exp(-t / 900))),
}
HOURS = np.arange(0.0, 6001.0, 500.0)


def miss(result, path, rates, hours):
    end = result.sel(forecast_hours=hours)
    truth = true_shift(path, [hours], rates)[:, 0]
    return np.hypot(end.delta_u - truth[:, 0], end.delta_v - truth[:, 1]).values


@pytest.mark.parametrize("behavior", LAWS)
def test_each_behavior_is_named_and_extrapolated(behavior):
    named = []
    for seed in range(4):
        table, rates = color_table(LAWS[behavior], HOURS, seed=seed)
        result = spdshift.predict(table, at=[15_000])
        named.append(result.likeliest_behavior.item())
        assert named[-1] == behavior or result.behavior_strength.item() != "strong"
        assert result.behavior_support.sum().item() == pytest.approx(1)
        assert miss(result, LAWS[behavior], rates, 15_000).mean() < 0.0012
    assert named.count(behavior) >= 3


@pytest.mark.parametrize("behavior", ["slowing", "settling", "accelerating", "reversal"])
def test_the_model_beats_the_line_shown_beside_it(behavior):
    table, rates = color_table(LAWS[behavior], HOURS)
    result = spdshift.predict(table, at=[15_000])
    truth = np.linalg.norm(true_shift(LAWS[behavior], [15_000], rates), axis=-1)
    assert (
        abs(result.delta_uv - truth).mean() < 0.3 * abs(result.exponential_delta_uv - truth).mean()
    )


def test_bands_cover_the_truth_under_large_day_errors():
    covered = []
    for seed, path in enumerate([*LAWS.values()] * 2):
        table, rates = color_table(path, seed=seed, day=2e-4, noise=1e-4)
        result = spdshift.predict(table, at=[15_000])
        truth = np.linalg.norm(true_shift(path, [15_000], rates), axis=-1)
        covered.append((result.delta_uv_low <= truth) & (truth <= result.delta_uv_high))
    assert np.mean(covered) >= 0.8


def test_a_shift_that_speeds_up_is_warned_of_and_its_bound_nears_an_exponentials_life():
    table, _ = color_table(lambda t: (0, 0.007 * np.expm1(t / 4000) / np.expm1(2.5)))
    with pytest.warns(spdshift.SpdshiftWarning, match="speeding up"):
        result = spdshift.predict(table, at=0).sel(threshold=0.007)
    assert result.median_life_low < 10_300
    assert not spdshift.predict(color_table(steady(15_000))[0], at=0).warnings


def test_more_units_do_not_average_out_a_days_error():
    def width(day):
        table, _ = color_table(steady(18_000), units=60, day=day, spread=0)
        result = spdshift.predict(table, at=[6000])
        return (result.mean_delta_uv_high - result.mean_delta_uv_low).item()

    assert width(3e-4) > 4 * width(0)


def test_no_aging_gives_no_life():
    results = [
        spdshift.predict(color_table(lambda t: (0 * t, 0), seed=seed, day=1e-4, noise=1e-4)[0])
        for seed in range(20)
    ]
    assert np.mean([np.isinf(result.life).all() for result in results]) >= 0.95
    assert np.mean([result.direction.item() == "none" for result in results]) >= 0.8


def test_one_unit_that_breaks_away_is_followed_and_the_others_may_follow():
    table, _ = color_table(lambda t: (0 * t, 0), HOURS)
    table["v"][3] += 0.003 * np.maximum(HOURS - 2400, 0) / 3600
    life = spdshift.predict(table).life.sel(threshold=0.007)
    assert life[3].item() == pytest.approx(2400 + 3600 * 7 / 3, rel=0.15)
    assert (life.drop_isel(unit=3) > 2400 + 3600 * 10 / 3).all()


def test_units_that_each_drift_their_own_way_are_followed():
    table, _ = color_table(lambda t: (0 * t, 0), HOURS)
    rates = np.linspace(-1, 1, 10)[:, None] / 4e6
    table["v"] += rates * HOURS
    result = spdshift.predict(table, at=[15_000])
    np.testing.assert_allclose(result.delta_v, rates * 15_000, atol=5e-4)


def test_results_repeat_exactly_whatever_the_order_of_units_and_hours():
    table, _ = color_table(LAWS["slowing"])
    first = spdshift.predict(table)
    xr.testing.assert_identical(first, spdshift.predict(table))
    shuffled = spdshift.predict(table.isel(unit=slice(None, None, -1), hours=[3, 0, 6, 1, 5, 2, 4]))
    xr.testing.assert_identical(first, shuffled.sel(unit=table.unit))


def test_the_hours_asked_for_do_not_change_the_life():
    table, _ = color_table(LAWS["slowing"])
    whole, few = spdshift.predict(table), spdshift.predict(table, at=[20_000, 7777])
    assert few.forecast_hours.values.tolist() == [20_000, 7777]
    for name in ("life", "life_low", "life_high", "b10_life_low"):
        np.testing.assert_allclose(few[name], whole[name], rtol=1e-4)


def test_conditions_may_be_kept_apart():
    cool, _ = color_table(LAWS["settling"], seed=1)
    hot, _ = color_table(LAWS["steady"], HOURS[:9], seed=2)
    both = spdshift.predict(at_conditions(t55=cool, t85=hot), conditions_apart=True)
    assert both.condition.values.tolist() == ["55 °C", "85 °C"]
    assert both.horizon.values.tolist() == [36_000, 24_000]
    np.testing.assert_allclose(both.life[10:], spdshift.predict(hot).life)
    assert both.delta_uv[10:].sel(forecast_hours=36_000).isnull().all()


@pytest.mark.parametrize("behavior", ["steady", "slowing"])
def test_units_with_gaps_deaths_and_their_own_hours(behavior):
    table, rates = color_table(LAWS[behavior], HOURS, spread=0.25)
    read = np.ones((10, HOURS.size), bool)
    read[:5, 1::2] = read[5:, 2::2] = False
    read[0, 4] = read[1, 7:] = read[7, 5:] = False
    with pytest.warns(spdshift.SpdshiftWarning, match="unit LED02 at 3500 h"):
        result = spdshift.predict(table.where(read), at=[15_000])
    assert miss(result, LAWS[behavior], rates, 15_000).max() < 0.001


def test_every_unit_read_at_hours_of_its_own():
    rng = np.random.default_rng(3)
    own = np.arange(0, 6001, 1000) + rng.uniform(-30, 30, (10, 7)) * (np.arange(7) > 0)
    table, rates = color_table(LAWS["slowing"], np.unique(own), day=0)
    read = np.array([np.isin(table.hours, hours) for hours in own])
    result = spdshift.predict(table.where(read), at=[15_000])
    assert miss(result, LAWS["slowing"], rates, 15_000).max() < 0.0007
    assert np.isfinite(result.stopping_delta_uv).all()


def test_x_and_y_give_what_u_and_v_give():
    table, _ = color_table(LAWS["slowing"])
    denominator = 6 * table.u - 16 * table.v + 12
    as_xy = xr.Dataset({"x": 9 * table.u / denominator, "y": 4 * table.v / denominator})
    np.testing.assert_allclose(
        spdshift.predict(as_xy).life, spdshift.predict(table).life, rtol=1e-6
    )


def test_shift_alone_has_laws_and_bands_but_no_direction():
    table, rates = color_table(LAWS["slowing"], HOURS)
    shift = table - table.isel(hours=0, drop=True)
    alone = xr.Dataset({"delta_uv": np.hypot(shift.u, shift.v)})
    result = spdshift.predict(alone)
    life = result.sel(threshold=0.007)
    truth = 6000 * (0.007 / 0.004 / rates) ** 2
    np.testing.assert_allclose(life.life, truth, rtol=0.2)
    assert ((life.life_low < truth) & (truth < life.life_high)).mean() >= 0.8
    assert result.direction.item() == "unknown"
    assert result.delta_u.isnull().all()
    with pytest.raises(spdshift.InputError, match="another baseline"):
        spdshift.predict(alone, baseline=1000)


@pytest.mark.parametrize(
    ("behavior", "direction"),
    [
        ("steady", "yellow"),
        ("settling", "green"),
        ("accelerating", "blue"),
        ("burn-in", "blue, then red"),
        ("reversal", "blue, then yellow"),
    ],
)
def test_direction(behavior, direction):
    assert spdshift.predict(color_table(LAWS[behavior])[0]).direction.item() == direction


def test_the_first_hour_of_a_measured_series_predicts_its_end(shared):
    study = spdshift.read_study(shared / "data/umea/series.csv")
    color = spdshift.colorimetry(study.isel(unit=0, hours=[0, -1]))
    end = spdshift.predict(study, until=1, at=study.hours[-1])
    gap = np.hypot(end.delta_u.item() - np.diff(color.u), end.delta_v.item() - np.diff(color.v))
    assert gap < 0.0012


def test_one_odd_unit_does_not_lend_its_law_to_the_others():
    table, _ = color_table(LAWS["accelerating"], units=20)
    others = spdshift.predict(table.isel(unit=slice(1, None)), at=[15_000])
    table["v"][0] -= 0.008 * table.hours / 6000 + 0.004 * (table.hours > 0)
    with pytest.warns(spdshift.SpdshiftWarning, match="unit LED01 does not follow"):
        result = spdshift.predict(table, at=[15_000])
    np.testing.assert_allclose(result.delta_uv[1:], others.delta_uv, rtol=0.01)
