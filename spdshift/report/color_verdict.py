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
    threshold = result["threshold"].values[index]
    baseline, trend = (result.attrs["settings"][name] for name in ("baseline", "trend"))
    since = f" from the reading at {baseline:,.6g} h" if baseline else ""
    by = ", by the exponential trend" if trend == "exponential" else ""
    return [
        Finding(f"Color life (Δu'v' {threshold:g}{since}{by})", color),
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
        return "the color method's rules were met"
    return f"not met: {test['rule_breaches'].item()}"


def _stopping(test: xr.Dataset) -> str:
    if not has_forecast(test):
        return "no, keep testing: there are too few readings"
    if test["stopping"].item() == "stop":
        return "yes, by the color method's stopping rule"
    return f"no, keep testing: {test['stopping_reason'].item()}"
