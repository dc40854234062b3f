"""What the page remembers. Each submission is a new run, so no tab changes what another shows."""

from __future__ import annotations

import secrets
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO

from spdshift.app import work
from spdshift.app.choices import Choices
from spdshift.app.examples import DEMO_NAME
from spdshift.app.uploads import Upload, store
from spdshift.app.workers import Task, Workers
from spdshift.core.errors import InputError
from spdshift.jobs.reading import Hints

MOST_KEPT_BYTES = 4 * 10**9  # of all uploads together


@dataclass(frozen=True)
class Run:
    """An upload as read with some choices; with `job`, also predicted into `out`."""

    upload: Upload
    choices: Choices
    check: Task
    job: Task | None = None
    out: Path | None = None
    id: str = field(default_factory=lambda: secrets.token_hex(16))

    @property
    def task(self) -> Task:
        return self.job or self.check

    @property
    def reading(self) -> work.Reading:
        """A reading that was stopped has only its error."""
        if isinstance(self.check.value, work.Reading):
            return self.check.value
        return work.Reading({"error": self.check.error, "roles": []}, self.choices.hints, [])

    @property
    def subject(self) -> str:
        return str(self.reading.entry.get("subject"))

    @property
    def is_readable(self) -> bool:
        return self.check.value is not None and not self.reading.entry["error"]

    @property
    def is_hopeless(self) -> bool:
        """Whether it is one file with no table in it, which no correction can help."""
        has_error = self.check.value is not None and not self.is_readable
        is_file = (self.upload.folder / self.upload.name).is_file()
        untouched = self.choices.hints == Hints() and not self.choices.only_flux
        return has_error and is_file and untouched and not self.reading.entry["roles"]

    @property
    def job_error(self) -> str | None:
        return None if self.job is None else self.job.error or self.job.value

    @property
    def has_result(self) -> bool:
        return self.job is not None and self.job.done.is_set() and not self.job_error


class Runs:
    """The runs, their workers, and the private folder of their files, until `close`."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="spdshift-", ignore_cleanup_errors=True)
        self._runs: dict[str, Run] = {}
        self._kept_bytes = 0
        self.workers = Workers()

    def close(self) -> None:
        self.workers.close()
        self._folder.cleanup()

    def get(self, run_id: str) -> Run | None:
        return self._runs.get(run_id)

    def upload(self, files: Sequence[tuple[str, IO[bytes]]], size: int) -> Upload:
        if self._kept_bytes + size > MOST_KEPT_BYTES:
            raise InputError(
                f"The page already holds its limit of {MOST_KEPT_BYTES // 10**9} GB of uploads. "
                "Download your results, and start spdshift app again."
            )
        upload = store(files, self._new_folder("input"))
        self._kept_bytes += size
        return upload

    def demo(self) -> Upload:
        return Upload(self._new_folder("input"), DEMO_NAME, is_demo=True)

    def read(self, upload: Upload, choices: Choices) -> Run:
        reader = work.read_demo if upload.is_demo else work.read
        reading = partial(reader, Path(upload.name), choices.hints, choices.only_flux)
        return self._kept(Run(upload, choices, self.workers.start(reading, upload.folder)))

    def predict(self, run: Run, choices: Choices) -> Run:
        choices, out = replace(choices, hints=run.reading.hints), self._new_folder("report")
        job = choices.job(run.upload.name, run.reading, out)
        task = self.workers.start(partial(work.run, job), run.upload.folder)
        return self._kept(Run(run.upload, choices, run.check, task, out))

    def remember(self, run: Run, choices: Choices) -> Run:
        """Keep settings that were typed, but not yet used."""
        return self._kept(Run(run.upload, choices, run.check))

    def _kept(self, run: Run) -> Run:
        self._runs[run.id] = run
        return run

    def _new_folder(self, name: str) -> Path:
        """Under a fixed `name`, since a random one like "85c" would be read as a condition."""
        folder = Path(tempfile.mkdtemp(dir=self._folder.name), name)
        folder.mkdir()
        return folder
