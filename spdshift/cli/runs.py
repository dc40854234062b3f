"""The three ways to run: one study, a batch of them, or a dry run."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import typer

from spdshift.cli import batch, dry_run
from spdshift.cli.console import (
    EXIT_BAD_INPUT,
    EXIT_NOT_PASSED,
    EXIT_PARTLY_FAILED,
    print_json,
    print_lines,
    progress_bar,
    tell,
    tell_warnings,
    write,
)
from spdshift.cli.ending import end, result_or_exit
from spdshift.cli.screen import Wishes, screen_lines
from spdshift.core.memo import unchanging_results
from spdshift.core.text import listed
from spdshift.jobs.cluster import Cluster
from spdshift.jobs.failures import failure_records
from spdshift.jobs.output import require_writable
from spdshift.jobs.reading import FILE_COLUMNS, Hints, Subject, understanding
from spdshift.jobs.study import Job
from spdshift.report.csv import csv_text
from spdshift.report.document import document_of
from spdshift.report.folder import batch_turn, marked_unfinished, reports_in
from spdshift.warranty.rulings import PASS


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
        job.forecast()
    with unchanging_results():
        _show_one(job if cluster else job.save(), showing)


def _show_one(job: Job, showing: Showing) -> None:
    result = result_or_exit(job)
    if showing.as_json:
        print_json(document_of(result) | {"failed": failure_records(job.failed)})
    elif showing.as_csv:
        document = batch.batch_document([batch.entry_of(job)])
        write(csv_text(batch.COLUMNS, batch.csv_rows(document)))
    else:
        print_lines(screen_lines(result, showing.wishes))
    end(result, job.failed, job.out)


def run_batch(jobs: list[Job], out: Path | None, cluster: Cluster | None, showing: Showing) -> None:
    if out is not None:
        jobs = batch.in_subfolders(jobs, out)
        paths = [job.path for job in jobs]
        for folder in (out, *(job.out for job in jobs)):
            require_writable(folder, paths)
    with ExitStack() as folder_held:
        if out is not None:
            folder_held.enter_context(batch_turn(out))
            folder_held.enter_context(marked_unfinished(out))
        code = _run_batch(jobs, out, cluster, showing)
    raise typer.Exit(code)


def _run_batch(jobs: list[Job], out: Path | None, cluster: Cluster | None, showing: Showing) -> int:
    entries = batch.gather(cluster.run(jobs) if cluster else batch.run_here(jobs), len(jobs))
    tell_warnings(_warnings(entries))
    code = _tell_failures(entries)
    if code != EXIT_BAD_INPUT:
        document = batch.batch_document(entries)
        if out is not None:
            batch.save_summary(document, out)
            tell(f"Wrote {out / 'results_summary.csv'}, and a folder for each study beside it.")
            written = {entry["folder"] for entry in entries if entry["status"] != "failed"}
            if earlier := sorted(reports_in(out) - written):
                tell(f"warning: {out} still holds reports of an earlier run: {listed(earlier)}.")
        if showing.as_json:
            print_json(document)
        elif showing.as_csv:
            write(csv_text(batch.COLUMNS, batch.csv_rows(document)))
        else:
            print_lines(batch.summary_lines(document, show_all=showing.show_all))
        # A study that could not be read has passed nothing.
        if jobs[0].terms.require and any(
            row["requirements"] != PASS for row in document["summary"]
        ):
            code = EXIT_NOT_PASSED
    return code


def run_dry(
    inputs: Sequence[Sequence[Path]],
    hints: Hints,
    subject: Subject,
    *,
    as_json: bool,
    as_csv: bool = False,
) -> NoReturn:
    """Of any command. Each of `inputs` holds the paths that are read together."""
    entries = [understanding(paths, hints, subject) for paths in inputs]
    if as_json:
        print_json({"studies": entries})
    elif as_csv:
        files = (file.values() for entry in entries for file in entry["files"])
        write(csv_text(FILE_COLUMNS, files))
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
