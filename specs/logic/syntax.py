"""The text of a program, parsed into formulas."""

import functools
import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .. import limits
from ..notation.syntax import RuleError
from .formulas import (
    Atom,
    Branch,
    Clause,
    Conditional,
    Definition,
    Exists,
    Formula,
    OrderTest,
    Position,
    all_of,
    negation,
)

_LETTER = r"(?!->|:=|!=)[^\s()\[\]{}\\#,;=<>≠≤≥≝≔∧∨¬∃∀⊤⊥→]"
_NAME = rf"(?:\\.|\[(?:[^\[\]\n]|\[[^\[\]\n]*\])*\]|\{{(?:\\.|[^{{}}\\\n])*\}}|{_LETTER})+"
_WHOLE = rf"(?![\\]|{_LETTER})"
KEYWORDS = (
    "if",
    "then",
    "else",
    "not",
    "and",
    "or",
    "implies",
    "exists",
    "forall",
    "true",
    "false",
)
_GRAMMAR = rf"""
start: (definition ";"?)*
definition: term (RELATION | DEFINES) formula
?formula: disjunction | disjunction _IMPLIES formula -> implication
?disjunction: conjunction (_OR conjunction)*
?conjunction: unary (_AND unary)*
?unary: negation | quantified | conditional | brackets | atom | comparison | constant
negation: _NOT unary
quantified: (EXISTS | FORALL) NAME ("," NAME)* (brackets | quantified)
conditional: _IF formula _THEN formula _ELSE formula
brackets: "(" formula ")"
atom: term
comparison: term (RELATION term)+
constant: TRUE | FALSE
term: NAME ("(" term ")")?
_IF.2: /if{_WHOLE}/i
_THEN.2: /then{_WHOLE}/i
_ELSE.2: /else{_WHOLE}/i
_NOT.2: /not{_WHOLE}|¬/i
_AND.2: /and{_WHOLE}|∧/i
_OR.2: /or{_WHOLE}|∨/i
_IMPLIES.2: /implies{_WHOLE}|->|→/i
EXISTS.2: /exists{_WHOLE}|∃/i
FORALL.2: /forall{_WHOLE}|∀/i
TRUE.2: /true{_WHOLE}|⊤/i
FALSE.2: /false{_WHOLE}|⊥/i
RELATION: /<=|>=|!=|[<>=≤≥≠]/
DEFINES: /:=|[≝≔]/
NAME: /{_NAME}|#(?=\()/
%ignore /\s+/
%ignore /#(?!\()[^\n]*/
"""
_QUANTIFIER = r"(?:[∃∀]\s*|\b(?i:exists|forall)\s+)\w+(?:\s*,\s*\w+)*"
_STEPS = {"p": -1, "s": 1}
_ENCLOSED_QUANTIFIER = re.compile(rf"{_QUANTIFIER}\s*\)")
"""The rest of (∃y), whose opening bracket the parser does not see."""
_SHAPE = "a definition looks like 'before(x) = H(x) or before(p(x))'"
_HINTS = {
    "_THEN": "an if needs its then",
    "_ELSE": "an if needs its else",
    "RPAR": "check the parentheses",
}


def escaped_name(segment: str) -> str:
    """A segment as a name that a program can only take for that segment."""
    text = re.sub(rf"(?!{_LETTER}).|[_ₒᵢ₁-₉]|[-:!]$", r"\\\g<0>", segment, flags=re.DOTALL)
    is_taken = segment.lower() in (*KEYWORDS, "start", "end", "out", "⋊", "⋉")
    return "\\" + text if is_taken else text


def _with_round_brackets(text: str) -> str:
    """Respell the (∃y)[…] of papers as ∃y (…). Every character keeps its index."""
    text = re.sub(rf"\((\s*{_QUANTIFIER}\s*)\)", r" \1 ", text)
    scopes = {found.end() - 1 for found in re.finditer(rf"{_QUANTIFIER}\s*\[", text)}
    characters, opened = list(text), list[int]()
    for found in re.finditer(r"\\.|#(?!\().*|[][]", text):
        if found[0] == "[":
            opened.append(found.start())
        elif found[0] == "]" and opened and (start := opened.pop()) in scopes:
            is_bundle = text.startswith(("(", "_", "ᵢ", "ₒ"), found.end())
            if not is_bundle:
                characters[start], characters[found.start()] = "()"
    return "".join(characters)


@functools.cache
def _parser() -> Any:
    import lark

    return lark.Lark(_GRAMMAR, parser="lalr", lexer="basic", propagate_positions=True)


class Head(NamedTuple):
    """The name that a definition gives, as it is typed, and the line on which it stands."""

    name: str
    line: str


class ProgramText:
    """A parsed program. Its names are settled from the `heads`, before the bodies are read."""

    def __init__(self, text: str) -> None:
        self._text, self._lines = text, text.split("\n")
        self._trees = self._parsed().children
        self.heads = [self._head(*tree.children[:2]) for tree in self._trees]

    def _error(self, cause: str, line: int) -> RuleError:
        *earlier, own = (text.strip() for text in self._lines[:line])
        error = RuleError(cause, own)
        error.occurrence = earlier.count(own)
        return error

    def _parsed(self) -> Any:
        import lark

        try:
            return _parser().parse(_with_round_brackets(self._text))
        except lark.UnexpectedToken as error:
            raise self._stray_name(error) or self._unexpected_token(error) from error
        except lark.UnexpectedCharacters as error:
            raise self._error(f"unexpected {error.char!r}; {_SHAPE}", error.line) from error

    def _stray_name(self, error: Any) -> RuleError | None:
        """After a complete formula, the parser takes any name for the start of a definition, and
        fails only later. If no equals sign has followed that name, the fault is there."""
        finished = ("definition", "__start")
        stack = error.state.value_stack
        rest = [part for part in stack if not str(getattr(part, "data", "")).startswith(finished)]
        types = [getattr(part, "type", None) for part in rest]
        if not rest or "RELATION" in types or "DEFINES" in types:
            return None
        first: Any = rest[0]
        name = next(_names_in(first)) if getattr(first, "data", "") == "term" else first
        if getattr(name, "type", None) != "NAME":
            return None
        if str(name) == "#":
            hint = "a comment needs a space between # and ("
        elif not self._begins_line(name):
            hint = "formulas are joined by and, or and implies, and # begins a comment"
        elif error.token.type == "COMMA":
            return None
        else:
            hint = _SHAPE
        return self._error(f"unexpected {str(name)!r}; {hint}", name.line)

    def _unexpected_token(self, error: Any) -> RuleError:
        token = error.token
        if token.type == "COMMA":
            return self._error("unexpected ','; a predicate takes one position", token.line)
        found = "it ends too soon" if token.type == "$END" else f"unexpected {str(token)!r}"
        hint = next((hint for name, hint in _HINTS.items() if name in (error.accepts or ())), None)
        # What is left open is noticed only where the next definition begins.
        if hint and token.type == "NAME" and self._begins_line(token):
            return self._error(f"it ends too soon; {hint}", self._line_before(token.line))
        if "LPAR" in error.accepts and "EXISTS" in error.accepts and "NAME" not in error.accepts:
            hint = "a quantifier's formula stands in parentheses, as in exists y (y < x)"
        return self._error(f"{found}; {hint or _SHAPE}", token.line)

    def _begins_line(self, token: Any) -> bool:
        return not self._lines[token.line - 1][: token.column - 1].strip()

    def _line_before(self, line: int) -> int:
        earlier = (n for n in range(line - 1, 0, -1) if self._lines[n - 1].strip()[:1] not in "#")
        return next(earlier, line)

    def _head(self, term: Any, sign: Any) -> Head:
        names = list(_names_in(term))
        if len(names) != 2 or (sign.type == "RELATION" and sign != "="):
            raise self._error(_SHAPE, sign.line)
        return Head(str(names[0]), self._lines[names[0].line - 1].strip())

    def definitions(self, resolve: Callable[[str], str]) -> Iterator[Definition]:
        """One for each head. `resolve` gives the name that a typed one stands for."""
        for head, tree in zip(self.heads, self._trees, strict=True):
            term, _, body = tree.children
            variable = str(list(_names_in(term))[1])
            formula = self._formula(body, frozenset([variable]), resolve, 0)
            yield Definition(variable, formula, head.line, self._branch(term))

    def _branch(self, tree: Any, before: str = "") -> Branch:
        start, end = tree.meta.start_pos, tree.meta.end_pos
        if _ENCLOSED_QUANTIFIER.match(self._text, start):
            start = self._text.rindex("(", 0, start)
        without_comments = re.sub(r"(\\.)|#(?!\().*", r"\1", self._text[start:end])
        return Branch(start, before + " ".join(without_comments.split()))

    def _position(self, names: list[Any], bound: frozenset[str]) -> Position:
        *functions, variable = names
        if odd := [name for name in functions if name.lower() not in _STEPS]:
            cause = f"{odd[0]}(…) is no position; those are {min(bound)}, p(…) and s(…)"
            first_on_line = self._lines[odd[0].line - 1].strip().startswith(f"{odd[0]}(")
            hint = ". Is the definition before it unfinished?" if first_on_line else ""
            raise self._error(cause + hint, odd[0].line)
        if variable not in bound:
            cause = f"{variable} is no variable here, where there is {' and '.join(sorted(bound))}"
            raise self._error(cause, variable.line)
        return Position(str(variable), sum(_STEPS[name.lower()] for name in functions))

    def _atom(self, term: Any, bound: frozenset[str], resolve: Callable[[str], str]) -> Atom:
        name, *rest = _names_in(term)
        if not rest:
            raise self._error(f"{name} needs a position, as in {name}({min(bound)})", name.line)
        try:
            return Atom(resolve(str(name)), self._position(rest, bound))
        except RuleError as error:
            raise self._error(error.cause, name.line) from error

    def _check_depth(self, tree: Any, depth: int) -> None:
        if depth > limits.in_force()["nesting"]:
            line = self._lines[tree.meta.line - 1].strip()
            raise limits.past("nesting", f"the depth of the formula in {line[:30]!r}…")

    def _formula(
        self, tree: Any, bound: frozenset[str], resolve: Callable[[str], str], depth: int
    ) -> Formula:
        self._check_depth(tree, depth)

        def inner(part: Any, more: frozenset[str] = frozenset()) -> Formula:
            return self._formula(part, bound | more, resolve, depth + 1)

        parts = tree.children
        match tree.data:
            case "constant":
                return parts[0].type == "TRUE"
            case "atom":
                return self._atom(parts[0], bound, resolve)
            case "comparison":
                sides = [self._position(list(_names_in(term)), bound) for term in parts[::2]]
                links = zip(parts[1::2], itertools.pairwise(sides), strict=True)
                return all_of(_compared(sign, *pair) for sign, pair in links)
            case "brackets":
                return inner(parts[0])
            case "negation":
                return negation(inner(parts[0]))
            case "conjunction":
                return all_of(map(inner, parts))
            case "disjunction":
                cases = (Clause(inner(p), True, True, self._branch(p, "or ")) for p in parts)
                return Conditional(tuple(cases), False)
            case "implication":
                return Conditional((Clause(inner(parts[0]), False, True),), inner(parts[1]))
            case "quantified":
                quantifier, *variables, scope = parts
                self._check_depth(tree, depth + len(variables))
                body = inner(scope, frozenset(map(str, variables)))
                for variable in map(str, reversed(variables)):
                    if quantifier.type == "EXISTS":
                        body = Exists(variable, body)
                    else:
                        body = negation(Exists(variable, negation(body)))
                return body
            case _:
                cases = []
                while tree.data == "conditional":  # A chain of else-ifs is not nested.
                    condition, result, tree = tree.children
                    branch = self._branch(result, f"if {self._branch(condition).text} then ")
                    cases.append(Clause(inner(condition), True, inner(result), branch))
                return Conditional(tuple(cases), inner(tree), self._branch(tree, "else "))


def _names_in(term: Any) -> Iterator[Any]:
    """Of f(p(x)), the tokens f, p and x."""
    while term is not None:
        yield term.children[0]
        term = term.children[1] if len(term.children) > 1 else None


def _compared(sign: str, left: Position, right: Position) -> Formula:
    if sign in (">", ">=", "≥"):
        left, right = right, left
    same = OrderTest(left, right, False)
    if sign in ("=", "!=", "≠"):
        return same if sign == "=" else negation(same)
    before = OrderTest(left, right, True)
    return before if sign in "<>" else Conditional((Clause(before, True, True),), same)
