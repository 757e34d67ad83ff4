"""Rule compilation. A step is two deterministic passes, one from each edge, which OpenFst
composes with each other and with the steps before."""

from ...specs import limits
from ...specs.graphs import Walk
from ...specs.machines.network import Network, unfolded
from ...specs.machines.transducer import Transducer, reduced
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.steps import Step
from ...specs.words import Word
from .networks import compose_networks


def _passes(step: Step, alphabet: Word) -> tuple[Transducer, Transducer]:
    """The pass that notes on each segment what lies ahead, and the pass that writes."""
    noted: dict[tuple[str, int], str] = {}
    looking = Walk("a rule's context", step.ahead.start)
    rows = []
    for state in looking:
        rows.append(row := {})
        for segment in alphabet:
            after = step.ahead.step(state, segment)
            name = noted.setdefault((segment, step.ahead.matches[after]), f"{len(noted)}")
            row[segment] = ((name,), looking.visit(after))
    writing = Walk("a rule", step.start)
    arcs, finals = [], {}
    for number, progress in enumerate(writing):
        moves = ((name, step.advance(progress, *key)) for key, name in noted.items())
        arcs.append({name: (move[0], writing.visit(move[1])) for name, move in moves if move})
        if (output := step.finish(progress)) is not None:
            finals[number] = output
    opposite = "right" if step.direction == "left" else "left"
    return (
        reduced(Transducer(rows, dict.fromkeys(range(len(rows)), ()), direction=opposite)),
        reduced(Transducer(arcs, finals, direction=step.direction)),
    )


def compile_rules(grammar: RuleGrammar) -> Network:
    network = Network(1, [(0, s, s, 0) for s in grammar.alphabet], [0])
    # Noted segments are symbols too, but they are not the user's, and the limit on arcs holds them.
    with limits.using_limits(alphabet=limits.in_force()["arcs"]):
        for step in grammar.steps:
            noting, writing = map(unfolded, _passes(step, network.output_alphabet))
            network = compose_networks(network, compose_networks(noting, writing))
    return network
