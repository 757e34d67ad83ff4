"""The headings and counts of `diff`, against brute force."""

import functools
import itertools
import re

import pytest
from hypothesis import event, given
from hypothesis import strategies as st
from naive import all_words
from relational import LETTERS, as_keys, rule

from phonocert.specs import Network, RuleGrammar, load, using_limits
from phonocert.specs.machines.network import IDENTITY
from phonocert.verify import compose, diff, equivalent
from phonocert.verify.proof.relations import searching

MIXED, OTHER = "several of these changes at once", "other changes"


def read_heading(heading):
    """Its verb and its edits, between strings."""

    def text(shown):
        return shown.replace(" ", "").replace("∅", "")

    if found := re.findall(r"\[(.*?)\] is now \[(.*?)\]", heading):
        return "changed", [(text(old), text(new)) for old, new in found]
    verb, rest = re.fullmatch(r"(lost|gained):? (.*)", heading).groups()
    edits = [] if rest == "the word as it is" else rest.split(" and ")
    return verb, [tuple(map(text, edit.split("→"))) for edit in edits]


@functools.cache
def ways(one, other, edits):
    """The sets of edits by which one string can become another."""
    found = {frozenset()} if one == other == "" else set()
    if one[:1] == other[:1] != "":
        found |= ways(one[1:], other[1:], edits)
    for old, new in edits:
        if one.startswith(old) and other.startswith(new):
            found |= {s | {(old, new)} for s in ways(one[len(old) :], other[len(new) :], edits)}
    return found


def changed_outputs(word, old, new):
    """For each output that is lost or gained: the verb, and the pairs that may describe it."""
    lost, gained = old - new, new - old
    if lost and gained:
        return [("changed", [(u, v) for u in lost]) for v in gained] + [
            ("changed", [(u, v) for v in gained]) for u in lost
        ]
    verb = "lost" if lost else "gained"
    return [(verb, [(base, own) for base in {word} | old & new]) for own in lost | gained]


def true_headings(headings, word, old, new):
    parsed = {h: read_heading(h) for h in headings if h not in (MIXED, OTHER)}
    found = set()
    for verb, pairs in changed_outputs(word, old, new):
        own = {h: tuple(edits) for h, (v, edits) in parsed.items() if v == verb}
        true = {h for h, e in own.items() if any(frozenset(e) in ways(*p, e) for p in pairs)}
        single = tuple(edits[0] for edits in own.values() if len(edits) == 1)
        mixed = any(len(used) > 1 for pair in pairs for used in ways(*pair, single))
        found |= true or {MIXED if mixed else OTHER}
    return found


def lexicon(words):
    prefixes = sorted({word[:n] for word in [*words, ()] for n in range(len(word) + 1)})
    number = {prefix: n for n, prefix in enumerate(prefixes)}
    arcs = [(number[p[:-1]], p[-1], p[-1], number[p]) for p in prefixes if p]
    return Network(len(prefixes), arcs, [number[word] for word in words], LETTERS)


WORDS = all_words(LETTERS, 3)
RULES = st.lists(rule(), min_size=1, max_size=2).filter(
    lambda rules: sum(not r[0] for r in rules) < 2
)
GRAMMARS = RULES.map(lambda rules: RuleGrammar(list(LETTERS), as_keys(rules)))
MISSING = st.sets(st.sampled_from(WORDS), max_size=5)


@pytest.mark.parametrize("by_machines", [False, True])
@given(GRAMMARS, GRAMMARS, MISSING, MISSING, st.sampled_from([1, 3, 20]), st.booleans())
def test_a_heading_and_its_count_are_true_of_the_same_words(
    by_machines, one, other, gone, added, most, finite
):
    old, new = (
        compose(lexicon(set(WORDS) - missing), grammar) if finite else grammar
        for grammar, missing in ((one, added), (other, gone))
    )
    with pytest.MonkeyPatch.context() as patch, using_limits(arcs=300_000):
        if by_machines:
            patch.setattr(searching, "_TRIED", 0)
        found = diff(old, new, most=most)
    headings = [group.change for group in found.groups]
    examples = [example.input for group in found.groups for example in group.examples]
    true = {}
    for word in {*WORDS, *examples}:
        outputs = [{"".join(o) for o in m.all_outputs(word, 10**5)} for m in (old, new)]
        if outputs[0] != outputs[1]:
            true[word] = true_headings(headings, "".join(word), *outputs)
    assert bool(found) == bool(true) and len(set(headings)) == len(headings)
    assert found.notes or set().union(*true.values()) <= set(headings)
    assert not finite or found.count == len(true) or (by_machines and found.count is None)
    for group in found.groups:
        members = {word for word in true if group.change in true[word]}
        assert group.examples and {example.input for example in group.examples} <= members
        event("counted" if group.count or group.infinite else "not counted")
        if finite:
            assert not group.infinite
            assert group.count == len(members) or (by_machines and group.count is None)
        else:
            assert group.count is None or group.count >= len(members)


def counts(found):
    return {group.change: group.count for group in found.groups}


def test_each_kind_of_change_in_a_large_lexicon_is_counted():
    stems = lexicon(list(itertools.product("g", *["aeiou", "lmnrs"] * 3)))
    rules = RuleGrammar(list("gkaeioulmnrs"), ["g -> k", "s -> ∅ / _ #"])
    assert counts(diff(stems, compose(stems, rules))) == {
        "[g] is now [k]": 4 * 5**5,
        "[g] is now [k], and [s] is now [∅]": 5**5,
    }
    assert counts(diff(stems, compose(stems, rules), most=1)) == {
        "[g] is now [k]": 4 * 5**5,
        OTHER: 5**5,
    }


def test_words_with_two_listed_changes_do_not_crowd_out_a_rare_one():
    old = RuleGrammar(list("abcxyz"), ["z -> z"])
    new = RuleGrammar(list("abcxyz"), ["a -> x", "b -> y", "c -> z / c c c _ #"])
    found = diff(old, new, most=3)
    assert list(counts(found)) == ["[a] is now [x]", "[b] is now [y]", "[c] is now [z]", MIXED]
    assert all(group.infinite for group in found.groups[:3]) and not found.notes


def test_words_with_sounds_that_stand_for_others_are_not_counted():
    old, new = (RuleGrammar(None, [f"V -> [+long] / _ {s}"], features="hayes") for s in "#t")
    found = diff(old, new, domain="C V")
    assert (found.count, found.infinite, found.complete) == (None, False, False)
    assert set(counts(found).values()) == {None} and "other ways" in found.notes[0]


def test_a_wildcard_stands_for_infinitely_many_words():
    letters = "abcdefghijklmnopqrtuvwxyz"
    first = [(0, s, s, 1) for s in (*letters, IDENTITY)]
    found = diff(Network(2, first, [1], "s"), Network(3, [*first, (1, "", "s", 2)], [2]))
    assert found.infinite and [group.infinite for group in found.groups] == [True]


def test_equiv_finds_what_diff_finds_where_flags_cannot_be_eliminated(folder):
    """A flag that nothing tests makes many short paths differ, and one long word really does."""

    def machine(name, flag, last):
        paths = [[a, b, *flag] for a, b in itertools.product("bdgklmnpst", "aeiouqwvj")]
        paths.append([*"walalalal", f"a:{last}"])
        lines, free = [], 100
        for path in paths:
            states = [0, *range(free, free := free + len(path) - 1), 1]
            lines += zip(states, states[1:], path, strict=False)
        lines.append((0, 2, "z"))
        for n in range(40):
            symbol = f"@{'PR'[n // 20]}.F{n % 20}.on@"
            after = 1 if n == 39 else 3 + n
            lines += [(2 + n, 50 + n, symbol), (50 + n, after, "x"), (2 + n, after, "y")]
        arcs = (f"{s}\t{t}\t{x.split(':')[0]}\t{x.split(':')[-1]}\n" for s, t, x in lines)
        return load(folder(name, "".join(arcs) + "1\n"))

    old, new = machine("old.att", [], "a"), machine("new.att", ["@P.Z.on@"], "o")
    with using_limits(arcs=50_000):
        assert [d.input for d in diff(old, new).differences] == [tuple("walalalala")]
        assert equivalent(old, new).counterexample.input == tuple("walalalala")
        assert equivalent(old, new, subset=True).counterexample.left == tuple("walalalala")
