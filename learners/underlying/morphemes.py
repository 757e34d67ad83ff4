"""The morphemes of a sample: which are stems, where the user has cut them, and their names.

In the search, each word of a table is its stem between its column's prefix and suffix.
"""

from collections import Counter
from collections.abc import Sequence

from ...specs import limits
from ...specs.errors import listing, note
from ...specs.machines.base import Machine
from ...specs.paradigms import SHARED
from ...specs.samples import Sample
from ...specs.words import Pair, Word, distance
from .lexicons import Lexicon


def _stems(sequences: Sequence[Word]) -> list[str]:
    """Choose each word's stem: the morpheme that fewest words have, and never two in one word."""
    counts = Counter(morpheme for sequence in sequences for morpheme in set(sequence))
    beside: dict[str, set[str]] = {}
    for sequence in sequences:
        for morpheme in sequence:
            beside.setdefault(morpheme, set()).update(sequence)
    stems: dict[str, None] = {}
    affixes: set[str] = set()
    for sequence in sorted(sequences, key=lambda s: (len(s), min(map(counts.__getitem__, s)))):
        free = [morpheme for morpheme in sequence if morpheme not in affixes]
        if free and not any(morpheme in stems for morpheme in sequence):
            stems[stem := min(free, key=counts.__getitem__)] = None
            affixes |= beside[stem] - {stem}
    return list(stems)


def rows_of(sample: Sample) -> tuple[list[Pair], list[str], list[Word]]:
    """The words, their stems, and the sequences of morphemes that the table leaves empty. Each
    variant is a word."""
    if (table := sample.table) is None:
        rows = sorted({pair for pair in sample if pair[0]})
        stems = _stems([morphemes for morphemes, _ in rows])
        known = set(stems)
        frames = sorted({tuple("" if m in known else m for m in word) for word, _ in rows})
    else:
        rows, stems = sorted(set(sample)), list(table.stems)
        frames = [(f"{column}-", "", f"-{column}") for column in table.inflections]
    limits.check("sample", len(stems) * len(frames), "the number of cells in the paradigms")
    cells = (tuple(m or stem for m in frame) for stem in stems for frame in frames)
    filled = dict(rows)
    return rows, sorted(stems), [cell for cell in dict.fromkeys(cells) if cell not in filled]


def names_of(sample: Sample, lexicon: Lexicon) -> dict[str, str | None]:
    """What each morpheme is called in the result. An affix that all columns share is one
    morpheme, and a column's only other affix has the column's name."""
    names: dict[str, str | None] = {morpheme: morpheme for morpheme in lexicon}
    if (table := sample.table) is None:
        return names
    columns, own = table.inflections, []
    for shape, shared in SHARED.items():
        forms = {lexicon[shape.format(column)] for column in columns}
        if len(forms) == 1 and () not in forms and columns[1:] and shared not in lexicon:
            names |= {shape.format(column): shared for column in columns}
        else:
            own.append(shape)
    for column in columns:
        affixes = [shape.format(column) for shape in own]
        if sum(bool(lexicon[affix]) for affix in affixes) < 2:
            names |= {affix: column if lexicon[affix] else None for affix in affixes}
    return names


def _stem_piece(pieces: Sequence[Word], others: Sequence[Sequence[Word]]) -> int:
    """Of a word's pieces, the one that differs most from those of other words with its affixes."""
    alike = [other for other in others if len(other) == len(pieces)]
    return max(
        range(len(pieces)),
        key=lambda n: (sum(distance(pieces[n], other[n]) for other in alike), len(pieces[n])),
    )


def cuts_of(sample: Sample, stems: Sequence[str]) -> dict[Pair, list[Word]]:
    """For each word with hyphens, what each of its morphemes is there."""
    cut = {pair: own for pair, own in zip(sample, sample.pieces, strict=False) if own[1:]}
    frames: dict[Word, list[Sequence[Word]]] = {}
    for (morphemes, _), pieces in cut.items():
        frames.setdefault(tuple("" if m in stems else m for m in morphemes), []).append(pieces)
    at = {
        (frame, len(pieces)): _stem_piece(pieces, others)
        for frame, others in frames.items()
        for pieces in {len(pieces): pieces for pieces in others}.values()
    }
    found: dict[Pair, list[Word]] = {}
    for pair, pieces in cut.items():
        if sample.table:
            n = at[(pair[0][0], "", pair[0][2]), len(pieces)]
            found[pair] = [sum(pieces[:n], ()), pieces[n], sum(pieces[n + 1 :], ())]
        elif len(pieces) == len(pair[0]):
            found[pair] = list(pieces)
        else:
            note(f"passed over the hyphens of {sample.cite(pair)}, which are not one a morpheme")
    return found


def given_forms(sample: Sample, given: Machine | None, boundary: Word) -> dict[str, Word]:
    """The underlying forms of an analysis, under the names that they have in the search."""
    if given is None or not given.reads_morphemes:
        return {}
    found, unused, table = dict[str, Word](), [], sample.table
    own = {morpheme for morphemes, _ in sample for morpheme in morphemes}
    orders = {cell[1]: row for cell, row in table.morphemes().items()} if table else {}
    for name in given.alphabet:
        form = tuple(s for s in given.underlying((name,)) if s not in boundary)
        shapes = [shape for shape, shared in SHARED.items() if shared == name]
        if name in own:
            found[name] = form
        elif table and name in orders:
            is_first = orders[name][0] == name
            if given.domain is not None:
                is_first = any(given.domain((name, stem)) is not None for stem in table.stems)
            found[f"{name}-" if is_first else f"-{name}"] = form
        elif table and shapes:
            found |= {shapes[0].format(column): form for column in table.inflections}
        else:
            unused.append(name)
    if unused:
        note(f"left out the given forms of {listing(unused)}, which the table does not have")
    return found
