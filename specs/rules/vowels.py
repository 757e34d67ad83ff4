"""Which vowel of a change gets the stress and the tone of which vowel of the focus."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..notation.scope import NameScope
from ..notation.terms import Term
from ..sounds.marks import STRESS_MARKS
from .rule import Constant, Rewrite, Slot

_STRESSED = tuple(Term(0, marks=frozenset([mark])) for mark in sorted(STRESS_MARKS))


def _may_be_vowel(slot: Slot, scope: NameScope) -> bool:
    """A slot that names a mark, as Vː does, may match no segment that the file lists."""
    bare = (replace(term, marks=frozenset()) for term in slot)
    matches = [scope.matcher.matching(term, scope.universe, {}) for term in bare]
    return any(not found or any(map(scope.is_vowel, found)) for found in matches)


def _taking_from(rewrite: Rewrite, sources: dict[int, int], scope: NameScope) -> Rewrite:
    change = list(rewrite.change)
    for index, slot in sources.items():
        constant, terms = change[index].source, rewrite.focus[slot]
        assert isinstance(constant, Constant)
        named = terms[0].members if len(terms) == 1 else None
        kept = scope.matcher.prosody.kept(
            constant.segment, named[0] if named and not named[1:] else None
        )
        change[index] = change[index]._replace(source=Constant(constant.segment, slot, kept))
    return rewrite._replace(change=tuple(change))


def _with_stress_on(rewrite: Rewrite, unstressed: Sequence[int], stressed: int | None) -> Rewrite:
    tests = dict.fromkeys(unstressed, _STRESSED)
    if stressed is not None:
        tests[stressed] = (Term(0, none_of=_STRESSED),)
    focus = (
        tuple(replace(term, none_of=term.none_of + tests.get(n, ())) for term in slot)
        for n, slot in enumerate(rewrite.focus)
    )
    return rewrite._replace(focus=tuple(focus))


def keeping_prosody(rewrite: Rewrite, scope: NameScope) -> Iterator[Rewrite]:
    """The rewrite with a source for each vowel that it names. Vowels are paired off in order.
    Where several merge into one, there is a rewrite for each that may be the first stressed one."""
    prosody = scope.matcher.prosody
    written = [
        index
        for index, item in enumerate(rewrite.change)
        if isinstance(item.source, Constant) and prosody.bear_on([item.source.segment])
    ]
    free = set(range(len(rewrite.focus) if written else 0)) - {item.slot for item in rewrite.change}
    vowels = [slot for slot in sorted(free) if _may_be_vowel(rewrite.focus[slot], scope)]
    if len(rewrite.focus) == len(rewrite.change) and set(written) <= set(vowels):
        yield _taking_from(rewrite, {index: index for index in written}, scope)
    elif len(written) == 1 < len(vowels) and prosody.marks >= STRESS_MARKS:
        for n, stressed in enumerate([*vowels, None]):
            source = {written[0]: vowels[0] if stressed is None else stressed}
            yield _with_stress_on(_taking_from(rewrite, source, scope), vowels[:n], stressed)
    else:
        yield _taking_from(rewrite, dict(zip(written, vowels, strict=False)), scope)
