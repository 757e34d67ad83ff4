"""Caching, grouping and settings for a block, which many algorithms share."""

import functools
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")
Method = TypeVar("Method", bound=Callable[..., Any])
_MISSING = object()


def cached_method(method: Method) -> Method:
    """Cache a method with positional arguments. Unlike `functools.cache`, this keeps the results in
    the object, so that they are freed and pickled with it. A plain dictionary is quicker, which
    matters in the innermost loops."""
    name = f"_results_of_{method.__name__}"

    @functools.wraps(method)
    def cached(self: object, *arguments: Hashable) -> Any:
        if (results := getattr(self, name, None)) is None:
            setattr(self, name, results := {})
        if (result := results.get(arguments, _MISSING)) is _MISSING:
            result = results[arguments] = method(self, *arguments)
        return result

    return cast(Method, cached)


def grouped(pairs: Iterable[tuple[Key, Value]]) -> dict[Key, list[Value]]:
    """The values for each key. Keys and values keep the order in which they come."""
    groups: dict[Key, list[Value]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups


@contextmanager
def temporarily(variable: ContextVar[Value], value: Value) -> Iterator[None]:
    """Give a context variable a value for the length of a `with` block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
