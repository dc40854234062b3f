"""What the lines above a table say about it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from spdshift.core.errors import warn
from spdshift.readers.tables.blocks import Block, Cells
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.quantities import current_in, temperature_in
from spdshift.readers.tables.words import is_role_word

_IN_HOURS = re.compile(r"\d\s*k?(?:h|hrs?|hours?|days?|weeks?)\b|hours?\W*\d", re.IGNORECASE)
_OTHER_TIME = re.compile(r"\d:\d|\dh\d|integration|exposure|warm|calibrat", re.IGNORECASE)
_NAMES_A_UNIT = re.compile(
    r"(?:unit|sample|dut|device|lamp|serial)(?: (?:id|no\.?|name))?\s*[:=#]?\s*(\S*\d\S*|[A-Z])$",
    re.IGNORECASE,
)
_ROOM = re.compile(r"ambient|room|\bair\b|measur|junction|\bt_?[aj]\b", re.IGNORECASE)
_CASE = re.compile(r"\b(?:case|t_?[sc]|tsp)\b", re.IGNORECASE)
_NOT_TESTED = re.compile(
    r"\b(?:max|min|rated|rating|stor|in.?situ|project|extrapol|interpol|life|l[5-9]\d|photometr)"
    r"|[<>≤≥]",
    re.IGNORECASE,
)
_MAX_TITLE = 300
_MAX_FOOTER = 50


def title_of(sheets: Sequence[Cells]) -> str:
    """The first line above the first table, where that stands alone."""
    first = next((row for sheet in sheets for row in sheet.rows if row), [])
    filled = [cell for cell in first if cell]
    return filled[0] if len(filled) == 1 and not is_role_word(filled[0]) else ""


def facts_of_blocks(blocks: Sequence[Block], around: Facts, *, color: bool) -> list[Facts]:
    """What the lines of text state about each block of a sheet, whose name states `around`."""
    stated = [Facts()]
    for block in blocks:
        stated.append(_title_facts(block, stated[-1], alone=len(blocks) == 1, color=color))
    stated = stated[1:]
    if not blocks:
        return stated
    start = blocks[-1].lines[-1] + 1
    footer = [" ".join(filter(None, row)) for row in blocks[-1].sheet.rows[start:][:_MAX_FOOTER]]
    below = [*(_conditions(block.titles) for block in blocks[1:]), _conditions(footer)]
    for name in ("temperature", "current"):
        if getattr(stated[0].over(around), name) is None:
            values = from_below([getattr(facts, name) for facts in below], blocks[0].sheet.source)
            for at, value in enumerate(values):
                stated[at] = stated[at]._replace(**{name: value})  # type: ignore[arg-type]
    return stated


def from_below(below: Sequence[float | None], source: str) -> list[float]:
    """Each table's condition by the next caption under it; [] unless the last one has a caption."""
    values: list[float] = []
    for value in reversed(below):
        if value is None and not values:
            return []
        values.append(values[-1] if value is None else value)
    if len(set(values)) > 1:
        warn(f"{source}: each table's condition was taken from the caption under it.")
    return values[::-1]


def is_of_the_aging(note: str) -> bool:
    """False for a note on the conditions of the room, of a rating or of a projection."""
    return not _NOT_TESTED.search(note) and bool(_CASE.search(note) or not _ROOM.search(note))


def _conditions(lines: Sequence[str]) -> Facts:
    """The one temperature and the one current of the aging that some notes state."""
    notes = [_with_measure_behind(line[:_MAX_TITLE]) for line in lines if is_of_the_aging(line)]
    text = "; ".join(notes) + ";"
    return Facts(temperature=temperature_in(text), current=current_in(text))


def _title_facts(block: Block, before: Facts, *, alone: bool, color: bool) -> Facts:
    """What a block's titles state, and where they are silent, those of the block `before`."""
    titles = [title[:_MAX_TITLE] for title in block.titles]
    lines = [_line_facts(_with_measure_behind(title), color=color) for title in titles]
    facts = Facts()
    # The nearest line wins, but the conditions of the aging win over those of the room.
    for _, line in sorted(zip(titles, lines, strict=True), key=lambda t: not _ROOM.search(t[0])):
        facts = line._replace(unit="").over(facts)
    # A title's words are a name where they say so, or where they tell stacked tables apart.
    names = [match for line in lines if (match := _NAMES_A_UNIT.match(line.unit))]
    if names:
        group = names[-1][1] if ":" in names[-1][0] else names[-1][0]
    else:
        group = next((line.unit for line in reversed(lines) if line.unit and not alone), "")
    quantities = [line.quantity for line in lines if line.quantity]
    plain = [quantity for quantity in quantities if quantity not in ("other", "several")]
    quantity = (plain or ([] if alone else quantities) or [""])[-1]
    return facts._replace(group=group, quantity=quantity, title="\n".join(titles)).over(before)


def _line_facts(title: str, *, color: bool) -> Facts:
    """A title's facts, without an instrument's times, such as the clock's or the exposure's."""
    facts = facts_in(title, color=color)
    only_a_time = not facts.unit and not re.search("time|zeit", title, re.IGNORECASE)
    is_age = (only_a_time or _IN_HOURS.search(title)) and not _OTHER_TIME.search(title)
    return facts if is_age else facts._replace(hours=None)


def _with_measure_behind(title: str) -> str:
    """Rewrite "Current (mA): 350" as "Current 350 mA"."""
    return re.sub(r"[(\[](°?C|m?A|h)[)\]]\s*[:=]?\s*(-?\d[\d.,]*)", r"\2 \1", title)
