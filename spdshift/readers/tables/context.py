"""How the facts of a row, a column, the titles and a file's other tables add up."""

from __future__ import annotations

from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.keys import DATA_SET
from spdshift.readers.tables.rows import Table
from spdshift.readers.tables.titles import set_in, text_of
from spdshift.readers.tables.words import role_of


def listed_stresses(tables: list[Table]) -> dict[tuple[str, str], Facts]:
    """The stresses of each data set, group or unit that a table or a line of the file lists."""
    stated: dict[tuple[str, str], set[Facts]] = {}
    for table in tables:
        lines = text_of(table.block.titles).splitlines()
        rows = [
            facts_in(line)._replace(unit="", tags=tags) for line in lines if (tags := set_in(line))
        ]
        for facts in rows + (
            [] if table.columns and len(table.groups) > 20 else list(table.groups)
        ):
            for name in _names(facts, with_unit=not table.columns) if facts.temperature else ():
                stated.setdefault(name, set()).add(Facts("", "", None, *facts.stresses))
    return {name: found.pop() for name, found in stated.items() if len(found) == 1}


def _names(facts: Facts, *, with_unit: bool) -> list[tuple[str, str]]:
    named = [tag for tag in facts.tags if tag[0] == DATA_SET or role_of(tag[0]) == "group"]
    return named + [("", name) for name in [facts.unit or facts.group] if with_unit and name]


def completed(facts: Facts, sets: dict[tuple[str, str], Facts], context: Facts) -> Facts:
    """`facts` with the stresses listed for them elsewhere, where the `context` states none."""
    for name in _names(facts, with_unit=True) if sets and context.temperature is None else ():
        facts = facts.over(sets.get(name, Facts()))
    return facts


def combined_facts(row: Facts, column: Facts, context: Facts) -> Facts:
    """A row's facts overrule a column's, but for the time of one like "Initial flux"."""
    facts = row.within(column).within(context)
    return facts._replace(
        hours=facts.hours if column.hours is None else column.hours, wavelength=None
    )
