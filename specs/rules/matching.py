"""Which segments the terms of a rule match."""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from .. import limits
from ..sounds.charts import Chart
from ..sounds.features import GROUPS, VARIABLES, Values, candidates, present
from ..sounds.marks import Spelling, marked, spelling
from ..words import Word
from .patterns import EDGE, Either, Pattern, Repeat
from .syntax import RuleError
from .terms import Binding, Edge, Many, Options, Term, Terms, terms_in


class Matcher:
    """Holds terms against segments. In `notation` 1, only a chart's own rows have features."""

    def __init__(self, segments: Iterable[str], chart: Chart | None, notation: int) -> None:
        self.segments = set(segments)
        self.chart, self.notation = chart, notation
        self.groups: dict[str, Word] = {}
        self._extensions: dict[tuple[Term, frozenset[str]], frozenset[str]] = {}
        if chart and notation > 1:
            found = {name: present(names, chart.features) for name, names in GROUPS.items()}
            self.groups = {
                g: f for g, f in found.items() if f and not candidates(g, chart.features)
            }

    @property
    def universe(self) -> frozenset[str]:
        return frozenset(self.segments).union(self.chart.segments if self.chart else ())

    def describes(self, segment: str) -> bool:
        chart = self.chart
        return bool(chart) and (chart.describes(segment) if self.notation > 1 else segment in chart)

    def spelled(self, segment: str) -> Spelling:
        return self.chart.spelling(segment) if self.chart else spelling(segment)

    def _has(self, segment: str, feature: str, value: str, binding: Binding) -> bool:
        assert self.chart
        features = self.groups.get(feature, (feature,))
        own = tuple(self.chart.value(segment, f) for f in features)
        if value[-1] not in VARIABLES:
            return own == (value,)
        if feature in self.groups:
            return (own == binding[value[-1]]) != (len(value) > 1)
        return own == (binding[value],)

    def bare(self, term: Term, segment: str) -> str:
        """A segment without the marks that a term spells out."""
        return self.as_known(marked(segment, remove=term.marks)) if term.marks else segment

    def as_known(self, segment: str) -> str:
        """A segment that was put together, in the inventory's spelling if it has one."""
        if segment in self.segments:
            return segment
        same = (s for s in sorted(self.universe) if self.spelled(s) == self.spelled(segment))
        found = list(same)
        return next((s for s in found if s in self.segments), found[0] if found else segment)

    def holds(self, term: Term, segment: str, binding: Binding) -> bool:
        if term.marks and not term.marks <= self.spelled(segment).marks:
            return False
        bare = self.bare(term, segment)
        if binding.get(term.key, bare) != bare:
            return False
        if term.members is not None and bare not in term.members and segment not in term.members:
            return False
        if term.values and not (
            self.describes(segment) and all(self._has(segment, *v, binding) for v in term.values)
        ):
            return False
        if term.any_of and not any(
            self.holds(t, s, binding) for t in term.any_of for s in {bare, segment}
        ):
            return False
        return not any(self.holds(t, segment, binding) for t in term.none_of)

    def matching(self, term: Term, alphabet: frozenset[str], binding: Binding) -> frozenset[str]:
        if term.key in binding and not term.marks:
            alphabet = alphabet.intersection([binding[term.key]])
        elif term.members is not None and not term.marks:
            alphabet = alphabet.intersection(term.members)
            if not (term.values or term.none_of):
                return alphabet
        elif term.key not in binding and not any(term.variables()):
            key = (replace(term, column=0), alphabet)
            if key not in self._extensions:
                self._extensions[key] = frozenset(s for s in alphabet if self.holds(term, s, {}))
            return self._extensions[key]
        return frozenset(s for s in alphabet if self.holds(term, s, binding))

    def members(self, term: Term, binding: Binding) -> Word:
        """The segments in their order, for pairing one class off with another."""
        return term.members or tuple(sorted(self.matching(term, self.universe, binding)))

    def filled(self, values: Values, binding: Binding, text: str) -> Values:
        """Values to write, with the variables and groups spelled out."""
        found: list[tuple[str, str]] = []
        for feature, value in values:
            if feature in self.groups and value not in binding:
                raise RuleError(
                    f"a group has no opposite, so {value}{feature} cannot be written", text
                )
            given = binding.get(value, value)
            found += zip(
                self.groups.get(feature, (feature,)),
                [given] if isinstance(given, str) else given,
                strict=True,
            )
        return tuple(dict(found).items())

    def bindings(
        self,
        parts: Terms,
        alphabet: frozenset[str],
        text: str,
        copied: Collection[str] = (),
        given: Binding | None = None,
    ) -> Iterator[Binding]:
        """Each way to fix the variables, and the indices that stand twice or are `copied`."""
        terms = list(terms_in(parts))
        ranges: dict[str, Sequence[str | Word]] = {}
        kinds: dict[str, str] = {}
        for variable, feature in (pair for term in terms for pair in term.variables()):
            kind = feature if feature in self.groups else ""
            if kinds.setdefault(variable, kind) != kind:
                raise RuleError(f"{variable} cannot stand for a group and for something else", text)
            ranges[variable] = self._group_values(kind, alphabet) if kind else "+-"
        keys = [term.key for term in terms]
        for term in terms:
            if term.key and (keys.count(term.key) > 1 or term.key in copied):
                found = alphabet if any(term.variables()) else self.matching(term, alphabet, {})
                ranges.setdefault(term.key, sorted({self.bare(term, s) for s in found}))
        names = sorted(ranges.keys() - (given or {}).keys())
        size = math.prod(len(ranges[name]) for name in names)
        limits.check("arcs", 20 * size, f"the number of cases of {text!r}, times 20,")
        for values in itertools.product(*(ranges[name] for name in names)):
            binding = {**(given or {}), **dict(zip(names, values, strict=True))}
            yield binding | {
                f"-{n}": "-" if v == "+" else "+" for n, v in binding.items() if kinds.get(n) == ""
            }

    def _group_values(self, group: str, alphabet: frozenset[str]) -> list[Word]:
        chart = self.chart
        assert chart
        described = filter(self.describes, alphabet)
        return sorted({tuple(chart.value(s, f) for f in self.groups[group]) for s in described})

    def pattern(self, parts: Terms, alphabet: frozenset[str], binding: Binding) -> Pattern:
        return tuple(self._part(part, alphabet, binding) for part in parts)

    def _part(
        self, part: Term | Edge | Options | Many, alphabet: frozenset[str], binding: Binding
    ) -> frozenset[str] | Either | Repeat:
        if isinstance(part, Edge):
            return frozenset([EDGE])
        if isinstance(part, Many):
            return Repeat(self.pattern(part.terms, alphabet, binding))
        if isinstance(part, Term):
            return self.matching(part, alphabet, binding)
        options = [self.pattern(option, alphabet, binding) for option in part.options]
        sets = [o[0] for o in options if len(o) == 1 and isinstance(o[0], frozenset)]
        longer = [o for o in options if len(o) != 1 or not isinstance(o[0], frozenset)]
        union = frozenset[str]().union(*sets)
        return Either((*[(union,)] * bool(sets), *longer)) if longer else union
