"""Locks between runs. The system releases them when a process ends, however it ends."""

from __future__ import annotations

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from spdshift.core.errors import InputError

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

_PATIENCE_SECONDS = 60.0
_POLL_SECONDS = 0.02
_HELD_BY_ANOTHER = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)


@contextmanager
def locked(path: Path, patience: float | None = None) -> Iterator[None]:
    """Hold the lock file `path`, after waiting up to `patience` seconds for it.

    On a file system that has no locks, as some network drives, the block runs without one.
    """
    deadline = time.monotonic() + (_PATIENCE_SECONDS if patience is None else patience)
    while (descriptor := _acquire(path, deadline)) is None:
        if time.monotonic() >= deadline:
            raise InputError(
                f"Another run is writing to {path.parent}. Let it end, or choose another folder."
            )
        time.sleep(_POLL_SECONDS)
    try:
        yield
    finally:
        # Windows removes no open file. Elsewhere the name must go while the lock is still held.
        if sys.platform == "win32":
            _close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            _close(descriptor)


def is_abandoned(path: Path) -> bool:
    """Whether it is certain that no living process holds the lock file `path`."""
    try:
        descriptor = os.open(path, os.O_RDWR)
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    try:
        _lock(descriptor)
    except OSError:
        return False
    finally:
        _close(descriptor)
    return True


def _acquire(path: Path, deadline: float) -> int | None:
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        # Windows denies a file that is being removed, and any system another user's.
        if (sys.platform == "win32" or os.path.lexists(path)) and time.monotonic() < deadline:
            return None
        raise
    try:
        _lock(descriptor)
        # Its last holder may have removed the file since it was opened.
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except OSError as error:
        if error.errno not in (*_HELD_BY_ANOTHER, errno.ENOENT, errno.ESTALE):
            return descriptor
    _close(descriptor)
    return None


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _close(descriptor: int) -> None:
    if sys.platform == "win32":
        with suppress(OSError):  # Closing alone releases the lock only after a while.
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
    os.close(descriptor)
