"""SOSFIA (Jardine, Chandlee, Eyraud and Heinz 2014), as Markowska and Heinz (2025, section 6.1)
state it: fill in the outputs of a transducer whose states and arcs are given."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ...specs.errors import InputError, SampleError, counted, note
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import with_report
from ...specs.machines.transducer import Row, Transducer, access_words
from ...specs.samples import Pairs, as_function
from ...specs.words import Direction, Word, lcp, oriented, quoted, segments_of, show
from ...verify.classes.evidence import Conflict
from ...verify.classes.tails import Tails
from ...verify.compiling.grammars import as_machine
from ...verify.proof.domains import domain_acceptor
from .refusals import Refusal, Table, checked, fits, state_conflict, too_few
from .skeletons import as_skeleton, fill_by_alignment, isl_skeleton, within


class Estimate:
    """SOSFIA's knowledge of a growing sample. A pair costs the same whenever it is added."""

    def __init__(self, skeleton: Transducer) -> None:
        self.skeleton = skeleton
        self.shortest = access_words(skeleton)
        self.common_out: dict[Word, Word] = {}
        """Definition 6, for each state's shortest prefix alone and with one more segment."""
        access = self.shortest.items()
        self._prefixes = {(), *((*prefix, s) for q, prefix in access for s in skeleton.arcs[q])}
        self._ends: dict[Word, Word | None] = {w: None for q, w in access if q in skeleton.finals}
        self._ends_seen = 0

    def add(self, word: Word, output: Word) -> None:
        if self._ends.get(word, ()) is None:
            self._ends[word] = output
            self._ends_seen += 1
        common = self.common_out
        for length in range(len(word) + 1):
            prefix = word[:length]
            if prefix not in self._prefixes:
                break
            common[prefix] = lcp(common.get(prefix, output), output)

    @property
    def complete(self) -> bool:
        return len(self.common_out) + self._ends_seen == len(self._prefixes) + len(self._ends)

    def unseen(self) -> list[Word]:
        """The prefixes that begin no word of the sample, and the words that it must have itself."""
        words = {prefix for prefix, output in self._ends.items() if output is None}
        return sorted(words | (self._prefixes - self.common_out.keys()))

    def min_change(self, state: int, segment: str) -> Word | None:
        """Definition 7: what an arc adds to the common output."""
        prefix = self.shortest[state]
        after = self.common_out.get((*prefix, segment))
        return None if after is None else after[len(self.common_out[prefix]) :]

    def final_change(self, state: int) -> Word | None:
        prefix = self.shortest[state]
        output = self._ends.get(prefix)
        return None if output is None else output[len(self.common_out[prefix]) :]

    def __call__(self, word: Word) -> Word | None:
        """What the machine would give for a word, without building it. For a complete estimate."""
        direction, state = self.skeleton.direction, 0
        output = self.common_out[()]
        for segment in oriented(word, direction):
            if segment not in self.skeleton.arcs[state]:
                return None
            output += self.min_change(state, segment) or ()
            state = self.skeleton.arcs[state][segment][1]
        last = self.final_change(state)
        return None if last is None else oriented(output + last, direction)

    def machine(self, unchanged: Mapping[str, str] | None = None) -> Transducer:
        """The filled skeleton. An unseen arc copies its segment, as `unchanged` spells it."""
        skeleton = self.skeleton
        finals = {q: self.final_change(q) or () for q in self.shortest if q in skeleton.finals}

        def written(state: int, segment: str, target: int) -> Word:
            if (seen := self.min_change(state, segment)) is not None:
                return seen
            # Write what this state holds back, and hold back what the next one would write.
            text = (*finals.get(state, ()), (unchanged or {}).get(segment, segment))
            return text[: max(0, len(text) - len(finals.get(target, ())))]

        arcs: list[Row] = [{} for _ in skeleton.arcs]
        for q in self.shortest:
            arcs[q] = {s: (written(q, s, t), t) for s, (_, t) in skeleton.arcs[q].items()}
        return Transducer(
            arcs,
            finals,
            initial=self.common_out.get((), ()),
            direction=skeleton.direction,
            alphabet=skeleton.alphabet,
            names=skeleton.names,
        )


def shape_for(
    segments: Word, k: int, direction: Direction, skeleton: Transducer | None, domain: Any
) -> Transducer:
    """The states and arcs that SOSFIA fills in."""
    if skeleton:
        shape = within(skeleton, Acceptor.of_inputs(skeleton, skeleton.direction))
    else:
        shape = isl_skeleton(segments, k, direction)
    return shape if domain is None else within(shape, domain_acceptor(domain, segments, direction))


def sosfia(
    pairs: Pairs,
    k: int = 2,
    *,
    direction: Direction = "left",
    skeleton: Any = None,
    domain: Any = None,
    alphabet: Iterable[str] = (),
    fill: str | Mapping[str, str] | None = None,
) -> Transducer:
    """Learn a k-ISL function, or any whose states are known (Jardine and others 2014).

    Args:
        pairs: Pairs of words, or a table of them.
        k: The size of the window: the machine remembers the last k - 1 segments that it read.
        direction: The edge from which words are read: "left" or "right".
        skeleton: A machine whose states and arcs replace those of the k-ISL machine.
        domain: The possible inputs: a machine, a pattern or words.
        alphabet: Segments that the sample does not show.
        fill: With "identity", transitions that the sample leaves open copy their input, and
            `report["assumed"]` lists them. A mapping says what each symbol is copied as.

    Returns:
        A `Transducer`.

    Raises:
        SampleError: No such machine fits the sample, or it leaves a transition open. In that case,
            `words` has the inputs to add.

    Example:
        >>> sosfia(characteristic_sample("german-devoicing", sosfia))("DND")
        ('D', 'N', 'T')
    """
    if isinstance(fill, str) and fill != "identity":
        raise InputError(f"fill must be 'identity', not {fill!r}")
    skeleton = skeleton and as_skeleton(as_machine(skeleton), direction)
    direction = skeleton.direction if skeleton else direction
    sample = as_function(pairs, direction, empty_word=False)
    segments = (*segments_of(sample), *alphabet)
    shape = shape_for(segments, k, direction, skeleton, domain)
    plain = skeleton is None and domain is None
    for word in () if plain else sample:
        if shape.tail(0, word) is None:
            where = "domain" if skeleton is None else "skeleton"
            raise SampleError(f"/{show(oriented(word, direction))}/ is outside the {where}")
    if 0 in shape.finals:
        sample.setdefault((), ())
    estimate = Estimate(shape)
    for word, output in sample.items():
        estimate.add(word, output)
    kind = "machine on this skeleton" if skeleton else f"{k}-ISL machine"
    try:
        if not estimate.complete:
            raise Refusal(lambda: _incomplete(estimate, kind))
        return _checked(estimate.machine(), sample, kind, shape.states if skeleton else k - 1)
    except SampleError:
        if fill is None:
            raise
    unchanged = {} if isinstance(fill, str) else fill
    if skeleton is None:
        # A domain splits states, and so would only leave more transitions to be guessed.
        whole = shape if plain else isl_skeleton({*segments, *shape.alphabet}, k, direction)
        for machine, assumed in _filled(sample, whole, k, unchanged):
            if fits(machine, sample):
                return _reported(machine, assumed) if plain else _confined(machine, assumed, shape)
    machine = _checked(estimate.machine(unchanged), sample, kind, 0 if skeleton else k - 1)
    return _reported(machine, estimate.unseen())


def _filled(
    sample: Table, skeleton: Transducer, k: int, unchanged: Mapping[str, str]
) -> Iterator[tuple[Transducer, list[Word]]]:
    """Ways to fill a k-ISL skeleton, the better first, each with what it assumes."""
    estimate = Estimate(skeleton)
    for word, output in ({(): ()} | dict(sample)).items():
        estimate.add(word, output)
    if estimate.complete:
        yield estimate.machine(), []
    if aligned := fill_by_alignment(sample, skeleton, k, unchanged):
        yield aligned
    yield estimate.machine(unchanged), estimate.unseen()


def _confined(machine: Transducer, assumed: list[Word], shape: Transducer) -> Transducer:
    """A k-ISL machine's outputs on its skeleton within a domain, whose states refine its own."""
    arcs: list[Row] = [{} for _ in shape.arcs]
    finals, used, names = {}, set[Word](), access_words(machine)
    for state, prefix in access_words(shape).items():
        own = (machine.walk(0, prefix) or ((), 0))[1]
        arcs[state] = {s: (machine.arcs[own][s][0], t) for s, (_, t) in shape.arcs[state].items()}
        used.update((*names[own], segment) for segment in arcs[state])
        if state in shape.finals:
            finals[state] = machine.finals[own]
            used.add(names[own])
    initial, direction = machine.initial, machine.direction
    confined = Transducer(arcs, finals, initial=initial, direction=direction, names=shape.names)
    return _reported(confined, [word for word in assumed if word in used])


def _incomplete(estimate: Estimate, kind: str) -> SampleError:
    shape, unseen = estimate.skeleton, estimate.unseen()
    tails = Tails(shape)
    words = [prefix + tails.pins((shape.walk(0, prefix) or ((), 0))[1])[0] for prefix in unseen]
    cause = f"it leaves {counted(len(unseen), 'transition')} open"
    return too_few(f"the sample is too small for a {kind}: {cause}", words, shape.direction)


def _checked(machine: Transducer, sample: Table, kind: str, depth: int) -> Transducer:
    def proof() -> Conflict | None:
        return state_conflict(sample, 0, lambda q, s: machine.arcs[q][s][1], machine.direction)

    return checked(machine, sample, kind, depth, proof, lambda w: machine.tail(0, w) is not None)


def _reported(machine: Transducer, unseen: list[Word]) -> Transducer:
    assumed = [oriented(word, machine.direction) for word in unseen]
    if assumed:
        note(
            f"assumed no change on {counted(len(assumed), 'transition')} that the sample does "
            f"not show: at the end of {quoted(assumed)}"
        )
    else:
        note("assumed that segments keep their places where the sample leaves output timing open")
    return with_report(machine, assumed=assumed)
