"""What the names of a program stand for: tests on the input, outputs, and its own predicates."""

import difflib
import re

from ..errors import InputError
from ..notation.names import is_one_sound
from ..notation.scope import NameScope
from ..notation.syntax import RuleError, parse_pattern
from ..sounds.features import candidates, parse_values
from ..sounds.segments import clusters
from ..words import Word
from .checking import SchemeChecker
from .formulas import (
    Atom,
    Definition,
    Formula,
    InputTest,
    Position,
    all_of,
    negation,
)
from .scheme import OutputCopy, Scheme, split_name
from .syntax import Head, ProgramText

_EDGES = {"start": (True, False), "⋊": (True, False), "end": (False, True), "⋉": (False, True)}
_EDGES["#"] = (True, True)
_MEMBER = r"(?:\\.|[^\s,{}\\])+"
_UNSIGNED = re.compile(r"(?<=\[)\s*([^\W\d_α-κ][^][]*)(?=\])")
"""The inside of a bundle whose first plus is missing, as in [voice]."""
_HERE = Position("x")


def _unescaped(name: str) -> str:
    return re.sub(r"\\(.)", r"\1", name)


def _copy_of_out(name: str) -> str | None:
    stem, suffix = split_name(name)
    return (suffix or "o") if stem.lower() == "out" and suffix != "i" else None


class _Reader:
    def __init__(self, text: str, scope: NameScope, inventory: Word) -> None:
        self._scope, self._inventory, self._text = scope, frozenset(inventory), ProgramText(text)
        self._tests: dict[str, InputTest] = {}
        self._implied: dict[str, Definition] = {}
        self._names: dict[str, str] = {}
        """For each name as it is typed, the one that formulas use."""
        self._introduced: dict[str, str] = {}
        """The output segments that the file does not list, by their predicates."""
        self._features: dict[tuple[str, str], tuple[str, str]] = {}
        """For each copy's suffix and feature, the program's own definition and its sign."""
        heads = self._text.heads
        outs = {suffix: h.name for h in heads[::-1] if (suffix := _copy_of_out(h.name))}
        self._copies = {
            suffix: OutputCopy(suffix, outs.get(suffix, "out"), {}, {}, [])
            for suffix in ["o", *sorted(outs.keys() - {"o"}, key=int)]
        }
        for head in heads:
            try:
                self._declare(head)
            except InputError as error:
                raise RuleError(getattr(error, "cause", str(error)), head.line) from error
        if "o" not in outs:
            self._names["out"], self._implied["out"] = "out", Definition("x", True)

    def _segment(self, stem: str) -> str | None:
        return self._scope.spelling(_unescaped(stem), self._scope.segments)

    def _new_segment(self, stem: str) -> str | None:
        """The sound that a name stands for, though the file does not list it."""
        name, chart = _unescaped(stem), self._scope.chart
        is_sound = is_one_sound(chart, name) if chart else len(clusters(name)) == 1
        return name if is_sound and name not in self._scope.classes else None

    def _signed(self, text: str) -> str:
        """Put the plus into [voice]. One letter is a feature only if the chart has that name."""
        features = self._scope.chart.all_features if self._scope.chart else ()

        def signed(found: re.Match[str]) -> str:
            is_feature = len(found[1]) > 1 or found[1] in features
            return f"+{found[1]}" if is_feature else found[0]

        return _UNSIGNED.sub(signed, text)

    def _is_bracketed_segment(self, name: str) -> bool:
        """Whether a name is a segment in phonetic brackets, as in [a], and not a feature."""
        chart, inside = self._scope.chart, name[1:-1]
        is_feature = chart is not None and inside in chart.all_features
        return name[0] == "[" and self._segment(inside) is not None and not is_feature

    def _values(self, bundle: str) -> list[tuple[str, str]]:
        if (chart := self._scope.chart) is None:
            raise InputError('features need a chart, such as features = "hayes"')
        if self._is_bracketed_segment(bundle):
            raise InputError(f"brackets hold features; write the segment as {bundle[1:-1]}")
        values = parse_values(self._signed(bundle))
        if not values or any(value not in "+-" for _, value in values):
            raise InputError("a feature of the output is + or -")
        return [(chart.feature(name), value) for name, value in values]

    def _declare(self, head: Head) -> None:
        name, (stem, suffix) = head.name, split_name(head.name)
        if name in self._names:
            raise InputError(f"{name} is defined twice")
        self._names[name] = name
        is_bundle = re.fullmatch(r"\[.*\]", stem) is not None
        if own := _copy_of_out(name):
            if self._copies[own].out != name:
                raise InputError(f"{name} is defined twice, once as {self._copies[own].out}")
        elif suffix in ("", "i") or self._segment(name):
            self._check_is_no_test(name, stem)
        elif is_bundle or self._segment(stem):
            if (copy := self._copies.get(suffix)) is None:
                raise InputError(f"{name} needs out_{suffix}(x), which says where there is one")
            if is_bundle:
                self._declare_feature(name, stem, copy)
            else:
                self._enter(copy.segments, self._segment(stem) or "", name)
        elif suffix in self._copies and (segment := self._new_segment(stem)):
            self._introduced[name] = segment
            self._enter(self._copies[suffix].segments, segment, name)

    def _check_is_no_test(self, name: str, stem: str) -> None:
        own = self._scope.classes.get(stem)
        # The C and V that come with a chart give way to a program's own.
        is_class = own is not None and bool(own.members or own.any_of)
        if stem.lower() in _EDGES or self._segment(name) or self._segment(stem) or is_class:
            is_edge = stem.lower() in _EDGES
            advice = "" if is_edge or is_class else f", or {stem}_o for the output"
            raise InputError(f"{name} is a test on the input; choose another name{advice}")
        if re.search(r"[\[{]", stem):
            raise InputError(f"{name} is a test on the input; for the output, write {stem}_o")

    def _declare_feature(self, name: str, bundle: str, copy: OutputCopy) -> None:
        if len(values := self._values(bundle)) > 1:
            raise InputError("a definition gives one feature of the output")
        feature, value = values[0]
        self._features[copy.suffix, feature] = name, value
        if value == "-":
            opposite = f"not {name}"  # No name that a program can define has a bare space.
            self._implied[opposite] = Definition("x", negation(Atom(name, _HERE)))
            name = opposite
        self._enter(copy.features, feature, name)

    @staticmethod
    def _enter(predicates: dict[str, str], key: str, name: str) -> None:
        if key in predicates:
            raise InputError(f"the output's {key} is defined twice")
        predicates[key] = name

    def _resolve(self, name: str) -> str:
        if name not in self._names:
            try:
                self._names[name] = self._meaning(name)
            except RuleError:
                raise
            except InputError as error:
                raise RuleError(str(error)) from error
        return self._names[name]

    def _meaning(self, name: str) -> str:
        stem, suffix = (name, "") if self._segment(name) else split_name(name)
        if suffix in ("", "i") and not _copy_of_out(name):
            if stem not in self._names:
                self._tests[stem] = self._test(stem, name)
                return stem
            self._tests[name] = self._test(stem, name)
            return name
        if copy := self._copies.get(suffix or "o"):
            if _copy_of_out(name):
                return copy.out
            if re.fullmatch(r"\[.*\]", stem):
                parts = [self._output_value(copy, *pair) for pair in self._values(stem)]
                self._implied[name] = Definition("x", all_of(parts))
                return name
            if (segment := self._segment(stem) or _unescaped(stem)) in copy.segments:
                return copy.segments[segment]
        raise self._undefined(name)

    def _output_value(self, copy: OutputCopy, feature: str, value: str) -> Formula:
        if defined := self._features.get((copy.suffix, feature)):
            name, sign = defined
            if value == sign:
                return Atom(name, _HERE)
            # An edge writes nothing, so it does not have the opposite value either.
            return all_of(negation(Atom(own, _HERE)) for own in (self._resolve("#"), name))
        if copy.segments:
            raise InputError(f"[{feature}]_{copy.suffix} is not defined")
        copy.unchanged.append(feature)
        return Atom(self._resolve(f"[{value}{feature}]"), _HERE)

    def _undefined(self, name: str) -> RuleError:
        chart = self._scope.chart
        cause = f"{name} is not defined, and is no segment or class of the input"
        if near := difflib.get_close_matches(name, [head.name for head in self._text.heads], 1):
            return RuleError(f"{cause}; did you mean {near[0]}?")
        if chart and len(name) > 2 and candidates(name, chart.all_features):
            return RuleError(f"{cause}; a feature stands in brackets, as in [{name}]")
        return RuleError(cause)

    def _test(self, stem: str, name: str) -> InputTest:
        scope = self._scope
        if stem.lower() in _EDGES:
            return InputTest(frozenset(), *_EDGES[stem.lower()])
        if segment := self._segment(stem):
            if segment not in self._inventory:
                advice = f"for the output, write {stem}_o"
                raise RuleError(f"{stem} is not in the inventory, so no input has it; {advice}")
            return InputTest(frozenset([segment]))
        if re.fullmatch(rf"\{{\s*{_MEMBER}(\s*,\s*{_MEMBER})*\s*\}}", stem):
            listed = frozenset(map(_unescaped, re.findall(_MEMBER, stem)))
            if listed <= self._inventory:
                return InputTest(listed)
        if not (re.search(r"[\[{]", stem) or scope.pieces(stem)):
            raise self._undefined(name)
        if self._is_bracketed_segment(stem):
            raise RuleError(f"brackets hold features; write the segment as {stem[1:-1]}")
        parts = scope.read(parse_pattern(text := self._signed(stem)), text)
        terms = scope.singles(parts, text)
        if len(parts) != 1 or any(term.index or any(term.variables()) for term in terms):
            raise RuleError(f"{name} is no test on one segment")
        found = (scope.matcher.matching(term, self._inventory, {}) for term in terms)
        return InputTest(frozenset[str]().union(*found))

    def scheme(self, reject: str | None) -> Scheme:
        heads = self._text.heads
        bodies = self._text.definitions(self._resolve)
        definitions = {head.name: body for head, body in zip(heads, bodies, strict=True)}
        if reject is not None and reject not in definitions:
            raise RuleError(f"reject names {reject!r}, which the program does not define", "reject")
        scheme = Scheme(
            self._tests, definitions | self._implied, tuple(self._copies.values()), reject
        )
        SchemeChecker(heads, self._scope, self._introduced, self._features).check(scheme)
        return scheme


def read_scheme(text: str, scope: NameScope, inventory: Word, reject: str | None) -> Scheme:
    """Raises `RuleError`, whose `text` is the line at fault."""
    return _Reader(text, scope, inventory).scheme(reject)
