"""The many ways in which JSON holds points and lists of numbers, brought to one."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from typing import Any

import numpy as np

from spdshift.readers.cells.numbers import parse_number
from spdshift.readers.instruments.other_axes import reciprocal_unit
from spdshift.readers.tables.wavelengths import (
    MIN_POINTS,
    as_nanometers,
    heads_wavelengths,
    wavelength_in,
)
from spdshift.readers.tables.words import is_missing

_SHORT_AXIS = re.compile(r"[wx]|x (?:values|data|axis)|index|domain")


def as_columns(node: Any) -> dict[str, dict[str, Any]]:
    """Points, however they are written, as an object of lists for each spectrum; else {}."""
    if isinstance(node, list) and all(isinstance(item, dict) and len(item) == 1 for item in node):
        merged = {key: value for item in node for key, value in item.items()}
        node = merged if len(merged) == len(node) else node
    if isinstance(node, dict) and (columns := _under_names(node)):
        return {"": columns}
    if isinstance(node, dict):  # {"380": 0.1, ...}
        keyed = {key: nm for key in node if (nm := wavelength_in(key)) is not None}
        if len(keyed) < MIN_POINTS or as_nanometers(np.array([*keyed.values()]), []) is None:
            return {}
        rest = {key: value for key, value in node.items() if key not in keyed}
        points = [(nm, node[key]) for key, nm in keyed.items()]
        records = [{"nm": nm} | (at if isinstance(at, dict) else {"": at}) for nm, at in points]
        return {name: rest | columns for name, columns in _grouped(records).items()}
    if not isinstance(node, list) or len(node) < 2:
        return {}
    if all(isinstance(item, dict) for item in node):  # [{"nm": 380, "value": 0.1}, ...]
        is_point = len(node) >= MIN_POINTS and not any(
            isinstance(x, dict | list) for x in node[0].values()
        )
        return _grouped(node) if is_point and any(map(_names_an_axis, node[0])) else {}
    if not all(isinstance(item, list) and len(item) == len(node[0]) > 1 for item in node):
        return {}
    for first, *others in (list(zip(*node, strict=True)), node):  # pairs, or a list of each
        numeric = len(first) >= MIN_POINTS and all(
            isinstance(x, float) and abs(x) < 1e9 for x in first
        )
        if numeric and _runs_one_way(first) and as_nanometers(np.array(first), []) is not None:
            return {"": {"nm": list(first), "": [list(other) for other in others]}}
    return {}


def _under_names(node: dict[str, Any]) -> dict[str, Any]:
    """Rows of `data` under the names in `columns`, as pandas can write them."""
    names, rows = node.get("columns"), node.get("data")
    if not (isinstance(names, list) and isinstance(rows, list)):
        return {}
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        return {}
    columns = {as_text(name): [row[at] for row in rows] for at, name in enumerate(names)}
    rest = {key: value for key, value in node.items() if key not in ("columns", "data")}
    return rest | columns if len(columns) == len(names) else {}


def _runs_one_way(x: Any) -> bool:
    return bool(abs(np.sign(np.diff(x)).mean()) > 0.9)


def _grouped(records: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """A long table's records by their labels, such as unit, hours or angles."""
    keys = list(dict.fromkeys(key for record in records[:100] for key in record))
    axis = next(filter(_names_an_axis, keys))
    labels = []
    if len({as_text(record.get(axis)) for record in records}) <= len(records) / 2:
        labels = [
            key
            for key in keys
            if len({as_text(record.get(key)) for record in records}) <= len(records) / MIN_POINTS
            and key != axis
        ]
    groups: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for record in records:
        groups[" ".join(as_text(record.get(key)) for key in labels)].append(record)
    return {
        name: {key: _column(group, key) for key in keys if key not in labels}
        for name, group in groups.items()
    }


def _column(records: list[dict[str, Any]], key: str) -> Any:
    """The records' values, or the one text that all repeat, such as their unit."""
    cells = [record.get(key) for record in records]
    same = isinstance(cells[0], str) and cells.count(cells[0]) == len(cells)
    return cells[0] if same and not are_numbers(cells[:1]) else cells


def _names_an_axis(key: str) -> bool:
    words = key_words(key)
    return bool(heads_wavelengths(words) or _SHORT_AXIS.fullmatch(words) or reciprocal_unit(key))


def as_rows(value: Any) -> list[list[Any]] | None:
    """`value` as one or more equally long lists of numbers, if it is that."""
    if isinstance(value, dict) and len(value) >= MIN_POINTS:  # a column as pandas writes it
        value = list(value.values()) if list(value) == list(map(str, range(len(value)))) else None
    elif isinstance(value, str) and len(value) > 2 * MIN_POINTS:
        value = re.split(r"[\s;]+" if re.search(r"\d[\s;]", value) else r"\s*,\s*", value.strip())
    if not isinstance(value, list) or not value:
        return None
    rows = value if all(isinstance(row, list) for row in value) else [value]
    if len(rows[0]) < MIN_POINTS <= len(rows) and len({len(row) for row in rows}) == 1:
        return None  # points, or a row for each wavelength
    even = all(len(row) == len(rows[0]) >= MIN_POINTS for row in rows)
    return rows if even and are_numbers(rows[0]) else None


def are_numbers(cells: list[Any]) -> bool:
    return 2 * sum(as_number(cell) is not None for cell in cells[:50]) > len(cells[:50])


def as_number(cell: Any) -> float | None:
    """NaN for a missing value, and None for what is no number."""
    if isinstance(cell, str):
        missing = is_missing(cell.strip())
        return math.nan if missing else parse_number(cell.replace(",", "."), ".")
    if cell is None or isinstance(cell, float):
        return cell if cell is not None and math.isfinite(cell) else math.nan
    return None


def as_text(value: Any) -> str:
    if isinstance(value, dict | list):
        return "..."
    return f"{value:.10g}" if isinstance(value, float) else " ".join(str(value)[:300].split())


def key_words(key: str) -> str:
    """Keys such as "spectral_flux" and "SpectralFlux" as "spectral flux"."""
    return re.sub(r"_|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", key[:200]).strip("@# ").lower()


def with_axis_unwrapped(node: dict[str, Any]) -> dict[str, Any]:
    """`node`, where an axis like {"wavelength": {"unit": "nm", "data": [...]}} is a plain list."""
    for key, axis in node.items():
        if isinstance(axis, dict) and len(axis) < MIN_POINTS and _names_an_axis(key):
            lists = [value for value in axis.values() if isinstance(value, list)]
            if len(lists) == 1 and as_rows(lists[0]):
                return node | {key: lists[0], "x unit": axis.get("unit", axis.get("units", ""))}
    return node


def axis_key(lists: dict[str, list[list[Any]]]) -> str:
    """The key of the wavelengths. A key as short as "x" counts only if its numbers fit."""
    for key in sorted(filter(_names_an_axis, lists), key=lambda key: not heads_wavelengths(key)):
        if len(lists[key]) == 1 and not _SHORT_AXIS.fullmatch(key_words(key)):
            return key
        x = np.array([as_number(cell) for cell in lists[key][0]], dtype=float)
        if (np.abs(x) < 1e9).all() and _runs_one_way(x) and as_nanometers(x, []) is not None:
            return key
    return ""
