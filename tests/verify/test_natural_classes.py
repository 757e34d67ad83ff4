import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phonocert.specs import load
from phonocert.verify import natural_class, natural_cover
from phonocert.verify.strategies import charts

CASES = charts().flatmap(
    lambda c: st.tuples(st.just(c), st.sets(st.sampled_from(c.segments), min_size=1))
)


def every_bundle(chart):
    for signs in itertools.product(" +-", repeat=len(chart.features)):
        bundle = tuple(s + f for s, f in zip(signs, chart.features, strict=True) if s != " ")
        yield (
            bundle,
            {
                s
                for s, row in chart.rows.items()
                if all(a in (" ", b) for a, b in zip(signs, row, strict=True))
            },
        )


@given(CASES)
def test_specifications_and_intruders_agree_with_brute_force(case):
    chart, segments = case
    exact = [bundle for bundle, members in every_bundle(chart) if members == segments]
    closure = min((members for _, members in every_bundle(chart) if members >= segments), key=len)
    found = natural_class(chart, sorted(segments), every=True)
    assert set(found.specifications) == {b for b in exact if len(b) == min(map(len, exact))}
    assert set(found.intruders) == closure - segments
    assert natural_class(chart, sorted(segments)).specification == found.specification


@given(CASES)
def test_the_fewest_classes_agree_with_brute_force(case):
    chart, segments = case
    inside = {
        frozenset(members) for _, members in every_bundle(chart) if members and members <= segments
    }
    sizes = (
        n
        for n in range(1, len(segments) + 1)
        for c in itertools.combinations(inside, n)
        if set().union(*c) == segments
    )
    cover = natural_cover(chart, sorted(segments))
    assert (cover and len(cover)) == next(sizes, None)
    if cover:
        assert all(cover) and {s for part in cover for s in part.segments} == segments


@pytest.mark.parametrize(
    ("segments", "natural"),
    [
        *((s, True) for s in ("d", "b", "cj", "mnɲŋlr", "#", "k#")),
        *((s, False) for s in ("iag", "iak", "ia")),
    ],
)
def test_the_malay_contexts_are_as_in_the_paper(segments, natural):
    assert natural_class(load("malay").chart, segments).natural == natural


def test_the_malay_specifications_are_as_in_the_paper():
    chart = load("malay").chart
    assert natural_class(chart, "cj").specification == ("+DelRel",)
    assert natural_class(chart, "mnɲŋlr").specification == ("+Cons", "+Son")
    assert natural_class(chart, "ia").intruders == ("e", "ə")
