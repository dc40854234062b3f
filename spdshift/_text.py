"""Users' text, made safe to show."""

from __future__ import annotations

import re

# Control characters can drive a terminal; direction overrides can reorder the digits near them.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """`text` with its control characters spelled out as escapes. Line feeds stay."""
    return _UNSAFE.sub(lambda match: ascii(match.group())[1:-1], str(text))
