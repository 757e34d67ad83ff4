"""A diagram as DOT, as an image by Graphviz, or as TikZ.

Graphviz gets a process of its own. It cannot run in two threads at once, ignores Ctrl-C, and
remarks on fonts straight to the standard error of its process.
"""

import html
import importlib.util
import json
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from ...specs.common import grouped
from ...specs.errors import MissingDependencyError, UndecidedError
from ...specs.markup import tex_text
from .. import processes
from .diagram import Arrow, Diagram

EXTRA = "pip install 'phonocert[pictures]', or '.[pictures]' in a checkout"
_PROGRAM = """
import sys, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
graph.graph_attr.update(setting.split("=") for setting in sys.argv[2:])
sys.stdout.buffer.write(graph.draw(format=sys.argv[1], prog="dot"))
"""


def require_graphviz() -> None:
    with suppress(ValueError):
        if importlib.util.find_spec("pygraphviz"):
            return
    raise MissingDependencyError(f"this needs pygraphviz: {EXTRA}")


def as_image(diagram: Diagram, kind: str) -> bytes:
    """The diagram in one of Graphviz's output formats, such as "svg", "png" or "pdf"."""
    require_graphviz()
    settings = [f"dpi={200 if len(diagram.nodes) < 16 else 96}"] if kind == "png" else []
    process = processes.start_python("-c", _PROGRAM, kind, *settings)
    try:
        output, errors = process.communicate(as_dot(diagram).encode())
    finally:
        processes.end(process)
    if process.returncode:
        cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
        if cause.startswith(("ImportError", "ModuleNotFoundError")):
            raise MissingDependencyError(f"pygraphviz could not be loaded ({cause}): {EXTRA}")
        raise UndecidedError(f"Graphviz failed: {cause or 'its process ended abruptly'}")
    return output


_FONT = "DejaVu Sans"
_MARK = "#c0392b"
_CM_PER_POINT = 0.032


def _printable(line: str) -> str:
    return re.sub(r"[\x00-\x1f]", "\ufffd", line)


def _dot_text(lines: Iterable[str]) -> str:
    # Graphviz expands backslash escapes and HTML entities even in quoted labels.
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(_printable(line).translate(escapes) for line in lines) + '"'


def _shared_label(edges: Iterable[Arrow]) -> str:
    """One label for several arcs, in which each line keeps its colour."""
    lines = (
        f'<font color="{_MARK if on_path else "black"}"> {html.escape(_printable(line))} </font>'
        for _, _, label, on_path in edges
        for line in label
    )
    return "<" + "<br/>".join(lines).replace("\\", "\\\\") + ">"


def _rules_as_dot(diagram: Diagram) -> str:
    lines = [
        "digraph order {",
        f'  graph [nodesep=0.4, ranksep=0.45, pad=0.15, fontname="{_FONT}", fontsize=10, '
        f"label={_dot_text([' ', *diagram.caption])}];",
        f'  node [shape=box, style=rounded, fontname="{_FONT}", fontsize=12, margin=0.1];',
        f'  edge [fontname="{_FONT}", fontsize=10, arrowsize=0.7];',
        *(f"  {n} [label={_dot_text(node.lines)}];" for n, node in enumerate(diagram.nodes)),
    ]
    for source, target, label, opaque in diagram.edges:
        text = _dot_text(f" {line} " for line in label)
        lines.append(f"  {source} -> {target} [label={text}{', style=dashed' * opaque}];")
    return "\n".join([*lines, "}", ""])


def _machine_as_dot(diagram: Diagram, prefix: str = "") -> list[str]:
    marked = f', color="{_MARK}", fontcolor="{_MARK}", penwidth=2'
    lines = [
        f'  {prefix}start [shape=none, label="", width=0, height=0];',
        f"  {prefix}start -> {prefix}0 [label={_dot_text([diagram.opening])}];",
    ]
    for number, node in enumerate(diagram.nodes):
        shape = "circle" if max(map(len, node.lines)) < 4 else "ellipse"
        style = f"shape={shape}, peripheries={1 + node.final}{marked * node.marked}"
        lines.append(f"  {prefix}{number} [label={_dot_text(node.lines)}, {style}];")
    loops = [edge for edge in diagram.edges if edge.source == edge.target]
    for edge in diagram.edges:
        source, target, label, on_path = edge
        text = _dot_text(f" {line} " for line in label)
        if source == target and len(both := [e for e in loops if e.source == source]) > 1:
            # Graphviz draws a second loop through the label of the first.
            if edge != both[0]:
                continue
            text, on_path = _shared_label(both), True
        lines.append(f"  {prefix}{source} -> {prefix}{target} [label={text}{marked * on_path}];")
    return lines


def as_dot(diagram: Diagram) -> str:
    if diagram.of_rules:
        return _rules_as_dot(diagram)
    lines = [
        "digraph machine {",
        f'  graph [rankdir=LR, nodesep=0.45, ranksep=0.5, pad=0.15, fontname="{_FONT}", '
        f"fontsize=10, label={_dot_text([' ', *diagram.caption] if diagram.caption else [])}];",
        f'  node [fontname="{_FONT}", fontsize=12, margin=0.04, width=0.5];',
        f'  edge [fontname="{_FONT}", fontsize=11, arrowsize=0.7];',
        *(_machine_as_dot(diagram) if diagram.nodes else ()),
    ]
    # Graphviz stacks clusters from the bottom.
    for number, part in reversed(list(enumerate(diagram.parts))):
        lines.append(f"  subgraph cluster_{number} {{")
        lines.append(f"  label={_dot_text(part.caption)}; labelloc=t; fontsize=12; color=gray70;")
        lines += [*_machine_as_dot(part, f"rule{number}_"), "  }"]
    return "\n".join([*lines, "}", ""])


def _tex_text(lines: Iterable[str]) -> str:
    return "\\\\".join(map(tex_text, lines))


def _point(text: str) -> str:
    """Graphviz's points, shrunk as its letters are in LaTeX's small type."""
    x, y = map(float, text.split(",")[-2:])
    return f"({x * _CM_PER_POINT:.2f}, {y * _CM_PER_POINT:.2f})"


def _tikz_node(diagram: Diagram, number: int, place: str, more: str = "") -> str:
    node = diagram.nodes[number]
    style = "state" + ", accepting" * node.final + ", marked" * node.marked
    style += "" if number else f", initial, initial text={{{_tex_text([diagram.opening])}}}"
    style = "draw, rounded corners" if diagram.of_rules else style
    return f"  \\node[{style}{more}] (q{number}) at {place} {{{_tex_text(node.lines)}}};"


def _arc_style(diagram: Diagram, arrows: Iterable[Arrow]) -> str:
    if not any(arrow.marked for arrow in arrows):
        return "solid"
    return "dashed" if diagram.of_rules else "marked"


def _as_laid_out(diagram: Diagram, layout: dict[str, Any]) -> list[str]:
    """States, arcs and labels where Graphviz has put them, so that none covers another."""
    lines, numbers = [], {}
    for node in (node for node in layout.get("objects", ()) if node["name"].isdecimal()):
        numbers[node["_gvid"]] = number = int(node["name"])
        size = "".join(
            f", minimum {side}={float(node[side]) * 72 * _CM_PER_POINT:.2f}cm"
            for side in ("width", "height")
        )
        lines.append(_tikz_node(diagram, number, _point(node["pos"]), size))
    waiting = grouped(((arrow.source, arrow.target), arrow) for arrow in diagram.edges)
    for edge in (edge for edge in layout.get("edges", ()) if edge["tail"] in numbers):
        source, target = numbers[edge["tail"]], numbers[edge["head"]]
        # The loops of a state are drawn as one.
        arrows = waiting[source, target] if source == target else [waiting[source, target].pop(0)]
        tip, start, *rest = map(_point, edge["pos"].split())
        curves = "".join(
            f" .. controls {rest[n]} and {rest[n + 1]} .. {rest[n + 2]}"
            for n in range(0, len(rest), 3)
        )
        lines.append(f"  \\draw[{_arc_style(diagram, arrows)}] {start}{curves} -- {tip};")
        label = "\\\\".join(
            rf"\textcolor{{red!70!black}}{tex_text(line)}"
            if arrow.marked and not diagram.of_rules
            else tex_text(line)
            for arrow in arrows
            for line in arrow.lines
        )
        if label and "lp" in edge:
            lines.append(f"  \\node at {_point(edge['lp'])} {{{label}}};")
    return lines


def _on_a_circle(diagram: Diagram) -> list[str]:
    """Without Graphviz. Loops point outwards, where no other arc runs, and labels lie along their
    arcs."""
    count, lines = len(diagram.nodes), []
    longest = max((len(line) for edge in diagram.edges for line in edge.lines), default=0)
    radius = max(1.5 + count / 2, (2 + longest / 4) / (2 * math.sin(math.pi / max(count, 2))))
    angles = [(135 - 360 * n // count) % 360 for n in range(count)]
    lines += [_tikz_node(diagram, n, f"({a}:{radius:.2f})") for n, a in enumerate(angles)]
    for (source, target), arrows in grouped((e[:2], e) for e in diagram.edges).items():
        angle, label = angles[source], _tex_text(line for a in arrows for line in a.lines)
        shape, place = "bend left=15", "sloped, auto=false, fill=white, inner sep=1pt, pos=0.4"
        if source == target:
            shape = f"loop, out={angle + 15}, in={angle - 15}, looseness=8"
            place = f"auto=false, anchor={angle + 180}"
        style = f"{shape}, {_arc_style(diagram, arrows)}"
        lines.append(f"  \\path (q{source}) edge[{style}] node[{place}] {{{label}}} (q{target});")
    return lines


def _tikz_picture(diagram: Diagram) -> list[str]:
    lines = [
        r"\begin{tikzpicture}[->, >=stealth, auto, align=center, font=\small,",
        r"    every state/.style={ellipse, inner sep=1pt}, marked/.style={red!70!black, thick}]",
    ]
    try:
        layout = json.loads(as_image(diagram, "json0").decode(errors="replace"), strict=False)
        lines += _as_laid_out(diagram, layout)
    except MissingDependencyError:
        lines += _on_a_circle(diagram)
    if diagram.caption:
        below = r"\node[below=2mm, font=\footnotesize] at (current bounding box.south)"
        lines.append(f"  {below} {{{_tex_text(diagram.caption)}}};")
    return [*lines, r"\end{tikzpicture}"]


def as_tikz(diagram: Diagram, *, document: bool) -> str:
    """A tikzpicture, or a whole document for XeLaTeX or LuaLaTeX."""
    lines = [r"% Needs \usetikzlibrary{automata, shapes.geometric} and a font with IPA."]
    if diagram.parts:
        rows = (line for part in diagram.parts for line in (*_tikz_picture(part), r"\\[6mm]"))
        key = r"\\".join(rf"\footnotesize {tex_text(line)}" for line in diagram.caption)
        lines += [r"\begin{tabular}{c}", *rows, key, r"\end{tabular}"]
    else:
        lines += _tikz_picture(diagram)
    if document:
        lines[:1] = [
            "% Compile with xelatex or lualatex.",
            r"\documentclass[border=4pt]{standalone}",
            r"\usepackage{fontspec, tikz}",
            rf"\IfFontExistsTF{{{_FONT}}}{{\setmainfont{{{_FONT}}}}}{{}}",
            r"\usetikzlibrary{automata, shapes.geometric}",
            r"\begin{document}",
        ]
        lines.append(r"\end{document}")
    return "\n".join([*lines, ""])
