"""Text to rows of cells, by whichever delimiter makes a table of its numbers."""

from __future__ import annotations

import csv
import gc
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from spdshift.core.errors import InputError
from spdshift.readers.cells.numbers import is_number
from spdshift.readers.limits import MAX_LINES, MAX_TEXT_CELLS

SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",")  # ties go to the earlier
_DECLARATION = re.compile(r'"?sep=([^\w\n"])"?[,; \t]*(?:\n|$)', re.IGNORECASE)
_MANY_LINES = 100_000
_SAMPLE_LINES = 60
_SAMPLE_WIDTH = 300
_MAX_LINES_IN_CELL = 20
# What the wrong delimiter leaves: numbers that are still joined by the right one.
_JOINED = re.compile(
    r"[-+\d.eE\s]*[,;|\t][-+\d.eE\s,;|]*|(?:.*[;|\t] *|(?:.*\s)?[\d.]+(?:nm)?\s+)[-+]?\d+"
)
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_GAP_BEFORE_NO_UNIT = re.compile(r"\s+(?![\s(\[]|(?:h|hrs?|hours|nm|mA|°C)\b)")


def split_text(text: str, source: str) -> tuple[list[list[str]], str]:
    """One row of trimmed cells for each line, and the delimiter (SPACES for runs of blanks)."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{source} is over the limit of {MAX_LINES:,} lines. Split it.")
    lines = text.removesuffix("\n").split("\n")
    if declared := _DECLARATION.match(text):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _find_delimiter(lines)
    if len(text) > MAX_TEXT_CELLS and text.count(delimiter) > MAX_TEXT_CELLS:
        raise InputError(f"{source} is over the limit of {MAX_TEXT_CELLS:,} cells. Split it.")
    with _collector_paused() if len(lines) > _MANY_LINES else nullcontext():
        if delimiter == SPACES:
            return _split_on_spaces(lines), delimiter
        return _split_on_delimiter(text, lines, delimiter), delimiter


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Millions of new lists make the garbage collector rescan them all, again and again."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def _split_on_delimiter(text: str, lines: list[str], delimiter: str) -> list[list[str]]:
    if '"' in text:
        _join_broken_cells(lines, delimiter)
    rows = [
        _split_quoted(line, delimiter) if '"' in line else line.split(delimiter) for line in lines
    ]
    if not text.isascii() or any(blank in text for blank in " \t\f\v" if blank != delimiter):
        for row in rows:
            row[:] = map(str.strip, row)
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return rows


def _sample(lines: list[str]) -> list[str]:
    """Lines from all over the file, and the longest, since one line can hold a whole spectrum."""
    filled = lines if len(lines) > _MANY_LINES else [line for line in lines if line.strip()]
    step, longest = len(filled) // _SAMPLE_LINES + 1, max(lines[:1000], key=len)
    # Even steps could fall on the title of every block.
    places = (at + n * n % step for n, at in enumerate(range(0, len(filled), step)))
    sample = [filled[min(at, len(filled) - 1)] for at in places]
    return sample if longest in sample else [*sample, longest]


def _find_delimiter(lines: list[str]) -> str:
    sample = [line[:_SAMPLE_WIDTH].strip(" ") for line in _sample(lines)]
    weights = [1 + sum(map(str.isdigit, line)) for line in sample]
    fits = {mark: [_makes_numbers(line, mark) for line in sample] for mark in _DELIMITERS}

    def weight(chosen: list[bool]) -> int:
        return sum(each for each, taken in zip(weights, chosen, strict=True) if taken)

    best = max(fits, key=lambda mark: (weight(fits[mark]), sum(mark in line for line in sample)))
    # Blanks also occur inside cells, so they count only in lines that nothing else explains.
    only_spaces = [
        not fit and _makes_numbers(line, SPACES)
        for line, fit in zip(sample, fits[best], strict=True)
    ]
    return SPACES if weight(only_spaces) > weight(fits[best]) else best


def _makes_numbers(line: str, delimiter: str) -> bool:
    """Whether `delimiter` cuts `line` into cells, some of them numbers and none half cut."""
    if delimiter == SPACES:
        cells = _words(line)
    elif delimiter in line:
        cells = [cell.strip() for cell in _split_quoted(line, delimiter)]
    else:
        return False
    if len(line) >= _SAMPLE_WIDTH - 1:
        cells = cells[:-1]
    numbers = [is_number(cell) and not (delimiter == "," and " " in cell) for cell in cells]
    others = [cell for cell, number in zip(cells, numbers, strict=True) if not number]
    enough = len(cells) / 3 if delimiter == SPACES else 1
    filled = sum(map(bool, cells))
    return filled > 1 and sum(numbers) >= enough and not any(map(_JOINED.fullmatch, others))


def _split_quoted(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split(delimiter)
    if line.count('"') % 2 == 0:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(delimiter)  # a stray quote is an inch sign or a comment mark


def _join_broken_cells(lines: list[str], delimiter: str) -> None:
    """Bring a quoted cell that spans lines onto its first line, and leave the others empty."""
    mark = re.escape(delimiter)
    opens = re.compile(f'(?:^|{mark})"(?:[^"]|"")*+$')
    closes = re.compile(f'(?:[^"]|"")*+"(?:{mark}|$)')
    for first in [index for index, line in enumerate(lines) if line.count('"') % 2]:
        start = first + 1
        for last in range(start, min(start + _MAX_LINES_IN_CELL, len(lines))):
            if '"' not in lines[last].replace('""', ""):
                continue
            if not (closes.match(lines[last]) and opens.search(lines[first])):
                break
            lines[first] = " ".join([lines[first], *lines[start : last + 1]])
            lines[start : last + 1] = [""] * (last + 1 - start)
            start = last + 1


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted.strip() or bare for quoted, bare in _WORD.findall(line)]


def _split_on_spaces(lines: list[str]) -> list[list[str]]:
    widths = Counter(_width(line) for line in _sample(lines) if _is_data(_words(line)))
    width = max(widths, key=lambda count: count * widths[count], default=0)
    return [_split_spaced_line(line, width) for line in lines]


def _width(line: str) -> int:
    """Cells in a line of data. Where wide gaps part the numbers, a single blank is in a name."""
    phrases = _WIDE_GAP.split(line.strip())
    joined = any(sum(map(is_number, phrase.split()[:3])) > 1 for phrase in phrases[:40])
    return len(_words(line) if joined or len(phrases) == 1 or '"' in line else phrases)


def _is_data(words: list[str]) -> bool:
    return 2 * sum(map(is_number, words[:40])) >= len(words[:40])


def _split_spaced_line(line: str, width: int) -> list[str]:
    """Cut a line so that names with blanks in them stay over their columns, and titles whole."""
    words = _words(line)
    if len(words) > width and words[0] in ("#", "%") and len(words) > 1:
        line, words = line.lstrip()[1:], words[1:]  # a heading written as a comment
    if not words or (len(words) == width and words[-1][-1:].isdigit()):
        return words
    phrases = _WIDE_GAP.split(line.strip())
    for cells in (words if '"' in line else [], phrases, _GAP_BEFORE_NO_UNIT.split(line.strip())):
        if cells and len(cells) == width:
            return cells
    return words if len(words) in (width - 1, width) or _is_data(words) else phrases
