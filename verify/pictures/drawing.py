"""Pictures of any grammar."""

import html
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ...specs import work
from ...specs.budget import Budget
from ...specs.errors import InputError, LimitError, MissingDependencyError, counted, note
from ...specs.files.destinations import PICTURE, check_writable, suffix_for, write_whole
from ...specs.files.disk import PathLike
from ...specs.limits import using_limits
from ...specs.machines.base import Machine
from ...specs.machines.network import Network
from ...specs.machines.transducer import Transducer, reduced
from ...specs.rules.derivations import derive
from ...specs.rules.grammar import RuleGrammar, rules_of
from ...specs.showing import panel
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.words import Direction, segments_of, show
from ..classes.canonical import canonical, canonical_or_drift
from ..compiling.grammars import as_machine, compiled
from ..compiling.rules import compile_steps
from ..optimality.crucial import RankingReview
from ..questions.review import Review
from .diagram import (
    KEY,
    SMALL,
    Diagram,
    network_diagram,
    order_diagram,
    ranking_diagram,
    transducer_diagram,
)
from .formats import as_dot, as_image, as_tikz, require_graphviz

_QUICK_ARCS = 20_000
_STEPS_AN_EDGE = 2_000_000


@dataclass(frozen=True)
class Picture:
    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def _svg(diagram: Diagram) -> str:
    text = as_image(diagram, "svg").decode()
    return text[text.index("<svg") :]


def _drawn(machine: Machine, direction: Direction | None) -> Transducer | Network:
    """Arcs and states as they are if they are few; rules as their least deterministic machine."""
    if direction is not None:
        return canonical(machine, direction)
    if machine.is_literal and (arcs := machine.stored_arcs):
        return arcs
    if isinstance(machine, Transducer):
        if machine.states <= SMALL or (least := canonical(machine)).states >= machine.states:
            return machine
        size = f"{counted(least.states, 'state')} for {machine.states:,}"
        note(f"drew the least equivalent machine: {size}")
        return least
    return _least(machine)


def _least(machine: Machine) -> Transducer | Network:
    """The smaller deterministic machine from either edge, or else the machine that guesses. One
    that must hold back whole syllables is far too large to draw, so each edge has a budget."""
    flat, found = compiled(machine), list[Transducer]()
    for edge in ("left", "right"):
        with suppress(work.OutOfWorkError, LimitError), work.charged_to(Budget(_STEPS_AN_EDGE)):
            if isinstance(form := canonical_or_drift(machine, edge), Transducer):
                found.append(form)
    return min(found, key=lambda form: form.states) if found else flat


def _diagram(
    machine: Machine, word: Sequence[str] | None, direction: Direction | None, chart: Chart | None
) -> Diagram:
    marked = None if word is None else machine.read(word) if isinstance(word, str) else tuple(word)
    flat = _drawn(machine.widened(marked or ()), direction)
    chart = chart or machine.chart
    chart = chart and chart.covering({*flat.alphabet, *flat.output_alphabet})
    if isinstance(flat, Network):
        return network_diagram(flat, marked, chart)
    return transducer_diagram(flat, marked, chart)


def _one_rule(rule: Network, word: Sequence[str] | None, chart: Chart | None) -> Diagram:
    """Its deterministic machine; or the one that guesses, if only that is small enough to read."""
    least = _least(rule)
    try:
        return _diagram(least, word, None, chart)
    except LimitError:
        if least is rule:
            raise
        return _diagram(rule, word, None, chart)


def _rule_by_rule(
    machine: Machine, rules: RuleGrammar, word: Sequence[str] | None, chart: Chart | None
) -> Diagram:
    """Each rule as a machine of its own, over the segments that can reach it. A rule that is too
    large to draw is named in the caption and in a note, unless no rule can be drawn."""
    found = None if word is None else derive(machine, [word])[0]
    forms = [found.underlying, *found.steps] if found else [None] * len(rules.groups)
    if found and found.output is None:
        raise InputError(f"/{show(found.input)}/ has no output, so it has no path to mark")
    rules, parts, refusals = rules.widened(forms[0] or ()), [], {}
    alphabet = rules.alphabet
    if machine.reads_morphemes:
        alphabet = segments_of([machine.underlying(machine.alphabet), forms[0] or ()])
    for number, (group, step) in enumerate(zip(rules.groups, rules.steps, strict=True)):
        given, alphabet = alphabet, tuple(sorted(step.within(frozenset(alphabet)).output_alphabet))
        try:
            alone = compile_steps([step], given, number + 1)
            alphabet = segments_of([alone.output_alphabet])
            part = _one_rule(alone, forms[number], chart or rules.chart)
        except LimitError as error:
            refusals[f"rule {number + 1} ({group.label})"] = error
        else:
            parts.append(part._replace(caption=[f"{number + 1}. {group.label}", *part.caption]))
    for rule, error in refusals.items():
        if not parts:
            raise LimitError(f"no rule can be drawn; for {rule}, {error}") from error
        note(f"{rule} is not drawn: {error}")
    caption = [f"Too large to draw: {rule}" for rule in refusals]
    return Diagram([], [], "", caption, parts=tuple(parts))


def _is_too_large_as_one(rules: RuleGrammar) -> bool:
    """Whether several rules make too large a machine for one picture."""
    if not 1 < len(rules.groups) <= SMALL:
        return len(rules.groups) > 1
    try:
        with using_limits(arcs=_QUICK_ARCS):
            return _least(rules).states > SMALL
    except LimitError:
        return True


def inline(machine: Machine) -> str:
    """HTML for a notebook: a machine's picture, or a grammar's text."""
    text = str(machine)
    try:
        if machine.is_literal and (arcs := machine.stored_arcs):
            return _svg(network_diagram(arcs))
        if isinstance(machine, Transducer):
            return _svg(transducer_diagram(reduced(machine) if machine.states > SMALL else machine))
    except (LimitError, MissingDependencyError) as error:
        text += f"\nNot drawn: {error}"
    return panel([f"<pre>{html.escape(text)}</pre>"])


def check_picture_path(path: PathLike) -> str:
    """Refuse a picture that could not be made or saved. Return its suffix."""
    suffix = suffix_for(PICTURE, path)
    check_writable(path)
    if suffix in (".svg", ".png", ".pdf"):
        require_graphviz()
    return suffix


def draw(
    machine: Any,
    path: PathLike | None = None,
    *,
    word: Sequence[str] | None = None,
    direction: Direction | None = None,
    features: ChartLike | None = None,
    by_rule: bool | None = None,
) -> Picture | None:
    """Draw a machine, or the order of rules or constraints that a review found.

    Args:
        machine: A machine, its name or path, or the result of `review`.
        path: A file that ends in .svg, .png, .pdf, .dot, .tex (a document) or .tikz (a picture).
        word: A word whose path is highlighted.
        direction: Draw the smallest deterministic machine that reads from this edge.
        features: The chart whose natural classes name the arcs; by default the grammar's own.
        by_rule: Draw each rule as a machine of its own. By default that is done for a grammar with
            a lexicon, and where one machine for all rules would have more than six states.

    Returns:
        Without a `path`, a picture for a notebook to show.

    Raises:
        InputError: The file cannot be written, or the options do not suit the machine.
        MissingDependencyError: The format needs the extra `pictures`.

    Example:
        >>> draw("german-devoicing", "devoicing.dot")
    """
    suffix = ".svg" if path is None else check_picture_path(path)
    if isinstance(machine, Review):
        diagram = order_diagram(machine)
    elif isinstance(machine, RankingReview):
        diagram = ranking_diagram(machine)
    else:
        grammar, chart = as_machine(machine), optional_chart(features)
        rules = rules_of(grammar)
        if by_rule and (not rules or direction):
            raise InputError("only a rule file can be drawn rule by rule, and without a direction")
        if by_rule is None and rules and direction is None:
            by_rule = grammar.reads_morphemes or _is_too_large_as_one(rules)
        if by_rule and rules and rules.groups:
            diagram = _rule_by_rule(grammar, rules, word, chart)
        else:
            diagram = _diagram(grammar, word, direction, chart)
        diagram = diagram._replace(caption=[*diagram.caption, *KEY])
    if path is None:
        return Picture(_svg(diagram))
    if suffix in (".dot", ".gv"):
        write_whole(path, as_dot(diagram))
    elif suffix in (".tex", ".tikz"):
        write_whole(path, as_tikz(diagram, document=suffix == ".tex"))
    else:
        write_whole(path, as_image(diagram, suffix[1:]))
    return None
