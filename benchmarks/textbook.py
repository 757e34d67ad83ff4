"""The learners `paradigms` and `phonemes` on textbook problems.

    python benchmarks/textbook.py FOLDER [--hide] [--ipa] [--given] [PROBLEM...]

FOLDER has index.tsv and a folder for each problem. With --hide, a tenth of the cells are left out
of each table, and then predicted. With --ipa, the words are given in unspaced IPA, with Hayes's
chart in place of the problem's own. With --given, `paradigms` gets the reference rules, and a stem
is right if an accepted form is among those that it lists.
"""

import argparse
import csv
import itertools
import multiprocessing
import random
import resource
import unicodedata
from pathlib import Path

from measure import timed

from phonocert.learners import paradigms, phonemes
from phonocert.specs import load, read_chart, read_pairs
from phonocert.specs.samples import Sample
from phonocert.specs.sounds.segments import identity

TO_IPA = {
    "t^s": "t͡s",
    "d^z": "d͡z",
    "^h": "ʰ",
    "^y": "ʲ",
    "φ|": "ɸ",
    "β|": "β",
    ":": "ː",
    "y": "j",
    "č": "t͡ʃ",
    "ǰ": "d͡ʒ",
    "š": "ʃ",
    "ž": "ʒ",
    "ü": "y",
    "ö": "ø",
    "ñ": "ɲ",
    "ɩ": "ɪ",
    "X": "χ",
    "ṛ": "ɻ",
    "ṭ": "ʈ",
    "ḍ": "ɖ",
    "ṣ": "ʂ",
    "ṇ": "ɳ",
    "N": "ɴ",
    "g": "ɡ",
}
NEW_STEMS = 200


def ipa(segments):
    text = "".join(segments)
    for old, new in TO_IPA.items():
        text = text.replace(old, new)
    return unicodedata.normalize("NFC", text)


def rows_of(path):
    return [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines() if line]


def without_a_tenth(sample):
    table, cells = sample.table, sorted(sample.table.forms)
    hidden = {}
    for cell in random.Random(0).sample(cells, len(cells)):
        rest = [other for other in cells if other not in hidden and other != cell]
        if 10 * len(hidden) < len(cells) and all(cell[n] in {c[n] for c in rest} for n in (0, 1)):
            hidden[cell] = table.forms[cell]
    kept = {cell: form for cell, form in table.forms.items() if cell not in hidden}
    smaller = Sample(kept.items())
    smaller.table = table._replace(forms=kept)
    return smaller, hidden


class Problem:
    def __init__(self, folder, in_ipa):
        self.folder, self.in_ipa = folder, in_ipa
        self.chart = read_chart("hayes" if in_ipa else folder / "features.tsv")
        rows = rows_of(folder / "gold.tsv")[1:]
        self.gold = {name: [tuple(f.split()) for f in forms.split(" | ")] for name, forms in rows}
        self.reference = load(folder / "reference.toml")

    def written(self, segments):
        return ipa(segments) if self.in_ipa else " ".join(segments)

    def same(self, found, expected):
        if found is None or expected is None or not self.in_ipa:
            return found == expected
        return identity("".join(found)) == identity(ipa(expected))

    def is_right(self, name, form):
        return any(self.same(form, accepted) for accepted in self.gold[name])

    def new_stems(self, names):
        """The beginning of one with the end of another, joined where they have the same segment."""
        stems, found = [self.gold[name][0] for name in names], set()
        for one, other in itertools.permutations(stems, 2):
            joints = itertools.product(range(len(one) - 1), range(1, len(other)))
            found.update(one[:a] + other[b:] for a, b in joints if one[a] == other[b])
        found = sorted(found.difference(stems))
        return random.Random(0).sample(found, min(len(found), NEW_STEMS))

    def _cut(self, rules, stem):
        return rules.read(self.written(stem)) if self.in_ipa else stem

    def allophony(self):
        words, sounds = (rows_of(self.folder / name) for name in ("words.tsv", "sounds.tsv"))
        words = [ipa(row[0].split()) if self.in_ipa else tuple(row[0].split()) for row in words]
        sounds = [[self.written([sound]) for sound in group] for group in sounds]
        grammar = phonemes(words, self.chart, sounds=sounds)
        found = dict(zip(self.gold, grammar.report["forms"], strict=True))
        agreed = [
            self.same(grammar(self._cut(grammar, word)), self.reference(word))
            for word in self.new_stems(self.gold)
        ]
        return grammar, [n for n in self.gold if not self.is_right(n, found[n])], len(found), agreed

    def paradigm(self, hide, given):
        top, *rows = rows_of(self.folder / "table.tsv")
        rows = [[name, *(self.written(cell.split()) for cell in cells)] for name, *cells in rows]
        sample = read_pairs([top, *rows], wide=True, features=self.chart)
        sample, hidden = without_a_tenth(sample) if hide else (sample, {})
        rules = {"given": self.reference, "new_rules": False} if given else {}
        grammar = paradigms(sample, self.chart, **rules)
        if hide:
            cells = {
                (p["stem"], p["inflection"]): p["output"] for p in grammar.report["predictions"]
            }
            return grammar, [c for c in hidden if cells[c] != hidden[c]], len(hidden), []
        stems = [stem for stem in sample.table.stems if stem in self.gold]
        listed = {s: [grammar.lexicon[s]] for s in stems} | grammar.report.get("possible", {})
        wrong = [
            "".join(listed[s][0]) for s in stems if not any(self.is_right(s, f) for f in listed[s])
        ]
        return grammar, wrong, len(stems), list(self._agreement(grammar, sample.table, stems))

    def _agreement(self, grammar, table, stems):
        """For each new stem in each column, whether the analysis gives what the reference does."""
        for column in table.inflections:
            sides = (
                [(f"{column}-",), (column,), ("prefix",), ()],
                [(f"-{column}",), (column,), ("ending",), ()],
            )
            rows = ((*a, stems[0], *b) for a, b in itertools.product(*sides))
            own = next(row for row in rows if grammar.domain(row) is not None)
            before, after = (
                self.gold.get(f"{side}:{column}", [()])[0] for side in ("prefix", "suffix")
            )
            for stem in self.new_stems(stems):
                forms = grammar.lexicon | {stems[0]: self._cut(grammar.phonology, stem)}
                ours = grammar.phonology(sum(map(forms.__getitem__, own), ()))
                yield self.same(ours, self.reference(before + stem + after))


def solve(task):
    folder, row, given = task
    problem = Problem(folder / row["problem"], given.ipa)
    is_table = row["kind"] == "paradigm"
    found, seconds = timed(
        lambda: problem.paradigm(given.hide, given.given) if is_table else problem.allophony()
    )
    grammar, wrong, total, agreed = found
    rules = (grammar.phonology if is_table else grammar).rules
    exceptions = len(grammar.report["exceptions"])
    lean = len(rules) <= int(row["reference rules"]) + 2 and exceptions <= int(
        row["irregular forms"]
    )
    share = sum(agreed) / max(len(agreed), 1)
    line = (
        f"{row['problem']}: {total - len(wrong)} of {total} right, {len(rules)} rules "
        f"({row['reference rules']}), {exceptions} exceptions, {share:.1%} as the reference on new "
        f"stems, {seconds:.0f} s, hidden: {grammar.report.get('hidden')} {wrong[:4]}"
        f"\n    {'; '.join(rules)}"
    )
    return line, (1, not wrong, not wrong and lean, total - len(wrong), total, share >= 0.99, share)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--hide", action="store_true")
    parser.add_argument("--ipa", action="store_true")
    parser.add_argument("--given", action="store_true")
    parser.add_argument("only", nargs="*")
    given = parser.parse_intermixed_args()
    with open(given.folder / "index.tsv", encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    rows = [row for row in rows if row["problem"].startswith(tuple(given.only or [""]))]
    rows = [row for row in rows if row["kind"] == "paradigm" or not (given.hide or given.given)]
    totals = {"paradigm": [0] * 7, "allophony": [0] * 7}
    with multiprocessing.Pool(2) as pool:
        results = pool.imap(solve, [(given.folder, row, given) for row in rows])
        for row, (line, counts) in zip(rows, results, strict=True):
            totals[row["kind"]] = [a + b for a, b in zip(totals[row["kind"]], counts, strict=True)]
            print(line, flush=True)
    for kind, (count, right, lean, items, total, agreeing, shares) in totals.items():
        print(
            f"{kind}: {right} of {count} all right, {lean} also lean; {items} of {total} forms; "
            f"{agreeing} agree on 99% of new words, and on average {shares / max(count, 1):.1%}"
        )
    print(f"At most {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
