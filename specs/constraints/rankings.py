"""Optimality Theory (Prince and Smolensky 1993): the outputs are the best of all candidates."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..errors import InputError, counted
from ..frozen import FrozenDict
from ..machines.base import Machine, checked_alphabet
from ..machines.derivations import BRANCHES, Derivation
from ..machines.outputs import Outputs
from ..notation.syntax import RuleError
from ..notation.wordpatterns import vocabulary_of
from ..rules.frames import Framed
from ..rules.grammar import RuleGrammar
from ..rules.groups import texts
from ..words import Word
from .constraint import read_constraint
from .definitions import definitions_of
from .gen import insertable, note_surprises
from .lattices import outputs_of_all
from .orders import Ranks
from .strata import Strata, read_strata, strata_text, tidy_name
from .system import ConstraintSystem
from .tableaux import Tableaux


class RankingGrammar(Framed):
    """Ranked constraints, which give each word its optimal candidates.

    Args:
        inventory: The segments that an input may hold.
        ranking: Text such as "*Final, Max >> Ident(voice)", or a list of strata of names.
        constraints: The definition of each name that is not built in: a pattern in the rule
            notation, a mapping with that under "no" and a "tier", or a faithfulness constraint.
        insert: The segments that a candidate may insert, if the ranking has Dep.
        options: `features`, `classes`, `outputs`, `transparent`, `syllables` and the other keywords
            of `RuleGrammar` that say what the sounds are.

    Raises:
        InputError: A constraint cannot be read, or is not both ranked and defined.

    Example:
        >>> RankingGrammar(["t", "a"], "*tt >> Max", {"*tt": "t t"})("atta")
        ('a', 't', 'a')
    """

    is_total = may_be_function = has_tableaux = True

    def __init__(
        self,
        inventory: Sequence[str],
        ranking: str | Sequence[Sequence[str]],
        constraints: Mapping[str, Any] | None = None,
        *,
        insert: Sequence[str] = (),
        **options: Any,
    ) -> None:
        if not inventory or options.get("open"):
            raise InputError(
                "a ranking needs a closed inventory = [...], from which its candidates are made"
            )
        if not isinstance(constraints := constraints or {}, Mapping):
            raise InputError("constraints must map each name to its definition")
        defined = {tidy_name(str(name)): body for name, body in constraints.items()}
        if len(defined) < len(constraints):
            raise RuleError("two constraints have the same name", "constraints")
        strata, frame = read_strata(ranking, defined), RuleGrammar(inventory, [], **options)
        added = insertable(texts(insert, "gen.insert"), frame)
        vocabulary = vocabulary_of([frame], {*frame.alphabet, *frame.outputs, *added})
        meanings = definitions_of(strata, defined, frame.source.shapes is not None)
        read = [read_constraint(*own, vocabulary, frame.cascade.scope) for own in meanings.items()]
        note_surprises(frame, read, added)
        system = ConstraintSystem(frame, read, added)
        ranks = tuple(tuple(map(system.names.index, stratum)) for stratum in strata)
        self._adopt(system, ranks, FrozenDict(defined))

    def _adopt(self, system: ConstraintSystem, ranks: Ranks, defined: Mapping[str, Any]) -> None:
        self.system, self.ranks, self.constraints = system, ranks, defined
        self.set_frame(frame := system.frame, system.syllables)
        self.output_alphabet = checked_alphabet(system.written)
        self.chart = frame.chart and frame.chart.covering(system.written)

    @property
    def ranking(self) -> Strata:
        """The names of the constraints in strata, the highest first."""
        return tuple(tuple(self.system.names[c] for c in stratum) for stratum in self.ranks)

    def outputs_of(self, word: Word, most: int) -> Outputs:
        if (own := self.frame.output_of(word)) is None:
            return Outputs()
        return outputs_of_all(self.system.candidates(own).winners(self.ranks), most)

    def explain(self, word: Word, most: int = BRANCHES) -> Tableaux:
        outputs, own = self.all_outputs(word, most), self.frame.output_of(word) or word
        found = tuple(Derivation(own, own, (), output) for output in outputs or [None])
        return Tableaux((), found, outputs.complete, _system=self.system, _ranks=self.ranks)

    def for_outputs(self, segments: Iterable[str]) -> "RankingGrammar":
        """A ranking applies to its own outputs even where the inventory does not list those."""
        system = self.system
        if (frame := system.frame.for_outputs(segments)) is system.frame:
            return self
        wider = ConstraintSystem(frame, system.constraints, system.insert)
        return _Reranked(self, wider, self.ranks)

    def __repr__(self) -> str:
        size = counted(len(self.alphabet), "segment")
        return f"<RankingGrammar: {counted(len(self.system.names), 'constraint')} over {size}>"

    def __str__(self) -> str:
        return strata_text(self.ranking)


class _Reranked(RankingGrammar):
    def __init__(self, grammar: RankingGrammar, system: ConstraintSystem, ranks: Ranks) -> None:
        self._adopt(system, ranks, grammar.constraints)
        self.report = grammar.report


def reranked(grammar: RankingGrammar, ranks: Ranks) -> RankingGrammar:
    """The same constraints and candidates, in other strata."""
    return _Reranked(grammar, grammar.system, ranks)


def ranking_of(machine: Machine) -> RankingGrammar | None:
    """The machine, if it is a ranking."""
    return machine if isinstance(machine, RankingGrammar) else None
