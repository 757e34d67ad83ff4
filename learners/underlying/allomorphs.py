"""Cutting surface forms into allomorphs, and collecting the contexts of each."""

import itertools
from collections.abc import Mapping

from ...specs.notation.patterns import EDGE
from ...specs.prefix_tree import PrefixTree
from ...specs.words import Word, distance

Rows = Mapping[Word, Word]
Parse = dict[Word, list[Word]]
"""For each sequence of morphemes, the piece of its surface form that each contributes."""
Allomorphs = dict[str, dict[Word, set[str]]]
"""For each morpheme and each of its shapes, the surface segments that stand before that shape."""


def parse_by_tree(rows: Rows) -> Parse:
    """A morpheme's piece is what it adds to the longest common prefix."""
    tree, parse = PrefixTree(rows), {}
    for word, surface in rows.items():
        nodes = itertools.accumulate(word[:-1], lambda node, m: tree.children[node][m], initial=0)
        cuts = [0, *(len(tree.settled(node)) for node in nodes if node), len(surface)]
        parse[word] = [surface[start:end] for start, end in itertools.pairwise(cuts)]
    return parse


def with_mended_cuts(parse: Parse) -> Parse:
    """Mend the cuts where a common prefix ran into the next morpheme.

    That happens when all the morphemes seen after a prefix happen to begin alike there, as
    Kerewe's stems do after m-. Segments go back if that makes those morphemes more like their
    shapes elsewhere.
    """
    parse = {word: list(pieces) for word, pieces in parse.items()}
    groups: dict[Word, list[Word]] = {}
    words_by_prefix: dict[str, dict[Word, Word]] = {}
    for word in parse:
        for n, morpheme in enumerate(word):
            groups.setdefault(word[:n], []).append(word)
            words_by_prefix.setdefault(morpheme, {})[word[:n]] = word

    def elsewhere(morpheme: str, prefix: Word) -> set[Word]:
        """A morpheme's shapes after other prefixes; if it can, after those with a sure end."""
        starts = [start for start in words_by_prefix[morpheme] if start != prefix]
        sure = [start for start in starts if not start or start in parse]
        return {parse[words_by_prefix[morpheme][start]][len(start)] for start in sure or starts}

    forms = {prefix: sorted(sum(parse[w], ()) for w in words) for prefix, words in groups.items()}
    for prefix in sorted(groups, key=lambda prefix: (len(prefix), forms[prefix])):
        if not prefix or prefix in parse:  # A prefix that is a word shows its own end.
            continue
        n, words = len(prefix), groups[prefix]
        piece = parse[words[0]][n - 1]
        others = {(word[n], parse[word][n]): elsewhere(word[n], prefix) for word in words}
        known = [(shape, shapes) for (_, shape), shapes in others.items() if shapes]
        costs = {
            cut: sum(min(distance(piece[cut:] + own, o) for o in shapes) for own, shapes in known)
            for cut in range(len(piece), 0, -1)
        }
        cut = min(costs, key=costs.__getitem__, default=0)
        for word in words:
            parse[word][n - 1 : n + 1] = piece[:cut], piece[cut:] + parse[word][n]
    return parse


def collect(parse: Parse) -> Allomorphs:
    found: Allomorphs = {}
    for word, pieces in parse.items():
        context = EDGE
        for morpheme, piece in zip(word, pieces, strict=True):
            found.setdefault(morpheme, {}).setdefault(piece, set()).add(context)
            context = piece[-1] if piece else context
    # The order follows the forms, so that names and the order of rows decide nothing.
    shapes = {morpheme: dict(sorted(forms.items())) for morpheme, forms in found.items()}
    keys = {m: [(form, sorted(c)) for form, c in forms.items()] for m, forms in shapes.items()}
    return {morpheme: shapes[morpheme] for morpheme in sorted(shapes, key=keys.__getitem__)}
