"""The sets of inputs that machines accept."""

import functools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ...specs.errors import InputError, note, quiet
from ...specs.files.loading import is_pairs_file, names_machine
from ...specs.files.memory import is_table
from ...specs.files.wordlists import read_words
from ...specs.graphs import Walk
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar, on_common_inputs
from ...specs.machines.network import IDENTITY, Network, closed, fresh_symbols
from ...specs.machines.transducer import Transducer, acceptor, identity_on
from ...specs.machines.wordsets import WordList, everything, first_words
from ...specs.notation.wordpatterns import PatternWords, read_pattern, vocabulary_of
from ...specs.rules.grammar import RuleGrammar, takes
from ...specs.sounds.charts import Chart
from ...specs.sounds.prosody import SIGNS, WordReader
from ...specs.sounds.segments import Segmenter
from ...specs.words import Direction, Word
from ..alphabets.inventories import Effort
from ..alphabets.restating import one_alphabet
from ..alphabets.stages import Asked
from ..alphabets.stresses import separate_stress
from ..compiling.grammars import as_machine
from .functions.graph import Graph, Move, graph_of

_FIRST_WORDS = 4


def _joined(rows: Iterable[Mapping[str, Sequence[Move]]]) -> dict[str, list[Move]]:
    after: dict[str, list[Move]] = {}
    for row in rows:
        for segment, moves in row.items():
            after.setdefault(segment, []).extend(moves)
    return after


class Subsets:
    """The subset construction on a graph's inputs. Set 0 is the empty one."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.sets: list[frozenset[int]] = []
        self._numbers: dict[frozenset[int], int] = {}
        self._rows: dict[int, dict[str, int]] = {}
        self._single = functools.cache(lambda state: self._number(frozenset([state])))
        self.fans: dict[int, int] = {}
        """For each set with a row: the most arcs that leave it on one segment."""
        self._number(frozenset())
        self.start = self._number(frozenset(state for _, state in graph.starts))

    def _number(self, states: frozenset[int]) -> int:
        number = self._numbers.setdefault(states, len(self.sets))
        if number == len(self.sets):
            self.sets.append(states)
        return number

    def row(self, number: int) -> Mapping[str, int]:
        if number not in self._rows:
            rows = [self._graph.arcs[state] for state in self.sets[number]]
            after: Mapping[str, Sequence[Move]] = rows[0] if len(rows) == 1 else _joined(rows)
            self.fans[number] = max(map(len, after.values()), default=0)
            single = self._single
            self._rows[number] = {
                segment: single(moves[0][1])
                if len(moves) == 1
                else self._number(frozenset([t for _, t in moves]))
                for segment, moves in sorted(after.items())
            }
        return self._rows[number]

    def accepts(self, number: int) -> bool:
        return not self._graph.finals.keys().isdisjoint(self.sets[number])

    def weight(self, number: int) -> int:
        """What a set costs, counted in arcs."""
        return 5 + len(self.sets[number])


class DomainComparison:
    """Walks two subset constructions together. `difference` is a shortest word in one alone."""

    def __init__(self, left: Graph, right: Graph) -> None:
        self.sides = one, other = Subsets(left), Subsets(right)
        walk = Walk("the comparison of two domains", (one.start, other.start))
        self.pairs = walk.nodes
        self.difference: Word | None = None
        self.product_size = len(left.starts) * len(right.starts)
        """If there is no difference: a bound on the arcs of the two graphs' product."""
        for a, b in walk:
            if one.accepts(a) != other.accepts(b):
                self.difference = walk.word((a, b))
                break
            first, second = one.row(a), other.row(b)
            self.product_size += len(first) * one.fans[a] * other.fans[b] + len(one.sets[a]) * len(
                other.sets[b]
            )
            weight = min(one.weight(a) + other.weight(b), 50)
            for segment in first if first.keys() == second.keys() else sorted({*first, *second}):
                walk.visit((first.get(segment, 0), second.get(segment, 0)), segment, weight)


def accepted(machine: Machine, direction: Direction) -> Transducer:
    """The inputs of a machine without wildcards, as the least acceptor from one edge."""
    if isinstance(machine, RuleGrammar) and machine.total:
        return acceptor([dict.fromkeys(machine.alphabet, 0)], [0], direction)
    if (
        isinstance(machine, LexiconGrammar)
        and isinstance(machine.phonology, RuleGrammar)
        and machine.phonology.total
        and machine.domain is not None
        and set(machine.domain.alphabet) <= set(machine.alphabet)
    ):
        machine = machine.domain  # Rules accept every form, so nothing need be compiled.
    if isinstance(machine, Transducer) and machine.direction == direction:
        return machine if isinstance(machine, WordList) else identity_on(machine)
    subsets = Subsets(graph_of(machine, direction))
    walk = Walk("a domain", subsets.start)
    rows = [
        {s: walk.visit(after, s, subsets.weight(after)) for s, after in subsets.row(n).items()}
        for n in walk
    ]
    finals = [number for number, node in enumerate(walk.nodes) if subsets.accepts(node)]
    return acceptor(rows, finals, direction)


def inputs_within(alphabet: Iterable[str], domain: Transducer | None) -> Transducer:
    """The words over an alphabet that a domain has, which reads from the left. A list stays one."""
    known = frozenset(alphabet)
    if isinstance(domain, WordList):
        return WordList(filter(known.issuperset, domain.words))
    if domain is None:
        return everything(known)
    rows = ({s: target for s, (_, target) in row.items() if s in known} for row in domain.arcs)
    return acceptor(rows, domain.finals)


def _has_word_in(machine: Machine, words: Transducer, sounds: frozenset[str] | None) -> bool:
    """Whether one of the words has an output. With `sounds`, it must contain one of those."""
    if isinstance(machine, RuleGrammar) and machine.total:
        machine = everything(machine.alphabet)
    graph = graph_of(machine, "left")
    pending = [(state, 0, sounds is None) for _, state in graph.starts]
    seen = set(pending)
    for state, place, has_sound in pending:
        if has_sound and state in graph.finals and place in words.finals:
            return True
        for segment in graph.arcs[state].keys() & words.arcs[place].keys():
            rest = words.arcs[place][segment][1], has_sound or segment in (sounds or ())
            new = {(target, *rest) for _, target in graph.arcs[state][segment]} - seen
            seen |= new
            pending += new
    return False


def _sounds_of(domain: Machine) -> frozenset[str] | None:
    """Unless a pattern is a plain ∅, it is of no use if it has only that word, or boundaries."""
    if isinstance(domain, PatternWords) and (domain.pattern.tests or "#" in domain.pattern.text):
        return frozenset(domain.alphabet) - domain.pattern.transparent
    return None


def _starts_with_an_input(domain: Machine, machines: Sequence[Machine]) -> bool:
    """Whether one of the domain's first words has an output, and all the machines can read it.
    That is nearly always so, and saves building the alphabet of the question."""
    sounds, known = _sounds_of(domain), {s for machine in machines for s in machine.alphabet}
    if isinstance(domain, WordList):
        words = domain.words[:_FIRST_WORDS]
    else:
        words = first_words(accepted(closed(domain, known), "left"), _FIRST_WORDS)[0]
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
    if isinstance(setting.domain, WordList):
        words = filter(set(setting.alphabet).issuperset, setting.domain.words)
        return any(setting.outputs(side, w, 1) for w in words for side in range(len(machines)))
    within, sounds = accepted(setting.domain, "left"), _sounds_of(setting.domain)
    return setting.is_sample or any(_has_word_in(m, within, sounds) for m in setting.machines)


def as_domain(given: Any, machines: Sequence[Machine], segments: Iterable[str] = ()) -> Machine:
    """The domain of a question about these machines, or of a sample over these segments.

    It may be given in any form that `read_domain` takes. Raises `InputError` if it has no word for
    which one of the machines has an output, since any answer about it would be true.
    """
    domain = read_domain(given, machines, segments := tuple(segments))
    with quiet():
        if _has_an_input(domain, machines or [everything({*segments, *domain.alphabet})]):
            return domain
    name = f" {domain.pattern.text!r}" if isinstance(domain, PatternWords) else ""
    whose = ("of the sample's segments", "that the machine takes", "that either machine takes")
    raise InputError(
        f"the domain{name} has no word {whose[len(machines)]}, so there is nothing to test"
    )


def read_domain(
    given: Any,
    machines: Sequence[Machine],
    segments: Iterable[str] = (),
    chart: Chart | None = None,
    encoding: str | None = None,
) -> Machine:
    """Accept a machine or its name, a pattern, or words or their table, for these machines or
    segments. For an analysis, what makes no sense as morphemes is read as sounds."""
    try:
        return _read_domain(given, machines, segments, chart, encoding)
    except InputError as error:
        sounds = [m.phonology if isinstance(m, LexiconGrammar) else m for m in machines]
        if sounds == list(machines):
            raise
        with suppress(InputError):
            return _read_domain(given, sounds, segments, chart, encoding)
        raise error from None


def _read_domain(
    given: Any,
    machines: Sequence[Machine],
    segments: Iterable[str],
    chart: Chart | None,
    encoding: str | None,
) -> Machine:
    known = set(segments).union(*(machine.alphabet for machine in machines))
    if stress := separate_stress(machines):
        known.difference_update(stress.signs)
    if isinstance(given, str) and not names_machine(given) and not is_pairs_file(given):
        pattern = read_pattern(given, vocabulary_of(machines, known, chart))
        return PatternWords(pattern, known)
    if is_pairs_file(given) if isinstance(given, str | os.PathLike) else is_table(given):
        words = read_words(given, word_reader(machines, known, bool(machines)), known, encoding)
        note(words.summary)
        return WordList(word for word, _ in words)
    if isinstance(given, str):
        return as_machine(given)
    if isinstance(given, Iterable):
        of_morphemes = bool(machines) and isinstance(machines[0], LexiconGrammar)
        read = word_reader(machines, known, strict=of_morphemes)
        try:
            return WordList([read(w) if isinstance(w, str) else tuple(w) for w in given])
        except TypeError as error:
            raise InputError(f"a domain's words are sequences of segments: {error}") from error
    return as_machine(given)


def word_reader(
    machines: Sequence[Machine], known: Iterable[str], strict: bool = False
) -> Callable[[str], Word]:
    """Cuts the words of a domain. If `strict`, a segment that no machine takes is an error."""
    if machines and isinstance(machines[0], LexiconGrammar):
        return Segmenter(known, closed=strict).morphemes
    if machines and strict and all(machine.has_wildcards for machine in machines):
        return Network(1, [(0, IDENTITY, IDENTITY, 0)], [0], known).read
    grammars = [machine for machine in machines if isinstance(machine, RuleGrammar)]
    open_ones = [grammar for grammar in grammars if grammar.cascade.is_open]
    spelled = {s for m in machines if m not in open_ones for s in m.alphabet}
    spelled.update(*(grammar.cascade.scope.spelled for grammar in open_ones))
    wild, stress = any(machine.has_wildcards for machine in machines), separate_stress(machines)
    return WordReader(
        known,
        closed=strict and not wild,
        signs=stress.signs if stress and wild else SIGNS * (bool(machines) and not wild),
        also=(lambda segment: any(takes(g, segment) for g in open_ones)) if open_ones else None,
        guides={s for grammar in open_ones for s in grammar.alphabet} - spelled,
    ).word


def open_ended(machine: Machine) -> Machine:
    """A machine with any wildcards spelled out over its own symbols and two for "any other"."""
    return closed(machine, (*machine.alphabet, *fresh_symbols(machine.alphabet, 2)))


def domain_acceptor(given: Any, segments: Word, direction: Direction) -> Transducer:
    """A domain in any of its forms as an acceptor, for a sample over these segments."""
    return accepted(closed(as_domain(given, [], segments), segments), direction)
