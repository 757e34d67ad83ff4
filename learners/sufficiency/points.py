"""The points of learning curves, as text, tables and files."""

from dataclasses import dataclass
from typing import NamedTuple

from ...specs.errors import counted
from ...specs.files.destinations import CURVES, suffix_for, write_whole
from ...specs.files.disk import PathLike
from ...specs.files.tables import write_table
from ...specs.markup import tex_text
from ...specs.showing import Record, Shown, html_table, panel, paragraphs, text_table
from ...verify.pictures.curves import plot_curves
from ..registry import LEARNERS

_LISTED = 5
_PROSE_NAMES = ("rules", "paradigms", "phonemes")


class CurveRun(NamedTuple):
    """One learner on one sample."""

    learner: str
    size: int
    run: int
    certified: bool = False
    refused: bool = False
    accuracy: float | None = None
    tested: bool = False
    """Whether the result was a black box, which was tested in place of a proof."""
    error: str | None = None


class Point(NamedTuple):
    learner: str
    size: int
    certified: float
    refused: float
    accuracy: float | None
    deviation: float | None


def _percent(share: float | None, digits: int = 0) -> str:
    """Only 1 is written as 100."""
    if share is None:
        return "–"
    return f"{100 * share if share == 1 else min(100 * share, 100 - 10**-digits):.{digits}f}"


@dataclass(frozen=True)
class Curve(Shown):
    """The result of `curve`. `save(path)` writes a plot, CSV or a LaTeX table.

    Attributes:
        points: For each `learner` and `size`, the shares of runs that were `certified` and
            `refused`, and the mean `accuracy` on held-out words with its standard `deviation`.
            These two are over the runs that gave a grammar, and `None` if none did.
        runs: Each single run, with its `learner`, `size`, `run`, `certified`, `refused` and
            `accuracy`; whether it was only `tested`, as a black box; and its `error`, if it failed.
    """

    points: tuple[Point, ...]
    runs: tuple[CurveRun, ...]

    @property
    def failures(self) -> list[CurveRun]:
        return [run for run in self.runs if run.error is not None]

    @property
    def tested(self) -> list[str]:
        """The learners whose results were tested as black boxes, and not proved."""
        return list(dict.fromkeys(run.learner for run in self.runs if run.tested))

    def rows(self) -> list[Record]:
        """The points."""
        return [point._asdict() for point in self.points]

    def _cells(self) -> list[list[str]]:
        return [
            [_percent(certified), _percent(refused), *(_percent(x, 1) for x in rest)]
            for _, _, certified, refused, *rest in self.points
        ]

    def _remarks(self) -> list[str]:
        lines = [
            f"For {label}, certified means that the model passed the tests of `conforms`, which is "
            "a proof only if it is a subsequential machine of few enough states."
            for label in self.tested
        ]
        if failures := self.failures:
            lines.append(f"{counted(len(failures), 'run')} failed, and count as not certified:")
            lines += [
                f"  {run.learner}, size {run.size:,}, run {run.run}: {run.error}"
                for run in failures[:_LISTED]
            ]
        return lines

    def __str__(self) -> str:
        headings = ["learner", "size", "certified %", "refused %", "accuracy %", "deviation"]
        rows = [
            [p.learner, p.size, *map(str.rjust, cells, map(len, headings[2:]))]
            for p, cells in zip(self.points, self._cells(), strict=True)
        ]
        return "\n".join([*text_table(headings, rows), *self._remarks()])

    def _repr_html_(self) -> str:
        return panel([html_table(self.rows()), paragraphs(self._remarks())])

    def _title(self, label: str) -> str:
        """A learner's name as papers print it."""
        is_acronym = label in LEARNERS and label not in _PROSE_NAMES
        name = "FxF" if label == "fxf" else label.upper() if is_acronym else label
        return f"{name} (tested, not proved)" if label in self.tested else name

    def latex(self) -> str:
        """A table for the package booktabs."""
        lines = [r"% Needs \usepackage{booktabs}", r"\begin{tabular}{lrrrrr}", r"\toprule"]
        lines.append(r"Learner & Pairs & Certified (\%) & Refused (\%) & Accuracy (\%) & SD \\")
        for n, (point, cells) in enumerate(zip(self.points, self._cells(), strict=True)):
            name = ""
            if n == 0 or point.learner != self.points[n - 1].learner:
                lines.append(r"\midrule")
                name = tex_text(self._title(point.learner))
            lines.append(" & ".join([name, f"{point.size:,}", *cells]).replace("–", "--") + r" \\")
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])

    def save(self, path: PathLike) -> None:
        """Write a plot (.pdf, .svg, .png), a table (.csv, .tsv) or LaTeX (.tex)."""
        if (suffix := suffix_for(CURVES, path)) == ".tex":
            write_whole(path, self.latex())
        elif suffix in (".csv", ".tsv"):
            cells = (["" if cell is None else str(cell) for cell in point] for point in self.points)
            write_table(path, [Point._fields, *cells])
        else:
            rows = [row | {"learner": self._title(row["learner"])} for row in self.rows()]
            write_whole(path, plot_curves(rows, suffix[1:]))
