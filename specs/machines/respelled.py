"""A machine in another spelling."""

from collections.abc import Mapping

from ..graphs import determinized
from ..words import Word
from .acceptor import Acceptor
from .base import Machine, checked_alphabet
from .network import Network, from_table
from .outputs import Outputs


class Respelled(Machine):
    """Reads each of `inputs` as the segment that it maps to, and writes `outputs` likewise."""

    def __init__(
        self, machine: Machine, inputs: Mapping[str, str], outputs: Mapping[str, str]
    ) -> None:
        self.machine, self._inputs, self._outputs = machine, inputs, outputs
        self.alphabet = checked_alphabet([*machine.alphabet, *inputs])
        self.output_alphabet = checked_alphabet(outputs.get(s, s) for s in machine.output_alphabet)
        self.is_function, self.may_be_function = machine.is_function, machine.may_be_function
        self.is_cheap_to_compile = machine.is_cheap_to_compile
        self.is_total = machine.is_total and set(inputs.values()) <= set(machine.alphabet)

    @property
    def stored_arcs(self) -> Network | None:
        return self.machine.stored_arcs

    def outputs_of(self, word: Word, most: int) -> Outputs:
        found = self.machine.all_outputs(tuple(self._inputs.get(s, s) for s in word), most)
        words = (tuple(self._outputs.get(s, s) for s in output) for output in found)
        return Outputs(words, found.complete, found.weights)

    def why_no_output(self, word: Word) -> str | None:
        return self.machine.why_no_output(tuple(self._inputs.get(s, s) for s in word))

    def as_read(self, words: Acceptor) -> Acceptor:
        """The words that the inner machine is given for these."""
        rows = words.targets()

        def moves(state: int) -> list[tuple[str, int]]:
            return [(self._inputs.get(s, s), target) for s, target in rows[state].items()]

        return Acceptor(*determinized([0], moves, words.finals.__contains__))

    def relabelled(self, network: Network) -> Network:
        """The compiled machine in this spelling."""
        spellings = {segment: [segment] for segment in ("", *network.alphabet)}
        for typed, own in self._inputs.items():
            spellings.setdefault(own, []).append(typed)
        table = network.flagless.expanded(
            lambda i, o: [(typed, self._outputs.get(o, o)) for typed in spellings[i]]
        )
        return from_table(table, self.alphabet)
