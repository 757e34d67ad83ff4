"""Reading the domain of a question, in any of its forms."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...specs.errors import InputError, note, quiet
from ...specs.files.loading import is_pairs_file, names_machine
from ...specs.files.memory import MISSING_VALUES, TableLike, is_table
from ...specs.files.tableoptions import TableOptions
from ...specs.files.wordlists import Reader, read_inputs
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine, with_report
from ...specs.machines.lexicon import on_common_inputs
from ...specs.machines.network import IDENTITY, Network, fresh_symbols
from ...specs.machines.operations import closed
from ...specs.notation.wordpatterns import PatternWords, read_pattern, vocabulary_of
from ...specs.samples import Sample
from ...specs.sounds.affricates import USUAL, not_taken_apart
from ...specs.sounds.charts import Chart
from ...specs.sounds.cutting import CuttingRules, Segmenter
from ...specs.sounds.prosody import SIGNS, WordReader
from ...specs.words import Direction, Word
from ..alphabets.inventories import Effort
from ..alphabets.restating import one_alphabet
from ..alphabets.setting import Setting
from ..alphabets.stages import Asked
from ..alphabets.stresses import separate_stress
from ..compiling.grammars import as_machine, graph_of, inputs_of

_FIRST_WORDS = 4


def _has_word_in(machine: Machine, words: Acceptor, sounds: frozenset[str] | None) -> bool:
    """Whether one of the words has an output. With `sounds`, it must contain one of those."""
    graph = graph_of(inputs_of(machine) if machine.is_total else machine)
    graph = graph.restricted(words).trimmed()
    return bool(graph.starts) if sounds is None else not all(map(sounds.isdisjoint, graph.arcs))


def _sounds_of(domain: Machine) -> frozenset[str] | None:
    """Unless a pattern is a plain ∅, it is of no use if it has only that word, or boundaries."""
    if domain.pattern and (domain.pattern.tests or "#" in domain.pattern.text):
        return frozenset(domain.alphabet) - domain.pattern.transparent
    return None


def _starts_with_an_input(domain: Machine, machines: Sequence[Machine]) -> bool:
    """Whether one of the domain's first words has an output, and all the machines can read it.
    That is nearly always so, and saves building the alphabet of the question."""
    sounds, known = _sounds_of(domain), {s for machine in machines for s in machine.alphabet}
    if domain.listed is not None:
        words = domain.listed[:_FIRST_WORDS]
    else:
        words = inputs_of(closed(domain, known)).shortest_words(_FIRST_WORDS)[0]
    return any(
        (sounds is None or not sounds.isdisjoint(word))
        and all(m.has_wildcards or set(word) <= set(m.alphabet) for m in machines)
        and any(machine.all_outputs(word, 1) for machine in machines)
        for word in words
    )


def _has_an_input(domain: Machine, machines: Sequence[Machine]) -> bool:
    """Whether one of the machines has an output for some word of the domain."""
    machines = [on_common_inputs(machine, domain) for machine in machines]
    if _starts_with_an_input(domain, machines):
        return True
    setting = one_alphabet(machines, domain, asked=Asked(equality=False), effort=Effort.QUICK)
    assert setting.domain is not None
    if setting.domain.listed is not None:
        words = filter(set(setting.alphabet).issuperset, setting.domain.listed)
        return any(setting.outputs(side, w, 1) for w in words for side in range(len(machines)))
    within, sounds = inputs_of(setting.domain), _sounds_of(setting.domain)
    return setting.is_sample or any(_has_word_in(m, within, sounds) for m in setting.machines)


def as_domain(given: Any, machines: Sequence[Machine], segments: Iterable[str] = ()) -> Machine:
    """The domain of a question about these machines, or of a sample over these segments.

    It may be given in any form that `read_domain` takes. Raises `InputError` if it has no word for
    which one of the machines has an output, since any answer about it would be true.
    """
    domain = read_domain(given, machines, segments := tuple(segments))
    with quiet():
        if _has_an_input(domain, machines or [Acceptor.everything({*segments, *domain.alphabet})]):
            return domain
    name = f" {domain.pattern.text!r}" if domain.pattern else ""
    whose = ("of the sample's segments", "that the machine takes", "that either machine takes")
    raise InputError(
        f"the domain{name} has no word {whose[len(machines)]}, so there is nothing to test"
    )


def read_domain(
    given: Any,
    machines: Sequence[Machine],
    segments: Iterable[str] = (),
    chart: Chart | None = None,
    options: TableOptions | None = None,
) -> Machine:
    """Accept a machine or its name, a pattern, or words or their table, for these machines or
    segments. For an analysis, what makes no sense as morphemes is read as sounds."""
    options = options or TableOptions()
    try:
        return _read_domain(given, machines, segments, chart, options)
    except InputError as error:
        sounds = [machine.phonology for machine in machines]
        if sounds == list(machines):
            raise
        with suppress(InputError):
            return _read_domain(given, sounds, segments, chart, options)
        raise error from None


def _read_domain(
    given: Any,
    machines: Sequence[Machine],
    segments: Iterable[str],
    chart: Chart | None,
    options: TableOptions,
) -> Machine:
    known = set(segments).union(*(machine.alphabet for machine in machines))
    if stress := separate_stress(machines):
        known.difference_update(stress.signs)
    if isinstance(given, str) and not names_machine(given) and not is_pairs_file(given):
        pattern = read_pattern(given, vocabulary_of(machines, known, chart))
        return PatternWords(pattern, known)
    if is_pairs_file(given) if isinstance(given, str | os.PathLike) else is_table(given):
        return listed_domain(given, machines, known, options)
    if isinstance(given, Sample):
        return Acceptor.of_words(word for word, _ in given)
    if isinstance(given, str):
        return as_machine(given)
    if isinstance(given, Iterable):
        of_morphemes = bool(machines) and machines[0].reads_morphemes
        read = word_reader(machines, known, strict=of_morphemes)
        words = list(given)
        if odd := [word for word in words if not isinstance(word, Iterable)]:
            hint = f". {MISSING_VALUES}" if isinstance(odd[0], float) else ""
            raise InputError(f"a domain's words are sequences of segments, not {odd[0]!r}{hint}")
        return Acceptor.of_words(read(w, None) if isinstance(w, str) else tuple(w) for w in words)
    return as_machine(given)


def listed_domain(
    table: TableLike, machines: Sequence[Machine], known: set[str], options: TableOptions
) -> Machine:
    """The words of a table. Its `report` has the rows that were `skipped`."""
    if morphemes := options.morphemes or (bool(machines) and machines[0].reads_morphemes):
        read = _morpheme_reader(known, bool(machines))
    else:
        read = word_reader(machines, known, bool(machines))
    words = read_inputs(table, read, known, replace(options, morphemes=morphemes))
    note(words.summary)
    return with_report(Acceptor.of_words(word for word, _ in words), skipped=words.skipped)


def _morpheme_reader(known: Iterable[str], strict: bool) -> Reader:
    segmenter = Segmenter(known, closed=strict)
    return lambda text, gap: segmenter.word(text, gap) if gap else segmenter.morphemes(text)


def word_reader(machines: Sequence[Machine], known: Iterable[str], strict: bool = False) -> Reader:
    """Cuts the words of a domain. If `strict`, a segment that no machine takes is an error."""
    if machines and machines[0].reads_morphemes:
        return _morpheme_reader(known, strict)
    if machines and strict and all(machine.has_wildcards for machine in machines):
        return Network(1, [(0, IDENTITY, IDENTITY, 0)], [0], known).read
    open_ones = [machine for machine in machines if machine.is_open]
    spelled = {s for m in machines if m not in open_ones for s in m.alphabet}
    spelled.update(*(grammar.distinctions().spelled for grammar in open_ones))
    wild, stress = any(machine.has_wildcards for machine in machines), separate_stress(machines)
    return WordReader(
        known,
        closed=strict and not wild,
        signs=stress.signs if stress and wild else SIGNS * (bool(machines) and not wild),
        also=(lambda segment: any(g.takes(segment) for g in open_ones)) if open_ones else None,
        guides={s for grammar in open_ones for s in grammar.alphabet} - spelled,
        cutting=_common_cutting(open_ones, spelled) if open_ones and not wild else None,
    ).word


def _common_cutting(grammars: Sequence[Machine], spelled: set[str]) -> CuttingRules:
    """Words are cut as `apply` cuts them. Two letters are one segment if one of the machines names
    that, or if each grammar joins them and no machine names the second alone."""
    joined, before, after, whole_tones = zip(*(g.cutting() for g in grammars), strict=True)
    unnamed = frozenset.intersection(*joined) - set(USUAL).difference(not_taken_apart(spelled))
    return CuttingRules(
        unnamed.union(*(pairs & spelled for pairs in joined)),
        frozenset().union(*before),
        frozenset().union(*after),
        all(whole_tones),
    )


def open_ended(machine: Machine) -> Machine:
    """A machine with any wildcards spelled out over its own symbols and two for "any other"."""
    return closed(machine, (*machine.alphabet, *fresh_symbols(machine.alphabet, 2)))


def domain_acceptor(given: Any, segments: Word, direction: Direction) -> Acceptor:
    """A domain in any of its forms as an acceptor, for a sample over these segments."""
    return inputs_of(closed(as_domain(given, [], segments), segments), direction)


def setting_for(machine: Machine, domain: Any, **question: Any) -> tuple[Setting, Acceptor | None]:
    """A question on one machine over a finite alphabet, and the acceptor of its domain."""
    within = None if domain is None else as_domain(domain, [machine])
    machine = machine if within is None else on_common_inputs(machine, within)
    setting = one_alphabet([machine], within, **question)
    return setting, setting.domain and inputs_of(setting.domain)
