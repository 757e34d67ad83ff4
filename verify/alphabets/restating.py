"""One alphabet for everything in a question: its machines, its claim and its domain.

The order of two machines never matters.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ...specs.errors import InputError, listing, note
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.network import fresh_symbols, writes_unknown
from ...specs.machines.operations import closed, naming
from ...specs.machines.text import TextNetwork
from ...specs.notation.wordpatterns import WordPattern
from ...specs.sounds.identity import Speller
from ...specs.sounds.segments import identity
from ...specs.words import Word
from ..compiling.grammars import in_turn, inputs_of, on_segments_of
from .groups import Groups
from .inventories import Effort, Question, is_endless
from .scopes import Narrowing, all_words, chart_sounds
from .setting import Setting
from .spellings import common_speller, in_common_spelling, readings
from .stages import Asked
from .stresses import separate_stress, vowel_tests, with_stress_on_vowels
from .text import as_text, for_wildcards, note_wildcards

_EQUALITY = Asked()


def _for_open_grammars(question: Question, speller: Speller) -> tuple[set[str], Groups | None]:
    """The segments over which the open grammars are compiled."""
    machines, domain = question.machines, question.domain
    grammars = [m for m in machines if m.is_open]
    if domain is not None and not is_endless(domain):
        return set(domain.alphabet), None
    sounds = {s for m in machines if not m.is_open for s in m.alphabet}
    if not all(map(is_endless, machines)):
        return sounds, None
    groups = question.groups(speller)
    if sounds:  # To a wildcard, another spelling of one of its symbols is another symbol.
        keys = set(map(identity, sounds))
        sounds.update(s for g in grammars for s in g.alphabet if identity(s) in keys)
        chart = grammars[0].distinctions().own_chart
        sounds.update(s for s in (chart.segments if chart else ()) if identity(s) in keys)
    return {*sounds, *groups.sounds}, groups


def _taken_by_both(machines: Sequence[Machine], alphabet: Word) -> Word | None:
    """For an open inventory beside a closed one: the segments of the alphabet that both take."""
    grammars = [m for m in machines if m.is_open]
    if not grammars or not (others := [m for m in machines if not is_endless(m)]):
        return None
    listed = {*others[0].alphabet, *readings(others[0], alphabet)}
    return tuple(s for s in alphabet if s in listed and grammars[0].takes(s))


def _within(domain: Machine | None, segments: Word) -> Machine:
    """The words of a domain that have only these segments."""
    if domain is None:
        return Acceptor.everything(segments)
    if domain.listed is not None:
        return inputs_of(domain).restricted(segments)
    if domain.pattern is not None:
        return domain.over(segments)
    return in_turn(Acceptor.everything(segments), domain)


def _on_sounds(machine: Machine, sounds: Collection[str]) -> Machine:
    return machine.over(sounds) if machine.is_open else machine


def _in_spelling_of(domain: Machine, machine: Machine, speller: Speller) -> Machine:
    """A domain with one spelling for each sound: the machine's."""
    if machine.has_wildcards or machine.reads_morphemes or is_endless(domain):
        return domain
    names = readings(machine, domain.alphabet)
    if machine.is_open:
        names = {s: speller.name(s) for s in domain.alphabet if speller.name(s) != s}
    if not names:
        return domain
    if domain.listed is not None:
        return Acceptor.of_words(tuple(names.get(s, s) for s in word) for word in domain.listed)
    words = in_turn(domain)
    arcs = ((source, names.get(read, read), target) for source, read, _, target in words.arcs)
    return Acceptor.of_arcs(arcs, [0], words.finals)


def _finite(domain: Machine | None, alphabet: Word, machine: Machine) -> Machine | None:
    if domain is None or domain.pattern is not None:
        return domain and domain.over(alphabet)
    domain = closed(on_segments_of(_on_sounds(domain, alphabet), machine), alphabet)
    if not domain.is_open:
        return domain
    return in_common_spelling(domain, readings(domain, alphabet), Speller(()), ())


def one_alphabet(
    machines: Sequence[Machine],
    domain: Machine | None = None,
    *,
    claim: WordPattern | None = None,
    asked: Asked = _EQUALITY,
    effort: Effort = Effort.FULL,
    word: Word = (),
    most: int = 0,
    likely: Word = (),
) -> Setting:
    """Put a question on one or two machines over a finite alphabet, and say what that covers.

    `word` is an output whose inputs are sought. With less than the full `effort`, the alphabet may
    be a sample, which then has the `likely` sounds. With the full effort, this raises
    `NotCoveredError` instead. Beside each likely sound, it has up to `most` that behave alike.
    """
    if any(machine.is_literal for machine in machines):
        asked = asked._replace(relations=asked.equality and len(machines) > 1)
    claim = claim or vowel_tests(machines)
    question = Question(machines, domain, claim, asked, effort, word, most, likely)
    speller = common_speller(machines, question.named)
    if domain is not None and len(machines) == 1:
        domain = _in_spelling_of(on_segments_of(domain, machines[0]), machines[0], speller)
        question = replace(question, domain=domain)
    listed: list[Machine] = list(machines)
    groups = None
    if any(machine.is_open for machine in machines):
        sounds, groups = _for_open_grammars(question, speller)
        listed = [_on_sounds(machine, sounds) for machine in machines]
    else:
        sounds = set(domain.alphabet if domain else ())
    if len(listed) == 2:
        listed = [on_segments_of(listed[0], listed[1]), on_segments_of(listed[1], listed[0])]
    elif domain is not None:
        listed = [on_segments_of(listed[0], domain)]
    if any(map(writes_unknown, listed)):  # Such an output may be any symbol of the question.
        named = {s for m in listed for s in (*m.alphabet, *m.output_alphabet)}.union(question.named)
        listed = [naming(m, named) if writes_unknown(m) else m for m in listed]
    originals = [m if m.is_open else cut for m, cut in zip(machines, listed, strict=True)]
    if domain is not None and not is_endless(domain):
        # On the chart's other segments, features that are right here might drift apart.
        listed = [m.over(sounds) if isinstance(m, FeatureGrammar) else m for m in listed]
    finite = [machine for machine in listed if not machine.has_wildcards]
    others: Word = ()
    if finite:
        own = {segment for machine in finite for segment in machine.alphabet}
        alphabet = tuple(sorted(own.union(*(readings(machine, sounds) for machine in finite))))
        scope = all_words(alphabet)
        if groups is not None:
            scope = f"all words over {chart_sounds(groups.limit)}"
            scope += ", and with stress only on vowels" * question.differ_on_stress
        elif len(finite) < len(listed):
            scope += ", the alphabet of the machine without wildcards"
    else:
        known = {*question.named, *(segment for machine in listed for segment in machine.alphabet)}
        # Two representatives show whether a machine keeps, drops or swaps unknown symbols.
        others = fresh_symbols(known, (1 if word else 2 + asked.spare) + question.compared)
        rest = "those that neither names" if len(listed) == 2 else "those not named"
        stand = "stands" if len(others) == 1 else "stand"
        scope = f"all words over any symbols ({listing(others)} {stand} for {rest})"
        if question.looks_inside and is_endless(domain):
            groups = question.groups(speller, others)
            known.update(groups.sounds)
        alphabet = (*sorted(known.difference(others)), *others)
    stress = separate_stress(machines)
    for machine in originals if len(listed) == 2 else ():
        note_wildcards(machine, (s for s in alphabet if not stress or s[0] not in stress.signs))
    sides = [closed(machine, alphabet) for machine in listed]
    partial, narrowings = 0 < len(finite) < len(listed) or len(listed) == 1, []
    all_sounds = not (question.differ_on_stress if groups else 0 < len(finite) < len(listed))
    within = _finite(domain, alphabet, sides[0])
    if groups and finite:
        narrowings += (for_wildcards(m, alphabet) for m in machines if m.has_wildcards)
    if (shared := _taken_by_both(originals, alphabet)) is not None:
        if not shared:
            message = "the two machines take no sound in common, so there is nothing to test"
            raise InputError(message)
        if shared != alphabet or (within and not set(shared).issuperset(within.alphabet)):
            within = _within(within, shared)
        scope, all_sounds = f"{all_words(shared)}, the sounds that both take", False
        if lacking := sorted(set(alphabet) - set(shared)):
            note(f"only one machine takes {listing(lacking)}, so words with that were not compared")
            narrowings.append(Narrowing("", frozenset(lacking).isdisjoint))
    for side, text in enumerate(machines if len(listed) == 2 else ()):
        if not isinstance(text, TextNetwork) or machines[1 - side].reads_letters:
            continue
        if found := as_text(text, sides[1 - side], alphabet):
            originals = sides = [found[1], found[0]] if side else [found[0], found[1]]
            narrowings.append(found[2])
    if stress:
        side = stress.side
        cut = machines[side].reads_letters
        restating = sides[side] if cut else listed[side]
        sides[side], more = with_stress_on_vowels(stress, restating, alphabet, reads_letters=cut)
        originals[side] = sides[side]
        narrowings.append(more)
    taken = [{} for _ in sides]
    if len(sides) == 2 and not all(machine.is_literal for machine in machines):
        taken = [readings(machine, alphabet) for machine in sides]
        written = {segment for machine in sides for segment in machine.output_alphabet}
        sides = [
            in_common_spelling(m, r, speller, written) for m, r in zip(sides, taken, strict=True)
        ]
    return Setting(
        tuple(sides),
        tuple(originals),
        within,
        alphabet,
        scope + "".join(narrowing.text for narrowing in narrowings),
        speller,
        question,
        partial or any(narrowing.text for narrowing in narrowings),
        others,
        groups,
        tuple({} if m.is_open else r for m, r in zip(originals, taken, strict=True)),
        tuple(narrowings),
        all_sounds,
    )
