"""Phrases, which a machine without a symbol for the space takes word by word."""

import itertools
import math

from ..errors import InputError, note
from ..sounds.segments import is_phrase
from ..words import Word
from .base import Machine
from .lexicon import read_input
from .outputs import Outputs

_SPACE = " "


def words_of(phrase: Word) -> list[Word]:
    runs = itertools.groupby(phrase, _SPACE.__eq__)
    return [tuple(run) for is_space, run in runs if not is_space]


def _joined(words: tuple[Word, ...]) -> Word:
    return sum(((_SPACE, *word) for word in words), ())[1:]


class WordByWord(Machine):
    """Runs another machine on each word of a phrase."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.alphabet, self.output_alphabet = machine.alphabet, machine.output_alphabet

    def outputs_of(self, word: Word, most: int) -> Outputs:
        each = [self.machine.all_outputs(one, most) for one in words_of(word)]
        complete = all(own.complete for own in each) and math.prod(map(len, each)) <= most
        found = itertools.islice(itertools.product(*each), most)
        return Outputs(map(_joined, found), complete or not all(each))

    def why_no_output(self, word: Word) -> str | None:
        return next(filter(None, map(self.machine.why_no_output, words_of(word))), None)

    def note_failed_changes(self, word: Word) -> None:
        for one in words_of(word):
            self.machine.note_failed_changes(one)


def read_word_or_phrase(machine: Machine, text: str, separator: str | None) -> tuple[Machine, Word]:
    """As `read_input`. If the spaces in a text cannot stand between segments, they part words."""
    try:
        return read_input(machine, text, separator)
    except InputError:
        if separator or not is_phrase(text, machine.phonology.takes):
            raise
    readers, words = zip(*(read_input(machine, part) for part in text.split()), strict=True)
    if len(set(map(id, readers))) > 1:
        raise InputError("a phrase has either morphemes or sounds in all of its words")
    note("took the spaces for those between the words of a phrase, and ran each word alone")
    return WordByWord(readers[0]), _joined(words)
