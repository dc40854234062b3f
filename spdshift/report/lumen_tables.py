"""Lumen results as tables of plain strings, for the terminal and for pages."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import xarray as xr

from spdshift.core.arrhenius import ZERO_CELSIUS_K
from spdshift.core.conditions import condition_label
from spdshift.lumen.notation import SYMBOLS, hours_text, rounded_down
from spdshift.report.lumen_json import each_condition
from spdshift.warranty.color_life import in_situ_condition

NOTHING = "–"
_ENDLESS_HOURS = 1e7


@dataclass(frozen=True)
class TextTable:
    """The cells may hold users' text, and are not escaped."""

    title: str
    header: list[str]
    rows: list[list[str]]


def summary_table(result: xr.Dataset) -> TextTable:
    """One line for each condition, and one for the in-situ projection."""
    name = life_symbol(result)
    rows = [
        [
            label,
            str(data[prefix + "sample_size"].item()),
            number_cell(data[prefix + "alpha"].item() * 1e6, "#.4g")
            + "*" * data[prefix + "floored"].item(),
            number_cell(data[prefix + "B"], "#.4g"),
            _lower_bound(data, prefix),
            _reported(data, prefix).replace(" (outside the standard)", " !"),
        ]
        for label, data, prefix in _projections(result)
    ]
    header = ["Condition", "n", "α×1e6", "B", "90 % low", f"Reported {name}"]
    return TextTable(
        f"Lumen maintenance life by {result.attrs['settings']['standard']}", header, rows
    )


def table_1(result: xr.Dataset) -> TextTable:
    """TM-21 Table 1, with a column for each condition."""
    name = f"{life_symbol(result)}(Dk)"
    entries: dict[str, Callable[[xr.Dataset], str]] = {
        "Sample size": lambda test: str(test["sample_size"].item()),
        "Failures": lambda test: str(test["failures"].item()),
        "Drive current (mA)": lambda test: number_cell(test["condition_current"], "g"),
        "Test duration (h)": lambda test: number_cell(test["duration"], ",.6g"),
        "Used for projection (h)": _window,
        "Case temperature (°C)": lambda test: number_cell(test["condition_temperature"], "g"),
        "Humidity (% RH)": lambda test: number_cell(test["condition_humidity"], "g"),
        "Junction temperature (°C)": lambda test: number_cell(test["junction_temperature"], ".1f"),
        "α (1/h)": lambda test: (
            number_cell(test["alpha"], ".3e") + " (floor)" * test["floored"].item()
        ),
        "B": lambda test: number_cell(test["B"], "#.4g"),
        f"Calculated {name} (h)": lambda test: hours_cell(test["calculated_hours"]),
        f"Reported {name}": lambda test: _reported(test, ""),
    }
    if "junction_temperature" not in result:
        del entries["Junction temperature (°C)"]
    if "condition_humidity" not in result.coords:
        del entries["Humidity (% RH)"]
    tests = each_condition(result)
    rows = [[entry, *map(text_of, tests)] for entry, text_of in entries.items()]
    title = f"Table 1. {result.attrs.get('title', 'Projection at each test condition')}"
    return TextTable(title, ["", *map(str, result["condition"].values)], rows)


def table_2(result: xr.Dataset) -> TextTable:
    """TM-21 Table 2, of a result with an in-situ projection."""

    def temperature(symbol: str, name: str) -> list[list[str]]:
        celsius = result[f"in_situ_{name}"].item()
        kelvin = number_cell(celsius + ZERO_CELSIUS_K, ".2f")
        return [[f"{symbol} (°C)", number_cell(celsius, "g")], [f"{symbol} (K)", kelvin]]

    def entry(symbol: str, name: str, style: str) -> list[str]:
        return [symbol, number_cell(result[f"in_situ_{name}"], style)]

    rows = []
    for number, side in ((1, "lower"), (2, "upper")):
        rows += temperature(f"Ts,{number}", f"{side}_temperature")
        rows += [entry(f"α{number} (1/h)", f"{side}_alpha", ".3e")]
        rows += [entry(f"B{number}", f"{side}_B", "#.4g")]
    life = f"{life_symbol(result)}(Dk)"
    rows += [
        entry("Ea/kB (K)", "ea_over_kb", ".0f"),
        entry("A (1/h)", "prefactor", ".3e"),
        entry("B0", "B", "#.4g"),
        *temperature("Ts,i", "temperature"),
        entry("αi (1/h)", "alpha", ".3e"),
        [f"Projected {life} (h)", hours_cell(result["in_situ_calculated_hours"])],
        [f"Reported {life}", _reported(result, "in_situ_")],
    ]
    return TextTable("Table 2. Interpolation", ["", in_situ_label(result)], rows)


def maintenance_table(result: xr.Dataset) -> TextTable:
    """The maintenance at the hours that were asked for, with its band."""
    rows = []
    for label, data, prefix in _projections(result):
        edges = (
            100 * data[f"{prefix}maintenance_at{edge}"].values for edge in ("", "_low", "_high")
        )
        rows.append(
            [
                label,
                *(
                    ranged_cell(values, lambda x: number_cell(x, ".1f"))
                    for values in zip(*edges, strict=True)
                ),
            ]
        )
    header = ["Condition", *(f"{hours:,.8g} h" for hours in result["at_hours"].values)]
    return TextTable("Maintenance in %, with Annex D's band", header, rows)


def lm80_tables(result: xr.Dataset) -> list[TextTable]:
    """Each condition's LM-80 maintenance table, with a row for each reading."""
    columns = {
        "hours": ("Hours", 1, ",.6g"),
        "count": ("Units", 1, ".0f"),
        "median": ("Median", 100, ".2f"),
        "mean": ("Mean", 100, ".2f"),
        "deviation": ("Std. dev.", 100, ".3f"),
        "minimum": ("Min.", 100, ".2f"),
        "maximum": ("Max.", 100, ".2f"),
        "failures": ("Failures", 1, ".0f"),
        "voltage": ("V", 1, "#.4g"),
        "power": ("W", 1, "#.4g"),
    }
    shown = {f"lm80_{name}": column for name, column in columns.items() if f"lm80_{name}" in result}
    tables = []
    for test in each_condition(result):
        used = test["lm80_hours"].notnull().values
        cells = [
            [number_cell(factor * value, style) for value in test[name].values[used]]
            for name, (_, factor, style) in shown.items()
        ]
        title = f"Maintenance in % at {test['condition'].item()}"
        header = [heading for heading, _, _ in shown.values()]
        tables.append(TextTable(title, header, list(map(list, zip(*cells, strict=True)))))
    return tables


def decay_model_tables(result: xr.Dataset) -> list[TextTable]:
    """Annex G's comparison for each condition that has enough readings for it."""
    life = life_symbol(result)
    header = ["Model", "RMSE (%)", "in the runs", f"{life} (h)", "25th pct.", ""]
    tables = []
    for test in each_condition(result):
        if not (chosen := test["conservative_model"].item()):
            continue
        rows = []
        for number in test["model"].values:
            model = test.sel(model=number)
            rmse = [100 * model[f"model_rmse{edge}"].item() for edge in ("", "_p10", "_p90")]
            mark = "chosen" if number == chosen else "fits" * model["model_plausible"].item()
            name = f"{number} {model['model_name'].item()}"
            lives = [hours_cell(model["model_life"]), hours_cell(model["model_life_p25"])]
            rows.append([name, f"{rmse[0]:.2f}", f"{rmse[1]:.2f}–{rmse[2]:.2f}", *lives, mark])
        title = f"Annex G at {test['condition'].item()}: a check, not the TM-21 result"
        tables.append(TextTable(title, header, rows))
    return tables


def acceleration_table(result: xr.Dataset) -> TextTable:
    """What `life_at_use` added to a result."""

    def ranged(name: str, text_of: Callable[[float], str]) -> str:
        return ranged_cell((result[name + edge].item() for edge in ("", "_low", "_high")), text_of)

    given = result.attrs["settings"]["activation_energy"] is not None
    life = life_symbol(result) if result.attrs["kind"] == "lumen" else "Median life"
    rows = [
        [
            f"Activation energy (eV, {'given' if given else 'fitted'})",
            ranged("activation_energy", lambda x: f"{x:.3f}"),
        ]
    ]
    for label, factor in zip(
        result["condition"].values, result["acceleration_factor"].values, strict=True
    ):
        if not math.isnan(factor):
            rows.append([f"Acceleration factor at {label}", f"{factor:.3g}"])
    rows.append([f"{life} (h)", ranged("use_life", hours_cell)])
    title = f"Extrapolated to {result['use_temperature'].item():g} °C, outside TM-21"
    return TextTable(title, ["", "Estimate (90 % bounds)"], rows)


def lumen_notes(result: xr.Dataset) -> list[str]:
    """What a reader of the summary must also know, in sentences."""
    notes = []
    for label, data, prefix in _projections(result):
        if refusal := data[prefix + "refusal"].item():
            notes.append(f"{label}: no projection: {refusal}.")
        elif breach := data[prefix + "breach"].item():
            notes.append(f"! {label}: outside the standard: {breach}.")
        if not prefix and (failures := data["failures"].item()):
            notes.append(f"{label}: {failures} failed, and the projection is of the others only.")
        if data[prefix + "reached"].item():
            notes.append(f"{label}: reached during the test, so the measured time is reported.")
        elif data[prefix + "alpha"].item() <= 0:
            notes.append(f"{label}: the flux does not fall, so the limit is reported.")
    if result["notation"].values.astype(bool).any():
        notes.append(
            "n counts the units, and the fit is B·exp(−αt). “90 % low” is the life's lower bound "
            "in hours. The number in brackets is the test's length, in thousands of hours."
        )
    if result["floored"].any():
        notes.append("* α is raised to the floor of 2e-6/h, and B set by the last reading.")
    if "in_situ_rule" in result and (rule := result["in_situ_rule"].item()):
        notes.append(f"In situ: {rule}.")
    if "junction_temperature" in result:
        junctions = ", ".join(number_cell(x, ".1f") for x in result["junction_temperature"].values)
        notes.append(f"Junction temperature (°C), in the order above: {junctions}.")
    return notes + [result.attrs["caveat"]] * bool(result.attrs["caveat"])


def _projections(result: xr.Dataset) -> list[tuple[str, xr.Dataset, str]]:
    """Each projection's label, its data, and the prefix of its variables."""
    tested = [(str(test["condition"].item()), test, "") for test in each_condition(result)]
    if "in_situ_alpha" in result:
        tested.append((in_situ_label(result), result, "in_situ_"))
    return tested


def in_situ_label(result: xr.Dataset) -> str:
    return f"in situ {condition_label(*in_situ_condition(result))}"


def life_symbol(result: xr.Dataset) -> str:
    settings = result.attrs["settings"]
    return f"{SYMBOLS[settings['quantity']]}{settings['percent']:g}"


def _reported(data: xr.Dataset, prefix: str) -> str:
    return str(data[prefix + "notation"].item()) or "none"


def _lower_bound(data: xr.Dataset, prefix: str) -> str:
    """Annex D's bound, which may no more pass the cap than Lp itself."""
    bound, cap = (data[prefix + name].item() for name in ("lower_bound_hours", "cap_hours"))
    return f"> {least_cell(cap)}" if bound > cap else least_cell(bound)


def _window(test: xr.Dataset) -> str:
    if test["fit_start"].isnull():
        return NOTHING
    return " to ".join(number_cell(test[name], ",.6g") for name in ("fit_start", "duration"))


def ranged_cell(estimate: Iterable[float], text_of: Callable[[float], str]) -> str:
    value, low, high = estimate
    least = least_cell if text_of is hours_cell else text_of
    return text_of(value) + (f" ({least(low)} to {text_of(high)})" if low < high else "")


def least_cell(hours: float) -> str:
    """A limit or a lower bound, which is never rounded upward."""
    return hours_cell(rounded_down(hours))


def hours_cell(value: float | xr.DataArray) -> str:
    hours = float(value)
    if math.isnan(hours):
        return NOTHING
    if abs(hours) > _ENDLESS_HOURS:
        return f"{'>' if hours > 0 else '<'} {math.copysign(_ENDLESS_HOURS, hours):.0e}".replace(
            "+0", ""
        )
    return hours_text(hours)


def number_cell(value: float | xr.DataArray, style: str) -> str:
    number = value.item() if isinstance(value, xr.DataArray) else value
    return NOTHING if math.isnan(number) else format(number, style)
