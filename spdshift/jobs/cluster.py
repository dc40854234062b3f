"""Studies spread over a Dask cluster. Nothing else imports Dask."""

from __future__ import annotations

import logging
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import spdshift
from spdshift.core.errors import InputError
from spdshift.jobs.plain import from_plain, to_plain
from spdshift.jobs.study import Job

_POLL_SECONDS = 0.5
_JOBS_PER_THREAD = 2  # Enough to keep the workers busy; more would only fill the memory.


@dataclass(frozen=True)
class Cluster:
    """A scheduler, whose workers see this machine's files only if `shared_disk`."""

    address: str
    shared_disk: bool
    timeout: float  # seconds to wait for the scheduler, and for a worker while there is none
    tell: Callable[[str], None]  # shows the user why nothing is happening

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Job]]:
        """Each job's position and the job when done, in the order in which they finish."""
        waiting = deque(enumerate(jobs))
        running: dict[Any, int] = {}
        with self._client() as client:
            try:
                yield from self._spread(client, waiting, running, jobs)
            except _ClusterLostError as lost:
                for index in [*running.values(), *(index for index, _ in waiting)]:
                    yield index, jobs[index].give_up(f"{jobs[index].path}: not done, as {lost}.")

    def _spread(
        self,
        client: Any,
        waiting: deque[tuple[int, Job]],
        running: dict[Any, int],
        jobs: Sequence[Job],
    ) -> Iterator[tuple[int, Job]]:
        staffed_at, announced, checked = time.monotonic(), False, None
        while waiting or running:
            workers = self._workers(client)
            if workers != checked:
                self._require_one_dask(client)
                checked = workers
            if threads := sum(workers.values()):
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > self.timeout:
                raise _ClusterLostError(
                    f"{self.address} had no worker for {self.timeout:g} s. Start one with "
                    f"`dask worker {self.address}`"
                )
            elif not announced:
                self.tell(f"Waiting up to {self.timeout:g} s for a worker to join {self.address}.")
                announced = True
            while waiting and len(running) < _JOBS_PER_THREAD * max(threads, 1):
                index, job = waiting[0]
                task = self._task(job)
                if task is not None:
                    with self._scheduler_alive():
                        arguments = task, self.shared_disk, spdshift.__version__
                        running[client.submit(_on_worker, *arguments, pure=False)] = index
                waiting.popleft()
                if task is None:
                    yield index, job
            for future in _finished(running):
                if (done := self._collect(future, jobs[running[future]])) is not None:
                    yield running.pop(future), done

    def _task(self, job: Job) -> bytes | None:
        """The part of a job that a worker does; None if the job has failed already.

        The study travels inside the task, and is not scattered, so that the scheduler can give it
        to another worker when one dies.
        """
        if self.shared_disk:
            return to_plain(
                replace(job, path=job.path.absolute(), out=job.out and job.out.absolute())
            )
        if job.read().error:
            return None
        task, job.study = to_plain(job), None
        return task

    def _collect(self, future: Any, job: Job) -> Job | None:
        """The finished job; None if its result was lost with a worker, and is being made again."""
        try:
            done = from_plain(future.result(timeout=self.timeout))
        except TimeoutError:
            return None
        except Exception as error:
            self._workers(future.client)  # raises if the fault is the scheduler's, not the job's
            cause = f"{type(error).__name__}: {error}"
            return job.give_up(f"{job.path}: the cluster could not run it ({cause})")
        done = replace(done, path=job.path, out=job.out)
        return done if self.shared_disk else done.save()

    def _workers(self, client: Any) -> dict[str, int]:
        """The number of threads at each worker's address."""
        with self._scheduler_alive():
            return dict(client.nthreads(callback_timeout=self.timeout))

    def _require_one_dask(self, client: Any) -> None:
        """Dask's messages change between its versions, and a mixed cluster may hang."""
        with self._scheduler_alive():
            found = client.get_versions()
        others = {f"the scheduler at {self.address}": found["scheduler"]}
        others |= {f"the worker at {at}": about for at, about in found["workers"].items()}
        own = found["client"]["packages"]["distributed"]
        for place, about in others.items():
            if (theirs := about.get("packages", {}).get("distributed", own)) != own:
                raise InputError(
                    f"The Dask versions differ: {own} here, but {theirs} on {place}. Install one "
                    f"version everywhere, as with: pip install 'dask[distributed]=={theirs}'"
                )

    @contextmanager
    def _scheduler_alive(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Dask has no one error for a scheduler that is gone.
            raise _ClusterLostError(f"the scheduler at {self.address} was lost") from error

    @contextmanager
    def _client(self) -> Iterator[Any]:
        if not self.address.strip():  # Dask would start a cluster of its own.
            raise InputError("--scheduler is empty. Give the address that `dask scheduler` prints.")
        try:
            import dask
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install it with: pip install 'spdshift[cluster]'"
            ) from None
        # Dask logs tracebacks for what is reported here in a sentence.
        logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
        with warnings.catch_warnings(), dask.config.set(_connect_within(self.timeout)):
            warnings.filterwarnings("ignore", "Sending large graph")
            # Its table also lists Python and NumPy, on whose versions plain data does not depend.
            warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)
            try:
                client = distributed.Client(
                    self.address, timeout=self.timeout, set_as_default=False
                )
            except (OSError, ValueError, AssertionError, RuntimeError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {self.address} ({error}). Start one with "
                    "`dask scheduler`, and give the address that it prints."
                ) from None
            try:
                yield client
            finally:
                with suppress(OSError):
                    client.close(timeout=self.timeout)


class _ClusterLostError(Exception):
    """No more studies can be run."""


def _connect_within(seconds: float) -> dict[str, str]:
    return {"distributed.comm.timeouts.connect": f"{seconds}s"}


def _finished(running: dict[Any, int]) -> list[Any]:
    """The futures that are done, after a short wait for the first."""
    deadline = time.monotonic() + _POLL_SECONDS
    while running and time.monotonic() < deadline:
        if done := [future for future in running if future.done()]:
            return done
        time.sleep(_POLL_SECONDS / 25)
    return []


def _on_worker(task: bytes, shared_disk: bool, version: str) -> bytes:
    if version != spdshift.__version__:
        raise RuntimeError(f"a worker has spdshift {spdshift.__version__}, not {version}")
    job = from_plain(task)
    if not shared_disk:
        return to_plain(job.forecast())
    if not job.path.is_absolute():  # as C:\lots is not on Linux
        reason = f"{job.path} is no path on the worker's system. Leave out --shared-disk."
        return to_plain(job.give_up(reason))
    return to_plain(job.run())
