"""The subregular classes of a set of words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...specs import work
from ...specs.constraints.bans import Ban
from ...specs.errors import LimitError, PhonocertError, listing
from ...specs.machines.acceptor import Acceptor
from ...specs.showing import Record, Shown, html_table, panel, paragraphs, text_table
from ...specs.sounds.charts import Chart
from ...specs.words import Word
from ..alphabets.scopes import segments
from .automata import Automaton, LanguageWitness
from .semigroups import CountsError, Semigroup
from .strict import Strict, local, piecewise
from .wording import BanWriter

NAMES = {
    "sl": "strictly local",
    "tsl": "tier-based strictly local",
    "sp": "strictly piecewise",
    "lt": "locally testable",
    "tlt": "tier-based locally testable",
    "ltt": "locally threshold testable",
    "pt": "piecewise testable",
    "sf": "star-free",
}
_STEPS = 50_000_000
_SHOWN_BANS = 12


@dataclass(frozen=True)
class LanguageClasses(Shown):
    """The classes of a language. In each, `None` is "no" unless the class is in `undecided`.

    Attributes:
        sl: The least k for which it is strictly local. An edge of the word counts as a symbol.
        tsl: The same on its tier.
        sp: The least k for which it is strictly piecewise.
        lt: Whether it is locally testable.
        tlt: Whether it is that on its tier.
        ltt: Whether it is locally threshold testable.
        pt: Whether it is piecewise testable.
        sf: Whether it is star-free.
        tier: The segments that make a difference to a word somewhere.
        alphabet: All the segments of the question.
        bans: For each of the first three that it is in, the bans, unless they are thousands.
        witnesses: For each class that it is not in, the words that show it.
        undecided: For each class that was not settled, the reason.
    """

    sl: int | None
    tsl: int | None
    sp: int | None
    lt: bool | None
    tlt: bool | None
    ltt: bool | None
    pt: bool | None
    sf: bool | None
    tier: Word
    alphabet: Word
    bans: Mapping[str, tuple[Ban, ...]] = field(repr=False)
    witnesses: Mapping[str, LanguageWitness] = field(repr=False)
    undecided: Mapping[str, str]

    def _answer(self, name: str) -> str:
        value = getattr(self, name)
        if name in self.undecided or not value:
            return "undecided" if name in self.undecided else "no"
        tier = f" on the tier {segments(self.tier)}" * (name in ("tsl", "tlt"))
        return ("yes" if value is True else f"k = {value}") + tier

    def rows(self) -> list[Record]:
        return [{"class": f"{n.upper()}, {NAMES[n]}", "answer": self._answer(n)} for n in NAMES]

    def _reasons(self) -> list[str]:
        lines, told = list[str](), dict[str, list[str]]()
        for name, bans in self.bans.items():
            if name != "tsl" or bans != self.bans.get("sl"):
                shown = [f"  *{ban}" for ban in bans[:_SHOWN_BANS]] or ["  none"]
                more = [f"  and {len(bans) - _SHOWN_BANS:,} more"] * (len(bans) > _SHOWN_BANS)
                lines += [f"The bans for {name.upper()}:", *shown, *more]
        for name, witness in self.witnesses.items():
            told.setdefault(str(witness), []).append(name.upper())
        lines += [f"Not {listing(names)}: {text}." for text, names in told.items()]
        lines += ["Each holds for every n from 1."] * any("ⁿ" in text for text in told)
        return lines + [
            f"{name.upper()} is undecided: {why}." for name, why in self.undecided.items()
        ]

    def __str__(self) -> str:
        title = f"As a set of words over {segments(self.alphabet)}:"
        table = text_table(["class", "answer"], (list(row.values()) for row in self.rows()))
        return "\n".join([title, *table, *self._reasons()])

    def _repr_html_(self) -> str:
        return panel([html_table(self.rows()), paragraphs(self._reasons())])

    def data(self) -> dict[str, Any]:
        """As JSON. A witness has its words for n = 2, and the `parts` for any other n."""
        witnesses = {
            name: {"good": [family.word(2) for family in found.good], "bad": found.bad.word(2)}
            | {"parts": [family.parts for family in (*found.good, found.bad)], "text": str(found)}
            for name, found in self.witnesses.items()
        }
        bans = {name: [ban.data() for ban in own] for name, own in self.bans.items()}
        answers = {name: getattr(self, name) for name in (*NAMES, "tier", "undecided")}
        return answers | {"bans": bans, "witnesses": witnesses}


def _bans(name: str, found: Strict, automaton: Automaton, writer: BanWriter) -> tuple[Ban, ...]:
    tier = automaton.segments(automaton.tier) if name == "tsl" else None
    return tuple(
        writer.ban(
            [None if min(kinds) < 0 else frozenset(automaton.segments(kinds)) for kinds in factor],
            tier,
            " []* " if name == "sp" else " ",
        )
        for factor in found.bans or ()
    )


def language_classes(
    language: Acceptor, alphabet: Sequence[str], chart: Chart | None
) -> LanguageClasses:
    """The `alphabet` may have segments that are in no word. The chart serves to name the bans."""
    automaton, writer = Automaton(language, alphabet), BanWriter(alphabet, chart)
    every, tier = automaton.letters, automaton.tier
    semigroups: dict[int, Semigroup | PhonocertError] = {}

    def semigroup(letters: Sequence[int] = every) -> Semigroup:
        if len(letters) not in semigroups:
            try:
                semigroups[len(letters)] = Semigroup(automaton, letters)
            except (LimitError, work.OutOfWorkError) as error:
                semigroups[len(letters)] = error
        if isinstance(found := semigroups[len(letters)], PhonocertError):
            raise found
        return found

    tests: dict[str, Callable[[], Strict | LanguageWitness | Semigroup | None]] = {
        "sl": lambda: local(automaton, every, False),
        "tsl": lambda: local(automaton, tier, bool(automaton.neutral)),
        "sp": lambda: piecewise(automaton),
        "lt": lambda: semigroup().not_locally_testable(),
        "tlt": lambda: semigroup(tier).not_locally_testable(bool(automaton.neutral)),
        "ltt": lambda: semigroup().not_threshold_testable(),
        "pt": lambda: semigroup().not_piecewise_testable(),
        "sf": semigroup,
    }
    implied = {"sl": ("lt", "tlt", "ltt", "sf"), "tsl": ("tlt", "sf"), "sp": ("pt", "sf")}
    implied |= {"lt": ("ltt",)}
    answers: dict[str, Any] = {}
    bans, witnesses, undecided = dict[str, tuple[Ban, ...]](), {}, dict[str, str]()
    for name, test in tests.items():
        try:
            with work.charged_to(work.budget_of(_STEPS)):
                found = None if name in answers else test()
        except CountsError as error:
            found = error.witness
        except (LimitError, work.OutOfWorkError) as error:
            answers[name], undecided[name] = None, str(error)
            continue
        if isinstance(found, LanguageWitness):
            answers[name], witnesses[name] = None if name in ("sl", "tsl", "sp") else False, found
            continue
        answers |= {name: True, **dict.fromkeys(implied.get(name, ()), True)}
        if isinstance(found, Strict):
            answers[name] = found.k
            bans |= {} if found.bans is None else {name: _bans(name, found, automaton, writer)}
    on_tier = automaton.segments(tier)
    rest = {"bans": bans, "witnesses": witnesses, "undecided": undecided}
    return LanguageClasses(**answers, tier=on_tier, alphabet=tuple(alphabet), **rest)
