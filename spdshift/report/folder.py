"""A folder of result files that changes from one run to the next as a whole."""

from __future__ import annotations

import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from spdshift.core.errors import InputError, warn
from spdshift.report.audit import sha256_of
from spdshift.report.locks import is_abandoned, locked

CHECKSUMS = "results.sha256"
SPECTRA_FOLDER = "predicted_spectra"
SPECTRUM_ENDING = "h_predicted.spdx"

_CHECKSUM_LINE = re.compile(
    r"^([0-9a-f]{64})  (report\.html|results\w*\.(?:json|nc|csv|xlsx)"
    rf"|{SPECTRA_FOLDER}/[\w.+-]+{re.escape(SPECTRUM_ENDING)})$",
    re.M,
)
_USERS_OWN = (".csv", ".xlsx")  # A user may well have a file of that name.
_WORK_FOLDER = re.compile(r"\.spdshift-[0-9a-f]{8}")
_TURN = ".spdshift.lock"  # held for the moments in which a run changes the folder
_BATCH = ".spdshift-batch.lock"
_UNFINISHED = "UNFINISHED.txt"
_UNFINISHED_TEXT = (
    "A batch is writing here, or was stopped. Some of the studies' folders may be newer than the "
    "summary and the other folders. This file goes when a batch has run to its end.\n"
)
_ALIVE = "lock"  # in a work folder, held for as long as its run lives


@contextmanager
def staged_folder(directory: str | os.PathLike[str], inputs: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder, whose files take the place of the earlier run's in `directory`.

    Nothing there changes until the block has ended without an error. `inputs` are never replaced.
    """
    folder = Path(directory)
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} exists and is not a folder. Choose another name.")
    try:
        with _work_folder(folder) as work:
            yield work / "new"
            names = _seal(work / "new")
            with locked(folder / _TURN):
                _clear_killed_runs(folder)
                _swap(folder, work, _leaving(folder, names, inputs), names)
    except OSError as error:
        raise _unwritable(folder, error) from error
    except InputError as error:
        if isinstance(error.__cause__, OSError):  # It names a file in the work folder.
            raise _unwritable(folder, error.__cause__) from error
        raise


@contextmanager
def batch_turn(folder: Path) -> Iterator[None]:
    """Keep other batches out of `folder`, so that its reports and their summary are of one run."""
    made = not folder.exists()
    with ExitStack() as turn:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if made:
                turn.callback(_remove_if_empty, folder)
            turn.enter_context(locked(folder / _BATCH))
        except OSError as error:
            raise _unwritable(folder, error) from error
        yield


@contextmanager
def marked_unfinished(folder: Path) -> Iterator[None]:
    """Leave a note in a batch's folder, unless the block ends without an error."""
    try:
        (folder / _UNFINISHED).write_text(_UNFINISHED_TEXT, "utf-8")
    except OSError as error:
        raise _unwritable(folder, error) from error
    yield
    (folder / _UNFINISHED).unlink(missing_ok=True)


def reports_in(folder: Path) -> set[str]:
    """The names of the folders in `folder` that hold a report."""
    return {path.parent.name for path in folder.glob(f"[!.]*/{CHECKSUMS}")}


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _unwritable(folder: Path, error: OSError) -> InputError:
    name = Path(error.filename).name if error.filename else ""
    place = f": {name}" if name and not name.startswith(".") else ""
    return InputError(
        f"{folder} cannot be written ({error.strerror or error}{place}). Check its permissions "
        "and free space, close its files in other programs, or choose another place."
    )


@contextmanager
def _work_folder(folder: Path) -> Iterator[Path]:
    work = folder / f".spdshift-{secrets.token_hex(4)}"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with ExitStack() as alive:
            with locked(folder / _TURN):
                _clear_killed_runs(folder)  # They may hold the space that this run needs.
                (work / "new").mkdir(parents=True)
                alive.enter_context(locked(work / _ALIVE))
            yield work
    finally:
        # Files still in "earlier" could not be put back, and are the only copy.
        if not _files_in(work / "earlier"):
            shutil.rmtree(work, ignore_errors=True)


def _swap(folder: Path, work: Path, leaving: list[str], names: list[str]) -> None:
    """All the old files go before a new one comes, so that even a killed run mixes none.

    The checksums go first and come last: a folder that has them is complete.
    """
    (work / "earlier").mkdir()
    try:
        _move_all(
            [(folder / name, work / "earlier" / name) for name in leaving]
            + [(work / "new" / name, folder / name) for name in names]
        )
    finally:
        _remove_if_empty(folder / SPECTRA_FOLDER)
    shutil.rmtree(work / "earlier", ignore_errors=True)


def _clear_killed_runs(folder: Path) -> None:
    for work in list(folder.iterdir()):
        ours = _WORK_FOLDER.fullmatch(work.name) and work.is_dir() and not work.is_symlink()
        if ours and is_abandoned(work / _ALIVE):
            if (work / "earlier").is_dir() and not (folder / CHECKSUMS).exists():
                _undo_swap(folder, work)
            shutil.rmtree(work, ignore_errors=True)


def _undo_swap(folder: Path, work: Path) -> None:
    """Put back the report that a run was replacing when it was killed."""
    new, earlier = work / "new", work / "earlier"
    for name, digest in _listed(new).items():
        if not (new / name).exists() and _has_digest(folder / name, digest):
            (folder / name).replace(new / name)
    names = sorted(_files_in(earlier), key=lambda name: name == CHECKSUMS)
    _move_all([(earlier / x, folder / x) for x in names if not os.path.lexists(folder / x)])


def _files_in(folder: Path) -> list[str]:
    paths = folder.rglob("*") if folder.is_dir() else ()
    return sorted(path.relative_to(folder).as_posix() for path in paths if not path.is_dir())


def _seal(new: Path) -> list[str]:
    """List the files in CHECKSUMS, as `sha256sum` does. Returns their names, its own last."""
    names = _files_in(new)
    lines = "".join(f"{sha256_of(new / name)}  {name}\n" for name in names)
    (new / CHECKSUMS).write_bytes(lines.encode())
    for name in (*names, CHECKSUMS):
        with (new / name).open("r+b") as file:
            os.fsync(file.fileno())
    return [*names, CHECKSUMS]


def _listed(folder: Path) -> dict[str, str]:
    """The digest of each file that the CHECKSUMS in `folder` name."""
    if not (folder / CHECKSUMS).is_file():
        return {}
    text = (folder / CHECKSUMS).read_text("utf-8", errors="replace")
    return {name: digest for digest, name in _CHECKSUM_LINE.findall(text)}


def _has_digest(path: Path, digest: str) -> bool:
    return path.is_file() and sha256_of(path) == digest


def _unlisted_spectra(folder: Path, listed: dict[str, str]) -> dict[str, str]:
    """The first release left its predicted spectra out of the checksums."""
    paths = (folder / SPECTRA_FOLDER).glob(f"*{SPECTRUM_ENDING}")
    return {
        name: sha256_of(path)
        for path in paths
        if (name := f"{SPECTRA_FOLDER}/{path.name}") not in listed and path.is_file()
    }


def _leaving(folder: Path, names: list[str], inputs: Iterable[str]) -> list[str]:
    """The earlier run's files, CHECKSUMS first."""
    listed, coming = _listed(folder), set(names)
    listed |= _unlisted_spectra(folder, listed)
    read = _inputs_among(folder, {*names, *listed}, inputs)
    leaving = []
    for name in dict.fromkeys([CHECKSUMS, *names, *listed]):
        path = folder / name
        if not os.path.lexists(path):
            continue
        if name in coming:
            if name in read or path.is_dir() or (path.suffix in _USERS_OWN and name not in listed):
                raise InputError(
                    f"{path} is in the way: it is an input, or no earlier report wrote it. Move "
                    "it, or choose another folder."
                )
            leaving.append(name)
        elif name not in read and _has_digest(path, listed[name]):
            leaving.append(name)
        else:
            warn(f"{path} is from an earlier run. It was edited or read since, so it is kept.")
    return leaving


def _inputs_among(folder: Path, names: set[str], inputs: Iterable[str]) -> set[str]:
    by_last_part = {Path(name).name: name for name in names}
    return {
        name
        for path in map(Path, inputs)
        if (name := by_last_part.get(path.name))
        and path.parent.resolve() == (folder / name).parent.resolve()
    }


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or none: an error or Ctrl-C undoes those made so far."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            target.parent.mkdir(exist_ok=True)
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.replace(source)
        raise
