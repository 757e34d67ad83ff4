"""The grammars that the searches return. They print as `learn` prints them."""

from typing import Any

from ..specs.frozen import FrozenDict
from ..specs.machines.base import Machine
from ..specs.machines.lexicon import LexiconGrammar
from ..specs.rules.comparing import derivation_html
from ..specs.rules.grammar import RuleGrammar
from ..specs.showing import Record, Shown, html_table, panel, paragraphs
from ..specs.words import show
from . import reports


class SearchInterrupted(KeyboardInterrupt):
    """Ctrl-C has ended `rules`, `paradigms` or `phonemes`. This is a `KeyboardInterrupt`.

    Attributes:
        grammar: The best result so far.
    """

    def __init__(self, grammar: Machine) -> None:
        super().__init__("the best result so far is this exception's .grammar")
        self.grammar = grammar


def _rule_rows(machine: Machine) -> list[Record]:
    return [
        {"rule": n, "text": "\n".join(lines), "applies": entry["applies"], "wrong": entry["wrong"]}
        | {"example": reports.example_text(entry)}
        for n, (lines, entry) in enumerate(reports.rules_with_details(machine), 1)
    ]


def _section(title: str, rows: list[Record]) -> str:
    return paragraphs([title]) + html_table(rows) if rows else ""


def _rules_html(machine: Machine) -> str:
    exceptions = [
        {key: show(entry[key]) for key in ("input", "output", "predicted")}
        for entry in machine.report["exceptions"]
    ]
    rules = _section("Rules, in order:", _rule_rows(machine)) or paragraphs(["No rules."])
    return rules + _section("Exceptions:", exceptions)


class LearnedRules(RuleGrammar, Shown):
    def __init__(self, grammar: RuleGrammar, pairs: int, **report: Any) -> None:
        self._adopt(grammar.cascade, frozenset(grammar.alphabet), grammar.steps)
        self.report, self._pairs = FrozenDict(report), pairs

    def rows(self) -> list[Record]:
        """The rules; or from `phonemes` without sounds, the likely allophones."""
        if "candidates" in self.report:
            return [c | {"sounds": ", ".join(c["sounds"])} for c in self.report["candidates"]]
        return _rule_rows(self)

    def __str__(self) -> str:
        return "\n".join(reports.grammar_lines(self, self._pairs))

    def _repr_html_(self) -> str:
        parts = [paragraphs(reports.unfinished_lines(self))]
        if "candidates" in self.report:
            heading = paragraphs(reports.phoneme_lines(self)[:1])
            return panel([*parts, heading, html_table(self.rows())])
        for entry in self.report.get("sounds", ()):
            environments = entry["environments"].items()
            rows = [{"sound": s, "environments": ", ".join(own)} for s, own in environments]
            pairs = [{"one": show(a), "other": show(b)} for a, b in entry["minimal_pairs"]]
            parts.append(_section(reports.sound_lines(entry)[0], pairs or rows))
        return panel([*parts, _rules_html(self)])


class LearnedAnalysis(LexiconGrammar, Shown):
    def __init__(self, grammar: LexiconGrammar, **report: Any) -> None:
        super().__init__(grammar.lexicon, grammar.phonology, grammar.domain)
        self.report = FrozenDict(report)

    def rows(self) -> list[Record]:
        """The lexicon."""
        return [{"morpheme": name, "underlying": show(form)} for name, form in self.lexicon.items()]

    def __str__(self) -> str:
        return "\n".join(reports.grammar_lines(self, 0))

    def _repr_html_(self) -> str:
        predicted = reports.predicted_cells(self)
        derived = derivation_html(self, self.report["illustrations"][:4])
        return panel(
            [
                paragraphs(reports.unfinished_lines(self)),
                _section("Underlying forms:", self.rows()),
                _rules_html(self),
                paragraphs(["Derivations:"]) + derived if derived else "",
                paragraphs(reports.crucial_orders(self)),
                _section("Predicted for the empty cells:", predicted),
            ]
        )
