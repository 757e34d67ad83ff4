"""Tables as a handout has them, in LaTeX, HTML and Markdown. Users' text stays text."""

import html
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .markup import tex_text
from .words import width

_LINE, _HEADING, _GAP = 66, 26, 3
"""In characters: a line of a page, the most for the first column, and the gap between columns."""
_PAGE = 36
"""The most lines in one LaTeX table, which cannot break across pages."""
SOLID, DASHED = "solid", "dashed"
POINTER = "☞"
_TEXT_LINES = {"": " ", SOLID: "│", DASHED: "┊"}
_TEX_LINES = {
    "": "",
    SOLID: "|",
    DASHED: r"@{\hspace{\tabcolsep}\lower\dp\strutbox\vbox to\normalbaselineskip{\xleaders"
    r"\vbox to4pt{\vss\hrule width.4pt height2pt\vss}\vfil}\hspace{\tabcolsep}}",
}
_TEX_SIGNS = {
    POINTER: r"\ifdefined\ding\ding{43}\else\iffontchar\font9758 ☞\else$\Rightarrow$\fi\fi{}",
    **{
        sign: rf"\ensuremath{{\{name}}}"
        for sign, name in {
            "→": "rightarrow",
            "∅": "emptyset",
            "⟨": "langle",
            "⟩": "rangle",
            "α": "alpha",
            "γ": "gamma",
            "σ": "sigma",
            "⊤": "top",
            "⊥": "bot",
        }.items()
    },
    "⋊": r"\ensuremath{\times\kern-0.17em\rule[0.03em]{0.04em}{0.44em}}",
    "⋉": r"\ensuremath{\rule[0.03em]{0.04em}{0.44em}\kern-0.17em\times}",
    **{digit: rf"\textsubscript{{{n}}}" for n, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
"""Fonts for the IPA often lack these."""
_STYLE = (
    "table { border-collapse: collapse; margin: 1em 0; max-width: 100% } "
    "th, td { text-align: left; vertical-align: top; padding: 0.1em 0.8em; "
    "overflow-wrap: anywhere } th, caption { text-align: left } th { font-weight: normal } "
    "caption { font-weight: bold } .ruled { border-top: 1px solid }"
)


def _column_groups(sizes: Sequence[int], line: int) -> list[list[int]]:
    """The columns of each part of a table that is cut to fit a line. Each begins with the first."""
    groups = [[0]]
    for column in range(1, len(sizes)):
        if groups[-1][1:] and sum(sizes[n] for n in [*groups[-1], column]) > line:
            groups.append([0])
        groups[-1].append(column)
    return groups


class HandoutTable(NamedTuple):
    """A table whose first column names its rows."""

    rows: Sequence[Sequence[str]]
    ruled: frozenset[int] = frozenset()
    """The indices of the rows that have a line above them."""
    title: str = ""
    headings: Sequence[str] = ()
    """For Markdown, which needs a header. Without them, the first row serves."""
    separators: Sequence[str] = ()
    """For a tableau, the line before each column: `SOLID`, `DASHED` or the empty string."""

    def separator(self, column: int) -> str:
        return self.separators[column] if self.separators else ""

    def column_widths(self) -> list[int]:
        """In characters, with the gap. What is wider than its share of a line is wrapped."""
        first, *rest = (max(map(width, column)) for column in zip(*self.rows, strict=True))
        first = min(first, max(_HEADING, _LINE - 2 * _GAP - sum(size + _GAP for size in rest)))
        return [first + _GAP, *(min(size + _GAP, _LINE - first - _GAP) for size in rest)]

    def parts(self, line: int = _LINE) -> Iterator["HandoutTable"]:
        """Tables that each fit the width of a line, and each repeat the first column."""
        for number, group in enumerate(_column_groups(self.column_widths(), line)):
            rows = [[row[n] for n in group] for row in self.rows]
            lines = [self.separators[n] for n in group] if self.separators else ()
            yield self._replace(rows=rows, title="" if number else self.title, separators=lines)


def in_columns(rows: Sequence[Sequence[str]], columns: int, gap: int = _GAP) -> list[str]:
    """A table as text. If it is too wide, it is cut into parts that repeat its first column."""
    sizes = [max(map(width, column)) + gap for column in zip(*rows, strict=True)]
    return [
        "".join(row[n] + " " * (sizes[n] - width(row[n])) for n in part if row).rstrip()
        for part in _column_groups(sizes, columns + gap)
        for row in [[], *rows]
    ][1:]


def as_columns(table: HandoutTable, columns: int) -> list[str]:
    """The lines of a tableau for a terminal, with its candidates set to the right."""
    lines = [table.title] if table.title else []
    for number, part in enumerate(table.parts(columns)):
        sizes = [max(map(width, column)) for column in zip(*part.rows, strict=True)]
        lines += [""] if number else []
        for first, *cells in part.rows:
            line = " " * (sizes[0] - width(first)) + first
            for n, cell in enumerate(cells, 1):
                line += f" {_TEXT_LINES[part.separator(n)]} {cell}" + " " * (sizes[n] - width(cell))
            lines.append(line.rstrip())
    return lines


def with_arrows(rule: str) -> str:
    """A rule's text with → for each arrow."""
    return re.sub(r"\s*(?<!\\)(?:-+>|⟶|→)\s*", " → ", rule)


def _tex_cell(text: str) -> str:
    def breakable(long: re.Match[str]) -> str:
        return re.sub(r"(.{8})(?=[a-z])", "\\1\0", long[0])

    escaped = tex_text(re.sub(r"\S{30,}", breakable, text.replace("\0", "")))
    return escaped.translate(str.maketrans(_TEX_SIGNS | {"\0": r"\allowbreak{}"}))


def _tabulars(table: HandoutTable) -> Iterator[str]:
    sizes = table.column_widths()
    columns = zip(sizes, zip(*table.rows, strict=True), strict=True)
    wrapped = [max(map(width, cells)) > size - _GAP for size, cells in columns]
    kinds = ""
    for n, (size, wraps) in enumerate(zip(sizes, wrapped, strict=True)):
        kinds += _TEX_LINES[table.separator(n)]
        if wraps:
            kinds += rf"p{{\dimexpr{size / _LINE:.2f}\linewidth-2\tabcolsep\relax}}"
        else:
            kinds += "r" if n == 0 and table.separators else "l"
    begin, end = rf"\noindent\begin{{tabular}}{{{kinds}}}", r"\end{tabular}\par\medskip"
    if table.title:
        yield rf"\noindent\textbf{_tex_cell(table.title)}\par\nopagebreak\smallskip"
    yield begin
    used = 0
    for number, row in enumerate(table.rows):
        cells = list(zip(row, sizes, wrapped, strict=True))
        height = max(1 + wraps * width(text) // max(size - _GAP, 1) for text, size, wraps in cells)
        if used and used + height > _PAGE:
            yield from (end, begin)
            used = 0
        used += height
        if number in table.ruled:
            yield r"\hline"
        texts = (r"\raggedright" * wraps + _tex_cell(text) for text, _, wraps in cells)
        yield " & ".join(texts) + r" \tabularnewline"
    yield end


def as_latex(tables: Sequence[HandoutTable]) -> str:
    """Text for `\\input`, which needs no package."""
    lines = [
        "% Needs XeLaTeX or LuaLaTeX, and a font with IPA:",
        r"% \usepackage{fontspec} \setmainfont{Charis SIL}",
        *(line for table in tables for part in table.parts() for line in _tabulars(part)),
    ]
    return "\n".join([*lines, ""])


def html_rows(rows: Sequence[Sequence[str]]) -> str:
    """A table for a notebook, whose first column names its rows."""
    style = 'style="text-align: left; padding: 0.1em 0.8em"'
    lines = (
        f'<tr><th scope="row" {style}>{html.escape(name)}</th>'
        + "".join(f"<td {style}>{html.escape(cell)}</td>" for cell in cells)
        + "</tr>"
        for name, *cells in rows
    )
    return "\n".join(["<table>", *lines, "</table>"])


def html_tables(tables: Sequence[HandoutTable]) -> list[str]:
    def opening(line: str) -> str:
        return f'<td style="border-left: 1px {line}">' if line else "<td>"

    lines = []
    for part in (part for table in tables for part in table.parts()):
        lines.append("<table>")
        if part.title:
            lines.append(f"<caption>{html.escape(part.title)}</caption>")
        for number, (name, *cells) in enumerate(part.rows):
            start = '<tr class="ruled">' if number in part.ruled else "<tr>"
            data = "".join(
                f"{opening(part.separator(n))}{html.escape(cell)}</td>"
                for n, cell in enumerate(cells, 1)
            )
            lines.append(f'{start}<th scope="row">{html.escape(name)}</th>{data}</tr>')
        lines.append("</table>")
    return lines


def as_html(tables: Sequence[HandoutTable], title: str) -> str:
    """A whole page."""
    lines = ["<!DOCTYPE html>", '<meta charset="utf-8">', f"<title>{html.escape(title)}</title>"]
    return "\n".join([*lines, f"<style>{_STYLE}</style>", *html_tables(tables), ""])


def as_markdown(tables: Sequence[HandoutTable]) -> str:
    def cell(text: str) -> str:
        return re.sub(r"[][\\`*_<>|~&$#]", r"\\\g<0>", " ".join(text.split()))

    blocks = []
    for table in tables:
        if table.title:
            blocks.append(f"**{cell(table.title)}**\n")
        for part in [table] if table.headings else table.parts():
            given = [part.headings, *part.rows] if part.headings else part.rows
            top, *rows = ([cell(text) for text in row] for row in given)
            blocks.append(
                "".join(f"| {' | '.join(r)} |\n" for r in [top, ["---"] * len(top), *rows])
            )
    return "\n".join(blocks)
