"""Every verdict on a rule file's text against brute force through `apply`, with no second opinion.

Each test also asks again in another spelling, and some as if the grammar were too large to compile.
"""

import functools
import json

import pytest
from forcing import forced, hardships
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from texts import (
    Pattern,
    applied,
    claims,
    every,
    files,
    neighbours,
    respelled,
    sounds,
    styles,
    terms,
    trial_texts,
)

from phonocert.learners import characteristic_sample, fxf, imtsl
from phonocert.specs import LimitError, OutsideClassError, using_limits
from phonocert.specs.errors import quiet
from phonocert.specs.notation.wordpatterns import read_pattern, vocabulary_of
from phonocert.verify import check_certificate, equivalent, invert, prove, review
from phonocert.verify.proof.opinion import without_second_opinion

fewer = settings(max_examples=settings.default.max_examples // 3)
seeds = st.integers(0, 2**16)
domains = st.none() | st.none() | st.lists(terms, min_size=1, max_size=3).map(tuple).map(Pattern)
ways = st.none() | st.none() | hardships


@pytest.fixture(autouse=True, scope="module")
def proofs_alone():
    with without_second_opinion(), quiet():
        yield


def loaded(file):
    assume(grammar := file.load())
    return grammar


def inside(domain, texts):
    return [text for text in texts if domain is None or domain.matches(text.split())]


def spelled(domain, style=0):
    return domain and respelled(domain.text, style)


def assert_refuted_in_time(word, breaking):
    """A verdict is "yes" only if no word breaks it, and a counterexample is a shortest one."""
    if (first := next(breaking, None)) is not None:
        assert word is not None, first
        assert len(word) <= len(first.split()), first


def assert_certified(answer, *grammars):
    certificate = json.loads(json.dumps(answer.certificate()))
    assert check_certificate(certificate) and check_certificate(certificate, *grammars)


@fewer
@given(files(), st.data(), domains, seeds, styles, ways)
def test_equiv(file, data, domain, seed, style, way):
    domain = file.reading(domain)
    other = data.draw(neighbours(file))
    left, right = loaded(file), loaded(other)
    verdict = equivalent(left, right, domain=spelled(domain))
    word = verdict.counterexample and verdict.counterexample.input
    texts = inside(domain, trial_texts(file, seed, left, right))
    assert verdict.shortest or any(step.optional for step in (*left.steps, *right.steps))
    if verdict.shortest:
        assert_refuted_in_time(word, (t for t in texts if every(left, t) != every(right, t)))
    if word is not None:
        assert every(left, " ".join(word)) != every(right, " ".join(word))
        assert domain is None or domain.matches(word)
    elif seed % 4 == 0:
        assert_certified(verdict, left, right)
    respelt = loaded(file._replace(style=style))
    with forced(way):
        again = equivalent(right, respelt, domain=spelled(domain, style))
    assert bool(again) == bool(verdict)


@fewer
@given(files(), claims(), domains, seeds, styles, ways)
def test_never(file, pattern, domain, seed, style, way):
    pattern, domain = file.reading(pattern), file.reading(domain)
    grammar = loaded(file)

    def breaks(text):
        return any(map(pattern.is_in, grammar.all_outputs(grammar.read(text, " "), 10**4)))

    claim = prove(grammar, never=pattern.text, domain=spelled(domain))
    word = claim.counterexample and claim.counterexample.input
    texts = inside(domain, trial_texts(file, seed, grammar))
    assert_refuted_in_time(word, filter(breaks, texts))
    if word is not None:
        assert breaks(" ".join(word))
    else:
        assert claim.notes or all(every(grammar, text) for text in texts)
        assert_certified(claim, grammar)
    never = respelled(pattern.text, style)
    with forced(way):
        assert bool(prove(grammar, never=never, domain=spelled(domain, style))) == bool(claim)


SYLLABIC = ["σ[+heavy] #", "C' C", "[-son +voice] .", "σ[+stress] σ", ". C C", "V[+heavy -long]"]


@fewer
@given(
    files(),
    st.sampled_from(SYLLABIC),
    st.sampled_from([None, "σ σ*", "σ[-heavy]* (C')"]),
    seeds,
    ways,
)
def test_never_with_syllables(file, never, domain, seed, way):
    """On one word, a pattern is held against a naive syllabifier in test_syllables.py."""
    grammar = loaded(file)
    vocabulary = vocabulary_of([grammar], grammar.output_alphabet)
    pattern, allowed = (
        read_pattern(text, vocabulary) for text in (never, f"# {domain or '[]*'} #")
    )

    def breaks(word):
        return allowed.is_in(word) and any(map(pattern.is_in, grammar.all_outputs(word, 10**4)))

    claim = prove(grammar, never=never, domain=domain)
    word = claim.counterexample and claim.counterexample.input
    texts = trial_texts(file, seed, grammar)
    assert_refuted_in_time(word, (text for text in texts if breaks(grammar.read(text, " "))))
    if word is None:
        assert_certified(claim, grammar)
    else:
        assert breaks(grammar.read(" ".join(word), " "))
    with forced(way):
        assert bool(prove(grammar, never=never, domain=domain)) == bool(claim)


@fewer
@given(files(optional=False).filter(lambda file: file.kind != "closed"), domains, seeds, styles)
def test_idempotent(file, domain, seed, style):
    domain = file.reading(domain)
    grammar = loaded(file)

    def breaks(text):
        output = grammar(grammar.read(text, " "))
        return output is not None and applied(grammar, " ".join(output)) != sounds(output)

    claim = prove(grammar, idempotent=True, domain=spelled(domain))
    word = claim.counterexample and claim.counterexample.input
    assert_refuted_in_time(word, filter(breaks, inside(domain, trial_texts(file, seed, grammar))))
    assert word is None or breaks(" ".join(word))
    again = prove(loaded(file._replace(style=style)), idempotent=True, domain=spelled(domain))
    assert bool(again) == bool(claim)


@fewer
@given(files(optional=False), domains, seeds, styles)
def test_reversible(file, domain, seed, style):
    domain = file.reading(domain)
    grammar, sources = loaded(file), {}
    texts = inside(domain, trial_texts(file, seed, grammar))
    for text in texts:
        sources.setdefault(applied(grammar, text), set()).add(text)
    sources[None] = ()
    claim = prove(grammar, reversible=True, domain=spelled(domain))
    found = claim.counterexample
    assert_refuted_in_time(
        found and found.input, (t for t in texts if len(sources[applied(grammar, t)]) > 1)
    )
    if found:
        one, other = (applied(grammar, " ".join(w)) for w in (found.input, found.second_input))
        assert one == other == sounds(found.output)
        assert sounds(found.input) != sounds(found.second_input)
    again = prove(loaded(file._replace(style=style)), reversible=True, domain=spelled(domain))
    assert bool(again) == bool(claim)


@fewer
@given(files(), seeds, styles, ways)
def test_invert(file, seed, style, way):
    texts = trial_texts(file, seed, grammar := loaded(file))
    assume(outputs := grammar.all_outputs(grammar.read(texts[seed % len(texts)], " ")))
    found = invert(grammar, output := outputs[seed % len(outputs)], most=40)
    assert found and all(sounds(output) in every(grammar, " ".join(w)) for w in found.inputs)
    assert len(set(map(sounds, found.inputs))) == len(found.inputs)
    if found.complete:
        expected = {sounds(t.split()) for t in texts if sounds(output) in every(grammar, t)}
        assert expected <= set(map(sounds, found.inputs))
        with forced(way):
            again = invert(grammar, respelled(" ".join(output), style).split(), most=40)
        ours, theirs = set(map(sounds, again.inputs)), set(map(sounds, found.inputs))
        assert ours == theirs or (way and not again.complete and ours < theirs)


@fewer
@given(files(), seeds, styles, ways)
def test_review(file, seed, style, way):
    texts = trial_texts(file, seed, grammar := loaded(file))
    found = review(grammar)
    first = functools.cache(lambda n: loaded(file._replace(rules=file.rules[:n])))
    for n in range(1, len(file.rules) + 1):
        without = loaded(file._replace(rules=file.rules[: n - 1] + file.rules[n:]))
        if n in found.dead:
            assert all(every(first(n - 1), text) == every(first(n), text) for text in texts)
        if n in (*found.dead, *found.redundant):
            assert all(every(without, text) == every(grammar, text) for text in texts)
        else:
            word = " ".join(equivalent(grammar, without).counterexample.input)
            assert every(without, word) != every(grammar, word)
    with forced(way):
        again = review(loaded(file._replace(style=style)))
    left_open = again.open_redundant if way else ()
    assert again.dead == found.dead
    assert again.redundant == tuple(n for n in found.redundant if n not in left_open)


@settings(max_examples=settings.default.max_examples // 6)
@given(files(optional=False), seeds, st.sampled_from(["left", "right"]))
def test_a_grammar_learned_on_several_tiers_or_by_feature_does_what_the_file_does(file, seed, edge):
    target = loaded(file := file._replace(kind="closed", small=True, rules=file.rules[:2]))
    texts = trial_texts(file, seed, target)
    assume(all(applied(target, text) is not None for text in texts))
    learners = (
        (imtsl, {"k": 2, "direction": edge}),
        (functools.partial(fxf, features=target.chart), {"adaptive": True}),
    )
    is_learned = False
    for name, (learn, options) in zip(
        ("imtsl", "fxf"), learners[: 2 - file.boundary], strict=False
    ):
        try:
            with using_limits(arcs=100_000):
                sample = characteristic_sample(target, name, **options)
        except (OutsideClassError, LimitError):
            continue
        learned, is_learned = learn(sample, **options), True
        for word in (target.read(text, " ") for text in texts):
            assert learned(word) == target(word)
    assume(is_learned and texts)
