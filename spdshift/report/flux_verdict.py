"""The answers of the lumen and cut-off analyses, in plain sentences."""

from __future__ import annotations

import math

import xarray as xr

from spdshift.report.findings import Finding, by_condition, sentence_case
from spdshift.report.lumen_json import each_condition
from spdshift.report.lumen_tables import hours_cell, least_cell, life_symbol
from spdshift.warranty.color_life import Life
from spdshift.warranty.places import Place, main_percent, percents_of

_SETTLED = 0.1  # Hao et al.'s own lamps moved by under half of this after their cut-off


def lumen_findings(place: Place) -> list[Finding]:
    """Each Lp as TM-21 reports it, and beside it the flux forecast's median."""
    findings, percent = [], main_percent(place)
    if place.has_color or place.lumen is not None:
        percents = [percent] if place.lumen is None else percents_of(place.lumen)
        lives = [_reported(place, level, named=len(percents) > 1) for level in percents]
        if place.has_color and place.lumen is not None and place.lumen_life(percent).notation:
            standard = place.lumen.attrs["settings"]["standard"]
            level = "p" if percents[1:] else f"{percent:g}"
            lives.append(
                f"{'Lp' if percents[1:] else 'That'} is the life to {level} % flux, by {standard}."
            )
        findings.append(Finding("Lumen life", lives))
    if (life := place.light_life(percent, 50)).known:
        findings.append(Finding(f"L{percent:g} forecast, not TM-21", [f"Median {banded(life)}."]))
    return findings


def _reported(place: Place, percent: float, *, named: bool) -> str:
    life = place.lumen_life(percent)
    if life.refusal:
        return f"Not projected{f' to {percent:g} %' * named}: {life.refusal.rstrip('.')}."
    failed = 0 if place.lumen is None else place.lumen[f"{place.prefix}failures"].item()
    return f"{life.notation}, not counting {failed} failed." if failed else f"{life.notation}."


def banded(life: Life) -> str:
    figure = life.figure.replace(">", "over")
    return f"{figure} (90 % band: {band})" if (band := life.band(" h")) else figure


def tm21_findings(lead: Place, tested: list[Place]) -> list[Finding]:
    """Of a result of `lumen_life`: any accelerated life, and whether the tests met the rules."""
    result = lead.data

    def rules(test: xr.Dataset) -> str:
        broken = test["breach"].item() or test["refusal"].item()
        standard = result.attrs["settings"]["standard"]
        return f"not met: {broken}" if broken else f"the units and hours meet {standard}"

    return [
        *_at_use(result, life_symbol(result)),
        Finding("Test rules", by_condition([place.data for place in tested], rules)),
    ]


def cutoff_findings(result: xr.Dataset) -> list[Finding]:
    """The Weibull median life at the last cut-off, and whether the test has run long enough."""
    tests, settings = each_condition(result), result.attrs["settings"]
    level = "" if settings["lives"] else f" (L{settings['percent']:g}B50)"

    def median(test: xr.Dataset) -> str:
        if test["final_median_life"].isnull():
            return "cannot tell, as too few units have an end of life in sight"
        unsettled = "; not settled yet" if test["min_cutoff_hours"].isnull() else ""
        return _bounded(test, "final_median_life") + unsettled

    return [
        Finding(f"Median life{level}", by_condition(tests, median)),
        *_at_use(result, "median life"),
        Finding("May the test stop?", by_condition(tests, _stopping)),
    ]


def _stopping(test: xr.Dataset) -> str:
    least, tolerance = test["min_cutoff_hours"].item(), test.attrs["settings"]["tolerance"]
    if math.isnan(least):
        return f"no, keep testing: {test['reason'].item()}"
    reached = f"the minimum cut-off time was reached at {least:,.6g} h"
    moved = abs(test["final_median_life"].item() / test["median_life"].item() - 1)
    if tolerance is None and moved > _SETTLED:
        return f"cannot tell: {reached}, but the median life has since moved by {moved:.0%}"
    if tolerance is None:
        return f"yes, {reached}, with an error of {test['error_percent'].item():.2f} %"
    if math.isnan(stop := test["stop_hours"].item()):
        return f"no, keep testing: {reached}, but the error is not yet below {tolerance:g} %"
    return f"yes, {reached}, and the error fell below {tolerance:g} % at {stop:,.6g} h"


def _at_use(result: xr.Dataset, life: str) -> list[Finding]:
    if "use_life" not in result:
        return []
    text = f"{sentence_case(life)} {_bounded(result, 'use_life')}, extrapolated outside TM-21."
    return [Finding(f"In use at {result['use_temperature'].item():g} °C", [text])]


def _bounded(data: xr.Dataset, name: str) -> str:
    life, low, high = (data[name + edge].item() for edge in ("", "_low", "_high"))
    bounds = f" (90 % bounds: {least_cell(low)} to {hours_cell(high)} h)" if low < high else ""
    return f"{hours_cell(life)} h{bounds}"
