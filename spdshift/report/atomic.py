"""Files that appear whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from spdshift.core.errors import InputError


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path to write to, which replaces `path` if the block ends without an error.

    The scratch file has the same suffix, for writers that choose their format by it. Missing
    folders are created, a link is followed, and a file that is replaced keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{secrets.token_hex(8)}{target.suffix[:16]}"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{os.fspath(path)} exists and is not a file. Choose another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"{os.fspath(path)} cannot be written ({error.strerror or error}). Close it in other "
            "programs, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or text as UTF-8 with its line ends unchanged."""
    with atomic_path(path) as scratch:
        scratch.write_bytes(
            content.encode(errors="replace") if isinstance(content, str) else content
        )
