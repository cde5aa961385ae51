"""Caching for functions of immutable columns, which edits share from one scenario to the next."""

import threading
import weakref
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
_KEPT = 24


def by_identity(function: Function, kept: int = _KEPT) -> Function:
    """Remember recent results while the very same argument objects are alive.

    Arguments are positional and can be weakly referenced: arrays, tables, scenarios, plans.
    """
    results: dict[tuple[int, ...], tuple[Any, list[Any]]] = {}
    lock = threading.Lock()

    @wraps(function)
    def cached(*arguments: Any) -> Any:
        key = tuple(map(id, arguments))
        with lock:
            if (known := results.pop(key, None)) is not None:
                results[key] = known  # the least recently used come first
                return known[0]
        result = function(*arguments)
        watchers = [weakref.ref(value, lambda _: results.pop(key, None)) for value in arguments]
        with lock:
            results[key] = result, watchers
            for oldest in list(results)[:-kept]:
                results.pop(oldest, None)
        return result

    return cast(Function, cached)


def many_by_identity(function: Function) -> Function:
    """For small results that one scenario needs by the dozen, such as a look-up for each column."""
    return by_identity(function, 10 * _KEPT)


def few_by_identity(function: Function) -> Function:
    """For large results, which the undo history would otherwise keep alive by the dozen."""
    return by_identity(function, _KEPT // 4)
