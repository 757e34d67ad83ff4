"""How answers show themselves in a terminal and in a notebook. Users' text stays text."""

import html
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

Record = dict[str, Any]
"""One row of an answer. A word is text, with spaces between its segments."""

_CELL = 'style="text-align: left; padding: 0.15em 0.8em; vertical-align: top"'
_COLOURS = {True: "#1a7f37", False: "#cf222e", None: "#8c959f"}
_MOST_ROWS = 200
# A notebook would typeset what stands between two dollar signs.
_PLAIN = 'class="tex2jax_ignore mathjax_ignore"'


def text_table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], title: str = ""
) -> list[str]:
    """Lines of a table, with numbers set to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for n, heading in enumerate(headings):
        numeric = any(isinstance(row[n], int | float) for row in rows)
        grid.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        texts = (f"{c:,}" if isinstance(c, int | float) else c for c in row)
        grid.add_row(*(Text("" if text is None else str(text)) for text in texts))
    console = Console(width=None if os.isatty(1) else 160, color_system=None)
    with console.capture() as capture:
        console.print(grid)
    return ([title] if title else []) + [line.rstrip() for line in capture.get().splitlines()]


def escaped(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else html.escape(str(value)).replace("\n", "<br>")


def html_table(rows: Sequence[Mapping[str, Any]]) -> str:
    """Columns that are empty throughout are left out."""
    if not rows:
        return ""
    every = dict.fromkeys(key for row in rows for key in row)
    keys = [key for key in every if any(row.get(key) is not None for row in rows)]
    head = "".join(f"<th {_CELL}>{escaped(key.replace('_', ' '))}</th>" for key in keys)
    body = [
        "<tr>" + "".join(f"<td {_CELL}>{escaped(row.get(key))}</td>" for key in keys) + "</tr>"
        for row in rows[:_MOST_ROWS]
    ]
    if (more := len(rows) - _MOST_ROWS) > 0:
        body.append(f'<tr><td {_CELL} colspan="{len(keys)}">and {more:,} more</td></tr>')
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody></table>"


def paragraphs(lines: Iterable[str]) -> str:
    return "".join(f'<p style="margin: 0.4em 0">{escaped(line)}</p>' for line in lines)


def panel(parts: Iterable[str], yes: bool | None = None) -> str:
    """Pieces of HTML beside a bar that is green for yes and red for no."""
    style = f"border-left: 4px solid {_COLOURS[yes]}; padding-left: 0.8em"
    return f'<div {_PLAIN} style="{style}">{"".join(parts)}</div>'


class Shown:
    """An answer, which IPython prints as its command does."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
