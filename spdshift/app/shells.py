"""A command's words, quoted for the shells of Windows, Linux and macOS."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence

_BARE = re.compile(r"--[a-z][a-z\d-]*|[\w.][\w./-]*", re.ASCII)
# What some shell acts on even between double quotes. PowerShell takes curly quotes for plain ones.
_ACTIVE = re.compile(r'["“”„$`!\\\n]|%\w+%')
_ACTIVE_IN_CMD = re.compile(r'["\n]|%\w+%|\\$')
_SINGLE_QUOTES = re.compile("['‘’‚‛]")


def command_lines(words: Sequence[str]) -> dict[str, str]:
    """By the shell that it is for: one line where all of them read it alike."""

    def line(quoted: Sequence[str]) -> str:
        pairs = zip(words, quoted, strict=True)
        return " ".join(word if _BARE.fullmatch(word) else safe for word, safe in pairs)

    double = line([f'"{word}"' for word in words])
    if not any(map(_ACTIVE.search, words)):
        return {"Windows, Linux or macOS": double}
    lines = {} if any(map(_ACTIVE_IN_CMD.search, words)) else {"Command Prompt": double}
    single = [_SINGLE_QUOTES.sub(r"\g<0>\g<0>", word) for word in words]
    return lines | {
        "PowerShell": line([f"'{word}'" for word in single]),
        "Linux or macOS": shlex.join(words),
    }
