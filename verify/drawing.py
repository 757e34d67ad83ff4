"""Pictures of any grammar."""

import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..specs.errors import InputError, counted, note
from ..specs.files.disk import PathLike, write_whole
from ..specs.machines.base import Machine
from ..specs.machines.network import Network
from ..specs.machines.transducer import Transducer
from ..specs.pictures.diagram import SMALL, Namer, network_diagram, transducer_diagram
from ..specs.pictures.formats import as_dot, as_image, as_tikz
from ..specs.sounds.charts import Chart, ChartLike, optional_chart
from ..specs.words import Direction, Word
from .classes.canonical import canonical, canonical_or_drift
from .openfst.compiling import as_machine, compiled
from .queries.natural import natural_class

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
    forms = (canonical_or_drift(machine, edge) for edge in ("left", "right"))
    found = [form for form in forms if isinstance(form, Transducer)]
    return min(found, key=lambda form: form.states) if found else compiled(machine)


def draw(
    machine: Any,
    path: PathLike,
    *,
    word: Sequence[str] | None = None,
    direction: Direction | None = None,
    features: ChartLike | None = None,
) -> None:
    """Draw a machine as .svg, .png, .pdf, .dot, .tex (a document) or .tikz (a picture).

    `word` marks a path. `direction` asks for the least deterministic machine from that edge.
    Arcs are named by the natural classes of `features`, or else of the grammar's own chart.
    """
    if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
        raise InputError(
            f"cannot draw {path}: the suffix picks the format, one of {' '.join(_SUFFIXES)}"
        )
    features = optional_chart(features)
    machine = as_machine(machine)
    marked = None if word is None else machine.read(word) if isinstance(word, str) else tuple(word)
    flat = _drawn(machine, direction)
    if isinstance(flat, Network):
        diagram = network_diagram(flat, marked)
    else:
        chart = features or machine.chart
        chart = chart and chart.covering({*flat.alphabet, *flat.output_alphabet})
        diagram = transducer_diagram(
            flat, marked, chart, chart and _namer(chart.only(flat.alphabet))
        )
    if suffix in (".dot", ".gv"):
        write_whole(path, as_dot(diagram))
    elif suffix in (".tex", ".tikz"):
        write_whole(path, as_tikz(diagram, document=suffix == ".tex"))
    else:
        write_whole(path, as_image(diagram, suffix[1:]))
