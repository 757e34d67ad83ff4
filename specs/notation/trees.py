"""The shape that patterns have before and after their terms become sets of segments."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Part = TypeVar("Part", covariant=True)


@dataclass(frozen=True)
class Options(Generic[Part]):
    options: tuple[tuple[Part, ...], ...]


@dataclass(frozen=True)
class Many(Generic[Part]):
    parts: tuple[Part, ...]


def each(parts: Iterable[Any], change: Callable[[Any], Iterable[Any]], turn: int = 1) -> Any:
    """Put what `change` gives in the place of each leaf. A `turn` of -1 also reverses all."""
    found: list[Any] = []
    for part in parts:
        if isinstance(part, Options):
            found.append(Options(tuple(each(option, change, turn) for option in part.options)))
        elif isinstance(part, Many):
            found.append(Many(each(part.parts, change, turn)))
        else:
            found += change(part)
    return tuple(found[::turn])


def leaves_of(parts: Iterable[Any]) -> Iterator[Any]:
    for part in parts:
        if isinstance(part, Options | Many):
            for inner in part.options if isinstance(part, Options) else [part.parts]:
                yield from leaves_of(inner)
        else:
            yield part
