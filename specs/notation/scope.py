"""Reading a rule's items as terms. Whatever depends on the inventory is decided here, once."""

from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..sounds.charts import further_letters
from ..sounds.cutting import Segmenter
from ..sounds.features import VARIABLES
from ..sounds.prosody import BREAK
from ..sounds.segments import clusters, nfc, unknown_segment
from . import syntax
from .names import Names
from .patterns import Break
from .positions import STRAY, VALUES
from .syntax import Bundle, Items, RuleError, Symbol, parse_pattern
from .terms import Edge, Element, Term, Terms, terms_in
from .trees import Many, Options


class NameScope(Names):
    """Names, and what sequences of them and of bundles mean."""

    def define(self, name: str, members: Sequence[str] | str) -> None:
        """A class, from a list of segments or from bundles."""
        if name in self.segments:
            raise RuleError(f"{name!r} is both a class and a segment", name)
        if isinstance(members, str):
            terms = self.segment_terms(members)
            if all(term == Term(term.column, term.name, term.members or ()) for term in terms):
                listed = sorted({s for term in terms for s in term.members or ()})
                self.classes[name] = Term(0, name, tuple(listed))
            else:
                self.classes[name] = Term(0, name, any_of=terms)
            return
        found = []
        for member in members:
            segment = self.spelling(member, self.segments) or self.spelling(member, self.universe)
            if not segment and not self.describes(member):
                cause = f"the class {name} has an {unknown_segment(member, self.universe)}"
                raise RuleError(cause, member)
            found.append(self.matcher.speller.name(segment or member))
        self.classes[name] = Term(0, name, tuple(found))

    def _symbol(self, symbol: Symbol, text: str, before: Term | None) -> Terms:
        """The terms for a name. The first stands in place of `before`, if that is given."""
        name, column = symbol.name, symbol.column
        kept: Terms = () if before is None else (before,)
        if name in self.segments:
            return (*kept, self._named(name, column))
        if (pieces := self.pieces(name, before is not None)) is not None:
            found: list[Element] = list(kept)
            for head, index, marks in pieces:
                base = replace(self.classes[head], column=column) if head else found.pop()
                assert isinstance(base, Term)
                roles = VALUES[STRAY, "+"] if STRAY in marks else base.roles
                term = replace(
                    base, marks=marks - {STRAY}, index=index * (index != "0"), roles=roles
                )
                found.append(Many((term,)) if index == "0" else term)
            return tuple(found)
        if segment := self.spelling(name, self.segments):
            return (*kept, self._named(segment, column))
        cause = f"{unknown_segment(name, self.segments)}; it is no class either"
        parts = Segmenter({*self.segments, *self.classes}).word(name)
        if syntax.advice(name) is None and len(parts) > 1 and len(clusters(name)) > 1:
            cause += f". Add it to the inventory, or write {' '.join(parts)!r} for a sequence"
        elif self.describes(name):
            cause += ". Add it to the inventory"
        raise RuleError(cause, text, column, advise=True)

    def _bundle(self, bundle: Bundle, text: str) -> Term:
        own = self.chart.all_features if self.chart else ()
        positions = {name for name, _ in VALUES if name not in own and BREAK in self.signs}
        if placed := [pair for pair in bundle.values if pair[0] in positions]:
            if odd := [name for name, value in placed if (name, value) not in VALUES]:
                raise RuleError(f"{odd[0]} is + or -", text, bundle.column)
            rest = replace(bundle, values=tuple(p for p in bundle.values if p not in placed))
            roles = frozenset.intersection(*map(VALUES.__getitem__, placed))
            return replace(self._bundle(rest, text), roles=roles)
        if bundle.values and self.chart is None:
            raise RuleError(
                'features need a chart, such as features = "hayes"', text, bundle.column
            )
        try:
            values = tuple((self._feature(name, value), value) for name, value in bundle.values)
        except InputError as error:
            raise RuleError(str(error), text, bundle.column) from error
        if not bundle.others:
            return Term(bundle.column, values=values)
        return Term(bundle.column, none_of=self.singles(self.read(bundle.others, text), text))

    def _feature(self, name: str, value: str) -> str:
        assert self.chart
        group = next((g for g in self.groups if g.casefold() == name.casefold()), None)
        if group and value[-1] not in VARIABLES:
            raise InputError(f"{name} is a group of features, which takes a variable: [α{name}]")
        return group or self.chart.feature(name)

    def singles(self, parts: Terms, text: str) -> tuple[Term, ...]:
        found: list[Term] = []
        for part in parts:
            if isinstance(part, Options) and all(len(option) == 1 for option in part.options):
                found += self.singles(sum(part.options, ()), text)
            elif isinstance(part, Term) and part.roles is None:
                found.append(part)
            else:
                raise RuleError("only segments, classes and their features can stand here", text)
        return tuple(found)

    def _can_match(self, term: Term) -> bool:
        holds = self.matcher.holds
        if any(term.variables()) or any(holds(term, s, {}) for s in self.segments):
            return True
        if not (self.is_open and self.chart):
            return False
        bare = replace(term, values=())
        sounds = [s for s in (*self.segments, *further_letters(self.chart)) if holds(bare, s, {})]
        return any(
            holds(term, result, {})
            for sound in sounds
            if self.changer and self.describes(sound)
            for result in self.changer(sound, term.values).candidates
        )

    def _joined(self, first: Term, second: Term, text: str, written: bool) -> Terms:
        """Merge two terms such as V[+high] into one segment, unless that could match nothing."""
        one = replace(first, values=first.values + second.values, none_of=second.none_of)
        if second.roles is not None:
            one = replace(one, roles=second.roles & (first.roles or second.roles))
        if first.index or first.marks or one.roles is not None:
            return (one,)
        if not (whole := written or self._can_match(one)):
            cause = "no one segment matches it; write a space between"
            self.note(f"read {first.name}[…] as two segments, since {cause}", text)
        return (one,) if whole else (first, second)

    def read(self, items: Items, text: str, *, written: bool = False) -> Terms:
        """Understand a sequence. It is `written` if it stands after the arrow."""
        found: list[Element] = []
        for item in self.with_signs(items, text):
            inner = item.item if isinstance(item, syntax.Star) else item
            last = found[-1] if found and getattr(inner, "glued", False) else None
            if isinstance(inner, Symbol):
                if inner.name == "+" and last is not None:
                    self.note("+ is the boundary; for one or more, write C C*", text)
                suffix = inner.name not in self.segments
                pieces = self.pieces(inner.name, True) if isinstance(last, Options) else None
                if isinstance(last, Options) and suffix and pieces and not pieces[0][0]:
                    last = Term(inner.column, any_of=self.singles((last,), text))
                taken = last if isinstance(last, Term) and suffix else None
                found[len(found) - bool(taken) :] = self._symbol(inner, text, taken)
            elif isinstance(inner, Bundle):
                term = self._bundle(inner, text)
                if (
                    isinstance(last, Term)
                    and (last.name or last.index)
                    and term != Term(term.column)
                ):
                    found[-1:] = self._joined(last, term, text, written)
                else:
                    found.append(term)
            elif isinstance(inner, syntax.Choice):
                options = tuple(self.read(o, text, written=written) for o in inner.options)
                if len(options) == 1 and len(inner.options[0]) > 1:
                    self.note("braces without commas hold one sequence; a choice is {a, b}", text)
                found.append(Options(options))
            elif isinstance(inner, Edge):
                found.append(inner)
            elif BREAK in self.signs:
                found.append(Break())
            else:
                raise RuleError("a machine with wildcards has no syllables", text)
            if inner is not item and found:
                found[-1] = Many((found[-1],))
        return tuple(found)

    def segment_terms(self, entries: str | Sequence[str]) -> tuple[Term, ...]:
        """A list of segments, classes and bundles."""
        found: list[Term] = []
        for entry in map(nfc, [entries] if isinstance(entries, str) else entries):
            if entry in self.universe:
                found.append(self._named(entry, 0))
            else:
                parts = self.read(parse_pattern(entry), entry)
                found += self.singles(tuple(p for p in parts if not isinstance(p, Edge)), entry)
            if any(pair for term in found for pair in term.variables()):
                raise RuleError("a variable has no meaning here", entry)
        return tuple(found)

    def check_variables(self, parts: Terms, text: str) -> None:
        kinds: dict[str, str] = {}
        for variable, feature in (pair for term in terms_in(parts) for pair in term.variables()):
            kind = feature if feature in self.groups else ""
            if kinds.setdefault(variable, kind) != kind:
                raise RuleError(f"{variable} cannot stand for a group and for something else", text)
