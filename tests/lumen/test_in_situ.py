import math

import numpy as np
import pytest

from lumen.simulated import decaying, table, together
from spdshift import InputError, SpdshiftWarning, cutoff_time, life_at_use, lumen_life


def arrhenius(celsius, energy=0.4, at_85=2e-5):
    return at_85 * math.exp(energy / 8.617333e-5 * (1 / 358.15 - 1 / (celsius + 273.15)))


def pair(cool, hot):
    return together(decaying(cool, 0.99, temperature=55), decaying(hot, 0.97, temperature=85))


def grid(currents=(350, 500)):
    """α is Arrhenius in temperature and proportional to current; B is linear in both."""
    return together(
        *(
            decaying(arrhenius(t) * i / 350, 1 - t / 5000 - i / 50_000, temperature=t, current=i)
            for t in (55, 85)
            for i in currents
        )
    )


def test_the_closest_temperatures_are_used():
    flux = together(decaying(1e-7, temperature=25), pair(arrhenius(55), arrhenius(85)))
    result = lumen_life(flux, in_situ=62)
    assert result["in_situ_alpha"] == pytest.approx(arrhenius(62))
    assert result["in_situ_B"] == pytest.approx(math.sqrt(0.99 * 0.97))
    assert result["in_situ_lower_bound_hours"] < result["in_situ_calculated_hours"]


@pytest.mark.parametrize(("celsius", "alpha"), [(25, 1e-5), (55, 1e-5), (85, 2e-5)])
def test_at_or_below_a_tested_temperature(celsius, alpha):
    assert lumen_life(pair(1e-5, 2e-5), in_situ=celsius)["in_situ_alpha"] == pytest.approx(alpha)


def test_above_the_tests_is_refused():
    with pytest.raises(InputError, match="highest tested temperature, 85 °C"):
        lumen_life(pair(1e-5, 2e-5), in_situ=85.1, on_breach="project")
    result = lumen_life(pair(1e-5, 2e-5), in_situ=90, on_breach="skip")
    assert "highest tested" in result["in_situ_refusal"].item()


@pytest.mark.parametrize(("alphas", "b"), [((-1e-6, 2e-5), 0.97), ((2e-5, -1e-6), 0.99)])
def test_one_negative_alpha_leaves_the_other(alphas, b):
    result = lumen_life(pair(*alphas), in_situ=70)
    assert (result["in_situ_alpha"], result["in_situ_B"]) == pytest.approx((2e-5, b))


def test_two_negative_alphas_give_the_cap_and_the_lower_last_reading():
    result = lumen_life(pair(-1e-6, -2e-6), in_situ=70, at=20_000)
    assert result["in_situ_notation"] == "L70(6k) > 36,000 h"
    assert result["in_situ_maintenance_at"].item() == pytest.approx(0.97 * math.exp(0.012))


def test_the_smaller_cap_holds():
    longer = decaying(1e-6, hours=np.arange(0, 10_001, 1000), temperature=55)
    flux = together(longer, decaying(2e-6, units=12, temperature=85))
    assert lumen_life(flux, in_situ=70)["in_situ_notation"] == "L70(6k) > 33,000 h"


def test_a_level_passed_before_the_fits_is_not_interpolated():
    with pytest.raises(InputError, match="reached before the fitted part"):
        lumen_life(pair(1e-6, 2e-6), in_situ=70, percent=99)


def test_temperatures_must_be_known():
    with pytest.raises(InputError, match="case temperature of every test"):
        lumen_life(decaying(), in_situ=70)


def test_tm21_11_keeps_to_one_current():
    with pytest.raises(InputError, match="350, 500 mA; choose"):
        lumen_life(grid(), in_situ=70)
    result = lumen_life(grid(), in_situ=70, in_situ_current=400)
    assert result["in_situ_alpha"] == pytest.approx(arrhenius(70) * 500 / 350)
    assert "next higher tested current (500 mA)" in result["in_situ_rule"].item()


@pytest.mark.parametrize(("asked", "used"), [(400, 400), (100, 350), (500, 500)])
def test_tm21_21_interpolates_in_current(asked, used):
    result = lumen_life(grid(), standard="TM-21-21", in_situ=70, in_situ_current=asked)
    assert result["in_situ_alpha"] == pytest.approx(arrhenius(70) * used / 350)
    assert result["in_situ_B"] == pytest.approx(1 - 70 / 5000 - used / 50_000)


def test_tm21_21_limits_on_current():
    options = {"standard": "TM-21-21", "in_situ": 70, "in_situ_current": 500}
    assert lumen_life(grid((350, 700)), package_watts=1, **options)["in_situ_breach"] == ""
    for currents, watts in [((350, 700), 0.6), ((350, 700), None), ((350, 710), 1)]:
        with pytest.raises(InputError, match=r"within a factor of 1\.5"):
            lumen_life(grid(currents), package_watts=watts, **options)
    with pytest.raises(InputError, match="highest tested current, 450 mA"):
        lumen_life(grid((350, 450)), **options)


def test_a_negative_activation_energy_interpolates():
    result = lumen_life(pair(2e-5, 1e-5), standard="TM-21-21", in_situ=70)
    assert result["in_situ_ea_over_kb"] < 0
    assert 1e-5 < result["in_situ_alpha"] < 2e-5


@pytest.mark.parametrize("analysis", [lumen_life, cutoff_time])
@pytest.mark.parametrize(
    ("tested", "given"), [((55, 85), None), ((55, 85, 105), None), ((85,), 0.4)]
)
def test_life_at_use_recovers_the_planted_energy(analysis, tested, given):
    flux = together(*(decaying(arrhenius(t), 1, temperature=t) for t in tested))
    result = life_at_use(analysis(flux), temperature=30, activation_energy=given)
    assert result["activation_energy"] == pytest.approx(0.4, rel=1e-5)
    assert result["use_life"] == pytest.approx(-math.log(0.7) / arrhenius(30), rel=1e-4)
    assert result["use_life_low"] <= result["use_life"] <= result["use_life_high"]
    factors = [arrhenius(t) / arrhenius(30) for t in tested]
    assert result["acceleration_factor"].values == pytest.approx(factors, rel=1e-4)


def test_life_at_use_refuses_or_warns_where_the_tests_cannot_tell():
    for flux, reason in [
        (decaying(temperature=85), "two or more temperatures"),
        (grid(), "one current"),
        (pair(-1e-6, 1e-5), "no rate of loss"),
        (table([[1] * 7] * 20), "temperature of every test"),
    ]:
        with pytest.raises(InputError, match=reason):
            life_at_use(lumen_life(flux), temperature=25)
    with pytest.warns(SpdshiftWarning, match="not clearly positive"):
        life_at_use(lumen_life(pair(2e-5, 1e-5)), temperature=25)
    chosen = life_at_use(lumen_life(grid()), temperature=25, current=500)
    assert chosen["acceleration_factor"].notnull().values.tolist() == [False, True, False, True]


def test_an_early_fall_that_the_interpolation_ignores_is_called_out():
    flux = together(decaying(1e-6, 0.99, temperature=55), decaying(-1e-6, 0.85, temperature=85))
    with pytest.warns(SpdshiftWarning, match="85 °C fell to 90 % at 6.. h"):
        lumen_life(flux, percent=90, in_situ=84)


def test_a_fit_that_needs_a_reading_before_1000_h_is_refused():
    with pytest.raises(InputError, match="two readings from 1000 h on"):
        lumen_life(decaying(hours=np.array([0.0, 500, 6000])))
