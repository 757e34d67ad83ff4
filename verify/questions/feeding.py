"""What a grammar's rules are given: the words of a domain, or those that a lexicon makes."""

from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.rules.grammar import restated, rules_of
from ...specs.words import Word
from ..compiling.grammars import inputs_of, network_of, spelling_out
from ..proof.cascades.carrier import Carrier
from ..proof.cascades.comparison import compile_easily, is_long


class Feed:
    """`forms` are what the rules get. With a lexicon, the inputs are morphemes."""

    def __init__(self, machine: Machine, domain: Acceptor | None) -> None:
        rules, self._spelling = rules_of(machine), None
        assert rules is not None
        words = domain or Acceptor.everything(machine.alphabet)
        forms = self._inputs = words.restricted(machine.alphabet)
        if machine.reads_morphemes:
            lexicon = spelling_out(machine)
            allowed = machine.domain and inputs_of(machine.domain)
            self._spelling = network_of(lexicon)
            self._inputs = forms & allowed if allowed else forms
            if forms.listed is not None:
                taken = (word for word in forms.listed if self._inputs(word) is not None)
                forms = Acceptor.of_words(map(machine.underlying, taken))
            else:
                forms = self._inputs.image(self._spelling)
            if rules.is_open:  # The language's own sounds make the examples.
                rules = restated(rules, {*lexicon.output_alphabet, *(rules.source.inventory or ())})
        self.rules, self.forms = rules, forms.restricted(rules.alphabet)
        self.carrier = Carrier(rules.steps, self.forms)

    @property
    def has_lexicon(self) -> bool:
        return self._spelling is not None

    def inputs(self, forms: Acceptor) -> Acceptor:
        if self._spelling is None:
            return forms
        return forms.preimage(self._spelling) & self._inputs

    def input(self, form: Word) -> Word:
        if not self.has_lexicon:
            return form
        return self.inputs(Acceptor.of_words([form])).shortest_words(1)[0][0]


def feed_if_large(machine: Machine, domain: Acceptor | None) -> Feed | None:
    """For a cascade that is better not compiled."""
    rules = rules_of(machine)
    large = rules is not None and is_long(rules) and not compile_easily(rules)
    return Feed(machine, domain) if large else None
