"""The spectra in one file."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

from spdshift.core.arrays import Floats
from spdshift.core.errors import collected_warnings, warn
from spdshift.readers.cells.decode import decode, read_bytes
from spdshift.readers.cells.markup import has_table
from spdshift.readers.cells.pdf.report import is_pdf, pdf_sheet
from spdshift.readers.cells.sheets import text_sheets, workbook_sheets
from spdshift.readers.cells.workbook import is_workbook
from spdshift.readers.doubtful import check_spectra
from spdshift.readers.instruments.cgats import cgats_content, is_cgats
from spdshift.readers.instruments.content import Content
from spdshift.readers.instruments.grid import common_grid
from spdshift.readers.instruments.jcamp import is_jcamp, jcamp_content
from spdshift.readers.instruments.listing import listing_as_table
from spdshift.readers.instruments.plain import plain_content
from spdshift.readers.instruments.printed import compare_with_printed, printed_total
from spdshift.readers.instruments.select import select_spectra
from spdshift.readers.instruments.table import NoWavelengthsError, table_content
from spdshift.readers.instruments.tree import is_json, json_content
from spdshift.readers.instruments.xml import is_xml, xml_content
from spdshift.readers.tables.units import UNKNOWN, Kind, Quantity, quantity_attrs

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Export:
    """The spectra of one file, as plain arrays."""

    wavelength: Floats  # nm, strictly ascending
    values: Floats  # (spectrum, wavelength), finite
    names: list[str]  # unique; "1", "2", ... where the file gives none
    quantity: Quantity  # with `units` only if all spectra share them


def read_spectra(path: str | os.PathLike[str]) -> xr.DataArray:
    """Read every spectrum in an instrument's export, a text table, a workbook or JSON.

    It warns of raw counts, of clipped peaks and lone spikes, of interpolated gaps, and of a printed
    x, y that the spectrum does not give.

    Args:
        path: The file. Its format is told by content.

    Returns:
        A DataArray (spectrum, wavelength) on ascending wavelengths in nm, labeled with the file's
        own names. Where the file states a unit, photon units and prefixes are converted to watts,
        and `attrs["units"]` gives the result.

    Raises:
        InputError: For reflectance, transmittance, and binary or damaged files.

    Example:
        >>> import spdshift
        >>> new = spdshift.example_study().sel(unit="LED01", hours=0)
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> spdshift.write_tm27(new, folder / "new.spdx")
        >>> spdshift.read_spectra(folder / "new.spdx").shape
        (1, 81)
    """
    import xarray as xr

    with collected_warnings() as messages:
        export = read_export(path)
    attrs = {
        "sources": [os.fspath(path)],
        "warnings": messages,
        **quantity_attrs([export.quantity]),
    }
    return xr.DataArray(
        export.values,
        dims=("spectrum", "wavelength"),
        coords={
            "spectrum": export.names,
            "wavelength": ("wavelength", export.wavelength, {"units": "nm"}),
        },
        attrs=attrs,
    )


def read_export(path: str | os.PathLike[str], *, screen: bool = True) -> Export:
    """`read_spectra` without xarray, for reading files by the thousand.

    A study screens all its readings at once, and has no need to `screen` each file.
    """
    source = os.fspath(path)
    export = export_of(_content(read_bytes(path), source), source)
    if screen:
        names = [f"spectrum {name!r} of {source}" for name in export.names]
        check_spectra(
            export.wavelength, export.values, (names if names[1:] else [source]).__getitem__
        )
    return export


def _content(data: bytes, source: str) -> Content:
    if is_pdf(data):
        return table_content([pdf_sheet(data, source)], source)
    if is_workbook(data):
        return table_content(workbook_sheets(data, source), source)
    text = decode(data, source)
    if is_xml(text) and not has_table(text):
        return xml_content(text, source)
    if is_jcamp(text):
        return jcamp_content(text, source)
    if is_json(text):
        return json_content(text, source)
    if content := plain_content(text, source):
        return content
    if is_cgats(text):
        return cgats_content(text, source)
    try:
        return table_content(text_sheets(text, source), source)
    except NoWavelengthsError:
        if table := listing_as_table(text):
            return table_content(text_sheets(table, source), source)
        raise


def export_of(content: Content, source: str) -> Export:
    """Choose, convert and check the spectra in what a format's reader found."""
    series = select_spectra(content, source)
    wavelength, values = common_grid(series, source)
    names = _unique([each.facts.unit.strip() or str(at + 1) for at, each in enumerate(series)])
    quantities = [each.quantity for each in series]
    if (
        len(series) == 1
        and quantities[0] is UNKNOWN
        and (total := printed_total(content, wavelength, values[0]))
    ):
        warn(f"{source}: its normalized spectrum was scaled to the printed {total.words}.")
        values, quantities = values * total.quantity.scale, [total.quantity]
    compare_with_printed(source, wavelength, values, names, content.printed_xy)
    units = {each.units for each in quantities}
    if len(units) > 1:
        listed = ", ".join(sorted(unit or "unstated" for unit in units))
        warn(f"{source} mixes units ({listed}), so its spectra's levels cannot be compared.")
    kind: Kind = "relative" if any(each.relative for each in quantities) else "unknown"
    return Export(wavelength, values, names, Quantity(kind, units.pop() if len(units) == 1 else ""))


def _unique(names: list[str]) -> list[str]:
    """Number the repeats of a name: "a", "a (2)"."""
    taken = set(names)
    if len(taken) == len(names):
        return names
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return unique
