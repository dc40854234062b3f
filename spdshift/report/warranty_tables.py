"""The tables of a verdict: requirements, the shares failed in warranty, and each condition."""

from __future__ import annotations

import math

import numpy as np
import xarray as xr

from spdshift.lumen.notation import SYMBOLS, hours_text, least_text
from spdshift.report.color_tables import without_empty_columns
from spdshift.report.findings import at
from spdshift.report.lumen_tables import NOTHING, TextTable
from spdshift.report.statement import promised_life
from spdshift.warranty.color_life import Life
from spdshift.warranty.judgment import USE
from spdshift.warranty.places import Place, main_percent, percents_of
from spdshift.warranty.rulings import CANNOT_TELL, WORST_FIRST
from spdshift.warranty.shares import ANY, COLOR, LIGHT, SUDDEN

_CAUSES = {COLOR: "Color shift", LIGHT: "Light under {:g} %", SUDDEN: "Sudden failure"}
_CAUSES[ANY] = "Any of these"


def overall(result: xr.Dataset) -> str | None:
    """The worst of the requirements' verdicts; None where there are no requirements."""
    if "requirement_verdict" not in result:
        return None
    return str(min(result["requirement_verdict"].values, key=WORST_FIRST.index))


def requirement_table(result: xr.Dataset) -> TextTable:
    rows = []
    for index in range(result.sizes.get("requirement", 0)):
        text, verdict, margin, reason, place = (
            result[f"requirement{name}"].values[index].item()
            for name in ("", "_verdict", "_margin", "_reason", "_condition")
        )
        where = f"at {place}: " * (place not in ("", "all units"))
        shown = NOTHING if math.isnan(margin) else f"{math.floor(1e3 * margin + 1e-9) / 10:+.1f} %"
        rows.append([text, verdict, shown, where + reason])
    return TextTable("", ["Requirement", "Verdict", "Margin", "Why"], rows)


def warranty_tables(
    result: xr.Dataset, lead: Place, *, everywhere: bool = False
) -> list[TextTable]:
    """For each length of warranty, a table at the use conditions, or else at the worst tested."""
    tables = []
    for index in range(result.sizes.get("warranty_hours", 0)):
        shares, highs = (result[f"warranty_share{edge}"][index] for edge in ("", "_high"))
        labels = shares["warranty_condition"].values.tolist()
        chosen = len(labels) - 1 if lead.in_situ else _worst(shares.values, highs.values)
        causes = [_CAUSES[x].format(main_percent(lead)) for x in shares["cause"].values]
        for place in range(len(labels)) if everywhere else [chosen]:
            rows = [
                ["Best estimate", *map(_percent, shares.values[place])],
                ["At most (95 %)", *(_percent(high, bound=True) for high in highs.values[place])],
            ]
            where = at(labels[place]).replace(f" at {USE} ", " in use at ")
            title = f"Units failed by {shares['warranty_hours'].item():,.8g} h{where}"
            tables.append(TextTable(title, ["", *causes], rows))
    return tables


def _worst(shares: np.ndarray, highs: np.ndarray) -> int:
    """By the estimated shares. One that cannot be told may be the worst."""
    untold, expected, most = np.isnan(shares).sum(1), np.nansum(shares, 1), np.nansum(highs, 1)
    known = np.column_stack([untold, expected, most]).tolist()
    return max(reversed(range(len(known))), key=known.__getitem__)


def _percent(share: float, *, bound: bool = False) -> str:
    if math.isnan(share):
        return CANNOT_TELL
    return f"{math.ceil(1e3 * share - 1e-9) / 10 if bound else 100 * share:.1f} %"


def condition_table(places: list[Place]) -> TextTable:
    """The lives at each tested condition and in use."""
    first = places[0]
    header, title = ["Condition"], "Lumen life in hours"
    rows = [[f"{USE} {x.label}" if x.in_situ else x.label] for x in places]
    if first.has_color or first.lumen is None:
        header += ["At least", "Median", "90 % band"]
        subject = "Color life" if first.has_color else f"Life to {main_percent(first):g} % of flux"
        title = f"{subject} in hours (“At least” is for 90 % of units)"
        title += ", and lumen life" * (first.lumen is not None)
        for row, place in zip(rows, places, strict=True):
            median = median_life(place)
            row += [promise_cell(promised_life(place)), figure_cell(median), band_cell(median)]
    if first.lumen is not None:
        symbol = SYMBOLS[first.lumen.attrs["settings"]["quantity"]]
        for percent in percents_of(first.lumen):
            header.append(f"{symbol}{percent:g}")
            for row, life in zip(rows, (x.lumen_life(percent) for x in places), strict=True):
                hours = "" if life.refusal else f"{'> ' * life.capped}{hours_text(life.hours)}"
                row.append(hours + " (outside)" * bool(hours and life.breach) or NOTHING)
    if first.has_color:
        header.append("Ends first")
        for row, place in zip(rows, places, strict=True):
            ending = place.stated("first_to_end").replace(CANNOT_TELL, "")
            certain = place.stated("first_to_end_certain") == "True"
            row.append((ending if certain else f"likely {ending}") if ending else NOTHING)
    return without_empty_columns(TextTable(title, header, rows))


def median_life(place: Place) -> Life:
    return place.color_life(50) if place.has_color else place.light_life(main_percent(place), 50)


def promise_cell(life: Life) -> str:
    return least_text(life.least) if life.least > 0 else CANNOT_TELL


def figure_cell(life: Life) -> str:
    return life.figure.removesuffix(" h") if life.known else NOTHING


def band_cell(life: Life) -> str:
    return life.band().replace(" to ", "–") or NOTHING
