"""Spectra in nested objects and lists: any JSON, and IES TM-33 as JSON or XML."""

from __future__ import annotations

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError, warn
from spdshift.readers.cells.numbers import parse_number
from spdshift.readers.instruments.axis import MIN_POINTS, as_nanometers, wavelength_in
from spdshift.readers.instruments.block import Block, Content
from spdshift.readers.instruments.other_axes import on_wavelengths, reciprocal_unit
from spdshift.readers.instruments.printed import printed_xy
from spdshift.readers.instruments.words import COMPANION, MISSING, NAME, NO_SPECTRUM, WAVELENGTH
from spdshift.readers.limits import MAX_XML_DEPTH

_JSON = re.compile(r'[\s\[]*\{\s*"|\s*\[\s*\[|\s*\[[^\n]*\]\s*\n\s*\[\s*\d')
_BLANK = re.compile(r"\s*")
_SHORT_AXIS = re.compile(r"[wx]|x (?:values|data|axis)|index|domain")
_PLAIN_KEY = re.compile(r"(?:y )?(?:values?|data|y|pwr data(?: array)?|range|)")
_NAME = re.compile(r"description|(?:\w+ )?(?:name|title)|catalog number")
_BOUNDS = {
    end: re.compile(
        rf"(?:(?:wavelengths?|wave|wl|lambda|nm|x) )?(?:{words})(?: (?:wavelength|wl|nm))*"
    )
    for end, words in (
        ("start", "start|first|min|from|begin"),
        ("end", "end|last|max|to|stop"),
        ("step", "step|interval|increment|delta|spacing"),
    )
}
# TM-33 fixes each unit, as watts or, with `Quantum`, as micromoles a second.
_TM33 = {"emitter spectral": "/nm", "angular spectral": "/sr/nm"}
_MAX_SETTINGS = 200


@dataclass(frozen=True)
class _Context:
    """What the objects around a value say of it."""

    source: str
    path: tuple[str, ...] = ()
    settings: tuple[tuple[str, str], ...] = ()  # the nearest last
    name: str = ""
    axis: tuple[str, Floats] | None = None
    depth: int = 0

    @property
    def place(self) -> str:
        return f"{self.source}, {'/'.join(self.path)[-80:]}" if self.path else self.source


def is_json(text: str) -> bool:
    return _JSON.match(text, 0, 100_000) is not None


def json_content(text: str, source: str) -> Content:
    """The spectra in one JSON document, or in one on each line."""
    decoder, documents, at = json.JSONDecoder(parse_int=float), [], 0
    try:
        while (at := _BLANK.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is damaged JSON ({error}). Export it again.") from None
    return tree_content(documents[0] if len(documents) == 1 else documents, source, "JSON")


def tree_content(tree: Any, source: str, form: str) -> Content:
    """A block for each object in `tree` that holds values over wavelengths."""
    found = list(_walk(tree, _Context(source)))
    if not found:
        raise InputError(
            f"{source} is {form} without a spectrum. It needs {MIN_POINTS} or more wavelengths, "
            "each with its value or in a list as long as that of the values."
        )
    whole = [block for block, context in found if "emitter spectral" in map(_words, context.path)]
    if whole and len(whole) < len(found):
        warn(f"{source}: took each emitter's whole spectrum, and left out the other spectra.")
    blocks = whole or [block for block, _ in found]
    alone = len(blocks) == len(blocks[0].names) == 1
    return Content(blocks, printed_xy(blocks[0].preamble) if alone else [])


def _walk(node: Any, context: _Context) -> Iterator[tuple[Block, _Context]]:
    if context.depth > MAX_XML_DEPTH:
        raise InputError(f"{context.source} is over the limit of {MAX_XML_DEPTH} levels.")
    context = replace(context, depth=context.depth + 1)
    if tables := _as_columns(node, context):
        for name, columns in tables.items():
            yield from _walk_object(
                columns, replace(context, name=f"{context.name} {name}".strip())
            )
    elif isinstance(node, dict):
        yield from _walk_object(node, context)
    elif isinstance(node, list):
        for item in node:
            if isinstance(item, dict | list):
                yield from _walk(item, context)


def _walk_object(node: dict[str, Any], context: _Context) -> Iterator[tuple[Block, _Context]]:
    context = _within(node, context)
    lists = {key: rows for key, value in node.items() if (rows := _rows(value)) is not None}
    if key := _axis_key(lists):
        context = replace(context, axis=(key, _floats(lists.pop(key)[0], context)))
    series = {}
    for name, rows in lists.items():
        if NO_SPECTRUM.fullmatch(_words(name)):
            continue
        axis = context.axis or _stated_axis(context, len(rows[0]))
        if axis and len(axis[1]) == len(rows[0]):
            series[name], context = rows, replace(context, axis=axis)
        elif key and len(rows[0]) > 0.8 * len(axis[1] if axis else ()) and _is_numeric(rows[0]):
            warn(f"{context.place}: left out {name!r}, which does not fit the wavelengths.")
    if series:
        yield _block(series, context), context
    for name, value in node.items():
        inner = isinstance(value, dict | list) and name != key and name not in series
        if inner and not COMPANION.fullmatch(_words(name)):
            yield from _walk(value, replace(context, path=(*context.path, name)))


def _within(node: dict[str, Any], context: _Context) -> _Context:
    """`context` with the plain values of `node`, and of its objects that hold nothing else."""
    own = _settings(node)
    beside = [
        (f"{_words(key)} {inner}" if "unit" in key.lower() else inner, text)
        for key, value in node.items()
        if isinstance(value, dict)
        and (settings := _settings(value))
        and len(settings) == len(value)
        for inner, text in settings
    ]
    names = [text for key, text in own if NAME.fullmatch(key) or _NAME.fullmatch(key)]
    names += [text for key, text in beside if _NAME.fullmatch(key) and not context.name]
    hours = [f"{text} h" for key, text in own if key == "hours"]
    name = " ".join([*names[:1], *hours]) or context.name
    return replace(context, settings=(*context.settings, *beside, *own)[-_MAX_SETTINGS:], name=name)


def _settings(node: dict[str, Any]) -> list[tuple[str, str]]:
    plain = [(key, value) for key, value in node.items() if not isinstance(value, dict | list)]
    return [(_words(key), _text(value)) for key, value in plain[:_MAX_SETTINGS]]


def _block(series: dict[str, list[list[Any]]], context: _Context) -> Block:
    assert context.axis is not None
    stated, path = dict(context.settings), [_words(key) for key in context.path]
    keys = [key for key, rows in series.items() for _ in rows]
    values = np.array([_floats(row, context) for rows in series.values() for row in rows])
    parent = context.path[-1] if context.path else ""
    headings = [_words(parent if _PLAIN_KEY.fullmatch(_words(key)) else key) for key in keys]
    names = [context.name if len(keys) == 1 else f"{context.name} {key}".strip() for key in keys]
    if len(keys) == 1 and not context.name:
        names = [parent if _PLAIN_KEY.fullmatch(_words(keys[0])) else keys[0]]
    preamble = "\n".join(map("\t".join, context.settings))
    if per := next((_TM33[key] for key in path if key in _TM33), ""):
        multiplier = _floats([stated.get("multiplier", 1.0)], context)
        with np.errstate(over="ignore", invalid="ignore"):
            values = values * multiplier
        unit = ("µmol/s" if stated.get("quantum", "").lower() in ("true", "1") else "W") + per
        if stated.get("normalized", "").lower() in ("true", "1") and "multiplier" not in stated:
            unit = "relative" if unit[0] == "W" else "relative photons"
        headings = [unit] * len(keys)
        preamble = f"\nNumberWavelength={stated.get('number wavelength', '')}"
    key, x = context.axis
    block = Block(context.place, x, values, names, headings, preamble)
    axis = " ".join([key, *(text for name, text in context.settings if _is_axis_unit(name))])
    return on_wavelengths(block, axis if reciprocal_unit(axis) else f"wavelength {axis}")


def _is_axis_unit(key: str) -> bool:
    return re.fullmatch(r"(?:wavelengths?|x) units?|units? (?:wavelengths?|x)", key) is not None


def _as_columns(node: Any, context: _Context) -> dict[str, dict[str, Any]]:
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
        is_point = len(node) >= MIN_POINTS and len(_settings(node[0])) == len(node[0])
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
    columns = {_text(name): [row[at] for row in rows] for at, name in enumerate(names)}
    rest = {key: value for key, value in node.items() if key not in ("columns", "data")}
    return rest | columns if len(columns) == len(names) else {}


def _runs_one_way(x: Any) -> bool:
    return bool(abs(np.sign(np.diff(x)).mean()) > 0.9)


def _grouped(records: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """A long table's records by their labels, such as unit, hours or angles."""
    keys = list(dict.fromkeys(key for record in records[:100] for key in record))
    axis = next(filter(_names_an_axis, keys))
    labels = []
    if len({_text(record.get(axis)) for record in records}) <= len(records) / 2:
        labels = [
            key
            for key in keys
            if len({_text(record.get(key)) for record in records}) <= len(records) / MIN_POINTS
            and key != axis
        ]
    groups: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for record in records:
        groups[" ".join(_text(record.get(key)) for key in labels)].append(record)
    return {
        name: {key: _column(group, key) for key in keys if key not in labels}
        for name, group in groups.items()
    }


def _column(records: list[dict[str, Any]], key: str) -> Any:
    """The records' values, or the one text that all repeat, such as their unit."""
    cells = [record.get(key) for record in records]
    same = isinstance(cells[0], str) and cells.count(cells[0]) == len(cells)
    return cells[0] if same and not _is_numeric(cells[:1]) else cells


def _names_an_axis(key: str) -> bool:
    words = _words(key)
    return bool(WAVELENGTH.match(words) or _SHORT_AXIS.fullmatch(words) or reciprocal_unit(key))


def _axis_key(lists: dict[str, list[list[Any]]]) -> str:
    """The key of the wavelengths. A key as short as "x" counts only if its numbers fit."""
    for key in sorted(filter(_names_an_axis, lists), key=lambda key: not WAVELENGTH.match(key)):
        if len(lists[key]) == 1 and not _SHORT_AXIS.fullmatch(_words(key)):
            return key
        x = np.array([_number(cell) for cell in lists[key][0]], dtype=float)
        if (np.abs(x) < 1e9).all() and _runs_one_way(x) and as_nanometers(x, []) is not None:
            return key
    return ""


def _stated_axis(context: _Context, count: int) -> tuple[str, Floats] | None:
    """The grid from a start, and an end or a step. Where it has both, they must fit `count`."""
    start, end, step = (
        next((_number(text) for key, text in context.settings[::-1] if words.fullmatch(key)), None)
        for words in _BOUNDS.values()
    )
    if start is None or not 100 <= start <= 1000 or not max(abs(end or 0), abs(step or 0)) < 1e9:
        return None
    if step and (end is None or math.isclose(start + step * (count - 1), end, abs_tol=step / 2)):
        fits = end is not None or start + step * (count - 1) >= 700
        return ("nm", start + step * np.arange(count)) if fits else None
    if end and not step and round((end - start) / (count - 1), 6) in (0.1, 0.2, 0.5, 1, 2, 5, 10):
        return "nm", np.linspace(start, end, count)
    return None


def _rows(value: Any) -> list[list[Any]] | None:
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
    return rows if even and _is_numeric(rows[0]) else None


def _is_numeric(cells: list[Any]) -> bool:
    return 2 * sum(_number(cell) is not None for cell in cells[:50]) > len(cells[:50])


def _number(cell: Any) -> float | None:
    """NaN for a missing value, and None for what is no number."""
    if isinstance(cell, str):
        missing = MISSING.fullmatch(cell.strip())
        return math.nan if missing else parse_number(cell.replace(",", "."), ".")
    if cell is None or isinstance(cell, float):
        return cell if cell is not None and math.isfinite(cell) else math.nan
    return None


def _floats(cells: list[Any], context: _Context) -> Floats:
    numbers = [_number(cell) for cell in cells]
    if None in numbers:
        cell = _text(cells[numbers.index(None)])
        raise InputError(f"{context.place}: {cell[:40]!r} is not a number. Correct or remove it.")
    return np.array(numbers, dtype=float)


def _text(value: Any) -> str:
    if isinstance(value, dict | list):
        return "..."
    return f"{value:.10g}" if isinstance(value, float) else " ".join(str(value)[:300].split())


def _words(key: str) -> str:
    """Keys such as "spectral_flux" and "SpectralFlux" as "spectral flux"."""
    return re.sub(r"_|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", key[:200]).strip("@# ").lower()
