"""What the searches for rules find, as a worked answer."""

from collections.abc import Mapping
from typing import Any

from ..specs import (
    LexiconGrammar,
    LimitError,
    Machine,
    MissingDependencyError,
    RuleGrammar,
    using_limits,
)
from ..specs.errors import InputError, counted, listing, quiet
from ..specs.rules.derivations import rules_of
from ..specs.words import show
from ..verify import review
from .commands.questions import review_lines
from .derivations import derivation_lines

_DERIVATIONS = 4
_REVIEW_ARCS = 50_000
"""The orderings are a side dish here; `review` finds those that take longer."""


def _use(verb: str, entry: Mapping[str, Any]) -> str:
    use = f"{verb} {counted(entry['applies'], 'word')}, {entry['wrong']:,} wrongly"
    if example := entry["example"]:
        use += f", as in /{show(example['input'])}/ → [{show(example['output'])}]"
    return use


def rule_lines(machine: Machine) -> list[str]:
    """Each rule, with how often it applies, how often it is wrong and an example."""
    rules, lines = rules_of(machine), []
    assert rules is not None
    for group, entry in zip(rules.groups, machine.report["details"], strict=True):
        texts = [f"  {line}" for line in group.lines()]
        if "parts" in entry:
            lines.append(f"{texts[0]} (where several match, the first applies)")
            for text, part in zip(texts[1:], entry["parts"], strict=True):
                lines += [text, f"        {_use('applies in', part)}"]
        else:
            lines += [*texts, f"      {_use('changes', entry)}"]
    return lines or ["  no rules"]


def _closed(grammar: LexiconGrammar) -> LexiconGrammar:
    """Over the language's own segments, which is quicker and gives examples made of them."""
    rules = rules_of(grammar)
    assert rules is not None
    try:
        own = RuleGrammar(
            rules.source.inventory, rules.groups, chart=rules.source.chart, notation=2
        )
    except InputError:  # A closed inventory must resolve even the changes that no word needs.
        return grammar
    return LexiconGrammar(grammar.lexicon, own, grammar.domain)


def _ordering_lines(grammar: LexiconGrammar) -> list[str]:
    try:
        with quiet(), using_limits(arcs=_REVIEW_ARCS):
            return review_lines(grammar, review(_closed(grammar)), crucial_only=True)
    except (LimitError, MissingDependencyError):
        return ["Save the analysis with -o; `phonocert review` then finds the orders that matter."]


def paradigm_lines(grammar: LexiconGrammar) -> list[str]:
    width = max(map(len, grammar.lexicon))
    lines = ["Underlying forms:"]
    lines += [f"  {name:{width}}  /{show(form)}/" for name, form in grammar.lexicon.items()]
    lines += ["Rules, in order:", *rule_lines(grammar)]
    lines += derivation_lines(grammar, grammar.report["illustrations"][:_DERIVATIONS], "s")
    lines += _ordering_lines(grammar) if len(grammar.report["details"]) > 1 else []
    if cells := [cell for cell in grammar.report["predictions"] if "stem" in cell]:
        lines.append("Predicted for the empty cells:")
        lines += [f"  {c['stem']}, {c['inflection']}: [{show(c['output'])}]" for c in cells]
    return lines


def _sound_lines(entry: Mapping[str, Any]) -> list[str]:
    sounds = " and ".join(f"[{sound}]" for sound in entry["sounds"])
    if pairs := entry["minimal_pairs"]:
        return [
            f"{sounds} contrast. Minimal pairs:",
            *(f"  [{show(one)}]  [{show(other)}]" for one, other in pairs),
        ]
    if entry["contrast"]:
        shared = listing(entry["overlap"])
        return [f"{sounds} contrast: they share {shared}, and no short rule tells them apart."]
    how = (
        "are told apart by a wider context"
        if entry["overlap"]
        else "are in complementary distribution"
    )
    return [
        f"{sounds} {how}: allophones of /{entry['phoneme']}/.",
        *(f"  [{s}]  {listing(places, 24)}" for s, places in entry["environments"].items()),
    ]


def phoneme_lines(grammar: Machine) -> list[str]:
    report = grammar.report
    if "candidates" in report:
        pairs = [f"  --sounds {','.join(entry['sounds'])}" for entry in report["candidates"]]
        found = "Similar sounds that never share an environment, the likeliest allophones first:"
        return (
            [found, *pairs] if pairs else ["No two similar sounds keep to separate environments."]
        )
    lines = [line for entry in report["sounds"] for line in _sound_lines(entry)]
    return [*lines, "Rules, in order:", *rule_lines(grammar)] if report["details"] else lines
