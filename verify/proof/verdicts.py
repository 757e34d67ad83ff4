"""What a comparison of two machines has found."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ...specs.errors import LimitError
from ...specs.machines.base import Machine
from ...specs.machines.outputs import Outputs, listed
from ...specs.rules.comparing import comparison_html, comparison_lines
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Word, align, show, width
from ..alphabets.scopes import Scope, Scoped

Certifier = Callable[[], dict[str, Any] | None]
NOT_SHORTEST = "This counterexample is not known to be a shortest one."


class Resumable:
    """A function that uses work already done, which cannot be pickled. A copy starts `afresh`."""

    def __init__(self, ready: Callable[[], Any], afresh: Callable[[], Any]) -> None:
        self._ready, self._afresh = ready, afresh

    def __call__(self) -> Any:
        return self._ready()

    def __reduce__(self) -> tuple[Any, ...]:
        return Resumable, (self._afresh, self._afresh)


@contextmanager
def without_certificate(verdict: str, grammars: str) -> Iterator[None]:
    """Says why a proof that went rule by rule has none."""
    try:
        yield
    except LimitError as error:
        raise LimitError(
            f"{verdict}, but there is no certificate: it would have to hold {grammars} compiled "
            f"whole, and {error}"
        ) from error


@dataclass(frozen=True)
class Counterexample:
    """A word on which two machines differ.

    Attributes:
        input: The word.
        left: An output that only the first machine gives, or `None`.
        right: An output that only the second machine gives, or `None`.
        feature: For a feature grammar held against a target, a feature that it gets wrong here.
        left_outputs: The first machine's outputs for the word.
        right_outputs: The second machine's outputs for the word.
        weights: If the two differ only in weight, `left` and `right` are one output with these
            weights.
    """

    input: Word
    left: Word | None
    right: Word | None
    feature: str | None = None
    left_outputs: Outputs = field(default=Outputs(), compare=False, repr=False)
    right_outputs: Outputs = field(default=Outputs(), compare=False, repr=False)
    weights: tuple[float, float] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for side in ("left", "right"):
            if not getattr(self, f"{side}_outputs") and (output := getattr(self, side)) is not None:
                object.__setattr__(self, f"{side}_outputs", Outputs([output]))

    @property
    def _is_plain(self) -> bool:
        return max(len(self.left_outputs), len(self.right_outputs)) < 2 and self.weights is None

    def _cells(self) -> list[str]:
        if self._is_plain:
            return [show(self.left), show(self.right)]
        return [listed(self.left_outputs), listed(self.right_outputs)]

    def _remarks(self, *names: str) -> list[str]:
        if self.weights:
            both = " and ".join(f"{w:.9g} in {n}" for w, n in zip(self.weights, names, strict=True))
            return [
                f"[{show(self.left)}] weighs {both}; --ignore-weights compares the pairs alone."
            ]
        own = zip(names, (self.left, self.right), strict=True)
        found = [f"Only {name} gives [{show(word)}]." for name, word in own if word is not None]
        feature = [f"The feature [{self.feature}] comes out wrong."] if self.feature else []
        return feature if self._is_plain else found

    def lines(self, left: str = "left", right: str = "right") -> list[str]:
        """The word and both outputs in columns, with the difference marked."""
        rows = [*self._cells(), ""]
        if self._is_plain and self.left is not None and self.right is not None:
            rows = ["", "", ""]
            for a, b in align(self.left, self.right):
                cells = ["·" if s is None else show((s,)) for s in (a, b)]
                size = max(map(width, cells))
                cells.append("^" * size * (a != b))
                padded = (cell + " " * (size - width(cell) + 1) for cell in cells)
                rows = [row + cell for row, cell in zip(rows, padded, strict=True)]
        names = ["input", left, right, ""]
        size = max(map(width, names))
        return [
            f"  {name}{' ' * (size - width(name))}  {row}".rstrip()
            for name, row in zip(names, [show(self.input), *rows], strict=True)
            if row
        ] + [f"  {line}" for line in self._remarks(left, right)]

    def __str__(self) -> str:
        return "\n".join(self.lines())


@dataclass(frozen=True)
class Verdict(Shown, Scoped):
    """The result of `equivalent`. It is true if there is no counterexample.

    Attributes:
        counterexample: A word on which the machines differ, or `None`.
        scope: The words that the answer is about.
        notes: Remarks on the answer.
        shortest: False if a shorter counterexample may exist: for relations, and very long
            cascades.
        subset: Whether it was only asked if the second machine has every pair of the first.
    """

    counterexample: Counterexample | None
    scope: Scope
    notes: tuple[str, ...] = ()
    _proof: Certifier | None = field(default=None, repr=False, compare=False)
    shortest: bool = True
    _machines: tuple[Machine, ...] = field(default=(), repr=False, compare=False)
    _names: tuple[str, str] = field(default=("left", "right"), repr=False, compare=False)
    subset: bool = field(default=False, repr=False)

    @property
    def equivalent(self) -> bool:
        return bool(self) and not self.subset

    def __bool__(self) -> bool:
        return self.counterexample is None

    def certificate(self) -> dict[str, Any] | None:
        """The proof as JSON data for `check_certificate`; `None` if the machines differ."""
        with without_certificate("the two are equivalent", "both grammars"):
            return None if self._proof is None else self._proof()

    def text(self, left: str = "left", right: str = "right") -> str:
        yes, no = "Equivalent", "Not equivalent"
        if self.subset:
            yes, no = f"A subset: {right} keeps every pair of {left},", "Not a subset"
        if self.counterexample is None:
            lines = [f"{yes} on {self.scope}."]
        else:
            lines = [f"{no} on {self.scope}. A counterexample:"]
            lines += self.counterexample.lines(left, right)
        return "\n".join([*lines, *self.notes])

    def rows(self) -> list[Record]:
        """The counterexample, if there is one."""
        if (found := self.counterexample) is None:
            return []
        left, right = found._cells()
        return [{"input": show(found.input), "left": left, "right": right}]

    def __str__(self) -> str:
        found, lines = self.counterexample, [self.text(*self._names)]
        if found and self._machines:
            lines += comparison_lines(
                self._machines, self._names, found.input, (found.left, found.right)
            )
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        names = self._names if len({"input", *self._names}) == 3 else ("left", "right")
        keys = ("input", *names)
        rows = [dict(zip(keys, row.values(), strict=True)) for row in self.rows()]
        found, title = self.counterexample, self.text(*self._names).splitlines()[:1]
        remarks = [*(found._remarks(*self._names) if found else ()), *self.notes]
        parts = [paragraphs(title), html_table(rows), paragraphs(remarks)]
        if found:
            outputs = found.left, found.right
            parts += comparison_html(self._machines, self._names, found.input, outputs)
        return panel(parts, bool(self))
