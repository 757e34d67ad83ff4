"""Questions on a long cascade, without compiling it whole: when to try, and equivalence."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from ....specs import limits, work
from ....specs.errors import LimitError, UndecidedError
from ....specs.machines.acceptor import Acceptor
from ....specs.machines.base import Machine
from ....specs.progress import working
from ....specs.rules.grammar import RuleGrammar, rules_of
from ....specs.words import Word
from ...alphabets.setting import Setting
from ...compiling.grammars import compiles_within
from ...compiling.rules import compile_steps
from .carrier import STEPS, Carrier
from .edits import Edit, EditWitness, narrowed
from .runs import Run
from .versions import Versions, Window
from .windows import difference

_LONG = 8
"""A grammar with no more steps than this is simply compiled."""
_EASY_ARCS = 60_000
"""Machines up to this size are compared in a few seconds."""
_WIDE = 40_000
"""Nor is it worth trying for more segments than this, added up over the steps."""
_GAPS = (1, 8)
_BRANCHES = 200


class Finding(NamedTuple):
    word: Word | None
    """A counterexample, or `None` for a proof."""
    shortest: bool = True


def is_long(*machines: Machine) -> bool:
    grammars = [rules for m in machines if (rules := rules_of(m)) and rules is m]
    return len(grammars) == len(machines) and max(len(g.steps) for g in grammars) > _LONG


def compile_easily(*grammars: RuleGrammar) -> bool:
    if any(sum(len(step.alphabet) for step in grammar.steps) > _WIDE for grammar in grammars):
        return False
    return all(compiles_within(grammar, _EASY_ARCS) for grammar in grammars)


def shortened(word: Word, shows: Callable[[Word], bool], carrier: Carrier) -> Finding:
    """For the first of the carrier's samples that shows it, or any word if none does."""
    while shorter := [w for n in range(len(word)) if shows(w := word[:n] + word[n + 1 :])]:
        word = min(shorter)
    return Finding(word, len(word) <= carrier.tried and carrier.samples.complete)


@contextmanager
def after_carrying() -> Iterator[None]:
    """For compiling a long cascade as the last resort."""
    try:
        yield
    except LimitError as error:
        raise UndecidedError(
            f"going rule by rule gave neither a word nor a proof, and {error}"
        ) from error


def _alike(versions: Versions, window: Window, alphabet: frozenset[str]) -> bool:
    """Whether the two versions of some steps agree, whatever reaches them."""
    sides = versions.left[window.left], versions.right[window.right]
    if window.left.start:
        alphabet = versions.left[window.left.start - 1].output_alphabet
    if len(alphabet) * max(map(len, sides)) > _WIDE // 40:
        return False
    with suppress(LimitError, UndecidedError), limits.at_most(arcs=_EASY_ARCS):
        one, other = (compile_steps(list(narrowed(steps, alphabet)), alphabet) for steps in sides)
        return difference(one, other, None, any(s.optional for s in (*sides[0], *sides[1]))) is None
    return False


def _settled(
    carrier: Carrier, versions: Versions, windows: Iterable[Window], shows: Callable[[Word], bool]
) -> Word | bool:
    """The windows are exchanged one by one, the last first. True if no output ever changes."""
    edits = [
        Edit(carrier, a.start, versions.left[a], versions.right[b], versions.right[b.stop :])
        for a, b in windows
    ]
    pending, proved = [edit.attempts() for edit in edits], True
    while pending:
        for attempts in list(pending):
            found = next(attempts, None)
            if isinstance(found, EditWitness) and shows(found.input):
                return found.input
            if found is not False:
                pending.remove(attempts)
                proved = proved and found is True
    return proved


def _first_shown(
    carrier: Carrier, versions: Versions, shows: Callable[[Word], bool]
) -> Word | None:
    ours = carrier.samples
    theirs = Run(versions.right, _BRANCHES).add(ours.outputs)
    sure = ours.complete and theirs.complete
    words = (w for w in ours.outputs if not sure or set(ours.outputs[w]) != set(theirs.outputs[w]))
    return next(filter(shows, words), None)


def compare_cascades(setting: Setting, domain: Acceptor | None) -> Finding | None:
    """Compare two long cascades. Return `None` if they are better compiled, or still unsettled."""
    left, right = map(rules_of, setting.machines)
    assert left and right
    versions, shared = Versions(left, right), frozenset(left.alphabet) & frozenset(right.alphabet)
    windows = [w for w in versions.windows(_GAPS[0]) if not _alike(versions, w, shared)]
    if not windows and left.alphabet == right.alphabet:
        return Finding(None)
    if compile_easily(left, right):
        return None

    def shows(word: Word) -> bool:
        return (domain is None or domain(word) is not None) and any(setting.own_outputs(word))

    if own := set(left.alphabet) ^ set(right.alphabet):
        words = [(), *((segment,) for segment in sorted(own | shared))]
        if (word := next(filter(shows, words), None)) is not None:
            return Finding(word)
        if domain is None or not own.isdisjoint(s for row in domain.arcs for s in row):
            return None
    with work.charged_to(work.budget_of(STEPS)):
        carrier = Carrier(versions.left, (domain or Acceptor.everything(shared)).restricted(shared))
        return _carried(carrier, versions, windows, shows)


def _carried(
    carrier: Carrier, versions: Versions, windows: Sequence[Window], shows: Callable[[Word], bool]
) -> Finding | None:
    if (word := _first_shown(carrier, versions, shows)) is not None:
        return shortened(word, shows, carrier)
    groupings: list[Sequence[Window]] = [windows]
    groupings += map(versions.windows, (*_GAPS[1:], len(versions.left) + len(versions.right)))
    with working("comparing the rules that differ", len(groupings)) as advance:
        for _, (grouping, *_) in itertools.groupby(groupings, len):
            found = _settled(carrier, versions, grouping, shows)
            if found is not False:
                return Finding(None) if found is True else shortened(found, shows, carrier)
            advance()
    return None
