"""Any result as its JSON document."""

from __future__ import annotations

import json
from collections.abc import Callable

import xarray as xr

from spdshift.report.color_json import ORIGIN, color_document
from spdshift.report.flux_forecast import flux_forecast_records
from spdshift.report.lumen_json import Document, cutoff_document, lumen_document, zipped
from spdshift.report.strict import strict
from spdshift.report.tidy import WARRANTY_DIMS, tidy_table, tidy_tables
from spdshift.report.verdict import verdict_of
from spdshift.warranty.judgment import JUDGED_KINDS

_SHARE_KEYS = ("hours", "condition", "cause", "share", "high")


def document_of(result: xr.Dataset) -> Document:
    makers: dict[str, Callable[[xr.Dataset], Document]] = {
        "predict": color_document,
        "lumen": lumen_document,
        "cutoff": cutoff_document,
    }
    document = makers.get(result.attrs.get("kind", ""), _tables_document)(result)
    if result.attrs.get("kind") in (*JUDGED_KINDS, "cutoff"):
        leading = _verdict_keys(result)
        document = leading | {name: x for name, x in document.items() if name not in leading}
        if leading["withheld"]:
            _unpromise(document)
        document |= {name: list(result.attrs.get(name, [])) for name in ("controls", "unused")}
    if result.attrs.get("kind") == "lumen":
        document["flux_forecast"] = flux_forecast_records(result)
    return document | {name: strict(result.attrs.get(name)) for name in ORIGIN}


def _verdict_keys(result: xr.Dataset) -> Document:
    verdict = verdict_of(result)
    ruled = ("verdict", "margin", "value", "reason", "condition", "open")
    names = ["requirement", *(f"requirement_{name}" for name in ruled)]
    columns = [result[name].values for name in names if name in result]
    shares = tidy_table(result, WARRANTY_DIMS)
    return {
        "statement": verdict.lead or None,
        "withheld": verdict.withheld,
        "doubts": verdict.doubts,
        "verdict": [{"topic": finding.topic, "text": finding.text} for finding in verdict.findings],
        "may_stop": verdict.may_stop,
        "requirements": zipped(("text", *ruled), columns),
        "warranty": zipped(_SHARE_KEYS, list(shares.columns.values())) if shares else [],
        "report": result.attrs.get("report", {}),
    }


def _unpromise(part: object) -> None:
    """Blank each life's `at_least`. The other figures stay, for finding the fault."""
    if isinstance(part, dict) and "beyond_horizon" in part and "at_least" in part:
        part["at_least"] = None
    elif isinstance(part, dict | list):
        for inner in part.values() if isinstance(part, dict) else part:
            _unpromise(inner)


def json_text(result: xr.Dataset) -> str:
    return json.dumps(document_of(result), indent=2, allow_nan=False) + "\n"


def _tables_document(result: xr.Dataset) -> Document:
    return {
        name: [dict(zip(table.header, strict(row), strict=True)) for row in table.rows()]
        for name, table in tidy_tables(result).items()
    }
