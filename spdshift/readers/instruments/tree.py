"""Spectra in nested objects and lists: any JSON, and IES TM-33 as JSON or XML."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError, warn
from spdshift.readers.instruments.content import Content, Curves
from spdshift.readers.instruments.other_axes import on_wavelengths, reciprocal_unit
from spdshift.readers.instruments.points import (
    are_numbers,
    as_columns,
    as_number,
    as_rows,
    as_text,
    axis_key,
    key_words,
    with_axis_unwrapped,
)
from spdshift.readers.instruments.printed import printed_xy
from spdshift.readers.limits import MAX_XML_DEPTH, MAX_XML_ELEMENTS
from spdshift.readers.tables.series import COMPANION, heads_names, heads_no_spectrum
from spdshift.readers.tables.wavelengths import MIN_POINTS
from spdshift.readers.tables.words import is_measure

_REMARKS = re.compile(r"(?:\s*(?://|#|```)[^\n]*(?:\n|$)|\s*/\*.*?\*/)*+\s*", re.DOTALL)
_JSON = re.compile(r'[\s\[]*\{\s*"|\[\s*\[|\[[^\n]*\]\s*\n\s*\[\s*\d')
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
    return _JSON.match(text, _after_remarks(text, 0), 100_000) is not None


def _after_remarks(text: str, at: int) -> int:
    remarks = _REMARKS.match(text, at)
    return remarks.end() if remarks else at


def json_content(text: str, source: str) -> Content:
    """The spectra in one JSON document, or in one on each line."""
    if text.count(",") + text.count("{") + text.count("[") > MAX_XML_ELEMENTS:
        raise InputError(f"{source} is over the limit of {MAX_XML_ELEMENTS:,} elements. Split it.")
    decoder, documents, at = json.JSONDecoder(parse_int=float), [], 0
    try:
        while (at := _after_remarks(text, at)) < len(text):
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
    whole = [
        block for block, context in found if "emitter spectral" in map(key_words, context.path)
    ]
    if whole and len(whole) < len(found):
        warn(f"{source}: took each emitter's whole spectrum, and left out the other spectra.")
    blocks = whole or [block for block, _ in found]
    alone = len(blocks) == len(blocks[0].names) == 1
    return Content(blocks, printed_xy(blocks[0].preamble) if alone else [])


def _walk(node: Any, context: _Context) -> Iterator[tuple[Curves, _Context]]:
    if context.depth > MAX_XML_DEPTH:
        raise InputError(f"{context.source} is over the limit of {MAX_XML_DEPTH} levels.")
    context = replace(context, depth=context.depth + 1)
    if tables := as_columns(node):
        for name, columns in tables.items():
            yield from _walk_object(
                columns, replace(context, name=f"{context.name} {name}".strip())
            )
    elif isinstance(node, dict):
        yield from _walk_object(node, context)
    elif isinstance(node, list):
        for item in node:
            if _may_hold_spectra(item):
                yield from _walk(item, context)


def _may_hold_spectra(node: Any) -> bool:
    """A quick no for a few plain values, of which a file can have very many."""
    if not isinstance(node, dict | list):
        return False
    items = node.values() if isinstance(node, dict) else node
    return len(node) >= MIN_POINTS or any(
        isinstance(item, dict | list) or (isinstance(item, str) and len(item) > 2 * MIN_POINTS)
        for item in items
    )


def _walk_object(node: dict[str, Any], context: _Context) -> Iterator[tuple[Curves, _Context]]:
    node = with_axis_unwrapped(node)
    context = _within(node, context)
    lists = {key: rows for key, value in node.items() if (rows := as_rows(value)) is not None}
    if key := axis_key(lists):
        context = replace(context, axis=(key, _floats(lists.pop(key)[0], context)))
    series = {}
    for name, rows in lists.items():
        if heads_no_spectrum(key_words(name)):
            continue
        axis = context.axis or _stated_axis(context, len(rows[0]))
        if axis and len(axis[1]) == len(rows[0]):
            series[name], context = rows, replace(context, axis=axis)
        elif key and len(rows[0]) > 0.8 * len(axis[1] if axis else ()) and are_numbers(rows[0]):
            warn(f"{context.place}: left out {name!r}, which does not fit the wavelengths.")
    if series:
        yield _block(series, context), context
    for name, value in node.items():
        inner = _may_hold_spectra(value) and name != key and name not in series
        if inner and not COMPANION.fullmatch(key_words(name)):
            yield from _walk(value, replace(context, path=(*context.path, name)))


def _within(node: dict[str, Any], context: _Context) -> _Context:
    """`context` with the plain values of `node`, and of its objects that hold nothing else."""
    own = _settings(node)
    beside = [
        (f"{key_words(key)} {inner}" if "unit" in key.lower() else inner, text)
        for key, value in node.items()
        if isinstance(value, dict)
        and (settings := _settings(value))
        and len(settings) == len(value)
        for inner, text in settings
    ]
    names = [text for key, text in own if heads_names(key) or _NAME.fullmatch(key)]
    names = [text for text in names if not ("/" in text and is_measure(text))]  # "unit": "W/nm"
    names += [text for key, text in beside if _NAME.fullmatch(key) and not context.name]
    hours = [f"{text} h" for key, text in own if key == "hours"]
    name = " ".join([*names[:1], *hours]) or context.name
    return replace(context, settings=(*context.settings, *beside, *own)[-_MAX_SETTINGS:], name=name)


def _settings(node: dict[str, Any]) -> list[tuple[str, str]]:
    plain = [(key, value) for key, value in node.items() if not isinstance(value, dict | list)]
    return [(key_words(key), as_text(value)) for key, value in plain[:_MAX_SETTINGS]]


def _block(series: dict[str, list[list[Any]]], context: _Context) -> Curves:
    assert context.axis is not None
    stated, path = dict(context.settings), [key_words(key) for key in context.path]
    keys = [key for key, rows in series.items() for _ in rows]
    values = np.array([_floats(row, context) for rows in series.values() for row in rows])
    parent = context.path[-1] if context.path else ""
    headings = [key_words(parent if _PLAIN_KEY.fullmatch(key_words(key)) else key) for key in keys]
    names = [context.name if len(keys) == 1 else f"{context.name} {key}".strip() for key in keys]
    if len(keys) == 1 and not context.name:
        names = [parent if _PLAIN_KEY.fullmatch(key_words(keys[0])) else keys[0]]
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
    block = Curves(context.place, x, values, names, headings, preamble)
    axis = " ".join([key, *(text for name, text in context.settings if _is_axis_unit(name))])
    return on_wavelengths(block, axis if reciprocal_unit(axis) else f"wavelength {axis}")


def _is_axis_unit(key: str) -> bool:
    return re.fullmatch(r"(?:wavelengths?|x) units?|units? (?:wavelengths?|x)", key) is not None


def _stated_axis(context: _Context, count: int) -> tuple[str, Floats] | None:
    """The grid from a start, and an end or a step. Where it has both, they must fit `count`."""
    start, end, step = (
        next(
            (as_number(text) for key, text in context.settings[::-1] if words.fullmatch(key)), None
        )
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


def _floats(cells: list[Any], context: _Context) -> Floats:
    numbers = [as_number(cell) for cell in cells]
    if None in numbers:
        cell = as_text(cells[numbers.index(None)])
        raise InputError(f"{context.place}: {cell[:40]!r} is not a number. Correct or remove it.")
    return np.array(numbers, dtype=float)
