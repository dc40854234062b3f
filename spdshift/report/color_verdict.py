"""The findings of a color forecast, in plain sentences."""

from __future__ import annotations

import math

import xarray as xr

from spdshift.lumen.notation import least_text
from spdshift.report.findings import Finding, at, sentence_case
from spdshift.report.flux_verdict import banded, lumen_findings
from spdshift.report.statement import PROMISED_PERCENT
from spdshift.warranty.color_life import has_forecast
from spdshift.warranty.places import Place, main_percent
from spdshift.warranty.rulings import CANNOT_TELL


def color_findings(lead: Place, tested: list[Place]) -> list[Finding]:
    """Color life, lumen life and which ends first at `lead`; and the rules of every test."""
    return [
        Finding("Color life", [_median(lead), *_other_shares(lead)]),
        *lumen_findings(lead),
        Finding("Which ends first?", [f"{sentence_case(_first_to_end(lead))}."]),
        Finding("Test rules", _rules(tested)),
    ]


def _median(place: Place) -> str:
    life = place.color_life(50)
    if not life.known:
        return "The median cannot be told."
    seen = not place.in_situ and life.hours <= place.data["test_hours"].item()
    return f"The median is {banded(life)}{', reached during the test' * seen}."


def _other_shares(place: Place) -> list[str]:
    """Each further Bx that was asked for."""
    asked = place.failed_percents
    sentences = []
    for percent in sorted(set(asked) - {PROMISED_PERCENT, 50}):
        least = place.color_life(percent).least
        hours = f"is at least {least_text(least)} h" if least > 0 else "cannot be told"
        sentences.append(f"B{percent:g}, which {100 - percent:g} % of units outlast, {hours}.")
    return sentences


def _first_to_end(place: Place) -> str:
    first, percent = place.stated("first_to_end"), main_percent(place)
    if first in ("", CANNOT_TELL):
        if place.lumen_life(percent).refusal:
            return "cannot tell without a lumen life"
        if not place.color_life(50).known:
            return "cannot tell without a color life"
        return "cannot tell, as far as both lives may be projected" if first else CANNOT_TELL
    if (
        first == "light"
        and not place.in_situ
        and (place.data["dark_hours"] < math.inf).mean() >= 0.5
    ):
        return "the light: half of the units or more went dark during the test"
    text = "the color" if first == "color" else f"the light, which falls to {percent:g} %"
    certain = place.stated("first_to_end_certain") == "True"
    return text if certain else f"probably {text}, but the bands overlap"


def _rules(tested: list[Place]) -> list[str]:
    labels: dict[str, list[str]] = {}
    for place in tested:
        broken = place.stated("rule_breaches") if has_forecast(place.data) else "too few readings"
        labels.setdefault(broken, []).append(place.label)
    unmet = [
        f"Not met{at('; '.join(names)) * (len(labels) > 1)}: {broken}."
        for broken, names in labels.items()
        if broken
    ]
    return unmet or ["The test meets the color method's rules."]


def cause_hints(tests: list[xr.Dataset]) -> list[str]:
    """One sentence for each different hint at the cause of the shift."""
    labels: dict[str, list[str]] = {}
    for test in tests:
        hint = test["cause_hint"].item() * (test["direction"].item() != "none")
        labels.setdefault(hint, []).append(test["condition"].item())
    return [
        f"Hint at the cause{at('; '.join(names)) * (len(labels) > 1)}: {hint}."
        for hint, names in labels.items()
        if hint
    ]
