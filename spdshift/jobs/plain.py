"""A job as JSON, which any system and any version of Python, NumPy or xarray reads alike.

A pickle would not do: a WindowsPath cannot be made on Linux, and the classes inside a Path or a
Dataset move between versions.
"""

from __future__ import annotations

import base64
import json
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import xarray as xr

from spdshift.jobs.reading import Hints
from spdshift.jobs.study import Job
from spdshift.jobs.terms import Terms


def to_plain(job: Job) -> bytes:
    return json.dumps(_packed(job)).encode("ascii")


def from_plain(message: bytes) -> Job:
    job: Job = json.loads(message, object_hook=_unpacked)
    return job


def _packed(value: Any) -> Any:
    """What JSON lacks becomes {kind: arguments}, from which `_MAKERS` make it again."""
    if isinstance(value, np.generic):
        return _tagged("scalar", np.asarray(value))
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return list(map(_packed, value))
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "O":
            return _tagged("objects", value.ravel().tolist(), value.shape)
        return _tagged(
            "array", base64.b64encode(value.tobytes()).decode(), value.dtype.str, value.shape
        )
    return _tagged(*_parts(value))


def _tagged(kind: str, *arguments: Any) -> dict[str, list[Any]]:
    return {kind: list(map(_packed, arguments))}


def _parts(value: Any) -> tuple[Any, ...]:
    match value:
        case tuple():
            return "tuple", *value
        case PurePath():
            return "path", str(value)
        case xr.Variable():
            return "variable", value.dims, value.values, value.attrs
        case xr.DataArray():
            return "data array", value.variable, dict(value.coords.variables), value.name
        case xr.Dataset():
            return "dataset", dict(value.variables), list(value.coords), value.attrs
        case Mapping():
            return "dict", *map(list, value.items())
        case Job() | Hints() | Terms():
            return type(value).__name__, {x.name: getattr(value, x.name) for x in fields(value)}
    raise TypeError(f"a {type(value).__name__} cannot be sent to another machine")


def _unpacked(tagged: dict[str, list[Any]]) -> Any:
    [(kind, arguments)] = tagged.items()
    return _MAKERS[kind](*arguments)


def _array(text: str, dtype: str, shape: tuple[int, ...]) -> np.ndarray:
    return np.ndarray(shape, dtype, bytearray(base64.b64decode(text)))


_MAKERS: dict[str, Callable[..., Any]] = {
    "tuple": lambda *items: items,
    "dict": lambda *pairs: dict(pairs),
    "path": Path,
    "scalar": lambda array: array[()],
    "array": _array,
    "objects": lambda items, shape: np.fromiter(items, object, len(items)).reshape(shape),
    "variable": xr.Variable,
    "data array": lambda data, coords, name: xr.DataArray(data, coords, name=name),
    "dataset": lambda data, coords, attrs: xr.Dataset(data, attrs=attrs).set_coords(coords),
    "Job": lambda stated: Job(**stated),
    "Hints": lambda stated: Hints(**stated),
    "Terms": lambda stated: Terms(**stated),
}
