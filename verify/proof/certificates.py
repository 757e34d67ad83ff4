"""Storing certificates, and re-checking them."""

import json
import os
from dataclasses import dataclass
from typing import Any, Protocol

from ...specs.errors import InputError, listing
from ...specs.files.disk import PathLike, write_whole
from ...specs.files.saved import read_json
from ...specs.machines.base import Machine
from ...specs.machines.network import (
    Network,
    from_table,
    is_stand_in,
    table_of,
    unweighted,
    with_table,
)
from ...specs.machines.transducer import Transducer, acceptor
from ...specs.machines.wordsets import WordList, everything, first_words, is_finite
from ...specs.sounds.identity import Speller
from .. import checker
from ..alphabets.setting import Setting, is_open, one_alphabet
from ..alphabets.wording import all_words, describe
from ..openfst.compiling import network_of
from .branching import is_weighted
from .equivalence import NARROWED, proof_of, relation_proof_of
from .graph import graph_of
from .inclusions import VERSION as OF_RELATIONS
from .inclusions import table_from
from .invariants import FORMAT, VERSION, Proof, graph_data, graph_from
from .listed import tabulated
from .relations import RelationProof

_FEW_WORDS = 5_000


@dataclass(frozen=True)
class Check:
    """True if a certificate is valid. `reason` is its claim, or why it was rejected."""

    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid


class Proved(Protocol):
    def certificate(self) -> dict[str, Any] | None: ...


def save_certificate(verdict: Proved, path: PathLike) -> None:
    """Write the proof of an equivalence or of a claim."""
    if (certificate := verdict.certificate()) is None:
        raise InputError("there is a counterexample, and so no certificate")
    write_whole(path, json.dumps(certificate, ensure_ascii=False, separators=(",", ":")) + "\n")


def read_certificate(given: Any) -> Any:
    if not isinstance(given, str | os.PathLike):
        return given
    data = read_json(given)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f'{given}: this is not a certificate, which has "format": "{FORMAT}"')
    if data.get("version") not in (VERSION, OF_RELATIONS):
        raise InputError(
            f"{given}: this phonocert reads certificates up to version {OF_RELATIONS}; upgrade it"
        )
    return data


def holds(
    certificate: Any,
    side: str,
    machine: Machine,
    domain: Transducer | None,
    speller: Speller,
    inputs: bool = False,
) -> bool:
    """Whether one side of a certificate is this machine, up to the spelling of its outputs, and if
    asked of its `inputs`.

    The same grammar need not compile to the same arcs in every release, so where the arcs
    differ a second certificate must bridge them, and the checker has the last word on that too.
    """
    if certificate["version"] == OF_RELATIONS:
        return _holds_relation(certificate, side, network_of(machine), domain, speller, inputs)
    direction = certificate["direction"]
    graph = graph_of(machine, direction)
    if graph_data(graph) == certificate[side]:
        return True
    names = _Names(speller)
    stored = graph_from(certificate[side]).relabelled(names if inputs else None, names)
    return checked(Proof(graph.relabelled(None, names), stored, domain, direction))


def stored_relation(certificate: Any, side: str) -> Network:
    return from_table(table_from(certificate[side]), flags=bool(certificate.get("flags")))


def _holds_relation(
    certificate: Any,
    side: str,
    network: Network,
    domain: Transducer | None,
    speller: Speller,
    inputs: bool,
) -> bool:
    """The stored machine was cut down to the domain, and has no weights if they did not count."""
    stored, name = stored_relation(certificate, side), _Names(speller).__getitem__
    if not certificate.get("weighted"):
        network = unweighted(network)

    def respelled(machine: Network, inputs: bool) -> Network:
        table = table_of(machine).expanded(
            lambda i, o: [(i and name(i) if inputs else i, o and name(o))]
        )
        return with_table(machine, table)

    return checked(RelationProof(respelled(network, False), respelled(stored, inputs), domain))


class _Names(dict[str, str]):
    def __init__(self, speller: Speller) -> None:
        self._name = speller.name

    def __missing__(self, segment: str) -> str:
        return self._name(segment)


def checked(proof: Proof | RelationProof) -> bool:
    """Whether a new proof goes through. The checker must accept it as well."""
    if (certificate := proof.certificate()) is not None:
        checker.check(certificate)
    return certificate is not None


def own_words(certificate: Any) -> Transducer:
    """All words over the segments that a certificate reads."""
    words = dict.fromkeys(inputs_named(certificate), 0)
    return acceptor([words], [0], certificate["direction"])


def domain_of(certificate: Any) -> Transducer | None:
    given = certificate["domain"]
    domain = given and acceptor(given["arcs"], given["finals"], certificate["direction"])
    if domain and domain.direction == "left" and is_finite(domain):
        # A proof on a list holds each of its words, so it is no shorter than that.
        words, whole = first_words(domain, _FEW_WORDS + len(certificate["left"]["arcs"]))
        return WordList(words) if whole else domain
    return domain


def inputs_named(certificate: Any, domain: Transducer | None = None) -> set[str]:
    rows = [*certificate["left"]["arcs"], *certificate["right"]["arcs"]]
    if certificate["version"] == OF_RELATIONS:
        rows = [stored_relation(certificate, side).alphabet for side in ("left", "right")]
    return set(domain.alphabet if domain else ()).union(*rows)


def statement(certificate: Any) -> str:
    if certificate["version"] == OF_RELATIONS and certificate.get("subset"):
        return "the second machine keeps every pair of the first"
    return "the two machines are equivalent"


def _proved_afresh(certificate: Any, setting: Setting) -> bool:
    if certificate["version"] == VERSION:
        return checked(proof_of(setting))
    options = (bool(certificate.get(key)) for key in ("subset", "weighted"))
    return checked(relation_proof_of(setting, *options))


def own_scope(certificate: Any, domain: Transducer | None) -> str:
    """The words that a certificate covers, as far as it shows by itself."""
    words = all_words(alphabet := sorted(inputs_named(certificate)))
    if domain is None:
        return words
    return describe(domain) + f", as far as it lies in {words}" * (
        not {*alphabet} >= {*domain.alphabet}
    )


def about(certificate: Any, domain: Transducer | None, left: Machine, right: Machine) -> Check:
    """Whether a sound certificate is about these machines."""
    named = {*left.alphabet, *right.alphabet}
    mentioned = inputs_named(certificate, domain)
    # These stood for every symbol that the proof does not mention, so they are none of the user's.
    stated = certificate.get("others")
    others = {s for s in mentioned if (s in stated if isinstance(stated, list) else is_stand_in(s))}
    wild = left.has_wildcards and right.has_wildcards
    rest = sorted(mentioned - others)
    # The sounds that stand for an open inventory's need not be the same in every release.
    sampled = domain is None and (is_open(left) or is_open(right))
    within = own_words(certificate) if sampled else domain
    words = everything(rest) if wild else within
    setting = tabulated(one_alphabet((left, right), words))
    for side, machine in zip(("left", "right"), setting.machines, strict=True):
        which = f"it is sound, but not about the {'first' if side == 'left' else 'second'} machine"
        if not holds(certificate, side, machine, within, setting.speller):
            return Check(False, which)
        table = table_of(network_of(machine))
        unproved = table.used(table.reads).intersection(named) - mentioned
        if wild and others and unproved:
            return Check(
                False, f"it is sound, but these machines also name {listing(sorted(unproved))}"
            )
    if sampled:
        setting = one_alphabet((left, right))
        if not mentioned.issuperset(setting.alphabet) and not _proved_afresh(certificate, setting):
            return Check(False, "it is sound, but leaves out sounds on which these machines differ")
    bare = any(map(is_weighted, (left, right))) and not certificate.get("weighted")
    scope = setting.scope_on(domain) + NARROWED * bool(certificate.get("narrowed"))
    return Check(True, f"{statement(certificate)} on {scope}" + ", weights aside" * bare)
