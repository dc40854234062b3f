"""Files from the browser, kept under their own names, since those may state hours and units."""

from __future__ import annotations

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from spdshift.core.errors import InputError

MOST_BYTES = 500 * 10**6  # of one upload
MOST_FILES = 20_000
TOO_LARGE = (
    f"The page takes up to {MOST_FILES:,} files and {MOST_BYTES // 10**6} MB at once. Choose the "
    "folder of one study, or run: spdshift predict FOLDER --out report"
)

_LOOSE_FOLDER = "study"
_MOST_LEVELS = 16
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f\x7f\ud800-\udfff]')
_WINDOWS_DEVICE = re.compile(r"^(?=(?:con(?:in\$|out\$)?|prn|aux|nul|com\w|lpt\w) *(?:\.|$))", re.I)


@dataclass(frozen=True)
class Upload:
    """`name` is the one file or folder in `folder`. Jobs run there, and see only that name."""

    folder: Path
    name: str
    gathered: int = 0  # how many loose files were put in a folder called `name`
    is_demo: bool = False


def store(files: Sequence[tuple[str, IO[bytes]]], folder: Path) -> Upload:
    """Save files, each with the relative name that the browser gave it, in a new `folder`."""
    if not files:
        raise InputError("No file came. Choose a file, or a folder that is not empty.")
    if len(files) > MOST_FILES:
        raise InputError(TOO_LARGE)
    names = [_safe_name(name) for name, _ in files]
    is_loose = len({name.parts[0] for name in names}) > 1
    top = folder / _LOOSE_FOLDER if is_loose else folder
    for name, (_, content) in zip(names, files, strict=True):
        try:
            (top / name).parent.mkdir(parents=True, exist_ok=True)
            with (top / name).open("xb") as file:
                shutil.copyfileobj(content, file)
        except OSError as error:
            shutil.rmtree(folder, ignore_errors=True)
            if isinstance(error, FileExistsError | NotADirectoryError):
                raise InputError(f"Two files are called {name}. Rename one.") from None
            raise InputError(
                f"{name} cannot be stored ({error.strerror}). Shorten its name, or make room on "
                "the disk."
            ) from None
    if is_loose:
        return Upload(folder, _LOOSE_FOLDER, gathered=len(names))
    return Upload(folder, names[0].parts[0])


def _safe_name(given: str) -> PurePosixPath:
    """A name that stays below any folder on any system: no root, drive, parent or device."""
    parts = (_NOT_ON_WINDOWS.sub("_", part).rstrip(". ") for part in re.split(r"[/\\]", given))
    kept = [_WINDOWS_DEVICE.sub("_", part) for part in parts if part]
    if len(kept) > _MOST_LEVELS:
        raise InputError(f"{kept[-1]} lies over {_MOST_LEVELS} folders deep. Choose a nearer one.")
    return PurePosixPath(*kept or ["unnamed"])
