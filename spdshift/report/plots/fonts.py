"""Fonts for users' names in scripts that Matplotlib's own font lacks, such as Chinese."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties, fontManager

# The usual CJK fonts of Linux, Windows and macOS are tried before the other installed ones.
_PREFERRED = re.compile(
    "Sans CJK|Source Han Sans|WenQuanYi|YaHei|Yu Gothic|Malgun|PingFang|Hiragino Sans|Apple SD"
)
_PLACEHOLDERS = re.compile("Last ?Resort")  # It has a box for every character.


def families_for(text: str, font: FontProperties) -> list[str]:
    """The families of `font`, followed by installed ones for the characters that they lack."""
    families = list(font.get_family())
    if text.isascii():
        return families
    lacking = frozenset(text) - _drawn(frozenset(text), font_manager.findfont(font))
    return [*families, *_fallbacks(lacking)] if lacking else families


@functools.lru_cache(maxsize=256)
def _fallbacks(lacking: frozenset[str]) -> list[str]:
    families = []
    for family, path in _installed():
        if drawn := _drawn(lacking, path):
            families.append(family)
            if not (lacking := lacking - drawn):
                break
    return families


def _installed() -> Iterator[tuple[str, str]]:
    """Each family with one of its files; last those installed since Matplotlib made its list."""
    known = _listed()
    yield from known.items()
    for path in set(font_manager.findSystemFonts()) - {x.fname for x in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    yield from (each for each in _listed().items() if each[0] not in known)


def _listed() -> dict[str, str]:
    fonts = sorted(fontManager.ttflist, key=lambda x: (not _PREFERRED.search(x.name), x.name))
    return {font.name: font.fname for font in fonts if not _PLACEHOLDERS.search(font.name)}


def _drawn(characters: frozenset[str], path: str) -> frozenset[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):  # removed or damaged since it was listed
        return frozenset()
    return frozenset(each for each in characters if font.get_char_index(ord(each)))
