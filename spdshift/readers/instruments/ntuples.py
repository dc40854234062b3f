"""JCAMP-DX's ##NTUPLES: lists with an entry for each variable, and pages that each hold a table."""

from __future__ import annotations

import re

from spdshift.core.errors import InputError

# What a plain block calls each list's entry for x, and for y.
_PLAIN_LABELS = {
    "VARNAME": ("XLABEL", "YLABEL"),
    "VARDIM": ("NPOINTS", ""),
    "UNITS": ("XUNITS", "YUNITS"),
    "FACTOR": ("XFACTOR", "YFACTOR"),
    "FIRST": ("FIRSTX", ""),  # that of y cannot hold for every page
    "LAST": ("LASTX", ""),
}
LISTS = ("SYMBOL", *_PLAIN_LABELS)
_FORM = re.compile(r"\((\w+)\+\+\((\w+)\.\.\2\)\)|\(([A-Z]\d?)([A-Z]\d?)(?:\.\.\3\4)?\)")


def page_labels(
    shared: dict[str, str], own: dict[str, str], form: str, place: str
) -> dict[str, str]:
    """The labels that a plain block would give a table. A page's `own` go before the `shared`."""
    symbols = _entries(shared.get("SYMBOL", "").upper())
    found = _FORM.match("".join(form.upper().split()))
    axes = [symbol for symbol in found.groups() if symbol] if found else []
    if not axes or not set(axes) <= set(symbols):
        raise InputError(
            f"{place}: the table {form[:40]!r} does not give one of the variables in ##SYMBOL "
            "over another. Export the spectrum as XYDATA."
        )
    stated = shared | _as_plain(shared, symbols, axes, place)
    stated |= _as_plain(own, symbols, axes, place) | own
    # It is the variable's name that tells a dark or a reference spectrum.
    return stated | {"SAMPLEDESCRIPTION": stated.get("YLABEL", "")}


def _as_plain(
    stated: dict[str, str], symbols: list[str], axes: list[str], place: str
) -> dict[str, str]:
    plain = {}
    for label, names in _PLAIN_LABELS.items():
        entries = _entries(stated.get(label, ""))
        if any(entries[len(symbols) :]):
            raise InputError(
                f"{place}: ##{label} has more entries than ##SYMBOL. Remove the commas within them."
            )
        by_symbol = dict(zip(symbols, entries, strict=False))
        for name, axis in zip(names, axes, strict=True):
            if name and by_symbol.get(axis):
                plain[name] = by_symbol[axis]
    return plain


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",")]
