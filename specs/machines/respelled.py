"""A machine in another spelling."""

from collections.abc import Mapping

from ..words import Word
from .base import Machine, checked_alphabet
from .network import Network


class Respelled(Machine):
    """Reads each of `inputs` as the segment that it maps to, and writes `outputs` likewise."""

    def __init__(
        self, machine: Machine, inputs: Mapping[str, str], outputs: Mapping[str, str]
    ) -> None:
        self.machine, self._inputs, self._outputs = machine, inputs, outputs
        self.alphabet = checked_alphabet([*machine.alphabet, *inputs])
        self.output_alphabet = checked_alphabet(outputs.get(s, s) for s in machine.output_alphabet)

    def _run(self, word: Word) -> Word | None:
        output = self.machine(tuple(self._inputs.get(s, s) for s in word))
        return None if output is None else tuple(self._outputs.get(s, s) for s in output)

    def why_no_output(self, word: Word) -> str | None:
        return self.machine.why_no_output(tuple(self._inputs.get(s, s) for s in word))

    def relabelled(self, network: Network) -> Network:
        """The compiled machine in this spelling."""
        spellings = {segment: [segment] for segment in ("", *network.alphabet)}
        for typed, own in self._inputs.items():
            spellings.setdefault(own, []).append(typed)
        arcs = (
            (source, typed, self._outputs.get(written, written), target)
            for source, read, written, target in network.arcs
            for typed in spellings[read]
        )
        return Network(network.states, arcs, network.finals, self.alphabet)
