"""Spectra in CGATS text, as Argyll writes it (.sp, .ccss, .ti3)."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.cells.numbers import parse_number
from spdshift.readers.instruments.content import Content, Curves
from spdshift.readers.tables.wavelengths import MIN_POINTS, as_nanometers

_START = re.compile(r"^BEGIN_DATA_FORMAT\b", re.MULTILINE | re.IGNORECASE)
_TOKEN = re.compile(r'"([^"\n]*)"|#[^\n]*|([^\s"]+)')
_BAND = re.compile(r"(?:SPEC(?:TRAL)?_?(?:NM)?_?|NM_?)(\d{3,4})")
_NAME_FIELDS = ("SAMPLE_NAME", "SAMPLE_ID", "SAMPLEID")
_HEADINGS = {
    "REFLECTIVE": "reflectance",
    "TRANSMISSIVE": "transmittance",
    "EMISSION": "mW/sr/m²/nm",
    "AMBIENT": "mW/m²/nm",
}


def is_cgats(text: str) -> bool:
    return _START.search(text, 0, 100_000) is not None


def cgats_content(text: str, source: str) -> Content:
    """A block for each table with spectral fields."""
    tokens = [match[match.lastindex] for match in _TOKEN.finditer(text) if match.lastindex]
    upper = [token.upper() for token in tokens]
    if upper[:1] == ["CMF"]:
        raise InputError(f"{source} holds color matching functions, not a light's spectrum.")
    keywords: dict[str, str] = {}
    blocks, end = [], 0
    while "BEGIN_DATA_FORMAT" in upper[end:]:
        try:
            fields_start = upper.index("BEGIN_DATA_FORMAT", end)
            fields_end = upper.index("END_DATA_FORMAT", fields_start)
            start = upper.index("BEGIN_DATA", fields_end)
            header, end = upper[end:start], upper.index("END_DATA", start)
        except ValueError:
            raise InputError(f"{source} is cut short before END_DATA. Export it again.") from None
        keywords |= dict(pairwise(header))  # the last mention follows KEYWORD's declaration
        fields = upper[fields_start + 1 : fields_end]
        if any(map(_BAND.fullmatch, fields)):
            blocks.append(_block(fields, tokens[start + 1 : end], keywords, source))
    if not blocks:
        raise InputError(f"{source} is CGATS without spectral fields. Save the spectral data too.")
    return Content(blocks)


def _block(fields: list[str], cells: list[str], keywords: dict[str, str], source: str) -> Curves:
    sets, rest = divmod(len(cells), len(fields))
    if rest or not sets or keywords.get("NUMBER_OF_SETS", str(sets)) != str(sets):
        raise InputError(
            f"{source}: its {len(cells)} values do not fill its sets of {len(fields)} fields. "
            "Export it again."
        )
    bands = {
        at: int(band[1]) for at, field in enumerate(fields) if (band := _BAND.fullmatch(field))
    }
    rows = [cells[start : start + len(fields)] for start in range(0, len(cells), len(fields))]
    values = np.array([[_value(row[at], fields[at], source) for at in bands] for row in rows])
    label = next((fields.index(field) for field in _NAME_FIELDS if field in fields), None)
    names = ["" if label is None else row[label] for row in rows]
    nm = _wavelengths(np.array(list(bands.values()), dtype=float), keywords, source)
    return Curves(source, nm, values, names, [_heading(fields, keywords)] * sets)


def _value(cell: str, field: str, source: str) -> float:
    value = parse_number(cell.replace(",", "."), ".")
    if value is None:
        raise InputError(f"{source}, field {field}: {cell[:40]!r} is not a number. Correct it.")
    return value


def _wavelengths(rounded: Floats, keywords: dict[str, str], source: str) -> Floats:
    """The fields' names are rounded to whole nanometers; the keywords give the true grid."""
    start, end = (
        parse_number(keywords.get(f"SPECTRAL_{key}_NM", "").replace(",", "."), ".")
        for key in ("START", "END")
    )
    stated = start is not None and end is not None and max(abs(start), abs(end)) < 1e9
    nm = np.linspace(start or 0, end or 0, len(rounded)) if stated else rounded
    steps = np.diff(rounded)
    if np.abs(nm - rounded).max() > 1 and steps.size and np.ptp(steps) <= 1:
        warn(
            f"{source}: SPECTRAL_START_NM and SPECTRAL_END_NM give {nm[0]:g}-{nm[-1]:g} nm, but "
            f"its fields are named for {rounded[0]:g}-{rounded[-1]:g} nm. The names were used.",
            Gravity.UNDERMINES,
        )
        nm = np.linspace(rounded[0], rounded[-1], len(rounded))
    if np.abs(nm - rounded).max() > 1 or as_nanometers(nm, []) is None:
        raise InputError(
            f"{source}: its spectral fields must be {MIN_POINTS} or more, and run evenly from "
            "SPECTRAL_START_NM to SPECTRAL_END_NM. Export it again."
        )
    return nm


def _heading(fields: list[str], keywords: dict[str, str]) -> str:
    if kind := _HEADINGS.get(keywords.get("MEAS_TYPE", "")):
        scaled = parse_number(keywords.get("SPECTRAL_NORM", "1"), ".") != 1
        return "" if scaled and "/" in kind else kind
    # A chart that was printed, or measured under a lamp, is no light source.
    printed = keywords.get("DEVICE_CLASS") in ("OUTPUT", "INPUT") or "CMYK_C" in fields
    lit = re.search("ILLUMINATION|CONDITION=M", keywords.get("MEASUREMENT_SOURCE", ""))
    return "reflectance" if printed or lit else ""
