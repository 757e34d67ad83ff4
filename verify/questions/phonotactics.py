"""A grammar's surface forms as a set of words, and the bans that describe them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from ...specs import work
from ...specs.constraints.bans import Ban, BanGrammar
from ...specs.errors import InputError, UndecidedError, quiet
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.operations import closed
from ...specs.rules.grammar import RuleGrammar, rules_of
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.sounds.suprasegmentals import letters_for
from ...specs.words import Word, show
from ..alphabets.inventories import is_endless
from ..alphabets.restating import one_alphabet
from ..alphabets.scopes import all_words, segments
from ..compiling.grammars import as_machine, inputs_of, network_of
from ..languages.automata import Automaton
from ..languages.banning import BanSearch
from ..languages.wording import BanWriter
from ..proof.domains import as_domain, open_ended, setting_for

Side = Literal["inputs", "outputs"]
_STEPS = 100_000_000


def language_of(machine: Machine, side: Side) -> Acceptor:
    """The inputs that have an output, or the outputs, over the segments that a machine lists."""
    if side not in ("inputs", "outputs"):
        raise InputError(f"a machine's language is of its 'inputs' or 'outputs', not {side!r}")
    words = inputs_of(machine := open_ended(machine))
    return words if side == "inputs" else words.image(network_of(machine))


def with_tested_sounds(machine: Machine, domain: Machine | None = None) -> Machine:
    """An open grammar that also lists a sound of each kind that it or the domain tests for."""
    return machine.widened(one_alphabet([machine], domain).alphabet) if machine.is_open else machine


def _surface_forms(machine: Machine, domain: Any) -> tuple[Machine, Acceptor, str]:
    """The machine over finitely many segments, its outputs, and which inputs they come from."""
    if domain is None:
        machine = open_ended(with_tested_sounds(machine) if machine.is_acceptor else machine)
        scope = all_words(machine.alphabet)
        scope = "the words of the lexicon" if machine.reads_morphemes else scope
        return machine, language_of(machine, "outputs"), scope
    within, scope = as_domain(domain, [machine]), "the domain's words"
    if machine.is_open and is_endless(within):
        listed = with_tested_sounds(machine, within).alphabet
        within = inputs_of(closed(within.over(listed), listed))
        scope += f" over {segments(listed)}"
    setting, words = setting_for(machine, within)
    assert words is not None
    return (machine := setting.machines[0]), words.image(network_of(machine)), scope


@dataclass(frozen=True)
class Phonotactics(Shown):
    """The result of `phonotactics`. It is true if the bans describe exactly the outputs.

    Attributes:
        grammar: The bans as a grammar. No output breaks any of them.
        gap: A word that they allow and that is no output, or `None`.
        is_impossible: Whether the `gap` is known to break no true ban at all, on any tier.
        scope: The inputs whose outputs these are.
    """

    grammar: BanGrammar = field(repr=False)
    gap: Word | None
    is_impossible: bool
    scope: str

    @property
    def constraints(self) -> tuple[Ban, ...]:
        return self.grammar.bans

    @property
    def complete(self) -> bool:
        return self.gap is None

    def __bool__(self) -> bool:
        return self.complete

    def rows(self) -> list[Record]:
        return [
            {"no": ban.no, "tier": " ".join(ban.tier or ()) or None} for ban in self.constraints
        ]

    def _title(self) -> str:
        if not self.constraints:
            return f"No ban was found that is true of the outputs of {self.scope}."
        how = "are exactly the words that break" if self else "break"
        return f"The outputs of {self.scope} {how} none of these bans:"

    def _ending(self) -> list[str]:
        if self.gap is None:
            return [] if self.constraints else ["Every word is an output."]
        why = "No list of bans, adjacent or on tiers, describes them"
        why = why if self.is_impossible else "No short list of bans was found that describes them"
        return [f"{why}: /{show(self.gap)}/ breaks none, and is never an output."]

    def __str__(self) -> str:
        bans = (f"  {n}. *{ban}" for n, ban in enumerate(self.constraints, 1))
        return "\n".join([self._title(), *bans, *self._ending()])

    def _repr_html_(self) -> str:
        parts = [paragraphs([self._title()]), html_table(self.rows()), paragraphs(self._ending())]
        return panel(parts, self.complete)


def _sound_options(
    machine: Machine, features: ChartLike | None, alphabet: Iterable[str]
) -> dict[str, Any]:
    rules = rules_of(machine)
    options: dict[str, Any] = {"letters": letters_for(alphabet)}
    if features is None and rules:
        return options | {"features": rules.source.chart, "stress": rules.source.stress}
    return options | {"features": optional_chart(features) or machine.chart}


def phonotactics(
    machine: Any, *, domain: Any = None, features: ChartLike | None = None
) -> Phonotactics:
    """Find bans, adjacent or on a tier, that say which surface forms a grammar can produce.

    For an open inventory, the inputs are the words over the segments that the grammar lists: the
    rows of its chart, and those that its file names. Bans and a domain add a sound of each further
    kind that they test for.

    Args:
        machine: A machine, or its name or path.
        domain: The inputs to consider, in any form that `equivalent` takes.
        features: A chart by whose natural classes the bans are stated, if not the machine's own.

    Returns:
        A `Phonotactics`, which is true if the bans are proved to describe exactly the outputs.

    Raises:
        UndecidedError: The search has used up its budget of work.

    Example:
        >>> voicing = RuleGrammar(["t", "d", "a"], ["d -> t / _ #"])
        >>> phonotactics(voicing).constraints[0].no
        'd #'
    """
    finite, language, scope = _surface_forms(machine := as_machine(machine), domain)
    alphabet = tuple(sorted({*finite.sounds(), *finite.output_alphabet, *language.alphabet}))
    search = BanSearch(automaton := Automaton(language, alphabet))
    with work.charged_to(work.budget_of(_STEPS)):
        found, gap = search.run()
        is_impossible = gap is not None and search.is_beyond_bans(gap)
    absent = frozenset(alphabet).difference(automaton.segments(search.letters))
    options = _sound_options(machine, features, alphabet)
    with quiet():
        chart = RuleGrammar(alphabet, [], **options).chart
        bans = [BanWriter(alphabet, chart).ban([absent])] if absent else []
        writer = BanWriter(alphabet, chart, absent)
        for factor, skipped in found:
            sets = [None if min(s) < 0 else frozenset(automaton.segments(s)) for s in factor]
            bans.append(writer.ban(sets, automaton.segments(set(search.letters) - skipped)))
        grammar = BanGrammar(alphabet, bans, **options)
    word = gap if gap is None else automaton.family(gap).word(1)
    _confirm(grammar, language, word)
    return Phonotactics(grammar, word, is_impossible, scope)


def _confirm(grammar: BanGrammar, language: Acceptor, gap: Word | None) -> None:
    """The proof is about the bans as they are written, and read again."""
    allowed = grammar.acceptor()
    if gap is None:
        is_right = not (allowed - language).finals
    else:
        is_right = grammar(gap) is not None and language(gap) is None
    if (language - allowed).finals or not is_right:
        raise UndecidedError(
            "the bans that were found do not bear out; this is a fault in phonocert"
        )
