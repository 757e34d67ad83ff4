"""Lexicons for a set of inflected words: how to cut the words, and which other lexicons to try."""

import difflib
import functools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ...specs.words import Pair, Word, align, shortlex
from ..rulesearch import costs
from ..rulesearch.drafts import Draft
from ..rulesearch.search import Search

Lexicon = Mapping[str, Word]
Edit = tuple[str | None, str | None]

_LONGEST_AFFIX = 6
_COMMON_EDGE = 0.25
"""An ending or a beginning may be an affix if this share of the affix's words has it."""
_NEARLY_ALL = 0.75


def _shared(forms: Sequence[Word]) -> Word:
    """What is left of the shortest form between its first and last segment in all the others."""
    core = min(forms, key=len)
    for form in forms:
        blocks = difflib.SequenceMatcher(None, core, form, autojunk=False).get_matching_blocks()[
            :-1
        ]
        blocks = [block for block in blocks if block.size > 1] or blocks[:1]
        core = core[blocks[0].a : blocks[-1].a + blocks[-1].size] if blocks else core
    return core


class Words:
    """Sequences of morphemes with their surface forms. Each has one stem."""

    def __init__(self, rows: Sequence[Pair], stems: Iterable[str], search: Search) -> None:
        self.rows, self.stems, self._search = rows, tuple(stems), search
        self.rows_of: dict[str, list[int]] = {}
        for n, (morphemes, _) in enumerate(rows):
            for morpheme in dict.fromkeys(morphemes):
                self.rows_of.setdefault(morpheme, []).append(n)
        self.affixes = tuple(m for m in self.rows_of if m not in self.stems)
        self._cuts, self.edits = functools.cache(self._cut), functools.cache(self._edits)

    def underlying(self, lexicon: Lexicon) -> list[Word]:
        return [sum(map(lexicon.__getitem__, morphemes), ()) for morphemes, _ in self.rows]

    def cost(self, lexicon: Lexicon) -> float:
        return sum(self._price(morpheme) * len(form) for morpheme, form in lexicon.items())

    def _price(self, morpheme: str) -> float:
        if morpheme in self.stems:
            return costs.STEM_SEGMENT
        # An affix that one word alone has is no cheaper place for that word's segments.
        return costs.AFFIX_SEGMENT if self.rows_of[morpheme][1:] else costs.STEM_SEGMENT + 1

    def first_guess(self) -> Lexicon:
        stems = {s: _shared([self.rows[n][1] for n in self.rows_of[s]]) for s in self.stems}
        return stems | dict.fromkeys(self.affixes, ())

    def _aligned(self, one: Word, other: Word) -> list[Edit]:
        inventory = self._search.inventory
        numbers, prices = inventory.numbers, inventory.substitution
        return align(one, other, lambda a, b: int(prices[numbers[a], numbers[b]]) / costs.DELETION)

    def _cut(self, parts: tuple[Word, ...], surface: Word) -> list[list[Word]]:
        """Each morpheme's shapes in a word: first without what is inserted at its edges."""
        places, at = [], 0
        for read, written in self._aligned(sum(parts, ()), surface):
            places += [(at, at + bool(written))] * bool(read)
            at += bool(written)
        shapes, start = [], 0
        for part in parts:
            end = start + len(part)
            wide = (
                places[start - 1][1] if start else 0,
                places[end][0] if end < len(places) else at,
            )
            tight = (places[start][0], places[end - 1][1]) if part else (wide[0], wide[0])
            spans = (tight, wide, (tight[0], wide[1]), (wide[0], tight[1]))
            shapes.append(list(dict.fromkeys(surface[a:b] for a, b in spans)))
            start = end
        return shapes

    def shapes(self, lexicon: Lexicon, morpheme: str, row: int) -> list[Word]:
        morphemes, surface = self.rows[row]
        parts, place = tuple(map(lexicon.__getitem__, morphemes)), morphemes.index(morpheme)
        # Where rules leave the lengths alone, the other morphemes' lengths give the cut.
        before, after = (sum(map(len, side)) for side in (parts[:place], parts[place + 1 :]))
        return [*self._cuts(parts, surface)[place], surface[before : max(0, len(surface) - after)]]

    def allomorphs(self, lexicon: Lexicon, morpheme: str) -> Counter[Word]:
        shapes = (self.shapes(lexicon, morpheme, n) for n in self.rows_of[morpheme])
        return Counter(shape for found in shapes for shape in dict.fromkeys(found))

    def _edits(self, form: Word, allomorph: Word) -> list[tuple[Edit, Word]]:
        """Each difference between two shapes, with the first as it is without that difference."""
        columns = self._aligned(form, allomorph)
        return [
            (edit, tuple(filter(None, (c[m == n] for m, c in enumerate(columns)))))
            for n, edit in enumerate(columns)
            if edit[0] != edit[1]
        ]

    def _candidates(self, lexicon: Lexicon, morpheme: str) -> list[Word]:
        """Its allomorphs, and their mixtures, since an underlying form need never surface whole."""
        own = lexicon[morpheme]
        seen = [shape for shape, _ in self.allomorphs(lexicon, morpheme).most_common(8)]
        mixed = [form for shape in seen for _, form in self.edits(own, shape)]
        return [own, *sorted({*seen, *mixed, own[1:], own[:-1]} - {own}, key=shortlex)]

    def _chosen(
        self, lexicon: Lexicon, morphemes: Sequence[str], rules: Sequence[Draft], trust: float
    ) -> dict[str, Word]:
        """The best form for each of some morphemes that share no word."""
        trials = [
            (m, form)
            for m in morphemes
            for form in self._candidates(lexicon, m)
            if form or m not in self.stems
        ]
        words = inputs = [
            sum((form if part == m else lexicon[part] for part in self.rows[n][0]), ())
            for m, form in trials
            for n in self.rows_of[m]
        ]
        targets = [self.rows[n][1] for m, _ in trials for n in self.rows_of[m]]
        for rule in rules:
            words = self._search.applied(rule, words)
        errors = zip(self._search.corrections(words, targets), inputs, targets, strict=True)
        best: dict[str, tuple[tuple[float, int], Word]] = {}
        for morpheme, form in trials:
            rows = [next(errors) for _ in self.rows_of[morpheme]]
            # Of equally good forms, the one that surfaces unchanged most often.
            cost = trust * sum(r[0] for r in rows) + self._price(morpheme) * len(form)
            score = (round(cost, 3), sum(r[1] != r[2] for r in rows))
            if morpheme not in best or score < best[morpheme][0]:
                best[morpheme] = score, form
        return {morpheme: form for morpheme, (_, form) in best.items()}

    def with_best_stems(self, lexicon: Lexicon, rules: Sequence[Draft], trust: float) -> Lexicon:
        return {**lexicon, **self._chosen(lexicon, self.stems, rules, trust)}

    def settled(self, lexicon: Lexicon, rules: Sequence[Draft], trust: float) -> Lexicon:
        """Give each morpheme in turn its best form under these rules, until none changes."""
        for _ in range(4):
            before = lexicon
            for affix in self.affixes:
                lexicon = {**lexicon, **self._chosen(lexicon, [affix], rules, trust)}
            if (lexicon := self.with_best_stems(lexicon, rules, trust)) == before:
                break
        return lexicon

    def _beside_stems(self, side: int) -> list[str]:
        """The affixes next to a stem: before it (-1) or after it (1)."""
        places = (
            (row, n + side) for row, _ in self.rows for n, m in enumerate(row) if m in self.stems
        )
        return list(dict.fromkeys(row[n] for row, n in places if 0 <= n < len(row)))

    def recuts(self, lexicon: Lexicon) -> Iterator[Lexicon]:
        """Lexicons with the cuts elsewhere: for all affixes on one side, or for one of them."""
        for side in (1, -1):
            affixes = self._beside_stems(side)
            turned = {morpheme: form[::side] for morpheme, form in lexicon.items()}
            (edge, count), *_ = Counter(turned[s][-1:] for s in self.stems).most_common()
            if affixes and 2 * count >= len(self.stems):
                moved = {a: edge + turned[a] for a in affixes}
                moved |= {
                    s: turned[s][:-1]
                    for s in self.stems
                    if turned[s][-1:] == edge and turned[s][1:]
                }
                yield {**lexicon, **{m: form[::side] for m, form in moved.items()}}
            if any(lexicon[affix] for affix in affixes):
                yield {**lexicon, **{a: turned[a][1:][::side] for a in affixes}}
            for affix in affixes:
                forms = [self.rows[n][1][::side] for n in self.rows_of[affix]]
                ends = Counter(
                    f[-n:] for f in forms for n in range(1, min(len(f), _LONGEST_AFFIX + 1))
                )
                common = [
                    end for end, n in ends.items() if n > 1 and n >= _COMMON_EDGE * len(forms)
                ]
                for end in sorted(common, key=lambda end: -len(end) * ends[end])[:3]:
                    if end != turned[affix]:
                        yield {**lexicon, affix: end[::side]}

    def shorter_affixes(self, lexicon: Lexicon) -> Iterator[Lexicon]:
        """Lexicons in which one affix has left its innermost segment to the stems."""
        for side in (1, -1):
            for affix in self._beside_stems(side):
                if len(lexicon[affix]) > 1:
                    yield {**lexicon, affix: lexicon[affix][::side][1:][::side]}

    def by_column(self, lexicon: Lexicon) -> list[Lexicon]:
        """All stems as one inflection shows them: the two with the longest, and the shortest."""
        columns: dict[Word, dict[str, Word]] = {}
        for stem in self.stems:
            for n in self.rows_of[stem]:
                if shape := self.shapes(lexicon, stem, n)[-1]:
                    affixes = tuple(m for m in self.rows[n][0] if m != stem)
                    columns.setdefault(affixes, {})[stem] = shape
        widest = sorted(columns.values(), key=lambda stems: -sum(map(len, stems.values())))
        return [{**lexicon, **stems} for stems in widest[:2] + widest[2:][-1:]]

    def plain_guess(self) -> Lexicon:
        """Each outer affix is what nearly all of its words have at that edge."""
        lexicon = dict(self.first_guess())
        for side in (1, -1):
            for affix in self.affixes:
                rows = [self.rows[n] for n in self.rows_of[affix]]
                if len(rows) > 1 and all(row[::side][-1] == affix for row, _ in rows):
                    forms, edge = [form[::side] for _, form in rows], ()
                    for n in range(1, min(map(len, forms))):
                        end, count = Counter(form[-n:] for form in forms).most_common(1)[0]
                        edge = end if count >= _NEARLY_ALL * len(forms) else edge
                    lexicon[affix] = edge[::side]
        return lexicon

    def reversals(self, lexicon: Lexicon) -> Iterator[Lexicon]:
        """Lexicons that take alternations the other way round, the widest first."""
        chart = self._search.inventory.chart
        by_edit: dict[object, dict[str, Word]] = {}
        by_neighbour: dict[Word, dict[str, Word]] = {}
        for stem in self.stems:
            for n in self.rows_of[stem]:
                shape = self.shapes(lexicon, stem, n)[0]
                by_neighbour.setdefault(tuple(m for m in self.rows[n][0] if m != stem), {})[
                    stem
                ] = shape
        for morpheme in self.rows_of:
            for shape, _ in self.allomorphs(lexicon, morpheme).most_common(6):
                for (one, other), form in (
                    self.edits(lexicon[morpheme], shape)
                    if form_is_near(lexicon[morpheme], shape)
                    else ()
                ):
                    vectors = [chart.vector(s or "") or () for s in (one, other)]
                    changed = tuple(
                        (n, b) for n, (a, b) in enumerate(zip(*vectors, strict=False)) if a != b
                    )
                    kind = "stem" if morpheme in self.stems else "affix"
                    for key in (changed or (one is None), (one, other)):
                        by_edit.setdefault((kind, key), {}).setdefault(morpheme, form)
        found = sorted(
            [*by_neighbour.values(), *by_edit.values()],
            key=lambda forms: -self._reach(lexicon, forms),
        )
        alone = [
            {affix: shape}
            for affix in self.affixes
            for shape, count in self.allomorphs(lexicon, affix).most_common(4)
            if count > 1
        ]
        yield from ({**lexicon, **forms} for forms in [*found[:6], *alone, *found[6:]])

    def _reach(self, lexicon: Lexicon, forms: Lexicon) -> float:
        return sum(len(self.rows_of[m]) ** 0.5 for m, form in forms.items() if form != lexicon[m])


def form_is_near(form: Word, shape: Word) -> bool:
    return abs(len(form) - len(shape)) <= 2
