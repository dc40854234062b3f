"""The plan of a study: its files, and what each is taken for, before any spectrum is read."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from spdshift.core.errors import InputError
from spdshift.readers.cells.sheets import read_sheets
from spdshift.readers.folder_names import facts_from_names
from spdshift.readers.folder_pattern import pattern_reader
from spdshift.readers.manifest import manifest_in
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.roster import natural_key

MAX_FILES = 200_000
_MANIFEST_CANDIDATES = 20
_MANIFEST_BYTES = 5 * 2**20
_SYSTEM = re.compile(r"\..*|~\$.*|__macosx|__pycache__|thumbs\.db|desktop\.ini", re.IGNORECASE)
_NO_DATA = re.compile(
    r"\.(?:pdf|png|jpe?g|gif|bmp|tiff?|svg|docx?|pptx?|rtf|md|py|ipynb|m|r|bat|sh|exe|lnk|zip|7z"
    r"|ini|cfg|toml|ya?ml|nc|bak|tmp)",
    re.IGNORECASE,
)
_NOTES = re.compile(r"(?:read ?me|notes?|licen[cs]e|changelog|info)(?![a-z])", re.IGNORECASE)
_NO_READING = re.compile(
    r"(?:^|/)(?:dark|background|blank|(?:cal|calib(?:ration)?)(?:[ _-]?lamp)?)[ _-]?\d*(?:/|$)"
    r"|_dark$",
    re.IGNORECASE,
)
_EXTENSION = re.compile(r"(?:\.[A-Za-z]{3,9})?\.[A-Za-z][A-Za-z0-9]{0,9}$")

Kind = Literal["reading", "table", "manifest", "ignored", "unplaced"]


@dataclass(frozen=True)
class PlannedFile:
    """How one file is understood. A "table" states no hours in its name, and must do so inside."""

    path: str
    kind: Kind
    facts: Facts = Facts()  # noqa: RUF009 (immutable)
    note: str = ""  # why it is ignored or cannot be placed


def plan_folder(folder: Path, pattern: str | None) -> list[PlannedFile]:
    """Every file below `folder`: by `pattern`, else by a manifest in it, else by common names."""
    names = sorted(walk_folder(folder), key=natural_key)
    root = os.fspath(folder)
    plan = {n: PlannedFile(os.path.join(root, n), "ignored", note="no data") for n in names}  # noqa: PTH118
    data = [name for name in names if not is_document(name)]
    data = data or [name for name in names if name.lower().endswith(".pdf")]
    if not data:
        raise InputError(f"{folder} holds no data files. Name the folder of the exports.")
    around = conditions_around(folder)
    if pattern is None:
        understood = facts_from_names([_EXTENSION.sub("", name).split("/") for name in data])
        untimed = [n for n, f in zip(data, understood, strict=True) if _lacks_hours(f)]
        if listed := _by_manifest(folder, untimed, data):
            return listed
    else:
        understood = _by_pattern(folder, data, pattern)
    for name, facts in zip(data, understood, strict=True):
        path = plan[name].path
        if isinstance(facts, str):
            plan[name] = PlannedFile(path, "unplaced", note=facts)
        elif pattern is None and _NO_READING.search(facts.unit):
            plan[name] = PlannedFile(path, "ignored", note="a dark or calibration reading")
        else:
            plan[name] = planned(path, facts.over(around))
    if pattern is not None:  # Files of another type than those that fit were not meant.
        meant = {
            Path(f.path).suffix.lower() for f in plan.values() if f.kind in ("reading", "table")
        }
        for name, file in plan.items():
            if file.kind == "unplaced" and Path(name).suffix.lower() not in meant:
                plan[name] = PlannedFile(file.path, "ignored", note=file.note)
    return list(plan.values())


def plan_manifest(manifest: Path, listed: list[tuple[Path, Facts]]) -> list[PlannedFile]:
    """The files of a manifest. Hours and units that it leaves out come from their names."""
    around = conditions_around(manifest)
    stems = [[*path.parts[len(manifest.parts) - 1 : -1], path.stem] for path, _ in listed]
    named: list[Facts | str] = [Facts()] * len(listed)
    if any(facts.hours is None or not facts.unit for _, facts in listed):
        named = facts_from_names(stems)
    plan = [PlannedFile(os.fspath(manifest), "manifest")]
    for (path, facts), own, parts in zip(listed, named, stems, strict=True):
        in_path = facts_in("/".join(parts))._replace(unit="", hours=None)
        facts = facts.over(Facts() if isinstance(own, str) else own).over(in_path)
        plan.append(planned(os.fspath(path), facts.over(around)))
    return plan


def planned(path: str, facts: Facts) -> PlannedFile:
    """A file that is one reading if its hours are known, and otherwise a table."""
    return PlannedFile(path, "table" if facts.hours is None else "reading", facts)


def conditions_around(path: Path) -> Facts:
    """The temperature and current in the name of a study's file or folder, or the one above."""
    path = Path(os.path.abspath(path))  # noqa: PTH100 (a link's own name counts)
    facts = facts_in(_EXTENSION.sub("", path.name)).over(facts_in(path.parent.name))
    return Facts(temperature=facts.temperature, current=facts.current, humidity=facts.humidity)


def _lacks_hours(facts: Facts | str) -> bool:
    return isinstance(facts, str) or facts.hours is None


def walk_folder(folder: Path) -> Iterator[str]:
    """Paths below `folder`, with forward slashes, without hidden files and the system's own."""

    def fail(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be listed ({error.strerror}). Allow access.")

    count = 0
    visited = set()
    for parent, folders, files in os.walk(folder, onerror=fail, followlinks=True):
        visited.add(os.path.realpath(parent))
        folders[:] = [
            name
            for name in folders
            if not _SYSTEM.fullmatch(name) and os.path.realpath(Path(parent, name)) not in visited
        ]
        count += len(files)
        if count > MAX_FILES:
            raise InputError(f"{folder} holds over {MAX_FILES:,} files. Name one study's folder.")
        if Path(parent) != folder and {"results.json", "report.html"} <= set(files):
            folders.clear()  # spdshift's own results
            continue
        prefix = "".join(f"{part}/" for part in Path(parent).relative_to(folder).parts)
        yield from (prefix + name for name in files if not _SYSTEM.fullmatch(name))


def is_document(name: str) -> bool:
    base = name.rpartition("/")[2]
    return bool(_NO_DATA.fullmatch(base, max(base.rfind("."), 0)) or _NOTES.match(base))


def _by_pattern(folder: Path, names: list[str], pattern: str) -> list[Facts | str]:
    found = list(map(pattern_reader(pattern), names))
    if all(facts is None for facts in found):
        raise InputError(
            f"No file in {folder} fits the pattern {pattern!r}. They are named like {names[0]}."
        )
    return ["its name does not fit the pattern" if facts is None else facts for facts in found]


def _by_manifest(folder: Path, untimed: list[str], names: list[str]) -> list[PlannedFile] | None:
    """The plan by a manifest at the top of the folder, if there is one."""

    def unlikeliness(name: str) -> tuple[bool, bool]:
        called_so = re.search(r"manifest|index|list|files|log|plan", name, re.IGNORECASE)
        return not called_so, bool(re.search(r"\d", name))

    for name in sorted((n for n in untimed if "/" not in n), key=unlikeliness)[
        :_MANIFEST_CANDIDATES
    ]:
        try:
            sheets = (
                read_sheets(folder / name)
                if (folder / name).stat().st_size < _MANIFEST_BYTES
                else []
            )
        except (InputError, OSError):
            continue  # It is reported when its turn comes to be read.
        if listed := manifest_in(sheets, folder):
            plan = plan_manifest(folder / name, listed)
            taken = {os.path.normpath(file.path) for file in plan}
            others = [path for n in names if (path := os.path.normpath(folder / n)) not in taken]
            return plan + [PlannedFile(p, "ignored", note="not in the manifest") for p in others]
    return None
