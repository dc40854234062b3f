"""report.html: one file, with its pictures inside it and no script."""

from __future__ import annotations

from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata

import jinja2
import markupsafe
import xarray as xr

from spdshift import __version__
from spdshift.core.text import printable
from spdshift.report import sections
from spdshift.report.audit import Source, audit_lists, common_folder, settings_of
from spdshift.report.blocks import Block, Picture, Section
from spdshift.report.fields import signatures, stated_fields
from spdshift.report.heading import heading_of
from spdshift.report.lumen_tables import TextTable
from spdshift.report.spectra_sections import spectra_sections
from spdshift.report.statement import FAULTY_FIGURES
from spdshift.report.verdict import Verdict

_SECTIONS = {
    "predict": sections.color_sections,
    "lumen": sections.lumen_sections,
    "flux": sections.flux_sections,
    "cutoff": sections.cutoff_sections,
}
_LIBRARIES = ("numpy", "scipy", "xarray", "numba", "colour-science")
_TEXT_HEADINGS = ("unit", "spectrum", "peaks", "course in time", "moves toward", "why")
_WORDY_CELL = 36  # characters


def page_of(result: xr.Dataset, sources: list[Source], verdict: Verdict) -> str:
    sections = [
        Section(section.title, blocks)
        for section in _SECTIONS.get(result.attrs.get("kind", ""), spectra_sections)(result)
        if (blocks := list(filter(_has_content, section.blocks)))
    ]
    folder = common_folder(sources)
    return _template().render(
        heading=heading_of(result, sources),
        fields=stated_fields(result),
        verdict=verdict,
        glossary=_glossary(result) * (not verdict.withheld),
        faulty_figures=FAULTY_FIGURES,
        signatures=signatures(result),
        sections=sections,
        folder=folder,
        sources=[(source.path.removeprefix(folder), source) for source in sources],
        settings=settings_of(result),
        lists=audit_lists(result),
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
        or heading.lower() in _TEXT_HEADINGS
        or any(len(row[index]) > _WORDY_CELL for row in table.rows)
        for index, heading in enumerate(table.header)
    ]


def _glossary(result: xr.Dataset) -> str:
    """The verdict's terms, for a reader who is not an engineer."""
    kind, terms = result.attrs.get("kind"), []
    if kind == "predict":
        terms.append(
            "Δu'v' measures how far the color has moved. A tenth of the units have passed its "
            "limit by B10, and half by the median. A 90 % band holds the truth nine times in ten."
        )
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


def _library_versions() -> list[str]:
    versions = []
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    return versions
