"""The morphemes of a sample: which are stems, where the user has cut them, and their names.

In the search, each word of a table is its stem between its column's prefix and suffix.
"""

from collections import Counter
from collections.abc import Sequence

from ...specs import limits
from ...specs.common import grouped
from ...specs.errors import listing, note
from ...specs.machines.base import Machine
from ...specs.paradigms import SHARED, ParadigmTable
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


def _has(word: Word, piece: Word) -> bool:
    return any(word[n : n + len(piece)] == piece for n in range(len(word)))


def _stem_piece(
    pieces: Sequence[Word],
    others: Sequence[Sequence[Word]],
    column: Sequence[Word],
    row: Sequence[Word],
) -> int:
    """Of a word's pieces, the one that differs most from those of other words with its affixes.
    Where few words are cut, it is the one that recurs along its row and not down its column."""
    alike = [other for other in others if len(other) == len(pieces)]

    def rank(n: int) -> tuple[bool, int, int, int]:
        across, down = (sum(_has(word, pieces[n]) for word in words) for words in (row, column))
        variation = sum(distance(pieces[n], other[n]) for other in alike)
        return bool(pieces[n]), variation, across - down, len(pieces[n])

    return max(range(len(pieces)), key=rank)


def cuts_of(sample: Sample) -> dict[Pair, list[Word]]:
    """For each word with hyphens, what each of its morphemes is there."""
    cut = {pair: own for pair, own in zip(sample, sample.pieces, strict=False) if own[1:]}
    forms = grouped((m, form) for morphemes, form in sample for m in morphemes)
    by_column = grouped((morphemes[0], pieces) for (morphemes, _), pieces in cut.items())
    # One word stands for those of its column that have as many pieces.
    examples = {(pair[0][0], len(cut[pair])): pair for pair in sorted(cut) if sample.table}
    at = {
        (column, size): _stem_piece(cut[pair], by_column[column], forms[column], forms[pair[0][1]])
        for (column, size), pair in examples.items()
    }
    found: dict[Pair, list[Word]] = {}
    for pair, pieces in cut.items():
        if sample.table:
            n = at[pair[0][0], len(pieces)]
            found[pair] = [sum(pieces[:n], ()), pieces[n], sum(pieces[n + 1 :], ())]
        elif len(pieces) == len(pair[0]):
            found[pair] = list(pieces)
        else:
            note(f"passed over the hyphens of {sample.cite(pair)}, which are not one a morpheme")
    return found


def _prefixes(table: ParadigmTable, affixes: Lexicon) -> set[str]:
    """The columns whose given affixes stand before the stem. An affix is at the edge where most of
    its words have it. One that rules obscure goes with the others, or else as the forms suggest."""
    columns = grouped((column, form) for (_, column), form in table.entries)

    def is_heard(column: str, side: int) -> bool:
        affix, forms = affixes[column][::side], columns[column]
        return 2 * sum(form[::side][: len(affix)] == affix for form in forms) > len(forms)

    heard = {c: is_heard(c, 1) for c in affixes if is_heard(c, 1) != is_heard(c, -1)}
    suggested = {column: row[0] == column for (_, column), row in table.morphemes().items()}
    if len(sides := set(heard.values())) == 1:
        suggested = dict.fromkeys(suggested, *sides)
    return {column for column in affixes if (suggested | heard)[column]}


def given_forms(sample: Sample, given: Machine | None, boundary: Word) -> dict[str, Word]:
    """The underlying forms of an analysis, under the names that they have in the search."""
    if given is None or not given.reads_morphemes:
        return {}
    found, unused, table = dict[str, Word](), [], sample.table
    own = {morpheme for morphemes, _ in sample for morpheme in morphemes}
    columns = {column for (_, column), _ in table.entries} if table else set[str]()
    affixes = {name: given.underlying((name,)) for name in given.alphabet if name in columns}
    prefixes = _prefixes(table, affixes) if table else ()
    for name in given.alphabet:
        written = given.underlying((name,))
        before, after = (bool(boundary) and end == boundary for end in (written[:1], written[-1:]))
        form = written[before : len(written) - after]
        shapes = [shape for shape, shared in SHARED.items() if shared == name]
        if name in own:
            found[name] = form
        elif table and name in columns:
            is_first = name in prefixes
            if before != after:
                is_first = after
            elif given.domain is not None:
                is_first = any(given.domain((name, stem)) is not None for stem in table.stems)
            found[f"{name}-" if is_first else f"-{name}"] = form
        elif table and shapes:
            found |= {shapes[0].format(column): form for column in table.inflections}
        else:
            unused.append(name)
    if unused:
        note(f"left out the given forms of {listing(unused)}, which the table does not have")
    return found
