"""Lexicons for a set of inflected words: what one costs, and each morpheme's shapes under it."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from ...specs.sounds.features import Values
from ...specs.words import Pair, Word, common_length, distance, shortlex
from ..rulesearch import costs, effort
from ..rulesearch.analyses import size_of
from ..rulesearch.drafts import Draft
from ..rulesearch.search import RuleSearch
from ..rulesearch.windows import WINDOW, Edit, aligned
from .directions import Directions
from .prosody import Prosody

Lexicon = Mapping[str, Word]

_PLAIN_TRUST = 0.6
"""Without rules, a difference costs about as much as one segment of a stem, so that an affix that
alternates is still an affix."""
_SHORT_TABLE = 15
"""A table of more stems is no more abstract for that, so its edits count for less."""
_MOST_STEMS = 8
"""An insertion that more stems need is probably beside an affix, and counts for no more."""
_REMEMBERED = 100_000
_ALLOMORPHS = 6
"""Of a morpheme's shapes, so many of the commonest are tried."""
_MOST_EDITS = 24
"""Of the differences between two shapes, so many are undone one at a time."""


class InflectedWords:
    """Sequences of morphemes with their surface forms. Each has one stem.

    Args:
        fixed: Underlying forms that are not to be sought.
        cuts: For some words, what each morpheme is there.
        prosody: The stress or tone that rules assign, and that no underlying form has.
    """

    def __init__(
        self,
        rows: Sequence[Pair],
        search: RuleSearch,
        fixed: Lexicon,
        cuts: Mapping[Pair, Sequence[Word]],
        prosody: Prosody,
    ) -> None:
        self.rows, self.search, self.cuts, self.stem_of = rows, search, cuts, search.stems
        self.prosody, self.heard = prosody, [prosody.unmarked(surface) for _, surface in rows]
        """The surface forms without the marks that rules assign."""
        self.stems = tuple(sorted(set(self.stem_of) - {""}))
        self.stem_set, self.effort = frozenset(self.stems), search.effort
        self.rows_of: dict[str, list[int]] = {}
        for n, (morphemes, _) in enumerate(rows):
            for morpheme in dict.fromkeys(morphemes):
                self.rows_of.setdefault(morpheme, []).append(n)
        self.affixes = tuple(m for m in self.rows_of if m not in self.stem_set)
        self.inventory, self.boundary = search.inventory, search.inventory.boundaries[:1]
        self.fixed = {m: () for m in self.affixes if set(self.pieces(m)) == {()}} | {**fixed}
        remembered = functools.lru_cache(search.fewer_if_long(_REMEMBERED))
        self.aligned = remembered(self._align)
        self._differences = remembered(lambda a, b: [e for e in self.aligned(a, b) if e[0] != e[1]])
        self._cuts, self.edits = remembered(self._cut), remembered(self._edits)
        self._size = size_of(search.targets)
        paradigms = [[self.heard[n] for n in self.rows_of[stem]] for stem in self.stems]
        self._directions = Directions(paradigms, self.inventory)
        self._arbitrary = remembered(lambda a, b: self._directions.arbitrary(self.aligned(a, b)))
        self._marked = remembered(self._with_marks)

    def pieces(self, morpheme: str) -> list[Word]:
        """What a morpheme is in those of its words that are cut."""
        rows = (self.rows[n] for n in self.rows_of.get(morpheme, ()))
        found = (self.cuts[row][row[0].index(morpheme)] for row in rows if row in self.cuts)
        return list(map(self.prosody.unmarked, found))

    def cut_elsewhere(self, lexicon: Lexicon) -> list[Pair]:
        """The words that are nearer to their underlying forms if cut elsewhere than at their
        hyphens."""
        found = []
        for row in (row for row in self.rows if row in self.cuts):
            parts = [lexicon[morpheme] for morpheme in row[0]]
            if sum(map(distance, parts, self.cuts[row])) > distance(sum(parts, ()), row[1]):
                found.append(row)
        return found

    def allowed(self, lexicon: Lexicon) -> Lexicon:
        return {**lexicon, **self.fixed} if self.fixed else lexicon

    def underlying(self, lexicon: Lexicon) -> list[Word]:
        return [sum(map(lexicon.__getitem__, morphemes), ()) for morphemes, _ in self.rows]

    def with_prosody(self, lexicon: Lexicon) -> list[Word]:
        """The underlying words once they have their stress or tone, for an estimate."""
        words = self.underlying(lexicon)
        return list(map(self._marked, words, self.search.targets)) if self.prosody.plain else words

    def _with_marks(self, form: Word, surface: Word) -> Word:
        found, models = [], iter(surface)
        for read, written in self.aligned(form, self.prosody.unmarked(surface)):
            model = next(models) if written else ""
            if read:
                new = self.prosody.as_in(read, model) if model in self.prosody.plain else read
                found.append(new if new in self.inventory.numbers else read)
        return tuple(found)

    def joined(self, forms: Iterable[Word]) -> Word:
        """With the boundary between them, if the rules have one."""
        return sum((self.boundary + form for form in forms if form), ())[len(self.boundary) :]

    def entry(self, morpheme: str, form: Word) -> Word:
        """In a lexicon, an affix has the boundary on the side of its stem."""
        if not form or morpheme in self.stem_set:
            return form
        row = self.rows_of[morpheme][0]
        before = self.rows[row][0][: self.rows[row][0].index(morpheme)]
        return self.boundary + form if self.stem_of[row] in before else form + self.boundary

    def inputs(self, lexicon: Lexicon) -> list[Word]:
        return [self.joined(map(lexicon.__getitem__, morphemes)) for morphemes, _ in self.rows]

    def cost(self, lexicon: Lexicon) -> float:
        self.effort.check()
        self.effort.count(effort.COST_LEXICON, self._size)
        pairs = list(zip(self.underlying(lexicon), self.heard, strict=True))
        edits = [self._differences(*pair) if pair[0] != pair[1] else [] for pair in pairs]
        needs, arbitrary, total = Counter[Edit](), Counter[Values](), self._entries(lexicon)
        for stem in self.stems:
            first, *others = map(edits.__getitem__, self.rows_of[stem])
            needs.update(set(first).union(*others))
            changed = (self._arbitrary(*pairs[n]) for n in self.rows_of[stem] if edits[n])
            arbitrary.update(set[Values]().union(*changed))
            # What every form of a stem has is part of it, even if a rule could put it there.
            always = set(first).intersection(*others) if others else ()
            total += costs.STEM_SEGMENT * sum(read is None for read, _ in always)
        edit_cost = costs.UNFAITHFUL * min(1, _SHORT_TABLE / len(self.stems))
        total += edit_cost * sum(n if x else min(n, _MOST_STEMS) for (x, _), n in needs.items())
        merged = (y for x, y in needs if x and y and self._directions.allophones.get((x, y), True))
        phonemes = {*itertools.chain(*lexicon.values()), *merged}
        return total + costs.PHONEME * len(phonemes) + self._directions.cost(needs, arbitrary)

    def _entries(self, lexicon: Lexicon) -> float:
        """In a compound, an affix is one of the stems and has no entry of its own. A short one may
        be the same by chance."""
        stems = {lexicon[stem] for stem in self.stems}
        borrowed = {a for a in self.affixes if len(lexicon[a]) > 2 and lexicon[a] in stems}
        own = sum(self._form_cost(m, lexicon[m]) for m in lexicon if m not in borrowed)
        return own - costs.ENTRY * len(borrowed)

    def plain_cost(self, lexicon: Lexicon) -> float:
        corrections = self.search.corrections(self.underlying(lexicon), self.heard)
        return self.cost(lexicon) + _PLAIN_TRUST * sum(corrections)

    def _form_cost(self, morpheme: str, form: Word) -> float:
        if morpheme in self.stem_set:
            return costs.stem(len(form))
        # An affix that one word alone has does not store that word's segments any cheaper.
        is_shared = len(self.rows_of[morpheme]) > 1
        return len(form) * (costs.AFFIX_SEGMENT if is_shared else costs.STEM_SEGMENT + 1)

    def _align(self, one: Word, other: Word) -> list[Edit]:
        inventory = self.search.inventory
        numbers, substitution = inventory.numbers, inventory.substitution
        # What two words share at their ends takes no table.
        head = common_length(one, other)
        same = head + common_length(one[head:][::-1], other[head:][::-1])
        rows, columns = len(one) - same, len(other) - same
        cells = rows * columns if max(rows, columns) <= WINDOW else 2 * WINDOW * max(rows, columns)
        self.effort.check()
        self.effort.count(effort.ALIGN, len(one) + cells)
        return aligned(
            one, other, lambda a, b: int(substitution[numbers[a], numbers[b]]) / costs.DELETION
        )

    def _cut(self, parts: tuple[Word, ...], surface: Word) -> list[list[Word]]:
        """Each morpheme's shapes in a word: first without what is inserted at its edges."""
        self.effort.count(effort.CUT, len(surface))
        spans, at = [], 0
        for read, written in self.aligned(sum(parts, ()), surface):
            if read:
                spans.append((at, at + bool(written)))
            at += bool(written)
        shapes, start = [], 0
        for part in parts:
            end = start + len(part)
            first = spans[start - 1][1] if start else 0
            wide = first, spans[end][0] if end < len(spans) else at
            tight = (spans[start][0], spans[end - 1][1]) if part else (first, first)
            shapes.append([surface[a:b] for a, b in (tight, wide)])
            start = end
        return shapes

    def shapes(self, lexicon: Lexicon, morpheme: str, row: int) -> list[Word]:
        morphemes, surface = self.rows[row][0], self.heard[row]
        self.effort.check()
        self.effort.count(effort.LOOK_UP_SHAPES, len(surface))
        if pieces := self.cuts.get(self.rows[row]):
            return [self.prosody.unmarked(pieces[morphemes.index(morpheme)])]
        parts, index = tuple(map(lexicon.__getitem__, morphemes)), morphemes.index(morpheme)
        # Where rules leave the lengths alone, the other morphemes' lengths give the cut.
        before, after = (sum(map(len, side)) for side in (parts[:index], parts[index + 1 :]))
        return [*self._cuts(parts, surface)[index], surface[before : max(0, len(surface) - after)]]

    def allomorphs(self, lexicon: Lexicon, morpheme: str) -> dict[Word, int]:
        """Return a morpheme's commonest surface shapes, with their counts."""
        shapes = (self.shapes(lexicon, morpheme, n) for n in self.rows_of[morpheme])
        counts = Counter(shape for found in shapes for shape in dict.fromkeys(found))
        return dict(counts.most_common(_ALLOMORPHS))

    def _edits(self, form: Word, allomorph: Word) -> list[tuple[Edit, Word]]:
        """Each difference between two shapes, with the first as it is without that difference."""
        columns = self.aligned(form, allomorph)
        differing = [n for n, (a, b) in enumerate(columns) if a != b][:_MOST_EDITS]
        self.effort.count(effort.CUT, len(columns) * len(differing))
        return [
            (columns[n], tuple(filter(None, (c[m == n] for m, c in enumerate(columns)))))
            for n in differing
        ]

    def _candidates(self, lexicon: Lexicon, morpheme: str) -> list[Word]:
        """List a morpheme's allomorphs and their mixtures, since a form need not surface."""
        if morpheme in self.fixed:
            return [self.fixed[morpheme]]
        own, seen = lexicon[morpheme], self.allomorphs(lexicon, morpheme)
        mixed = [form for shape in seen for _, form in self.edits(own, shape)]
        return [own, *sorted({*seen, *mixed} - {own}, key=shortlex)]

    def _chosen(
        self, lexicon: Lexicon, morphemes: Sequence[str], rules: Sequence[Draft], trust: float
    ) -> dict[str, Word]:
        """The best form for each of some morphemes that share no word."""
        options = ((m, form) for m in morphemes for form in self._candidates(lexicon, m))
        trials = [
            (m, form) for m, form in options if form or m not in self.stem_set or m in self.fixed
        ]
        parts = [
            [form if part == m else lexicon[part] for part in self.rows[n][0]]
            for m, form in trials
            for n in self.rows_of[m]
        ]
        inputs = [sum(forms, ()) for forms in parts]
        words = list(map(self.joined, parts)) if self.boundary else inputs
        surface = self.search.targets if rules else self.heard
        targets = [surface[n] for m, _ in trials for n in self.rows_of[m]]
        self.effort.count(effort.TRY_FORMS, len(words))
        words = self.search.applied_in_turn(rules, words)
        errors = zip(self.search.corrections(words, targets), inputs, targets, strict=True)
        best: dict[str, tuple[tuple[float, int], Word]] = {}
        for morpheme, form in trials:
            rows = [next(errors) for _ in self.rows_of[morpheme]]
            # Of equally good forms, the one that surfaces unchanged most often.
            cost = trust * sum(r[0] for r in rows) + self._form_cost(morpheme, form)
            score = (round(cost, 3), sum(r[1] != r[2] for r in rows))
            if morpheme not in best or score < best[morpheme][0]:
                best[morpheme] = score, form
        return {morpheme: form for morpheme, (_, form) in best.items()}

    def with_best_stems(self, lexicon: Lexicon) -> Lexicon:
        return {**lexicon, **self._chosen(lexicon, self.stems, (), _PLAIN_TRUST)}

    def fitted_to(
        self, lexicon: Lexicon, rules: Sequence[Draft] = (), trust: float = _PLAIN_TRUST
    ) -> Lexicon:
        """Give each morpheme in turn its best form under these rules, until none changes."""
        for _ in range(4):
            before = lexicon
            for morphemes in (*([affix] for affix in self.affixes), self.stems):
                lexicon = {**lexicon, **self._chosen(lexicon, morphemes, rules, trust)}
            if lexicon == before:
                break
        return lexicon
