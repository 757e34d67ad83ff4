"""Which inputs give an output."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

from ...specs import limits, work
from ...specs.errors import InputError, LimitError, UndecidedError, quiet
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.written import read_output
from ...specs.progress import working
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.sounds.segments import nfc
from ...specs.words import Word, show
from ..alphabets.inventories import Effort
from ..alphabets.ordinary import oddness
from ..alphabets.scopes import Scope, Scoped
from ..alphabets.setting import Setting
from ..alphabets.stages import Asked
from ..compiling.grammars import as_machine, network_of
from ..proof.cascades.carrier import STATE_BUDGETS, STEPS
from ..proof.cascades.words import ArrayAcceptor
from ..proof.domains import setting_for
from ..proof.listed import tabulated
from .feeding import Feed, feed_if_large

_ENOUGH_STATES = STATE_BUDGETS[2]


@dataclass(frozen=True)
class Inverse(Shown, Scoped):
    """The result of `invert`. It is true if some input gives the output.

    Attributes:
        output: The word that was asked about.
        inputs: Inputs that give it.
        complete: False if there are more inputs than these, or may be.
        scope: The words that the answer is about.
        shortest: False if other inputs may be shorter, as in a very long cascade.
    """

    output: Word
    inputs: tuple[Word, ...]
    complete: bool
    scope: Scope
    shortest: bool = True

    def __bool__(self) -> bool:
        return bool(self.inputs)

    def rows(self) -> list[Record]:
        return [{"input": show(word), "output": show(self.output)} for word in self.inputs]

    def _frame(self) -> tuple[str, list[str]]:
        how = "comes from:" if self else "comes from no input."
        more = ["  and more; --most lists further ones"] if not self.complete else []
        if not self.shortest:
            more = ["These are not known to be the shortest, nor all."]
        return f"Among {self.scope}, [{show(self.output)}] {how}", more

    def __str__(self) -> str:
        title, more = self._frame()
        return "\n".join([title, *(f"  /{show(word)}/" for word in self.inputs), *more])

    def _repr_html_(self) -> str:
        title, more = self._frame()
        return panel([paragraphs([title]), html_table(self.rows()), paragraphs(more)], bool(self))


def _carried(feed: Feed, output: Word) -> tuple[Acceptor, bool]:
    """Some of the inputs for an output, and whether these are all."""
    carrier = feed.carrier
    words = ArrayAcceptor.listed(carrier.symbols, [output])
    budget = work.budget_of(STEPS)
    with work.charged_to(budget), working("undoing the rules", len(STATE_BUDGETS) + 1) as advance:
        for max_states in (*STATE_BUDGETS, limits.in_force()["arcs"]):
            found = carrier.back(len(carrier.steps), words, max_states)
            if found.exact or (found.inputs and max_states >= _ENOUGH_STATES):
                return feed.inputs(found.inputs.acceptor(carrier.symbols)), found.exact
            advance()
    raise UndecidedError(
        "no input was found, but the words that may lead to this one became too many to follow; "
        "--domain narrows them"
    )


def invert(machine: Any, word: Sequence[str], *, domain: Any = None, most: int = 20) -> Inverse:
    """Find the inputs that give an output.

    Args:
        machine: A machine, or its name or path.
        word: The output, as text or a sequence of segments.
        domain: The inputs to consider, in any form that `equivalent` takes.
        most: How many inputs to list.

    Returns:
        An `Inverse` with the shortest inputs first. With an open inventory, words of ordinary
        sounds are chosen before shorter ones with rare sounds.

    Raises:
        InputError: `most` is less than 1.

    Example:
        >>> invert(RuleGrammar(["a", "t", "d"], ["d -> t / _ #"]), "at").inputs
        (('a', 'd'), ('a', 't'))
    """
    if most < 1:
        raise InputError(f"most must be at least 1, not {most!r}")
    machine = as_machine(machine)
    output = read_output(machine, word) if isinstance(word, str) else tuple(map(nfc, word))

    def sought(effort: Effort, **more: Any) -> tuple[Inverse, Setting]:
        asked = Asked(equality=False)
        setting, allowed = setting_for(
            machine, domain, word=output, asked=asked, effort=effort, **more
        )
        return _inverse(setting, allowed, output, most), setting

    found, setting = sought(Effort.QUICK)
    with quiet():
        if not found and setting.is_sample:  # That there is no input needs a proof.
            found, setting = sought(Effort.FULL)
        # The sounds of these inputs stand for others, which make further inputs.
        tried: set[str] = set()
        with suppress(UndecidedError, LimitError):
            while setting.groups and not setting.is_sample:
                used = setting.representatives.intersection(chain.from_iterable(found.inputs))
                if used <= tried or (tried and len(found.inputs) == most):
                    break
                tried |= used
                found, setting = sought(Effort.FULL, likely=tuple(sorted(tried)), most=most + 1)
    return found


def _inverse(setting: Setting, allowed: Acceptor | None, output: Word, most: int) -> Inverse:
    (machine,) = setting.given
    (finite,) = tabulated(setting).machines
    written = (output if machine.has_wildcards else setting.sounds(output)) or ()
    if feed := feed_if_large(finite, allowed):
        words, exact = _carried(feed, written)
    else:
        words, exact = Acceptor.of_words([written]).preimage(network_of(finite)), True
    inputs, complete = _listed(words & allowed if allowed else words, setting, most)
    exact = exact and not setting.is_sample
    return Inverse(output, tuple(inputs), complete and exact, setting.scope_on(allowed), exact)


def _listed(words: Acceptor, setting: Setting, most: int) -> tuple[list[Word], bool]:
    """Among all the sounds of a chart, words of ordinary ones come before those with odd marks."""
    inputs, complete = words.shortest_words(most)
    machine = setting.originals[0]
    if setting.groups is None or not machine.is_open:
        return inputs, complete
    odd = {
        sound: oddness(sound, machine.distinctions().own_chart)[:2] for sound in setting.alphabet
    }
    found: dict[Word, None] = {}
    for bound in sorted({(wrong, marks) for marks, wrong in odd.values()}):
        if len(found) < most:
            sounds = Acceptor.everything(s for s in odd if odd[s][::-1] <= bound)
            found |= dict.fromkeys((words & sounds).shortest_words(most)[0])
    used = {segment for row in words.arcs for segment in row}
    return sorted(list(found)[:most], key=len), complete and used <= setting.groups.exact
