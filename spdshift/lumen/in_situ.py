"""Interpolation between tested conditions (TM-21-11, section 6, and TM-21-21 for current)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from spdshift.core.arrhenius import arrhenius_fraction, inverse_kelvin
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.lumen.projection import Method, Projection

# Under TM-21-21, measured conditions closer than this are one nominal condition.
_SAME_CELSIUS = 1.5
_SAME_MILLIAMPS = 5.0
_SMALL_PACKAGE_WATTS = 0.6


@dataclass(frozen=True)
class InSitu:
    """The projection, how it was found, and the entries of Table 2 where Arrhenius applies."""

    projection: Projection
    rule: str
    lower: Projection
    upper: Projection
    ea_over_kb: float = math.nan
    prefactor: float = math.nan


def interpolate(
    tested: list[Projection],
    temperature: float,
    current: float | None,
    method: Method,
    package_watts: float | None,
) -> InSitu:
    """Project at a case temperature (°C) and current (mA), or raise InputError with the rule.

    The tests must share their humidity and their group.
    """
    if any(math.isnan(test.temperature) for test in tested):
        raise InputError(
            "an in-situ projection needs the case temperature of every test; state it in a "
            "column, a title, the file name or with --temperature"
        )
    if method.standard.revised:
        tested = _at_nominal_conditions(tested)
    current = _chosen_current(tested, current)
    _refuse_extrapolation(tested, temperature, current)
    if method.standard.revised and not math.isnan(current):
        levels = sorted({test.temperature for test in tested if test.current >= current})
        lower, upper = (
            _at_current([t for t in tested if t.temperature == level], current, package_watts)
            for level in _neighbors(levels, temperature)
        )
    else:
        series = {test.temperature: test for test in _same_current(tested, temperature, current)}
        lower, upper = (series[level] for level in _neighbors(sorted(series), temperature))
    _require_projections(lower, upper)
    found = _between_temperatures(lower, upper, temperature, method)
    _refuse_early_life(found.projection, method.percent)
    _warn_of_measured_life(found, method.percent)
    breaches = tuple(dict.fromkeys(lower.breaches + upper.breaches))
    projection = replace(
        found.projection, temperature=temperature, current=current, breaches=breaches
    )
    return replace(found, projection=projection, rule=found.rule + _current_note(found, current))


def _at_nominal_conditions(tested: list[Projection]) -> list[Projection]:
    temperatures = _nominal([test.temperature for test in tested], _SAME_CELSIUS, 1)
    currents = _nominal([test.current for test in tested], _SAME_MILLIAMPS, 0)
    nominal = [
        replace(test, temperature=temperature, current=current)
        for test, temperature, current in zip(tested, temperatures, currents, strict=True)
    ]
    labels = [test.label for test in nominal]
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise InputError(
            f"two tests count as {twice[0]}; give them one temperature and current to pool them"
        )
    return nominal


def _nominal(values: list[float], tolerance: float, digits: int) -> list[float]:
    """Each value replaced by the mean of the run of close values that it belongs to."""
    ordered = np.sort([value for value in values if not math.isnan(value)])
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) >= tolerance) + 1)
    means = {
        value: round(float(run.mean()), digits)
        for run in runs
        if len(set(run)) > 1
        for value in run
    }
    return [means.get(value, value) for value in values]


def _chosen_current(tested: list[Projection], asked: float | None) -> float:
    """The in-situ current; NaN where neither the tests nor the user state one."""
    stated = sorted({test.current for test in tested if not math.isnan(test.current)})
    if any(math.isnan(test.current) for test in tested):
        if stated or asked is not None:
            raise InputError(
                "the drive current of a test is not stated; state it in a column, a title, the "
                "file name or with --current"
            )
        return math.nan
    if asked is None and len(stated) > 1:
        currents = ", ".join(f"{current:g}" for current in stated)
        raise InputError(f"the tests ran at {currents} mA; choose with --in-situ-current")
    return stated[0] if asked is None else asked


def _refuse_extrapolation(tested: list[Projection], temperature: float, current: float) -> None:
    hard_enough = [test.temperature for test in tested if not test.current < current]
    if not hard_enough:
        highest = max(test.current for test in tested)
        raise InputError(
            f"TM-21 does not extrapolate above the highest tested current, {highest:g} mA"
        )
    if temperature > max(hard_enough):
        raise InputError(
            f"TM-21 does not extrapolate above the highest tested temperature, "
            f"{max(hard_enough):g} °C; --use-temperature gives an estimate outside the standard"
        )


def _neighbors(levels: list[float], value: float) -> tuple[float, float]:
    """The closest levels below and above; one level twice if `value` is at it or below all."""
    upper = min(level for level in levels if level >= value)
    return max((level for level in levels if level <= value), default=upper), upper


def _same_current(tested: list[Projection], temperature: float, current: float) -> list[Projection]:
    """The tests at the lowest current that is as harsh as the in-situ condition."""
    if math.isnan(current):
        return tested
    chosen = min(t.current for t in tested if t.current >= current and t.temperature >= temperature)
    return [test for test in tested if test.current == chosen]


def _require_projections(*tests: Projection) -> None:
    for test in tests:
        if test.refusal:
            raise InputError(f"it rests on the test at {test.label}: {test.refusal}")


def _at_current(level: list[Projection], current: float, watts: float | None) -> Projection:
    """α and B linear in current, between two tests at one temperature."""
    series = {test.current: test for test in level}
    lower, upper = (series[value] for value in _neighbors(sorted(series), current))
    _require_projections(lower, upper)
    if lower is upper:
        return lower
    share = (current - lower.current) / (upper.current - lower.current)
    return replace(
        _blend(lower, upper, share),
        current=current,
        alpha=lower.alpha + share * (upper.alpha - lower.alpha),
        spread=(1 - share) * lower.spread + share * upper.spread,
        breaches=lower.breaches + upper.breaches + _current_breaches(lower, upper, watts),
    )


def _current_breaches(lower: Projection, upper: Projection, watts: float | None) -> tuple[str, ...]:
    large = watts is not None and watts > _SMALL_PACKAGE_WATTS
    if upper.current <= (2.0 if large else 1.5) * lower.current:
        return ()
    hint = "; state its rating with --package-watts" if watts is None else ""
    return (
        f"TM-21-21 needs currents within a factor of 1.5, or 2 for a package above 0.6 W, not "
        f"{lower.current:g} and {upper.current:g} mA{hint}",
    )


def _blend(lower: Projection, upper: Projection, share: float) -> Projection:
    """B in proportion, and the stricter of each limit."""
    strictest = min(lower, upper, key=lambda test: test.cap)
    return Projection(
        temperature=lower.temperature,
        current=lower.current,
        sample_size=min(lower.sample_size, upper.sample_size),
        failures=max(lower.failures, upper.failures),
        duration=strictest.duration,
        fit_start=max(lower.fit_start, upper.fit_start),
        multiplier=strictest.multiplier,
        cap=strictest.cap,
        B=lower.B + share * (upper.B - lower.B),
        floored=lower.floored and upper.floored,
    )


def _between_temperatures(
    lower: Projection, upper: Projection, temperature: float, method: Method
) -> InSitu:
    """Section 6.3, or one of the special cases of 6.4 and 6.5."""
    if lower.temperature == upper.temperature:
        if temperature < lower.temperature:
            rule = (
                f"below the tested temperatures, so the lowest ({lower.temperature:g} °C) is used"
            )
        else:
            rule = "at a tested temperature"
        return InSitu(lower, rule, lower, upper)
    if lower.alpha > 0 and upper.alpha > 0:
        return _arrhenius(lower, upper, temperature, method)
    if lower.alpha > 0 or upper.alpha > 0:
        falling = lower if lower.alpha > 0 else upper
        rule = f"only the test at {falling.temperature:g} °C loses light, so it is used"
        return InSitu(falling, rule, lower, upper)
    dimmer, stricter = min(lower, upper, key=lambda t: t.held), _blend(lower, upper, 0)
    projection = replace(
        dimmer, duration=stricter.duration, multiplier=stricter.multiplier, cap=stricter.cap
    )
    return InSitu(
        projection, "neither test loses light, so the lower last reading holds", lower, upper
    )


def _arrhenius(lower: Projection, upper: Projection, temperature: float, method: Method) -> InSitu:
    share = arrhenius_fraction(temperature, lower.temperature, upper.temperature)
    alpha = lower.alpha ** (1 - share) * upper.alpha**share
    ea_over_kb = math.log(upper.alpha / lower.alpha) / (
        inverse_kelvin(lower.temperature) - inverse_kelvin(upper.temperature)
    )
    linear_share = (temperature - lower.temperature) / (upper.temperature - lower.temperature)
    blend = _blend(lower, upper, linear_share)
    # Both tests pass through one instrument, so their errors are not taken to average out.
    spread = sum(
        weight * test.spread * np.outer([1, alpha / test.alpha], [1, alpha / test.alpha])
        for weight, test in ((1 - share, lower), (share, upper))
    )
    start = blend.B if method.standard.revised else math.sqrt(lower.B * upper.B)
    projection = replace(blend, alpha=alpha, B=start, spread=np.asarray(spread))
    with np.errstate(over="ignore"):
        prefactor = float(lower.alpha * np.exp(ea_over_kb * inverse_kelvin(lower.temperature)))
    rule = f"Arrhenius between {lower.temperature:g} and {upper.temperature:g} °C"
    return InSitu(projection, rule, lower, upper, ea_over_kb, prefactor)


def _refuse_early_life(projection: Projection, percent: float) -> None:
    """Refuse an Lp that falls before the fit windows, where the exponentials describe nothing."""
    if projection.mean is None and projection.life(percent) < projection.fit_start:
        raise InputError(
            f"{percent:g} % is reached before the fitted part of the tests, so it cannot be "
            "interpolated; use the measured life of the harsher test, or choose a lower --percent"
        )


def _warn_of_measured_life(found: InSitu, percent: float) -> None:
    """The standard interpolates the fitted lines, which miss a fall before their window."""
    for test in (found.lower, found.upper):
        if test.reached < test.fit_start and test.reached < found.projection.life(percent):
            warn(
                f"The test at {test.temperature:g} °C fell to {percent:g} % at "
                f"{test.reached:.0f} h, before its fitted part. The in-situ life ignores that "
                "fall, and may be far too long.",
                Gravity.UNDERMINES,
            )


def _current_note(found: InSitu, current: float) -> str:
    higher = sorted({t.current for t in (found.lower, found.upper) if t.current > current})
    if not higher:
        return ""
    return f", with the next higher tested current ({', '.join(f'{x:g}' for x in higher)} mA)"
