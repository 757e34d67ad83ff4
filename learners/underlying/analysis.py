"""What both learners share: trying analyses in order, and reporting the one that works."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ...specs.errors import SampleError, listing, note
from ...specs.machines.base import with_report
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.transducer import Transducer
from ...specs.rules.grammar import RuleGrammar
from ...specs.samples import Pairs, as_function, as_sample
from ...specs.sounds.charts import Chart
from ...specs.words import Direction, Word, check_direction, oriented, segments_of, show
from ...verify.proof.domains import domain_acceptor
from .allomorphs import Allomorphs, Rows
from .changes import Changes, as_rules
from .morphotactics import infer_domain
from .repair import Lexicon, Repair, wrong_rows


class AllomorphAnalysis(NamedTuple):
    """A hypothesis: changes, and for each morpheme its basic allomorph and why."""

    direction: Direction
    allomorphs: Allomorphs
    changes: Changes
    basic: Mapping[str, Word]
    reasons: Mapping[str, str]


class Paradigms:
    def __init__(
        self, pairs: Pairs, domain: Any, direction: Direction | None, chart: Chart | None
    ) -> None:
        self._sample = as_sample(pairs, chart, morphemes=True)
        table = as_function(self._sample, empty_word=False)
        if table.pop((), ()) or not table:
            raise SampleError("every row needs at least one morpheme")
        self.morphemes = segments_of(table)
        self.segments = segments_of(table.values())
        self.chart = chart and chart.covering(self.segments)
        if direction is not None:
            check_direction(direction)
        self.directions: tuple[Direction, ...] = (direction,) if direction else ("left", "right")
        self.rows: dict[Direction, Rows] = {
            edge: {oriented(word, edge): oriented(form, edge) for word, form in table.items()}
            for edge in self.directions
        }
        self._repairs = {edge: Repair(rows) for edge, rows in self.rows.items()}
        self._tried: list[AllomorphAnalysis] = []
        self.domain: Transducer
        if domain is None:
            self.domain, pattern = infer_domain(table)
            note(f"took the domain to be {pattern if len(pattern) < 400 else pattern[:400] + '…'}")
        else:
            self.domain = domain_acceptor(domain, self.morphemes, "left")
        for pair in table.items():
            if self.domain(pair[0]) is None:
                raise SampleError(f"{self._sample.cite(pair)} is outside the domain")

    def first_fit(
        self, analyses: Iterable[AllomorphAnalysis]
    ) -> tuple[AllomorphAnalysis, Lexicon] | None:
        for analysis in analyses:
            self._tried.append(analysis)
            lexicon = self._repairs[analysis.direction].lexicon(analysis.changes, analysis.basic)
            if lexicon is not None:
                return analysis, lexicon
        return None

    def refusal(self, kind: str) -> SampleError:
        """Name the morpheme, and its rows, on which the nearest analysis fails."""
        failures = [
            (list(wrong_rows(a.changes, a.basic, self.rows[a.direction])), a) for a in self._tried
        ]
        wrong, nearest = min(failures, key=lambda item: (len(item[0]), len(item[1].changes)))
        edge, rows = nearest.direction, self.rows[nearest.direction]
        counts = Counter(morpheme for word in wrong for morpheme in word)
        shapes = nearest.allomorphs
        blamed = max(
            (m for m in shapes if m in counts), key=lambda m: (len(shapes[m]) > 1, counts[m])
        )
        cited = [
            self._sample.cite((oriented(word, edge), oriented(rows[word], edge)))
            for word in wrong
            if blamed in word
        ]
        forms = listing([f"[{show(oriented(form, edge))}]" for form in shapes[blamed]])
        rules = listing(as_rules(nearest.changes, edge)) or "no change"
        others = len(wrong) - len(cited[:10])
        return SampleError(
            f"found no lexicon and {kind} that explain every row. The morpheme {blamed} has the "
            f"shapes {forms}. The nearest analysis ({rules}) with {blamed} = "
            f"/{show(oriented(nearest.basic[blamed], edge))}/ cannot explain:\n  "
            + "\n  ".join(cited[:10] + ([f"and {others} more rows"] if others else []))
        )

    def grammar(
        self,
        analysis: AllomorphAnalysis,
        lexicon: Lexicon,
        natural: Mapping[frozenset[str], bool | None],
    ) -> LexiconGrammar:
        edge = analysis.direction
        if len(self.directions) > 1 and analysis.changes:
            note(f"chose to read from the {edge}: the contexts stand to the {edge} of the changes")
        forms = {morpheme: oriented(form, edge) for morpheme, form in lexicon.items()}
        phonemes = [s for s in self.chart.segments if s != "#"] if self.chart else self.segments
        inventory = sorted({*phonemes, *segments_of(forms.values())})
        rules = as_rules(analysis.changes, edge)
        phonology = RuleGrammar(
            inventory,
            [rules] if rules else [],
            outputs=sorted(set(self.segments).difference(inventory)),
        )
        grammar = LexiconGrammar(forms, phonology, self.domain)
        for word, surface in self._sample:
            if word and grammar(word) != surface:
                raise SampleError(
                    f"the grammar does not reproduce {self._sample.cite((word, surface))}"
                )
        explanation = [
            {
                "morpheme": morpheme,
                "underlying": forms[morpheme],
                "allomorphs": [
                    {
                        "form": oriented(form, edge),
                        "contexts": [context or "#" for context in sorted(contexts)],
                        "natural": natural.get(frozenset(contexts)),
                    }
                    for form, contexts in analysis.allomorphs[morpheme].items()
                ],
                "reason": analysis.reasons[morpheme]
                if lexicon[morpheme] == analysis.basic[morpheme]
                else f"[{show(oriented(analysis.basic[morpheme], edge))}] would not yield every "
                "row, so the change is undone or the cut is moved",
            }
            for morpheme in sorted(lexicon)
        ]
        return with_report(grammar, direction=edge, explanation=explanation)
