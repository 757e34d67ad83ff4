"""A learned grammar as a worked answer, in text and in a notebook."""

from collections.abc import Mapping
from typing import Any, cast

from ..specs.errors import LimitError, MissingDependencyError, counted, listing, quiet
from ..specs.frozen import FrozenDict
from ..specs.limits import using_limits
from ..specs.machines.base import Machine
from ..specs.machines.lexicon import LexiconGrammar
from ..specs.machines.transducer import Transducer
from ..specs.rules.comparing import derivation_html, derivation_lines
from ..specs.rules.grammar import RuleGrammar, rules_of
from ..specs.showing import Record, Shown, html_table, panel, paragraphs, text_table
from ..specs.words import braces, show
from ..verify.questions.review import review
from ..verify.questions.reviewed import Review, ordering_lines

_DERIVATIONS = 4
_MOST_EXCEPTIONS, _MOST_FORMS = 30, 4
_REVIEW_ARCS = 50_000
"""The orderings are an extra here; `review` finds those that take longer."""
_ANSWERS = {True: "yes", False: "no", None: ""}
_STOPS = {
    "budget": ("used up its budget of work", " A higher --limit work=N lets it go on."),
    "timeout": ("ran out of time", " A longer --timeout, or none, lets it go on."),
    "interrupt": ("was interrupted", ""),
}


def unfinished_lines(machine: Machine) -> list[str]:
    """That a search was cut short, if it was."""
    if (stop := machine.report.get("stopped_by")) is None:
        return []
    cause, remedy = _STOPS[stop]
    return [f"Not finished: the search {cause}, and this is its best result so far.{remedy}"]


def example_text(entry: Mapping[str, Any]) -> str | None:
    example = entry["example"]
    return example and f"/{show(example['input'])}/ → [{show(example['output'])}]"


def _use(verb: str, entry: Mapping[str, Any]) -> str:
    stems = f" of {counted(entry['stems'], 'stem')}" if "stems" in entry else ""
    use = f"{verb} {counted(entry['applies'], 'word')}{stems}, {entry['wrong']:,} wrongly"
    if entry.get("optional"):
        rows = counted(entry["chances"], "row")
        use = f"applies in {entry['applies']:,} of the {rows} where it could ({entry['rate']:.0%})"
    return f"{use}, as in {example}" if (example := example_text(entry)) else use


def rules_with_details(machine: Machine) -> list[tuple[list[str], Mapping[str, Any]]]:
    """The lines of each rule, with its entry in the report."""
    rules = rules_of(machine)
    assert rules is not None
    texts = (list(group.lines()) for group in rules.groups)
    return list(zip(texts, machine.report["details"], strict=True))


def rule_lines(machine: Machine) -> list[str]:
    """Each rule, with how often it applies, how often it is wrong and an example."""
    rules, lines = rules_of(machine), []
    for own, entry in rules_with_details(machine):
        texts = [f"  {line}" for line in own]
        if "parts" in entry:
            lines.append(f"{texts[0]} (where several match, the first applies)")
            for text, part in zip(texts[1:], entry["parts"], strict=True):
                lines += [text, f"        {_use('applies in', part)}"]
        else:
            lines += [*texts, f"      {_use('changes', entry)}"]
    if rules and rules.source.shapes:
        lines.append(f"  with the syllables {', '.join(rules.source.shapes)}")
    return lines or ["  no rules"]


def crucial_orders(grammar: LexiconGrammar) -> list[str]:
    if len(grammar.report["details"]) < 2:
        return []
    try:
        with quiet(), using_limits(arcs=_REVIEW_ARCS):
            return ordering_lines(cast(Review, review(grammar)), crucial_only=True)
    except (LimitError, MissingDependencyError):
        return ["Save the analysis with -o; `phonocert review` then finds the orders that matter."]


def predicted_cells(grammar: LexiconGrammar) -> list[Record]:
    cells = (cell for cell in grammar.report["predictions"] if "stem" in cell)
    return [
        {"stem": c["stem"], "inflection": c["inflection"], "form": show(c["output"])} for c in cells
    ]


def trust_lines(grammar: LexiconGrammar) -> list[str]:
    """What the analysis makes of hidden forms, and which stems the given rules cannot derive."""
    lines, hidden = [], grammar.report.get("hidden")
    if hidden and hidden["total"]:
        right, total = hidden["correct"], counted(hidden["total"], "form")
        lines.append(f"With {total} hidden, the search predicted {right:,} of them.")
        if right < hidden["total"]:
            lines[0] += " So the analysis may not hold for new words."
    elif hidden:
        lines.append("The table is too small to hide a form, so the analysis is untested.")
    elif grammar.report["finished"]:
        lines.append("The test on hidden forms was cut short, so the analysis is untested.")
    if stems := grammar.report.get("impossible"):
        scope = "With these rules and affixes, and the segments that the file or its chart lists"
        lines.append(f"{scope}, no underlying form fits {listing(stems, 99)}.")
    if stems := grammar.report.get("refuted"):
        lines.append(f"The given form does not fit {listing(stems, 99)}, though another would.")
    return lines


def paradigm_lines(grammar: LexiconGrammar) -> list[str]:
    width = max(map(len, grammar.lexicon))
    lines, others = [*trust_lines(grammar), "Underlying forms:"], grammar.report.get("possible", {})
    for name, form in grammar.lexicon.items():
        forms = [f"/{show(other)}/" for other in others.get(name, [form])[:_MOST_FORMS]]
        more = " and more" * (
            name in grammar.report.get("more", ()) or len(others.get(name, ())) > _MOST_FORMS
        )
        lines.append(f"  {name:{width}}  {' or '.join(forms)}{more}")
    lines += ["Rules, in order:", *rule_lines(grammar)]
    lines += derivation_lines(grammar, grammar.report["illustrations"][:_DERIVATIONS], "s")
    lines += crucial_orders(grammar)
    if cells := predicted_cells(grammar):
        lines.append("Predicted for the empty cells:")
        lines += [f"  {c['stem']}, {c['inflection']}: [{c['form']}]" for c in cells]
    return lines


def _doubts(entry: Mapping[str, Any]) -> list[str]:
    """Why some allophones may be none, or may be those of another phoneme."""
    lines = [f"The gap may be an accident: {entry['accident']}."] if entry.get("accident") else []
    for other in entry.get("alternatives", ()):
        lines.append(f"The data do not settle which is underlying. With /{other['phoneme']}/:")
        lines += (f"  {rule}" for rule in other["rules"])
    return lines


def sound_lines(entry: Mapping[str, Any]) -> list[str]:
    sounds = " and ".join(f"[{sound}]" for sound in entry["sounds"])
    pairs = entry["minimal_pairs"]
    lines = [f"  [{show(one)}]  [{show(other)}]" for one, other in pairs]
    if parts := entry.get("phonemes"):
        each = (f"  /{part['phoneme']}/ = [{', '.join(part['sounds'])}]" for part in parts)
        doubts = (line for part in parts for line in _doubts(part))
        heading = f"{sounds} are {counted(len(parts), 'phoneme')}:"
        return [heading, *each, *doubts, *(["Minimal pairs:", *lines] if pairs else [])]
    if pairs:
        return [f"{sounds} contrast. Minimal pairs:", *lines]
    environments = [f"  [{s}]  {listing(found, 24)}" for s, found in entry["environments"].items()]
    if variants := [f"[{show(a)}] ~ [{show(b)}]" for a, b in entry.get("variants", ())]:
        environments.append(f"  They vary within one entry, as in {listing(variants, 3)}.")
    if entry["contrast"] is None:
        seen = f"share {listing(entry['overlap'])}" if entry["overlap"] else "share no environment"
        why = f"they have no minimal pair and {seen}, but the search for rules did not finish"
        return [f"{sounds} are undecided: {why}.", *environments]
    if entry["contrast"]:
        shared = listing(entry["overlap"])
        return [f"{sounds} contrast: they share {shared}, and no short rule tells them apart."]
    how = "told apart by a wider context" if entry["overlap"] else "in complementary distribution"
    return [
        f"{sounds} are {how}: allophones of /{entry['phoneme']}/.",
        *environments,
        *_doubts(entry),
    ]


def phoneme_lines(grammar: Machine) -> list[str]:
    report = grammar.report
    counts = [f"{show((s,))} ({count:,})" for s, count in report.get("inventory", {}).items()]
    inventory = f"The inventory, with the count of each sound: {', '.join(counts)}"
    if pairs := [f"  --sounds {','.join(c['sounds'])}" for c in report.get("candidates", ())]:
        found = "Similar sounds that never share an environment, the likeliest allophones first:"
        return [found, *pairs, inventory]
    if "candidates" in report:
        return ["No two similar sounds keep to separate environments.", inventory]
    lines = [line for entry in report["sounds"] for line in sound_lines(entry)]
    return [*lines, "Rules, in order:", *rule_lines(grammar)] if report["details"] else lines


def _explanation(entries: list[Mapping[str, Any]]) -> list[str]:
    lines = []
    for entry in entries:
        lines += ["", f"{entry['morpheme']} is /{show(entry['underlying'])}/: {entry['reason']}."]
        rows = [
            [f"[{show(a['form'])}]", ", ".join(a["contexts"]), _ANSWERS[a["natural"]]]
            for a in entry["allomorphs"]
        ]
        if len(rows) > 1:
            table = text_table(["allomorph", "contexts", "natural class"], rows)
            lines += [f"  {line}" for line in table]
        else:
            lines.append(f"  {rows[0][0]}, next to {rows[0][1]}")
    return lines


def _exception(entry: Mapping[str, Any]) -> str:
    where = f"line {listing(sorted({*entry['lines']}))}: " if entry["lines"] else ""
    clash, remark = sorted({*entry["conflicting_lines"]}), ""
    if clash and set(clash) <= set(entry["lines"]):
        remark = " (the same line has another form with these morphemes)"
    elif clash:
        remark = f" (line {listing(clash)} has another output)"
    return (
        f"  {where}/{show(entry['input'])}/ → [{show(entry['output'])}], but the rules give "
        f"[{show(entry['predicted'])}]{remark}"
    )


def _rival(rival: Mapping[str, Any] | None) -> list[str]:
    if rival is None:
        return ["No rival: no equally simple rewording or reordering fits the data and differs."]
    return [
        "An equally simple grammar fits the data too:",
        *(f"  {rule}" for rule in rival["rules"]),
        f"Ask a speaker about /{show(rival['input'])}/: ours gives [{show(rival['left'])}], the "
        f"rival [{show(rival['right'])}].",
    ]


def grammar_lines(machine: Machine, pairs: int, explain: bool = False) -> list[str]:
    report = machine.report
    source = f"from {counted(pairs, 'word' if 'bans' in report else 'pair')}"
    if "sounds" in report:
        lines = phoneme_lines(machine)
    elif "predictions" in report and isinstance(machine, LexiconGrammar):
        lines = paradigm_lines(machine)
    elif "details" in report:
        lines = [f"Learned {source}:", *rule_lines(machine)]
    elif isinstance(machine, Transducer):
        size, edge = counted(machine.states, "state"), machine.direction
        lines = [f"Learned a transducer with {size} {source}; it reads from the {edge}."]
    elif type(machine).__str__ is not object.__str__:
        lines = [f"Learned {source}:", *(f"  {line}" for line in str(machine).splitlines())]
    else:
        lines = [f"Learned {machine!r} {source}."]
    if "tier" in report:
        lines.append(f"Tier: {braces(report['tier'])}")
    if "together" in report:
        lines.append(f"Tiers: {' and '.join(map(braces, report['together'])) or 'none'}")
    if "k" in report and "analysis" not in report and "bans" not in report:
        wide = [f"[{feature}] {k}" for feature, k in report["k"].items() if k > 1]
        lines.append(f"Least k: {listing([*wide, 'all others 1'], 99)}")
    if exceptions := report.get("exceptions"):
        lines.append(f"{counted(len(exceptions), 'exception')}:")
        lines += map(_exception, exceptions[:_MOST_EXCEPTIONS])
        if (more := len(exceptions) - _MOST_EXCEPTIONS) > 0:
            lines.append(f"  and {more:,} more; --json lists all, as does `phonocert score`")
    for entry in report.get("classes", ()):
        change = f"{show(entry['predicted'])} → {show(entry['output'])}"
        lines.append(
            f"A class of stems has an allomorph with {change}: {listing(entry['stems'], 30)}"
        )
    for choice in report.get("open", ()):
        word, ours, theirs = (show(choice[key]) for key in ("input", "left", "right"))
        lines.append(f"The data leave open: {choice['rule']}, or {choice['rival']}")
        lines.append(f"  /{word}/ would decide: [{ours}] or [{theirs}]")
    if "rival" in report:
        lines += _rival(report["rival"])
    if explain and "explanation" in report:
        lines += _explanation(report["explanation"])
    return lines + unfinished_lines(machine)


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
        | {"example": example_text(entry)}
        for n, (lines, entry) in enumerate(rules_with_details(machine), 1)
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
        parts = [paragraphs(unfinished_lines(self))]
        if "candidates" in self.report:
            heading = paragraphs(phoneme_lines(self)[:1])
            return panel([*parts, heading, html_table(self.rows())])
        for entry in self.report.get("sounds", ()):
            environments = entry["environments"].items()
            rows = [{"sound": s, "environments": ", ".join(own)} for s, own in environments]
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
        parts = [paragraphs(unfinished_lines(self) + trust_lines(self))]
        parts.append(_section("Underlying forms:", self.rows()))
        parts.append(_rules_html(self))
        if derived := derivation_html(self, self.report["illustrations"][:_DERIVATIONS]):
            parts.append(paragraphs(["Derivations:"]) + derived)
        parts.append(paragraphs(crucial_orders(self)))
        return panel([*parts, _section("Predicted for the empty cells:", predicted_cells(self))])
