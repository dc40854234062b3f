"""A result of `predict` as a JSON document: plain Python values, with None for NaN and inf."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.forecast.first_to_end import lumen_part
from spdshift.report.lumen_json import (
    Document,
    condition_keys,
    json_value,
    lumen_document,
    picked,
    zipped,
)
from spdshift.report.strict import strict
from spdshift.warranty.color_life import (
    Life,
    deciding_threshold,
    each_test,
    has_forecast,
    in_situ_condition,
    in_situ_lives,
    lives_of,
    unit_lives,
)
from spdshift.warranty.places import EDGES, Place, tested_places, use_place

UNIT_FORECAST = (
    *("delta_uv", "delta_uv_low", "delta_uv_high", "exponential_delta_uv", "delta_u", "delta_v"),
    *("u", "v", "cct", "duv", "flux_maintenance", "flux_maintenance_low", "flux_maintenance_high"),
)
GROUP_FORECAST = (
    *("mean_delta_uv", "mean_delta_uv_low", "mean_delta_uv_high"),
    *("ra", "r9", "rf", "rg"),
)
_OF_THE_STUDY = ("drift_basis", *(f"activation_energy{edge}" for edge in EDGES))
ORIGIN = ("title", "settings", "sources", "warnings")


def color_document(result: xr.Dataset) -> Document:
    """docs/report.md lists the keys. Every `forecast` is empty unless `at` was given."""
    if result.attrs["settings"]["at"] is None:
        shown = result.isel(forecast_hours=slice(0))
    else:
        shown = result
    lumen = lumen_part(result)
    return {
        "threshold": result["threshold"].values[deciding_threshold(result)].item(),
        "conditions": [
            _test(test) | {"b_lives": _b_lives(place)}
            for test, place in zip(each_test(shown), tested_places(result), strict=True)
        ],
        **picked(result.isel(condition=0), _OF_THE_STUDY),
        "in_situ": _in_situ(result),
        "lumen": None if lumen is None else _without_origin(lumen_document(lumen)),
        **{name: strict(result.attrs.get(name)) for name in ORIGIN},
    }


def _without_origin(document: Document) -> Document:
    return {name: value for name, value in document.items() if name not in ORIGIN}


def _life(life: Life) -> Document:
    return {
        "hours": json_value(life.hours),
        "low": json_value(life.low),
        "high": json_value(life.high),
        "at_least": json_value(life.least),
        "beyond_horizon": life.beyond_horizon,
        "text": life.text,
    }


def _b_lives(place: Place) -> list[Document]:
    """To the largest threshold. B10 and B50 are always among them."""
    return [
        {"failed_percent": percent, **_life(place.color_life(percent))}
        for percent in sorted({10.0, 50.0, *place.failed_percents})
    ]


def _count(value: float) -> int | None:
    return None if np.isnan(value) else int(value)


def _test(test: xr.Dataset) -> Document:
    def value(name: str) -> object:
        return json_value(test[name].item())

    backtest = picked(test, ("until", "last_miss", "covered"), "backtest_")
    group = [name for name in GROUP_FORECAST if name in test]
    return {
        **condition_keys(test),
        "sample_size": _count(test["unit_count"].item()),
        "duration": value("test_hours"),
        "horizon": value("horizon"),
        "color_life": _life(lives_of(test, "median_life")[deciding_threshold(test)]),
        **picked(test, ("lumen_notation", "lumen_refusal", "first_to_end", "first_to_end_certain")),
        "rules_met": value("rules_met"),
        "breach": value("rule_breaches"),
        **picked(test, ("stopping", "stopping_reason", "stopping_spread")),
        "behavior": value("likeliest_behavior"),
        **picked(test, ("behavior_strength", "direction", "cause_hint")),
        **picked(test, ("cannot_tell", "shared_support")),
        "peak_shares": _peak_shares(test),
        "backtest": None if backtest["until"] is None else backtest,
        "lives": _group_lives(test),
        "forecast": _forecast(test, group, [test[name].values for name in group]),
        "units": _units(test),
    }


def _peak_shares(test: xr.Dataset) -> list[Document]:
    if "peak_share" not in test:
        return []
    known = test["peak_share"].notnull().values
    columns = [test[name].values[known] for name in ("peak_share_wavelength", "peak_share")]
    return zipped(("wavelength", "share"), columns)


def _group_lives(test: xr.Dataset) -> list[Document]:
    lives = {n: lives_of(test, f"{n}_life") for n in ("median", "b10", "exponential_median")}
    shares = [test[f"share_inside{edge}"].values for edge in ("", "_low", "_high")]
    inside = zipped(("share", "low", "high"), shares)
    return [
        {
            "threshold": threshold,
            **{name: _life(found[index]) for name, found in lives.items()},
            "censored_units": _count(test["censored_units"].values[index]),
            "inside": picked(test, ["hours"], "inside_") | inside[index],
        }
        for index, threshold in enumerate(test["threshold"].values.tolist())
    ]


def _units(test: xr.Dataset) -> list[Document]:
    thresholds = test["threshold"].values.tolist()
    names = [name for name in UNIT_FORECAST if name in test]
    curves = np.stack([test[name].values for name in names], axis=1)
    measured = test["life_measured"].values.tolist()
    return [
        {
            "unit": unit,
            "lives": [
                {"threshold": limit, "life": _life(life), "exponential": _life(other)}
                | {"measured": seen}
                for limit, (life, other), seen in zip(thresholds, lives, crossed, strict=True)
            ],
            "forecast": _forecast(test, names, list(own)),
        }
        for unit, lives, crossed, own in zip(
            test["unit"].values.tolist(), unit_lives(test), measured, curves, strict=True
        )
    ]


def _forecast(test: xr.Dataset, names: list[str], columns: list[np.ndarray]) -> list[Document]:
    if not (test.sizes["forecast_hours"] and has_forecast(test)):
        return []
    hours = test["forecast_hours"].values
    beyond = hours > test["horizon"].item()
    return zipped(("hours", "beyond_horizon", *names), [hours, beyond, *columns])


def _in_situ(result: xr.Dataset) -> Document | None:
    if (use := use_place(result)) is None or not (lives := in_situ_lives(result)):
        return None
    temperature, current, humidity = in_situ_condition(result)
    columns = (result[name].values.tolist() for name in ("threshold", "in_situ_activation_energy"))
    return {
        "temperature": temperature,
        "current": json_value(current),
        "humidity": json_value(humidity),
        "color_life": _life(lives[deciding_threshold(result)]),
        "b_lives": _b_lives(use),
        **picked(result, ("extrapolated", "first_to_end", "first_to_end_certain"), "in_situ_"),
        "lives": [
            {
                "threshold": threshold,
                "median": _life(life),
                "horizon": life.horizon if life.beyond_horizon else None,
                "activation_energy": json_value(energy),
            }
            for life, threshold, energy in zip(lives, *columns, strict=True)
        ],
    }
