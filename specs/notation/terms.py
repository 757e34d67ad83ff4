"""One segment's worth of a rule, once its names are understood."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ..sounds.features import VARIABLES, Values
from ..words import Word
from .patterns import Break
from .trees import Many, Options, leaves_of

Binding = Mapping[str, str | Word]
"""What each variable is in one case of a rule: values for α, and a segment for C₁."""


@dataclass(frozen=True)
class Term:
    """A segment, a class or a bundle, with whatever narrows it."""

    column: int
    name: str = ""
    members: Word | None = None
    """The segments, in order, if it lists them."""
    any_of: tuple["Term", ...] = ()
    none_of: tuple["Term", ...] = ()
    values: Values = ()
    marks: frozenset[str] = frozenset()
    index: str = ""
    diphthong: bool = False
    """Whether it asks for one segment of two vowels."""
    roles: frozenset[str] | None = None
    """Where in its syllable the segment must stand."""
    whole: bool = False
    """Whether it stands for the whole syllable, of which it tests the nucleus."""

    @property
    def key(self) -> str:
        """The variable of an indexed term: C₁ and V₁ are two."""
        return f"{self.name}_{self.index}" if self.index else ""

    def variables(self) -> Iterator[tuple[str, str]]:
        """Yield each variable with the feature or group that it stands for."""
        return ((v[-1], f) for term in nested(self) for f, v in term.values if v[-1] in VARIABLES)


@dataclass(frozen=True)
class Edge:
    pass


Element = Term | Edge | Break | Options["Element"] | Many["Element"]
Terms = tuple[Element, ...]


def terms_in(parts: Terms, *, certain: bool = False) -> Iterator[Term]:
    """All terms, or only those that every match must pass."""
    for part in parts:
        if isinstance(part, Term):
            yield part
        elif isinstance(part, Many) and not certain:
            yield from terms_in(part.parts)
        elif isinstance(part, Options):
            found = [list(terms_in(option, certain=certain)) for option in part.options]
            for term in (term for option in found for term in option):
                if not certain or all(term.key in {t.key for t in other} for other in found):
                    yield term


def mentions_syllables(parts: Terms) -> bool:
    leaves = leaves_of(parts)
    return any(p.roles is not None if isinstance(p, Term) else p == Break() for p in leaves)


def listed(term: Term) -> Iterator[str]:
    """The segments that a term names, also through a class or in order to exclude them."""
    return (segment for inner in nested(term) for segment in inner.members or ())


def nested(term: Term) -> Iterator[Term]:
    """A term, and all those within it."""
    yield term
    for inner in (*term.any_of, *term.none_of):
        yield from nested(inner)
