"""What a lab states on its report: the product, the instrument, and who signs."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any

import xarray as xr

from spdshift.core.errors import InputError
from spdshift.report.findings import sentence_case

SIGNATURES = "signatures"


def checked_fields(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Each field as text, and `signatures` as a list of texts. Empty ones are dropped."""
    if not isinstance(fields, Mapping):
        raise InputError("The report's fields are names with their texts, such as product.")
    checked: dict[str, Any] = {}
    for name, value in fields.items():
        items = value if name == SIGNATURES and isinstance(value, list | tuple) else [value]
        if not all(isinstance(item, str | int | float | datetime.date) for item in items):
            wanted = 'a list such as ["Tested by"]' if name == SIGNATURES else "one text"
            raise InputError(f"The report's field {name!r} must be {wanted}, not {value!r}.")
        if texts := [text for item in items if (text := str(item).strip())]:
            checked[str(name)] = texts if name == SIGNATURES else texts[0]
    return checked


def stated_fields(result: xr.Dataset) -> list[tuple[str, str]]:
    """Each field's heading and text, in the order given."""
    fields = result.attrs.get("report", {})
    return [(sentence_case(n.replace("_", " ")), x) for n, x in fields.items() if n != SIGNATURES]


def signatures(result: xr.Dataset) -> list[str]:
    return list(result.attrs.get("report", {}).get(SIGNATURES, []))
