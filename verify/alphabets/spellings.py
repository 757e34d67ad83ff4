"""Two machines that spell a sound differently."""

from collections.abc import Iterable, Mapping, Sequence

from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import Network
from ...specs.machines.respelled import Respelled
from ...specs.notation.wordpatterns import kept_apart
from ...specs.rules.derivations import rules_of
from ...specs.rules.grammar import RuleGrammar
from ...specs.sounds.charts import usual_spellings
from ...specs.sounds.identity import Speller, twins
from ...specs.sounds.segments import identity, respellings


def common_speller(machines: Sequence[Machine], more: Iterable[str] = ()) -> Speller:
    """Gives one name to each sound that none of the machines has in two spellings.

    Two machines of other tools are compared symbol by symbol, as those tools would.
    """
    if len(machines) == 1 and (rules := rules_of(machines[0])) and rules.cascade.notation > 1:
        return rules.cascade.scope.matcher.speller
    given: set[str] = set()
    for machine in machines:
        if isinstance(machine, RuleGrammar):
            given.update(machine.cascade.scope.spelled)
        else:
            given.update(machine.sounds(), machine.output_alphabet)
    if len(machines) > 1 and all(isinstance(machine, Network) for machine in machines):
        return Speller(sorted(given), apart=twins(given))
    split = {identity(segment) for machine in machines for segment in kept_apart(machine)}
    charts = (m.source.chart if isinstance(m, RuleGrammar) else None for m in machines)
    rows = [row for chart in charts if chart for row in usual_spellings(chart)]
    apart = [s for s in (*given, *rows) if identity(s) in split] if split else ()
    return Speller([*sorted(given), *more], rows, apart)


def readings(machine: Machine, segments: Iterable[str]) -> Mapping[str, str]:
    """The segments that a machine takes for one of its own, as `apply` does."""
    if machine.has_wildcards or isinstance(machine, LexiconGrammar):
        return {}
    return respellings(segments, set(machine.alphabet), identity)


def in_common_spelling(
    machine: Machine, inputs: Mapping[str, str], speller: Speller, written: Iterable[str]
) -> Machine:
    """The machine, also on those `inputs`, and with one spelling for each sound that is `written`
    in several."""
    outputs = {
        segment: speller.name(segment)
        for segment in twins(written).intersection(machine.output_alphabet)
        if speller.name(segment) != segment
    }
    return Respelled(machine, inputs, outputs) if inputs or outputs else machine
