"""A second opinion on a proof: short words, run as `apply` runs them.

It shares nothing with the choice of alphabet, the compiler or the prover, so a fault in one of them
can show as "undecided" in place of a wrong verdict.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar

import numpy as np

from ...specs.common import temporarily
from ...specs.errors import UndecidedError, quiet
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.flags import flag_of
from ...specs.machines.network import Network
from ...specs.machines.transducer import Transducer
from ...specs.rules.grammar import rules_of
from ...specs.sounds.marks import marked
from ...specs.words import Word, shortlex, show
from ..alphabets.inventories import is_endless
from ..alphabets.setting import Setting

_WORDS = 300
_LEAST_WORDS = 12
_ARCS_A_WORD = 32
"""Two small transducers are compared so quickly that they get fewer words."""
_STEPS = 30_000
"""So do long cascades: this bounds the words times the rules."""
_MARKED = 12
_LONGEST = 6

_wanted = ContextVar("second opinion", default=True)


def without_second_opinion() -> AbstractContextManager[None]:
    """For searches that ask again and again, and for tests of the proofs themselves."""
    return temporarily(_wanted, False)


def _count(setting: Setting) -> int:
    machines = setting.originals
    if len(plain := [m for m in machines if isinstance(m, Transducer)]) == len(machines):
        arcs = sum(machine.states * len(machine.alphabet) for machine in plain)
        return max(_LEAST_WORDS, min(_WORDS, arcs // _ARCS_A_WORD // 2))
    steps = sum(len(rules.steps) for rules in map(rules_of, machines) if rules)
    return max(_LEAST_WORDS, min(_WORDS, _STEPS // max(steps, 1)))


def _sounds(setting: Setting, rng: random.Random) -> list[str]:
    """The alphabet and all that the files name; where it stands for more, some marked sounds
    too."""
    sounds = list(setting.alphabet)
    grammars = [machine for machine in setting.originals if machine.is_open]
    if setting.groups is not None and grammars and all(map(is_endless, setting.originals)):
        more = [segment for grammar in grammars for segment in grammar.distinctions().spelled]
        chart = grammars[0].distinctions().own_chart
        if chart:
            more += rng.choices(grammars[0].alphabet, k=_MARKED)
            for mark in rng.choices(chart.marks, k=_MARKED) if chart.marks else ():
                more.append(marked(rng.choice(sounds), [mark.name]))
        names = map(setting.speller.name, more)
        sounds += [s for s in names if all(g.takes(s) for g in grammars) and setting.has_sound(s)]
    return list(dict.fromkeys(sounds))


def _walked(domain: Acceptor, count: int, rng: random.Random) -> Iterator[Word]:
    rows = [list(row.items()) for row in domain.arcs]
    for _ in range(count if domain.finals else 0):
        word, state, length = [], 0, rng.randrange(_LONGEST)
        while rows[state] and len(word) < 10 * _LONGEST:
            if state in domain.finals and len(word) >= length:
                break
            segment, (_, state) = rng.choice(rows[state])
            word.append(segment)
        if state in domain.finals:
            yield tuple(word)


def path_inputs(network: Network, count: int) -> list[Word]:
    """The inputs of some random paths, shortest first. They are the same on every run, and flags
    may bar some of them."""
    table, rng = network.table.trimmed().by_source(), random.Random(0)
    bounds = np.searchsorted(table.sources, np.arange(table.states + 1))
    finals, words = set(table.finals.tolist()), set[Word]()
    for _ in range(count if finals else 0):
        state, labels = 0, list[str]()
        for _ in range(10 * _LONGEST):
            first, end = bounds[state : state + 2].tolist()
            if state in finals:
                words.add(tuple(s for s in labels if s and not flag_of(s)))
            if first == end:
                break
            labels.append(table.names[table.reads[arc := rng.randrange(first, end)]])
            state = int(table.targets[arc])
    return sorted(words, key=shortlex)[:count]


def trial_words(setting: Setting, domain: Acceptor | None) -> Sequence[Word]:
    """The same on every run. `domain` reads from the left."""
    if not _wanted.get():
        return []
    rng, count = random.Random(0), _count(setting)
    if domain is not None:
        sounds = set(setting.alphabet).intersection(domain.alphabet)
        words = list(filter(sounds.issuperset, _walked(domain, count, rng)))
    else:
        sounds = _sounds(setting, rng)
        words = [(), *((sound,) for sound in sounds)]
        for n in range(max(count - len(words), count // 2) if sounds else 0):
            words.append(tuple(rng.choices(sounds, k=2 + n % (_LONGEST - 1))))
    setting.prepare(sounds)
    return list(dict.fromkeys(words))


def confirm(verdict: str, words: Sequence[Word], contradicts: Callable[[Word], bool]) -> None:
    with quiet():
        word = next(filter(contradicts, words), None)
    if word is not None:
        raise UndecidedError(
            f"the proof says that {verdict}, but running /{show(word)}/ says otherwise. This is a "
            "fault in phonocert; please report it, with the files and this word"
        )
