"""Several Lp in one run, and the humidities, groups and controls that are never pooled."""

import math

import numpy as np
import pytest

from lumen.simulated import HOURS, decaying, together
from spdshift import InputError, SpdshiftWarning, cutoff_time, life_at_use, lumen_life


def labeled(flux, **labels):
    flux = flux.assign_coords(unit=[f"{labels}{unit}" for unit in flux.unit.values])
    count = flux.sizes["unit"]
    return flux.assign_coords({name: ("unit", [value] * count) for name, value in labels.items()})


def series(alpha, **labels):
    return [
        labeled(decaying(alpha * k, b=1, temperature=t), **labels) for k, t in ((1, 55), (2, 85))
    ]


def test_each_level_has_its_life_and_the_first_keeps_the_plain_names():
    result = lumen_life(together(*series(1e-5)), percent=[80, 70, 95], in_situ=85)
    planted = -np.log([0.8, 0.7, 0.95]) / 2e-5
    assert result.lp_calculated_hours[1].values == pytest.approx(planted)
    assert result.in_situ_lp_reported_hours.values == pytest.approx(planted, rel=0.02)
    assert result.lp_reached[1].values.tolist() == [False, False, True]
    assert result.reported_hours.dims == ("condition",)
    assert result.notation.values.tolist() == result.lp_notation.sel(percent=80).values.tolist()


def test_a_further_level_that_the_standard_forbids_is_refused_alone():
    result = lumen_life(decaying(2e-5), percent=[70, 50], standard="TM-21-21")
    assert result.notation.item()
    assert "at least 70 %" in result.lp_refusal.sel(percent=50).item()


@pytest.mark.parametrize("life", [1e6, 35_749.9])
def test_a_limit_is_never_rounded_upward(life):
    hours = [*HOURS[:-1], 5500, 6500]
    result = lumen_life(decaying(-math.log(0.7) / life, b=1, units=10, hours=hours))
    assert (result.cap_hours.item(), result.reported_hours.item()) == (35_750, 35_700)


def test_humidities_are_not_interpolated_across():
    flux = together(*series(1e-5, humidity=30.0), *series(2e-5, humidity=85.0))
    with pytest.raises(InputError, match="--in-situ-humidity"):
        lumen_life(flux, in_situ=55)
    for humidity, alpha in ((30, 1e-5), (50, 2e-5)):
        result = lumen_life(flux, in_situ=55, in_situ_humidity=humidity)
        assert result.in_situ_alpha.item() == pytest.approx(alpha)
    with pytest.raises(InputError, match="95 % RH or more"):
        lumen_life(flux, in_situ=55, in_situ_humidity=95)
    with pytest.raises(InputError, match="one humidity"):
        life_at_use(result, temperature=40)


def test_the_worst_group_stands_for_the_use_conditions():
    flux = together(*series(1e-5, group="A"), *series(3e-5, group="B"), *series(2e-5, group="C"))
    result = lumen_life(flux, in_situ=55)
    assert result.in_situ_alpha.item() == pytest.approx(3e-5)
    assert "in B" in result.in_situ_rule.item()


def test_controls_are_not_aged_and_correct_only_on_request():
    aged, controls = decaying(2e-5, b=1), decaying(0, b=1, units=3)
    flux = together(labeled(aged, control=False), labeled(controls, control=True))
    flux = flux * np.exp(5e-6 * flux.hours)  # The instrument reads higher and higher.
    with pytest.warns(SpdshiftWarning, match=r"moved by \+3.0 %.*may change the result"):
        result = lumen_life(flux)
    assert (result.sample_size.item(), len(result.attrs["controls"])) == (20, 3)
    assert result.alpha.item() == pytest.approx(1.5e-5)
    assert lumen_life(flux, correct_lumens=True).alpha.item() == pytest.approx(2e-5)
    assert cutoff_time(flux).sample_size.item() == 20
    with pytest.raises(InputError, match="--control"):
        lumen_life(aged, correct_lumens=True)
