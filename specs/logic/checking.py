"""Definitions that can be read, but that are not allowed or are probably not what was meant."""

import re
from collections.abc import Collection, Mapping, Sequence

from ..errors import note
from ..notation.scope import NameScope
from ..notation.syntax import RuleError
from ..sounds.features import candidates
from .formulas import (
    Atom,
    Conditional,
    Exists,
    Formula,
    calls_of,
    recursive_groups,
    subformulas,
)
from .scheme import Scheme, split_name
from .syntax import Head


class SchemeChecker:
    """Raises `RuleError`, or gives a note.

    Args:
        heads: The names that the program defines.
        scope: The file's segments, classes and chart.
        introduced: The output segments that the file does not list, by their predicates.
        features: The (suffix of an output, feature) that the program defines.
    """

    def __init__(
        self,
        heads: Sequence[Head],
        scope: NameScope,
        introduced: Mapping[str, str],
        features: Collection[tuple[str, str]],
    ) -> None:
        self._heads, self._scope = heads, scope
        self._introduced, self._features = introduced, features

    def check(self, scheme: Scheme) -> None:
        self._check_calls(scheme)
        for copy in scheme.copies[1:]:
            if _asks_for_edge(scheme.definitions[copy.out].body, scheme):
                note(
                    f"{copy.out} writes nothing at an edge; to insert before the first segment x, "
                    "write the new segment at x, and x itself as its second output"
                )

    def _check_calls(self, scheme: Scheme) -> None:
        calls = calls_of(definitions := scheme.definitions)
        for name, group in recursive_groups(calls).items():
            if any(isinstance(part, Exists) for part in subformulas(definitions[name].body)):
                others = ", ".join(other for other in group if other != name)
                through = f", through {others}" if others else ""
                cause = f"{name} calls itself{through}, so it cannot have a quantifier"
                raise RuleError(
                    f"{cause}; give that a definition of its own", definitions[name].line
                )
        called = {name for names in calls.values() for name in names}
        for name, segment in self._introduced.items():
            if name in called and not name.endswith(("o", "ₒ")):
                cause = f"{name} could be a segment of the output, or only a name"
                advice = f"list {segment} in outputs, or choose another name"
                raise RuleError(f"{cause}; {advice}", definitions[name].line)
        self._check_first_outputs(scheme, called)
        needed = scheme.needed
        unused = [head for head in self._heads if head.name not in needed]
        suffixes = {copy.suffix for copy in scheme.copies}
        for head in unused:
            if (suffix := split_name(head.name)[1]) == "o" or suffix in suffixes:
                raise RuleError(self._no_output(head.name), head.line)
            if found := re.fullmatch(r"out(\d+)", head.name, re.IGNORECASE):
                raise RuleError(f"nothing calls {head.name}; write out_{found[1]}", head.line)
        if len(unused) == len(self._heads):
            raise RuleError(
                "the program defines no output, such as a_o(x), [voice]_o(x) or out(x)", "program"
            )
        if unused:
            note(f"no output depends on {', '.join(head.name for head in unused)}")
        for head in self._heads:
            if head.name not in scheme.outputs:
                self._check_is_no_feature(head)

    def _check_first_outputs(self, scheme: Scheme, called: set[str]) -> None:
        """Beside outputs that are spelled otherwise, an s_1 that is called may be only a helper."""
        first = scheme.copies[0]
        heads = [head for head in self._heads if head.name in (first.out, *first.predicates)]
        numbered = [head for head in heads if head.name.endswith(("_1", "₁"))]
        for head in numbered if len(numbered) < len(heads) else ():
            if head.name in called:
                cause = f"{head.name} could be the first output, or only a name"
                advice = f"write {split_name(head.name)[0]}_o, or choose another name"
                raise RuleError(f"{cause}; {advice}", head.line)

    def _check_is_no_feature(self, head: Head) -> None:
        """Refuse voice_o as a helper's name, unless [voice]_o is defined too."""
        (stem, suffix), chart = split_name(head.name), self._scope.chart
        if chart is None or suffix != "o" or not head.name.endswith(("o", "ₒ")):
            return
        features = candidates(stem, chart.all_features)
        if features and not any((suffix, feature) in self._features for feature in features):
            raise RuleError(f"{self._no_output(head.name)}; a helper needs another name", head.line)

    def _no_output(self, name: str) -> str:
        (stem, suffix), chart = split_name(name), self._scope.chart
        if stem in self._scope.classes or re.search(r"[\[{]", stem):
            return f"{stem} is a class, and an output is one segment or one feature"
        if chart and candidates(stem, chart.all_features):
            return f"a feature stands in brackets, as in [{stem}]_{suffix}"
        return f"{stem} is no segment of the file; if it is one, list it in outputs"


def _asks_for_edge(formula: Formula, scheme: Scheme, wanted: bool = True) -> bool:
    """Whether being at an edge can help a formula to have the `wanted` value."""
    if isinstance(formula, Atom):
        test = scheme.tests.get(formula.name)
        return wanted and not formula.at.offset and bool(test and test.is_edge)
    if not isinstance(formula, Conditional):
        return False
    parts = [(formula.otherwise, wanted), *((case.result, wanted) for case in formula.cases)]
    for case in formula.cases:
        # Taking a case helps, unless its result is the constant that is not wanted.
        helps = not isinstance(case.result, bool) or case.result == wanted
        parts.append((case.condition, case.wanted if helps else not case.wanted))
    return any(_asks_for_edge(part, scheme, value) for part, value in parts)
