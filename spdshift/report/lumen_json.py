"""Lumen and cut-off results as JSON documents: plain Python values, with None for NaN and inf."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

Document = dict[str, Any]

_PROJECTION = (
    *("alpha", "B", "calculated_hours", "reported_hours", "capped", "notation"),
    *("lower_bound_hours", "reached", "rising", "floored", "sample_size", "failures"),
    *("duration", "fit_start", "multiplier", "cap_hours", "breach", "refusal"),
)
_TABLE_2 = (
    *("rule", "lower_temperature", "lower_alpha", "lower_B"),
    *("upper_temperature", "upper_alpha", "upper_B", "ea_over_kb", "prefactor"),
)
_LM80 = (
    *("hours", "count", "median", "mean", "deviation", "minimum", "maximum", "failures"),
    *("voltage", "power"),
)
_MODEL = ("name", "rmse", "rmse_p10", "rmse_p90", "life", "life_p25", "life_p75", "plausible")
_CUTOFF = (
    *("start_hours", "min_cutoff_hours", "median_life", "error_percent", "reason", "stop_hours"),
    *("duration", "sample_size", "shape", "scale", "final_error_percent"),
    *("final_median_life", "final_median_life_low", "final_median_life_high"),
)
_USE = tuple(
    f"{name}{edge}" for name in ("activation_energy", "use_life") for edge in ("", "_low", "_high")
)


def each_condition(result: xr.Dataset) -> list[xr.Dataset]:
    return [result.isel(condition=index) for index in range(result.sizes["condition"])]


def lumen_document(result: xr.Dataset) -> Document:
    """A result of `lumen_life`. `in_situ` and `accelerated` are None unless they were asked for."""
    in_situ = None
    if "in_situ_alpha" in result:
        in_situ = picked(result, ("temperature", "current", "humidity"), "in_situ_")
        in_situ |= _projection(result, "in_situ_") | picked(result, _TABLE_2, "in_situ_")
    return {
        "standard": result.attrs["settings"]["standard"],
        "percent": result.attrs["settings"]["percent"],
        "caveat": result.attrs["caveat"] or None,
        "conditions": [_lumen_condition(test) for test in each_condition(result)],
        "in_situ": in_situ,
        **_ending(result),
    }


def cutoff_document(result: xr.Dataset) -> Document:
    """A result of `cutoff_time`. The top level repeats the condition that must run longest."""
    conditions = [_cutoff_condition(test) for test in each_condition(result)]
    deciding = conditions[
        int(np.nan_to_num(result["min_cutoff_hours"].values, nan=np.inf).argmax())
    ]
    summary = {name: value for name, value in deciding.items() if not isinstance(value, list)}
    return summary | {"conditions": conditions} | _ending(result)


def _lumen_condition(test: xr.Dataset) -> Document:
    document = condition_keys(test) | _projection(test, "") | picked(test, ["junction_temperature"])
    document["lm80"] = _records(test, "lm80_", _LM80, "lm80_hours")
    if "model" in test.dims:
        models = _records(test, "model_", _MODEL, "model")
        document["decay_models"] = {
            "models": [{"model": number} | model for number, model in enumerate(models, 1)],
            **picked(test, ("conservative_model", "conservative_life")),
        }
    return document


def _projection(data: xr.Dataset, prefix: str) -> Document:
    names = ("maintenance_at", "maintenance_at_low", "maintenance_at_high")
    curves = [data["at_hours"].values, *(data[prefix + name].values for name in names)]
    return picked(data, _PROJECTION, prefix) | {
        "outside_standard": bool(data[prefix + "breach"].item()),
        "maintenance": zipped(("hours", "maintenance", "low", "high"), curves),
        "levels": _levels(data, f"{prefix}lp_"),
    }


def _levels(data: xr.Dataset, prefix: str) -> list[Document]:
    """Each Lp that was asked for. A result of an earlier release has none."""
    names = [name for name in _PROJECTION if prefix + name in data]
    columns = [data[prefix + name].values for name in names]
    return zipped(("percent", *names), [data["percent"].values, *columns]) if names else []


def _cutoff_condition(test: xr.Dataset) -> Document:
    b_lives = [
        test[name].values for name in ("failed_percent", "b_life", "b_life_low", "b_life_high")
    ]
    own = test["unit_condition"].values == test["condition"].item()
    lives = [test[name].values[own] for name in ("unit", "life", "censored")]
    return {
        **condition_keys(test),
        "reached": not math.isnan(test["min_cutoff_hours"].item()),
        **picked(test, _CUTOFF),
        "b_lives": zipped(("failed_percent", "hours", "low", "high"), b_lives),
        "units": zipped(("unit", "life", "censored"), lives),
        "cutoffs": _records(
            test, "cutoff_", ("hours", "median_life", "error_percent"), "cutoff_hours"
        ),
    }


def condition_keys(test: xr.Dataset) -> Document:
    return (
        picked(test, ["condition"])
        | picked(test, ("temperature", "current", "humidity", "group"), "condition_")
        | picked(test, ["acceleration_factor"])
    )


def _ending(result: xr.Dataset) -> Document:
    accelerated = None
    if "use_life" in result:
        accelerated = picked(result, ("use_temperature", *_USE)) | {"outside_standard": True}
    return {"accelerated": accelerated} | {
        name: result.attrs.get(name) for name in ("title", "settings", "sources", "warnings")
    }


def picked(data: xr.Dataset, names: Iterable[str], prefix: str = "") -> Document:
    """The scalars of these names that `data` has."""
    return {name: json_value(data[prefix + name].item()) for name in names if prefix + name in data}


def _records(data: xr.Dataset, prefix: str, names: Iterable[str], axis: str) -> list[Document]:
    """One record for each place at which `axis` is not padding."""
    present = [name for name in names if prefix + name in data]
    used = data[axis].notnull().values
    return zipped(present, [data[prefix + name].values[used] for name in present])


def zipped(names: Iterable[str], columns: list[np.ndarray]) -> list[Document]:
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [dict(zip(names, map(json_value, row), strict=True)) for row in rows]


def json_value(value: object) -> object:
    return None if value == "" or (isinstance(value, float) and not math.isfinite(value)) else value
