"""Processes that do the work.

Unlike a thread, a process can be stopped, can run out of memory alone, and has a working folder of
its own, so that reports name the user's files and not the temporary folder.
"""

from __future__ import annotations

import contextlib
import importlib
import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from multiprocessing import resource_tracker
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spdshift.core.errors import InputError
from spdshift.jobs.failures import reason_for

if TYPE_CHECKING:  # On Windows, a new worker must come quickly to where it ignores Ctrl-C.
    from spdshift.jobs.study import Steps

MOST_AT_ONCE = 4
_ENDED = (
    "The work ended unexpectedly, perhaps for lack of memory. Try again, or try a part of the "
    "study."
)


@dataclass
class Task:
    """Once it is `done`, it has either a `value` or an `error`."""

    progress: tuple[str, int, int] = ("Starting", 0, 0)
    value: Any = None
    error: str | None = None
    done: threading.Event = field(default_factory=threading.Event)


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process inherits this, and so prints no traceback if Ctrl-C comes while it starts."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Its first start would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # A fork would copy the server's locks.
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        with _deaf_to_ctrl_c():
            self.process.start()
        far_end.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()


class Workers:
    """Each task has a process to itself, so no tab waits for another. An idle one is kept warm."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle = [_Worker()]
        self._busy: dict[int, _Worker] = {}

    def start(self, work: Callable[[Steps], Any], folder: Path) -> Task:
        """Begin `work(progress)` with `folder` as the working folder."""
        task = Task()
        with self._lock:
            if len(self._busy) >= MOST_AT_ONCE:
                raise InputError(
                    f"{MOST_AT_ONCE} other tabs are at work. Try again when one has finished."
                )
            self._idle = [each for each in self._idle if each.process.is_alive()]
            worker = self._busy[id(task)] = self._idle.pop() if self._idle else _Worker()
        threading.Thread(
            target=self._follow, args=(task, worker, (work, folder)), daemon=True
        ).start()
        return task

    def stop(self, task: Task) -> None:
        with self._lock:
            if worker := self._busy.pop(id(task), None):
                task.error = "Stopped, as you asked."
                worker.end()
        task.done.wait()

    def close(self) -> None:
        with self._lock:
            for worker in (*self._idle, *self._busy.values()):
                worker.end()
            self._idle, self._busy = [], {}

    def _follow(self, task: Task, worker: _Worker, order: object) -> None:
        try:
            worker.pipe.send(order)
            while (message := worker.pipe.recv())[0] == "progress":
                task.progress = message[1]
        except (EOFError, OSError):
            message = "error", _ENDED
        with self._lock:
            if self._busy.pop(id(task), None):
                setattr(task, *message)
                if self._idle or task.error:
                    worker.end()
                else:
                    self._idle.append(worker)
        task.done.set()


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends this.
    # While the user chooses a file; and before Matplotlib could find its settings in an upload.
    importlib.import_module("spdshift.app.work")
    with contextlib.suppress(EOFError, OSError):
        while True:
            work, folder = pipe.recv()
            try:
                with contextlib.chdir(folder):
                    message = "value", work(lambda *progress: pipe.send(("progress", progress)))
            except Exception as error:  # The page must hear of it, whatever it is.
                message = "error", reason_for(error, "spdshift")
            pipe.send(message)
