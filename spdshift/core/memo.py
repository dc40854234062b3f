"""What a report derives from its result again and again is derived once."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_memo: ContextVar[dict[Any, Any] | None] = ContextVar("memo", default=None)


@contextmanager
def unchanging_results() -> Iterator[None]:
    """Within this block no result is changed in place, so `memoized` functions may remember."""
    memo = _memo.get()
    token = _memo.set({} if memo is None else memo)
    try:
        yield
    finally:
        _memo.reset(token)


def memoized(function: Function) -> Function:
    """For a function of a result and of hashable, positional arguments."""

    @functools.wraps(function)
    def remembering(result: object, *arguments: object) -> object:
        if (memo := _memo.get()) is None:
            return function(result, *arguments)
        if (key := (function, id(result), arguments)) not in memo:
            # The result is kept too, so that no other takes its id.
            memo[key] = function(result, *arguments), result
        return memo[key][0]

    return cast(Function, remembering)
