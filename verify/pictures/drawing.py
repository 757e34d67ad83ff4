"""Pictures of any grammar."""

import functools
import html
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...specs.errors import InputError, LimitError, MissingDependencyError, counted, note
from ...specs.files.disk import PathLike, write_whole
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import Network
from ...specs.machines.transducer import Transducer, reduced
from ...specs.rules.derivations import derive, rules_of
from ...specs.rules.grammar import RuleGrammar
from ...specs.sounds.charts import Chart, ChartLike, optional_chart
from ...specs.words import Direction, Word, segments_of
from ..classes.canonical import canonical, canonical_or_drift
from ..openfst.compiling import as_machine, compiled
from ..openfst.rules import compile_steps
from ..queries.natural import natural_class
from ..questions.review import Review
from .diagram import KEY, SMALL, Diagram, Namer, network_diagram, transducer_diagram
from .formats import as_dot, as_image, as_tikz
from .orders import order_diagram

_SUFFIXES = (".svg", ".png", ".pdf", ".dot", ".gv", ".tex", ".tikz")
_MAJOR = re.compile("syl|cons|son|nas|voi", re.IGNORECASE)


def _namer(chart: Chart) -> Namer:
    @functools.cache
    def name(segments: Word) -> str | None:
        if not all(segment in chart for segment in segments):
            return None
        bundles = natural_class(chart, segments, every=len(chart.features) <= 30).specifications
        # Of equally short names, a phonologist expects the one with major class features.
        found = min(
            bundles, key=lambda b: sum(not _MAJOR.match(value[1:]) for value in b), default=None
        )
        return f"[{' '.join(found)}]" if found and len(found) < len(segments) else None

    return lambda segments: name(tuple(segments))


def _drawn(machine: Machine, direction: Direction | None) -> Transducer | Network:
    """Arcs and states as they are if they are few; rules as their smallest deterministic
    machine."""
    if direction is not None:
        return canonical(machine, direction)
    if isinstance(machine, Network) or (
        isinstance(machine, Transducer) and machine.states <= SMALL
    ):
        return machine
    if isinstance(machine, Transducer):
        least = canonical(machine)
        if least.states >= machine.states:
            return machine
        note(
            f"drew the least equivalent machine: {counted(least.states, 'state')} for "
            f"{machine.states:,}"
        )
        return least
    return _least(machine)


def _least(machine: Machine) -> Transducer | Network:
    forms = (canonical_or_drift(machine, edge) for edge in ("left", "right"))
    found = [form for form in forms if isinstance(form, Transducer)]
    return min(found, key=lambda form: form.states) if found else compiled(machine)


def _diagram(
    machine: Machine, word: Sequence[str] | None, direction: Direction | None, chart: Chart | None
) -> Diagram:
    marked = None if word is None else machine.read(word) if isinstance(word, str) else tuple(word)
    flat = _drawn(machine.widened(marked or ()), direction)
    if isinstance(flat, Network):
        return network_diagram(flat, marked)
    chart = chart or machine.chart
    chart = chart and chart.covering({*flat.alphabet, *flat.output_alphabet})
    return transducer_diagram(flat, marked, chart, chart and _namer(chart.only(flat.alphabet)))


def _rule_by_rule(
    machine: LexiconGrammar, rules: RuleGrammar, word: Sequence[str] | None, chart: Chart | None
) -> Diagram:
    """Each rule as a machine of its own, over the segments that can reach it."""
    found = None if word is None else derive(machine, [word])[0]
    forms = [found.underlying, *found.steps] if found else [None] * len(rules.groups)
    parts, alphabet = [], segments_of(machine.lexicon.values())
    for number, (group, step) in enumerate(zip(rules.groups, rules.steps, strict=True)):
        alone = compile_steps([step], alphabet, number + 1)
        part = _diagram(_least(alone), forms[number], None, chart or rules.chart)
        alphabet = segments_of([alone.output_alphabet])
        parts.append(part._replace(caption=[f"{number + 1}. {group.text}", *part.caption]))
    return Diagram([], [], "", [], parts=tuple(parts))


def inline(machine: Machine) -> str:
    """HTML for a notebook: a machine's picture, or a grammar's text."""
    text = str(machine)
    try:
        if isinstance(machine, Transducer | Network):
            if isinstance(machine, Network):
                diagram = network_diagram(machine)
            else:
                diagram = transducer_diagram(
                    reduced(machine) if machine.states > SMALL else machine
                )
            svg = as_image(diagram, "svg").decode()
            return svg[svg.index("<svg") :]
    except (LimitError, MissingDependencyError) as error:
        text += f"\nNot drawn: {error}"
    return f"<pre>{html.escape(text)}</pre>"


def check_picture_suffix(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
        raise InputError(
            f"cannot draw {path}: the suffix picks the format, one of {' '.join(_SUFFIXES)}"
        )
    return suffix


def draw(
    machine: Any,
    path: PathLike,
    *,
    word: Sequence[str] | None = None,
    direction: Direction | None = None,
    features: ChartLike | None = None,
) -> None:
    """Draw a machine, or a review's order diagram, as .svg, .png, .pdf, .dot, .tex (a document) or
    .tikz (a picture).

    `word` marks a path. `direction` asks for the least deterministic machine from that edge.
    Arcs are named by the natural classes of `features`, or else of the grammar's own chart.
    """
    suffix = check_picture_suffix(path)
    if isinstance(machine, Review):
        diagram = order_diagram(machine)
    else:
        grammar, chart = as_machine(machine), optional_chart(features)
        rules = rules_of(grammar)
        if isinstance(grammar, LexiconGrammar) and rules and rules.groups and direction is None:
            diagram = _rule_by_rule(grammar, rules, word, chart)
        else:
            diagram = _diagram(grammar, word, direction, chart)
        diagram = diagram._replace(caption=[*diagram.caption, *KEY])
    if suffix in (".dot", ".gv"):
        write_whole(path, as_dot(diagram))
    elif suffix in (".tex", ".tikz"):
        write_whole(path, as_tikz(diagram, document=suffix == ".tex"))
    else:
        write_whole(path, as_image(diagram, suffix[1:]))
