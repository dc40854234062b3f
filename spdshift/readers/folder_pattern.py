"""Unit, hours and conditions from file names, by a pattern such as "{unit}_{hours}h.csv"."""

from __future__ import annotations

import re
from collections.abc import Callable

from spdshift.core.errors import InputError
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.quantities import current_in, hours_in, humidity_in, temperature_in

_NUMBER = r"\d{1,9}(?:[.,p]\d{1,9})?"
_FIELDS = {
    "unit": r"[^/]+?",
    "hours": rf"{_NUMBER}(?: ?[a-z]{{1,7}})??|initial",
    "temperature": rf"-?{_NUMBER}(?: ?(?:°|deg)?[cf])??",
    "current": rf"{_NUMBER}(?: ?m?a)??",
    "humidity": rf"{_NUMBER}(?: ?%)??",
    "repeat": r"[^/]*?",
}
_MAX_WILDCARDS = 5  # Each multiplies the time that a failing match takes.


def pattern_reader(pattern: str) -> Callable[[str], Facts | None]:
    """A function from a path below the folder to its facts; None where the pattern does not fit.

    The pattern must fit the end of the path. It may leave out the extension.
    """
    compiled = re.compile(rf"(?:(?P<above>.*)/)?{_regex(pattern)}(?:\.\w{{1,8}})?", re.IGNORECASE)

    def read(path: str) -> Facts | None:
        match = compiled.fullmatch(path)
        if match is None:
            return None
        fields = match.groupdict()
        facts = Facts(
            unit=fields.get("unit") or "",
            hours=_amount(match, "hours", hours_in, "h"),
            temperature=_amount(match, "temperature", temperature_in, "°C"),
            current=_amount(match, "current", current_in, "mA"),
            humidity=_amount(match, "humidity", humidity_in, "RH"),
        )
        folders = facts_in(fields["above"] or "")
        return facts.over(folders._replace(unit="", group=folders.unit)).over(_conditions(path))

    return read


def _conditions(path: str) -> Facts:
    return Facts(
        temperature=temperature_in(path), current=current_in(path), humidity=humidity_in(path)
    )


def _regex(pattern: str) -> str:
    pieces = re.split(r"(\{[^{}]*\}|\*\*/|\*+|\?)", pattern.replace("\\", "/").removeprefix("./"))
    marks = pieces[1::2]
    if sum(m.startswith("*") or m in ("{unit}", "{repeat}") for m in marks) > _MAX_WILDCARDS:
        raise InputError(f"The pattern {pattern!r} has too many wildcards. Spell more of it out.")
    if not any(mark.startswith("{") for mark in marks):
        raise InputError(
            f"The pattern {pattern!r} has no fields. Write it like {{unit}}_{{hours}}h."
        )
    regex = ""
    for at, piece in enumerate(pieces):
        name = piece[1:-1].strip().lower()
        if at % 2 == 0:
            regex += re.escape(piece)
        elif not piece.startswith("{"):
            regex += {"**/": "(?:.*/)?", "?": "[^/]"}.get(piece, "[^/]*?")
        elif name not in _FIELDS:
            fields = ", ".join(f"{{{field}}}" for field in _FIELDS)
            raise InputError(
                f"The pattern {pattern!r} has the unknown field {piece}. Use {fields} or *."
            )
        elif f"(?P<{name}>" in regex:
            regex += f"(?P={name})"
        else:
            regex += f"(?P<{name}>{_FIELDS[name]})"
    return regex


def _amount(
    match: re.Match[str], name: str, parse: Callable[[str], float | None], measure: str
) -> float | None:
    """A field's value, in the unit that follows it (as in "{current}A"), else in `measure`."""
    text = match.groupdict().get(name)
    if not text:
        return None
    after = re.match(r" ?°?[^\W\d_]+", match.string[match.end(name) :])
    for candidate in (text + (after[0] if after else ""), text, f"{text} {measure}"):
        if (value := parse(candidate)) is not None:
            return value
    return None
