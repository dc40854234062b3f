import math

import numpy as np
import pytest
import xarray as xr

from lumen.simulated import HOURS, decaying, table, together
from spdshift import InputError, SpdshiftWarning, junction_temperature, lumen_life


def one(flux, **options):
    return lumen_life(flux, **options).isel(condition=0)


def every_1000(duration):
    return np.arange(0, duration + 1, 1000)


@pytest.mark.parametrize("percent", [50, 70, 85.5])
def test_planted_decay_is_recovered(percent):
    result = one(decaying(2e-5, 0.98), percent=percent)
    assert (result["alpha"], result["B"]) == pytest.approx((2e-5, 0.98))
    assert result["calculated_hours"] == pytest.approx(math.log(98 / percent) / 2e-5)


@pytest.mark.parametrize(("units", "cap"), [(10, 33_000), (19, 33_000), (20, 36_000)])
def test_sample_size_sets_the_cap(units, cap):
    result = one(decaying(1e-6, units=units))
    assert result["reported_hours"] == cap
    assert result["notation"] == f"L70(6k) > {cap:,} h"


@pytest.mark.parametrize(
    ("flux", "rule"),
    [
        (decaying(units=9), "at least 10 units that last the test, not 9"),
        (decaying(hours=[*HOURS[:-1], 5951]), "at least 6000 h, not 5951 h"),
        (decaying(hours=[0, 100, 200, 300]), "at least 6000 h, not 300 h"),
    ],
)
def test_a_broken_rule_is_raised_skipped_or_marked(flux, rule):
    with pytest.raises(InputError, match=rule):
        lumen_life(flux)
    skipped = one(flux, on_breach="skip")
    assert rule in skipped["refusal"].item()
    assert skipped[["alpha", "reported_hours", "curve"]].to_dataarray().isnull().all()
    with pytest.warns(SpdshiftWarning, match=rule):
        marked = one(flux, on_breach="project")
    assert marked["alpha"] == pytest.approx(1e-5)
    assert marked["notation"].item().endswith("(outside the standard)")


@pytest.mark.parametrize(
    ("hours", "start"),
    [
        ([0, 500, *HOURS[1:]], 1000),
        ([*HOURS[:-1], 5952], 1000),
        (every_1000(7000), 2000),
        (every_1000(10_000), 5000),
        (every_1000(11_000), 5000),
        (every_1000(13_000), 6000),
        (np.arange(0, 13_001, 500), 6500),
        (np.arange(0, 6049, 1008), 1008),
        (np.arange(0, 6001, 24), 1008),
        ([0, 960, 2000, 3000, 4000, 5000, 6040], 960),
        ([*every_1000(9000), 10_048], 5000),
        ([*every_1000(5000), 6020, *range(7000, 12_000, 1000), 12_010], 6020),
    ],
)
def test_fit_window(hours, start):
    flux = decaying(hours=hours)
    flux.loc[:, (flux.hours > 0) & (flux.hours < start)] *= 1.03
    result = one(flux)
    assert result["fit_start"] == start
    assert result["alpha"] == pytest.approx(1e-5)


def test_rising_flux_reports_the_cap_and_holds_the_last_reading():
    with pytest.warns(SpdshiftWarning, match="40000 h lies beyond"):
        result = one(decaying(-2e-6, 1.0), at=[30_000, 40_000])
    assert result["calculated_hours"] < 0
    assert result["notation"] == "L70(6k) > 36,000 h"
    np.testing.assert_allclose(result["maintenance_at"], [math.exp(0.012), np.nan])


def test_flat_flux_reports_the_cap():
    assert one(table(np.ones((20, 7))))["notation"] == "L70(6k) > 36,000 h"


def test_a_level_reached_in_the_test_is_interpolated_and_names_its_own_duration():
    result = one(table([[1, 0.95, 0.9, 0.8, 0.72, 0.67, 0.66]] * 20))
    assert result["notation"] == "L70(4k) = 4,400 h"
    assert result["reached"]
    assert 4300 < result["lower_bound_hours"] < 4400


def test_maintenance_before_the_window_is_the_measured_one():
    assert one(decaying(1e-5, 0.9), at=[0, 500])["maintenance_at"].values == pytest.approx(
        [1, (1 + 0.9 * math.exp(-0.01)) / 2]
    )


@pytest.mark.parametrize(("units", "multiplier"), [(3, 3), (4, 4), (6, 5), (7, 5.5), (10, 6)])
def test_tm28_multipliers(units, multiplier):
    result = lumen_life(decaying(1e-6, units=units), standard="tm28")
    assert result["reported_hours"].item() == 6000 * multiplier
    assert "no conformance" in result.attrs["caveat"]


def test_a_larger_multiplier_is_free_under_tm28_only():
    assert one(decaying(1e-6, units=3), standard="TM-28", multiplier=4)["cap_hours"] == 24_000
    with pytest.raises(InputError, match="limits Lp to 6 test durations"):
        lumen_life(decaying(), multiplier=7)
    with pytest.raises(InputError, match="at least 3 units"):
        lumen_life(decaying(units=2), standard="TM-28")


@pytest.mark.parametrize("alpha", [-1e-6, 1.9e-6])
def test_tm21_21_floor(alpha):
    result = one(decaying(alpha, 0.99), standard="TM-21-21", quantity="photon")
    assert (result["alpha"], result["floored"]) == (2e-6, True)
    assert result["B"] == pytest.approx(0.99 * math.exp((2e-6 - alpha) * 6000))
    assert result["notation"] == "Q70(6k) > 36,000 h"


def test_tm21_21_limits():
    with pytest.raises(InputError, match="at most 1048 h apart, not 1049 h"):
        lumen_life(decaying(hours=[*HOURS[:-1], 6049]), standard="TM-21-21")
    with pytest.raises(InputError, match="at least 70 %"):
        lumen_life(decaying(), standard="TM-21-21", percent=50)
    with pytest.warns(SpdshiftWarning, match="30000 h lies beyond"):
        assert one(decaying(2e-5), standard="TM-21-21", at=30_000)["maintenance_at"].isnull()
    means = table(decaying()[0], sample_size=21, failures=2)
    assert one(means, standard="TM-21-21")["multiplier"] == 5.5


@pytest.mark.parametrize(("mark", "said"), [(0.0, "gone dark"), (np.nan, "no reading at the end")])
def test_a_failed_unit_leaves_the_mean_and_the_sample(mark, said):
    flux = decaying()
    flux[3, 1:4] *= 0.9
    flux[3, 4:] = mark
    with pytest.warns(SpdshiftWarning, match=said):
        result = one(flux)
    assert (result["sample_size"], result["failures"], result["multiplier"]) == (19, 1, 5.5)
    assert result["alpha"] == pytest.approx(1e-5)
    assert list(result["lm80_failures"]) == [0, 0, 0, 0, 1, 1, 1]
    assert list(result["lm80_count"]) == [20, 20, 20, 20, 19, 19, 19]


def test_a_missing_reading_is_no_failure():
    flux = decaying()
    flux[0, 2] = np.nan
    with pytest.warns(SpdshiftWarning, match="#1 at 2000 h"):
        result = one(flux)
    assert (result["sample_size"], result["alpha"]) == pytest.approx((20, 1e-5))


def test_units_read_at_slightly_different_hours_are_fitted_at_their_mean_hours():
    early, late = (decaying(units=10, hours=HOURS + shift * (HOURS > 0)) for shift in (-10, 30))
    result = one(together(early, late.assign_coords(unit=list("abcdefghij"))))
    assert (result["sample_size"], result["fit_start"], result["duration"]) == (20, 1010, 6010)
    assert result["alpha"] == pytest.approx(1e-5)


def test_a_reading_of_one_odd_unit_does_not_stand_for_all():
    flux = decaying(hours=[0, 1000, 1500, *HOURS[2:]])
    flux[0, 1:] *= 0.9
    flux[1:, 2] = np.nan
    with pytest.warns(SpdshiftWarning):
        assert one(flux)["alpha"] == pytest.approx(1e-5, rel=1e-3)


@pytest.mark.parametrize(
    ("flux", "reason"),
    [
        (decaying().assign_attrs(relative=True), "relative or normalized"),
        (decaying()[:, 1:], "at 0 h"),
        (decaying()[:, :2], "two readings"),
        (table([[1, 99, 98, 97, 96, 95, 94]] * 20), "one scale"),
        (decaying() * np.nan, "at 0 h"),
    ],
)
def test_what_no_method_can_project(flux, reason):
    assert reason in one(flux, on_breach="skip")["refusal"].item()
    with pytest.raises(InputError, match=reason):
        lumen_life(flux, on_breach="project")


@pytest.mark.parametrize(
    "options",
    [
        {"percent": 0.7},
        {"percent": 100},
        {"percent": np.nan},
        {"standard": "LM-79"},
        {"at": [-1]},
        {"uncertainty": -1},
        {"in_situ_current": 350},
        {"quantity": "heat"},
    ],
)
def test_senseless_options(options):
    with pytest.raises(InputError):
        lumen_life(decaying(), **options)


def test_input_is_left_alone_and_its_order_does_not_matter():
    flux = decaying()
    turned = flux[:, ::-1].T
    before = turned.copy(deep=True)
    xr.testing.assert_identical(lumen_life(turned), lumen_life(flux))
    xr.testing.assert_identical(turned, before)


def test_band_agrees_with_the_textbook_formula_for_equal_errors():
    result = one(decaying(), at=20_000)
    student, hours = 1.5332, HOURS[1:]
    width = student * 0.004 * math.sqrt(1 / 6 + (20_000 - 3500) ** 2 / np.sum((hours - 3500) ** 2))
    ratio = result["maintenance_at_low"] / result["maintenance_at"]
    assert ratio.item() == pytest.approx(math.exp(-width), rel=1e-5)
    at_bound = one(decaying(), at=result["lower_bound_hours"].item())
    assert at_bound["maintenance_at_low"].item() == pytest.approx(0.7)


def test_lower_bound_is_below_the_true_life_at_least_nine_times_in_ten():
    random, truth = np.random.default_rng(0), math.log(0.99 / 0.7) / 1e-5
    tests = []
    for index in range(300):
        noise = 1 + random.normal(0, 0.004, 7) + random.normal(0, 0.005, (20, 7))
        tests.append(decaying(temperature=index) * np.where(HOURS > 0, noise, 1))
    assert 0.9 <= (lumen_life(together(*tests))["lower_bound_hours"] < truth).mean() <= 0.98


def test_lm80_table_with_voltage_and_junction_temperature():
    flux = decaying(temperature=85, current=700) * np.random.default_rng(0).normal(1, 0.01, (20, 7))
    flux.coords["voltage"] = (flux.dims, np.tile(np.linspace(2.9, 3.1, 7), (20, 1)))
    result = one(flux, thermal_resistance=4)
    shares = flux.values / flux.values[:, :1]
    np.testing.assert_allclose(result["lm80_median"], np.median(shares, axis=0))
    np.testing.assert_allclose(result["lm80_deviation"], np.std(shares, axis=0, ddof=1))
    np.testing.assert_allclose(result["lm80_voltage"], np.linspace(2.9, 3.1, 7))
    assert result["junction_temperature"] == pytest.approx(93.4)
    assert junction_temperature(60, thermal_resistance=10, voltage=3, current=350) == 70.5
