"""First guesses at a lexicon, and the moves from one lexicon to others."""

import difflib
import itertools
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence, Set

from ...specs.common import grouped
from ...specs.words import Word
from ..rulesearch import effort
from ..rulesearch.windows import Edit
from .lexicons import InflectedWords, Lexicon

_LONGEST_AFFIX = 6
_USUAL_EDGE = 0.6
"""At first, an affix is what this share of its words has at their edge."""
_COMMON_EDGE = 0.25
"""An ending or a beginning may be an affix if this share of the affix's words has it."""
_FEW_WORDS = 12
"""Among more words than this, a shape that occurs once is an accident of the alignment."""


def _shared(words: InflectedWords, forms: Sequence[Word]) -> Word:
    """What is left of the shortest form between its first and last segment in all the others."""
    core = min(forms, key=len)
    for form in forms:
        words.effort.check()
        words.effort.count(effort.MATCH, len(core) * len(form))
        *blocks, _ = difflib.SequenceMatcher(None, core, form, autojunk=False).get_matching_blocks()
        blocks = [block for block in blocks if block.size > 1] or blocks[:1]
        core = core[blocks[0].a : blocks[-1].a + blocks[-1].size] if blocks else core
    return core


def stems_alone(words: InflectedWords, *, quickly: bool = False) -> Lexicon:
    """No affix is anything yet, and each stem is what all its words share; or `quickly`, without a
    search, its shortest word."""
    forms = {stem: [words.heard[n] for n in words.rows_of[stem]] for stem in words.stems}
    stems = {s: min(own, key=len) if quickly else _shared(words, own) for s, own in forms.items()}
    cut = {
        m: Counter(found).most_common(1)[0][0] for m in words.rows_of if (found := words.pieces(m))
    }
    return words.allowed(stems | dict.fromkeys(words.affixes, ()) | cut)


def _is_free(words: InflectedWords, affix: str) -> bool:
    return affix not in words.fixed and not words.pieces(affix)


def edges(words: InflectedWords) -> Lexicon:
    """Each outer affix is what most of its words have at that edge."""
    lexicon = dict(stems_alone(words))
    for side, affix in itertools.product((1, -1), words.affixes):
        rows = [(words.rows[n][0], words.heard[n]) for n in words.rows_of[affix]]
        if _is_free(words, affix) and all(row[::side][-1] == affix for row, _ in rows):
            forms, edge = [form[::side] for _, form in rows], ()
            for n in range(1, min(map(len, forms))):
                end, count = Counter(form[-n:] for form in forms).most_common(1)[0]
                if count < max(2, _USUAL_EDGE * len(forms)):
                    break
                edge = end
            lexicon[affix] = edge[::side]
    return lexicon


def _changed(words: InflectedWords, lexicon: Lexicon, changes: Iterable[Lexicon]) -> list[Lexicon]:
    found: list[Lexicon] = []
    for forms in changes:
        words.effort.check()
        words.effort.count(effort.COPY_LEXICON, len(lexicon))
        found.append({**lexicon, **forms})
    return found


def respelled(words: InflectedWords, lexicon: Lexicon) -> Iterator[Lexicon]:
    """Yield lexicons in which one affix has one of its allomorphs as its underlying form. Several
    columns may have that affix, so those that now have the same form also change together."""
    for affix in words.affixes:
        for shape, count in words.allomorphs(lexicon, affix).items():
            if count > 1 or len(words.rows_of[affix]) < _FEW_WORDS:
                yield {**lexicon, affix: shape}
                if (own := lexicon[affix]) and shape != own:
                    yield {**lexicon, **{a: shape for a in words.affixes if lexicon[a] == own}}


def by_column(words: InflectedWords, lexicon: Lexicon, affix: str | None = None) -> list[Lexicon]:
    """List lexicons that take all stems from one inflection: each, or those with `affix`."""
    found: dict[tuple[Word, int], dict[str, Word]] = {}
    for stem in words.stems:
        for n in words.rows_of[stem]:
            others = tuple(m for m in words.rows[n][0] if m != stem)
            shapes = words.shapes(lexicon, stem, n) if affix in (None, *others) else []
            for choice, shape in enumerate(shapes[:1] + shapes[-1:]):
                found.setdefault((others, choice), {})[stem] = shape or lexicon[stem]
    return _changed(words, lexicon, found.values())


def _kinds(words: InflectedWords, edit: Edit, form: Word) -> list[Hashable]:
    """What an edit has in common with others that one rule might make."""
    inventory, segment = words.inventory, edit[0] or edit[1] or ""
    vowel = segment in inventory.vowels
    if edit[0] and edit[1]:
        bundles = inventory.bundles(edit[0], edit[1])
        return [edit, *((vowel, pair) for values in bundles for pair in values), *bundles]
    doubled = (segment, segment) in itertools.pairwise(form)
    return [edit, (vowel, not edit[0]), (vowel, not edit[0], doubled)]


def reversals(words: InflectedWords, lexicon: Lexicon) -> list[Lexicon]:
    """List lexicons that reverse one kind of alternation in all stems, or in all affixes."""
    found: dict[Hashable, dict[str, Word]] = {}
    for morpheme, own in lexicon.items():
        for shape in words.allomorphs(lexicon, morpheme):
            for edit, form in words.edits(own, shape) if abs(len(own) - len(shape)) < 3 else ():
                for kind in _kinds(words, edit, max(own, form, key=len)) if form and shape else ():
                    forms = found.setdefault((kind, morpheme not in words.stem_set), {})
                    forms.setdefault(morpheme, form)
    options = sorted(found.values(), key=len, reverse=True)
    options = [forms for forms in options if len(forms) > 1 or forms.keys() <= words.stem_set]
    of_stems = [forms for forms in options if forms.keys() <= words.stem_set]
    options += [forms | _longer_affixes(words, lexicon, forms) for forms in of_stems]
    return _changed(words, lexicon, options)


def without_rule(words: InflectedWords, lexicon: Lexicon, made: Set[Edit]) -> list[Lexicon]:
    """List lexicons that have what a rule `made` already, so that its alternation goes the other
    way: in the stems, in the affixes, or in both. A segment at a cut may belong to either."""
    forms: dict[str, Word] = {}
    for morpheme, own in lexicon.items():
        for shape in words.allomorphs(lexicon, morpheme):
            columns = words.aligned(own, shape)
            if any(column in made for column in columns):
                form = tuple(filter(None, (column[column in made] for column in columns)))
                forms.setdefault(morpheme, form)
    stems = {m: form for m, form in forms.items() if m in words.stem_set and form}
    affixes = {m: form for m, form in forms.items() if m not in words.stem_set}
    options = [stems, affixes, stems | affixes, stems | _longer_affixes(words, lexicon, stems)]
    return _changed(words, lexicon, filter(None, options))


def _longer_affixes(words: InflectedWords, lexicon: Lexicon, stems: Lexicon) -> dict[str, Word]:
    """What stems give up at their edges may belong to the affixes, which other stems shorten."""
    new, seen = {**lexicon, **stems}, dict[str, Counter[Word]]()
    for stem, form in stems.items():
        for n in words.rows_of[stem] if form in (lexicon[stem][1:], lexicon[stem][:-1]) else ():
            for affix in (m for m in words.rows[n][0] if m != stem and lexicon[m]):
                seen.setdefault(affix, Counter())[words.shapes(new, affix, n)[-1]] += 1
    usual = {affix: shapes.most_common(1)[0][0] for affix, shapes in seen.items()}
    return {affix: shape for affix, shape in usual.items() if len(shape) > len(lexicon[affix])}


def _beside_stems(words: InflectedWords, side: int) -> list[str]:
    """The affixes next to a stem: before it (-1) or after it (1)."""
    stems = words.stem_set
    positions = ((row, n + side) for row, _ in words.rows for n, m in enumerate(row) if m in stems)
    return list(dict.fromkeys(row[n] for row, n in positions if 0 <= n < len(row)))


def _common_ends(forms: Sequence[Word]) -> list[Word]:
    ends = Counter(f[-n:] for f in forms for n in range(1, min(len(f), _LONGEST_AFFIX + 1)))
    common = [end for end, count in ends.items() if count >= max(2, _COMMON_EDGE * len(forms))]
    return sorted(common, key=lambda end: -len(end) * ends[end])[:3]


def recuts(words: InflectedWords, lexicon: Lexicon) -> Iterator[Lexicon]:
    """Yield lexicons with one affix's boundary moved, and its stems adjusted to match."""
    for side in (1, -1):
        for affix in (a for a in _beside_stems(words, side) if _is_free(words, a)):
            own = lexicon[affix][::side]
            ends = _common_ends([words.heard[n][::side] for n in words.rows_of[affix]])
            for end in (end for end in (*ends, own[1:]) if end != own):
                yield (other := {**lexicon, affix: end[::side]})
                yield from by_column(words, other, affix)


def shared_cuts(words: InflectedWords, lexicon: Lexicon) -> Iterator[Lexicon]:
    """Yield lexicons in which all affixes on one side give the stems a segment that they share."""
    for side in (1, -1):
        affixes = [a for a in _beside_stems(words, side) if lexicon[a]]
        inner = {lexicon[affix][::side][:1] for affix in affixes}
        if len(inner) == 1 and affixes[1:] and all(_is_free(words, a) for a in affixes):
            shorter = {**lexicon, **{a: lexicon[a][::side][1:][::side] for a in affixes}}
            longer = {s: (lexicon[s][::side] + min(inner))[::side] for s in words.stems}
            yield words.with_best_stems({**shorter, **longer})


def overlaps(words: InflectedWords, lexicon: Lexicon) -> Iterator[Lexicon]:
    """Yield lexicons in which an affix takes the vowel that always stands between it and the stem,
    in each column that has it. The stems keep their own vowels, which it then displaces."""
    for side in (1, -1):
        affixes = (a for a in _beside_stems(words, side) if lexicon[a] and _is_free(words, a))
        for own, alike in grouped((lexicon[a][::side], a) for a in affixes).items():
            rows = (n for affix in alike for n in words.rows_of[affix])
            end, *others = {words.heard[n][::side][-len(own) - 1 :] for n in rows}
            if not others and end[1:] == own and end[0] in words.inventory.vowels:
                yield {**lexicon, **dict.fromkeys(alike, end[::side])}


def compounds(words: InflectedWords, lexicon: Lexicon) -> Iterator[Lexicon]:
    """Yield lexicons that treat a stem and the affixes that resemble it as one morpheme."""
    for affix, stem in itertools.product(words.affixes, words.stems):
        own, other = lexicon[stem], lexicon[affix]
        if (
            not words.pieces(affix)
            and min(len(own), len(other)) > 1
            and len(words.edits(own, other)) == 1
        ):
            for old, new in ((own, other), (other, own)):
                yield {m: new if form == old else form for m, form in lexicon.items()}
