"""How spdshift tells its user that something is wrong."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cure."""


class SpdshiftWarning(UserWarning):
    """Input that was used, but that the reader of the result must know about."""


# warnings.catch_warnings is process-wide, so threads would steal each other's messages.
_collectors: ContextVar[tuple[tuple[list[str], bool], ...]] = ContextVar("collectors", default=())


def warn(message: str) -> None:
    """Issue a SpdshiftWarning, and record it in every enclosing `collected_warnings`."""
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
