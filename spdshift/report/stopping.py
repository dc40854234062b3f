"""The one answer to "may the test stop?"."""

from __future__ import annotations

import math

import xarray as xr

from spdshift.core.rounds import TOLERANCE_HOURS
from spdshift.lumen.standards import LEAST_DURATION
from spdshift.warranty.color_life import has_forecast
from spdshift.warranty.doubts import is_withheld
from spdshift.warranty.places import Place
from spdshift.warranty.rulings import CANNOT_TELL

TOPIC = "May the test stop?"


def may_stop(result: xr.Dataset, tested: list[Place]) -> tuple[str, str]:
    """ "yes", "no" or "cannot tell", and the sentence that says why.

    It is yes only if the color method's rule and TM-21's least length are met at every
    condition, and no requirement is still open.
    """
    if is_withheld(result):
        return CANNOT_TELL, "Cannot tell until the readings are sound."
    still_open, undecidable = _undecided(result)
    against = [*_against_by_color(tested), *_against_by_tm21(tested)]
    if still_open:
        against.append(f"{_and(still_open)} {'are' if still_open[1:] else 'is'} still open")
    in_vain = f" Testing longer will not decide {_and(undecidable)}." if undecidable else ""
    if against:
        return "no", f"No, keep testing: {'; '.join(against)}.{in_vain}"
    met = ["the color rule is met"] * tested[0].has_color
    met += [f"it has TM-21's {LEAST_DURATION:,.0f} h"] * (tested[0].lumen is not None)
    met += ["each requirement is decided"] * ("requirement" in result.dims and not undecidable)
    return "yes", f"Yes: {_and(met)}.{in_vain}"


def _undecided(result: xr.Dataset) -> tuple[list[str], list[str]]:
    """The requirements that a longer test may decide, and those that it cannot."""
    if "requirement" not in result.dims:
        return [], []
    texts, still_open = result["requirement"].values, result["requirement_open"].values
    untold = result["requirement_verdict"].values == CANNOT_TELL
    return texts[still_open].tolist(), texts[untold & ~still_open].tolist()


def _and(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _against_by_color(tested: list[Place]) -> list[str]:
    going_on = [x for x in tested if x.has_color and x.stated("stopping") != "stop"]
    if not going_on:
        return []
    first = going_on[-1]
    reason = first.stated("stopping_reason") if has_forecast(first.data) else ""
    where = f" at {first.label}" * (len(tested) > 1)
    return [f"for the color{where}, {reason or 'there are too few readings'}"]


def _against_by_tm21(tested: list[Place]) -> list[str]:
    durations = [x.lumen["duration"].item() for x in tested if x.lumen is not None]
    shortest = min((hours for hours in durations if not math.isnan(hours)), default=math.inf)
    if shortest >= LEAST_DURATION - TOLERANCE_HOURS:
        return []
    return [f"TM-21 needs {LEAST_DURATION:,.0f} h, not {shortest:,.6g} h"]
