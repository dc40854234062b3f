"""Why a file could not be used, as text and as JSON."""

from __future__ import annotations

from pathlib import Path

from spdshift.core.errors import InputError


def reason_for(error: Exception, path: str | Path) -> str:
    """An InputError names its file already."""
    if isinstance(error, InputError):
        return str(error)
    return f"{path}: stopped by an unexpected {type(error).__name__}: {error}"


def failure_records(failed: dict[str, str]) -> list[dict[str, str]]:
    """The `failed` of every JSON document."""
    return [{"file": file, "reason": reason} for file, reason in failed.items()]
