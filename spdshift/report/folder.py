"""A folder of result files that changes from one run to the next as a whole."""

from __future__ import annotations

import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from spdshift.core.errors import InputError, warn
from spdshift.report.audit import sha256_of

CHECKSUMS = "results.sha256"

_CHECKSUM_LINE = re.compile(
    r"^([0-9a-f]{64})  (report\.html|results\w*\.(?:json|nc|csv|xlsx))$", re.M
)
_USERS_OWN = (".csv", ".xlsx")  # A user may well have a file of that name.


@contextmanager
def staged_folder(directory: str | os.PathLike[str], inputs: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder, whose files take the place of the earlier run's in `directory`.

    Nothing there changes until the block has ended without an error. `inputs` are never replaced.
    """
    folder = Path(directory)
    work = folder / f".spdshift-{secrets.token_hex(4)}"
    new, earlier = work / "new", work / "earlier"
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} exists and is not a folder. Choose another name.")
    try:
        new.mkdir(parents=True)
        yield new
        names = _seal(new)
        leaving = _leaving(folder, names, inputs)
        earlier.mkdir()
        # All the old files go before a new one comes, so that even a killed run mixes none. The
        # checksums go first and come last: a folder that has them is complete.
        _move_all(
            [(folder / name, earlier / name) for name in leaving]
            + [(new / name, folder / name) for name in names]
        )
        shutil.rmtree(earlier, ignore_errors=True)
    except OSError as error:
        place = Path(error.filename).name if error.filename else ""
        raise InputError(
            f"{folder} cannot be written ({error.strerror or error}: {place}). Check its "
            "permissions and free space, close its files in other programs, or choose "
            "another place."
        ) from error
    finally:
        # Files still in `earlier` could not be put back, and are the only copy.
        stranded = os.path.lexists(earlier) and any(earlier.iterdir())
        shutil.rmtree(new if stranded else work, ignore_errors=True)


def _seal(new: Path) -> list[str]:
    """List the files in CHECKSUMS, as `sha256sum` does. Returns their names, its own last."""
    names = sorted(path.name for path in new.iterdir())
    lines = "".join(f"{sha256_of(new / name)}  {name}\n" for name in names)
    (new / CHECKSUMS).write_bytes(lines.encode())
    for path in new.iterdir():
        with path.open("r+b") as file:
            os.fsync(file.fileno())
    return [*names, CHECKSUMS]


def _leaving(folder: Path, names: list[str], inputs: Iterable[str]) -> list[str]:
    """The earlier run's files, CHECKSUMS first."""
    listed = {}
    if (folder / CHECKSUMS).is_file():
        text = (folder / CHECKSUMS).read_text("ascii", errors="replace")
        listed = {name: digest for digest, name in _CHECKSUM_LINE.findall(text)}
    read = _inputs_among(folder, {*names, *listed}, inputs)
    leaving = []
    for name in dict.fromkeys([CHECKSUMS, *names, *listed]):
        path = folder / name
        if not os.path.lexists(path):
            continue
        if name in names:
            if name in read or path.is_dir() or (path.suffix in _USERS_OWN and name not in listed):
                raise InputError(
                    f"{path} is in the way: it is an input, or no earlier report wrote it. Move "
                    "it, or choose another folder."
                )
            leaving.append(name)
        elif name not in read and path.is_file() and sha256_of(path) == listed[name]:
            leaving.append(name)
        else:
            warn(f"{path} is from an earlier run. It was edited or read since, so it is kept.")
    return leaving


def _inputs_among(folder: Path, names: set[str], inputs: Iterable[str]) -> set[str]:
    alike = (path for path in map(Path, inputs) if path.name in names)
    return {path.name for path in alike if path.parent.resolve() == folder.resolve()}


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or none: an error or Ctrl-C undoes those made so far."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.replace(source)
        raise
