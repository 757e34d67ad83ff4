"""What both forms of SI2DLA share: allomorphs, the domain, trying analyses, and the report."""

import graphlib
import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from ...specs.errors import SampleError, listing, note
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import with_report
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.transducer import Transducer
from ...specs.notation.patterns import EDGE
from ...specs.notation.writing import write_set
from ...specs.prefix_tree import PrefixTree
from ...specs.rules.grammar import RuleGrammar
from ...specs.samples import Pairs, as_function, as_sample
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.sounds.suprasegmentals import EXACT_LETTERS, IPA_LETTERS, has_stress_or_tone
from ...specs.words import Direction, Word, check_direction, distance, oriented, segments_of, show
from ...verify.proof.domains import domain_acceptor
from .repair import Changes, Lexicon, Repair, Rows, as_rules, wrong_rows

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


def _slots(words: Collection[Word]) -> list[list[str]] | None:
    """Position classes, or `None` if morphemes recur or stand in both orders."""
    before: dict[str, set[str]] = {morpheme: set() for morpheme in segments_of(words)}
    after: dict[str, set[str]] = {morpheme: set() for morpheme in before}
    for one, other in {pair for word in words for pair in itertools.pairwise(word)}:
        before[other].add(one)
        after[one].add(other)
    try:
        order = list(graphlib.TopologicalSorter(before).static_order())
    except graphlib.CycleError:
        return None
    slot: dict[str, int] = {}
    for morpheme in order:
        slot[morpheme] = max((slot[earlier] + 1 for earlier in before[morpheme]), default=0)
    # A stem that was never seen with a prefix still belongs with the stems.
    for morpheme in order:
        if after[morpheme] and not before[morpheme]:
            slot[morpheme] = min(slot[later] for later in after[morpheme]) - 1
    sizes = Counter(slot[morpheme] for morpheme in order if before[morpheme] or after[morpheme])
    for morpheme in order:
        if not before[morpheme] and not after[morpheme]:
            slot[morpheme] = max(sorted(sizes), key=sizes.__getitem__, default=0)
    return [sorted(m for m in slot if slot[m] == n) for n in sorted(set(slot.values()))]


def infer_domain(words: Collection[Word]) -> tuple[Transducer, str]:
    """A template of slots, each optional if some word lacks it; failing that, any sequence.

    Returns the acceptor and its pattern.
    """
    slots = _slots(words)
    if slots is None:
        morphemes = segments_of(words)
        return Acceptor.everything(morphemes), f"{write_set(morphemes)}*"
    optional = [any(map(set(slot).isdisjoint, words)) for slot in slots]
    rows = [
        {m: n + 1 for n in range(state, len(slots)) if all(optional[state:n]) for m in slots[n]}
        for state in range(len(slots) + 1)
    ]
    finals = [state for state in range(len(slots) + 1) if all(optional[state:])]
    sets = zip(map(write_set, slots), optional, strict=True)
    parts = (f"({text})" if is_optional else text for text, is_optional in sets)
    return Acceptor(rows, finals), " ".join(parts)


STEADY = "it does not alternate"
NaturalClasses = Mapping[frozenset[str], bool | None]
"""Whether a set of contexts is a natural class; `None` if the chart cannot say."""


class AllomorphAnalysis(NamedTuple):
    """A hypothesis: changes, and for each morpheme its basic allomorph and why."""

    direction: Direction
    allomorphs: Allomorphs
    changes: Changes
    basic: Mapping[str, Word]
    reasons: Mapping[str, str]


class Paradigms:
    def __init__(
        self, pairs: Pairs, domain: Any, direction: Direction | None, features: ChartLike | None
    ) -> None:
        chart = optional_chart(features)
        self._sample = as_sample(pairs, chart, morphemes=True)
        table = as_function(self._sample, empty_word=False)
        if table.pop((), ()) or not table:
            raise SampleError("every row needs at least one morpheme")
        self.morphemes = segments_of(table)
        self.segments = segments_of(table.values())
        self.chart = chart and chart.covering(self.segments)
        if direction is not None:
            check_direction(direction)
        self.directions: tuple[Direction, ...] = (direction,) if direction else ("left", "right")
        self.rows: dict[Direction, Rows] = {
            edge: {oriented(word, edge): oriented(form, edge) for word, form in table.items()}
            for edge in self.directions
        }
        self._repairs = {edge: Repair(rows) for edge, rows in self.rows.items()}
        self._tried: list[AllomorphAnalysis] = []
        self.domain: Transducer
        if domain is None:
            self.domain, pattern = infer_domain(table)
            note(f"took the domain to be {pattern if len(pattern) < 400 else pattern[:400] + '…'}")
        else:
            self.domain = domain_acceptor(domain, self.morphemes, "left")
        for pair in table.items():
            if self.domain(pair[0]) is None:
                raise SampleError(f"{self._sample.cite(pair)} is outside the domain")

    def first_fit(
        self, analyses: Iterable[AllomorphAnalysis]
    ) -> tuple[AllomorphAnalysis, Lexicon] | None:
        for analysis in analyses:
            self._tried.append(analysis)
            lexicon = self._repairs[analysis.direction].lexicon(analysis.changes, analysis.basic)
            if lexicon is not None:
                return analysis, lexicon
        return None

    def refusal(self, kind: str) -> SampleError:
        """Name the morpheme, and its rows, on which the nearest analysis fails."""
        failures = (
            (list(wrong_rows(a.changes, a.basic, self.rows[a.direction])), a) for a in self._tried
        )
        wrong, nearest = min(failures, key=lambda item: (len(item[0]), len(item[1].changes)))
        edge, rows = nearest.direction, self.rows[nearest.direction]
        counts = Counter(morpheme for word in wrong for morpheme in word)
        shapes = nearest.allomorphs
        blamed = max(filter(counts.get, shapes), key=lambda m: (len(shapes[m]) > 1, counts[m]))
        pairs = ((oriented(w, edge), oriented(rows[w], edge)) for w in wrong if blamed in w)
        cited = list(map(self._sample.cite, pairs))
        forms = listing([f"[{show(oriented(form, edge))}]" for form in shapes[blamed]])
        rules = listing(as_rules(nearest.changes, edge)) or "no change"
        others = len(wrong) - len(cited[:10])
        return SampleError(
            f"found no lexicon and {kind} that explain every row. The morpheme {blamed} has the "
            f"shapes {forms}. The nearest analysis ({rules}) with {blamed} = "
            f"/{show(oriented(nearest.basic[blamed], edge))}/ cannot explain:\n  "
            + "\n  ".join(cited[:10] + ([f"and {others} more rows"] if others else []))
        )

    def grammar(
        self, analysis: AllomorphAnalysis, lexicon: Lexicon, natural: NaturalClasses
    ) -> LexiconGrammar:
        edge = analysis.direction
        if len(self.directions) > 1 and analysis.changes:
            note(f"chose to read from the {edge}: the contexts stand to the {edge} of the changes")
        forms = {morpheme: oriented(form, edge) for morpheme, form in lexicon.items()}
        phonemes = [s for s in self.chart.segments if s != "#"] if self.chart else self.segments
        inventory = sorted({*phonemes, *segments_of(forms.values())})
        rules = as_rules(analysis.changes, edge)
        outputs = sorted(set(self.segments).difference(inventory))
        letters = EXACT_LETTERS if any(map(has_stress_or_tone, self.segments)) else IPA_LETTERS
        phonology = RuleGrammar(
            inventory, [rules] if rules else [], outputs=outputs, letters=letters
        )
        grammar = LexiconGrammar(forms, phonology, self.domain)
        for pair in self._sample:
            if pair[0] and grammar(pair[0]) != pair[1]:
                raise SampleError(f"the grammar does not reproduce {self._sample.cite(pair)}")
        explanation = []
        for morpheme in sorted(lexicon):
            reason, basic = analysis.reasons[morpheme], analysis.basic[morpheme]
            if lexicon[morpheme] != basic:
                remedy = "the change is undone or the cut is moved"
                reason = f"[{show(oriented(basic, edge))}] would not yield every row, so {remedy}"
            allomorphs = [
                {
                    "form": oriented(form, edge),
                    "contexts": [context or "#" for context in sorted(contexts)],
                    "natural": natural.get(frozenset(contexts)),
                }
                for form, contexts in analysis.allomorphs[morpheme].items()
            ]
            entry = {"morpheme": morpheme, "underlying": forms[morpheme]}
            explanation.append(entry | {"allomorphs": allomorphs, "reason": reason})
        return with_report(grammar, direction=edge, explanation=explanation)
