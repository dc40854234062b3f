import math

import numpy as np
import pytest
import xarray as xr
from scipy.stats import binom

import spdshift
from lumen.simulated import decaying
from planted import color_table
from report.planted import chromaticity
from spdshift import InputError, judge_warranty, lumen_life
from warranty_verdicts import POWERS, trial


def verdicts(result, *texts):
    return judge_warranty(result, texts).requirement_verdict.values.tolist()


def test_a_life_just_under_its_requirement_seldom_passes():
    trials = [trial(seed, power) for seed, power in enumerate(list(POWERS.values()) * 6)]
    allowed = binom.ppf(0.99, len(trials), 0.05)
    counts = {event: sum(each[event] for each in trials) for event in trials[0]}
    # TM-21's reported value is a best fit, and no bound.
    wrong = [x for x in counts if "half" not in x and not x.startswith("L70 ")]
    assert {event: counts[event] for event in wrong if counts[event] > allowed} == {}
    assert counts["B50 passes at half its true life"] > len(trials) / 2


def test_color_is_judged_on_its_bounds_at_the_worst_condition(tested):
    judged = judge_warranty(tested, ["B50>=6000", "B50>=12000", "B10>=35000"])
    assert judged.requirement_verdict.values.tolist()[:2] == ["pass", "cannot tell"]
    assert judged.requirement_verdict[2] != "pass"
    least = tested.median_life_low.sel(threshold=0.007).min().item()
    assert judged.requirement_value[0] == least < 12_000
    assert judged.requirement_margin[0] == pytest.approx(least / 6000 - 1)
    assert judged.requirement_condition[0] == "105 °C"


def test_a_life_that_ended_during_the_test_fails():
    result = spdshift.predict(chromaticity().isel(unit=slice(20, None)), thresholds=0.002)
    assert verdicts(result, "B10>=2000", "B10>=5000", "B50>=5000") == ["pass", "fail", "fail"]


def test_any_bx_is_read_from_the_shares(tested):
    asked = spdshift.predict(chromaticity(), failed_percent=25)
    values = [judge_warranty(x, "B25>=1").requirement_value.item() for x in (tested, asked)]
    assert values[0] == pytest.approx(values[1], rel=0.03)


def test_past_the_horizon_nothing_passes(cool):
    assert verdicts(cool, "B50>=20000", "B50>=37000") == ["pass", "cannot tell"]


def test_the_use_conditions_decide_where_they_are_given(tested, in_use):
    # L70 is 28,000 h at 85 °C and 8,000 h at 105 °C.
    assert verdicts(tested, "L70>=20000") == ["fail"]
    assert verdicts(in_use, "L70>=20000", "L70>=29000") == ["pass", "fail"]
    assert judge_warranty(in_use, "shift@6000<=0.007").requirement_condition.item() == "85 °C"


def test_lumen_life_is_judged_as_reported():
    result = lumen_life(decaying(-math.log(0.9) / 20_000, b=1), percent=(70, 90))
    asked = {"L90>=20000": "pass", "L90>=20001": "fail", "L70>=36000": "pass"}
    asked |= {"L70>=36001": "cannot tell", "Q70>=1": "cannot tell", "B10>=1": "cannot tell"}
    assert verdicts(result, *asked) == list(asked.values())
    assert "lower bound" in judge_warranty(result, "L90>=20000").requirement_reason.item()
    with pytest.raises(InputError, match=r"percent=\(70, 80\)"):
        judge_warranty(result, "L80>=1")


@pytest.mark.parametrize("on_breach", ["skip", "project"])
def test_a_test_outside_the_standard_passes_nothing(on_breach):
    result = lumen_life(decaying(units=5), on_breach=on_breach)
    assert verdicts(result, "L70>=1000") == ["cannot tell"]


def test_a_pass_by_tm21_says_where_the_forecast_disagrees():
    study = chromaticity().isel(unit=slice(10, 20))
    flux = 100 * 0.7 ** ((study.hours / 15_000) ** 1.6) + 0 * study.flux
    judged = judge_warranty(spdshift.predict(study.assign(flux=flux)), "L70>=20000")
    assert judged.requirement_verdict.item() == "pass"
    assert "forecast's median is 1" in judged.requirement_reason.item()


def test_survivors_do_not_pass_for_a_sample_that_went_dark():
    flux = decaying(1e-6, units=24)
    flux[:12, 4:] = 0
    assert verdicts(lumen_life(flux), "L70>=20000", "L70>=3000") == ["fail", "pass"]
    hot = flux.assign_coords(temperature=("unit", np.full(24, 85.0)))
    assert verdicts(lumen_life(hot, in_situ=55), "L70>=20000") == ["cannot tell"]
    study = chromaticity().isel(unit=slice(10, 20)).copy(deep=True)
    study["flux"][:2, 3:] = 0
    assert verdicts(spdshift.predict(study), "B10>=5000", "B50>=5000") == ["cannot tell", "pass"]
    study["flux"][:5, 3:] = 0
    assert verdicts(spdshift.predict(study), "L70B10>=5000") == ["fail"]


def test_failures_in_a_milder_test_count_against_the_use_conditions():
    study = chromaticity().isel(unit=slice(20)).copy(deep=True)
    study["flux"][:4, 3:] = 0
    asked = ["B10>=5000", "L70B10>=5000", "shift@6000<=0.007"]
    judged = judge_warranty(spdshift.predict(study, in_situ=70), asked)
    assert judged.requirement_verdict.values.tolist() == ["cannot tell", "fail", "cannot tell"]
    assert not judged.requirement_open.any()


def test_what_fails_under_harsher_stress_does_not_fail_in_use():
    result = spdshift.predict(
        chromaticity().isel(unit=slice(20, None)), thresholds=0.002, in_situ=30
    )
    assert "fail" not in verdicts(result, "B10>=30000", "shift@6000<=0.002")


def test_no_forecast_passes_from_a_test_that_is_too_short():
    result = spdshift.predict(chromaticity().isel(unit=slice(10)), until=2000)
    asked = ["B50>=3000", "shift@3000<=0.007", "shift@2000<=0.007"]
    assert verdicts(result, *asked) == ["cannot tell", "cannot tell", "pass"]


def test_the_shift_of_every_unit(tested):
    # The fastest unit at 105 °C shifts by 0.003675 in 6000 h, and the average one by 0.0035.
    asked = {"shift@6000<=0.004": "pass", "shift@6000<=0.0036": "fail"}
    asked |= {"shift@5500<=0.003": "fail", "shift@5500<=0.004": "pass"}
    asked |= {"shift@9000<=0.004": "fail", "shift@9000<=0.01": "pass"}
    asked |= {"shift@40000<=0.4": "cannot tell"}
    assert verdicts(tested, *asked) == list(asked.values())


def test_a_unit_that_was_lost_keeps_every_unit_from_passing():
    study = chromaticity().isel(unit=slice(10))
    result = spdshift.predict(study.where((study.unit != "u3") | (study.hours < 4000)), at=1000)
    assert verdicts(result, "shift@3000<=0.007", "shift@6000<=0.007") == ["pass", "cannot tell"]
    with pytest.raises(InputError, match="no forecast at 9000 h"):
        judge_warranty(result, "shift@9000<=0.007")


def test_a_color_that_came_back_has_still_failed():
    table, _ = color_table(lambda t: (0 * t, 0.01 * np.sin(np.pi * t / 6000)))
    judged = judge_warranty(spdshift.predict(table), "shift@6000<=0.007", hours=50_000)
    assert "10 of 10 were read over the limit earlier" in judged.requirement_reason.item()
    assert judged.warranty_share.sel(cause="any").item() == 1


def test_a_narrow_pass_does_not_read_as_a_miss(tested):
    hours = int(judge_warranty(tested, "B50>=1").requirement_value.item())
    assert (
        f"at least {hours:,} h" in judge_warranty(tested, f"B50>={hours}").requirement_reason.item()
    )


def test_faulty_readings_decide_nothing(tested):
    from spdshift.core.errors import Gravity

    faulty = tested.assign_attrs(warnings=[f"A peak is clipped. {Gravity.WITHHOLDS}"])
    judged = judge_warranty(faulty, ["B50>=1", "L70>=1000000", "shift@6000<=0.1"], hours=100)
    assert set(judged.requirement_verdict.values) == {"cannot tell"}
    assert judged.warranty_share_high.isnull().all()


@pytest.mark.parametrize("text", ["b50 >= 6,000 h", "B50≥6k", "B50>=6_000", "B50.0>=6000.0"])
def test_ways_to_write_a_requirement(tested, text):
    margins = judge_warranty(tested, [text, "B50>=6000"]).requirement_margin.values
    assert margins[0] == margins[1]


@pytest.mark.parametrize(
    "text",
    ["B10", "B10<=5", "B10>=25.000", "B10>=2,5", "B0>=5", "L170>=5", ">=5", "shift@6000<=7.0", 5],
)
def test_an_unclear_requirement_is_refused(tested, text):
    with pytest.raises(InputError, match="requirement"):
        judge_warranty(tested, [text])


def test_a_dot_in_the_hours_is_named_as_the_cause(tested):
    with pytest.raises(InputError, match="without a dot"):
        judge_warranty(tested, "L70>=30.000")


def test_judging_again_replaces_the_verdicts_and_they_are_stored(tmp_path):
    tested = lumen_life(decaying(), percent=90)
    judged = judge_warranty(judge_warranty(tested, ["B50>=1", "B10>=1"], hours=5), "L90>=1")
    assert judged.requirement.values.tolist() == ["L90>=1"]
    assert "warranty_share" not in judged
    spdshift.save_result(judged, tmp_path / "a.nc")
    assert spdshift.load_result(tmp_path / "a.nc").identical(judged)
    with pytest.raises(InputError, match="takes a result"):
        judge_warranty(xr.Dataset({"a": np.nan}))
