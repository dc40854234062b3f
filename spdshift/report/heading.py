"""What a report is about: its kind, its title and its scope."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import PurePath

import xarray as xr

from spdshift.report.audit import Source, common_folder

_KINDS = {
    "predict": "Color life report",
    "lumen": "Lumen maintenance report",
    "flux": "Flux forecast report",
    "cutoff": "Life and cut-off time report",
}
# Not every "simulated": a real lamp may be aged under simulated sunlight.
_SIMULATED = re.compile(r"simulated(?![ _-]*(sun|solar|day))", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    kind: str
    title: str
    scope: list[str]

    @property
    def notice(self) -> str:
        simulated = bool(_SIMULATED.search(self.title))
        return "Simulated data. This study was computed, not measured." * simulated


def heading_of(result: xr.Dataset, sources: list[Source]) -> Heading:
    origin = sources[0].path if len(sources) == 1 else common_folder(sources)
    title = str(result.attrs.get("title") or PurePath(origin).name)
    kind = _KINDS.get(result.attrs.get("kind", ""), "Spectra report")
    return Heading(kind, title, scope_of(result))


def scope_of(result: xr.Dataset) -> list[str]:
    """Such as "20 units", "2 conditions" and "read to 6,000 h"."""
    counts = {name: result.sizes[name] for name in ("unit", "condition") if name in result.dims}
    if result.attrs.get("kind") == "lumen":
        # A table of means has one row for many units.
        counts["unit"] = max(counts["unit"], int(result["sample_size"].sum()))
    if controls := result.attrs.get("controls"):
        counts["control"] = len(controls)
    scope = [f"{count:,} {name}{'s' * (count != 1)}" for name, count in counts.items()]
    for name in ("hours", "cutoff_hours"):
        if name in result.variables and result[name].dtype.kind in "fiu" and result[name].count():
            scope.append(f"read to {result[name].max().item():,.6g} h")
    return scope
