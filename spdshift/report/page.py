"""report.html: one file, with its pictures inside it and no script."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import PurePath
from typing import Any

import jinja2
import markupsafe
import xarray as xr

from spdshift import __version__
from spdshift.core.text import printable
from spdshift.report import sections
from spdshift.report.audit import Source
from spdshift.report.blocks import Block, Picture, Section
from spdshift.report.color_verdict import color_verdict
from spdshift.report.flux_verdict import cutoff_verdict, lumen_verdict
from spdshift.report.lumen_tables import TextTable
from spdshift.report.spectra_sections import spectra_sections

_KINDS = {
    "predict": ("Color life report", color_verdict, sections.color_sections),
    "lumen": ("Lumen maintenance report", lumen_verdict, sections.lumen_sections),
    "cutoff": ("Life and cut-off time report", cutoff_verdict, sections.cutoff_sections),
}
_LIBRARIES = ("numpy", "scipy", "xarray", "numba", "colour-science")
# Not every "simulated": a real lamp may be aged under simulated sunlight.
_SIMULATED = re.compile(r"simulated(?![ _-]*(sun|solar|day))", re.IGNORECASE)
_WORDY_CELL = 36  # characters


def page_of(result: xr.Dataset, sources: list[Source]) -> str:
    heading, verdict_of, sections_of = _KINDS.get(
        result.attrs.get("kind", ""), ("Spectra report", lambda _: [], spectra_sections)
    )
    sections = [
        Section(section.title, blocks)
        for section in sections_of(result)
        if (blocks := list(filter(_has_content, section.blocks)))
    ]
    folder = _common_folder(sources)
    origin = sources[0].path if len(sources) == 1 else folder
    title = str(result.attrs.get("title") or PurePath(origin).name)
    return _template().render(
        heading=heading,
        title=title,
        simulated=bool(_SIMULATED.search(title)),
        scope=_scope(result),
        verdict=verdict_of(result),
        glossary=_glossary(result),
        sections=sections,
        warnings=result.attrs.get("warnings", []),
        folder=folder,
        sources=[(source.path.removeprefix(folder), source) for source in sources],
        settings=_settings(result),
        version=__version__,
        libraries=_library_versions(),
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("spdshift.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["picture"] = lambda block: isinstance(block, Picture)
    environment.tests["table"] = lambda block: isinstance(block, TextTable)
    environment.filters["text_columns"] = _text_columns
    return environment.get_template("report.html")


def _shown(value: object) -> object:
    """Every value passes here before it is escaped; only the template's own markup is spared."""
    return value if isinstance(value, markupsafe.Markup) else printable(value)


def _has_content(block: Block) -> bool:
    return bool(block.rows) if isinstance(block, TextTable) else True


def _text_columns(table: TextTable) -> list[bool]:
    """Which columns hold names or sentences. These wrap and stand left; figures do neither."""
    return [
        index == 0
        or heading.lower() in ("unit", "spectrum", "peaks", "course in time", "direction")
        or any(len(row[index]) > _WORDY_CELL for row in table.rows)
        for index, heading in enumerate(table.header)
    ]


def _glossary(result: xr.Dataset) -> str:
    """The verdict's terms, for a reader who is not an engineer."""
    kind, terms = result.attrs.get("kind"), []
    if kind == "predict":
        terms.append("Color life is the time until half the units have shifted by that Δu'v'.")
    if kind == "cutoff":
        terms.append("The median life is that of a Weibull fit. TM-21's limits are not applied.")
    if kind == "lumen" or "lumen_notation" in result:
        names = result["notation" if kind == "lumen" else "lumen_notation"].values
        if any(names):
            terms.append(
                "In a lumen life, the first number is the percentage of flux that is left, and "
                "the one in brackets the hours of test, in thousands."
            )
    return " ".join(terms)


def _scope(result: xr.Dataset) -> list[str]:
    """Such as "20 units", "2 conditions" and "read to 6,000 h"."""
    counts = {name: result.sizes[name] for name in ("unit", "condition") if name in result.dims}
    if result.attrs.get("kind") == "lumen":
        # A table of means has one row for many units.
        counts["unit"] = max(counts["unit"], int(result["sample_size"].sum()))
    scope = [f"{count:,} {name}{'s' * (count != 1)}" for name, count in counts.items()]
    for name in ("hours", "cutoff_hours"):
        if name in result.variables and result[name].dtype.kind in "fiu" and result[name].count():
            scope.append(f"read to {result[name].max().item():,.6g} h")
    return scope


def _settings(result: xr.Dataset) -> list[tuple[str, str]]:
    lumen = result.attrs.get("lumen", {}).get("settings", {})
    stated = result.attrs.get("settings", {}) | {f"lumen {n}": x for n, x in lumen.items()}
    return [(name, _setting(value)) for name, value in stated.items()]


def _setting(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_setting, value)) or "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "–" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _common_folder(sources: list[Source]) -> str:
    """With its closing separator; empty where the files share none."""
    for parent in PurePath(sources[0].path).parents if sources else ():
        folder = f"{parent}{os.sep}"
        if all(source.path.startswith(folder) for source in sources):
            return folder
    return ""


def _library_versions() -> list[str]:
    versions = []
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    return versions
