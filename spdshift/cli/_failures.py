"""Files that could not be used, while the others were."""

from __future__ import annotations

from pathlib import Path

import typer

from spdshift._errors import InputError
from spdshift.cli._console import EXIT_PARTLY_FAILED, counted, tell


def reason_for(error: Exception, path: str | Path) -> str:
    """An InputError names its file already."""
    if isinstance(error, InputError):
        return str(error)
    return f"{path}: stopped by an unexpected {type(error).__name__}: {error}"


def failure_records(failed: dict[str, str]) -> list[dict[str, str]]:
    """The `failed` of every JSON document."""
    return [{"file": file, "reason": reason} for file, reason in failed.items()]


def exit_if_incomplete(failed: dict[str, str]) -> None:
    """End with exit code 1 if a study lacks files. Its warnings have given the reasons."""
    if failed:
        files = counted(len(failed), "file")
        tell(f"error: this result is without {files} that could not be used: {', '.join(failed)}")
        raise typer.Exit(EXIT_PARTLY_FAILED)
