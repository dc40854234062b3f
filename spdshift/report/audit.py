"""What a result was made from: its input files with their hashes, its settings, its warnings."""

from __future__ import annotations

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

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


def audit_lists(result: xr.Dataset) -> dict[str, list[str]]:
    """By heading. Only a reader can say that no part of the input was left unused."""
    headings = {"controls": "Control units", "unused": "Input that was not used"}
    stated = {
        title: list(result.attrs[name]) for name, title in headings.items() if name in result.attrs
    }
    if not stated.get(headings["controls"]):
        stated.pop(headings["controls"], None)
    return stated | {"Warnings": list(result.attrs.get("warnings", []))}


def settings_of(result: xr.Dataset) -> list[tuple[str, str]]:
    lumen = result.attrs.get("lumen", {}).get("settings", {})
    stated = result.attrs.get("settings", {}) | {f"lumen {n}": x for n, x in lumen.items()}
    return [(name, _setting(value)) for name, value in stated.items()]


def _setting(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_setting, value)) or "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "–" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def common_folder(sources: list[Source]) -> str:
    """With its closing separator; empty where the files share none."""
    for parent in PurePath(sources[0].path).parents if sources else ():
        folder = f"{parent}{os.sep}"
        if all(source.path.startswith(folder) for source in sources):
            return folder
    return ""
