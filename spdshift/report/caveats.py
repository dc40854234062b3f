"""What stands beside a verdict: the doubts about it, and what it takes for granted."""

from __future__ import annotations

import math

import xarray as xr

from spdshift.core.errors import Gravity
from spdshift.report.findings import Finding, at
from spdshift.report.statement import promised_hours
from spdshift.warranty.color_life import deciding_threshold, lives_of
from spdshift.warranty.doubts import is_earlier, warnings_of
from spdshift.warranty.places import Place, bearing_on, main_percent
from spdshift.warranty.sudden import sudden_failures

_EARLIER = (
    "An earlier release of spdshift made this result. It did not check for clipped peaks, and its "
    "bounds do not allow for a drifting instrument or for units that break away. Run it again."
)
_EXTRAPOLATED = (
    "The use conditions lie outside the tested ones, so the forecast is an extrapolation. It "
    "takes the units to age there as they did in the test."
)
_NO_WEAR_OUT = (
    "Their bound carries the test's failure rate forward. A later wear-out would add more."
)
_FEW_UNITS = 10  # TM-21's least sample
_MOST_DURATIONS = 6  # the default horizon
_LIKELY = 0.5
_MOST_NAMED = 5


def doubts_of(result: xr.Dataset, lead: Place, tested: list[Place]) -> list[str]:
    """Whatever may change the statement, the gravest first."""
    doubts = warnings_of(result, Gravity.WITHHOLDS)
    doubts += [_EARLIER] * (lead.has_color and is_earlier(result))
    doubts += [_EXTRAPOLATED] * bool(result.variables.get("in_situ_extrapolated", False))
    light = lead.lumen_life(main_percent(lead))
    if light.breach:
        doubts.append(f"The projection is outside the standard: {light.breach}.")
    if (until := result.attrs["settings"].get("until")) is not None and math.isfinite(until):
        doubts.append(f"Any readings after {until:,.6g} h were left out, as asked.")
    resting_on = bearing_on(lead, tested) if lead.in_situ else [lead]
    doubts += _color_doubts(lead, resting_on) if lead.has_color else []
    doubts += _dim_units(resting_on)
    untold = [place.label for place in tested if math.isnan(promised_hours(place))]
    if untold and not (lead.in_situ or lead.label in untold):
        doubts.append(f"No life can be told at {_joined(untold)}, where it may be shorter.")
    failures = {place.label: sudden_failures(place) for place in tested}
    failed = [f"{x.found.size} of {x.units}{at(n)}" for n, x in failures.items() if x.found.size]
    if failed:
        doubts.append(
            f"Units went dark or were no longer read: {_joined(failed)}. The lives do not count "
            "sudden failures."
        )
    return doubts + warnings_of(result, Gravity.UNDERMINES)


def _color_doubts(lead: Place, tests: list[Place]) -> list[str]:
    """About the promised color life, which rests on `tests`."""
    promised, percent, doubts = promised_hours(lead), main_percent(lead), []
    light, forecast = lead.lumen_life(percent), lead.light_life(percent, 50)
    sooner = f"The light falls to {percent:g} % sooner than that"
    if not light.capped and light.hours < promised:
        doubts.append(f"{sooner}: {light.notation}.")
    elif forecast.hours < promised:
        doubts.append(f"{sooner}: the flux forecast's median is {forecast.figure}.")
    if any(test.stated("rule_breaches") for test in tests):
        doubts.append("The test does not meet the color method's rules.")
    longest = lead.data["hours"].values.max()
    if promised > _MOST_DURATIONS * longest:
        doubts.append(
            f"This is {promised / longest:.0f} times the length of the test, as the horizon was "
            f"raised. By default no life is given past {_MOST_DURATIONS} times."
        )
    few = [f"{n}{at(x.label)}" for x in tests if (n := x.data.sizes["unit"]) < _FEW_UNITS]
    if few and promised > 0:
        doubts.append(f"Few units stand behind this: {_joined(few)}.")
    return doubts


def _dim_units(tests: list[Place]) -> list[str]:
    """Units that were read under Lp in a test whose average did not get there."""
    dim = [
        f"{count} of {test.data.sizes['unit']}{at(test.label)}"
        for test in tests
        if test.lumen is not None
        and not test.lumen["reached"].item()
        and (count := test.read_past(math.inf, light=True))
    ]
    if not dim:
        return []
    percent = main_percent(tests[0])
    return [f"Units were already read under {percent:g} % of their light: {_joined(dim)}."]


def _joined(labels: list[str]) -> str:
    """Labels hold commas of their own."""
    return "; ".join(labels[:_MOST_NAMED]) + " and more" * (len(labels) > _MOST_NAMED)


def basis_findings(result: xr.Dataset, tested: list[Place]) -> list[Finding]:
    """What the forecast rests on. A result that holds no such variables gets no such finding."""
    return [
        Finding("Across conditions", _shared_law(result, tested)),
        Finding("Instrument drift", _drift(result)),
        Finding("Sudden failures", [_NO_WEAR_OUT] * ("warranty_share" in result)),
    ]


def _shared_law(result: xr.Dataset, tested: list[Place]) -> list[str]:
    if "shared_support" not in result or len(tested) < 2:
        return []
    if result.attrs["settings"].get("conditions_apart"):
        return ["Each was forecast on its own, as asked."]
    support = {x.label: s for x in tested if not math.isnan(s := x.data["shared_support"].item())}
    apart = [label for label, share in support.items() if share < _LIKELY]
    if len(support) - len(apart) < 2:
        return ["The readings support no common aging law, so each stands on its own."]
    law = (
        f"They share one aging law, but for {_joined(apart)}"
        if apart
        else "They share one aging law"
    )
    energy, low, high = (result[f"activation_energy{e}"].item() for e in ("", "_low", "_high"))
    if math.isnan(energy):
        return [f"{law}."]
    return [f"{law}.", f"Activation energy {energy:.2f} eV (90 % band: {low:.2f} to {high:.2f})."]


def _drift(result: xr.Dataset) -> list[str]:
    if "drift_basis" not in result:
        return []
    basis, controls = result["drift_basis"].values.flat[0], len(result.attrs.get("controls", []))
    if basis == "controls":
        return [f"Measured on {controls} control unit{'s' * (controls != 1)}, and taken out."]
    if basis == "stated":
        scale = "in u'v'" if "median_life" in result else "of the flux"
        return [f"Allowed for as stated: {result.attrs['settings']['drift']:g} {scale}."]
    return ["No drift is assumed. There are no controls or stated drift."]


def exponential_note(tested: list[Place]) -> list[str]:
    """Where the published method's median life lies outside the band, told for the harshest."""
    notes = {place.label: note for place in tested if (note := _exponential(place))}
    *others, last = notes or [""]
    return [*notes.get(last, []), *[f"It lies outside it at {_joined(others)} too."] * bool(others)]


def _exponential(test: Place) -> list[str]:
    life = test.color_life(50)
    other = lives_of(test.data, "exponential_median_life")[deciding_threshold(test.data)]
    shorter, longer = other.hours < life.least, other.hours > life.high
    if not (shorter or longer) or test.data.attrs["settings"]["trend"] == "exponential":
        return []
    bend, behavior = ("slow down", "slowing") if shorter else ("speed up", "accelerating")
    side = "below" if shorter else "above"
    seen = test.stated("likeliest_behavior") == behavior
    why = f"the readings {bend}" if seen else f"the forecast allows the shift to {bend}"
    return [
        f"Its median of {other.figure}{at(test.label)} lies {side} the band: "
        f"it carries fixed rates forward, while {why}."
    ]
