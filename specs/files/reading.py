"""What a user can tell the readers about a machine whose file does not say."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import InputError
from .disk import PathLike

TOKENS = ("bytes", "utf8")


@dataclass(frozen=True)
class Reading:
    symbols: PathLike | None = None
    encoding: str | None = None
    tokens: str | None = None
    wildcard: str | None = None
    inventory: frozenset[str] = frozenset()
    generated: Mapping[int, str] | None = None
    """The names of pynini's bracketed symbols, which only the process that made them knows."""

    def __post_init__(self) -> None:
        if self.tokens not in (None, "byte", *TOKENS):
            raise InputError(f"tokens must be 'bytes' or 'utf8', not {self.tokens!r}")


class NeedsInventoryError(InputError):
    """A machine over text tells too many characters apart to be read over all of them."""
