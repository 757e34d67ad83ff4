"""SI2DLA with morphotactics and natural classes (Chandlee and Jardine 2024, sections 3.2 and 4.2):
underlying forms, and any number of changes, each after one segment."""

import itertools
from collections.abc import Iterable
from typing import Any

from ...specs.errors import listing, note
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import with_report
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.transducer import Transducer
from ...specs.notation.patterns import EDGE
from ...specs.samples import Pairs
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike
from ...specs.words import Direction, Word, oriented, project, segments_of, show
from ...verify.compiling.grammars import inputs_of
from ...verify.queries.natural import natural_class
from ..segmental.ostia import ostia_d
from .analysis import (
    STEADY,
    AllomorphAnalysis,
    Allomorphs,
    Paradigms,
    Parse,
    collect,
    parse_by_tree,
    with_mended_cuts,
)
from .repair import Changes, as_rules, change_between
from .si2dla import simplex_analyses


def allomorphy_machine(paradigms: Paradigms, direction: Direction) -> tuple[Transducer, Parse]:
    """OSTIA-D over the morphotactics, and its cuts: a morpheme's piece is the output of its arc.

    OSTIA's merges follow the order of its symbols, so morphemes are renamed by their surface
    forms first, and the user's names decide nothing.
    """
    rows = paradigms.rows[direction]
    uses = {morpheme: list[tuple[int, Word, int]]() for morpheme in paradigms.morphemes}
    for word, surface in rows.items():
        for position, morpheme in enumerate(word):
            uses[morpheme].append((len(word), surface, position))
    names = {m: f"{n:06}" for n, m in enumerate(sorted(uses, key=lambda m: sorted(uses[m])))}
    order = inputs_of(paradigms.domain, direction)
    steps = [{names[m]: row[m] for m in row if m in names} for row in order.targets()]
    renamed = [(project(word, names), surface) for word, surface in rows.items()]
    machine, parse = ostia_d(renamed, Acceptor(steps, order.finals)), {}
    for word in rows:
        state, pieces = 0, []
        for morpheme in word:
            piece, state = machine.arcs[state][names[morpheme]]
            pieces.append(piece)
        pieces[0] = machine.initial + pieces[0]
        pieces[-1] += machine.finals[state]
        parse[word] = pieces
    return machine, parse


class _Naturalness(dict[frozenset[str], bool | None]):
    """Whether a set of contexts is a natural class; `None` if the chart cannot say."""

    def __init__(self, chart: Chart | None, forced: Iterable[Iterable[str]]) -> None:
        self.chart = chart
        for group in forced:
            self[frozenset(EDGE if s == "#" else s for s in group)] = True

    def __missing__(self, contexts: frozenset[str]) -> bool | None:
        chart, members = self.chart, sorted(context or "#" for context in contexts)
        if chart is None or any(context and context not in chart for context in contexts):
            answer = None
        elif EDGE in contexts and "#" not in chart:
            answer = len(contexts) == 1
        else:
            answer = natural_class(chart, members).natural
        self[contexts] = answer
        return answer


class _Chooser:
    """Picks each morpheme's underlying form, while building up what the phonology must do."""

    def __init__(self, allomorphs: Allomorphs, direction: Direction, natural: _Naturalness) -> None:
        self._allomorphs, self._chart, self._natural = allomorphs, natural.chart, natural
        self._direction: Direction = direction
        self._known: dict[tuple[str, str], tuple[Word, str]] = {}
        """What each segment becomes in each context, and the morpheme that shows it."""
        self._basic: dict[str, Word] = {}
        self._reasons: dict[str, str] = {}
        steady = (form for forms in allomorphs.values() if len(forms) == 1 for form in forms)
        self._steady = set(segments_of(steady))

    def _show(self, form: Word) -> str:
        return f"/{show(oriented(form, self._direction))}/"

    def _claims(self, morpheme: str, form: Word) -> Changes | None:
        """What the phonology must do if this form is underlying."""
        claims = {(before, segment): (segment,) for before, segment in itertools.pairwise(form)}
        for shape, contexts in self._allomorphs[morpheme].items():
            if (result := change_between(form, shape)) is None:
                return None if shape != form or len(self._allomorphs[morpheme]) > 1 else {}
            claims |= {(context, form[0]): result for context in sorted(contexts)}
        return claims

    def _objection(self, morpheme: str, form: Word) -> str | None:
        """Hypothesis testing (section 4.2.1): why this form cannot be underlying."""
        chart, forms = self._chart, self._allomorphs[morpheme]
        foreign = {f: [s for s in f if chart and s not in chart] for f in forms}
        if foreign[form] and not all(foreign.values()):
            return f"{self._show(form)} has {foreign[form][0]}, which is no phoneme"
        if (claims := self._claims(morpheme, form)) is None:
            return f"no change at the edge of {self._show(form)} gives its other shapes"
        for key, result in claims.items():
            known, witness = self._known.get(key, (result, ""))
            if known != result:
                stays = result == key[1:]
                rule = as_rules({key: known if stays else result}, self._direction)[0]
                if stays:
                    return f"{self._show(form)} would undergo {rule}, which {witness} needs"
                return f"{self._show(form)} needs {rule}, which {witness} contradicts"
        return None

    def _unnatural(self, morpheme: str) -> Word | None:
        """The natural-class heuristic: the one allomorph whose contexts are no natural class."""
        answers = {f: self._natural[frozenset(c)] for f, c in self._allomorphs[morpheme].items()}
        odd = [form for form, answer in answers.items() if not answer]
        return odd[0] if len(odd) == 1 and answers[odd[0]] is not None else None

    def _decide(self, morpheme: str, form: Word, reason: str) -> None:
        self._basic[morpheme], self._reasons[morpheme] = form, reason
        for key, result in (self._claims(morpheme, form) or {}).items():
            if key not in self._known or (result != key[1:] and self._known[key][0] == key[1:]):
                self._known[key] = (result, morpheme)

    def choose(self) -> tuple[dict[str, Word], dict[str, str]]:
        for morpheme, forms in self._allomorphs.items():
            if len(forms) == 1:
                self._decide(morpheme, next(iter(forms)), STEADY)
        for morpheme in self._open():
            form = self._unnatural(morpheme)
            if form is not None and self._objection(morpheme, form) is None:
                self._decide(morpheme, form, "only its contexts are no natural class")
        while pending := self._open():
            for morpheme in pending:
                objections = {f: self._objection(morpheme, f) for f in self._allomorphs[morpheme]}
                left = [form for form, objection in objections.items() if objection is None]
                if len(left) == 1:
                    self._decide(morpheme, left[0], "; ".join(filter(None, objections.values())))
            if self._open() == pending:
                self._guess(pending[0])
        return self._basic, self._reasons

    def _open(self) -> list[str]:
        return [morpheme for morpheme in self._allomorphs if morpheme not in self._basic]

    def _guess(self, morpheme: str) -> None:
        forms = self._allomorphs[morpheme]

        def drawbacks(form: Word) -> tuple[int, ...]:
            """The worst first: an objection, a segment seen only in alternations, new changes."""
            claims, objection = self._claims(morpheme, form), self._objection(morpheme, form)
            new = {key for key, result in (claims or {}).items() if result != key[1:]}
            unseen, count = not self._steady.issuperset(form[:1]), len(new - self._known.keys())
            return objection is not None, claims is None, unseen, count, -len(forms[form])

        reason = "the data do not decide; it needs the fewest changes"
        self._decide(morpheme, min(forms, key=drawbacks), reason)


def _changes(parse: Parse, basic: dict[str, Word]) -> Changes:
    """The edited transitions, with the underlying segment before each as its context."""
    found: dict[tuple[str, str], Word] = {}
    for word, pieces in parse.items():
        context = EDGE
        for form, piece in zip(map(basic.__getitem__, word), pieces, strict=True):
            if piece != form and (result := change_between(form, piece)) is not None:
                found[context, form[0]] = min(result, found.get((context, form[0]), result))
            context = form[-1] if form else context
    return dict(sorted(found.items()))


def si2dla_nc(
    pairs: Pairs,
    *,
    features: ChartLike | None = None,
    domain: Any = None,
    direction: Direction | None = None,
    natural: Iterable[Iterable[str]] = (),
) -> LexiconGrammar:
    """Learn a lexicon and a 2-ISL phonology with natural classes (Chandlee and Jardine 2024).

    Args:
        pairs: (morphemes, surface form) pairs.
        features: A chart whose segments are the phonemes. Without one, hypothesis testing alone
            chooses the underlying forms.
        domain: The possible sequences of morphemes; by default they are worked out.
        direction: The edge from which words are read; by default it is worked out.
        natural: Sets of contexts that count as natural classes, whatever the chart says.

    Returns:
        A `LexiconGrammar` that reproduces every pair.

    Raises:
        SampleError: No such grammar was found.

    Example:
        >>> pairs = [(["A"], "at"), (["A", "PL"], "ada"), (["B"], "tat"), (["B", "PL"], "tata")]
        >>> si2dla_nc([(morphemes, tuple(form)) for morphemes, form in pairs]).lexicon["A"]
        ('a', 'd')
    """
    paradigms = Paradigms(pairs, domain, direction, features)
    chart = paradigms.chart
    if lacking := listing([s for s in paradigms.segments if chart and s not in chart]):
        note(f"the chart lacks {lacking}: an underlying form avoids such a segment if it can")
    naturalness = _Naturalness(chart, natural)
    states, fits = {}, []
    for edge, rows in paradigms.rows.items():
        machine, parse = allomorphy_machine(paradigms, edge)
        states[edge] = machine.states
        cuts = [with_mended_cuts(parse), with_mended_cuts(parse_by_tree(rows))]
        for cut in cuts[: 1 + (cuts[0] != cuts[1])]:
            allomorphs = collect(cut)
            basic, reasons = _Chooser(allomorphs, edge, naturalness).choose()
            analysis = AllomorphAnalysis(edge, allomorphs, _changes(cut, basic), basic, reasons)
            fits += filter(None, [paradigms.first_fit([analysis])])
    # Where a change hides its own context, only the base algorithm's reasoning finds it.
    if not fits or min(len(analysis.changes) for analysis, _ in fits) > 1:
        fits += filter(None, [paradigms.first_fit(simplex_analyses(paradigms))])
    if not fits:
        raise paradigms.refusal("changes after one segment")
    analysis, lexicon = min(fits, key=lambda fit: len(fit[0].changes))
    grammar = paradigms.grammar(analysis, lexicon, naturalness)
    return with_report(grammar, states=states[analysis.direction])
