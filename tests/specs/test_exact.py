"""Feature changes that give exactly the values that they name."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phonocert.specs import Chart, InputError, RuleGrammar, load, read_chart, save
from phonocert.verify import check_certificate, equivalent, invert, prove

FEATURES = ["syl", "voice", "nas"]
ROWS = {"a": "+ + -", "t": "- - -", "d": "- + -", "n": "- + +"}
CHART = Chart(FEATURES, {segment: row.split() for segment, row in ROWS.items()})
bundles = st.dictionaries(st.sampled_from(FEATURES), st.sampled_from("+-"), min_size=1, max_size=2)


def exact(rules, **keys):
    keys = {"features": CHART, "changes": "exact"} | keys
    return RuleGrammar(list(ROWS), rules, **keys)


def values(segment):
    base, _, rest = segment.rstrip("]").partition("[")
    row = dict(zip(FEATURES, ROWS[base].split(), strict=True))
    return row | {value[1:]: value[0] for value in rest.split(",") if value}


def written(bundle):
    return f"[{' '.join(value + feature for feature, value in bundle.items())}]"


@given(
    st.lists(st.tuples(bundles, bundles, bundles), max_size=5),
    st.lists(st.sampled_from(sorted(ROWS)), max_size=5),
)
def test_a_cascade_is_one_on_vectors(rules, word):
    grammar = exact(["{} -> {} / _ {}".format(*map(written, rule)) for rule in rules])
    vectors = [values(segment) for segment in word]
    for focus, change, right in rules:
        vectors = [
            v | change if focus.items() <= v.items() and right.items() <= after.items() else v
            for v, after in zip(vectors, [*vectors[1:], {}], strict=False)
        ]
    output = grammar(word)
    assert list(map(values, output)) == vectors
    for segment, vector in zip(output, vectors, strict=True):
        nearest = min(len(values(row).items() - vector.items()) for row in ROWS)
        assert segment.count("+") + segment.count("-") == nearest


def test_values_without_a_row_are_saved_proved_and_inverted(folder):
    grammar = exact(["[+nas] -> [-voice] / _ t", "[-voice +nas] -> [+syl] / # _"])
    (odd, _) = grammar(["n", "t"])
    assert values(odd) == {"syl": "+", "voice": "-", "nas": "+"}
    for name in ("g.toml", "g.json"):
        save(grammar, name)
        assert load(name)(["n", "t"]) == (odd, "t") and equivalent(load(name), grammar)
    assert prove(grammar, never="[+syl +nas]").counterexample.input == ("n", "t")
    assert check_certificate(prove(grammar, never="[] [+syl +nas]").certificate(), grammar)
    assert invert(grammar, f"{odd} t").inputs == (("n", "t"),)


def test_a_mark_serves_where_it_says_the_difference():
    rules = ["V -> [+long]", "t -> [+nasal]"]
    grammar = RuleGrammar(["a", "t", "n"], rules, features="hayes", changes="exact")
    vowel, stop = grammar(["a", "t"])
    chart = read_chart("hayes")
    assert vowel == "aː"
    assert chart.has(stop, [("nasal", "+"), ("sonorant", "-"), ("voice", "-")])


@pytest.mark.parametrize("keys", [{"open": True}, {"features": None}, {"changes": "precise"}])
def test_what_cannot_be_exact_is_refused(keys):
    with pytest.raises(InputError, match="changes"):
        exact(["a -> t"], **keys)
