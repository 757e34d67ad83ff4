"""A machine, or the order of a grammar's rules, as few nodes and edges with short labels."""

import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...specs import limits
from ...specs.common import grouped
from ...specs.errors import InputError, LimitError, counted
from ...specs.graphs import Walk, merge_alike, reachable
from ...specs.machines.network import EPSILON, IDENTITY, UNKNOWN, Network
from ...specs.machines.transducer import Transducer
from ...specs.sounds.charts import Chart
from ...specs.sounds.segments import clusters
from ...specs.words import Word, oriented, show
from ..optimality.crucial import RankingReview
from ..queries.naming import Namer, listed
from ..questions.orderings import Ordering
from ..questions.review import Review

_READ, _HELD = "\0read", "\0held"
SMALL = 6
"""A machine with more states than this is simplified for its picture."""


class DrawnState(NamedTuple):
    lines: list[str]
    final: bool = False
    marked: bool = False


class Arrow(NamedTuple):
    source: int
    target: int
    lines: list[str]
    marked: bool


class Diagram(NamedTuple):
    """Node 0 is the start, and `opening` labels the arrow into it."""

    nodes: list[DrawnState]
    edges: list[Arrow]
    opening: str
    caption: list[str]
    of_rules: bool = False
    """Whether the nodes are rules, and a marked edge is an opaque order."""
    parts: tuple["Diagram", ...] = ()
    """Machines that apply in turn, each under its own caption. The whole has no nodes."""


NOTHING = "∅"
_START = "start"
KEY = (
    "a : b reads a and writes b; a bare label is copied",
    "# : b is written at the end; ∅ is nothing",
)


def _too_large(size: str) -> LimitError:
    return limits.past("drawing", f"a picture {size}, too large to read,")


def checked(diagram: Diagram) -> Diagram:
    lines = sum(len(edge.lines) for edge in diagram.edges)
    if max(len(diagram.nodes), len(diagram.edges) // 2, lines // 5) > limits.in_force()["drawing"]:
        raise _too_large(f"with {len(diagram.nodes):,} states and {lines:,} lines of labels")
    return diagram


def _wrapped(lines: Iterable[str], line_width: int = 34) -> list[str]:
    wrapper = textwrap.TextWrapper(line_width, break_long_words=False, break_on_hyphens=False)
    return [part for line in lines for part in wrapper.wrap(line)]


class _Labels:
    """Outputs as templates over the segment read and the one held back, so that arcs and
    states that do the same to different segments can be drawn once."""

    def __init__(self, machine: Transducer, chart: Chart | None) -> None:
        self._machine, self._chart = machine, chart
        free = [s for s in "XYZWΞΨ◊○" if s not in {*machine.alphabet, *machine.output_alphabet}]
        names = [*free, "⟨read⟩", "⟨held⟩"]
        self.names: dict[str, str] = {_READ: names[0], _HELD: names[1]}
        self.used: set[str] = set()

    def _relative(self, written: str, source: str, variable: str) -> str:
        chart = self._chart
        if written == source:
            return variable
        if chart and written in chart and source in chart:
            rows = zip(chart.features, chart.rows[source], chart.rows[written], strict=True)
            if len(change := [new + f for f, old, new in rows if old != new]) == 1:
                return f"{variable}[{change[0]}]"
        whole, base = (unicodedata.normalize("NFD", segment) for segment in (written, source))
        if whole.startswith(base) and len(clusters(written)) == 1:
            return variable + whole.removeprefix(base)  # The same segment with a mark.
        return written

    def template(self, output: Word, read: str | None, held: str | None) -> Word:
        parts = list(output)
        first = 0
        if held is not None and parts:
            parts[0] = self._relative(parts[0], held, _HELD)
            first = parts[0] != output[0]
        if read is not None and len(parts) > first:
            parts[-1] = self._relative(parts[-1], read, _READ)
        return tuple(parts)

    def text(self, template: Word) -> str:
        parts = []
        for part in oriented(template, self._machine.direction):
            for variable, name in self.names.items():
                if part.startswith(variable):
                    self.used.add(variable)
                    part = name + part.removeprefix(variable)
            parts.append(part)
        return show(tuple(parts)) if parts else NOTHING


def _held_segments(machine: Transducer) -> list[str | None]:
    """For each state that only one segment leads to, without being written yet: that segment."""
    entering = grouped({(t, s) for row in machine.arcs for s, (_, t) in row.items()})
    held = {state: found[0] for state, found in entering.items() if state and len(found) == 1}
    return [held.get(q) if machine.finals.get(q) else None for q in range(machine.states)]


def _families(machine: Transducer, labels: _Labels) -> tuple[list[int], list[str | None]]:
    """In a larger machine, states that differ only in the segment that they hold are one node."""
    held = _held_segments(machine)
    if machine.states <= SMALL or not any(held):
        return list(range(machine.states)), [None] * machine.states
    finals = [labels.template(machine.finals[q], None, h) if h else q for q, h in enumerate(held)]
    rows = zip(machine.arcs, held, strict=True)
    moves = [[((s, labels.template(o, s, h)), t) for s, (o, t) in row.items()] for row, h in rows]
    blocks = merge_alike(finals, moves)
    return blocks, [h if blocks.count(blocks[q]) > 1 else None for q, h in enumerate(held)]


def transducer_diagram(
    machine: Transducer, word: Word | None = None, chart: Chart | None = None
) -> Diagram:
    if machine.states > 20 * limits.in_force()["drawing"]:
        raise _too_large(f"of {machine.states:,} states")
    labels, namer = _Labels(machine, chart), Namer(machine.alphabet, chart)
    blocks, held = _families(machine, labels)
    members = {block: state for state, block in reversed(list(enumerate(blocks)))}
    path, state = [], 0
    for segment in oriented(word or (), machine.direction):
        if segment not in machine.arcs[state]:
            break
        path.append((blocks[state], segment))
        state = machine.arcs[state][segment][1]
    walk = Walk("the picture", 0)
    edges: dict[tuple[int, int, bool], list[str]] = {}
    memories: dict[int, Word] = {0: ()}
    for source, block in enumerate(walk):
        if len(walk.nodes) > limits.in_force()["drawing"]:
            raise _too_large(f"of {len(members):,} states")
        state = members[block]
        groups: dict[tuple[int, Word], list[str]] = {}
        for segment, (output, target) in machine.arcs[state].items():
            template = labels.template(output, segment, held[state])
            groups.setdefault((walk.visit(blocks[target]), template), []).append(segment)
        unnamed = [g for g in groups.values() if len(g) > 3 and not namer.described(tuple(g))]
        total = len(machine.arcs[state]) == len(machine.alphabet)
        rest = max(unnamed, key=len, default=None) if total else None
        for (target, template), segments in groups.items():
            name = "other" if segments is rest else namer.name(segments)
            entered = sorted(s for (t, _), found in groups.items() if t == target for s in found)
            first_few = listed(entered[:3]) + ("…" if len(entered) > 3 else "")
            memory = namer.described(tuple(entered)) or first_few
            memories.setdefault(target, (*memories[source], memory))
            if len(segments) == 1 and template != (_READ,):
                template = labels.template(machine.arcs[state][segments[0]][0], None, held[state])
            line = name if template == (_READ,) else f"{name} : {labels.text(template)}"
            marked = any((block, segment) in path for segment in segments)
            edges.setdefault((source, target, marked), []).append(line)
    visited = {0, *(n for (source, target, marked) in edges for n in (source, target) if marked)}
    nodes = []
    for number, block in enumerate(walk.nodes):
        state = members[block]
        memory = oriented(memories[number], machine.direction)
        parts = (f"{{{m}}}" if ", " in m and len(memory) > 1 else m for m in memory)
        name = " ".join(parts) or _START
        if held[state]:
            name = f"{labels.names[_HELD]} ∈ {name}"
        elif machine.names:
            name = machine.names[state]
        lines = _wrapped([name]) or [""]
        if final := machine.finals.get(state):
            lines.append(f"# : {labels.text(labels.template(final, None, held[state]))}")
        marked = word is not None and number in visited
        nodes.append(DrawnState(lines, state in machine.finals, marked))
    legend = {_READ: "the segment read", _HELD: "the segment held back"}
    caption = ["Read from the right edge."] if machine.direction == "right" else []
    caption += ["; ".join(f"{labels.names[v]} is {legend[v]}" for v in legend if v in labels.used)]
    caption += _wrapped(namer.key, 90)
    caption += [] if word is None else [f"{show(word)} → {show(machine(word))}"]
    arrows = [Arrow(s, t, _wrapped(lines), marked) for (s, t, marked), lines in edges.items()]
    opening = labels.text(machine.initial) if machine.initial else ""
    return checked(Diagram(nodes, arrows, opening, list(filter(None, caption))))


def _accepting_path(network: Network, word: Word) -> set[tuple[int, int]]:
    closed = network.over(word) if network.has_wildcards else network
    walk = Walk[tuple[int, int]]("the word's path", (0, 0))
    for state, at in walk:
        if at == len(word) and state in closed.finals:
            states = [state, *(earlier for earlier, _ in walk.ancestors((state, at)))]
            return set(zip(states[1:], states, strict=False))
        for read in (EPSILON, *word[at : at + 1]):
            for _, target in closed.moves[state].get(read, ()):
                walk.visit((target, at + bool(read)))
    return set()


def network_diagram(
    network: Network, word: Word | None = None, chart: Chart | None = None
) -> Diagram:
    namer = Namer((*network.alphabet, *["other"] * network.has_wildcards), chart)
    path = set() if word is None else _accepting_path(network, word)
    spelled = {EPSILON: NOTHING, IDENTITY: "other", UNKNOWN: "other"}
    arcs: dict[tuple[int, int], dict[str | None, list[str]]] = {}
    for source, read, written, target in network.arcs:
        output = None if read == written != UNKNOWN else spelled.get(written, written)
        arcs.setdefault((source, target), {}).setdefault(output, []).append(spelled.get(read, read))
    edges = []
    for ends, groups in arcs.items():
        lines = []
        for output, reads in groups.items():
            name = namer.name(sorted(reads, key=lambda read: (read == "other", read)))
            lines.append(f"{name} : {show((output,))}" if output else name)
        edges.append(Arrow(*ends, _wrapped(lines), ends in path))
    visited = {state for ends in path for state in ends}
    nodes = [DrawnState([str(q)], q in network.finals, q in visited) for q in range(network.states)]
    caption = [] if word is None else [f"A path for {show(word)}"]
    return checked(Diagram(nodes, edges, "", [*_wrapped(namer.key, 90), *caption]))


def needed(orderings: Sequence[Ordering]) -> list[Ordering]:
    """The orderings that matter, without those that follow from others."""
    crucial = [ordering for ordering in orderings if ordering.matters is not None]

    def later(rule: int) -> list[int]:
        return [ordering.second for ordering in crucial if ordering.first == rule]

    return [o for o in crucial if o.second not in reachable({*later(o.first)} - {o.second}, later)]


def order_diagram(review: Review) -> Diagram:
    if "orderings" not in review.parts:
        raise InputError("the diagram shows orderings, and this review has none")
    edges = needed(review.orderings)
    shown = sorted({n for edge in edges for n in (edge.first, edge.second)})
    free = [n for n in range(1, len(review.rules) + 1) if n not in shown]
    shown, free = (sorted(shown + free), []) if len(free) <= 6 else (shown, free)
    labels = (f"{n}. {review.rules[n - 1].label}" for n in shown)
    nodes = [DrawnState(textwrap.wrap(text, 44, max_lines=3, placeholder=" …")) for text in labels]
    caption = ["An arrow: the upper rule must apply first."] if edges else []
    if any(edge.opaque for edge in edges):
        caption.append("A dashed arrow: that order is opaque.")
    if free:
        named = ", ".join(map(str, free)) if len(free) <= 40 else f"{len(free):,} other rules"
        caption += textwrap.wrap(f"No order was shown to matter for {named}.", 70)
    if review.open_pairs:
        caption.append(f"The order of {counted(review.open_pairs, 'pair')} of rules is open.")
    arrows = [
        Arrow(shown.index(e.first), shown.index(e.second), list(e.kinds), e.opaque) for e in edges
    ]
    return checked(Diagram(nodes, arrows, "", caption, of_rules=True))


def ranking_diagram(review: RankingReview) -> Diagram:
    """The Hasse diagram of the rankings that matter, with a word on each arrow."""
    names = [name for stratum in review.ranking for name in stratum]
    arrows = [
        Arrow(names.index(own.higher), names.index(own.lower), [f"/{show(own.input)}/"], False)
        for own in review.direct
    ]
    caption = ["An arrow: the upper constraint must dominate."] if arrows else []
    if review.open:
        caption.append(f"The order of {counted(len(review.open), 'pair')} of constraints is open.")
    nodes = [DrawnState(_wrapped([name])) for name in names]
    return checked(Diagram(nodes, arrows, "", caption, of_rules=True))
