"""One alphabet for everything in a question: its machines, its claim and its domain.

The order of two machines never matters.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from ...specs.errors import listing
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import Network, closed, fresh_symbols
from ...specs.machines.outputs import MOST, Outputs
from ...specs.machines.text import TextNetwork
from ...specs.machines.transducer import Transducer
from ...specs.machines.wordsets import WordList
from ...specs.rules.grammar import RuleGrammar, prepare, restated, takes
from ...specs.rules.terms import nested, terms_in
from ...specs.rules.wordpatterns import PatternWords, WordPattern
from ...specs.sounds.identity import Speller
from ...specs.sounds.segments import identity, respellings
from ...specs.words import Word
from ..openfst.compiling import compose, on_segments_of
from .groups import Groups, groups_of
from .ordinary import polished
from .senses import Senses
from .spellings import common_speller, in_common_spelling, readings
from .stresses import separate_stress, vowel_tests, with_stress_on_vowels
from .text import as_text, note_wildcards
from .wording import all_words, describe


@dataclass(frozen=True)
class Setting:
    """A question over a finite alphabet, with one spelling for each sound that is written."""

    machines: tuple[Machine, ...]
    """Ready to be compiled."""
    originals: tuple[Machine, ...]
    """As the user gave them, unless text had to be cut into segments."""
    domain: Machine | None
    alphabet: Word
    scope: str
    speller: Speller
    partial: bool = False
    """Whether the scope leaves out words that one of the machines reads."""
    others: Word = ()
    """The symbols of the alphabet that stand for any that nothing names."""
    groups: Groups | None = None
    """Set if the alphabet stands for more sounds than it has."""
    readings: tuple[Mapping[str, str], ...] = ()
    given: tuple[Machine, ...] = ()

    @property
    def stand_ins(self) -> frozenset[str]:
        """The symbols that are there for others too, which are not."""
        groups = self.groups
        return frozenset(self.others).union(set(groups.sounds) - groups.exact if groups else ())

    def own_outputs(self, word: Word, most: int = MOST) -> list[list[Word]]:
        """For each of two machines, the outputs that the other is sure to lack."""
        both = [self.outputs(side, word, most) for side in (0, 1)]
        if both[0] == both[1]:
            return [[], []]
        known = [set(map(self.sounds, found)) for found in both]
        return [
            [output for output in found if other.complete and self.sounds(output) not in sounds]
            for found, other, sounds in zip(both, both[::-1], known[::-1], strict=True)
        ]

    def outputs(self, side: int, word: Word, most: int = MOST) -> Outputs:
        """What `apply --all` gives for a word."""
        if self.readings and (known := self.readings[side]):
            word = tuple(known.get(segment, segment) for segment in word)
        return self.originals[side].all_outputs(word, most)

    def prepare(self, segments: Collection[str]) -> None:
        """Get the originals ready to run words with these segments."""
        for machine in self.originals:
            if isinstance(machine, RuleGrammar):
                prepare(machine, segments)

    def sounds(self, word: Word | None) -> Word | None:
        """Equal for two outputs that differ only in spelling."""
        return None if word is None else tuple(map(self.speller.name, word))

    def example(self, word: Word, shows: Callable[[Word], bool]) -> Word:
        """A word that shows the same as this one, of ordinary sounds if there is a choice."""
        if self.groups is None:
            return word
        sounds = [sound for sound in self.groups.sounds if sound in self.alphabet]
        self.prepare(sounds)
        domain = self.domain
        return polished(
            word, sounds, lambda w: bool(not domain or domain.all_outputs(w, 1)) and shows(w)
        )

    def spelling_notes(self, segments: Word) -> list[str]:
        """Sentences on those of the segments that a machine knows only in another spelling."""
        alike: dict[str, str] = {}
        for machine in self.originals:
            if isinstance(machine, Network):
                alike |= respellings(segments, set(machine.symbols), identity)
        pairs = sorted({tuple(sorted(pair)) for pair in alike.items()})
        return [f"One machine spells {a!r} what the other spells {b!r}." for a, b in pairs]

    def scope_on(self, domain: Transducer | None) -> str:
        if domain is None:
            return self.scope
        if self.groups is not None:
            if domain.states == 1 and len(domain.arcs[0]) == len(self.alphabet) and domain.finals:
                return self.scope
            return self.scope.replace("all words", "the domain's words", 1)
        partly = self.partial and (
            not set(domain.alphabet) <= set(self.alphabet) or ", where " in self.scope
        )
        if self.others and self.others[0] in domain.alphabet:
            return f"{describe(domain)} ({listing(self.others)} stand for all other symbols)"
        return describe(domain) + (f", as far as it lies in {self.scope}" if partly else "")


def is_open(machine: Machine | None) -> bool:
    return isinstance(machine, RuleGrammar) and machine.cascade.is_open


def _is_endless(machine: Machine | None) -> bool:
    """Whether it can take, or as a domain hold, segments that it does not list."""
    if machine is None or isinstance(machine, PatternWords):
        return True
    return machine.has_wildcards or is_open(machine)


def _looks_inside(pattern: WordPattern) -> bool:
    """Whether it tests more of a symbol than its name."""
    terms = [inner for term in terms_in(pattern.terms) for inner in nested(term)]
    return any(term.values or term.marks for term in terms)


def _leaving_out(groups: Groups) -> str:
    return f", leaving out {', and '.join(groups.left_out)}" if groups.left_out else ""


@dataclass(frozen=True)
class _Question:
    machines: Sequence[Machine]
    domain: Machine | None
    claim: WordPattern | None = None
    word: Word = ()
    passes: int = 1
    merging: bool = False

    @property
    def patterns(self) -> list[WordPattern]:
        found = [self.domain.pattern] if isinstance(self.domain, PatternWords) else []
        return found if self.claim is None else [*found, self.claim]

    @property
    def named(self) -> list[str]:
        """What the question names, apart from its open grammars."""
        listing_ones = [m for m in (*self.machines, self.domain) if m and not is_open(m)]
        found = [s for m in listing_ones if not isinstance(m, PatternWords) for s in m.alphabet]
        return [*found, *(s for pattern in self.patterns for s in pattern.named), *self.word]

    def groups(self, speller: Speller, stand_ins: Word = ()) -> Groups:
        parts = dict.fromkeys((*self.machines, self.domain))
        grammars = [m for m in parts if isinstance(m, RuleGrammar) and is_open(m)]
        senses = Senses(
            grammars, self.patterns, [*self.named, *speller.apart], speller, self.passes
        )
        matchers = [
            *(g.cascade.scope.matcher for g in grammars),
            *(p.matcher for p in self.patterns),
        ]
        charts = list({id(m.chart.origin): m.chart for m in matchers if m.chart}.values())
        return groups_of(
            senses,
            charts,
            speller,
            lambda sound: bool(stand_ins) or any(takes(g, sound) for g in grammars),
            own=[segment for grammar in grammars for segment in grammar.source.inventory or ()],
            symbols=stand_ins,
            merging=self.merging,
            targets=self.word,
        )


def _for_open_grammars(
    question: _Question, speller: Speller
) -> tuple[set[str], Groups | None, str]:
    """The segments over which the open grammars are compiled, and what to add to the scope."""
    machines, domain = question.machines, question.domain
    grammars = [m for m in machines if isinstance(m, RuleGrammar) and is_open(m)]
    if domain is not None and not _is_endless(domain):
        return set(domain.alphabet), None, ""
    sounds = {s for m in machines if not is_open(m) for s in m.alphabet}
    if not all(map(_is_endless, machines)) and not isinstance(domain, PatternWords):
        sounds.update(grammars[0].alphabet)
        more = ", leaving out the further sounds and marks that only one of the two takes"
        return sounds, None, more
    groups = question.groups(speller)
    if sounds:  # To a wildcard, another spelling of one of its symbols is another symbol.
        keys = set(map(identity, sounds))
        sounds.update(s for g in grammars for s in g.alphabet if identity(s) in keys)
        chart = grammars[0].source.chart
        sounds.update(s for s in (chart.segments if chart else ()) if identity(s) in keys)
    if question.word:
        sounds.update(map(speller.name, grammars[0].alphabet))
    return {*sounds, *groups.sounds}, groups, ""


def _on_sounds(machine: Machine, sounds: Collection[str]) -> Machine:
    if not isinstance(machine, RuleGrammar) or not is_open(machine):
        return machine
    own = machine.cascade.scope.matcher.speller.own
    return restated(machine, (own(sound) for sound in sounds if takes(machine, sound)))


def _in_spelling_of(domain: Machine, machine: Machine, speller: Speller) -> Machine:
    """A domain with one spelling for each sound: the machine's."""
    if machine.has_wildcards or isinstance(machine, LexiconGrammar) or _is_endless(domain):
        return domain
    names = readings(machine, domain.alphabet)
    if is_open(machine):
        names = {s: speller.name(s) for s in domain.alphabet if speller.name(s) != s}
    if not names:
        return domain
    if isinstance(domain, WordList):
        return WordList(tuple(names.get(s, s) for s in word) for word in domain.words)
    words = compose(domain)
    arcs = ((s, names.get(read, read), "", t) for s, read, _, t in words.arcs)
    return Network(words.states, arcs, words.finals)


def _finite(domain: Machine | None, alphabet: Word, machine: Machine) -> Machine | None:
    if isinstance(domain, PatternWords):
        return domain if domain.alphabet == alphabet else PatternWords(domain.pattern, alphabet)
    if domain is None:
        return None
    domain = closed(on_segments_of(_on_sounds(domain, alphabet), machine), alphabet)
    if not isinstance(domain, RuleGrammar) or not is_open(domain):
        return domain
    return in_common_spelling(domain, readings(domain, alphabet), Speller(()), ())


def one_alphabet(
    machines: Sequence[Machine],
    domain: Machine | None = None,
    *,
    claim: WordPattern | None = None,
    word: Word = (),
    passes: int = 1,
    merging: bool = False,
) -> Setting:
    """Put a question on one or two machines over a finite alphabet, and say what that covers.

    `word` is an output whose inputs are sought, `passes` says how often the rules are applied, and
    `merging` that the question is whether two inputs have one output.
    """
    question = _Question(machines, domain, claim or vowel_tests(machines), word, passes, merging)
    speller = common_speller(machines, question.named)
    if domain is not None and len(machines) == 1:
        domain = _in_spelling_of(on_segments_of(domain, machines[0]), machines[0], speller)
        question = replace(question, domain=domain)
    listed: list[Machine] = list(machines)
    groups, remark = None, ""
    if any(map(is_open, machines)):
        sounds, groups, remark = _for_open_grammars(question, speller)
        listed = [_on_sounds(machine, sounds) for machine in machines]
    else:
        sounds = set(domain.alphabet if domain else ())
    if len(listed) == 2:
        listed = [on_segments_of(listed[0], listed[1]), on_segments_of(listed[1], listed[0])]
    elif domain is not None:
        listed = [on_segments_of(listed[0], domain)]
    originals = [
        given if is_open(given) else cut for given, cut in zip(machines, listed, strict=True)
    ]
    if domain is not None and not _is_endless(domain):
        # On the chart's other segments, features that are right here might drift apart.
        listed = [m.narrowed(sounds) if isinstance(m, FeatureGrammar) else m for m in listed]
    finite = [machine for machine in listed if not machine.has_wildcards]
    others: Word = ()
    if finite:
        own = {segment for machine in finite for segment in machine.alphabet}
        alphabet = tuple(sorted(own.union(*(readings(machine, sounds) for machine in finite))))
        scope = all_words(alphabet) + remark
        if groups is not None:
            scope = f"all words over the chart's sounds, with any marks{_leaving_out(groups)}"
        elif len(finite) < len(listed):
            scope += ", the alphabet of the machine without wildcards"
    else:
        known = {*question.named, *(segment for machine in listed for segment in machine.alphabet)}
        # Two stand-ins show whether a machine keeps, drops or swaps unknown symbols.
        others = fresh_symbols(known, 1 if word else 2)
        rest = "those that neither names" if len(listed) == 2 else "those not named"
        scope = f"all words over any symbols ({listing(others)} stand{'s' * bool(word)} for {rest})"
        if any(map(_looks_inside, question.patterns)) and _is_endless(domain):
            groups = question.groups(speller, others)
            known.update(groups.sounds)
            scope += _leaving_out(groups)
        alphabet = (*sorted(known.difference(others)), *others)
    for machine in originals if len(listed) == 2 else ():
        note_wildcards(machine, alphabet)
    sides = [closed(machine, alphabet) for machine in listed]
    partial = 0 < len(finite) < len(listed) or len(listed) == 1
    for side, text in enumerate(machines if len(listed) == 2 else ()):
        if not isinstance(text, TextNetwork) or isinstance(machines[1 - side], TextNetwork):
            continue
        if found := as_text(text, sides[1 - side], alphabet):
            originals = sides = [found[1], found[0]] if side else [found[0], found[1]]
            scope, partial = scope + found[2], True
    if stress := separate_stress(machines):
        side = stress.side
        cut = isinstance(machines[side], TextNetwork)
        restating = sides[side] if cut else listed[side]
        sides[side], more = with_stress_on_vowels(stress, restating, alphabet, reads_letters=cut)
        originals[side], scope, partial = sides[side], scope + more, True
    taken = [{} for _ in sides]
    if len(sides) == 2 and not all(isinstance(machine, Network) for machine in machines):
        taken = [readings(machine, alphabet) for machine in sides]
        written = {segment for machine in sides for segment in machine.output_alphabet}
        sides = [
            in_common_spelling(m, r, speller, written) for m, r in zip(sides, taken, strict=True)
        ]
    return Setting(
        tuple(sides),
        tuple(originals),
        _finite(domain, alphabet, sides[0]),
        alphabet,
        scope,
        speller,
        partial,
        others,
        groups,
        tuple({} if is_open(m) else r for m, r in zip(originals, taken, strict=True)),
        tuple(machines),
    )
