"""Users' text, made safe and short enough to show."""

from __future__ import annotations

import re
from collections.abc import Sequence

# Control characters can drive a terminal; direction overrides can reorder the digits near them.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """`text` with its control characters spelled out as escapes. Line feeds stay."""
    return _UNSAFE.sub(lambda match: ascii(match.group())[1:-1], str(text))


def listed(items: Sequence[object], limit: int = 5) -> str:
    """The first few items, and how many more there are."""
    more = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(map(str, items[:limit])) + more
