"""The verdict's words, as results.json and every other output get them."""

import re

import numpy as np
import pytest
import xarray as xr

import spdshift
from lumen.simulated import decaying
from planted import color_table
from report.planted import chromaticity
from spdshift import judge_warranty, lumen_life, predict
from spdshift.core.errors import Gravity
from spdshift.report.document import document_of
from spdshift.report.method import color_method


def findings(result):
    return {each["topic"]: each["text"] for each in document_of(result)["verdict"]}


def statement(result):
    return document_of(result)["statement"]


@pytest.fixture(scope="module")
def warm():
    return chromaticity().isel(unit=slice(10, 20))


def test_the_statement_is_the_worst_lower_bound_on_b10_rounded_down(tested):
    lead = (
        r"At 105 °C, 90 % of units keep their color for at least ([\d,]+) h \(95 % confidence\)\."
    )
    hours = int(re.match(lead, statement(tested)).group(1).replace(",", ""))
    bound = tested.b10_life_low.sel(threshold=0.007).min().item()
    assert 0.99 * bound < hours <= bound < 12_000 / 1.04
    found = findings(tested)
    assert re.match(r"The median is 1[12],\d00 h \(90 % band", found["Color life"])
    assert found["Lumen life"].startswith("L70(6k) = 8,000 h. L90(2k) = 2,370 h. Lp is the")
    assert "the light" in found["Which ends first?"].lower()


def test_the_use_conditions_lead_where_they_are_given(in_use):
    assert statement(in_use).startswith("At 85 °C, 90 %")
    assert findings(in_use)["Lumen life"].startswith("L70(6k) = 28,000 h. That is")


def test_an_extrapolation_is_called_one(in_use):
    assert not any("extrapolation" in doubt for doubt in document_of(in_use)["doubts"])
    colder = predict(chromaticity().isel(unit=slice(10, None)), in_situ=70)
    assert any("extrapolation" in doubt for doubt in document_of(colder)["doubts"])


def test_at_least_the_horizon_is_not_cannot_tell(cool, warm):
    endless = cool.assign(b_life_low=cool.b_life_low * np.inf, horizon=cool.horizon * 0 + 35_750)
    assert "at least 35,700 h (95 % confidence), which is as far as" in statement(endless)
    alone = statement(predict(warm.isel(unit=[0])))
    assert alone.startswith("Cannot tell how long 90 % of units keep their color at 85 °C: ")
    assert "at least" not in alone


def test_a_condition_without_a_life_leads_if_it_is_harsher_and_is_else_named():
    study = chromaticity()
    hot = predict(study.where((study.temperature < 105) | (study.hours < 2000)))
    assert re.match("Cannot tell .* at 105 °C", statement(hot))
    assert document_of(hot)["may_stop"] == "no"
    cool = document_of(predict(study.where((study.temperature > 55) | (study.hours < 2000))))
    assert "the worst of those that have a life" in cool["statement"]
    assert "No life can be told at 55 °C" in " ".join(cool["doubts"])


def test_a_condition_that_went_dark_at_once_has_failed():
    study = chromaticity().isel(unit=slice(20)).copy(deep=True)
    study["flux"][10:, 1:] = 0
    found = document_of(judge_warranty(predict(study), "L70>=10000", hours=5000))
    assert "10 of 10 at 85 °C" in " ".join(found["doubts"])
    assert found["requirements"][0]["verdict"] == "fail"
    assert [(x["cause"], x["share"]) for x in found["warranty"][-2:]] == [("sudden", 1), ("any", 1)]


def test_warnings_stand_beside_the_verdict_by_their_gravity(cool):
    messages = ["A trifle.", f"A spike. {Gravity.UNDERMINES}"]
    doubted = document_of(cool.assign_attrs(warnings=messages))
    assert (doubted["doubts"], doubted["withheld"]) == (["A spike."], False)
    faulty = document_of(cool.assign_attrs(warnings=[*messages, f"Counts. {Gravity.WITHHOLDS}"]))
    assert (faulty["doubts"], faulty["withheld"]) == (["Counts.", "A spike."], True)
    assert not re.search(r"\d", str([faulty["statement"], faulty["verdict"]]))
    assert {life["at_least"] for life in faulty["conditions"][0]["b_lives"]} == {None}
    assert faulty["may_stop"] == "cannot tell"


def test_light_that_ends_before_the_promise_is_a_doubt(warm):
    dim = predict(warm.assign(flux=100 * 0.7 ** (warm.hours / 4000) + 0 * warm.flux))
    assert (
        "The light falls to 70 % sooner than that: L70(4k) = 4,000 h." in document_of(dim)["doubts"]
    )


def test_units_that_went_dark_are_a_doubt():
    flux = decaying(temperature=85)
    flux[:2, 3:] = 0
    result = lumen_life(flux)
    assert "the average unit that stays lit keeps" in statement(result)
    assert "2 of 20 at 85 °C" in document_of(result)["doubts"][0]
    assert findings(result)["Lumen life"].endswith("not counting 2 failed.")


def test_few_units_a_raised_horizon_and_dim_units_are_doubts(warm):
    far = predict(warm.isel(unit=slice(8)), thresholds=0.05, horizon=200_000)
    doubts = " ".join(document_of(far)["doubts"])
    assert "Few units stand behind this: 8 at 85 °C." in doubts
    assert "as the horizon was raised" in doubts
    flux = decaying(1e-6)
    flux[:3, 4:] *= 0.5
    assert "under 70 % of their light: 3 of 20." in " ".join(
        document_of(lumen_life(flux))["doubts"]
    )


def test_a_requirement_that_no_hours_can_decide_does_not_hold_the_test():
    answer = findings(judge_warranty(lumen_life(decaying()), "B10>=5"))["May the test stop?"]
    assert answer == "Yes: it has TM-21's 6,000 h. Testing longer will not decide B10>=5."


def test_one_answer_to_whether_the_test_may_stop(warm):
    short = predict(warm, until=4000, planned_hours=4000)
    assert "Any readings after 4,000 h were left out, as asked." in document_of(short)["doubts"]
    assert short.stopping.item() == "stop"
    assert (
        findings(short)["May the test stop?"]
        == "No, keep testing: TM-21 needs 6,000 h, not 4,000 h."
    )
    assert (
        document_of(predict(warm.drop_vars("flux"), until=4000, planned_hours=4000))["may_stop"]
        == "yes"
    )
    early = predict(warm, until=2000)
    assert "for the color" in findings(early)["May the test stop?"]
    assert "The test does not meet the color method's rules." in document_of(early)["doubts"]
    full = predict(warm, planned_hours=6000)
    assert document_of(judge_warranty(full, ["B50>=1", "L70>=30000"]))["may_stop"] == "yes"
    assert (
        "B50>=14000 is still open"
        in findings(judge_warranty(full, "B50>=14000"))["May the test stop?"]
    )


def test_the_published_exponential_is_explained_only_outside_the_band(tested):
    inside = tested.assign(exponential_median_life=tested.median_life)
    assert "Published exponential" not in findings(inside)
    early = inside.median_life * xr.DataArray([1, 0.1, 1], dims="condition")
    assert (
        "at 85 °C"
        in findings(inside.assign(exponential_median_life=early))["Published exponential"]
    )
    table, _ = color_table(lambda t: (0 * t, 0.007 * (t / 15_000) ** 0.5))
    note = findings(predict(table))["Published exponential"]
    assert re.search("below the band: .* slow down", note)
    late = tested.assign(exponential_median_life=tested.median_life * 9, b_life_high=tested.b_life)
    assert re.search("above the band: .* speed up", findings(late)["Published exponential"])


def test_what_is_assumed_of_drift_and_of_the_other_conditions(tested, warm):
    assert findings(tested)["Instrument drift"].startswith("No drift is assumed")
    assert "0.0005" in findings(predict(warm, drift=0.0005))["Instrument drift"]
    energy = {f"activation_energy{e}": x for e, x in (("", 0.5), ("_low", 0.4), ("_high", 0.6))}
    shared = tested.assign(shared_support=("condition", [0.1, 0.9, 0.9]), **energy)
    assert findings(shared)["Across conditions"] == (
        "They share one aging law, but for 55 °C. "
        "Activation energy 0.50 eV (90 % band: 0.40 to 0.60)."
    )
    apart = tested.assign(shared_support=("condition", [0.1, 0.2, 0.1]))
    assert "no common aging law" in findings(apart)["Across conditions"]


def test_a_baseline_and_a_trend_that_are_not_the_default_are_named(tested):
    settings = tested.attrs["settings"] | {"baseline": 1000.0, "trend": "exponential"}
    text = statement(tested.assign_attrs(settings=settings))
    assert "from the reading at 1,000 h, by the exponential trend" in text


def test_the_lumen_statement_keeps_a_limit_a_life_and_a_refusal_apart():
    assert "70 % of its light for 17,800 h (by TM-21-11)" in statement(
        lumen_life(decaying(2e-5, 1))
    )
    assert "for more than 36,000 h" in statement(lumen_life(decaying(1e-6)))
    few = decaying(units=5)
    assert statement(lumen_life(few, on_breach="skip")).startswith("Cannot tell")
    assert "(outside TM-21-11)" in statement(lumen_life(few, on_breach="project"))


def test_a_result_of_the_last_release_makes_a_truthful_verdict(shared):
    result = spdshift.load_result(shared / "released/973121e/predict.nc")
    found = document_of(judge_warranty(result, ["B50>=5000", "B1>=5"], hours=9000))
    assert found["statement"].startswith("Cannot tell")  # It has no B10 in situ.
    assert "earlier release" in found["doubts"][0]
    assert [each["verdict"] for each in found["requirements"]] == ["pass", "cannot tell"]
    assert "share one law" not in " ".join(color_method(result))
    assert "Instrument drift" not in findings(result)
    counts = result.assign_attrs(warnings=["a.csv holds raw counts, which include..."])
    assert document_of(counts)["withheld"]
