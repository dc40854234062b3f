"""A way to hear that the kernels are about to be compiled. Importing it does not load Numba."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_waiting: ContextVar[list[Callable[[], object]]] = ContextVar("waiting")


@contextmanager
def before_compiling(callback: Callable[[], object]) -> Iterator[None]:
    """Call `callback` once if, in this block, a kernel is compiled and not loaded from cache."""
    token = _waiting.set([callback])
    try:
        yield
    finally:
        _waiting.reset(token)


def announce() -> None:
    """Run the callback of the enclosing `before_compiling`, unless that has been done."""
    with suppress(LookupError):
        _waiting.get().pop()()
