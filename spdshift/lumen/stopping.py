"""Hao et al.'s rule for when a sequence of predicted median lives can be trusted."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from spdshift.core.arrays import Floats

# The paper's own 80 °C test falls once and then rises again, so one fall is not yet a decline.
_FALLS_NEEDED = 2
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Verdict:
    """NaN stands for "not reached yet", and `reason` then says why."""

    duration: float = math.nan
    final_error_percent: float = math.nan
    start_hours: float = math.nan
    min_cutoff_hours: float = math.nan
    median_life: float = math.nan
    error_percent: float = math.nan
    stop_hours: float = math.nan
    reason: str = ""

    UNITS: ClassVar[dict[str, str]] = {
        "duration": "h",
        "final_error_percent": "%",
        "start_hours": "h",
        "min_cutoff_hours": "h",
        "median_life": "h",
        "error_percent": "%",
        "stop_hours": "h",
        "reason": "",
    }


def moving_average_error(medians: Floats, order: int) -> Floats:
    """Equation 5, in percent, at each cut-off; NaN until `order` changes have been seen."""
    errors = np.full(medians.size, np.nan)
    if medians.size > order:
        with np.errstate(invalid="ignore"):
            changes = 100 * np.abs(1 - medians[1:] / medians[:-1])
        errors[order:] = np.convolve(changes, np.full(order, 1 / order), "valid")
    return errors


def judge(
    cutoffs: Floats,
    medians: Floats,
    errors: Floats,
    *,
    order: int,
    start: float | None,
    tolerance: float | None,
) -> Verdict:
    """The error counts from where the median declines for good, and the minimum cut-off time is
    where that error in turn declines for good."""
    if not cutoffs.size:
        return Verdict(reason="there is no life to judge yet")
    verdict = Verdict(float(cutoffs[-1]), float(errors[-1]))
    if not np.isfinite(medians[-1]):
        return replace(verdict, reason="a Weibull fit needs at least two units with a finite life")
    if start is None:
        first = _final_decline(np.log(medians))
    else:
        first = int(np.searchsorted(cutoffs, start))
    if start is None and 0 < first == cutoffs.size - 1:
        return replace(verdict, reason="the median life is not declining yet")
    if first < cutoffs.size:
        verdict = replace(verdict, start_hours=float(cutoffs[first]))
    needed = order + _FALLS_NEEDED + 1
    if cutoffs.size - first < needed:
        return replace(
            verdict,
            reason=f"an error of order {order} needs {needed} cut-offs from the start to show a "
            f"decline, and there are {cutoffs.size - first}",
        )
    least = max(first + order, _final_decline(errors))
    if cutoffs.size - least <= _FALLS_NEEDED:
        return replace(verdict, reason="the moving-average error is not declining yet")
    small_enough = cutoffs[least:][errors[least:] < (tolerance or 0)]
    return replace(
        verdict,
        min_cutoff_hours=float(cutoffs[least]),
        median_life=float(medians[least]),
        error_percent=float(errors[least]),
        stop_hours=float(small_enough[0]) if small_enough.size else math.nan,
    )


def _final_decline(values: Floats) -> int:
    """Index from which `values` are known and never rise."""
    with np.errstate(invalid="ignore"):
        breaks = np.flatnonzero(~(np.diff(values) <= _ROUNDING))
    return int(breaks[-1]) + 1 if breaks.size else 0
