"""The one sentence that leads a verdict, and the place that it speaks of."""

from __future__ import annotations

import math

from spdshift.lumen.notation import hours_text, least_text
from spdshift.report.findings import at, sentence_case
from spdshift.warranty.color_life import Life, deciding_threshold
from spdshift.warranty.places import Place, main_percent
from spdshift.warranty.rulings import why_no_bound
from spdshift.warranty.sudden import sudden_failures

PROMISED_PERCENT = 10  # of units that may have failed by the life that is promised
WITHHELD = "No life can be promised, as the readings are faulty."
FAULTY_FIGURES = "The figures below come from faulty readings. Use them only to find the fault."


def promised_life(place: Place) -> Life:
    """B10: of the color where there is one, and else of the flux forecast."""
    if place.has_color:
        return place.color_life(PROMISED_PERCENT)
    return place.light_life(main_percent(place), PROMISED_PERCENT)


def promised_hours(place: Place) -> float:
    """The hours that the statement would give for this place; NaN where it cannot tell."""
    if place.lumen is not None and not place.has_color:
        return place.lumen_life(main_percent(place)).hours
    least = promised_life(place).least
    return least if least > 0 else math.nan


def worst_of(tested: list[Place]) -> Place:
    """The one with the shortest promise, unless a harsher one has none. The harshest of equals."""
    told = [place for place in reversed(tested) if not math.isnan(promised_hours(place))]
    worst = min(told, key=promised_hours, default=tested[-1])
    untold = [x for x in tested if math.isnan(promised_hours(x)) and x.as_harsh_as(worst)]
    return untold[-1] if untold else worst


def statement_at(place: Place, tested: list[Place]) -> str:
    failed = any(
        sudden_failures(test).found.size for test in (tested if place.in_situ else [place])
    )
    where = "" if place.label == "all units" else f"at {place.label}, "
    if place.lumen is not None and not place.has_color:
        return _by_tm21(place, where, "unit that stays lit" if failed else "unit")
    kept = "their color" if place.has_color else f"{main_percent(place):g} % of their light"
    whose = "the units that stay lit" if failed else "units"
    units, life = f"{100 - PROMISED_PERCENT} % of {whose} keep {kept}", promised_life(place)
    if not life.least > 0:
        return f"Cannot tell how long {units}{at(place.label)}: {why_no_bound(place)}."
    text = f"{where}{units} for at least {least_text(life.least)} h (95 % confidence)"
    text += ", which is as far as this test can see" * (life.low >= life.horizon)
    return f"{sentence_case(text)}."


def _by_tm21(place: Place, where: str, unit: str) -> str:
    percent = main_percent(place)
    life, light = place.lumen_life(percent), f"the average {unit} keeps {percent:g} % of its light"
    if life.refusal:
        return f"Cannot tell how long {light}{at(place.label)}: {life.refusal.rstrip('.')}."
    hours = f"{'more than ' * life.capped}{hours_text(life.hours)} h"
    limit = ", which is as far as this test may be projected" * life.capped
    rule = "outside" if life.breach else "by"
    standard = place.data.attrs["settings"]["standard"]
    return sentence_case(f"{where}{light} for {hours} ({rule} {standard}){limit}.")


def terms_of(place: Place, tested: list[Place]) -> str:
    """What the statement means, and why it is made at this place."""
    sentences = []
    if place.has_color:
        settings = place.data.attrs["settings"]
        limit = place.data["threshold"].values[deciding_threshold(place.data)]
        since = (
            f" from the reading at {settings['baseline']:,.6g} h" if settings["baseline"] else ""
        )
        by = ", by the exponential trend" * (settings["trend"] == "exponential")
        sentences.append(f"That is a shift under Δu'v' {limit:g}{since}{by}.")
    elif place.lumen is None:
        sentences.append("This is a forecast, and no TM-21 projection.")
    if place.in_situ:
        sentences.append("These are the use conditions.")
    elif place.label == "all units":
        sentences.append("The input does not state the test's conditions.")
    elif len(tested) > 1 and not math.isnan(promised_hours(place)):
        told = sum(not math.isnan(promised_hours(test)) for test in tested)
        among = f"{told} tested conditions" if told == len(tested) else "those that have a life"
        sentences.append(f"This is the worst of {among}.")
    return " ".join(sentences)
