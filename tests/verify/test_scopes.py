"""No word that an answer covers contradicts it, whatever its letters and marks.

With PHONOCERT_TALLY=FILE, each case appends a line to that file with its question and its outcome.
"""

import functools
import os

import pytest
from crossings import claims, domains, files, neighbours, trial_words
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from texts import sounds

from phonocert.specs import InputError, UndecidedError
from phonocert.specs.errors import quiet
from phonocert.specs.notation.wordpatterns import read_pattern, vocabulary_of
from phonocert.specs.rules.grammar import derivation_forms
from phonocert.verify import diff, equivalent, invert, prove, review
from phonocert.verify.proof.opinion import without_second_opinion


@pytest.fixture(autouse=True, scope="module")
def proofs_alone():
    with without_second_opinion(), quiet():
        yield


def tally(question, outcome):
    if path := os.environ.get("PHONOCERT_TALLY"):
        with open(path, "a", encoding="utf-8") as file:
            file.write(f"{question}\t{outcome}\n")


class Case:
    """A grammar and a domain, with trial words and what `apply` makes of them."""

    def __init__(self, file, domain, seed):
        self.file, self.domain, self.grammar = file, domain, file.load()
        self.pool, self.words = trial_words(self.grammar, seed)
        self.outputs = self.applying(self.grammar)

    def applying(self, grammar):
        grammar.expect(self.pool)
        return functools.cache(
            lambda word: frozenset(map(sounds, grammar.all_outputs(word, 10**4)))
        )

    def pattern(self, text):
        return read_pattern(text, vocabulary_of([self.grammar], self.grammar.output_alphabet))

    def covered(self, answer):
        """The trial words that an answer covers. With `all_sounds`, those are all of the domain."""
        found = [word for word in self.words if answer.covers(word)]
        inside = self.words
        if self.domain:
            allowed = self.pattern(self.domain).words(self.pool)
            inside = [word for word in self.words if allowed(word) is not None]
        assert set(found) == set(inside) if answer.all_sounds else set(found) <= set(inside)
        assert answer.all_sounds or "αplace" in self.text
        return found

    @property
    def text(self):
        return self.file.text + getattr(self, "other_text", "")

    def assert_settled(self, answer, word, breaks):
        """A yes has no word against it. A counterexample is one, and none is shorter."""
        covered = self.covered(answer)
        if word is None:
            assert not list(filter(breaks, covered))
            return "yes"
        assert answer.covers(word) and breaks(word)
        assert not answer.shortest or not any(breaks(w) for w in covered if len(w) < len(word))
        return "no"

    def never(self, text):
        claim = prove(self.grammar, never=text, domain=self.domain)
        pattern, found = self.pattern(text), claim.counterexample

        contains = functools.cache(pattern.is_in)

        def breaks(word):
            return any(map(contains, self.grammar.all_outputs(word, 10**4)))

        return self.assert_settled(claim, found and found.input, breaks)

    def idempotent(self):
        claim = prove(self.grammar, idempotent=True, domain=self.domain)

        def breaks(word):
            output = self.grammar(word)
            again = output is not None and self.grammar.for_outputs(output)(output)
            return output is not None and sounds(again) != sounds(output)

        found = claim.counterexample
        return self.assert_settled(claim, found and found.input, functools.cache(breaks))

    def reversible(self):
        claim = prove(self.grammar, reversible=True, domain=self.domain)
        if found := claim.counterexample:
            assert claim.covers(found.input) and claim.covers(found.second_input)
            assert sounds(found.input) != sounds(found.second_input)
            assert self.outputs(found.input) == self.outputs(found.second_input) != set()
            return "no"
        outputs = [output for word in self.covered(claim) for output in self.outputs(word)]
        assert len(outputs) == len(set(outputs))
        return "yes"

    def differs_from(self, file):
        self.other_text, other = file.text, file.load()
        theirs = self.applying(other)
        return other, lambda word: self.outputs(word) != theirs(word)

    def equiv(self, file):
        other, differs = self.differs_from(file)
        verdict = equivalent(self.grammar, other, domain=self.domain)
        found = verdict.counterexample
        return self.assert_settled(verdict, found and found.input, differs)

    def diff(self, file):
        other, differs = self.differs_from(file)
        found = diff(self.grammar, other, domain=self.domain, most=3)
        listed = {sounds(difference.input) for difference in found.differences}
        differing = set(map(sounds, filter(differs, self.covered(found))))
        assert all(differs(d.input) and found.covers(d.input) for d in found.differences)
        assert found.count is None or len(differing) <= found.count
        assert not found.complete or differing <= listed
        return "no" if found else "yes"

    def invert(self, number):
        word = self.words[number % len(self.words)]
        output = next(iter(self.grammar.all_outputs(word, 1)), word)
        found = invert(self.grammar, output, domain=self.domain, most=8)
        assert all(sounds(output) in self.outputs(w) and found.covers(w) for w in found.inputs)
        sources = {sounds(w) for w in self.covered(found) if sounds(output) in self.outputs(w)}
        assert not found.complete or sources <= set(map(sounds, found.inputs))
        assert found or found.complete
        return "yes" if found.complete else "no"

    def review(self, only):
        found = review(self.grammar, domain=self.domain, only=only)
        words, rules = self.covered(found), self.file.rules

        def changes(number, word):
            if not self.outputs(word):
                return False
            return any(
                way[number - 1] != way[number]
                for way in derivation_forms(self.grammar, word, 10**4)[0]
            )

        for number in found.dead:
            assert not any(changes(number, word) for word in words)
        for number in found.redundant:
            fewer = self.file._replace(rules=rules[: number - 1] + rules[number:])
            assert not any(map(self.differs_from(fewer)[1], words))
        for number, word in found.live.items():
            first = [self.file._replace(rules=rules[:n]).load() for n in (number - 1, number)]
            assert "optional" in self.text or first[0](word) != first[1](word)
        return (
            "undecided" if not found.complete else "yes" if found.dead + found.redundant else "no"
        )


@st.composite
def questions(draw, file):
    kinds = ["never"] * 4 + ["equiv"] * 3 + ["diff", "invert", "review"]
    is_function = not any(rule.get("optional") for rule in file.rules)
    kind = draw(st.sampled_from(kinds + ["idempotent", "idempotent", "reversible"] * is_function))
    arguments = {
        "never": claims(file),
        "equiv": neighbours(file),
        "diff": neighbours(file),
        "invert": st.integers(0, 999),
        "review": st.sampled_from(["dead", "redundant"]),
    }
    return (kind, draw(arguments[kind])) if kind in arguments else (kind,)


@settings(max_examples=settings.default.max_examples // 2)
@given(files(), domains, st.integers(0, 2**16), st.data())
def test_no_covered_word_contradicts_an_answer(file, domain, seed, data):
    kind, *arguments = data.draw(questions(file))
    try:
        outcome = getattr(Case(file, domain, seed), kind)(*arguments)
    except UndecidedError as error:
        assert "fault" not in str(error)
        outcome = "undecided"
    except InputError as error:
        assume("nothing to test" not in str(error) and "no word could contain" not in str(error))
        raise
    tally(kind, outcome)
