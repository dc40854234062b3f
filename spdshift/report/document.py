"""Any result as its JSON document."""

from __future__ import annotations

import json
from collections.abc import Callable

import xarray as xr

from spdshift.report.color_json import ORIGIN, color_document
from spdshift.report.lumen_json import Document, cutoff_document, lumen_document
from spdshift.report.strict import strict
from spdshift.report.tidy import tidy_tables


def document_of(result: xr.Dataset) -> Document:
    makers: dict[str, Callable[[xr.Dataset], Document]] = {
        "predict": color_document,
        "lumen": lumen_document,
        "cutoff": cutoff_document,
    }
    document = makers.get(result.attrs.get("kind", ""), _tables_document)(result)
    return document | {name: strict(result.attrs.get(name)) for name in ORIGIN}


def json_text(result: xr.Dataset) -> str:
    return json.dumps(document_of(result), indent=2, allow_nan=False) + "\n"


def _tables_document(result: xr.Dataset) -> Document:
    return {
        name: [dict(zip(table.header, strict(row), strict=True)) for row in table.rows()]
        for name, table in tidy_tables(result).items()
    }
