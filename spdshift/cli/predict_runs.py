"""The three things that `predict` does: one study, a batch of them, or a dry run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import typer

from spdshift.cli import batch, dry_run
from spdshift.cli.console import (
    EXIT_BAD_INPUT,
    EXIT_PARTLY_FAILED,
    print_json,
    print_lines,
    progress_bar,
    tell,
    tell_warnings,
    write,
)
from spdshift.cli.ending import exit_if_incomplete
from spdshift.cli.screen import Wishes, screen_lines
from spdshift.jobs.cluster import Cluster
from spdshift.jobs.failures import failure_records
from spdshift.jobs.output import require_writable
from spdshift.jobs.study import Job
from spdshift.report.csv import csv_text
from spdshift.report.document import document_of


@dataclass(frozen=True)
class Showing:
    """What goes to stdout."""

    as_json: bool
    as_csv: bool
    show_all: bool
    wishes: Wishes


def run_one(job: Job, cluster: Cluster | None, showing: Showing) -> None:
    require_writable(job.out, [job.path])
    if cluster:
        [(_, job)] = cluster.run([job])
    else:
        with progress_bar("Reading", keep=False) as advance:
            job.read(advance)
        job.forecast().save()
    for message in job.warnings:
        tell(f"warning: {message}")
    if job.result is None:
        tell(f"error: {job.error}")
        raise typer.Exit(EXIT_BAD_INPUT)
    if showing.as_json:
        print_json(document_of(job.result) | {"failed": failure_records(job.failed)})
    elif showing.as_csv:
        document = batch.batch_document([batch.entry_of(job)])
        write(csv_text(batch.COLUMNS, batch.csv_rows(document)))
    else:
        print_lines(screen_lines(job.result, showing.wishes))
    if job.out:
        tell(f"Wrote {job.out / 'report.html'} and the result files beside it.")
    exit_if_incomplete(job.failed)


def run_batch(jobs: list[Job], out: Path | None, cluster: Cluster | None, showing: Showing) -> None:
    if out is not None:
        jobs = batch.in_subfolders(jobs, out)
        paths = [job.path for job in jobs]
        for folder in (out, *(job.out for job in jobs)):
            require_writable(folder, paths)
    entries = batch.gather(cluster.run(jobs) if cluster else batch.run_here(jobs), len(jobs))
    tell_warnings(_warnings(entries))
    code = _tell_failures(entries)
    if code != EXIT_BAD_INPUT:
        document = batch.batch_document(entries)
        if out is not None:
            batch.save_summary(document, out)
            tell(f"Wrote {out / 'results_summary.csv'}, and a folder for each study beside it.")
        if showing.as_json:
            print_json(document)
        elif showing.as_csv:
            write(csv_text(batch.COLUMNS, batch.csv_rows(document)))
        else:
            print_lines(batch.summary_lines(document, show_all=showing.show_all))
    raise typer.Exit(code)


def run_dry(jobs: list[Job], showing: Showing) -> None:
    entries = []
    while jobs:  # A job holds its study, and is let go before the next is read.
        entries.append(dry_run.understanding_of(jobs.pop(0)))
    if showing.as_json:
        print_json({"studies": entries})
    elif showing.as_csv:
        files = (file.values() for entry in entries for file in entry["files"])
        write(csv_text(dry_run.FILE_COLUMNS, files))
    else:
        for index, entry in enumerate(entries):
            print_lines([""] * bool(index) + dry_run.understanding_lines(entry))
    for message in _warnings(entries):
        tell(f"warning: {message}")
    raise typer.Exit(_tell_failures(entries))


def _warnings(entries: Sequence[batch.Document]) -> list[str]:
    """Each led by its study, and without those that are told as errors."""
    return [
        _naming(entry["path"], message)
        for entry in entries
        for message in entry["warnings"]
        if not any(file["reason"] in message for file in entry["failed"])
    ]


def _tell_failures(entries: Sequence[batch.Document]) -> int:
    """List every study and file that failed, and return the exit code."""
    for entry in entries:
        for reason in filter(None, [*(file["reason"] for file in entry["failed"]), entry["error"]]):
            tell(f"error: {_naming(entry['path'], reason)}")
    statuses = {entry["status"] for entry in entries}
    if statuses == {"failed"}:
        return EXIT_BAD_INPUT
    return 0 if statuses == {"ok"} else EXIT_PARTLY_FAILED


def _naming(path: str, message: str) -> str:
    return message if message.startswith(path) else f"{path}: {message}"
