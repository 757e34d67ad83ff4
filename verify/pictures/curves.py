"""Learning curves as a figure for the width of a journal's page."""

import io
import itertools
import math
from collections.abc import Sequence
from typing import Any

from ...specs.errors import require
from ...specs.showing import Record
from .formats import EXTRA

_PANELS = {
    "accuracy": "Held-out words right (%)",
    "certified": "Runs certified (%)",
    "refused": "Runs refused (%)",
}
# Okabe and Ito's colours, with marks and dashes that also tell the lines apart in grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS, _DASHES = "os^Dv*PX", ("-", "--", "-.", ":")
_STYLE = {
    "font.size": 8.5,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "svg.hashsalt": "curves",
    "text.parse_math": False,
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_MOST_TICKS = 5


def require_matplotlib() -> Any:
    return require("matplotlib", EXTRA)


def _percentages(points: Sequence[Record], key: str) -> list[float]:
    return [math.nan if point[key] is None else 100 * point[key] for point in points]


def plot_curves(points: Sequence[Record], image_format: str) -> bytes:
    """Panels with a line for each learner; that for refusals only if there are any. Bars show one
    standard deviation of accuracy."""
    learners = list(dict.fromkeys(point["learner"] for point in points))
    sizes = sorted({point["size"] for point in points})
    panels = list(_PANELS.items())[: 3 if any(point["refused"] for point in points) else 2]
    # Lines that coincide are set a little apart, so that none hides another.
    step = max(sizes[-1] / sizes[0], 2) ** 0.012
    with require_matplotlib().rc_context(_STYLE):
        figure = require("matplotlib.figure", EXTRA).Figure(figsize=(7, 2.6), layout="constrained")
        for axes, (key, title) in zip(figure.subplots(1, len(panels)), panels, strict=True):
            styles = zip(*map(itertools.cycle, (_COLOURS, _MARKERS, _DASHES)), strict=True)
            for n, label in enumerate(learners):
                colour, marker, dash = next(styles)
                own = [point for point in points if point["learner"] == label]
                xs = [point["size"] * step ** (n - (len(learners) - 1) / 2) for point in own]
                ys = _percentages(own, key)
                axes.plot(xs, ys, c=colour, marker=marker, ls=dash, lw=1.1, ms=3.5, clip_on=False)
                if key == "accuracy":
                    spans = list(zip(ys, _percentages(own, "deviation"), strict=True))
                    low = [max(y - deviation, 0) for y, deviation in spans]
                    high = [min(y + deviation, 100) for y, deviation in spans]
                    axes.vlines(xs, low, high, color=colour, lw=0.8)
            axes.set(xscale="log", ylim=(-4, 104), xlabel="Training pairs", ylabel=title)
            axes.set_xlim(sizes[0] / step**6, sizes[-1] * step**6)
            ticks = sizes[:: math.ceil(len(sizes) / _MOST_TICKS)]
            axes.set_xticks(ticks, [f"{size:,}" for size in ticks])
            axes.minorticks_off()
            axes.grid(axis="y", color="0.9", lw=0.6)
            axes.set_axisbelow(True)
        lines, columns = figure.axes[1].lines, min(len(learners), 4)
        figure.legend(lines, learners, loc="outside lower center", ncols=columns, frameon=False)
        image = io.BytesIO()
        figure.savefig(image, format=image_format, dpi=300, metadata=_UNDATED.get(image_format))
    return image.getvalue()
