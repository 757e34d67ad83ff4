"""SI2DLA (Hua, Jardine and Dai 2021, Algorithm 1): underlying forms, and one change after one
segment. It may substitute, insert or delete, and may counterfeed or counterbleed itself."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ...specs.machines.lexicon import LexiconGrammar
from ...specs.notation.patterns import EDGE
from ...specs.samples import Pairs
from ...specs.sounds.given import ChartLike
from ...specs.words import Direction, Word, common_length, shortlex
from .analysis import (
    STEADY,
    AllomorphAnalysis,
    Allomorphs,
    Paradigms,
    Rows,
    collect,
    parse_by_tree,
    with_mended_cuts,
)
from .repair import change_between

_Change = tuple[str, str, Word]
"""The environment e, the target τ and the result ρ."""


def _changes(allomorphs: Allomorphs) -> dict[_Change, tuple[bool, bool, int]]:
    """Lines 2 to 16, for every alternation, each with its rank; the paper's own choice is first.

    A is the set of contexts of the derived allomorph, and B that of the underlying one. The
    paper stops at one alternation and insists on |A| ≤ 2 and |A| < |B|, which a small paradigm
    such as final devoicing before one suffix does not meet.
    """
    ranks: dict[_Change, tuple[bool, bool, int]] = {}
    for forms in allomorphs.values():
        for (derived, a), (underlying, b) in itertools.permutations(forms.items(), 2):
            if (result := change_between(underlying, derived)) is None:
                continue
            target = underlying[0]
            # In counterbleeding the trigger is the target, and may never show on the surface.
            for environment in {*a, target}:
                evident = environment in ((a - b) or a)
                rank = (not evident, len(a) > 2 or len(a) >= len(b), len(a) - len(b))
                change = (environment, target, result)
                ranks[change] = min(rank, ranks.get(change, rank))
    return ranks


def _uncut_changes(rows: Rows) -> list[_Change]:
    """Changes that need no cuts to show: where rows that end in one morpheme stop ending alike.

    With few morphemes, a common prefix can hide an alternation altogether.
    """
    endings: dict[str, list[Word]] = {}
    for word, surface in sorted(rows.items(), key=lambda row: shortlex(row[1])):
        endings.setdefault(word[-1], []).append(surface)
    found = Counter[_Change]()
    for first, *others in endings.values():
        for one, other in (pair for o in others for pair in ((first, o), (o, first))):
            shared = common_length(one[::-1], other[::-1])
            for rest, size in itertools.product(range(max(0, shared - 2), shared + 1), range(4)):
                underlying, end = one[: len(one) - rest], len(other) - rest
                if underlying and size <= end and other[end - size : end] != underlying[-1:]:
                    for environment in {(EDGE, *other)[end - size], underlying[-1]}:
                        found[environment, underlying[-1], other[end - size : end]] += 1
    return sorted(found, key=lambda change: (-found[change], len(change[2]), change))[:300]


def _analysis(
    allomorphs: Allomorphs, direction: Direction, change: _Change | None
) -> AllomorphAnalysis:
    """Lines 17 and 25: edit one transition, and take each morpheme's elsewhere form."""
    basic, reasons = {}, {}
    for morpheme, forms in allomorphs.items():
        pairs = itertools.permutations(forms, 2)
        sources = [a for a, b in pairs if change and (*a[:1], change_between(a, b)) == change[1:]]
        basic[morpheme] = max(sources or forms, key=lambda form, forms=forms: len(forms[form]))
        reasons[morpheme] = "it is the elsewhere form" if len(forms) > 1 else STEADY
    changes = {change[:2]: change[2]} if change else {}
    return AllomorphAnalysis(direction, allomorphs, changes, basic, reasons)


def simplex_analyses(paradigms: Paradigms) -> Iterator[AllomorphAnalysis]:
    """No change, and then each single change from either edge, the likeliest first."""
    ranked, likeliest = [], dict[Direction, Allomorphs]()
    for order, (direction, rows) in enumerate(paradigms.rows.items()):
        parse = parse_by_tree(rows)
        mended = with_mended_cuts(parse)
        for attempt, cut in enumerate([mended] + ([parse] if parse != mended else [])):
            allomorphs = collect(cut)
            likeliest.setdefault(direction, allomorphs)
            yield _analysis(allomorphs, direction, None)
            for change, rank in _changes(allomorphs).items():
                ranked.append(((attempt, rank, order, change), allomorphs, direction))
    for key, allomorphs, direction in sorted(ranked, key=lambda item: item[0]):
        yield _analysis(allomorphs, direction, key[-1])
    for direction, rows in paradigms.rows.items():
        for change in _uncut_changes(rows):
            yield _analysis(likeliest[direction], direction, change)


def si2dla(
    pairs: Pairs,
    *,
    direction: Direction | None = None,
    domain: Any = None,
    features: ChartLike | None = None,
) -> LexiconGrammar:
    """Learn a lexicon and a phonology with a single change (Hua, Jardine and Dai 2021).

    Args:
        pairs: (morphemes, surface form) pairs.
        direction: The edge from which words are read; by default it is worked out.
        domain: The possible sequences of morphemes; by default they are worked out.
        features: A chart, which only supplies the phonology's inventory.

    Returns:
        A `LexiconGrammar` that reproduces every pair.

    Raises:
        SampleError: No such grammar was found.

    Example:
        >>> pairs = [(["A"], "at"), (["A", "PL"], "ada"), (["B"], "tat"), (["B", "PL"], "tata")]
        >>> si2dla([(morphemes, tuple(form)) for morphemes, form in pairs]).lexicon["A"]
        ('a', 'd')
    """
    paradigms = Paradigms(pairs, domain, direction, features)
    found = paradigms.first_fit(simplex_analyses(paradigms))
    if found is None:
        raise paradigms.refusal("single change beside one segment or edge")
    return paradigms.grammar(*found, {})
