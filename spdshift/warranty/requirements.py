"""A requirement as its user writes it, such as "B10>=25000"."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from spdshift.core.errors import InputError
from spdshift.core.plausible import MOST_HOURS

_NUMBER = r"\d+(?:\.\d+)?"
# "25.000" is refused: it means 25,000 in much of the world, and as 25 h it would always pass.
_HOURS = rf"(?P<hours>\d{{1,3}}(?:[,_]\d{{3}})+|(?![1-9]\d{{0,2}}\.\d{{3}}(?![\dk])){_NUMBER}k?)h?"
_LIFE = re.compile(
    rf"(?=[lqrb])(?:(?P<symbol>[lqr])(?P<percent>{_NUMBER}))?(?:b(?P<failed>{_NUMBER}))?>={_HOURS}"
)
_SHIFT = re.compile(rf"shift@{_HOURS}<=(?P<shift>\d*\.\d+)")
_FORMS = (
    "Write B10>=25000 for color life, L70>=50000 for TM-21's lumen life, L70B10>=30000 for the "
    "flux forecast, or shift@6000<=0.007 for every unit. In a shell, put it in double quotes."
)


@dataclass(frozen=True)
class Requirement:
    """A least life in `hours`; or, with `shift`, the most Δu'v' of any unit at those hours."""

    text: str
    hours: float
    failed_percent: float | None = None  # the x of Bx
    percent: float | None = None  # the p of Lp
    symbol: str = "L"
    shift: float | None = None


def requirements_of(texts: str | Iterable[str]) -> list[Requirement]:
    """In the order given, and without repeats."""
    return list(map(_parsed, dict.fromkeys([texts] if isinstance(texts, str) else texts)))


def _parsed(text: str) -> Requirement:
    plain = "".join(str(text).lower().replace("≥", ">=").replace("≤", "<=").split())
    if not (match := _LIFE.fullmatch(plain) or _SHIFT.fullmatch(plain)):
        dotted = re.search(r"[1-9]\d{0,2}\.\d{3}h?(?:<|$)", plain)
        cure = "Write the hours without a dot, as in 30000." if dotted else _FORMS
        raise InputError(f"The requirement {text!r} is not understood. {cure}")
    parts = match.groupdict()
    digits = re.sub("[,_]", "", parts["hours"])
    hours = float(digits.removesuffix("k")) * (1000 if digits.endswith("k") else 1)
    failed, percent, shift = (
        None if parts.get(name) is None else float(parts[name])
        for name in ("failed", "percent", "shift")
    )
    for what, value, low, high in (
        ("hours", hours, 0, MOST_HOURS),
        ("share of failed units, in percent,", failed, 0, 100),
        ("maintenance level, in percent,", percent, 1, 100),
        ("Δu'v'", shift, 0, 0.5),
    ):
        if value is not None and not low < value < high:
            raise InputError(
                f"In the requirement {text!r}, the {what} must lie between {low:g} and "
                f"{high:,.10g}."
            )
    return Requirement(text, hours, failed, percent, (parts.get("symbol") or "l").upper(), shift)
