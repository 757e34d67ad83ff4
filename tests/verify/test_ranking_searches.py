"""Finding a ranking, the rankings that matter, and typologies."""

import itertools
import random
import sys

import optimal
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ranked import (
    DEVOICING,
    MARKEDNESS,
    RAISING,
    SHORT,
    devoicing,
    few,
    language,
    seeds,
    small_system,
    total_orders,
)

from phonocert.specs import (
    InputError,
    RankingGrammar,
    RuleGrammar,
    UndecidedError,
    load,
    using_limits,
    work,
)
from phonocert.specs.files.rulefile import read_rules
from phonocert.verify import (
    equivalent,
    rank,
    review,
    typology,
)
from phonocert.verify.optimality import crucial
from phonocert.verify.optimality.demotion import condition_of, demote, least_conflict


def test_the_transparent_order_has_a_ranking_and_the_opaque_one_a_conflict():
    grammar = RankingGrammar(
        inventory := ["t", "d", "s", "z", "n", "l", "a", "o", "u"],
        "*Final, *D, *oD, *u, Max, Dep, Ident(voice), Ident(high)",
        MARKEDNESS | {"*oD": "o [-syl +voice -nasal] #", "*u": "u"},
        insert=["a"],
        features="hayes",
    )
    transparent = RuleGrammar(inventory, [DEVOICING, RAISING], features="hayes")
    assert equivalent(rank(grammar, transparent).grammar, transparent)
    found = rank(grammar, RuleGrammar(inventory, [RAISING, DEVOICING], features="hayes"))
    assert not found and [pair[:3] for pair in found.conflict] == [
        (("o", "d"), ("u", "t"), ("o", "t"))
    ]


@given(st.data())
def test_demotion_finds_an_order_just_if_there_is_one(data):
    profiles = st.tuples(*[st.integers(0, 2)] * 4)
    pairs = st.tuples(st.lists(profiles, min_size=1, max_size=3), profiles)
    contests = data.draw(st.lists(pairs, min_size=1, max_size=5))

    def meets(order, contests):
        return all(
            min([w[c] for c in order] for w in winners) < [loser[c] for c in order]
            for winners, loser in contests
        )

    def possible(contests):
        return any(meets(order, contests) for order in itertools.permutations(range(4)))

    conditions = list(itertools.starmap(condition_of, contests))
    if (ranks := demote(4, conditions)) is not None:
        orders = itertools.product(*map(itertools.permutations, ranks))
        assert all(meets(sum(parts, ()), contests) for parts in orders)
    else:
        core = [contests[n] for n in least_conflict(4, conditions)]
        assert not possible(core)
        assert all(map(possible, itertools.combinations(core, len(core) - 1)))


@given(seeds)
def test_rank_on_pairs_agrees_with_trying_every_order(seed):
    rng, grammar, naive = small_system(seed)
    words, orders = [tuple(rng.choices(optimal.SOUNDS, k=3)) for _ in range(3)], total_orders(naive)
    wanted = {word: min(naive.outputs(word, rng.choice(orders))) for word in words}
    found = rank(grammar, list(wanted.items()))
    if found:
        assert all(naive.outputs(word, found.ranking) == {wanted[word]} for word in wanted)
        return

    def satisfiable(pairs):
        """Whether under some order each winner beats its loser, both in their best alignment."""

        def best(word, output, order):
            own = (p for p, outputs in naive.candidates(word).items() if output in outputs)
            return min([p[c] for c in order] for p in own)

        return any(
            all(best(p.input, p.winner, order) < best(p.input, p.loser, order) for p in pairs)
            for order in itertools.permutations(range(len(naive.names)))
        )

    assert found.conflict and not satisfiable(found.conflict)
    assert all(pair.winner == wanted[pair.input] for pair in found.conflict)


@few
@given(seeds)
def test_rank_recovers_the_variation_of_random_strata(seed):
    _, grammar, naive = small_system(seed, commas=0.5)
    found = rank(grammar, [(word, output) for word in SHORT for output in naive.outputs(word)])
    assert language(naive, found.ranking) == language(naive, None)


@few
@given(seeds)
def test_rank_never_finds_a_conflict_in_a_ranking_of_the_same_constraints(seed):
    grammar = read_rules("g.toml", None, optimal.random_ranking(rng := random.Random(seed), 6))
    try:
        with using_limits(work=5):
            found = rank(grammar, grammar)
    except UndecidedError as error:
        assert "fault" not in str(error)
        return
    for word in (rng.choices(optimal.SOUNDS, k=length) for length in range(8)):
        assert found.grammar.all_outputs(word, 20) == grammar.all_outputs(word, 20)


def test_an_output_that_is_no_candidate_is_named():
    found = rank(devoicing(), [("bad", "bam")])
    assert not found and found.conflict[0].alignments == ()
    assert "[b a m] is no candidate for /b a d/" in found.reason


def test_a_tie_with_a_loser_is_a_conflict():
    found = rank(RankingGrammar(["t", "d"], "*CC, Max", {"*CC": "[] []"}), [("td", "t")])
    assert [(pair.loser, pair.alignments) for pair in found.conflict] == [(("d",), ({},))]


def test_variation_that_no_strata_give_is_refuted():
    found = rank(devoicing(), [("ad", "ad"), ("ad", "at"), ("ab", "ap")])
    assert not found and set(found.varying) == {("a", "d"), ("a", "b")}


def test_a_target_over_other_segments():
    grammar = devoicing(inventory=["t", "d", "a", "i"])
    fewer = RuleGrammar(["t", "d", "a"], [DEVOICING], features="hayes")
    assert rank(grammar, fewer).scope == "all words over {a, d, t}"
    more = RuleGrammar(["t", "d", "a", "i", "n"], [DEVOICING], features="hayes")
    with pytest.raises(InputError, match="inventory lacks n"):
        rank(grammar, more)
    assert rank(grammar, more, domain="{t, d, a}*")


@few
@given(seeds)
def test_the_typology_is_that_of_every_order(seed):
    _, grammar, naive = small_system(seed)
    listed = typology(grammar, domain=SHORT)
    every = {language(naive, order) for order in total_orders(naive)}
    assert sorted(map(hash, every)) == sorted(
        hash(language(naive, x.ranking)) for x in listed.languages
    )
    with using_limits(work=3):
        found = typology(grammar)
    assert not found.complete or {language(naive, x.ranking) for x in found.languages} == every
    assert len({own.outputs for own in found.languages}) == len(found.languages)


@pytest.mark.parametrize("domain", [None, ["a", "tat"]])
def test_the_typology_of_syllables_has_the_nine_languages_of_cv_theory(domain):
    grammar = RankingGrammar(
        ["t", "a"],
        "*Stray >> Onset, NoCoda, Max, Dep(V), Dep(C)",
        insert=["t", "a"],
        features="hayes",
        syllables=["(C) V (C)"],
    )
    found = typology(grammar, domain=domain, keep_strata=True)
    assert found.complete and {own.ranking[0] for own in found.languages} == {("*Stray",)}
    kinds = {(own.grammar("a"), own.grammar("tat")) for own in found.languages}
    assert kinds == set(
        itertools.product(map(tuple, ["a", "ta", ""]), map(tuple, ["tat", "ta", "tata"]))
    )


def test_a_domain_narrows_the_typology():
    assert len(typology(devoicing()).languages) == 6
    assert len(typology(devoicing(), domain="(C V)*").languages) == 3


@few
@given(seeds)
def test_a_review_finds_the_rankings_that_all_equivalent_orders_share(seed):
    _, grammar, naive = small_system(seed, commas=0)
    own = language(naive, None)
    if max(map(len, own)) > 1:
        return
    same = [[n for (n,) in order] for order in total_orders(naive) if language(naive, order) == own]
    pairs = itertools.permutations(naive.names, 2)
    shared = {(a, b) for a, b in pairs if all(order.index(a) < order.index(b) for order in same)}
    assert {(d.higher, d.lower) for d in review(grammar, domain=SHORT).rankings} == shared


def test_a_review_of_all_words_leaves_out_what_follows_or_does_not_matter():
    found = review(devoicing("Dep >> Max >> *Final >> Ident(voice) >> *D"))
    assert found.complete and len(found.rankings) == 7
    assert {(own.higher, own.lower) for own in found.direct} == {
        *((name, "Ident(voice)") for name in ("*Final", "Max", "Dep")),
        ("Ident(voice)", "*D"),
    }
    varying = review(devoicing("Max, Dep >> *Final, Ident(voice) >> *D"))
    assert varying.complete and ("Max", "Ident(voice)") in [own[:2] for own in varying.rankings]
    assert not review(load("samala-harmony-ot"), timeout=0).complete


def test_epenthesis_at_a_boundary_has_a_ranking_that_equals_its_rule():
    sounds = {"features": "hayes", "transparent": ["+"]}
    rules = RuleGrammar(["t", "a"], ["∅ -> ʔ / V _ V"], **sounds)
    free = RankingGrammar(["t", "a"], "*VV, Max, Dep", {"*VV": "V V"}, insert=["ʔ"], **sounds)
    found = rank(free, rules)
    assert found.ranking == (("*VV", "Max"), ("Dep",)) and equivalent(found.grammar, rules)
    assert "transparent boundaries" in rank(free, [("ta+a", "taʔa")]).reason


def test_a_typology_that_runs_out_of_work_keeps_the_languages_that_it_has_seen(monkeypatch):
    bans = {"*CC": "C C", "*VV": "V V", "*C#": "C #", "*#V": "# V", "*D": "d", "*e": "e"}
    bans |= {"Agree": {"no": "{t d, d t}", "tier": "C"}, "*ti": "t i"}
    names = ", ".join([*bans, "Max", "Dep", "Ident(voice)", "Ident(high)"])
    grammar = RankingGrammar(list("tdie"), names, bans, insert=["i", "t"], features="hayes")
    monkeypatch.setattr(sys.modules[typology.__module__], "_STEPS", 3_000_000)
    found = typology(grammar)
    assert not found.complete and "--keep-strata" in found.reason
    seen = {tuple(map(own.grammar.all_outputs, found.words)) for own in found.languages}
    assert len(seen) == len(found.languages) > 1


def test_a_hard_pair_of_constraints_leaves_no_other_open(monkeypatch):
    whole, fit = review(devoicing()).rankings, crucial.Fitter.fit

    def endless_for_the_first(self, pair):
        while pair == (0, 3):
            work.check(100_000)
        return fit(self, pair)

    monkeypatch.setattr(crucial.Fitter, "fit", endless_for_the_first)
    found = review(devoicing())
    assert found.open == (("*Final", "Ident(voice)"),) and found.stopped_by == "budget"
    assert [own[:2] for own in found.rankings] == [own[:2] for own in whole[1:]]


def test_a_pair_whose_first_try_is_cut_short_is_settled_later(monkeypatch):
    whole = review(devoicing())
    monkeypatch.setattr(crucial, "_FIRST_TRY", 50)
    assert review(devoicing()) == whole
