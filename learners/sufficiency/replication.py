"""Markowska and Heinz's (2025) experiments, with our figures beside theirs."""

import io
import statistics
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

from ...specs.errors import require
from ...specs.files.loading import load
from ...specs.words import Word, words_up_to
from ...verify.covering import pairs_of
from ...verify.pictures.formats import EXTRA
from ...verify.queries.feature_sets import Projector, smallest_feature_sets
from .published import EXPERIMENTS, Published
from .search import Samples, amba

Row = dict[str, Any]


class Tables(NamedTuple):
    features: list[Row]
    """One row for each smallest feature set of each feature."""
    samples: list[Row]
    """One row for each experiment and learner."""


def paper_pool(alphabet: Sequence[str], k: int) -> list[Word]:
    """All words up to length 2k - 1, except that the paper's lists lack the five-segment words
    whose third and fourth segments are the same."""
    return [w for w in words_up_to(alphabet, 2 * k - 1) if w and not (len(w) == 5 and w[2] == w[3])]


def _feature_rows(
    name: str, paper: Published, pool: list[Word], runs: Samples | None
) -> Iterable[Row]:
    target, theirs = load(paper.target), paper.rows()
    assert target.chart is not None
    chart, projector = target.chart, Projector(pairs_of(target, pool))
    for feature in chart.features:
        sets = smallest_feature_sets(chart, feature, target.alphabet, projector.conflict)
        for rank, used in enumerate(sets):
            published = theirs.get((feature, frozenset(used)), (None, None))
            sizes = [run[feature] for run in runs.feature_sizes] if runs and not rank else []
            yield {
                "experiment": name,
                "feature": feature,
                "feature_set": list(used),
                "chosen": not rank,
                "projected": len(set(projector.keys(0, chart.projection(used)))),
                "published_projected": published[0],
                "mean": round(statistics.fmean(sizes), 1) if sizes else None,
                "published_mean": published[1],
            }


def replicate(
    names: Iterable[str],
    runs: int,
    seed: int,
    executor: Executor | None,
    on_run: Callable[[], None],
) -> Tables:
    """Run experiments; each has 2 × `runs` random searches and two guided ones. With no runs,
    only the exact figures are computed."""
    tables = Tables([], [])
    for name in names:
        paper = EXPERIMENTS[name]
        target = load(paper.target)
        pool = paper_pool(target.alphabet, paper.k)
        found = None
        for learner, published in (("sosfia", paper.segmental), ("fxf", paper.featural)):
            if not runs:
                break
            shared = {"seed": seed, "on_run": on_run, "options": {"k": paper.k}}
            found = amba(target, learner, runs=runs, pool=pool, executor=executor, **shared)
            row: Row = {"experiment": name, "learner": learner, "pool": len(pool)}
            row["mean"] = round(found.mean, 1)
            row["deviation"] = round(found.deviation, 1) if runs > 1 else None
            row["published_mean"], row["published_deviation"] = published
            row["guided"] = amba(target, learner, strategy="guided", **shared).sizes[0]
            tables.samples.append(row)
        tables.features.extend(_feature_rows(name, paper, pool, found))
    return tables


def plot(rows: list[Row]) -> bytes:
    """The sample sizes as a PNG: one panel for each learner."""
    figure = require("matplotlib.figure", EXTRA).Figure(figsize=(11, 4.2), layout="constrained")
    series = (
        ("published", "published_mean", "published_deviation", "#999999"),
        ("Algorithm 4, exact match", "mean", "deviation", "#0072b2"),
        ("guided", "guided", "", "#d55e00"),
    )
    panels = figure.subplots(1, 2, sharey=True)
    titles = {"sosfia": "SOSFIA (M)", "fxf": "FxF ($M_F$)"}
    for axes, (learner, title) in zip(panels, titles.items(), strict=True):
        mine = [row for row in rows if row["learner"] == learner]
        for shift, (label, key, spread, colour) in enumerate(series, -1):
            centres = [n + 0.27 * shift for n in range(len(mine))]
            heights, errors = [row[key] for row in mine], [row.get(spread) or 0 for row in mine]
            axes.bar(centres, heights, 0.27, yerr=errors, label=label, color=colour)
        axes.set(title=title, yscale="log", ylim=(10, None))
        axes.set_xticks(range(len(mine)), [row["experiment"] for row in mine], rotation=25)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("pairs in a sufficient sample")
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=150)
    return image.getvalue()
