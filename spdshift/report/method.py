"""How a forecast was made and what it cannot see, in the paragraphs that end a report."""

from __future__ import annotations

import xarray as xr

from spdshift.forecast.protocol import (
    MAX_INTERVAL_HOURS,
    MIN_HOURS,
    MIN_READINGS,
    STOP_PREDICTIONS,
    STOP_TOLERANCE,
)
from spdshift.warranty.doubts import is_earlier

_MODEL = (
    "Many time laws are weighed by how well each explains the readings of all the units. They "
    "allow for burn-in, for wander and for a late wear-out. Where the readings support it, the "
    "conditions share one law, with time running faster under more stress, so that a hot test "
    "shows a cooler one's future. Units that break away count as a failure mode that the rest may "
    "follow."
)
_EARLIER_MODEL = (
    "Many time laws were weighed by how well they explain the readings of each condition, and the "
    "measured u'v' was carried forward on them."
)
_BANDS = (
    "Bands are 90 %, so each of their edges is a 95 % bound. They allow for noise, for calibration "
    "errors and for doubt about the time law. No forecast can see a mechanism that has not begun "
    "during the test."
)


def color_method(result: xr.Dataset) -> list[str]:
    spectra, earlier = "baseline_spectrum" in result, is_earlier(result)
    if result.attrs["settings"]["trend"] == "exponential":
        trended = "each parameter of each spectrum's peaks" if spectra else "the chromaticity"
        method = f"A trend is fitted to {trended}: C0·exp(C1·t) for peaks, and a line for u'v'."
    else:
        method = _EARLIER_MODEL if earlier else _MODEL
        method += " Peaks fitted to each spectrum give the predicted spectra." * spectra
    checked = " The same model was checked on measured LM-80 flux curves." * (not earlier)
    return [
        method,
        "Color life is the first time at which Δu'v', the distance in CIE 1976 u'v' from the "
        f"baseline reading, reaches a threshold. {_BANDS}",
        f"The color method asks for at least {MIN_HOURS:,.0f} h of test and {MIN_READINGS} "
        f"readings, at most {MAX_INTERVAL_HOURS:,.0f} h apart. It lets a test stop once "
        f"{STOP_PREDICTIONS} successive predictions lie within {100 * STOP_TOLERANCE:g} % of "
        f"their mean, or at a planned length of over {MIN_HOURS:,.0f} h. TM-21 has rules of its "
        "own, and may need a longer test.",
        "The color forecast was checked on simulated aging only, as no public series of LED color "
        f"is long enough.{checked} No conformance to IES TM-35 is claimed.",
    ]


def flux_method() -> list[str]:
    return [_MODEL, f"{_BANDS} This forecast is no TM-21 projection."]
