"""A kind of grammar that the package knows nothing of. It has an open inventory, and gives a word
several outputs: each sound with some feature values may change after a
vowel."""

import itertools

from phonocert.specs import Machine, Network, read_chart
from phonocert.specs.files.kinds import KINDS, Kind
from phonocert.specs.machines.outputs import Outputs
from phonocert.specs.sounds.changes import Changer
from phonocert.specs.sounds.distinctions import Distinctions, SoundChange, SoundTest, Stage
from phonocert.specs.words import shortlex
from phonocert.verify.compiling.grammars import compile_grammar

CHART = read_chart("hayes")
CHANGER = Changer(CHART, unmarked=True)
VOWEL = (("syllabic", "+"),)


def has(sound, values):
    return all(CHART.value(sound, feature) == value for feature, value in values)


class Lenition(Machine):
    is_open, chart = True, CHART

    def __init__(self, focus, change, alphabet=("p", "t", "a")):
        self.focus, self.change = (tuple(map(tuple, values)) for values in (focus, change))
        self.alphabet = tuple(sorted(alphabet))
        self.output_alphabet = tuple(sorted({s for a in self.alphabet for s in self.forms(a)}))

    def forms(self, sound):
        """What a sound may be after a vowel."""
        changed = CHANGER(sound, self.change).candidates if has(sound, self.focus) else ()
        return {sound, *changed} if len(changed) == 1 else {sound}

    def outputs_of(self, word, most):
        if not all(map(self.takes, word)):
            return Outputs()
        choices = (
            self.forms(sound) if n and has(word[n - 1], VOWEL) else [sound]
            for n, sound in enumerate(word)
        )
        found = sorted(itertools.product(*choices), key=shortlex)
        return Outputs(found[:most], len(found) <= most)

    def distinctions(self):
        change = SoundChange((SoundTest(self.focus),), self.change)
        return Distinctions(CHART, (Stage((SoundTest(VOWEL),), (change,)),), CHANGER)

    def over(self, alphabet):
        return Lenition(self.focus, self.change, set(filter(self.takes, alphabet)))


@compile_grammar.register
def _(grammar: Lenition):
    arcs = [
        (after_vowel, sound, written, int(has(sound, VOWEL)))
        for sound in grammar.alphabet
        for after_vowel in (0, 1)
        for written in (sorted(grammar.forms(sound)) if after_vowel else [sound])
    ]
    return Network(2, arcs, [0, 1])


KINDS["lenition"] = Kind(
    Lenition,
    lambda grammar: {"focus": grammar.focus, "change": grammar.change},
    lambda data: Lenition(data["focus"], data["change"]),
)
