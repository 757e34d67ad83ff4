"""The grammars that the searches return. They print as `learn` prints them."""

from typing import Any

from ..specs.frozen import FrozenDict
from ..specs.machines.base import Machine
from ..specs.machines.lexicon import LexiconGrammar
from ..specs.rules.comparing import derivation_html
from ..specs.rules.grammar import RuleGrammar, rules_of
from ..specs.showing import Record, Shown, html_table, panel, paragraphs
from ..specs.words import show
from .reports import crucial_orders, grammar_lines, phoneme_lines, sound_lines, unfinished_lines


class SearchInterrupted(KeyboardInterrupt):
    """Ctrl-C has ended `rules`, `paradigms` or `phonemes`. This is a `KeyboardInterrupt`.

    Attributes:
        grammar: The best result so far.
    """

    def __init__(self, grammar: Machine) -> None:
        super().__init__("the best result so far is this exception's .grammar")
        self.grammar = grammar


def _pair(entry: Any) -> str | None:
    return entry and f"/{show(entry['input'])}/ → [{show(entry['output'])}]"


def _rule_rows(machine: Machine) -> list[Record]:
    rules = rules_of(machine)
    assert rules is not None
    return [
        {
            "rule": n,
            "text": "\n".join(group.lines()),
            "applies": entry["applies"],
            "wrong": entry["wrong"],
            "example": _pair(entry["example"]),
        }
        for n, (group, entry) in enumerate(
            zip(rules.groups, machine.report["details"], strict=True), 1
        )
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
        return "\n".join(grammar_lines(self, self._pairs))

    def _repr_html_(self) -> str:
        if "candidates" in self.report:
            return panel(
                [
                    paragraphs([*unfinished_lines(self), phoneme_lines(self)[0]]),
                    html_table(self.rows()),
                ]
            )
        parts = [paragraphs(unfinished_lines(self))]
        for entry in self.report.get("sounds", ()):
            places = entry["environments"].items()
            rows = [{"sound": s, "environments": ", ".join(found)} for s, found in places]
            pairs = [{"one": show(a), "other": show(b)} for a, b in entry["minimal_pairs"]]
            parts.append(_section(sound_lines(entry)[0], pairs or rows))
        return panel([*parts, _rules_html(self)])


class LearnedAnalysis(LexiconGrammar, Shown):
    def __init__(self, grammar: LexiconGrammar, **report: Any) -> None:
        super().__init__(grammar.lexicon, grammar.phonology, grammar.domain)
        self.report = FrozenDict(report)

    def rows(self) -> list[Record]:
        """The lexicon."""
        return [{"morpheme": name, "underlying": show(form)} for name, form in self.lexicon.items()]

    def __str__(self) -> str:
        return "\n".join(grammar_lines(self, 0))

    def _repr_html_(self) -> str:
        cells = [c for c in self.report["predictions"] if "stem" in c]
        predicted = [
            {"stem": c["stem"], "inflection": c["inflection"], "form": show(c["output"])}
            for c in cells
        ]
        derived = derivation_html(self, self.report["illustrations"][:4])
        return panel(
            [
                paragraphs(unfinished_lines(self)),
                _section("Underlying forms:", self.rows()),
                _rules_html(self),
                paragraphs(["Derivations:"]) + derived if derived else "",
                paragraphs(crucial_orders(self) if len(self.report["details"]) > 1 else []),
                _section("Predicted for the empty cells:", predicted),
            ]
        )
