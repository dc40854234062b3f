"""Glyphs to phrases on lines, upright and without watermarks."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from statistics import median

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.readers.cells.pdf.page import (
    Box,
    Drawing,
    Glyph,
    Line,
    Phrase,
    is_placeholder,
    is_value,
)

# Distances are in ems, the size of the font. A blank is 0.22 to 0.33 em, or 0.6 in Courier.
_WITHIN_WORD = 0.19
_WITHIN_PHRASE = 0.36
_WIDEST_BLANK = 0.68
_SAME_LINE = 0.4
_SKEW_DEGREES = 2
_RAISED = str.maketrans("0123456789-−+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺")
_QUANTITY = re.compile(r"[-+−]?[\d.,]+ ?(?:%|[a-zA-Z]{1,5}\.?|小时|時間)?(?:\(\w+\))?")
_THOUSANDS = re.compile(r"\d{1,3} \d{3}(?:[.,]\d+|[a-zA-Z]*)")


def page_lines(drawing: Drawing, page: int) -> tuple[list[Line], list[Line], list[str]]:
    """The lines in the page's main direction, the phrases at right angles, and any watermarks."""
    by_angle: dict[int, list[Glyph]] = defaultdict(list)
    for glyph in _without_doubles(drawing.glyphs):
        square = round(glyph.angle / 90) * 90
        angle = square % 360 if abs(glyph.angle - square) <= _SKEW_DEGREES else glyph.angle
        by_angle[angle].append(glyph)
    digits = Counter(
        {
            angle: sum(1 + 9 * glyph.text.isdigit() for glyph in glyphs)
            for angle, glyphs in by_angle.items()
            if angle % 90 == 0
        }
    )
    main = digits.most_common(1)[0][0] if digits else 0
    words, marks = _without_watermarks(_words(by_angle.pop(main, []), main))
    rules = [_turned_box(rule, main) for rule in drawing.rules]
    lines = _lines(words, rules, page)
    turned: list[Line] = []
    for angle, glyphs in by_angle.items():
        others = _lines(_words(glyphs, angle), [], page)
        if angle % 90:
            marks += [line.text for line in others]
        else:
            turned += [_laid_flat(each, main - angle, page) for each in _unwrapped(others)]
    _enclose(turned, rules)
    return lines, turned, marks


def _turned(x: float, y: float, angle: int) -> tuple[float, float]:
    """A point as seen when text at `angle` is upright."""
    if not angle:
        return x, y
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return x * cos - y * sin, x * sin + y * cos


def _turned_box(box: Box, angle: int) -> Box:
    (left, top), (right, bottom) = _turned(*box[:2], angle), _turned(*box[2:], angle)
    return min(left, right), min(top, bottom), max(left, right), max(top, bottom)


def _unwrapped(lines: list[Line]) -> list[Phrase]:
    """The phrases, where one that is wrapped over close lines is whole, and on the last of them."""
    whole: list[Phrase] = []
    for phrase in (phrase for line in lines for phrase in line.phrases):
        for upper in whole[-20:]:
            over = upper.left < phrase.right and phrase.left < upper.right
            if over and phrase.y - upper.y < 1.3 * phrase.size and not phrase.is_value:
                upper.text, upper.y = f"{upper.text} {phrase.text}", phrase.y
                upper.left, upper.right = (
                    min(upper.left, phrase.left),
                    max(upper.right, phrase.right),
                )
                break
        else:
            whole.append(phrase)
    return whole


def _laid_flat(phrase: Phrase, angle: int, page: int) -> Line:
    """A line halfway up the phrase, which keeps the height of its lower end."""
    box = (phrase.left, phrase.y - 0.7 * phrase.size, phrase.right, phrase.y)
    left, top, right, bottom = _turned_box(box, angle)
    flat = Phrase(phrase.text, left, right, bottom, phrase.size)
    return Line([flat], (top + bottom) / 2 + 0.3 * phrase.size, phrase.size, page)


def _without_doubles(glyphs: list[Glyph]) -> Iterable[Glyph]:
    """Some programs make bold type by printing each glyph again, slightly shifted."""
    seen: dict[tuple[str, int, int], list[Glyph]] = defaultdict(list)
    for glyph in glyphs:
        text, x, y, width, size, _ = glyph
        reach = min(0.4 * width, 0.12 * size) + 0.01
        step = 8 * 2 ** round(math.log2(size / 8))
        squares = {
            (text, int((x + across) // step), int((y + down) // step))
            for across in (-reach, reach)
            for down in (-reach, reach)
        }
        near = (other for square in squares for other in seen.get(square, ())[-20:])
        if not any(abs(other.x - x) <= reach >= abs(other.y - y) for other in near):
            seen[text, int(x // step), int(y // step)].append(glyph)
            yield glyph


def _words(glyphs: list[Glyph], angle: int) -> list[Phrase]:
    """Join glyphs in the order of drawing, which keeps apart texts that overlap on the page."""
    words: list[Phrase] = []
    blank = False
    for text, across, down, width, size, _ in glyphs:
        if text == " ":
            blank = True
            continue
        x, y = _turned(across, down, angle)
        last = words[-1] if words else Phrase("", math.inf, math.inf, y, size)
        gap, rise = (x - last.right) / last.size, (last.y - y) / last.size
        small = size < 0.88 * last.size and -0.55 < rise < 0.7 and -0.3 < gap < _WITHIN_PHRASE
        if small and rise > 0.15:
            last.text += "°" if text in "oO°º" else text.translate(_RAISED)
            last.right = x + width
        elif -0.3 < gap < (0.1 if blank else _WITHIN_WORD) and (small or abs(rise) < 0.15):
            last.text += text
            last.right = x + width
        elif text:
            words.append(Phrase(text, x, x + width, y, size, spaced=blank and abs(rise) < 0.15))
        blank = False
    for word in words:
        word.text = _without_footnote(word.text.replace("⁰C", "°C"))
    return words


def _without_footnote(text: str) -> str:
    """A raised digit after a reading points to a footnote. After "10" it is a power."""
    bare = text.rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹)") if text[-1:] in "⁰¹²³⁴⁵⁶⁷⁸⁹)" else text
    return bare if bare != "10" and text != f"{bare})" and is_value(bare) else text


def _without_watermarks(words: list[Phrase]) -> tuple[list[Phrase], list[str]]:
    """Set apart large type that lies across the rest, or between the rows of a table."""
    usual = median(word.size for word in words) if words else 0
    large = [word for word in words if word.size > 1.8 * usual][:200]
    small = [word for word in words if word.size <= 1.8 * usual] if large else []
    heights = {
        round(mark.y)
        for mark in large
        if any(
            mark.y - 0.7 * mark.size < word.y < mark.y + 0.5 * word.size
            and (word.is_value or (word.left < mark.right and mark.left < word.right))
            for word in small
        )
    }
    marks = [mark for mark in large if round(mark.y) in heights]
    kept = [word for word in words if word not in marks] if marks else words
    return kept, [" ".join(mark.text for mark in marks)] if marks else []


def _lines(words: list[Phrase], rules: list[Box], page: int) -> list[Line]:
    lines: list[Line] = []
    for word in sorted(words, key=lambda word: word.y):
        if not lines or word.y - lines[-1].y > _SAME_LINE * min(word.size, lines[-1].size):
            lines.append(Line([], word.y, word.size, page))
        lines[-1].phrases.append(word)
    for line in lines:
        line.phrases.sort(key=lambda word: word.left)
        line.size = median(word.size for word in line.phrases)
    _enclose(lines, rules)
    return lines


def _enclose(lines: list[Line], rules: list[Box]) -> None:
    """Join the words of each line to phrases, and find the rules around those."""
    boxes = np.array(rules).reshape(-1, 4)
    upright = boxes[:, 3] - boxes[:, 1] > boxes[:, 2] - boxes[:, 0]
    posts, beams = boxes[upright], boxes[~upright]
    beams = beams[np.argsort(beams[:, 1])]
    for line in lines:
        height = line.y - 0.3 * line.size
        crossing = posts[(posts[:, 1] < height) & (height < posts[:, 3])]
        walls = [-math.inf, *np.sort(crossing[:, [0, 2]].mean(axis=1)).tolist(), math.inf]
        places = np.searchsorted(walls, [word.middle for word in line.phrases])
        for word, at in zip(line.phrases, places, strict=True):
            word.walls = walls[at - 1], walls[at]
        line.phrases = phrases_of(line.phrases)
        split = np.searchsorted(beams[:, 1], height)
        for phrase in line.phrases if len(beams) else ():
            phrase.ceiling = _first_rule(beams[:split][::-1], phrase.middle, -math.inf)
            phrase.floor = _first_rule(beams[split:], phrase.middle, math.inf)


def _first_rule(beams: Floats, x: float, default: float) -> float:
    crossing = np.flatnonzero((beams[:2000, 0] < x + 1) & (x - 1 < beams[:2000, 2]))
    return float(beams[crossing[0], 1]) if len(crossing) else default


def phrases_of(words: list[Phrase]) -> list[Phrase]:
    """Join the words of a line that are a blank apart, unless they are neighboring numbers."""
    phrases = words[:1]
    for at, (before, word) in enumerate(pairwise(words)):
        last = phrases[-1]
        gap = (word.left - last.right) / max(word.size, before.size)
        numbers = is_value(before.text) and word.is_value
        listed = numbers and any(
            after.is_value and after.left - word.right < _WITHIN_PHRASE * word.size
            for after in words[at + 2 : at + 3]
        )
        if last.walls != word.walls or gap < -0.5 or (listed and word.spaced):
            joint = None
        elif gap < (0.08 if numbers else _WITHIN_WORD) and not word.spaced:
            joint = None if numbers and "." in before.text and "." in word.text else ""
        else:
            joint = " " if _is_one_phrase(last.text, word, gap) else None
        if joint is None:
            phrases.append(word)
        else:
            last.text, last.right = last.text + joint + word.text, word.right
    return phrases


def _is_one_phrase(before: str, word: Phrase, gap: float) -> bool:
    if gap > (_WIDEST_BLANK if word.spaced else _WITHIN_PHRASE):
        return False
    if is_placeholder(word.text) and is_value(before) and not (word.spaced and gap < 0.35):
        return False
    if not word.text.lstrip("-−")[:1].isdigit():
        return True
    if _QUANTITY.fullmatch(before):
        return gap < 0.35 and word.spaced and bool(_THOUSANDS.fullmatch(f"{before} {word.text}"))
    return (word.spaced and gap < _WITHIN_PHRASE) or not (word.is_value and "." in word.text)
