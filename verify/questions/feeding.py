"""What a grammar's rules are given: the words of a domain, or those that a lexicon makes."""

from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.transducer import Transducer
from ...specs.machines.wordsets import WordList, first_words
from ...specs.rules.derivations import rules_of
from ...specs.rules.grammar import restated
from ...specs.words import Word
from ..alphabets.inventories import is_open
from ..carrying.carrier import Carrier
from ..openfst.compiling import compose
from ..proof.cascades import compile_easily, is_long
from ..proof.domains import accepted, inputs_within
from .languages import image, intersection, preimage


class Feed:
    """`forms` are what the rules get. With a lexicon, the inputs are morphemes."""

    def __init__(self, machine: Machine, domain: Transducer | None) -> None:
        rules, self._spelling = rules_of(machine), None
        assert rules is not None
        forms = self._inputs = inputs_within(machine.alphabet, domain)
        if isinstance(machine, LexiconGrammar):
            lexicon = Transducer([{m: (form, 0) for m, form in machine.lexicon.items()}], {0: ()})
            allowed = machine.domain and accepted(machine.domain, "left")
            self._spelling = compose(lexicon)
            self._inputs = intersection(forms, allowed) if allowed else forms
            if isinstance(forms, WordList):
                taken = (word for word in forms.words if self._inputs(word) is not None)
                forms = WordList(map(machine.underlying, taken))
            else:
                forms = image(self._inputs, self._spelling)
            if is_open(rules):  # The language's own sounds make the examples.
                rules = restated(rules, {*lexicon.output_alphabet, *(rules.source.inventory or ())})
        self.rules, self.forms = rules, inputs_within(rules.alphabet, forms)
        self.carrier = Carrier(rules.steps, self.forms)

    @property
    def has_lexicon(self) -> bool:
        return self._spelling is not None

    def inputs(self, forms: Transducer) -> Transducer:
        if self._spelling is None:
            return forms
        return intersection(preimage(self._spelling, forms), self._inputs)

    def input(self, form: Word) -> Word:
        return first_words(self.inputs(WordList([form])), 1)[0][0] if self.has_lexicon else form


def feed_if_large(machine: Machine, domain: Transducer | None) -> Feed | None:
    """For a cascade that is better not compiled."""
    rules = rules_of(machine)
    large = rules is not None and is_long(rules) and not compile_easily(rules)
    return Feed(machine, domain) if large else None
