"""What is on a page. Lengths are in points; x runs to the right and y runs down."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from spdshift.core.errors import InputError

UNREADABLE = "\ufffd"  # a glyph that its font gives no character for

Box = tuple[float, float, float, float]  # left, top, right, bottom

# These words only steer the layout. What a cell means is for the table engine to say.
CONDITION = re.compile(
    r"\d\s*(?:[°º˚]\s*[CF]|℃|℉|deg|%\s*R\.?H|度|毫安|mA(?![a-zA-Z]))|R\.?H\.?\W{0,3}\d"
    r"|(?<!\d)\d{1,4}\s*(?:o?C\b|A(?![a-zA-Z\d]))"  # but not within a serial number
)
SUMMARY = re.compile(
    r"(?:av(?:e|g|er\w+)?|mean|med\w*|min\w*|max\w*|st\w*|s\.?d|dev\w*|[σnN]|count|平均\w*|中\w+"
    r"|最\w+|标准\w+)(?:\W|$)",
    re.IGNORECASE,
)
_VALUE = re.compile(
    r"[-+−–<>≥≤~(]?\s?(?:\d[\d.,' ]*|[.,]\d+)(?:[eE][-+−]?\d+)?\s?(?:%|lm|m?W|V|K)?[*†‡)]*"
)
_NO_VALUE = re.compile(r"[-–—−/\\*.]+|n[./]?[ad]\.?|#[A-Z/0]+[!?]?|nan", re.IGNORECASE)


class Glyph(NamedTuple):
    text: str
    x: float
    y: float  # of the baseline
    width: float
    size: float
    angle: int  # degrees, counterclockwise


@dataclass
class Drawing:
    """A page as it is drawn."""

    width: float
    height: float
    glyphs: list[Glyph] = field(default_factory=list)
    rules: list[Box] = field(default_factory=list)
    pictures: dict[int, float] = field(default_factory=dict)  # the area of each, by its number
    entries: list[str] = field(default_factory=list)  # the text of form fields and comments
    curves: int = 0
    invisible: int = 0  # glyphs


@dataclass(slots=True, eq=False)
class Phrase:
    """Words that belong together on one line, and the nearest rules around them."""

    text: str
    left: float
    right: float
    y: float
    size: float
    spaced: bool = False  # whether a blank glyph comes right before it
    walls: tuple[float, float] = (-math.inf, math.inf)
    ceiling: float = -math.inf
    floor: float = math.inf

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def is_value(self) -> bool:
        return is_value(self.text)


@dataclass(slots=True, eq=False)
class Line:
    """Phrases on one baseline, from left to right."""

    phrases: list[Phrase]
    y: float
    size: float
    page: int = 0
    running: bool = False  # whether it is a running head or foot that is kept as a title

    @property
    def text(self) -> str:
        return " ".join(phrase.text for phrase in self.phrases)


@dataclass(eq=False)
class Column:
    """The phrases that stand under each other in a table."""

    left: float
    right: float
    cells: dict[int, list[Phrase]] = field(default_factory=dict)  # by row
    merged: bool = False  # whether it holds labels, each repeated in the rows that it stands for
    adrift: bool = False  # whether it holds labels whose rows cannot be told

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def walls(self) -> tuple[float, float]:
        """The rules to the left and right of most of its cells."""
        found = Counter(cell[0].walls for cell in self.cells.values())
        return found.most_common(1)[0][0] if found else (-math.inf, math.inf)

    def text(self, row: int) -> str:
        cell = sorted(self.cells.get(row, ()), key=lambda phrase: (round(phrase.y), phrase.left))
        return " ".join(phrase.text for phrase in cell)


def is_value(text: str) -> bool:
    """Whether `text` is a number as a table's body prints it, such as "99.5" or "99.5 %"."""
    return _VALUE.fullmatch(text) is not None


def is_labeled(line: Line) -> bool:
    """Whether `line` is of labels and their values, as "Sample size  25  Failures  0" is."""
    texts = [phrase.text for phrase in line.phrases]
    return len(texts) % 2 == 0 and all(
        not label[0].isdigit() and value.lstrip("<>~≥≤+-")[:1].isdigit()
        for label, value in zip(texts[::2], texts[1::2], strict=True)
    )


def is_placeholder(text: str) -> bool:
    """Whether `text` stands for a missing number, as "-" and "N/A" do."""
    return _NO_VALUE.fullmatch(text) is not None


def shape(text: str) -> str:
    """`text` without its numbers' digits, so that "500 h" and "1,000 h" are alike."""
    return re.sub(r"\d+(?:[.,]\d+)*", "0", text).replace(" ", "").replace("00", "0")


def whole_number(text: str) -> int | None:
    """The number that a heading like "1,000 h" starts with."""
    found = re.search(r"\d{1,9}(?:[., ]\d{3}(?!\d)){0,2}", text)
    return int(re.sub(r"\D", "", found[0])) if found else None


def too_large(source: str, limit: str) -> InputError:
    return InputError(
        f"{source} is over the limit of {limit} for a PDF. Save the pages that hold the readings "
        "as a PDF of their own."
    )
