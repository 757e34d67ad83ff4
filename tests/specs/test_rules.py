import pytest
from hypothesis import given
from naive import all_words, apply_grammar

from phonocert.specs import Chart, InputError, LimitError, RuleGrammar, load, read_chart
from phonocert.verify import compiled
from phonocert.verify.strategies import charts, rule_grammars

HAYES = read_chart("hayes")


def assert_agrees_with_naive(grammar):
    network = compiled(grammar)
    for word in all_words(grammar.alphabet, 4):
        assert grammar(word) == network(word) == apply_grammar(grammar, word), word


@given(
    rule_grammars() | charts(max_segments=3).flatmap(lambda chart: rule_grammars(features=chart))
)
def test_rules_and_their_compilation_agree_with_a_naive_interpreter(grammar):
    assert_agrees_with_naive(grammar)


@given(rule_grammars().filter(lambda grammar: len(grammar.groups) > 1))
def test_so_do_groups_of_rules(grammar):
    entries = tuple(entry for group in grammar.groups for entry in group.entries)
    assert_agrees_with_naive(
        RuleGrammar(grammar.alphabet, [grammar.groups[0]._replace(entries=entries)])
    )


@pytest.mark.parametrize(
    ("rule", "word", "expected"),
    [
        ("a → i / i _", "iaa", "iia"),
        ({"rule": "a -> i / i _", "apply": "left-to-right"}, "iaa", "iii"),
        ({"rule": "a -> i / _ i", "apply": "right-to-left", "tier": "V"}, "atadi", "itidi"),
        (["a -> i", "i -> a"], "ai", "ia"),
        ("{t, p} -> {d, b} / V_V", "atapat", "adabat"),
        ("C V -> V C / # _", "tada", "atda"),
        ("C -> C C / V _ V", "ata", "atta"),
        ("a a -> i", "aaa", "ia"),
        ("∅ -> i / _ CC#", "apt", "aipt"),
        ("∅ -> i / # _ #", "", "i"),
        ("t -> ∅ / # _, _ #", "tatat", "ata"),
        ("a -> i / _ C₀ i", "apti", "ipti"),
        ("a -> i / _ {t, #}", "atapa", "itapi"),
        ("[-son] -> [αvoice] / _ [-son αvoice]", "adpatba", "atpadba"),
        ("[-son] -> [-αvoice] / [−son, αvoice] _", "apta", "apda"),
        ("[-cons] -> ∅ / _ [-delayed release +cor]", "atap", "tap"),
        ("[+syllabic] -> ∅ / _ [] #", "atap", "atp"),
    ],
)
def test_the_notation_means_what_textbooks_mean(rule, word, expected):
    grammar = RuleGrammar(
        list("aitdpb"), [rule], features=HAYES, classes={"V": ["a", "i"], "C": "[+cons]"}
    )
    assert grammar(word) == compiled(grammar)(word) == tuple(expected)


def test_marks_of_the_notation_can_be_segments():
    grammar = RuleGrammar([*".+0?[#", "a"], [r"{., +, 0} -> ? / \[ _ \#"])
    assert grammar(("[", "0", "#", ".")) == ("[", "?", "#", ".")


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("t -> d / a", "column 11: it ends too soon"),
        ("t -> d / _ _", "column 12: unexpected '_'"),
        ("ts -> t", "unknown segment 'ts'.*write 't s'"),
        ("t -> ts", "'ts' is not in the inventory"),
        ("t -> 0", "write ∅"),
        ("t -> / _ #", "write ∅"),
        ("[+vioce] -> t", "did you mean 'voice'"),
        ("[voice] -> t", "needs a value"),
        ("a -> [+high +low]", "a with .* is no segment"),
        ("t -> [αvoice]", "α must also stand"),
        ("t* -> a", "belong in the context"),
        ("t -> {a, s}", "set of the same size"),
        ({"rule": "t -> s", "apply": "twice"}, "apply must be one of"),
        ({"rule": "∅ -> s / t _", "tier": ["t"]}, "exactly one segment"),
        ({"rule": "a -> s / t _", "tier": ["t"]}, "must be on its tier"),
    ],
)
def test_a_faulty_rule_is_named(rule, message):
    with pytest.raises(InputError, match=message):
        RuleGrammar(list("tsa"), [rule], features=HAYES)


def test_a_feature_change_with_two_results_is_an_error():
    with pytest.raises(InputError, match="could be t or T"):
        RuleGrammar(
            ["d"], ["d -> [-voice]"], features=Chart(["voice"], {"d": "+", "t": "-", "T": "-"})
        )


def test_nesting_is_limited():
    with pytest.raises(LimitError, match="nesting"):
        RuleGrammar(["a"], ["a -> a / _ " + "(" * 500 + "a" + ")" * 500])


def test_an_error_in_a_rule_file_names_its_line(folder):
    path = folder("g.toml", 'inventory = ["a"]\nrules = [\n  "a -> a",\n  "x -> a",\n]\n')
    with pytest.raises(
        InputError, match=r"g\.toml, line 4: in 'x -> a', column 1: unknown segment 'x'"
    ):
        load(path)


def test_a_rule_file_may_type_g_for_the_charts_script_g(folder):
    path = folder(
        "g.toml", 'inventory = ["g", "k"]\nfeatures = "hayes"\nrules = ["[-son] -> [+voice]"]'
    )
    assert load(path)("k") == ("g",)


@pytest.mark.parametrize(
    ("name", "word", "expected"),
    [
        ("english-nasalization", "mæn", "m æ̃ n"),
        ("yawelmani-shortening", "goːngo", "g o n g o"),
        ("chukchi-epenthesis", "mimɬt", "m i m ɬ ə t"),
        ("polish-raising-10", "ʐɔb", "ʐ u p"),
        ("polish-raising-9", "dɔ̃d", "d ɔ̃ t"),
        ("polish-raising", "dɔn", "d ɔ n"),
        ("german-devoicing", "DND", "D N T"),
        ("dutch-epenthesis", "?LK", "? L ə K"),
        ("greek-deletion", "ðθs", "s"),
        ("english-flapping", "V́tVtV", "V́ ɾ V t V"),
        ("samala-harmony", "slusisinwaʃ", "ʃ l u ʃ i ʃ i n w a ʃ"),
        ("georgian-dissimilation", "aprikʼuri", "a p r i kʼ u l i"),
        ("georgian-dissimilation", "kartluri", "k a r t l u r i"),
        ("malay", "1-S-4", "m ə r o m p a ʔ k a n"),
        ("malay", "E", "b a y a"),
    ],
)
def test_the_catalogue_gives_the_papers_examples(name, word, expected):
    assert load(name)(word) == tuple(expected.split())


@pytest.mark.parametrize("word", ["3 A", "1 2 A", "A A", ""])
def test_malay_has_no_output_outside_its_domain(word):
    assert load("malay")(word) is None
