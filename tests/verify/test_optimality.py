"""Compiling rankings, proving things about them, and searching among them."""

import itertools
import random
import sys

import optimal
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from naive import all_words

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
    check_certificate,
    classify,
    compiled,
    diff,
    equivalent,
    invert,
    prove,
    rank,
    review,
    save_certificate,
    typology,
)
from phonocert.verify.optimality import crucial
from phonocert.verify.optimality.demotion import condition_of, demote, least_conflict

SEGMENTS = "p b t d k ɡ f v s z ʃ ʒ x ɣ m n ŋ l r j w a e i o u".split()
MARKEDNESS = {"*Final": "[-son +voice] #", "*D": "[-son +voice]"}
DEVOICING = "[-son] -> [-voice] / _ #"
RAISING = "o -> u / _ [-syl +voice -nasal] #"
SHORT = all_words(optimal.SOUNDS, 2)
seeds = st.integers(0, 10**9)
few = settings(max_examples=settings.default.max_examples // 3)


def devoicing(ranking="*Final, Max, Dep >> Ident(voice) >> *D", inventory=SEGMENTS):
    return RankingGrammar(inventory, ranking, MARKEDNESS, insert=["i"], features="hayes")


def majority():
    agree = {"Agree": {"no": "[-son αvoice] [-son -αvoice]", "tier": "[-son]"}}
    return RankingGrammar(["t", "d", "a"], "Agree >> Ident(voice)", agree, features="hayes")


def small_system(seed, **options):
    """A random ranking without insertions, so that brute force lists all its candidates."""
    rng = random.Random(seed)
    while True:
        text = optimal.random_ranking(rng, 5, least=3, syllables=0.15, **options)
        if not (naive := optimal.Evaluator(text)).insert:
            return rng, read_rules("g.toml", None, text), naive


def total_orders(naive):
    return [[[name] for name in order] for order in itertools.permutations(naive.names)]


def language(naive, strata, words=SHORT):
    return tuple(frozenset(naive.outputs(word, strata)) for word in words)


def test_most_random_rankings_compile_and_then_agree_with_apply():
    exact = 0
    for rng in map(random.Random, range(60)):
        grammar = read_rules("g.toml", None, text := optimal.random_ranking(rng))
        try:
            with using_limits(work=5):
                machine = compiled(grammar)
        except UndecidedError:
            continue
        exact += 1
        for word in (rng.choices(optimal.SOUNDS, k=rng.randrange(10)) for _ in range(12)):
            assert machine.all_outputs(word, 20) == grammar.all_outputs(word, 20), text
    assert exact >= 0.85 * 60


def test_devoicing_is_proved_over_26_segments_with_a_certificate(folder):
    for inventory in (SEGMENTS, None):
        verdict = equivalent(
            devoicing(), rules := RuleGrammar(inventory, [DEVOICING], features="hayes")
        )
        assert verdict and "14 more" in verdict.scope and not verdict.covers("q")
        save_certificate(verdict, "proof.json")
        assert check_certificate("proof.json", devoicing(), rules)


def test_a_ranking_with_variation_is_proved_equal_to_an_optional_rule(folder):
    rules = RuleGrammar(SEGMENTS, [{"rule": DEVOICING, "optional": True}], features="hayes")
    verdict = equivalent(devoicing("Max, Dep >> *Final, Ident(voice) >> *D"), rules)
    save_certificate(verdict, "proof.json")
    assert verdict and check_certificate("proof.json")
    found = rank(devoicing(), rules)
    assert equivalent(found.grammar, rules)
    assert any({"*Final", "Ident(voice)"} <= set(stratum) for stratum in found.ranking)


@pytest.mark.parametrize(
    ("name", "domain", "word"),
    [
        ("german-devoicing", None, None),
        ("dutch-epenthesis", None, None),
        ("english-nasalization", None, None),
        ("samala-harmony", None, None),
        ("yawelmani-epenthesis", "C V (C (C) (C) V)* (C) (C)", None),
        ("greek-deletion", None, "ððs"),
        ("polish-raising", None, "ɔd"),
    ],
)
def test_the_catalogues_rankings_equal_their_rules_or_differ(name, domain, word):
    found = equivalent(f"{name}-ot", name, domain=domain).counterexample
    assert (found and "".join(found.input)) == word


def test_the_other_questions_take_a_ranking():
    grammar = devoicing(inventory=["t", "d", "a", "i"])
    assert prove(grammar, never="[-son +voice] #") and prove(grammar, idempotent=True)
    assert prove(grammar, never="d").counterexample.input == ("d", "a")
    assert invert(grammar, "at").inputs == (("a", "d"), ("a", "t"))
    assert "ISL   k = 2" in str(classify(grammar))
    other = devoicing("*Final, Max, Ident(voice) >> Dep >> *D", grammar.alphabet)
    assert "[d i]" in str(diff(grammar, other))


def test_a_ranking_applies_to_its_own_outputs():
    assert prove("dutch-epenthesis-ot", idempotent=True)


def test_a_ranking_without_a_machine_is_run_and_refuted_but_never_proved():
    assert majority()("dtadad") == tuple("ddadad")
    spreading = {
        "rule": "[-son] -> [αvoice] / [αvoice] _",
        "apply": "left-to-right",
        "tier": ["t", "d"],
    }
    rules = RuleGrammar(["t", "d", "a"], [spreading], features="hayes")
    found = equivalent(majority(), rules).counterexample
    assert majority().all_outputs(found.input) != rules.all_outputs(found.input)
    assert prove(majority(), never="d d d d d d d d", domain="t C*").counterexample.input[0] == "t"
    assert not prove(majority(), functional=True) and not prove(majority(), reversible=True)
    assert prove(majority(), never="t d", domain=["tdt", "dtd"])
    for ask in (compiled, lambda g: equivalent(g, majority()), lambda g: prove(g, never="t d")):
        with using_limits(work=10), pytest.raises(UndecidedError, match=r"Ident\(voice\)"):
            ask(majority())
    with using_limits(work=10), pytest.raises(UndecidedError, match="fits the words"):
        rank(majority(), majority())
    found = typology(majority())
    assert len(found.languages) == 2 and not found.complete and "At least 2" in str(found)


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


def test_a_counterexample_has_the_tableau_of_the_winner_against_the_other_output():
    inventory = ["k", "g", "a", "i"]
    rules = RuleGrammar(["k", "ɡ", "a", "i"], ["ɡ -> k / ɡ _"], features="hayes")
    verdict = equivalent(devoicing(inventory=inventory), rules)
    assert str(verdict).split("Tableau in left:\n")[1].splitlines()[:3] == [
        "  /g/ │ *Final ┊ Max ┊ Dep │ Ident(voice) │ *D",
        "  ☞ k │        ┊     ┊     │ *            │",
        "    g │ *!     ┊     ┊     │              │ *",
    ]
    assert "Tableau in left" in verdict._repr_html_() and "*!" in verdict._repr_html_()


def test_a_tableau_says_if_the_other_output_is_no_candidate():
    rules = RuleGrammar(["p", "b", "a", "i"], ["b -> a"], features="hayes")
    text = str(equivalent(rules, devoicing(inventory=["p", "b", "a", "i"])))
    assert "Tableau in right:" in text and "[a] is no candidate for /b/." in text


def test_a_ranking_that_lacks_a_variant_shows_why_it_loses():
    fixed, free = devoicing(), devoicing("*Final, Ident(voice), Max, Dep >> *D")
    verdict = equivalent(fixed, free, domain=["b"])
    table = str(verdict).split("Tableau in left:\n")[1].split("Tableau")[0].splitlines()
    assert verdict.counterexample.left is None and len(table) == 3 and "*!" in table[2]


def test_a_refuted_claim_has_the_tableaux_of_its_words():
    assert "Tableau:\n  /ba/ │" in str(prove(devoicing(), never="b"))
    merged = str(prove(devoicing(), reversible=True))
    assert "Tableaux:\n  /b/ │" in merged and "  /p/ │" in merged


def test_a_ranking_without_a_machine_is_proved_on_a_domain_that_has_one(tmp_path):
    grammar, three = majority(), "a* [-son] a* [-son] a* [-son] a*"
    with pytest.raises(UndecidedError, match="--domain"):
        prove(grammar, never="t d")
    assert prove(grammar, never="t d", domain=three)
    assert prove(grammar, functional=True, domain=three)
    assert prove(grammar, idempotent=True, domain=three)
    assert set(map("".join, invert(grammar, "tatt", domain=three).inputs)) == {
        "tatt",
        "datt",
        "tadt",
        "tatd",
    }
    rules = RuleGrammar(["t", "d", "a"], ["d -> t"], features="hayes")
    verdict = equivalent(grammar, rules, domain="a* t a* t a* [-son] a*")
    save_certificate(verdict, path := tmp_path / "proof.json")
    assert verdict and check_certificate(path, grammar, rules)
    assert equivalent(grammar, rules, domain=three).counterexample.input.count("d") > 1


def test_a_ranking_is_compiled_on_a_domain_in_another_spelling():
    agree = {"Agree": {"no": "{k g, g k}", "tier": "[-son]"}}
    grammar = RankingGrammar(["k", "g", "a"], "Agree >> Ident(voice)", agree, features="hayes")
    rules = RuleGrammar(["k", "ɡ", "a"], ["k -> ɡ"], features="hayes")
    for pair in ((grammar, rules), (rules, grammar)):
        assert equivalent(*pair, domain="ɡ a* ɡ a* k") and equivalent(*pair, domain=["ɡɡk"])
        assert equivalent(*pair, domain="k a* k a* ɡ").counterexample.input[:2] == ("k", "k")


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
