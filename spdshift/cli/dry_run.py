"""`--dry-run`: how each file was understood, and what study they make."""

from __future__ import annotations

import os

from spdshift.cli.console import counted, paragraph, table_lines
from spdshift.core.text import listed
from spdshift.jobs.reading import FILE_COLUMNS, Document

_HEADERS_SHOWN = 6


def understanding_lines(entry: Document) -> list[str]:
    """Every file has its line, however many there are."""
    lines = paragraph(f"{entry['path']}: {entry['holds'] or 'no usable study'}")
    if [file["file"] for file in entry["files"]] not in ([], [entry["path"]]):
        header = ["File", "Taken as", "Unit", "Hours", "°C", "mA"]
        rows = [_file_cells(file, entry["path"]) for file in entry["files"]]
        lines += [*table_lines(header, rows, left=(0, 1, 2)), ""]
    if entry["conditions"]:
        header = ["Condition", "Units", "Times", "Readings"]
        lines += table_lines(header, map(_condition_cells, entry["conditions"]), left=(0, 1, 2))
    if entry["controls"]:
        lines += paragraph(f"Controls: {listed(entry['controls'], _HEADERS_SHOWN)}")
    if entry["roles"]:
        lines += ["", *table_lines(["Read as", "Columns"], _role_cells(entry), left=(0, 1))]
    if entry["unused"]:
        lines += ["", "Not used:"]
        lines += [line for sentence in entry["unused"] for line in paragraph(sentence)]
    return lines


def _role_cells(entry: Document) -> list[list[str]]:
    headers: dict[str, dict[str, None]] = {}
    for each in entry["roles"]:
        headers.setdefault(each["role"], {})[each["column"]] = None
    return [[role, listed(list(named), _HEADERS_SHOWN)] for role, named in headers.items()]


def _file_cells(file: Document, root: str) -> list[str]:
    figures = ("–" if (x := file[name]) is None else f"{x:,.8g}" for name in FILE_COLUMNS[3:6])
    kind = f"ignored: {file['note']}" if file["kind"] == "ignored" else file["kind"]
    return [file["file"].removeprefix(root + os.sep), kind, file["unit"] or "–", *figures]


def _condition_cells(condition: Document) -> list[str]:
    units, hours = condition["units"], condition["hours"]
    names = ", ".join(units if len(units) < 3 else [units[0], "...", units[-1]])
    span = f": {hours[0]:,.6g} to {hours[-1]:,.6g} h" if hours else ""
    missing = len(units) * len(hours) - condition["readings"]
    readings = f"{condition['readings']:,}" + f", {counted(missing, 'gap')}" * bool(missing)
    return [condition["condition"], f"{len(units):,}: {names}", f"{len(hours):,}{span}", readings]
