"""Spectra in JCAMP-DX: labeled records, with tables in plain or packed numbers.

The `jcamp` package only prints that one of the format's checks has failed, and goes on.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError, warn
from spdshift.readers.instruments.content import Content, Curves
from spdshift.readers.instruments.ntuples import LISTS, page_labels
from spdshift.readers.instruments.other_axes import on_wavelengths
from spdshift.readers.limits import MAX_POINTS, MAX_TEXT_CELLS
from spdshift.readers.tables.series import COMPANION, REFERENCE
from spdshift.readers.tables.units import UNKNOWN, quantity_in

Line = tuple[int, str]  # its number, and its text without comments

_START = re.compile(r"(?:\s*\$\$[^\n]*\n)*\s*##[ \t]*(?:title|jcamp)[^\n=]{0,9}=", re.IGNORECASE)
_TABLE = re.compile(r"^[ \t]*##[ \t]*(?:xy[ _-]?(?:data|points)|peak ?table|ntuples)", re.I | re.M)
_TABLES = ("XYDATA", "XYPOINTS", "DATATABLE")
_PLAIN = r"[-+]?(?:\d+\.?\d*|\.\d+)"
# E and e are packed digits too, so only a sign makes an exponent of them in a packed table.
_PACKED = re.compile(rf"{_PLAIN}(?:[eE][-+]\d\d+)?|[@%A-Za-s]\d*\.?\d*|[^\s,;]")
_UNPACKED = re.compile(rf"{_PLAIN}(?:[eE][-+]?\d+)?|[^\s,;]")
_PACKED_LETTER = re.compile(r"[@%A-DF-Za-df-s]")
# An exponent of x is followed by a plain number; a packed 5 or -5 is not.
_FIVE_AFTER_X = re.compile(r"[\d.]+ ?[eE]\d+(?!\d*[\s,]+[-+.\d])")
_SQUEEZED = dict(zip("ihgfedcba@ABCDEFGHI", range(-9, 10), strict=True))
_DIFFERENCES = dict(zip("rqponmlkj%JKLMNOPQR", range(-9, 10), strict=True))
_REPEATS = dict(zip("STUVWXYZs", range(1, 10), strict=True))
_COMMA_IN_NUMBER = re.compile(r"(?<=\d),(?=\d)")
_OTHER_SEPARATOR = re.compile(r"\d,\d+(?:[eE][-+]?\d+)?(?:,\s|[\s;])\s*[-+]?\d")
_LETTER_UNITS = {"A": "absorbance", "ABS": "absorbance", "T": "transmittance", "R": "reflectance"}
_NO_LIGHT = re.compile(r"raman|nmr|mass|chromatog|interferogram|mobility|e[pms]r\b", re.IGNORECASE)


@dataclass
class _Records:
    """One block, from ##TITLE to ##END. Labels are in capitals, without spaces, -, / and _."""

    source: str
    line: int
    stated: dict[str, str] = field(default_factory=dict)
    tables: list[tuple[str, list[Line]]] = field(default_factory=list)  # by their form
    pages: list[_Records] = field(default_factory=list)  # of its ##NTUPLES

    def place(self, line: int = 0) -> str:
        return f"{self.source}, line {line or self.line}"

    def number(self, label: str) -> float | None:
        if not (text := self.stated.get(label)):
            return None
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not abs(value) < 1e100 or (value == 0 and label.endswith("FACTOR")):
            raise InputError(f"{self.place()}: ##{label}={text[:40]} is not usable. Correct it.")
        return value


def is_jcamp(text: str) -> bool:
    return _START.match(text, 0, 10_000) is not None and _TABLE.search(text) is not None


def jcamp_content(text: str, source: str) -> Content:
    """A block for each table, but for dark and reference spectra that accompany another."""
    found = _records(text, source)
    with_tables = [each for block in found for each in (block, *_as_blocks(block)) if each.tables]
    if not with_tables:
        raise InputError(
            f"{source} is JCAMP-DX without ##XYDATA, ##XYPOINTS or ##DATA TABLE; a peak table is "
            "not read. Export the whole spectrum as XYDATA."
        )
    main = [each for each in with_tables if not _accompanies(each)] or with_tables
    blocks: list[Curves] = []
    points = 0
    for records in main:
        for form, lines in records.tables:
            blocks.append(_block(records, form, lines))
            if (points := points + blocks[-1].values.size) > MAX_TEXT_CELLS // 10:
                raise InputError(f"{source} unpacks to over {points - 1:,} values. Split it.")
    if (announced := found[0].number("BLOCKS")) and announced > len(found):
        warn(f"{source} announces {announced:g} blocks, but has fewer. Check if it is cut short.")
    return Content(blocks)


def _records(text: str, source: str) -> list[_Records]:
    found = [_Records(source, 1)]
    table: list[Line] | None = None
    records, label = found[0], ""
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("$$")[0].strip()
        if not line.startswith("##"):
            if table is not None and line:
                table.append((number, line))
            elif label in LISTS and len(records.stated[label]) < 10_000:
                records.stated[label] += line
            continue
        name, _, value = line[2:].partition("=")
        if not (label := re.sub(r"[\s/_-]", "", name).upper()):
            continue  # "##=" starts a comment
        if label == "TITLE" and ("TITLE" in found[-1].stated or found[-1].tables):
            found.append(records := _Records(source, number))
        elif label == "PAGE" and "NTUPLES" in found[-1].stated:
            found[-1].pages.append(records := _Records(source, number))
        elif label in ("ENDNTUPLES", "END"):
            records = found[-1]
        records.stated[label] = value.strip()
        table = [] if label in _TABLES else None
        if table is not None:
            records.tables.append((value, table))
    if records is not found[-1] or (table is not None and "NPOINTS" not in records.stated):
        raise InputError(f"{source} is cut short before ##END. Export it again.")
    return found


def _as_blocks(block: _Records) -> Iterator[_Records]:
    """Each page of the ##NTUPLES of `block`, as a block of its own."""
    for page in block.pages:
        for form, lines in page.tables:
            stated = page_labels(block.stated, page.stated, form, page.place())
            if len(block.pages) > 1:
                stated["TITLE"] = f"{stated.get('TITLE', '')} {stated['PAGE']}".strip()
            yield _Records(page.source, page.line, stated, [(form, lines)])


def _accompanies(records: _Records) -> bool:
    """SpectraSuite saves a dark and a reference block after the processed spectrum."""
    name = records.stated.get("SAMPLEDESCRIPTION") or records.stated.get("TITLE", "")
    name = name.rpartition(":")[2].lower()
    return bool(
        COMPANION.fullmatch(name)
        or (name.endswith(" spectrum") and REFERENCE.fullmatch(name.removesuffix(" spectrum")))
    )


def _block(records: _Records, form: str, lines: list[Line]) -> Curves:
    stated = records.stated
    if _NO_LIGHT.search(kind := stated.get("DATATYPE", "")):
        raise InputError(
            f"{records.place()}: this is of the type {kind[:40]!r}, not the spectrum of a light "
            "source. Export the emission as spectral irradiance, radiance or flux."
        )
    if any(_OTHER_SEPARATOR.search(text) for _, text in lines[:50]) and _has_decimal_commas(lines):
        lines = [(number, _COMMA_IN_NUMBER.sub(".", text)) for number, text in lines]
    x, y = _evenly_spaced(records, lines) if "++" in form else _pairs(records, form, lines)
    if "PEAKS" in form.upper() and not _is_scan(x):
        raise InputError(f"{records.place()}: a peak table is not read. Export the whole spectrum.")
    with np.errstate(over="ignore"):
        y = y * (records.number("YFACTOR") or 1)
    if np.isinf(y).any():
        raise InputError(f"{records.place()}: its values overflow. Check ##YFACTOR.")
    _check_first_value(records, y)
    units = stated.get("YUNITS", "")
    words = [_LETTER_UNITS.get(units.upper(), units), stated.get("YLABEL", ""), kind]
    heading = next((each for each in words if quantity_in(each) is not UNKNOWN), units)
    block = Curves(records.place(), x, y[None], [stated.get("TITLE", "")], [heading])
    return on_wavelengths(block, stated.get("XUNITS") or "nm")


def _is_scan(x: Floats) -> bool:
    """Some writers call every table of pairs "PEAKS". True peaks are not evenly spaced."""
    steps = np.abs(np.diff(x))
    return len(steps) > 0 and bool(steps.max() < 2 * steps.min())


def _has_decimal_commas(lines: list[Line]) -> bool:
    """Against the rules, as in "410,46, 0,06". But "410,6 411,7" are two pairs of whole numbers."""
    if any("." in text for _, text in lines):
        return False
    before = [re.findall(r"(?<![\d,])(\d{1,9}),\d", text)[:2] for _, text in lines[:50]]
    return any(", " in text for _, text in lines[:50]) or not all(
        0 < abs(int(pair[1]) - int(pair[0])) <= 0.1 * int(pair[0]) for pair in before if pair[1:]
    )


def _pairs(records: _Records, form: str, lines: list[Line]) -> tuple[Floats, Floats]:
    """The form (XY..XY), or (XYW..XYW) with a third number that is not needed."""
    size = 3 if re.search(r"XY[A-Z]", form.upper()) else 2
    numbers = [
        _plain(token, records.place(number))
        for number, text in lines
        for token in _UNPACKED.findall(text)
    ]
    if len(numbers) % size:
        raise InputError(f"{records.place()}: its table ends within a pair. Export it again.")
    table = np.array(numbers).reshape(-1, size)
    _check_count(records, len(table))
    return table[:, 0] * (records.number("XFACTOR") or 1), table[:, 1]


def _evenly_spaced(records: _Records, lines: list[Line]) -> tuple[Floats, Floats]:
    """The form (X++(Y..Y)): each line has the x of its first y, as a check."""
    first, last = records.number("FIRSTX"), records.number("LASTX")
    if first is None or last is None:
        raise InputError(f"{records.place()}: JCAMP-DX needs ##FIRSTX and ##LASTX. Add them.")
    packed = any(_PACKED_LETTER.search(text) or _FIVE_AFTER_X.match(text) for _, text in lines)
    y: list[float] = []
    starts, repeats_last = [], False
    for number, text in lines:
        place = records.place(number)
        stated_x, *tokens = (_PACKED if packed else _UNPACKED).findall(text) or ["?"]
        own, ends_in_difference = _unpacked(tokens, place, MAX_POINTS - len(y))
        repeats_last = repeats_last and bool(own)
        starts.append((number, _plain(stated_x, place), len(y) - repeats_last))
        if repeats_last and not math.isclose(own[0], y[-1], rel_tol=1e-9, abs_tol=1e-9):
            raise InputError(
                f"{place} starts at {own[0]:g}, but the line before ends at {y[-1]:g}, so the "
                "packed values are damaged. Export the file again."
            )
        y += own[repeats_last:]
        repeats_last = ends_in_difference
    _check_count(records, len(y))
    x, factor = np.linspace(first, last, len(y)), records.number("XFACTOR") or 1
    # Some writers give the x of the first new value after a repeated one, and all round it.
    slack = 1.01 * abs(last - first) / max(len(y) - 1, 1) + 0.5 * abs(factor) * all(
        stated.is_integer() for _, stated, _ in starts
    )
    for number, stated, at in starts:
        if at < len(y) and not abs(stated * factor - x[at]) <= slack:
            raise InputError(
                f"{records.place(number)} starts at x = {stated * factor:g}, where ##FIRSTX and "
                f"##LASTX put {x[at]:g}. Look for a lost or repeated line, or export it again."
            )
    return x, np.array(y)


def _unpacked(tokens: list[str], place: str, room: int) -> tuple[list[float], bool]:
    """The values of a line in any mix of AFFN, PAC, SQZ, DIF and DUP; and if it ends in DIF."""
    values: list[float] = []
    difference: float | None = None
    for token in tokens:
        letter, digits = token[0], token[1:]
        if letter in _SQUEEZED:
            values.append(_with_first_digit(_SQUEEZED[letter], digits, place))
            difference = None
        elif letter in _DIFFERENCES and values:
            difference = _with_first_digit(_DIFFERENCES[letter], digits, place)
            values.append(values[-1] + difference)
        elif letter in _REPEATS and values:
            count = int(min(_with_first_digit(_REPEATS[letter], digits, place), room + 2))
            start = values[-1]
            values += [start + (difference or 0) * times for times in range(1, count)]
        else:
            values.append(_plain(token, place))
            difference = None
        if len(values) > room + 1:
            raise InputError(f"{place}: the table is over the limit of {MAX_POINTS:,} points.")
    return values, difference is not None


def _with_first_digit(digit: int, rest: str, place: str) -> float:
    return _plain(f"{digit}{rest}", place)


def _plain(token: str, place: str) -> float:
    """A number, or NaN for the "?" that stands for a missing one."""
    try:
        value = math.nan if token == "?" else float(token)
    except ValueError:
        value = math.inf
    if abs(value) > 1e200:
        raise InputError(f"{place}: {token[:40]!r} is not a number of JCAMP-DX. Correct it.")
    return value


def _check_count(records: _Records, count: int) -> None:
    stated = records.number("NPOINTS")
    if not count or (stated is not None and stated != count):
        raise InputError(
            f"{records.place()}: its table has {count} points, but ##NPOINTS is "
            f"{records.stated.get('NPOINTS', 'not given')[:20]}. Export it again."
        )


def _check_first_value(records: _Records, y: Floats) -> None:
    """##FIRSTY shows whether ##YFACTOR is right. Writers round it, or leave it at 0."""
    first = records.number("FIRSTY")
    unlike = first and not np.isnan(y[0]) and not abs(first) / 2 < abs(y[0]) < abs(first) * 2
    if first and unlike and abs(y[0] - first) > abs(records.number("YFACTOR") or 0):
        warn(
            f"{records.place()}: ##FIRSTY is {first:g}, but the table starts at {y[0]:g}. "
            "Check ##YFACTOR, since the flux may be wrong."
        )
