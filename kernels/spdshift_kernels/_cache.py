"""A checksum on Numba's cache files. Numba would run damaged machine code, or fail on every run."""

from __future__ import annotations

import zlib
from contextlib import suppress
from pathlib import Path


class CacheFiles:
    """The index and data files in `folder` of the function with this name."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name.rpartition(".")[2]
        self._seal = folder / f"{self._name}.crc"

    def are_intact(self) -> bool:
        """Whether the files are as they were when they were sealed."""
        try:
            return self._seal.read_bytes() == self._checksum()
        except OSError:
            return False

    def seal(self) -> None:
        """A seal that is torn or cannot be written only costs another compile."""
        with suppress(OSError):
            self._seal.write_bytes(self._checksum())

    def remove(self) -> None:
        for path in (self._seal, *self._paths()):
            path.unlink(missing_ok=True)

    def _paths(self) -> list[Path]:
        return sorted(self._folder.glob(f"*.{self._name}-*.nb[ic]"))

    def _checksum(self) -> bytes:
        return b"%08x" % zlib.crc32(b"".join(path.read_bytes() for path in self._paths()))
