"""The affixes under which known rules leave the most stems a form, and the lexicon shortest.

The affixes are settled one after another, on some of the stems, and the best few choices are kept.
Each affix is sought exactly: its forms are the paths that the inverted words have in common,
between whatever their stems and their other affixes may still be.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...specs.graphs import Walk
from ...specs.words import Word, distance
from ..rulesearch import costs, effort
from .exact import Forms, Inversion, Part
from .lexicons import InflectedWords

_KEPT, _FORMS, _STEMS = 12, 8, 12
"""How many choices are kept, how many forms of an affix are tried, and on how many stems."""
_MOST_NODES = 400
_IRREGULAR = 30
"""What a word costs that no form of its stem gives."""


class _Choice(NamedTuple):
    cost: float
    affixes: Mapping[str, Word]
    stems: Mapping[str, Forms]
    irregular: int


class AffixSearch:
    def __init__(self, words: InflectedWords, inversion: Inversion) -> None:
        self._words, self._inversion = words, inversion

    def _parts(self, morphemes: Word, choice: _Choice, side: int) -> list[Part]:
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

    def _forms(self, affix: str, choice: _Choice) -> list[Word]:
        """The forms that fit most of an affix's words, the longest first."""
        words, mark, sought = self._words, self._inversion.boundary, []
        for row in (n for n in words.rows_of[affix] if words.stem_of[n] in choice.stems):
            morphemes, sources = words.rows[row][0], self._inversion.sources(row)
            at = morphemes.index(affix)
            side = 1 if words.stem_of[row] in morphemes[:at] else -1
            start = sources.after(self._parts(morphemes[:at], choice, -1))
            end = sources.before(self._parts(morphemes[at + 1 :], choice, side))
            sought.append((sources, start, end, (mark, ()) if side > 0 else ((), mark)))
            words.effort.count(effort.INVERT, len(sources.rows))
        heard = Counter(s for row in words.rows_of[affix] for s in words.rows[row][1])
        segments = sorted(self._inversion.segments, key=lambda s: -heard[s])
        ends = [sources.before([after], end) for sources, _, end, (_, after) in sought]
        first = tuple(sources.after([before], start) for sources, start, _, (before, _) in sought)
        fits = {(): sum(not start.isdisjoint(end) for _, start, end, _ in sought)}
        walk = Walk("the forms of an affix", first)
        for node in itertools.islice(walk, _MOST_NODES):
            words.effort.check()
            words.effort.count(effort.INVERT, len(segments) * len(node) // 10)
            for segment in segments:
                pairs = zip(sought, node, strict=True)
                after = tuple(own[0].after([(segment,)], states) for own, states in pairs)
                if 2 * sum(map(bool, after)) > len(after) and after not in walk.numbers:
                    walk.visit(after, segment)
                    fitting = (not a.isdisjoint(b) for a, b in zip(after, ends, strict=True))
                    fits[walk.word(after)] = sum(fitting)

        def rank(form: Word) -> tuple[int, int, int]:
            return -fits[form], sum(not heard[s] for s in form), len(form)

        return sorted((form for form in fits if fits[form] or not form), key=rank)[:_FORMS]

    def _with(self, choice: _Choice, affixes: Mapping[str, Word]) -> _Choice:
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
            pieces = set(words.pieces(affix))
            cost += costs.AFFIX_SEGMENT * len(form)
            cost += _IRREGULAR * min((distance(form, piece) for piece in pieces), default=0)
        return _Choice(cost, known, stems, irregular)

    def _start(self, stems: Sequence[str], affixes: Mapping[str, Word]) -> _Choice:
        fixed, anything = self._words.fixed, self._inversion.anything
        forms = {s: Forms.only(fixed[s]) if s in fixed else anything for s in stems}
        return self._with(_Choice(0, {}, forms, 0), {"": (), **affixes})

    def _extended(self, choice: _Choice, affixes: Sequence[str]) -> Iterator[_Choice]:
        if not affixes:
            yield choice
            return
        for form in self._forms(affixes[0], choice):
            yield from self._extended(self._with(choice, {affixes[0]: form}), affixes[1:])

    def best(self) -> dict[str, Word]:
        words = self._words
        by_size = sorted(words.stems, key=lambda stem: -len(words.rows_of[stem]))
        # Each affix must be seen with some of the stems.
        beside = ({words.stem_of[n] for n in words.rows_of[affix]} for affix in words.affixes)
        few = [stem for own in beside for stem in [s for s in by_size if s in own][: _STEMS // 2]]
        stems = list(dict.fromkeys([*by_size[:: max(1, len(by_size) // _STEMS)], *few]))
        fixed = {affix: words.fixed[affix] for affix in words.affixes if affix in words.fixed}
        frames = Counter(tuple(m for m in row if m not in words.stem_set) for row, _ in words.rows)
        choices = [self._start(stems, fixed)]
        while left := [f for f, _ in frames.most_common() if not {*f} <= choices[0].affixes.keys()]:
            new = min(([m for m in f if m not in choices[0].affixes] for f in left), key=len)[:2]
            found = (longer for choice in choices for longer in self._extended(choice, new))
            choices = sorted(found, key=lambda choice: choice.cost)[:_KEPT]
        best = min((self._start(words.stems, c.affixes) for c in choices), key=lambda c: c.cost)
        return {affix: best.affixes[affix] for affix in words.affixes}
