"""What a user can tell the readers about a machine whose file does not say."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import InputError
from ..notation.syntax import escape
from .disk import PathLike

TOKENS = ("bytes", "utf8")
FLAG_TOOLS = ("foma", "hfst")


@dataclass(frozen=True)
class Reading:
    symbols: PathLike | None = None
    encoding: str | None = None
    tokens: str | None = None
    wildcard: str | None = None
    inventory: frozenset[str] = frozenset()
    flags: str | None = None
    """The tool whose reading of flag diacritics holds."""
    generated: Mapping[int, str] | None = None
    """The names of pynini's bracketed symbols, which only the process that made them knows."""

    def __post_init__(self) -> None:
        if self.tokens not in (None, "byte", *TOKENS):
            raise InputError(f"tokens must be 'bytes' or 'utf8', not {self.tokens!r}")
        if self.flags not in (None, *FLAG_TOOLS):
            raise InputError(f"flags must be 'foma' or 'hfst', not {self.flags!r}")

    def refuse_for(self, what: str) -> None:
        """Raise an error if any option was given that only other tools' machines take."""
        if self.inventory:
            segments = ",".join(map(escape, sorted(self.inventory)))
            raise InputError(
                f"--inventory is for other tools' machines, and not for {what}. To ask only about "
                f"these segments, give --domain '{{{segments}}}*' to a command that takes it"
            )
        for name in ("symbols", "tokens", "wildcard", "flags"):
            if getattr(self, name) is not None:
                raise InputError(f"--{name} is for other tools' machines, and not for {what}")


class NeedsInventoryError(InputError):
    """A machine over text tells too many characters apart to be read over all of them."""
