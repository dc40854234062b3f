"""Work on all cores. Numba's own `parallel=True` can abort under threads, fork or Dask."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count() -> int:
    """SPDSHIFT_THREADS or else NUMBA_NUM_THREADS, by default the cores this process may use."""
    for name in ("SPDSHIFT_THREADS", "NUMBA_NUM_THREADS"):
        stated = os.environ.get(name, "").strip()
        if stated.isdecimal() and int(stated) > 0:
            return int(stated)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`work` of every item, in order. No thread outlives the call, so a later fork is safe."""
    threads = min(thread_count(), len(items))
    if threads <= 1:
        return [work(item) for item in items]
    pool = ThreadPoolExecutor(threads, thread_name_prefix="spdshift")
    try:
        futures = [pool.submit(copy_context().run, work, item) for item in items]
        return [future.result() for future in futures]
    finally:
        pool.shutdown(cancel_futures=True)
