"""Running heads and feet: what recurs at the top and the bottom of the pages."""

from __future__ import annotations

import re
from collections import Counter, defaultdict

from spdshift.readers.cells.pdf.body import find_bodies, is_data
from spdshift.readers.cells.pdf.header_lines import header_lines
from spdshift.readers.cells.pdf.page import CONDITION, Line, Phrase, shape

_DEPTH = 7  # lines, from either edge
_PAGE_OF = re.compile(
    r"\b(?:page|seite|p[aá]gina|pg\.?)\s*:?\s*\d+(?:\s*(?:of|von|de|sur|di|/)\s*\d+)?"
    r"|第\s*\d+\s*[页頁]|共\s*\d+\s*[页頁]|\d+(?:\s*/\s*\d+)?\s*(?:ページ|페이지)",
    re.IGNORECASE,
)
_BARE_PAGE = re.compile(r"[-–—(\[ ]*(\d{1,4})(?:\s*(?:of|/)\s*\d+)?[-–—)\] ]*")
_LAST_OF = re.compile(r"(?<=[\s(])(\d{1,4})\s*(?:of|/)\s*\d+\)?$")
_STRESS = re.compile(r"(\d+)\s*(°C|℃|mA|%\s*RH)")
_STATES = re.compile(rf"{CONDITION.pattern}|°C|℃|\bmA\b")
_ABOUT_READINGS = re.compile(
    r"flux|lum[ei]n|maint|chroma|colou?r|shift|volt|\bCCT|[uv]['’′]|temp|current|humid|hours"
    r"|data ?set|licht|光|色|[电電温溫]|광|색|온도",
    re.IGNORECASE,
)


def without_margins(pages: list[list[Line]]) -> tuple[list[list[Line]], list[str]]:
    """The pages without running heads and feet, and the texts of those.

    One that states a condition or a quantity stays, at the top of its page, where it is a title.
    """
    edges = [_edges(lines) for lines in pages]
    numbered = _remove_page_numbers(edges)
    where: dict[str, list[Line]] = defaultdict(list)
    for line in (line for head, foot in edges for line in (*head, *foot)):
        where[shape(line.text)].append(line)
    varied = _varied_stresses(edges)
    # The last lines of a page may be the title of the next page's table, but not on the last one.
    last = max((x.page for lines in pages for x in lines if x.phrases and is_data(x)), default=0)
    dropped: dict[Line, None] = {}
    moved: set[Line] = set()
    for lines, (head, foot) in zip(pages, edges, strict=True):
        for edge in (head, foot[::-1]):
            outermost, fewest = True, max(2, 0.3 * len(pages))
            for line in filter(lambda line: line.phrases, edge):
                alike = [each for each in where[shape(line.text)] if abs(each.y - line.y) < 2]
                same = sum(each.text == line.text for each in alike)
                sure = edge is head or line in numbered or any(each.page >= last for each in alike)
                line.running = sure and len(alike) >= max(2, 0.5 * len(pages))
                stated = {unit[0].lower() for _, unit in _STRESS.findall(line.text)}
                # What stays the same while the titles change is a rating, and no test condition.
                rating = stated and stated <= varied and same >= max(2, len(pages) - 1)
                title = not rating and (_is_title(line, head, lines) if edge is head else not sure)
                if not rating and _STATES.search(line.text):
                    if edge is not head and (line.running or line in numbered):
                        moved.add(line)
                elif outermost and not title and same >= fewest:
                    dropped[line], fewest = None, max(2, 0.8 * same)
                outermost = outermost and same > 1 and (line in dropped or edge is not head)
    for line in moved:
        line.y = -1e6  # far from any table, so that it is never a header
    kept = [[line for line in lines if line.phrases and line not in dropped] for lines in pages]
    for lines, (_, foot) in zip(kept, edges, strict=True):
        if len(lines) > 1 and lines[-1] in foot and lines[-1].y - lines[-2].y > 5 * lines[-1].size:
            _make_one_phrase(lines[-1], lines[-1].phrases)  # a foot that stays is no table's row
    aside = [*[*numbered.values()][:1], *(line.text for line in dropped)]
    return [sorted(lines, key=lambda line: line.y) for lines in kept], [*dict.fromkeys(aside)]


def _is_title(line: Line, head: list[Line], lines: list[Line]) -> bool:
    """Whether a line that recurs at the top names a quantity, or sits right on its table."""
    following = lines[lines.index(line) + 1 :][:1]
    close = line is head[-1] and any(each.y - line.y < 2.6 * line.size for each in following)
    return close or _ABOUT_READINGS.search(line.text) is not None


def _varied_stresses(edges: list[tuple[list[Line], list[Line]]]) -> set[str]:
    """The first letters of the units in which titles of one form give different values."""
    values: dict[tuple[str, int, str], set[str]] = defaultdict(set)
    for line in (line for head, _ in edges for line in head):
        for at, (number, unit) in enumerate(_STRESS.findall(line.text)):
            values[shape(line.text), at, unit[0].lower()].add(number)
    return {unit for (_, _, unit), numbers in values.items() if len(numbers) > 1}


def _edges(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """The first and the last few lines that are part of no table."""
    bodies = [body for body in find_bodies(lines) if len(body.rows) > 1 or len(body.columns) > 3]
    if not bodies:
        middle = (lines[0].y + lines[-1].y) / 2 if lines else 0
        head = [line for line in lines[:_DEPTH] if line.y < middle]
        return head, [line for line in lines[-_DEPTH:] if line.y >= middle]
    above = lines[: bodies[0].start]
    head = above[: len(above) - len(header_lines(above, bodies[0]))][:_DEPTH]
    return head, lines[bodies[-1].end :][-_DEPTH:]


def _remove_page_numbers(edges: list[tuple[list[Line], list[Line]]]) -> dict[Line, str]:
    """Take out "Page 7 of 15", and bare numbers that count along with the pages.

    Returns the lines that were changed, with their former text.
    """
    lines = [line for head, foot in edges for line in (*head, *foot)]
    bare = {
        phrase: int(found[1]) - line.page
        for line in lines
        for phrase in (line.phrases[0], line.phrases[len(line.phrases) // 2], line.phrases[-1])
        if (found := _BARE_PAGE.fullmatch(phrase.text) or _LAST_OF.search(phrase.text))
    }
    offset, count = (Counter(bare.values()).most_common(1) or [(0, 0)])[0]
    offset = offset if count >= max(2, len(edges) / 2) else 0
    numbered = {}
    for line in lines:
        before = line.text
        if _PAGE_OF.search(before) and len(line.phrases) > 1:
            _join_page_number(line)
        for phrase in line.phrases:
            counts = bare.get(phrase) == offset and (
                len(line.phrases) == 1 or count >= max(2, len(edges) / 2)
            )
            if counts or _PAGE_OF.search(phrase.text):
                rest = _PAGE_OF.sub("", phrase.text)
                rest = _LAST_OF.sub("", rest) if counts else rest
                phrase.text = "" if _BARE_PAGE.fullmatch(rest) else rest.strip(" ·|-–,/(")
        line.phrases = [phrase for phrase in line.phrases if phrase.text]
        if line.text != before:
            numbered[line] = before
    return numbered


def _join_page_number(line: Line) -> None:
    """Make one phrase of "Page", "7", "of" and "15", which a form prints in cells of their own."""
    start, end = next(_PAGE_OF.finditer(line.text)).span()
    parts, at = [], 0
    for phrase in line.phrases:
        if at < end and start < at + len(phrase.text):
            parts.append(phrase)
        at += len(phrase.text) + 1
    _make_one_phrase(line, parts)


def _make_one_phrase(line: Line, parts: list[Phrase]) -> None:
    parts[0].text = " ".join(part.text for part in parts)
    line.phrases = [phrase for phrase in line.phrases if phrase not in parts[1:]]
