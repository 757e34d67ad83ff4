"""Storing certificates, and re-checking them."""

import json
import os
from dataclasses import dataclass
from typing import Any

from ...specs.errors import InputError, listing
from ...specs.files.disk import PathLike, write_whole
from ...specs.files.saved import read_json
from ...specs.machines.base import Machine
from ...specs.machines.network import is_stand_in
from ...specs.machines.transducer import Transducer, acceptor
from .. import checker
from ..openfst.compiling import as_machines
from .domains import all_words, describe
from .equivalence import Verdict
from .fitting import fitted
from .graph import graph_of
from .invariants import FORMAT, VERSION, Proof, graph_data, graph_from


@dataclass(frozen=True)
class Check:
    """True if a certificate is valid. `reason` is its claim, or why it was rejected."""

    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid


def save_certificate(verdict: Verdict, path: PathLike) -> None:
    if (certificate := verdict.certificate()) is None:
        raise InputError("the machines differ, so there is no certificate")
    write_whole(path, json.dumps(certificate, ensure_ascii=False, separators=(",", ":")) + "\n")


def _read(path: PathLike) -> Any:
    data = read_json(path)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f'{path}: this is not a certificate, which has "format": "{FORMAT}"')
    if data.get("version") != VERSION:
        raise InputError(
            f"{path}: this phonocert reads certificates of version {VERSION}; upgrade it"
        )
    return data


def _holds(certificate: Any, side: str, machine: Machine, domain: Transducer | None) -> bool:
    """Whether one side of a certificate is this machine.

    The same grammar need not compile to the same arcs in every release, so where the arcs
    differ a second certificate must bridge them, and the checker has the last word on that too.
    """
    direction = certificate["direction"]
    graph = graph_of(machine, direction)
    if graph_data(graph) == certificate[side]:
        return True
    bridge = Proof(graph, graph_from(certificate[side]), domain, direction).certificate()
    if bridge is not None:
        checker.check(bridge)
    return bridge is not None


def check_certificate(certificate: Any, left: Any = None, right: Any = None) -> Check:
    """Re-check a certificate, given as data or a path; with two machines, also that it is
    theirs."""
    if (left is None) != (right is None):
        raise InputError("give both machines or neither")
    data = _read(certificate) if isinstance(certificate, str | os.PathLike) else certificate
    try:
        checker.check(data)
        given = data["domain"]
        domain = given and acceptor(given["arcs"], given["finals"], data["direction"])
        if left is not None:
            return _about(data, domain, *as_machines(left, right))
    except checker.RejectedError as error:
        return Check(False, str(error))
    alphabet = _inputs(data)
    scope = describe(domain) if domain else all_words(sorted(alphabet))
    if domain and not alphabet.issuperset(domain.alphabet):
        scope += f", as far as it lies in {all_words(sorted(alphabet))}"
    return Check(True, f"the two machines are equivalent on {scope}")


def _inputs(certificate: Any) -> set[str]:
    return set().union(*certificate["left"]["arcs"], *certificate["right"]["arcs"])


def _about(certificate: Any, domain: Transducer | None, left: Machine, right: Machine) -> Check:
    """Whether a sound certificate is about these machines."""
    named = {*left.alphabet, *right.alphabet}
    mentioned = _inputs(certificate).union(domain.alphabet if domain else ())
    # These stood for every symbol that the proof does not mention, so they are none of the user's.
    stated = certificate.get("others")
    others = {s for s in mentioned if (s in stated if isinstance(stated, list) else is_stand_in(s))}
    wild = left.has_wildcards and right.has_wildcards
    rest = sorted(mentioned - others)
    fit = fitted(left, right, acceptor([dict.fromkeys(rest, 0)], [0]) if wild else domain)
    for side, machine in zip(("left", "right"), (fit.left, fit.right), strict=True):
        which = f"it is sound, but not about the {'first' if side == 'left' else 'second'} machine"
        if not _holds(certificate, side, machine, domain):
            return Check(False, which)
        unproved = set().union(*graph_of(machine).arcs).intersection(named) - mentioned
        if wild and others and unproved:
            return Check(
                False, f"it is sound, but these machines also name {listing(sorted(unproved))}"
            )
    return Check(True, f"the two machines are equivalent on {fit.scope_on(domain)}")
