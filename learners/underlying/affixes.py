"""The affixes under which known rules leave the most stems a form, and the lexicon shortest.

The affixes are settled one after another, on some of the stems, and the best few choices are kept.
Each affix is sought exactly: its forms are the paths that the inverted words have in common,
between whatever their stems and their other affixes may still be.
"""

import itertools
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...specs.common import grouped
from ...specs.graphs import Walk
from ...specs.words import Word, distance
from ..rulesearch import costs, effort
from .exact import FormSet, Inversion, Part
from .lexicons import InflectedWords
from .prosody import count_marked, without_prosody

_KEPT, _FORMS, _STEMS = 24, 3, 24
"""How many choices are kept, how many forms of each length are tried, and on how many stems."""
_MOST_NODES = 400
_IRREGULAR = 30
"""What a word costs that no form of its stem gives."""


class _Settled(NamedTuple):
    cost: float
    affixes: Mapping[str, Word]
    stems: Mapping[str, FormSet]
    irregular: int


class AffixSearch:
    def __init__(self, words: InflectedWords, inversion: Inversion) -> None:
        self._words, self._inversion = words, inversion

    def _parts(self, morphemes: Word, choice: _Settled, side: int) -> list[Part]:
        """The morphemes on one side of an affix, each affix with its boundary towards the stem."""
        parts, mark = list[Part](), self._inversion.boundary
        for morpheme in morphemes:
            if morpheme in choice.stems:
                parts, side = [*parts, choice.stems[morpheme]], 1
            elif form := choice.affixes.get(morpheme):
                parts.append(mark + form if side > 0 else form + mark)
            elif form is None:
                parts.append(None)
        return parts

    def _forms(self, affix: str, choice: _Settled) -> list[Word]:
        """The forms that fit most of an affix's words."""
        words, mark, sought, first = self._words, self._inversion.boundary, [], []
        empty = 0
        for row in (n for n in words.rows_of[affix] if words.stem_of[n] in choice.stems):
            morphemes, sources = words.rows[row][0], self._inversion.sources(row)
            at = morphemes.index(affix)
            side = 1 if words.stem_of[row] in morphemes[:at] else -1
            start = sources.after(self._parts(morphemes[:at], choice, -1))
            end = sources.before(self._parts(morphemes[at + 1 :], choice, side))
            empty += not start.isdisjoint(end)
            # A path keeps its beginning, since that says what it leaves to the stem.
            first.append(frozenset((q, q) for q in sources.after([mark * (side > 0)], start)))
            sought.append((sources.rows, sources.before([mark * (side < 0)], end)))
            words.effort.count(effort.INVERT, len(sources.rows))
        surface = [s for row in words.rows_of[affix] for s in words.rows[row][1]]
        heard = Counter(map(without_prosody, surface)) | Counter(surface)
        # Of forms that fit alike the walk keeps the first, which should leave stress to the rules.
        segments = sorted(self._inversion.segments, key=lambda s: (-heard[s], count_marked([s])))
        walk = Walk("the forms of an affix", tuple(first))
        fits: dict[Word, int] = {(): empty}
        for node in itertools.islice(walk, _MOST_NODES):
            words.effort.check()
            words.effort.count(effort.INVERT, len(segments) * sum(map(len, node)) // 50)
            for s in segments:
                after = tuple(
                    frozenset((origin, rows[q][s]) for origin, q in paths if s in rows[q])
                    for (rows, _), paths in zip(sought, node, strict=True)
                )
                if 2 * sum(map(bool, after)) > len(after) and after not in walk.numbers:
                    walk.visit(after, s)
                    pairs = zip(sought, after, strict=True)
                    ending = (any(q in ends for _, q in paths) for (_, ends), paths in pairs)
                    fits[walk.word(after)] = sum(ending)
        ranked = sorted(
            fits, key=lambda f: (-fits[f], sum(not heard[s] for s in f), count_marked(f))
        )
        by_length = grouped((len(form), form) for form in ranked if fits[form] or not form)
        return [form for forms in by_length.values() for form in forms[:_FORMS]]

    def _with(self, choice: _Settled, affixes: Mapping[str, Word]) -> _Settled:
        """Settle more affixes. Each word that then has all of its own narrows its stem."""
        words, known = self._words, {**choice.affixes, **affixes}
        stems, irregular = dict(choice.stems), choice.irregular
        for row, (morphemes, _) in enumerate(words.rows):
            own = set(morphemes) - {stem := words.stem_of[row]}
            is_new = not choice.affixes or not own <= choice.affixes.keys()
            if stem in stems and own <= known.keys() and is_new:
                words.effort.check()
                words.effort.count(effort.INVERT, len(stems[stem].arcs))
                forms = self._inversion.narrowed(stems[stem], row, stem, known)
                stems[stem], irregular = (
                    (forms, irregular) if forms.finals else (stems[stem], irregular + 1)
                )
        cost = _IRREGULAR * irregular + sum(costs.stem(f.least_length) for f in stems.values())
        for affix, form in known.items():
            # The hyphens say where an affix begins, and not whether its stress is its own.
            pieces = {tuple(map(without_prosody, piece)) for piece in set(words.pieces(affix))}
            plain = tuple(map(without_prosody, form))
            cost += costs.AFFIX_SEGMENT * len(form)
            cost += _IRREGULAR * min((distance(plain, piece) for piece in pieces), default=0)
        return _Settled(cost, known, stems, irregular)

    def _start(self, stems: Sequence[str], affixes: Mapping[str, Word]) -> _Settled:
        fixed, anything = self._words.fixed, self._inversion.anything
        forms = {s: FormSet.only(fixed[s]) if s in fixed else anything for s in stems}
        return self._with(_Settled(0, {}, forms, 0), {"": (), **affixes})

    def _extended(self, choice: _Settled, affixes: Sequence[str]) -> Iterator[_Settled]:
        if not affixes:
            yield choice
            return
        for form in self._forms(affixes[0], choice):
            yield from self._extended(self._with(choice, {affixes[0]: form}), affixes[1:])

    def _best_few(self, choices: Iterable[_Settled]) -> list[_Settled]:
        """Of those that are alike in all that the unsettled words have, only the cheapest."""
        ranked, kept = sorted(choices, key=lambda choice: choice.cost), dict[Hashable, _Settled]()
        settled = ranked[0].affixes.keys() | self._words.stem_set
        live = {m for row, _ in self._words.rows if not settled >= set(row) for m in row}
        for choice in ranked:
            own = {**choice.affixes, **choice.stems}
            key = tuple(own[m] for m in own if m in live or not live)
            kept.setdefault(key, choice)
        return list(kept.values())[:_KEPT]

    def _revised(self, choice: _Settled) -> _Settled:
        """The best choice with another form for one affix, now that all stems count."""
        words, found = self._words, [choice]
        for affix in (affix for affix in words.affixes if affix not in words.fixed):
            others = {m: form for m, form in choice.affixes.items() if m != affix}
            found += self._extended(self._start(words.stems, others), [affix])
        return min(found, key=lambda choice: choice.cost)

    def best(self) -> dict[str, Word]:
        words = self._words
        by_size = sorted(words.stems, key=lambda stem: -len(words.rows_of[stem]))
        # Each affix must be seen with some of the stems.
        beside = ({words.stem_of[n] for n in words.rows_of[affix]} for affix in words.affixes)
        few = [stem for own in beside for stem in [s for s in by_size if s in own][: _STEMS // 2]]
        stems = list(dict.fromkeys([*by_size[:: max(1, len(by_size) // _STEMS)], *few]))
        fixed = {affix: words.fixed[affix] for affix in words.affixes if affix in words.fixed}
        # Short words say most about their stems.
        shortest = sorted(words.rows, key=lambda row: len(row[1]))
        frames = dict.fromkeys(tuple(m for m in r if m not in words.stem_set) for r, _ in shortest)
        choices = [self._start(stems, fixed)]
        while left := [f for f in frames if not {*f} <= choices[0].affixes.keys()]:
            new = min(([m for m in f if m not in choices[0].affixes] for f in left), key=len)[:2]
            found = (longer for choice in choices for longer in self._extended(choice, new))
            choices = self._best_few(found)
        best = min((self._start(words.stems, c.affixes) for c in choices), key=lambda c: c.cost)
        while best.irregular and (other := self._revised(best)).cost < best.cost:
            best = other
        return {affix: best.affixes[affix] for affix in words.affixes}
