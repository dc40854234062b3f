"""How spdshift tells its user that something is wrong."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cure."""


class SpdshiftWarning(UserWarning):
    """Input that was used, but that the reader of the result must know about."""


class Gravity(StrEnum):
    """What a warning means for the verdict, as its last sentence.

    Being text, it survives stored results and messages that quote the warning.
    """

    WITHHOLDS = "No life can be promised from such readings."
    UNDERMINES = "This may change the result."
    NOTE = ""


def gravity_of(message: str) -> Gravity:
    return next(gravity for gravity in Gravity if gravity in message)


# warnings.catch_warnings is process-wide, so threads would steal each other's messages.
_collectors: ContextVar[tuple[tuple[list[str], bool], ...]] = ContextVar("collectors", default=())


def warn(message: str, gravity: Gravity = Gravity.NOTE) -> None:
    """Issue a SpdshiftWarning, and record it in every enclosing `collected_warnings`."""
    message = f"{message} {gravity}" if gravity else message
    for messages, quiet in reversed(_collectors.get()):
        if message not in messages:
            messages.append(message)
        if quiet:
            return
    warnings.warn(message, SpdshiftWarning, stacklevel=3)


@contextmanager
def collected_warnings(*, quiet: bool = False) -> Iterator[list[str]]:
    """Yield the list that `warn` fills. With `quiet`, the messages go no further than that list."""
    messages: list[str] = []
    token = _collectors.set((*_collectors.get(), (messages, quiet)))
    try:
        yield messages
    finally:
        _collectors.reset(token)
