"""Random relations, also as foma's expressions; checked verdicts; brute force through flookup."""

import json
import subprocess

from hypothesis import currently_in_test_context, event
from hypothesis import strategies as st
from naive import all_words

from phonocert.specs import RuleGrammar, UndecidedError
from phonocert.verify import check_certificate, equivalent
from phonocert.verify.strategies import rule_grammars

LETTERS = "abc"
OPTIONAL = rule_grammars(alphabet="ab", optional=True)
letter = st.sampled_from(LETTERS)


def optional(*rules, inventory="abc", **keys):
    return RuleGrammar(
        inventory and list(inventory), [{"rule": r, "optional": True} for r in rules], **keys
    )


def decided(left, right, **options):
    """The verdict, whose certificate must be valid; `None` if it is undecided."""
    try:
        verdict = equivalent(left, right, **options)
    except UndecidedError as error:
        assert "fault" not in str(error)
        return _counted(None)
    if verdict:
        certificate = json.loads(json.dumps(verdict.certificate()))
        assert check_certificate(certificate) and check_certificate(certificate, left, right)
    return _counted(verdict)


def _counted(verdict):
    if currently_in_test_context():
        event("undecided" if verdict is None else "equal" if verdict else "different")
    return verdict


@st.composite
def rule(draw):
    """One rule as (focus, change, left, right, whether it is optional)."""
    focus = draw(st.text(LETTERS, max_size=2))
    change = draw(st.text(LETTERS, min_size=not focus, max_size=2 if focus else 1))
    # foma miscompiles an optional change that begins as its focus does, and lets obligatory foci
    # that overlap apply in every way.
    optional = draw(st.booleans()) or len(focus) > 1
    if optional and focus:
        change = change.lstrip(focus[0])
    left, right = (draw(st.sampled_from(["", "", "#", *LETTERS])) for _ in range(2))
    return focus, change, left, right, optional


def as_keys(rules):
    return [
        {
            "rule": f"{' '.join(f) or '∅'} -> {' '.join(c) or '∅'} / {left} _ {right}",
            "optional": free,
        }
        for f, c, left, right, free in rules
    ]


def as_regex(rules):
    texts = ["[a|b|c]*"]
    for focus, change, left, right, free in rules:
        sides = " ".join(focus) or "[..]", "(->)" if free else "->", " ".join(change) or "0"
        texts.append(f"[{' '.join(sides)} || {left} _ {right}]")
    return " .o. ".join(texts).replace("#", ".#.")


@st.composite
def cascade_pairs(draw):
    # flookup lists every path, and with several insertions a word has millions.
    lists = st.lists(rule(), min_size=1, max_size=4)
    rules = draw(lists.filter(lambda rules: sum(not focus for focus, *_ in rules) < 2))
    place = draw(st.integers(0, len(rules) - 1))
    focus, change, left, right, optional = rules[place]
    mirrored = [*rules[:place], (focus, change, right, left, optional), *rules[place + 1 :]]
    others = [mirrored, rules[:place] + rules[place + 1 :], [*rules, rules[place]]]
    return rules, draw(st.permutations(rules) | st.sampled_from(others))


_pair = st.tuples(st.sampled_from("ab0"), st.sampled_from("ab0")).filter(lambda p: p[0] != "0")
_flag = st.sampled_from(
    [f'"@{op}.{f}.{v}@"' for op in "PNURD" for f in "FG" for v in "xy"]
    + [f'"@{op}.F@"' for op in "RDC"]
)


def trees(flags):
    leaf = _pair | _flag if flags else _pair
    return st.recursive(
        leaf,
        lambda t: (
            st.tuples(st.sampled_from([" ", " ", "|"]), t, t) | st.tuples(st.just("*"), _pair, t)
        ),
        max_leaves=7,
    )


def written(tree, style=0):
    """An expression; in other styles, a pair is two arcs."""
    if isinstance(tree, str):
        return tree
    if len(tree) == 2:
        a, b = tree
        return (
            f"{a}:{b}"
            if b == "0" or not style
            else f"[{a}:0 0:{b}]"
            if style == 1
            else f"[0:{b} {a}:0]"
        )
    one, other = (written(part, style) for part in tree[1:])
    return f"[{one} {other}]*" if tree[0] == "*" else f"[{one} {tree[0]} {other}]"


@st.composite
def expression_pairs(draw, flags):
    tree = draw(trees(flags))
    other = draw(
        st.sampled_from([tree, ("|", tree, draw(trees(flags))), (" ", draw(trees(flags)), tree)])
    )
    return written(tree, draw(st.integers(0, 2))), written(other, draw(st.integers(0, 2)))


def compile_with_foma(expression, path):
    lines = ["-e", f"regex {expression};", "-e", f"save stack {path}"]
    subprocess.run(["foma", "-q", *lines, "-s"], check=True, capture_output=True)
    return path


def looked_up(path, words):
    """The outputs of each word."""
    text = "".join("".join(word) + "\n" for word in words)
    done = subprocess.run(["flookup", "-i", path], input=text, text=True, capture_output=True)
    found = {word: set() for word in words}
    for word, output in (line.split("\t") for line in done.stdout.split("\n") if line):
        found[tuple(word)] |= set() if output == "+?" else {tuple(output)}
    return found


def assert_true_of(verdict, one, other, subset=False):
    """`one` and `other` are foma's files."""
    found, words = verdict.counterexample, all_words(LETTERS, 4)
    left, right = (looked_up(m, [*words, *([found.input] if found else ())]) for m in (one, other))
    wrong = [w for w in words if (left[w] - right[w] if subset else left[w] ^ right[w])]
    if found is None:
        assert not wrong
        return
    ours, theirs = left[found.input], right[found.input]
    assert (found.left, found.right) != (None, None) and not (subset and found.left is None)
    assert found.left in {None, *(ours - theirs)} and found.right in {None, *(theirs - ours)}
    assert not found.left_outputs.complete or set(found.left_outputs) == ours
    assert not (verdict.shortest and wrong) or len(found.input) == len(wrong[0])
