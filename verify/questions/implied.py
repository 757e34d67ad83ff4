"""The review of a grammar of bans: which of them the others imply."""

from dataclasses import dataclass
from typing import Any

from ...specs.constraints.bans import BanGrammar
from ...specs.errors import quiet
from ...specs.machines.acceptor import Acceptor
from ...specs.rules.groups import Entry, Group
from ...specs.showing import Record
from ...specs.words import Word
from ..alphabets.stages import Asked
from ..proof.domains import setting_for
from .liveness import Cause
from .reviewed import Review


@dataclass(frozen=True)
class BanReview(Review):
    """As a `Review`, in which `rules` are the bans. A ban is dead if no word breaks it, and
    redundant if every word that breaks it also breaks another. `live` has a word for each other ban
    that breaks only that one."""

    implying: tuple[tuple[int, ...], ...] = ()
    """For each redundant ban, some bans that together imply it, of which none can be spared."""

    def _findings(self) -> dict[int, str]:
        found = dict.fromkeys(self.dead, "dead: no word breaks it")
        for ban, others in zip(self.redundant, self.implying, strict=True):
            names = f"ban{'s' * (len(others) > 1)} {' and '.join(map(str, others))}"
            found[ban] = f"redundant: it follows from {names}"
        return dict(sorted(found.items()))

    def rows(self) -> list[Record]:
        findings = self._findings().items()
        return [{"rule": n, "text": self.rules[n - 1].label, "finding": f} for n, f in findings]

    def __str__(self) -> str:
        lines = [f"Ban {n} is {finding}." for n, finding in self._findings().items()]
        bans = (f"  {n}. *{ban.label}" for n, ban in enumerate(self.rules, 1))
        lines = lines or ["No ban follows from the others."]
        return "\n".join([*lines, f"Reviewed on {self.scope}, with the bans:", *bans])


def review_bans(grammar: BanGrammar, domain: Any) -> BanReview:
    setting, within = setting_for(grammar, domain, asked=Asked(equality=False))
    setting.require_cover()
    finite = grammar.over(setting.alphabet) if grammar.is_open else grammar
    every = Acceptor.everything(finite.alphabet)
    words = within.restricted(finite.alphabet) if within else every
    with quiet():
        allowed = [pattern.avoided(finite.alphabet) for pattern in finite.patterns]
    later = [words]
    for own in reversed(allowed):
        later.append(later[-1] & own)

    def implies(others: list[int], ban: int) -> bool:
        rest = words - allowed[ban]
        for other in others:
            rest &= allowed[other]
        return not rest.finals

    dead, implied, live, earlier = {}, dict[int, tuple[int, ...]](), dict[int, Word](), every
    for index, (own, rest) in enumerate(zip(allowed, later[-2::-1], strict=False)):
        if breaking := ((earlier & rest) - own).shortest_words(1)[0]:
            live[index + 1] = breaking[0]
        elif implies([], index):
            dead[index + 1] = Cause("no word breaks it", None)
        else:
            needed = [n for n in range(len(allowed)) if n != index]
            for other in needed[::-1]:
                if implies(fewer := [n for n in needed if n != other], index):
                    needed = fewer
            implied[index + 1] = tuple(n + 1 for n in needed)
        earlier &= own
    names = tuple(Group((Entry(str(ban)),), name=ban.name) for ban in grammar.bans)
    scope, implying = setting.scope_on(within), tuple(implied.values())
    return BanReview(names, scope, dead, tuple(implied), (), live=live, implying=implying)
