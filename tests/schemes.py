"""Random logic programs as trees and as text, and a naive evaluator for the trees."""

import itertools
import re

from hypothesis import strategies as st

SEGMENTS = ("a", "b", "p")
TESTS = {
    "a": "a",
    "b_i": "b",
    "p": "p",
    "K": "bp",
    "{a, p}": "ap",
    "start": "<",
    "end": ">",
}
CLASSES = {"K": ["b", "p"]}
FEATURES = ("F", "G", "H")
ROWS = {"a": "+++", "b": "++-", "p": "+--", "c": "-++", "e": "-+-", "d": "+-+", "g": "---"}
"""A chart in which no segment is [-F -G +H]."""
FEATURE_TESTS = {
    f"[{sign}{feature}]": "".join(s for s, row in ROWS.items() if row[n] == (sign or "+"))
    for n, feature in enumerate(FEATURES)
    for sign in ("+", "-", "")
}


class EndlessError(Exception):
    pass


class NotOneError(Exception):
    pass


def term(at):
    variable, offset = at
    return ("p(" if offset < 0 else "s(") * abs(offset) + variable + ")" * abs(offset)


def text(tree):
    """With every bracket, so that it does not rest on precedence."""
    match tree:
        case bool():
            return str(tree).lower()
        case ("call", name, at):
            return f"{name}({term(at)})"
        case ("<" | "=" | "<=" | "!=" as sign, left, right):
            return f"{term(left)} {sign} {term(right)}"
        case ("not", inner):
            return f"not ({text(inner)})"
        case ("if", condition, then, otherwise):
            return f"if ({text(condition)}) then ({text(then)}) else ({text(otherwise)})"
        case ("exists" | "forall" as word, variable, body):
            return f"{word} {variable} ({text(body)})"
        case (word, left, right):
            return f"({text(left)}) {word} ({text(right)})"


def program_text(program):
    return "\n".join(f"{name}(x) = {text(body)}" for name, body in program.items())


def output_feature(program, name, at):
    """What a call of [+F]_o or the like means, if the program does not define it in those words."""
    sign, feature, suffix = re.fullmatch(r"\[([+-])(.)\](_.)", name).groups()
    opposite = f"[{'-' if sign == '+' else '+'}{feature}]{suffix}"
    if opposite not in program:
        return "call", f"[{sign}{feature}]", at
    is_edge = "or", ("call", "start", at), ("call", "end", at)
    return "not", ("or", is_edge, ("call", opposite, at))


def holds(program, word, tree, variables, stack=(), taken=None):
    """`taken` collects the definitions that are called, and the branches that are taken."""
    marked = "<" + "".join(word) + ">"

    def inner(part, **more):
        return holds(program, word, part, variables | more, stack, taken)

    def index(at):
        return variables[at[0]] + at[1]

    def take(*key):
        if taken is not None:
            taken.add(key)
        return True

    match tree:
        case bool():
            return tree
        case ("call", name, at):
            if not 0 <= (n := index(at)) < len(marked):
                return False
            if name in TESTS:
                return marked[n] in TESTS[name]
            if name in FEATURE_TESTS:
                return marked[n] in FEATURE_TESTS[name]
            if name not in program:
                return inner(output_feature(program, name, at))
            if (name, n) in stack:
                raise EndlessError
            take(name)
            return holds(program, word, program[name], {"x": n}, (*stack, (name, n)), taken)
        case ("<" | "=" | "<=" | "!=" as sign, left, right):
            m, n = index(left), index(right)
            inside = 0 <= m < len(marked) and 0 <= n < len(marked)
            if sign == "!=":
                return not (inside and m == n)
            return inside and {"<": m < n, "=": m == n, "<=": m <= n}[sign]
        case ("not", part):
            return not inner(part)
        case ("if", condition, then, otherwise):
            if inner(condition):
                return take(id(tree), 0) and inner(then)
            return take(id(tree), 1) and inner(otherwise)
        case ("exists" | "forall" as kind, variable, body):
            values = (inner(body, **{variable: n}) for n in range(len(marked)))
            return any(values) if kind == "exists" else all(values)
        case ("and", left, right):
            return inner(left) and inner(right)
        case ("or", left, right):
            return (inner(left) and take(id(tree), 0)) or (inner(right) and take(id(tree), 1))
        case ("implies", left, right):
            return not inner(left) or inner(right)


def branch_keys(program):
    """In the order of the text."""

    def within(tree):
        if isinstance(tree, bool) or tree[0] in ("call", "<", "=", "<=", "!="):
            return
        parts = [part for part in tree[1:] if not isinstance(part, str)]
        for n, part in enumerate(parts, -(tree[0] == "if")):
            if tree[0] in ("if", "or") and n >= 0:
                yield id(tree), n
            yield from within(part)

    return [key for name, body in program.items() for key in [(name,), *within(body)]]


def run(program, word, taken=None):
    """Raises `EndlessError` if anything that the word needs has no end, and else `NotOneError`."""
    somewhere = "exists", "y", ("call", "stuck", ("y", 0))
    if "stuck" in program and holds(program, word, somewhere, {}, (), taken):
        return None
    output, is_faulty = [], False
    for n, (out, suffix) in itertools.product(
        range(1, len(word) + 1), [("out", "_o"), ("out_2", "_2"), ("out_3", "_3")]
    ):

        def value(name, n=n):
            return holds(program, word, ("call", name, ("x", 0)), {"x": n}, (), taken)

        if value(out) if out in program else out == "out":
            names = [name for name in program if name.endswith(suffix) and name != out]
            true = [name[0] for name in names if value(name)] if names else [word[n - 1]]
            is_faulty |= len(true) != 1
            output += true
    if is_faulty:
        raise NotOneError
    return tuple(output)


def run_with_features(program, word):
    """As `run`, for the chart of `ROWS`."""

    def value(name, n):
        return holds(program, word, ("call", name, ("x", 0)), {"x": n})

    def written(n, suffix):
        row, named = list(ROWS[word[n - 1]]), []
        for k, feature in enumerate(FEATURES):
            for sign, opposite in ("+-", "-+"):
                if (name := f"[{sign}{feature}]{suffix}") in program:
                    row[k] = sign if value(name, n) else opposite
                    named.append(k)
        defined = [s for s in ROWS if s + suffix in program]
        if true := [s for s in defined if value(s + suffix, n)]:
            agrees = all(ROWS[true[0]][k] == row[k] for k in named)
            return true[0] if len(true) == 1 and agrees else None
        return next((s for s in ROWS if ROWS[s] == "".join(row) and s not in defined), None)

    output = [
        written(n, suffix)
        for n in range(1, len(word) + 1)
        for out, suffix in [("out", "_o"), ("out_2", "_2")]
        if (value(out, n) if out in program else out == "out")
    ]
    if None in output:
        raise NotOneError
    return tuple(output)


@st.composite
def formulas(draw, names, variables=("x",), depth=3, quantifiers=0, offsets=(-2, -1, -1, 0, 1, 1)):
    def at(choices=offsets):
        return draw(st.sampled_from(variables[::-1])), draw(st.sampled_from(choices))

    def inner(own=variables, left=quantifiers):
        return draw(formulas(names, own, depth - 1, left, offsets))

    kinds = ["test"] * 2 + ["call"] * 3 * bool(names) + ["compare"] * (len(variables) > 1) * 2
    if depth:
        kinds += (
            ["and", "or", "if"] * 3 + ["not", "implies"] + ["exists", "forall"] * 3 * quantifiers
        )
    match draw(st.sampled_from([*kinds, "constant"])):
        case "constant":
            return draw(st.booleans())
        case "test":
            return "call", draw(st.sampled_from(list(TESTS))), at((0, 0, 0, -1, 1, 2))
        case "call":
            return "call", draw(st.sampled_from(names)), at()
        case "compare":
            sign = draw(st.sampled_from(["<", "<", "=", "<=", "!="]))
            return sign, at((0, 0, 0, 1, -1)), at((0, 0, 0, 1, -2))
        case "not":
            return "not", inner()
        case "if":
            return "if", inner(), inner(), inner()
        case "exists" | "forall" as kind:
            variable = draw(st.sampled_from("yyzx"))
            return (
                kind,
                variable,
                inner(tuple(dict.fromkeys([*variables, variable])), quantifiers - 1),
            )
        case kind:
            return kind, inner(), inner()


@st.composite
def programs(draw):
    """Layers of definitions. Each is quantified, or is a group that calls itself in any way."""
    program = {}
    for layer in range(draw(st.integers(1, 3))):
        kind, earlier = (
            draw(st.sampled_from(["both", "both", "left", "right", "first"])),
            [*program],
        )
        if kind == "first":
            program[f"e{layer}"] = draw(formulas(earlier, quantifiers=2, offsets=(0, 0, -1, 1)))
            continue
        own = [f"f{layer}{n}" for n in range(draw(st.integers(1, 3)))]
        offsets = {"both": (-2, -1, -1, 0, 1, 1), "left": (-1, -1, -2), "right": (1, 1, 2)}[kind]
        for name in own:
            program[name] = draw(formulas([*own, *own, *earlier], depth=2, offsets=offsets))
    names = list(program)[::-1]

    def formula():
        return draw(formulas(names, depth=1, quantifiers=1, offsets=(0, 0, 0, -1, 1)))

    here = ("x", 0)
    program["a_o"] = ("call", names[0], here)
    program["b_o"] = ("and", ("not", ("call", "a_o", here)), formula())
    program["c_o"] = ("not", ("or", ("call", "a_o", here), ("call", "b_o", here)))
    if draw(st.integers(0, 9)) == 9:
        program["c_o"] = formula()
    if draw(st.booleans()):
        program["out"] = formula()
    if draw(st.booleans()):
        program["out_2"] = formula()
        if draw(st.booleans()):
            program["e_2"] = formula()
            program["a_2"] = ("not", ("call", "e_2", here))
    if draw(st.integers(0, 5)) == 5:
        program["out_3"] = formula()
    if draw(st.integers(0, 3)) == 3:
        program["stuck"] = "and", ("call", "p", here), formula()
    return program


@st.composite
def walkers(draw):
    """Programs that walk back and forth over a word, as two-way automata do. Unless it is left to
    chance, each keeps its direction until it hands over to a later predicate, and so ends."""
    names, program = [f"f{n}" for n in range(draw(st.integers(2, 5)))], {}
    for n, name in enumerate(names):
        step = draw(st.sampled_from([-1, 1, 1, -2]))

        def move(n=n, name=name, step=step):
            later = [("call", other, ("x", -step)) for other in names[n + 1 :]]
            back = (
                "and",
                ("call", "a", ("x", 1)),
                ("call", draw(st.sampled_from(names)), ("x", 1)),
            )
            own = ("call", name, ("x", step))
            return draw(st.sampled_from([own, ("not", own), True, *later, *later, back, False]))

        def test():
            return "call", draw(st.sampled_from(list(TESTS))), ("x", 0)

        both = draw(st.sampled_from(["and", "or"])), move(), move()
        program[name] = "if", test(), move(), ("if", test(), both, move())
    return program | {"out": ("call", "f0", ("x", 0))}


@st.composite
def feature_programs(draw):
    """Programs that define features of two outputs by either sign, and call them by either."""
    heads, names = [], list(FEATURE_TESTS)
    for out, suffix in [("out", "_o"), ("out_2", "_2")][: draw(st.integers(1, 2))]:
        defined = draw(st.lists(st.sampled_from(FEATURES), min_size=1, unique=True))
        heads += [f"[{draw(st.sampled_from('+-'))}{feature}]{suffix}" for feature in defined]
        if out != "out" or draw(st.booleans()):
            heads.append(out)
        # Where a segment may be the output, only the features that are defined can be called.
        if has_segment := draw(st.integers(0, 4)) == 4:
            heads.append(draw(st.sampled_from("ce")) + suffix)
        for feature in defined if has_segment else FEATURES:
            names += [f"[+{feature}]{suffix}", f"[-{feature}]{suffix}"]
    offsets = draw(st.sampled_from([(-1, -1, -2), (1,), (-1, 0, 1)]))
    return {head: draw(formulas(names[::-1], depth=2, offsets=offsets)) for head in heads}
