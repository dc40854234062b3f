"""What the lines around a table say about it."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Container, Sequence

from spdshift.core.conditions import STRESSES
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables import words
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.keys import DATA_SET, as_stated, converted
from spdshift.readers.tables.runs import Row
from spdshift.readers.tables.words import heading, is_measure, is_role_word, statistic_in

_MAX_TITLE = 300
_MAX_LINES = 400
_LONGEST_NAME = 40
_SAME_STRESS = 3.0  # A nominal value and the measured one are one test.
_AMBIENT_RANK = 2

_words = functools.partial(re.compile, flags=re.IGNORECASE)
_IN_HOURS = _words(r"\d\s*k?(?:h|hrs?|hours?|days?|weeks?|小时|時間|시간)\b|hours?\W*\d")
_OTHER_TIME = _words(r"\d:\d|\dh\d|integration|exposure|warm|calibrat|duration|interval|\bl[5-9]\d")
_NAMES_A_UNIT = _words(
    r"(?:unit|sample|dut|device|lamp|serial)(?: (?:id|no\.?|name))?\s*[:=#]?\s*(\S*\d\S*|[A-Z])$"
)
_NAMES_A_SET = _words(r"\b(data ?set|lot|batch|product|group)(?: no)?\W+(\w*\d[\w+-]*|[A-Z]\b)")
_AMBIENT = _words(r"ambient|room|\bair\b|\bt_?(?:a|amb|air)\b|umgebung|环境|周囲|주위")
_IN_SITU = _words(r"in.?situ\D*")
_CLAUSES = re.compile(r";|,\s|\.\s+(?=[A-Z])|\((?=[^)]*\d ?[°℃m])| after (?=\D)")
_INITIAL = _words(r"^initial|\binitial$|initial (?:char|data|values|measurements|readings)")
_MEASURING = _words(r"measured (?:at|in|on|with|using|under)|sphere|gonio")
_MEASURED_AT = _words(r"measured at(?!.*(?:ag(?:ed|e?ing)|stress|driv|test|case|\bt_?[sc]))")
_PLAIN_STRESS = _words(r"(?:test )?(?:current|temp|humidity)")
_OF_AN_EXPORT = _words(r"^(?:volt|power|flux|cct)\D{,20}\d|photometric res|^temp\D{,15}2\d(?!\d)")
_RATED = _words(r"\brat(?:ed|ing)")
_CASE = _words(r"\b(?:case|solder|t_?(?:s|c|sp|case))\b|gehäuse|壳|ケース")
_NOT_OF_THE_TEST = _words(
    r"\b(?:max|min\b|minimum|stor|in.?situ|project|extrapol|interpol|l[5-9]\d(?! test)"
    rf"|{words.PHOTOMETRY.pattern}|junction|t_?j\b|detector|ccd|toleran|(?:rose|fell)\b|dropped|excursion"
    r"|colou?r temp|see |readings? (?:were|are)|read.?out\W|during (?:lum|flux|chrom|colou?r|meas))"
)
_BOUND = _words(r"(?:[≥≤<>±]=?|\+/-)\s*\d[\d.,]*\s*(?:°?\s?[CFK]|℃|%|mA)?")
# "55 °C, 85 °C", "55 and 85 °C" and "55, 85, 105 °C" tell of several tests.
_LISTS = {
    name: _words(
        rf"\d ?{unit} ?(?:[,/&]|and|or|und|to) ?[\d.]+ ?{unit}"
        rf"|\d\d ?(?:[/&~]|and|or|und|to|, \d+,) ?[\d.]+ ?{unit}"
    )
    for name, unit in zip(STRESSES, ("(?:[°º]? ?C|℃)", "mA", "% ?RH"), strict=True)
}
_KEYED = re.compile(r"(.*?[^\d\s])[\s:=：]+([-−]?\d[\d.,]*)")
_RESULT = _words(r"[:=] ?-?\d*[.,]\d+(?:e[-+]?\d+)?(?: ?[^\W\d]+)?$|[)\]]: -?\d")
_A_PHRASE = _words(r"(?:in|by|on|of|with)\b")  # what is left of "Measured by ..."
_MEASURE_FIRST = re.compile(r"[(\[](?:\w+, ?)?([°º⁰]?[CF]|℃|m?A|h|%)[)\]]\s*[:=]?\s*(-?\d[\d.,]*)$")
_SETTING = _words(r"\d(?<!19\d\d) ?(?:k|lm|m?[vw]|nm)\b|(?:cct|cri|voltage|power|vf)\b\D{,9}\d+$")
_OTHER_SUBJECT = _words(
    r"(?<!high.)\b(?:cct|cri|colou?r (?:t|rend)|wavelength|efficacy|power f)|色[温溫]"
)
_NO_QUANTITY = _words(r"\d|\b[a-z]$|\bcont(?:inued|\W?d|\b)|fortsetzung|suite|[续續続]")
_PROJECTION = _words(r"^(?!.*(?:life|l[5-9]\d|report|input)).*(?:projection|extrapolation)")
_PROJECTED = _words(r"(?:projected|extrapolated|predicted) (?!.*(?:life|l[5-9]\d|\d ?(?:h|%)))")
_POWER = _words(r"(?:^|input |electrical |relative )power(?:$| *[,(])|power \(m?w\)|功率")


def title_of(sheets: Sequence[Sheet]) -> str:
    """The first line above the first table, where that stands alone."""
    first = next((row for sheet in sheets for row in sheet.rows if row), [])
    filled = [cell for cell in first if cell]
    return filled[0] if len(filled) == 1 and not is_role_word(filled[0]) else ""


def facts_of_blocks(blocks: Sequence[Block], around: Facts, account: Account) -> list[Facts]:
    """What the lines of text state about each block of a sheet, whose name states `around`."""
    sheet, end = blocks[0].sheet, max(block.lines[-1] for block in blocks) + 1
    lines = [statements(block.titles) for block in blocks]
    footer = statements(sheet.rows[end : end + _MAX_LINES])
    stated = [around._replace(group="", title="")]
    for block, own in zip(blocks, lines, strict=True):
        before = stated[-1]._replace(title=text_of(block.titles) or stated[-1].title)
        stated.append(_title_facts(own, before, account, alone=len(blocks) == 1))
    outer = Facts(group=around.group)
    stated = [f._replace(title=f"{around.title}\n{f.title}").within(outer) for f in stated[1:]]
    for line in filter(_is_unused, itertools.chain(*lines, footer)):
        if line != title_of([sheet]):
            account.leave_among(f"{sheet.source}, lines", line)
    sizes = [len(block.lines) * len(block.columns) for block in blocks]
    first = next(at for at, size in enumerate(sizes) if 2 * size >= max(sizes))  # past the summary
    of_results = [
        _among_results(own) if b.series else set() for own, b in zip(lines, blocks, strict=True)
    ]
    for name, given in zip(STRESSES, account.stresses, strict=True):
        found = [
            _stress_in(own, name, doubted) for own, doubted in zip(lines, of_results, strict=True)
        ]
        # The air's temperature counts only for want of any other.
        weak = getattr(around, name) is None and all(rank >= _AMBIENT_RANK for rank, _ in found)
        values = [values if weak or rank < _AMBIENT_RANK else [] for rank, values in found]
        if len(values[0]) > 1 and not any(values[1:]):
            if given is None:
                raise InputError(
                    f"{sheet.source}: the titles give {' and '.join(f'{x:g}' for x in values[0])} "
                    f"as the {name}. Say which with --{name}, or in a column."
                )
            values[0] = []
        if not any(values[: first + 1]) and getattr(around, name) is None:
            values = _from_below([*lines[1:], footer], name, sheet) or values
        latest = getattr(around, name)
        for at, own_values in enumerate(values):
            sets = {dict(facts.tags).get(DATA_SET) for facts in stated[max(at - 1, 0) : at + 1]}
            if name == "temperature" and len(sets - {None}) > 1:  # It is not the last set's.
                latest = getattr(around, name)
            latest = own_values[-1] if own_values else latest
            stated[at] = stated[at].stating(name, latest)
    return stated


def is_projection(block: Block) -> bool:
    """Whether the title says that a table's values were computed, and not measured."""
    title = "".join(list(filter(None, statements(block.titles[-2:])))[-1:])
    found = _PROJECTED.match(title)
    return bool(found and subject_in(title[found.end() :]))


def unknown_title(block: Block, context: Facts, before: Facts, account: Account) -> str:
    """The words over a table, if they alone set it apart from the one before and may be a quantity.

    A name such as "Board B" or "Lot 7" is none.
    """
    shared = ("hours", "stresses", "control", "tags", "quantity", "statistic")
    alike = all(getattr(context, name) == getattr(before, name) for name in shared)
    if (
        not alike
        or context.group == before.group
        or _NO_QUANTITY.search(context.group.split("/")[-1])
    ):
        return ""
    lines = list(filter(None, statements(block.titles)))
    known = any(subject_in(line) or account.stated_role(line) for line in lines)
    return "" if known else "".join(lines[-1:])


def _is_unused(line: str) -> bool:
    """Whether a line holds a number, but states no time, stress, count or quantity."""
    if not any(map(str.isdigit, line)):
        return False
    stresses = any(_stress_in([line], name)[0] < _AMBIENT_RANK for name in STRESSES)
    return not stresses and _title_facts([line], Facts(), Account(), alone=True) == Facts()


def cover_facts(sheets: Sequence[Sheet]) -> Facts:
    """The stresses that sheets without a table state, where they state only one of each."""
    lines = [line for sheet in sheets for line in statements(sheet.rows[:_MAX_LINES]) if line]
    facts = Facts()
    for name in STRESSES:
        rank, values = _stress_in(lines, name)
        if len(values) == 1 and rank < _AMBIENT_RANK:
            facts = facts.stating(name, values[0])
    return facts


def stated_temperatures(rows: Sequence[Row]) -> list[float]:
    """The temperatures of a test that some rows state, other than those of the air."""
    rank, values = _stress_in(
        list(filter(None, statements([row[:2] for row in rows]) + statements(rows))), "temperature"
    )
    return values if rank < _AMBIENT_RANK else []


def text_of(rows: Sequence[Row]) -> str:
    return "\n".join("\t".join(filter(None, row[:40])) for row in rows[-_MAX_LINES:] if row)


def statements(rows: Sequence[Row]) -> list[str]:
    """The cells as phrases, each value joined to the name before it. "" ends a paragraph."""
    lines: list[str] = []
    for row in rows[-_MAX_LINES:]:
        phrases: list[str] = []
        for cell, _ in itertools.groupby(filter(None, row[:40])):
            unfinished = bool(phrases) and not re.search(r"\d\s*°?\s*[^\W\d]+$", phrases[-1])
            is_value = re.match(r"[-−<>≤≥]?\s?\d", cell) or is_measure(cell)
            if unfinished and (is_value or phrases[-1].endswith(":") or is_role_word(phrases[-1])):
                bare = is_value and phrases[-1][-1] != ":" and not is_measure(cell)
                phrases[-1] += f": {cell}" if bare else f" {cell}"
            else:
                phrases.append(cell)
        lines += [_MEASURE_FIRST.sub(r"\2 \1", phrase[:_MAX_TITLE]) for phrase in phrases] or [""]
    return lines


def _among_results(lines: Sequence[str]) -> set[str]:
    """Lines like "Current 350 mA" that an export lists with its results, or with the room's air."""
    found: set[str] = set()
    for _, paragraph in itertools.groupby(lines, bool):
        own = list(paragraph)
        if any(_OF_AN_EXPORT.search(line) for line in own):
            found.update(filter(_PLAIN_STRESS.match, own))
    return found


def _stress_in(
    lines: Sequence[str], name: str, doubted: Container[str] = ()
) -> tuple[int, list[float]]:
    """The best rank (0 for the case) and its values, in the last paragraph that has one."""
    found: dict[tuple[bool, int, int], list[float]] = {}
    paragraph = skipped = 0
    for line in lines:
        paragraph += not line
        # The few lines under a heading such as "In-Situ Inputs" are not of the test.
        skipped = 3 if len(line) < 30 and _IN_SITU.fullmatch(line) else (skipped - 1) * bool(line)
        if skipped > 0 or not any(map(str.isdigit, line)) or _LISTS[name].search(line):
            continue
        for clause in _CLAUSES.split(_BOUND.sub(" ", line)) if "...." not in line else ():
            value = getattr(facts_in(f"{clause};" if clause != line else clause), name)
            if value is None and (keyed := _KEYED.fullmatch(clause.strip())):
                key, digits = heading(keyed[1].rstrip(":= ")), keyed[2].replace(",", ".")
                plain = key and key.role == name and re.fullmatch(r"\d{2,4}(\.\d\d?)?", digits)
                value = converted(float(digits), name, key.measure) if plain and key else None
            measuring = _MEASURED_AT.match(line) or (
                _MEASURING.search(clause) and not _CASE.search(clause)
            )
            if value is None or measuring or _NOT_OF_THE_TEST.search(clause):
                continue
            weak = (
                line in doubted
                or _RATED.search(clause)
                or (name != "humidity" and _AMBIENT.search(clause))
            )
            rank = 0 if _CASE.search(clause) else _AMBIENT_RANK if weak else 1
            found.setdefault((rank == _AMBIENT_RANK, -paragraph, rank), []).append(value)
    if not found:
        return _AMBIENT_RANK, []
    values = list(dict.fromkeys(reversed(found[min(found)])))[::-1]
    return min(found)[2], values[-1:] if max(values) - min(values) <= _SAME_STRESS else values


def _from_below(below: list[list[str]], name: str, sheet: Sheet) -> list[list[float]]:
    """Each table's stress by the next caption under it; [] unless the last one has a caption."""
    values: list[list[float]] = []
    for lines in reversed(below):
        rank, found = _stress_in(list(filter(None, lines)), name)
        if len(found) != 1 or rank >= _AMBIENT_RANK:
            if not values:
                return []
            found = values[-1]
        values.append(found)
    if any(found != values[0] for found in values):
        message = f"{sheet.source}: each table's {name} was taken from the caption under it."
        warn(message, Gravity.UNDERMINES)
    return values[::-1]


def _title_facts(lines: list[str], before: Facts, account: Account, *, alone: bool) -> Facts:
    """What titles state beside the stresses; where they are silent, those of the block `before`."""
    lines = list(filter(None, lines))
    if not lines:
        return before
    facts = before._replace(statistic="", failures=None, control=None)
    if "initial" in before.header:  # That time does not hold for the next table.
        facts = facts._replace(hours=None, header="")
    names, dated, tags = [], set[str](), dict(before.tags)
    for line in lines:
        stated = facts_in(line, measured=True)
        facts = _with_subject(facts, line, stated)
        if role := account.stated_role(line):
            facts = as_stated(facts, role)
        only_a_time = not stated.unit and not re.search("time|zeit", line, re.IGNORECASE)
        timed = (only_a_time or _IN_HOURS.search(line)) and not _OTHER_TIME.search(line)
        timed = timed and len(stated.unit) < _LONGEST_NAME  # and no sentence
        if (timed or _INITIAL.search(line)) and stated.hours is not None:
            facts = facts._replace(hours=stated.hours, header="" if timed else "initial")
        for part in re.split(r"[,;]\s", line):
            keyed = _KEYED.fullmatch(part)
            key = heading(keyed[1].rstrip(":= ")) if keyed else None
            role = "sample_size" if re.match(r"(?i)(units|samples)\W", part) else key and key.role
            if keyed and role in ("sample_size", "failures") and keyed[2].isdecimal():
                facts = facts.stating(role, float(keyed[2]))
            elif counted := re.search(r"(?i)(?<![\d.,])(\d{1,6}) (?:units|samples|duts)\b", part):
                facts = facts._replace(sample_size=float(counted[1]))
        tags.update(set_in(line))
        facts = facts._replace(control=True) if words.is_control_word(stated.unit) else facts
        result = _KEYED.fullmatch(line) and stated.quantity and not stated.unit[:1].isalpha()
        keyed_by = words.role_of(stated.unit) in ("hours", *STRESSES)
        names += [] if result or keyed_by or _RESULT.search(line) else [stated.unit]
        dated |= {stated.unit} if timed and re.search(r"\d", stated.unit) else set()
    # A title's words are a name where they say so, or where they tell stacked tables apart.
    if said := [match for name in names if (match := _NAMES_A_UNIT.match(name))]:
        group = said[-1][1] if ":" in said[-1][0] else said[-1][0]
    elif DATA_SET in tags:
        group = f"set {tags[DATA_SET]}"
    else:
        names = [x for x in names if x and not (alone or statistic_in(x) or _A_PHRASE.match(x))]
        names.sort(key=lambda name: (name in dated, words.is_unit_name(name)))
        group = names[-1] if names else before.group * (not before.control)
    mean = statistic_in(lines[-1]) == "mean" and facts_in(lines[-1], measured=True).quantity
    return facts._replace(group=group, tags=tuple(tags.items()), statistic="mean" if mean else "")


def set_in(line: str) -> tuple[tuple[str, str], ...]:
    """The tag in a line such as "Data Set 2, 85 °C" or "Group A", if it has one."""
    found = _NAMES_A_SET.search(line)
    return ((found[1].lower().replace("dataset", DATA_SET), found[2]),) if found else ()


def subject_in(line: str) -> str:
    """The quantity that a title or a name announces. "Drive voltage: 220 V" is a setting."""
    parts = re.split(r"[,;]\s", re.sub(r"(?i)(?:\bcct[\s:=]*| )\d{4} ?K\b", "", line))
    line = ", ".join(part for part in parts if not _SETTING.search(part))
    stated, key = facts_in(line, measured=True), heading(line)
    quantity = stated.quantity
    if (_PROJECTION.search(line) and len(line) < 60) or (
        key and key.role in STRESSES and key.measure
    ):
        return "other"
    if quantity == "other" and not _OTHER_SUBJECT.search(line):
        quantity = "flux" if re.search(r"(?i)lumen|flux", line) else ""
    vague = (
        (quantity == "power" and not _POWER.search(line))
        or (len(quantity) == 1 and len(stated.unit) > 12)
        or (quantity == "life" and len(stated.unit) > 3 and not re.search(r"\(h\w*\)", line))
    )
    return "" if vague or quantity == "several" or len(line) > 120 else quantity


def _with_subject(facts: Facts, line: str, stated: Facts) -> Facts:
    if facts.quantity and re.search(r"(?i)\breport\b", line):  # a running head
        return facts
    quantity = subject_in(line)
    if stated.quantity == "several" and len(line) <= 120 and not quantity:
        return facts._replace(quantity="", scale="", kind="")
    if stated.scale == "relative" and not stated.quantity and not re.search(r"\d ?%", line):
        return facts._replace(scale="relative")
    if not quantity or (quantity == "color" and facts.quantity.startswith("delta")):
        return facts
    return facts._replace(quantity=quantity, scale=stated.scale, kind=stated.kind)
