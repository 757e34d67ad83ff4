"""Two machines that spell a sound differently."""

from collections.abc import Iterable, Mapping, Sequence

from ...specs.machines.base import Machine
from ...specs.machines.respelled import Respelled
from ...specs.sounds.charts import usual_spellings
from ...specs.sounds.identity import Speller, twins
from ...specs.sounds.segments import identity, respellings


def common_speller(machines: Sequence[Machine], more: Iterable[str] = ()) -> Speller:
    """Gives one name to each sound that none of the machines has in two spellings.

    Two machines of other tools are compared symbol by symbol, as those tools would.
    """
    if len(machines) == 1 and (own := machines[0].phonology.distinctions().speller):
        return own
    each = [machine.distinctions() for machine in machines]
    given = {segment for own in each for segment in own.spelled}
    if len(machines) > 1 and all(machine.is_literal for machine in machines):
        return Speller(sorted(given), apart=twins(given))
    split = {identity(segment) for machine in machines for segment in machine.kept_apart()}
    rows = [row for own in each if own.own_chart for row in usual_spellings(own.own_chart)]
    apart = [s for s in (*given, *rows) if identity(s) in split] if split else ()
    return Speller([*sorted(given), *more], rows, apart)


def readings(machine: Machine, segments: Iterable[str]) -> Mapping[str, str]:
    """The segments that a machine takes for one of its own, as `apply` does."""
    if machine.has_wildcards or machine.reads_morphemes:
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
