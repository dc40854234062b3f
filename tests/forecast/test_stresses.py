"""One model across stresses, and life at the conditions of use."""

import numpy as np
import pytest
import xarray as xr

import spdshift
from planted import at_conditions, color_table, steady

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")


def pace(celsius, energy=0.5):
    return np.exp(energy / 8.617e-5 * (1 / 358.15 - 1 / (celsius + 273.15)))


def heated(path, *temperatures, **options):
    """`path` is that at 85 °C."""
    tables = {
        f"t{t}": color_table(lambda hours, t=t: path(pace(t) * hours), seed=t, **options)[0]
        for t in temperatures
    }
    return at_conditions(**tables)


def late_onset(hours):
    """Harmless until 7000 h, and past 0.007 at 15,000 h."""
    return 0, (0.1 * hours + np.maximum(hours - 7000, 0)) * 0.007 / 9500


def predicted(study, **options):
    return spdshift.predict(study, thresholds=0.007, at=[18_000], **options).isel(threshold=0)


def test_a_hot_test_shows_a_cooler_ones_future():
    study = heated(late_onset, 55, 85, 105)
    shared = predicted(study).sel(condition="85 °C")
    assert shared.shared_support > 0.9
    assert shared.median_life_low < 15_000 < shared.median_life_high
    assert shared.median_life == pytest.approx(15_000, rel=0.2)
    apart = predicted(study, conditions_apart=True).sel(condition="85 °C")
    assert np.isinf(apart.median_life)
    assert apart.shared_support == 0
    assert np.isnan(apart.activation_energy)


def test_the_activation_energy_lies_in_its_bounds():
    result = predicted(heated(steady(15_000), 55, 85, 105))
    assert 0.38 < result.activation_energy_low < 0.5 < result.activation_energy_high < 0.62


def test_a_mechanism_of_the_hottest_test_alone_is_not_inherited():
    cooler = heated(steady(15_000), 55, 85)
    other = at_conditions(t105=color_table(lambda t: (-0.008 * (t / 6000) ** 2, t / 1e6))[0])
    result = predicted(xr.concat([cooler, other], "unit"))
    assert result.shared_support.values.round().tolist() == [1, 1, 0]
    assert result.median_life.sel(condition="85 °C") == pytest.approx(15_000, rel=0.1)


def test_no_bound_rests_on_a_slowing_that_only_the_hot_test_shows():
    lows = []
    for seed in range(4):
        cool = color_table(steady(18_000), seed=seed, noise=1e-4, day=1e-4)[0]
        hot = color_table(lambda t: steady(1)(-0.8 * np.expm1(-t / 4000)), seed=9)[0]
        lows.append(predicted(at_conditions(t85=cool, t105=hot)).median_life_low[0].item())
    assert max(lows) < 18_000


def test_in_use_beside_a_milder_test_that_ends_sooner():
    study = at_conditions(t55=color_table(steady(10_000))[0], t85=color_table(steady(9e4))[0])
    with pytest.warns(spdshift.SpdshiftWarning, match="outlasts the milder"):
        assert predicted(study, in_situ=56).in_situ_life == pytest.approx(10_000, rel=0.15)


def test_groups_share_no_law():
    study = heated(steady(15_000), 55, 85).assign_coords(group=("unit", ["A"] * 10 + ["B"] * 10))
    assert (predicted(study).shared_support == 0).all()


@pytest.mark.parametrize(
    ("stress", "levels", "use"), [("current", (350.0, 700.0), 500), ("humidity", (40.0, 80.0), 57)]
)
def test_current_and_humidity_scale_time_too(stress, levels, use):
    tables = {f"t{i}": color_table(steady(life), seed=i)[0] for i, life in enumerate((20e3, 10e3))}
    study = at_conditions(**tables).assign_coords(
        {"temperature": ("unit", [85.0] * 20), stress: ("unit", np.repeat(levels, 10))}
    )
    result = predicted(study, in_situ=85, **{f"in_situ_{stress}": use})
    assert (result.shared_support > 0.8).all()
    assert result.in_situ_life == pytest.approx(14_000, rel=0.08)
    assert np.isnan(result.activation_energy)
    with pytest.raises(spdshift.InputError, match=f"in_situ_{stress}"):
        predicted(study, in_situ=85)


@pytest.mark.parametrize(("use", "extrapolated"), [(95, False), (75, True)])
def test_life_in_use_between_and_below_the_tests(use, extrapolated):
    result = predicted(heated(steady(12_000), 85, 105, 120), in_situ=use, failed_percent=[5, 50])
    truth = 12_000 / pace(use)
    assert result.in_situ_extrapolated == extrapolated
    assert 0.55 * truth < result.in_situ_life_low < truth < result.in_situ_life_high
    assert result.in_situ_life == pytest.approx(truth, rel=0.1)
    assert result.in_situ_b_life_low[0] < truth * np.exp(-1.645 * 0.1)
    assert result.in_situ_b_life[1] == result.in_situ_life


def test_stresses_that_rose_together_earn_no_credit_apart():
    lives = {"t55": 20_000, "t85": 10_000, "t105": 6667}  # only the current matters
    study = at_conditions(**{k: color_table(steady(x), seed=x)[0] for k, x in lives.items()})
    study = study.assign_coords(current=("unit", np.repeat([350.0, 700.0, 1050.0], 10)))
    with pytest.warns(spdshift.SpdshiftWarning, match="no credit"):
        result = predicted(study, in_situ=55, in_situ_current=1050)
    assert result.in_situ_life_low < 6667
    assert np.isnan(result.activation_energy)
    in_line = predicted(study, in_situ=70, in_situ_current=500)
    assert in_line.in_situ_life == pytest.approx(14_000, rel=0.1)


def test_aging_that_heat_does_not_speed_up_earns_no_longer_bound():
    tables = {f"t{t}": color_table(steady(15_000), seed=t)[0] for t in (85, 105)}
    result = predicted(at_conditions(**tables), in_situ=45)
    assert result.activation_energy_low < 0.03
    assert result.in_situ_life_low < 15_000


def test_the_bound_below_the_tests_allows_for_a_mechanism_of_less_energy():
    def life(celsius):
        return 12_000 / (0.6 * pace(celsius, 0.1) + 0.4 * pace(celsius, 1.1))

    tables = {f"t{t}": color_table(steady(life(t)), seed=t)[0] for t in (85, 105)}
    assert predicted(at_conditions(**tables), in_situ=55).in_situ_life_low < life(55)


def test_every_group_must_cover_the_use():
    study = heated(steady(15_000), 55, 85).assign_coords(group=("unit", ["A"] * 10 + ["B"] * 10))
    with pytest.raises(spdshift.InputError, match=r"Group A: .*harsher"):
        predicted(study, in_situ=85)


def test_one_temperature_earns_no_credit_for_a_cooler_use():
    with pytest.warns(spdshift.SpdshiftWarning, match="no credit"):
        result = predicted(heated(steady(12_000), 85), in_situ=50)
    assert result.in_situ_life_low == result.median_life_low.item()


@pytest.mark.parametrize(("l70", "first"), [(4000, "light"), (20_000, "color")])
def test_which_ends_first_in_use(l70, first):
    study = heated(steady(9000), 70, 85, units=20)
    study["flux"] = 0.7 ** (study.hours * pace(study.temperature) / l70)
    result = predicted(study, in_situ=80)
    assert (result.in_situ_first_to_end, result.in_situ_first_to_end_certain) == (first, True)
    assert "life" in result.drop_vars([x for x in result if x.startswith("lumen_")]).mean("unit")
    half = result.in_situ_flux_failed_share.isel(flux_percent=0) >= 0.5
    assert half.idxmax("life_hours") == pytest.approx(l70 / pace(80), rel=0.05)


def test_a_days_error_that_all_conditions_share_is_taken_out():
    study = heated(lambda t: (0, 0.003 * (t / 6000) ** 0.6), 25, 40, 85, day=0)
    misses = {True: [], False: []}
    for seed in range(4):
        shaken = study + xr.DataArray(np.random.default_rng(seed).normal(0, 3e-4, 7), dims="hours")
        for apart, found in misses.items():
            result = predicted(shaken, conditions_apart=apart)
            found.append(abs(result.mean_delta_uv[-1].item() - 0.003 * 3**0.6))
    assert np.mean(misses[False]) < 0.6 * np.mean(misses[True])
