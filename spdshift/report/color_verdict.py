"""The answer of a color forecast, in plain sentences."""

from __future__ import annotations

import math

import xarray as xr

from spdshift.forecast.first_to_end import PREFIX
from spdshift.report.color_life import (
    Life,
    deciding_threshold,
    each_test,
    has_forecast,
    in_situ_label,
    in_situ_lives,
    lives_of,
)
from spdshift.report.findings import Finding, by_condition, sentence_case
from spdshift.report.flux_verdict import reported_life


def color_verdict(result: xr.Dataset) -> list[Finding]:
    """Color life, lumen life, which ends first, the test's rules, and whether it may stop."""
    tests, index = each_test(result), deciding_threshold(result)
    color = by_condition(tests, lambda test: _color_life(test, index))
    if in_situ := in_situ_lives(result):
        color.append(f"{sentence_case(in_situ_label(result))}: {_banded(in_situ[index])}.")
    return [
        Finding(_color_topic(result), color),
        Finding("Lumen life", _lumen_life(result, tests)),
        Finding("Which ends first?", by_condition(tests, _first_to_end)),
        Finding("Test rules", by_condition(tests, _rules)),
        Finding("May the test stop?", by_condition(tests, _stopping)),
    ]


def _color_life(test: xr.Dataset, index: int) -> str:
    if not has_forecast(test):
        return "cannot tell, as there are too few readings"
    life = lives_of(test, "median_life")[index]
    if life.hours <= test["test_hours"].item():
        return f"{_banded(life)}, reached during the test"
    if life.beyond_horizon and not life.band():
        return f"{life.figure}, which is as far ahead as this test can see"
    return _banded(life)


def _banded(life: Life) -> str:
    return f"{life.figure} (90 % band: {band})" if (band := life.band(" h")) else life.figure


def _lumen_life(result: xr.Dataset, tests: list[xr.Dataset]) -> list[str]:
    if "lumen_alpha" not in result:
        return [f"{sentence_case(reported_life(tests[0], PREFIX))}."]
    sentences = by_condition(tests, lambda test: reported_life(test, PREFIX))
    if "lumen_in_situ_notation" in result:
        label = sentence_case(in_situ_label(result))
        sentences.append(f"{label}: {reported_life(result, 'lumen_in_situ_')}.")
    return sentences


def _first_to_end(test: xr.Dataset) -> str:
    first = test["first_to_end"].item()
    if first == "cannot tell":
        if not test["lumen_notation"].item():
            return "cannot tell without a lumen life"
        if not has_forecast(test):
            return "cannot tell without a color life"
        return "cannot tell, as neither ends while both are projected"
    text = "the color leaves its tolerance" if first == "color" else "the light falls to 70 %"
    if first == "light" and (test["dark_hours"] < math.inf).mean() >= 0.5:
        return "the light: half of the units or more went dark during the test"
    certain = test["first_to_end_certain"].item()
    return f"{text} first" if certain else f"probably {text} first, but the bands overlap"


def _rules(test: xr.Dataset) -> str:
    if not has_forecast(test):
        return "not met: there are too few readings"
    if test["rules_met"].item():
        return "met"
    return f"not met: {test['rule_breaches'].item()}"


def _stopping(test: xr.Dataset) -> str:
    if not has_forecast(test):
        return "no, keep testing: there are too few readings"
    if test["stopping"].item() == "stop":
        return "yes, by the color method's stopping rule"
    return f"no, keep testing: {test['stopping_reason'].item()}"


def brief_verdict(result: xr.Dataset, worst: int) -> list[str]:
    """The same answers in a line each: the lives at condition `worst`, and the rules for all."""
    tests = each_test(result)
    test, index, several = tests[worst], deciding_threshold(result), len(tests) > 1
    lines = [f"{_color_topic(result)}: {_color_life(test, index)}."]
    lines += [f"That is at {test['condition'].item()}, the worst of {len(tests)}."] * several
    lines += [f"Lumen life: {reported_life(test, PREFIX)}. {sentence_case(_first_to_end(test))}."]
    if lives := in_situ_lives(result):
        name = f"{PREFIX}in_situ_notation"
        light = f"; {result[name].item()}" if name in result and result[name].item() else ""
        lines.append(f"{sentence_case(in_situ_label(result))}: color {lives[index].text}{light}.")
    broken = next((each for each in tests if not each["rules_met"].item()), test)
    going_on = next((each for each in tests if each["stopping"].item() != "stop"), test)
    return [
        *lines,
        f"Test rules: {_rules(broken)}. May the test stop? {sentence_case(_stopping(going_on))}.",
    ]


def cause_hints(tests: list[xr.Dataset]) -> list[str]:
    """One sentence for each different hint at the cause of the shift."""
    hinted = [test for test in tests if test["cause_hint"].item()]
    return by_condition(hinted, lambda test: test["cause_hint"].item()) if hinted else []


def _color_topic(result: xr.Dataset) -> str:
    threshold = result["threshold"].values[deciding_threshold(result)]
    baseline, trend = (result.attrs["settings"][name] for name in ("baseline", "trend"))
    since = f" from the reading at {baseline:,.6g} h" if baseline else ""
    by = ", by the exponential trend" if trend == "exponential" else ""
    return f"Color life (Δu'v' {threshold:g}{since}{by})"
