"""The input files of a result, and their hashes."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from pathlib import Path

import xarray as xr


@dataclass(frozen=True)
class Source:
    """An input file as it is now. `size` in bytes; both are None where it cannot be read."""

    path: str
    size: int | None
    sha256: str | None


def sources_of(result: xr.Dataset) -> list[Source]:
    return [_source(path) for path in dict.fromkeys(map(str, result.attrs.get("sources", [])))]


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _source(name: str) -> Source:
    path = Path(name)
    try:
        # A pipe was emptied by the first reading, and a second would wait forever.
        if path.is_file():
            return Source(name, path.stat().st_size, sha256_of(path))
    except OSError:
        pass
    return Source(name, None, None)
