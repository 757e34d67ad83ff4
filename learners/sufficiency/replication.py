"""Markowska and Heinz's (2025) experiments, with our figures beside theirs."""

import io
import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

from ...specs.errors import require
from ...specs.files.loading import load
from ...specs.words import Word, words_up_to
from ...verify.covering import pairs_of
from ...verify.pictures.formats import EXTRA
from ...verify.queries.feature_sets import Projector, smallest_feature_sets
from .search import Samples, amba


class Published(NamedTuple):
    target: str
    k: int
    tables: str
    pool: int
    segmental: tuple[float, float | None]
    """The mean size of M, and its standard deviation."""
    featural: tuple[float, float | None]
    """The same for M_F."""
    features: str
    """Rows of: the feature and the rest of its set, the projected size, and the mean size after
    AMβA if the paper gives one. They come from the `tables` named. Rows and figures that are
    illegible there are left out, as are Tables 28 and 29, with Chukchi's other feature sets."""

    def rows(self) -> dict[tuple[str, frozenset[str]], tuple[int, int | None]]:
        found = {}
        for row in self.features.split(","):
            names = [cell for cell in row.split() if not cell.isdigit()]
            sizes = [int(cell) for cell in row.split() if cell.isdigit()]
            found[names[0], frozenset(names)] = (sizes[0], sizes[1] if sizes[1:] else None)
        return found


EXPERIMENTS: Mapping[str, Published] = {
    "english": Published(
        "english-nasalization", 2, "9, 18, 27", 18_278, (6_157, 650.21), (188, 10.06),
        """nasal cons 39 31, high 39 24, low 39 23, tense 39 25, front 39 20, back 39 24,
        round 14 14, long 14 8, cons 14 9, son 14 10, cont 14 9, delrel 39 25, approx 39 26,
        voice 14 9, lab 39 24, labdent 39 26, cor 39 23, ant 39 24, distr 39 26, strid 39 24,
        lat 39 28, dor 39 25, nasal approx 155 117, nasal lat 155, nasal lab 155,
        nasal labdent 84, nasal cor 155, nasal front 84 68, nasal back 84, nasal long 39""",
    ),
    "yawelmani": Published(
        "yawelmani-shortening", 3, "11, 19", 17_206, (16_583, 702.06), (952, 49.90),
        """high 363 148, low 62 32, tense 363 159, front 363 146, back 363 167, round 62 30,
        long 363 317, cons 62 36, son 62 39, cont 62 34, delrel 62 34, approx 62 33, nasal 54 41,
        voice 54 33, lab 62 35, labdent 62 33, cor 336 139, ant 309 136, distr 62 32, strid 62 30,
        lat 62 31, dor 336 169, constrgl 336 157, spreadgl 62 35""",
    ),
    "chukchi": Published(
        "chukchi-epenthesis", 3, "13, 20", 17_206, (17_181, 28.87), (2_331, 46.27),
        """high 309 165, low 62 38, tense 62 32, front 309 166, back 309 174, round high 309 225,
        long 62 32, cons 62 31, son low 336 260, cont tense 363 306, delrel long 1236 924,
        approx 62 34, nasal son 336 290, voice cons 363 305, lab 363 313, labdent 62 34,
        cor 363 305, ant labdent 1236 922, distr cor 1236 801, strid dor 1236 955, lat 336 274,
        dor 62 32""",
    ),
    "polish": Published(
        "polish-raising", 3, "15, 21, 30", 17_206, (15_169, 2_063.50), (8_235, 208.39),
        """voice son 336 214, son 62 27, cons 62 28, cont 62 26, cor 62 35, ant 336 157, dor 62 32,
        lab 62 25, distr 62 32, delrel 336 147, nasal 54 29, lat 62 31,
        high voice son low 8250 7119, back 62 29, low 336 153, tense voice son round 8250 7372,
        round 336 137, voice delrel 1172, high voice son round 8250, tense voice son low 8250""",
    ),
    "polish-8": Published(
        "polish-raising-8", 3, "16, 17, 26", 33_352, (30_344, None), (8_283, None),
        """nasal 54 43, son 62 32, round 336 162, voice son 363 241, high voice son low 8446 7416,
        tense voice son round 8446 6656, cons 62 38, cont 62 40, cor 62, ant 363, dor 62 33,
        lab 62 47, distr 62 34, delrel 363 141, lat 62 32, back 62 24, low 336 192""",
    ),
    "polish-9": Published(
        "polish-raising-9", 3, "16, 17, 26", 59_868, (51_161, None), (16_272, None),
        """nasal 62 29, son 62 34, round 336 136, voice son 363 223,
        high voice nasal low 17892 13122, tense voice nasal round 17892 12482, cons 62 41,
        cont 62 27, cor 62 34, ant 363 114, dor 62, lab 62 41, distr 62 25, delrel 363, lat 62 28,
        back 62 32, low 336 119""",
    ),
    "polish-10": Published(
        "polish-raising-10", 3, "16, 17, 26", 101_110, (79_540, None), (17_945, None),
        """nasal 62 43, son 62 23, round 336 153, voice son 363 235,
        high voice nasal low 17892 8122, tense voice nasal round 17892 17842, cons 62 31,
        cont 62 33, cor 336, ant 363 135, dor 62 43, lab 336, distr 62 29, delrel 363, lat 62 39,
        back 62 37, low 336 182""",
    ),
}  # fmt: skip

WHY_THEY_DIFFER = (
    "Ours follow Algorithm 4 as printed, with strict SOSFIA and an exact match. The authors' "
    "program leaves unseen transitions as the identity and alternates changed and unchanged "
    "pairs, so its samples differ. Their Chukchi data has other consonants than their Table 6. "
    "Their 8,446 for Polish with 8 segments is a misprint for 8,466."
)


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
