"""How kernels are compiled, cached on disk and loaded."""

from __future__ import annotations

import functools
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
from numba.core import event

from spdshift_kernels._cache import CacheFiles
from spdshift_kernels.notice import announce

Arguments = ParamSpec("Arguments")
Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would delete the NaN checks.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy"}

_lock = threading.RLock()


def _if_known(**options: bool) -> dict[str, bool]:
    """Those of Numba's private options that this version has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


# Kernels allocate nothing, so need no reference counts.
_LEAN = _if_known(_nrt=False, no_cfunc_wrapper=True)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Overrule NUMBA_DISABLE_JIT for the kernels alone: their vectors exist only when compiled."""
    config: Any = numba.config
    with _lock:
        disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
        try:
            yield
        except Exception as error:
            if disabled:
                raise RuntimeError("spdshift needs Numba: unset NUMBA_DISABLE_JIT") from error
            raise
        finally:
            config.DISABLE_JIT = disabled


def compiled(function: Function) -> Function:
    """Mark a function that only kernels call."""
    with _jit_enabled():
        jit = numba.njit(**_OPTIONS, **_LEAN, **_if_known(no_cpython_wrapper=True))
        return cast(Function, jit(function))


@functools.cache
def _source_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in sources)):08x}"


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        announce()

    def on_end(self, _: object) -> None:
        pass


class Kernel(Generic[Arguments]):
    """A function that Python calls and that runs compiled, without the GIL.

    It is compiled for the argument types of its first call, and refuses any others.
    """

    def __init__(self, function: Callable[Arguments, None]) -> None:
        # Numba watches only the function's own file. The name brings in those of its callees.
        function.__qualname__ += f"_{_source_digest()}"
        self._function = function
        self._dispatcher: Any = None

    def __call__(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> None:
        if self._dispatcher is None:
            self._load(tuple(numba.typeof(argument) for argument in arguments))
        self._dispatcher(*arguments)

    def assembly(self) -> str:
        """The machine code of a kernel that has been called, compiled afresh to be readable."""
        signature = self._dispatcher.signatures[0]
        with _jit_enabled():
            dispatcher = self._new_dispatcher(cache=False)
            dispatcher.compile(signature)
        return str(dispatcher.inspect_asm(signature))

    def _load(self, signature: tuple[object, ...]) -> None:
        with _jit_enabled(), event.install_listener("numba:compile", _Announcer()):
            if self._dispatcher is not None:
                return
            dispatcher = self._through_cache(signature)
            if dispatcher is None:
                dispatcher = self._new_dispatcher(cache=False)
                dispatcher.compile(signature)
            dispatcher.disable_compile()
            self._dispatcher = dispatcher

    def _through_cache(self, signature: tuple[object, ...]) -> Any:
        """A dispatcher that was loaded, or compiled and stored. None if the cache is of no use."""
        for attempt in ("shortcut", "public", "afresh"):
            try:
                dispatcher = self._new_dispatcher(cache=True)
                files = CacheFiles(Path(dispatcher.stats.cache_path), self._function.__qualname__)
                intact = attempt != "afresh" and files.are_intact()
                if not intact:
                    files.remove()
            except (RuntimeError, OSError, AttributeError):  # as when no folder can be written
                return None
            # An unreadable cache can raise anything. A fault of the kernel's own comes up again.
            with suppress(Exception):
                if attempt == "shortcut" and "_nrt" in _LEAN:
                    _skip_compiler_setup(dispatcher)
                dispatcher.compile(signature)
            if dispatcher.signatures:  # even if the disk was too full to store it
                if not intact or dispatcher.stats.cache_misses:
                    files.seal()
                return dispatcher
        return None

    def _new_dispatcher(self, *, cache: bool) -> Any:
        return numba.njit(cache=cache, nogil=True, **_OPTIONS, **_LEAN)(self._function)


def _skip_compiler_setup(dispatcher: Any) -> None:
    """Before it reads its cache, Numba sets up its compiler, which takes nine tenths of the time.

    Code without reference counts needs none of it, and a compile sets it up anyway.
    """
    dispatcher._cache.load_overload = dispatcher._cache._load_overload
