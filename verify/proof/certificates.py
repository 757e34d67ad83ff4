"""Storing certificates, and re-checking them."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

from ...specs.errors import InputError, LimitError, UndecidedError, listing, quiet
from ...specs.files.destinations import CERTIFICATE, suffix_for, write_whole
from ...specs.files.disk import PathLike
from ...specs.files.saved import read_json
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.network import (
    Network,
    fresh_symbols,
    from_table,
    has_unknown_weights,
    is_weighted,
)
from ...specs.sounds.identity import Speller
from ...specs.words import Direction, Word
from .. import checker
from ..alphabets.restating import one_alphabet
from ..alphabets.scopes import all_words, describe
from ..alphabets.setting import Setting
from ..alphabets.sounds import Memo
from ..alphabets.spellings import readings
from ..compiling.grammars import graph_of, inputs_of, network_of
from .efforts import over_all_sounds
from .equivalence import compared
from .functions.invariants import FORMAT, VERSION, Proof, graph_data, graph_from
from .listed import tabulated
from .relations.comparison import RelationProof
from .relations.inclusions import WITH_ROUNDING, table_from

_FEW_WORDS = 5_000
_SIDES = ("left", "right")


@dataclass(frozen=True)
class Check:
    """True if a certificate is valid. `reason` is its claim, or why it was rejected."""

    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid

    def rows(self) -> list[dict[str, Any]]:
        return [{"valid": self.valid, "reason": self.reason}]


class Proved(Protocol):
    def certificate(self) -> dict[str, Any] | None: ...


def save_certificate(verdict: Proved, path: PathLike) -> None:
    """Write the proof of an equivalence or of a claim.

    Args:
        verdict: A `Verdict` or a `Claim` that is true.
        path: A file that ends in .json.

    Raises:
        InputError: There is a counterexample, or the file cannot be written.

    Example:
        >>> save_certificate(prove("polish-raising", never="d #"), "proof.json")
    """
    suffix_for(CERTIFICATE, path)
    write_certificate(verdict.certificate(), path)


def write_certificate(certificate: dict[str, Any] | None, path: PathLike) -> None:
    if certificate is None:
        raise InputError("there is a counterexample, and so no certificate")
    write_whole(path, json.dumps(certificate, ensure_ascii=False, separators=(",", ":")) + "\n")


def read_certificate(given: Any) -> Any:
    if not isinstance(given, str | os.PathLike):
        return given
    data = read_json(given)
    # With the machines but another format, it is a damaged certificate, which the checker rejects.
    if not isinstance(data, dict) or (data.get("format") != FORMAT and "left" not in data):
        raise InputError(f'{given}: this is not a certificate, which has "format": "{FORMAT}"')
    if type(version := data.get("version")) is int and version > WITH_ROUNDING:
        raise InputError(
            f"{given}: this phonocert reads certificates up to version {WITH_ROUNDING}; upgrade it"
        )
    return data


class Accepted:
    """A certificate that the checker has accepted, with the `statement` that it derived.

    Raises `checker.RejectedError` for any other.
    """

    def __init__(self, data: Any) -> None:
        self.data, self.statement = data, checker.check(data)
        self.is_relation: bool = data["version"] != VERSION
        self.direction: Direction = data["direction"]
        self.domain = self._domain()

    def _domain(self) -> Acceptor | None:
        if (given := self.statement.domain) is None:
            return None
        domain = Acceptor(given["arcs"], given["finals"], self.direction)
        if domain.direction == "left" and domain.is_finite:
            # A proof on a list holds each of its words, so it is no shorter than that.
            words, whole = domain.shortest_words(_FEW_WORDS + len(self.data["left"]["arcs"]))
            return Acceptor.of_words(words) if whole else domain
        return domain

    @property
    def inputs(self) -> set[str]:
        """The segments that its machines read, apart from flags."""
        return set(self.statement.alphabet).difference(self.statement.flags)

    @property
    def mentioned(self) -> set[str]:
        return self.inputs.union(self.domain.alphabet if self.domain else ())

    def own_words(self) -> Acceptor:
        """All words over its `inputs`."""
        return Acceptor.everything(self.inputs, self.direction)

    def own_scope(self) -> str:
        """The words that it covers, as far as it shows by itself."""
        words = all_words(sorted(self.inputs))
        if self.domain is None:
            return words
        if self.inputs.issuperset(self.domain.alphabet):
            return describe(self.domain)
        return f"{describe(self.domain)}, as far as it lies in {words}"

    def relation(self, side: str, flags: bool = True) -> Network:
        return from_table(table_from(self.data[side]), flags=flags)

    def mismatch(
        self,
        machines: Sequence[Machine],
        domain: Acceptor | None,
        speller: Speller,
        inputs: bool = False,
    ) -> str | None:
        """Return "first" or "second" if that machine is not shown to be the certificate's own on
        the domain, up to the spelling of its outputs, and if asked of its `inputs`.

        The same grammar need not compile to the same arcs in every release, so where the arcs
        differ a second certificate must bridge them, and the checker has the last word on that too.
        """
        # Flags are obeyed on both sides or on neither, or else the two would not be shown equal.
        flags = all(set(self.statement.flags).isdisjoint(m.alphabet) for m in machines)
        names = Memo(speller.name)
        for side, which, machine in zip(_SIDES, ("first", "second"), machines, strict=True):
            if self.is_relation:
                network = network_of(machine)
                network = network if self.statement.weighted else network.unweighted()
                stored = _respelled(self.relation(side, flags), names, inputs)
                # Weights must be the very same, since the stored proof may use up the tolerance.
                proof = RelationProof(_respelled(network, names, False), stored, domain)
            elif graph_data(graph := graph_of(machine, self.direction)) == self.data[side]:
                continue
            else:
                # Respelling must not bring in arcs that the proof left out.
                stored = graph_from(self.data[side]).restricted(self.domain if inputs else None)
                stored = stored.relabelled(names if inputs else None, names)
                proof = Proof(graph.relabelled(None, names), stored, domain, self.direction)
            if (bridge := proof.certificate()) is None:
                return which
            checker.check(bridge)
        return None


def _respelled(network: Network, names: Mapping[str, str], inputs: bool) -> Network:
    return network.relabelled(lambda i, o: [(i and names[i] if inputs else i, o and names[o])])


def as_read(domain: Acceptor | None, machines: Sequence[Machine]) -> Acceptor | None:
    """The words of a domain whose symbols mean to these machines what they mean to the checker.

    To the checker, a symbol that is on no arc has no output. `apply` may take it for another
    spelling of a segment, or cut it into several.
    """
    if domain is None:
        return None
    kept = {s for machine in machines for s in machine.alphabet}
    kept.difference_update(*(readings(machine, domain.alphabet) for machine in machines))
    return domain if kept.issuperset(domain.alphabet) else domain.restricted(kept)


def treats_alike(domain: Acceptor, symbols: Word) -> bool:
    """Whether any of these symbols can replace any other in the words of a domain."""
    return all(len({row[s][1] if s in row else None for s in symbols}) < 2 for row in domain.arcs)


def _scope_afresh(
    accepted: Accepted, machines: Sequence[Machine], domain: Acceptor | None
) -> str | None:
    """The scope for which the certificate's symbols stand; `None` if the machines differ there.

    Unless it is about functions and has all the sounds that are needed, that is proved again.
    """
    statement = accepted.statement

    def ask(setting: Setting) -> str | None:
        if domain is not None:  # Further representatives go wherever the first may.
            first, others, rows = setting.others[0], setting.others, domain.targets()
            for row in rows:
                row.update(dict.fromkeys(others, row[first]) if first in row else {})
            setting = replace(setting, domain=Acceptor(rows, domain.finals, domain.direction))
        if not accepted.is_relation and accepted.mentioned.issuperset(setting.alphabet):
            setting.require_cover()
            return setting.scope_on(setting.domain and inputs_of(setting.domain))
        with quiet():
            verdict = compared(setting, statement.subset, statement.weighted)
        if verdict:
            checker.check(verdict.certificate())
        return verdict.scope if verdict else None

    return over_all_sounds(machines, None, ask, lambda s: compared(s, statement.subset))


def about(accepted: Accepted, left: Machine, right: Machine) -> Check:
    """Whether a sound certificate is about these machines, and if so what it says of them."""
    statement, domain, mentioned = accepted.statement, accepted.domain, accepted.mentioned
    named, wild = {*left.alphabet, *right.alphabet}, left.has_wildcards and right.has_wildcards
    # These stood for every symbol that the proof does not mention, so they are none of the user's.
    others = mentioned.intersection(fresh_symbols(named, 2) if wild else ())
    # The sounds that stand for an open inventory's need not be the same in every release.
    sampled = domain is None and (left.is_open or right.is_open)
    within = accepted.own_words() if sampled else domain
    words = Acceptor.everything(sorted(mentioned - others)) if wild else within
    setting = tabulated(one_alphabet((left, right), words))
    if which := accepted.mismatch(setting.machines, within, setting.speller):
        return Check(False, f"it is sound, but not about the {which} machine")
    read = mentioned.union(statement.flags)
    for machine in setting.machines if others else ():
        table = network_of(machine).table
        if unproved := table.used(table.reads).intersection(named) - read:
            return Check(
                False, f"it is sound, but these machines also name {listing(sorted(unproved))}"
            )
    if statement.weighted and any(map(has_unknown_weights, (left, right))):
        return Check(False, "it is sound, but the weights of these machines are not known")
    domain = as_read(domain, setting.machines)
    literal = domain is not None and (setting.groups or not treats_alike(domain, setting.others))
    scope = describe(domain) if domain and literal else setting.scope_on(domain)
    if sampled or (accepted.is_relation and setting.representatives and not literal):
        try:
            scope = _scope_afresh(accepted, (left, right), None if sampled else domain)
        except (UndecidedError, LimitError):  # Each symbol then stands only for itself.
            scope = accepted.own_scope()
        if scope is None:
            return Check(False, "it is sound, but leaves out sounds on which these machines differ")
    if not statement.weighted and any(map(is_weighted, (left, right))):
        scope += ", weights aside"
    return Check(True, statement.sentence(scope))
