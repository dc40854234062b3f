"""What belongs to the process as a whole: its streams, Ctrl-C, and garbage collection."""

from __future__ import annotations

import _thread
import gc
import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from spdshift.cli.encoding import SPELLED_OUT

EXIT_INTERRUPTED = 130

_ALLOCATIONS_OF_IMPORTS = 1_000_000
_ALLOCATIONS_PER_COLLECTION = 100_000
_RETRY_SECONDS = 0.05


def main() -> None:
    """Run the command line, and exit."""
    interrupted = _watch_for_interrupt()
    try:
        _prepare()
        from spdshift.cli.commands import app

        app(prog_name="spdshift")
    except BaseException:
        # An extension module that is being imported may turn Ctrl-C into any other error.
        if interrupted.is_set():
            sys.exit(EXIT_INTERRUPTED)
        raise
    finally:
        gc.freeze()  # The exit need not search the libraries for garbage.


def _prepare() -> None:
    # Unbuffered, as under PYTHONUNBUFFERED, a write that a full disk cuts short raises no error.
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.FileIO):
        buffered = io.BufferedWriter(io.FileIO(raw.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(buffered, sys.stdout.encoding, line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELLED_OUT)
    # The matrices are small, and idle threads of the linear algebra would spin beside the work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Matplotlib would tell of a list of fonts that a full disk keeps it from storing.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    # Imports make a million objects and no garbage, which the default would scan again and again.
    gc.set_threshold(_ALLOCATIONS_OF_IMPORTS)
    gc.callbacks.append(lambda *_: gc.set_threshold(_ALLOCATIONS_PER_COLLECTION))
    if "xarray" not in sys.modules and not any(x.startswith("--scheduler") for x in sys.argv):
        sys.meta_path[:] = [_WithoutDask if x is PathFinder else x for x in sys.meta_path]


class _WithoutDask(PathFinder):
    """Makes Dask look not installed, or xarray would spend a fifth of the run on importing it.

    None in `sys.modules` will not do: xarray 2026.12 takes any entry there for the package.
    """

    @classmethod
    def find_spec(
        cls, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return None if fullname == "dask" else super().find_spec(fullname, path, target)


def _watch_for_interrupt() -> threading.Event:
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        raise KeyboardInterrupt

    def unraisable(event: sys.UnraisableHookArgs) -> None:
        # Python cannot raise out of a callback or a finalizer, of which the compiler has many.
        if event.exc_type is KeyboardInterrupt:
            threading.Timer(_RETRY_SECONDS, _thread.interrupt_main).start()
        elif not interrupted.is_set():
            sys.__unraisablehook__(event)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = unraisable
    return interrupted
