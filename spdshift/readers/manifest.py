"""A manifest: a table that lists a study's files with their unit, hours and conditions."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from spdshift.core.errors import InputError
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.tables.facts import Facts
from spdshift.readers.tables.keys import filled_down, key_facts, tagged
from spdshift.readers.tables.wavelengths import wavelength_digits
from spdshift.readers.tables.words import heading, statistic_in

_HEADER_WITHIN_ROWS = 30
_FACT_ROLES = ("group", "unit", "hours", "temperature", "current", "humidity", "control")

Columns = dict[str, tuple[int, str]]  # role -> its column, and its unit of measure


_CONFINED = ContextVar("confined", default=False)


@contextmanager
def confined_manifests() -> Iterator[None]:
    """In this block a manifest reaches only the files below its own folder, as an upload must."""
    token = _CONFINED.set(True)
    try:
        yield
    finally:
        _CONFINED.reset(token)


def manifest_in(sheets: list[Sheet], folder: Path) -> list[tuple[Path, Facts]] | None:
    """The files that a manifest lists, below its `folder`; None if these sheets are no manifest."""
    listed: list[tuple[Path, Facts]] = []
    for sheet in sheets:
        for at, row in enumerate(sheet.rows[:_HEADER_WITHIN_ROWS]):
            if columns := _manifest_columns(row):
                listed += _entries(sheet, at, columns, folder)
                break
    return listed or None


def _manifest_columns(row: list[str]) -> Columns:
    if len(row) > 40 or any(map(wavelength_digits, row)):
        return {}
    found = [(head, column) for column, cell in enumerate(row) if (head := heading(cell))]
    best_last = sorted(found, key=lambda claim: claim[0][1], reverse=True)
    columns = {role: (column, measure) for (role, _, measure), column in best_last}
    has_values = "wavelength" in columns or any(cell.lower() in ("x", "u'", "u") for cell in row)
    return (
        columns if "file" in columns and {"unit", "hours"} & set(columns) and not has_values else {}
    )


def _entries(sheet: Sheet, header: int, columns: Columns, folder: Path) -> list[tuple[Path, Facts]]:
    def cells_of(column: int, lines: list[int]) -> list[str]:
        return ["".join(sheet.rows[line][column : column + 1]) for line in lines]

    lines = [
        line
        for line, row in enumerate(sheet.rows)
        if line > header
        and sum(map(bool, row)) > 1
        and row != sheet.rows[header]
        and not (row[0].isalpha() and statistic_in(row[0]))
    ]
    facts = [Facts()] * len(lines)
    for role, (column, measure) in columns.items():
        if role in _FACT_ROLES:
            cells = filled_down(cells_of(column, lines))

            def place(cell: str, cells: list[str] = list(cells), column: int = column) -> str:  # noqa: B006
                return sheet.place(lines[cells.index(cell)], column)

            stated = key_facts(sheet, cells, role, measure, place, measured=False)
            if role == "group":
                name = sheet.rows[header][column]
                stated = {cell: tagged(own, name, cell) for cell, own in stated.items()}
            facts = [stated[cell].over(known) for cell, known in zip(cells, facts, strict=True)]
    entries: dict[Path, Facts] = {}
    for line, name, known in zip(lines, cells_of(columns["file"][0], lines), facts, strict=True):
        if not name:
            continue  # a reading that is planned, but not yet taken
        path = _located(name, folder)
        if entries.setdefault(path, known) != known:
            raise InputError(f"{sheet.place(line)}: {name} is listed twice. Keep the right row.")
    return list(entries.items())


def _located(name: str, folder: Path) -> Path:
    """A listed file, also if it was listed on Windows: in another case, or by its full path."""
    parts = name.replace("\\", "/").split("/")
    leaves = not parts[0] or ":" in name or any(p != "." and not p.strip(". ") for p in parts if p)
    # The search below goes through the folder's own children, so it cannot leave.
    confined = leaves and _CONFINED.get()
    path = folder / (re.sub(r"[^\w-]", "_", name) if confined else "/".join(parts))
    if os.path.exists(path):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        return path
    absolute = not parts[0] or parts[0].endswith(":")
    for skipped in range(len(parts) if absolute else 1):
        found: Path | None = folder
        for part in parts[skipped:]:
            found = _child(found, part) if found else None
        if found:
            return found
    return path


def _child(folder: Path, name: str) -> Path | None:
    try:
        children = list(folder.iterdir())
    except OSError:
        return None
    alike = [c for c in children if name.casefold() in (c.name.casefold(), c.stem.casefold())]
    return alike[0] if len(alike) == 1 else None
