"""How kernels are compiled, cached on disk and loaded."""

from __future__ import annotations

import functools
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from spdshift_kernels.notice import announce

Arguments = ParamSpec("Arguments")
Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would delete the NaN checks. Kernels allocate nothing, so need no reference counts.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False}


def compiled(function: Function) -> Function:
    """Mark a function that only kernels call."""
    jit = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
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
        return str(self._compile(signature, cache=False).inspect_asm(signature))

    def _load(self, signature: tuple[object, ...]) -> None:
        with global_compiler_lock, event.install_listener("numba:compile", _Announcer()):
            if self._dispatcher is not None:
                return
            try:
                self._dispatcher = self._compile(signature, cache=True)
            except (RuntimeError, OSError, EOFError, pickle.UnpicklingError):
                # No folder can be written, the disk is full, or the cache is damaged.
                self._dispatcher = self._compile(signature, cache=False)

    def _compile(self, signature: tuple[object, ...], *, cache: bool) -> Any:
        jit = numba.njit(cache=cache, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
        dispatcher = jit(self._function)
        # Before it reads its cache, Numba sets up its whole compiler, which takes nine tenths of
        # the time. Code without reference counts needs none of it, and a compile sets it up anyway.
        with suppress(AttributeError):
            dispatcher._cache.load_overload = dispatcher._cache._load_overload
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher
