"""Ordered rules over an inventory."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import counted, listing, note
from ..frozen import FrozenDict
from ..machines.base import Machine, checked_alphabet
from ..sounds.charts import ChartLike, optional_chart
from ..sounds.segments import nfc, unknown_segment
from ..words import Word, segments_of
from .cases import Expansion, introduce_outputs
from .scope import Scope
from .steps import MODES, Case, Step
from .syntax import Bundle, Rule, RuleError, leaves, parse_rule


class Entry(NamedTuple):
    """One rule of a group, as written."""

    text: str
    tier: Word | None = None


class Group(NamedTuple):
    """Rules that apply in one step."""

    entries: tuple[Entry, ...]
    apply: str = "simultaneous"

    def data(self) -> Any:
        """The shortest way to write this in a rule file."""
        tiers = {entry.tier for entry in self.entries}
        shared = next(iter(tiers)) if len(tiers) == 1 else None
        rules: list[Any] = [
            e.text if e.tier == shared else {"rule": e.text, "tier": list(e.tier or ())}
            for e in self.entries
        ]
        options: dict[str, Any] = {} if self.apply == MODES[0] else {"apply": self.apply}
        options |= {} if shared is None else {"tier": list(shared)}
        if len(rules) == 1:
            return {"rule": rules[0], **options} if options else rules[0]
        return {"rules": rules, **options} if options else rules

    def lines(self) -> list[str]:
        found = []
        for text, tier in self.entries:
            remarks = [] if self.apply == MODES[0] else [self.apply]
            remarks += [] if tier is None else [f"on the tier {' '.join(tier)}"]
            found.append(text + (f"   ({', '.join(remarks)})" if remarks else ""))
        return found if len(found) == 1 else ["in one step:", *(f"  {line}" for line in found)]


def _texts(value: Any, what: str) -> Word:
    if not isinstance(value, list | tuple | set | frozenset) or not all(
        isinstance(item, str) and item for item in value
    ):
        raise RuleError(f"{what} must be a list of segments in quotes, not {value!r}")
    return tuple(map(nfc, sorted(value) if isinstance(value, set | frozenset) else value))


def _group(given: Any, tier: Word | None = None, inner: bool = False) -> Group:
    if isinstance(given, Group):
        return given
    if isinstance(given, str):
        return Group((Entry(nfc(given), tier),))
    if isinstance(given, list | tuple) and given and not inner:
        return Group(tuple(e for item in given for e in _group(item, tier, True).entries))
    if not isinstance(given, Mapping) or ("rule" in given) == ("rules" in given):
        raise RuleError(f"expected a rule, a list of rules or {{ rule = … }}, not {given!r}")
    body = given.get("rule", given.get("rules"))
    text = body if isinstance(body, str) else ""
    if unknown := set(given) - ({"rule", "tier"} if inner else {"rule", "rules", "apply", "tier"}):
        raise RuleError(f"the key {min(unknown)!r} has no meaning here", text)
    if (mode := given.get("apply", MODES[0])) not in MODES:
        raise RuleError(f"apply must be one of {', '.join(MODES)}, not {mode!r}", text)
    if isinstance(body, Mapping):
        raise RuleError(f"expected a rule or a list of rules, not {body!r}")
    if "tier" in given:
        entries = given["tier"]
        tier = _texts([entries] if isinstance(entries, str) else entries, "a tier")
    return Group(_group(body, tier, inner).entries, mode)


class RuleGrammar(Machine):
    """Rules that apply in order, each to the output of the one before.

    The arguments are those of a rule file. `outputs` declares segments that no input has.
    """

    def __init__(
        self,
        inventory: Sequence[str],
        rules: Iterable[Any],
        *,
        chart: ChartLike | None = None,
        classes: Mapping[str, Sequence[str] | str] | None = None,
        outputs: Sequence[str] = (),
    ) -> None:
        self.inventory = tuple(dict.fromkeys(_texts(inventory, "the inventory")))
        self.alphabet = checked_alphabet(self.inventory)
        self.outputs = _texts(outputs, "outputs")
        chart = optional_chart(chart)
        self.chart = chart and chart.spelled_like({*self.alphabet, *self.outputs})
        self.groups = tuple(map(_group, rules))
        parsed = {e.text: parse_rule(e.text) for group in self.groups for e in group.entries}
        named: dict[str, Word] = {nfc(name): () for name in classes or {}}
        scope = Scope((*self.alphabet, *self.outputs), named, self.chart)
        for text, rule in parsed.items():
            introduce_outputs(rule, text, scope)
        for name, members in (classes or {}).items():
            named[nfc(name)] = self._class(nfc(name), members, scope)
        self.classes: Mapping[str, Word] = FrozenDict(named)
        self._note_gaps(parsed.values())
        steps, alphabet = [], set(self.alphabet)
        for group in self.groups:
            cases = self._cases(group, parsed, scope, alphabet)
            steps.append(Step(cases, group.apply))
            alphabet = alphabet.union(*(segments_of(case.outputs.values()) for case in cases))
            scope.segments |= alphabet
        self.steps = tuple(steps)
        self.output_alphabet = checked_alphabet(alphabet)
        self._inputs = frozenset(self.alphabet)

    @staticmethod
    def _class(name: str, members: Sequence[str] | str, scope: Scope) -> Word:
        if name in scope.segments:
            raise RuleError(f"{name!r} is both a class and a segment", name)
        if isinstance(members, str):
            return tuple(sorted(scope.segment_set(members)))
        found = []
        for member in _texts(members, f"the class {name}"):
            if not (segment := scope.spelling(member, scope.universe)):
                cause = f"the class {name} has an {unknown_segment(member, scope.universe)}"
                raise RuleError(cause, member)
            found.append(segment)
        return tuple(found)

    def _note_gaps(self, rules: Iterable[Rule]) -> None:
        lacking = [s for s in self.alphabet if self.chart and s not in self.chart]
        parts = [side for rule in rules for side in (rule.focus, *sum(rule.contexts, ()))]
        if lacking and any(isinstance(leaf, Bundle) for part in parts for leaf in leaves(part)):
            note(f"the chart lacks {listing([repr(s) for s in lacking])}, which no feature matches")

    @staticmethod
    def _cases(
        group: Group, parsed: Mapping[str, Rule], scope: Scope, alphabet: set[str]
    ) -> list[Case]:
        expansions = [
            Expansion(
                parsed[text],
                text,
                scope,
                alphabet,
                None if tier is None else scope.segment_set(tier),
            )
            for text, tier in group.entries
        ]
        visible = alphabet
        while True:  # An iterative step sees what it writes, which can bring in more cases.
            cases = [case for expansion in expansions for case in expansion.cases(visible)]
            wider = visible.union(*(segments_of(case.outputs.values()) for case in cases))
            if group.apply == MODES[0] or wider == visible:
                return cases
            visible = wider

    @property
    def rules(self) -> list[str]:
        """The text of every rule, in order."""
        return [entry.text for group in self.groups for entry in group.entries]

    def _run(self, word: Word) -> Word | None:
        if not self._inputs.issuperset(word):
            return None
        for step in self.steps:
            word = step(word)
        return word

    def __repr__(self) -> str:
        size = counted(len(self.alphabet), "segment")
        return f"<RuleGrammar: {counted(len(self.rules), 'rule')} over {size}>"

    def __str__(self) -> str:
        return "\n".join(line for group in self.groups for line in group.lines()) or "(no change)"
