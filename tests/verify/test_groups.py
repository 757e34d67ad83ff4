"""The sounds that stand for an open inventory, against what the rules' own code does with any."""

import functools
import itertools
import random

import pytest
from crossings import any_sound, files
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from phonocert.specs.errors import quiet
from phonocert.specs.notation.matching import with_opposites
from phonocert.specs.notation.terms import Term, listed
from phonocert.specs.rules.instances import Unresolved
from phonocert.specs.rules.rule import Bound, Copy, Written
from phonocert.verify.alphabets.inventories import Effort
from phonocert.verify.alphabets.restating import one_alphabet
from phonocert.verify.alphabets.stages import Asked


@pytest.fixture(autouse=True, scope="module")
def without_notes():
    with quiet():
        yield


class Behaviour:
    """Runs one sound through each change of each rule, with the `triggers`' places."""

    def __init__(self, grammar, triggers):
        self.cascade, self.matcher = grammar.cascade, grammar.cascade.scope.matcher
        self.triggers = [sound for sound in triggers if self.matcher.describes(sound)]
        self.steps = [self.step(block) for block in self.cascade.blocks]
        self.signature = functools.cache(self.signature)

    def bindings(self, rule, item):
        ranges = {}
        for variable, name in Term(0, values=item.values).variables():
            terms = [term for term in rule.matched if (variable, name) in term.variables()]
            found = (s for s in self.triggers if any(self.matcher.holds(t, s, {}) for t in terms))
            values = sorted({self.matcher.values(sound, name) for sound in found})
            ranges[variable] = values if name in self.matcher.groups else "+-"
        every = itertools.product(*ranges.values())
        return [with_opposites(dict(zip(ranges, values, strict=True))) for values in every]

    def step(self, block):
        tests, changes = [], []
        for rule in block.rules:
            tests += [*rule.matched, *(self.cascade.syllables.terms if rule.is_syllabic else ())]
            writer = self.cascade.expander.writer(rule)
            for focus, items in rule.rewrites:
                for item in items:
                    if isinstance(item.source, Copy):
                        terms = focus[item.source.slot]
                    elif isinstance(item.source, Bound):
                        terms = [term for term in rule.matched if term.key == item.source.key]
                        item = Written(Copy(0, terms[0].marks), item.marks, item.values)
                    else:
                        continue
                    changes += [(terms, writer, item, b) for b in self.bindings(rule, item)]
        return tests, changes

    def results(self, number, sound):
        found = [sound]
        for terms, writer, item, binding in self.steps[number][1]:
            if sound and any(self.matcher.holds(term, sound, {}) for term in terms):
                result = writer.result(item, sound, binding)
                found.append(None if isinstance(result, Unresolved) else self.name(str(result)))
        return found

    def name(self, sound):
        return self.matcher.speller.name(sound)

    def signature(self, sound, number=0):
        if sound is None or number == len(self.steps):
            return sound is None
        tests = [self.matcher.holds(term, sound, {}) for term in self.steps[number][0]]
        later = [self.signature(form, number + 1) for form in self.results(number, sound)]
        return hash((*tests, *later))

    def forms(self, sound):
        forms = [sound]
        for number in range(len(self.steps)):
            forms = [result for form in forms for result in self.results(number, form)]
        return forms


def differing(forms):
    return {(a, b) for a, b in itertools.combinations(range(len(forms)), 2) if forms[a] != forms[b]}


@settings(max_examples=settings.default.max_examples // 4)
@given(files(optional=False), st.booleans(), st.integers(0, 2**16))
def test_any_sound_is_like_one_that_stands_for_it(file, equality, seed):
    grammar, rng = file.load(), random.Random(seed)
    setting = one_alphabet([grammar], asked=Asked(equality), effort=Effort.QUICK)
    assume(not setting.is_sample)
    behaviour, groups = Behaviour(grammar, setting.alphabet), {}
    for sound in setting.alphabet:
        groups.setdefault(behaviour.signature(sound), []).append(sound)
    named = [
        s for b in grammar.cascade.blocks for r in b.rules for t in r.matched for s in listed(t)
    ]
    assert set(map(behaviour.name, named)) <= set(setting.alphabet)
    drawn = {behaviour.name(any_sound(rng)) for _ in range(300)}
    tried = [sound for sound in sorted(drawn) if grammar.takes(sound) and setting.has_sound(sound)]
    assert len(tried) > 50
    for sound in tried:
        members = groups.get(behaviour.signature(sound))
        assert members, sound
        assert sound in members or not setting.groups.exact.issuperset(members), sound
        if equality and len(forms := behaviour.forms(sound)) < 60:
            others = list(map(behaviour.forms, members))
            assert differing(forms) <= set().union(*map(differing, others)), sound
            for form, *theirs in zip(forms, *others, strict=True):
                assert len(set(theirs)) > 1 or form == theirs[0], sound
