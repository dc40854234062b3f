"""Work on all cores. Numba's own `parallel=True` can abort under threads, fork or Dask."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")


def thread_count() -> int:
    """SPDSHIFT_THREADS or else NUMBA_NUM_THREADS, by default the cores this process may use."""
    for name in ("SPDSHIFT_THREADS", "NUMBA_NUM_THREADS"):
        stated = os.environ.get(name, "").strip()
        if stated.isdecimal() and int(stated) > 0:
            return int(stated)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_threads(work: Callable[[Item], object], items: Sequence[Item]) -> None:
    """Call `work` on every item. No thread outlives the call, so a later fork is safe."""
    pending = deque(items)

    def drain() -> None:
        try:
            while True:
                try:
                    item = pending.popleft()
                except IndexError:
                    return
                work(item)
        finally:
            pending.clear()  # after an error or Ctrl-C, the other threads stop too

    helpers = min(thread_count(), len(items)) - 1
    with ThreadPoolExecutor(max(helpers, 1), thread_name_prefix="spdshift") as pool:
        futures = [pool.submit(copy_context().run, drain) for _ in range(helpers)]
        drain()
    for future in futures:
        future.result()
