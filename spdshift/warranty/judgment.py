"""The public call that holds a result against requirements and a warranty."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from spdshift.core.errors import InputError
from spdshift.core.plausible import require_plausible
from spdshift.core.results import Variables, variable
from spdshift.warranty.doubts import is_withheld
from spdshift.warranty.places import Place, bearing_on, standing_for, tested_places, use_place
from spdshift.warranty.requirements import Requirement, requirements_of
from spdshift.warranty.rulings import (
    CANNOT_TELL,
    FAIL,
    PASS,
    WORST_FIRST,
    Ruling,
    ruling_at,
    ruling_by_failures,
    ruling_by_length,
    undecidable,
)
from spdshift.warranty.shares import causes_of, failed_shares
from spdshift.warranty.sudden import sudden_failures

JUDGED_KINDS = ("predict", "lumen", "flux")
USE = "in situ"
_OWN_DIMS = ("requirement", "warranty_hours", "warranty_condition", "cause")


def judge_warranty(
    result: xr.Dataset,
    require: str | Iterable[str] = (),
    *,
    hours: float | Sequence[float] = (),
) -> xr.Dataset:
    """Judge requirements on a result, and give the share of units that fail within a warranty.

    A requirement is judged at the use conditions if the result has them, and must otherwise hold
    at every tested condition. Faulty readings, such as raw counts, make each one "cannot tell".

    Args:
        result: Of `predict`, `lumen_life` or `forecast_flux`.
        require: Texts such as "B10>=25000" (any Bx of color life to the largest threshold, on
            its 95 % bounds), "L70>=50000" (any Lp that the result holds, on TM-21's reported
            value), "L70B10>=30000" (on the flux forecast's bounds) and "shift@6000<=0.007"
            (the Δu'v' of every unit).
        hours: The length of the warranty, or several.

    Returns:
        `result` with more variables. Along `requirement`: `requirement_verdict` ("pass", "fail"
        or "cannot tell"), `requirement_reason`, the `requirement_condition` that decided, the
        `requirement_value` that was held against the limit, and `requirement_margin`, the room
        to spare as a share of the limit; `requirement_open` if a longer test may yet decide it.
        On (warranty_hours, warranty_condition, cause):
        `warranty_share` and its 95 % upper bound `warranty_share_high`, NaN for "cannot tell".

    Raises:
        InputError: If a requirement is not understood, or needs an Lp or a forecast hour that
            the result was not asked for.

    Example:
        >>> import spdshift
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> result = spdshift.lumen_life(flux)
        >>> judged = spdshift.judge_warranty(result, ["L70>=20000", "L70>=30000"])
        >>> judged.requirement_verdict.values.tolist()
        ['pass', 'fail']
    """
    if not isinstance(result, xr.Dataset) or result.attrs.get("kind") not in JUDGED_KINDS:
        raise InputError("judge_warranty takes a result of predict, lumen_life or forecast_flux.")
    requirements, lengths = requirements_of(require), warranty_lengths(hours)
    result = result.drop_dims(_OWN_DIMS, errors="ignore")
    tested, use, withheld = tested_places(result), use_place(result), is_withheld(result)
    variables: Variables = {}
    if requirements:
        faulty = ("", Ruling(CANNOT_TELL, "the readings are faulty"))
        rulings = [faulty if withheld else _worst_ruling(x, tested, use) for x in requirements]
        variables |= _ruling_variables(requirements, rulings)
    if lengths:
        variables |= _share_variables(tested, use, lengths, withheld=withheld)
    return result.assign(variables)


def warranty_lengths(hours: float | Sequence[float]) -> list[float]:
    try:
        lengths = np.array(hours, dtype=float).ravel().tolist()
    except (TypeError, ValueError):
        raise InputError(f"A warranty is a number of hours, not {hours!r}.") from None
    require_plausible("warranty", lengths, "duration")
    return list(dict.fromkeys(lengths))


def _worst_ruling(
    wanted: Requirement, tested: list[Place], use: Place | None
) -> tuple[str, Ruling]:
    if wanted.percent is None and not tested[0].has_color:
        return "", undecidable("this result holds no color")
    tests = tested if use is None else bearing_on(use, tested)
    if use is None or wanted.shift is None:
        rulings = [(x.label, ruling_at(x, wanted)) for x in ([use] if use else tested)]
    elif standing_for(use, tested):  # Only tested units have a shift of their own.
        rulings = [(x.label, _for_use(ruling_at(x, wanted), x, use)) for x in tests]
    else:
        return "", undecidable("no test was as harsh as the use conditions")
    passing = all(ruling.verdict == PASS for _, ruling in rulings)
    for test in tests:
        there = use is None or use.as_harsh_as(test)
        found = [ruling_by_failures(test, wanted, tested_there=there)]
        found += [ruling_by_length(test, wanted)] if passing else []
        rulings += [(test.label, ruling) for ruling in found if ruling]
    label, worst = min(reversed(rulings), key=lambda x: _rank(x[1]))  # the harshest of equals
    some_failed = any(sudden_failures(test).found.size for test in tests)
    if worst.verdict == PASS and wanted.shift is None and some_failed:
        worst = replace(worst, reason=f"{worst.reason}, for the units that stay lit")
    return label, worst


def _for_use(ruling: Ruling, test: Place, use: Place) -> Ruling:
    """A fail under harsher stress is none in use."""
    if ruling.verdict != FAIL or use.as_harsh_as(test):
        return ruling
    return undecidable(f"{ruling.reason}, but this test is harsher than the use")


def _rank(ruling: Ruling) -> tuple[int, bool, float]:
    margin = -math.inf if math.isnan(ruling.margin) else ruling.margin
    return WORST_FIRST.index(ruling.verdict), ruling.curable, margin


def _ruling_variables(wanted: list[Requirement], rulings: list[tuple[str, Ruling]]) -> Variables:
    columns = {
        f"requirement_{name}": [getattr(ruling, name) for _, ruling in rulings]
        for name in ("verdict", "margin", "value", "reason")
    }
    columns["requirement_open"] = [x.verdict == CANNOT_TELL and x.curable for _, x in rulings]
    columns["requirement_condition"] = [label for label, _ in rulings]
    columns["requirement"] = [requirement.text for requirement in wanted]
    return {name: variable("requirement", values) for name, values in columns.items()}


def _share_variables(
    tested: list[Place], use: Place | None, lengths: list[float], *, withheld: bool
) -> Variables:
    places = tested if use is None else [*tested, use]
    shares = np.array([[failed_shares(x, tested, hours) for x in places] for hours in lengths])
    if withheld:
        shares[:] = np.nan
    labels = [f"{USE} {place.label}" if place.in_situ else place.label for place in places]
    return {
        "warranty_hours": variable("warranty_hours", lengths, "h"),
        "warranty_condition": variable("warranty_condition", labels),
        "cause": variable("cause", causes_of(tested)),
        "warranty_share": variable(_OWN_DIMS[1:], shares[..., 0], "1"),
        "warranty_share_high": variable(_OWN_DIMS[1:], shares[..., 1], "1"),
    }
