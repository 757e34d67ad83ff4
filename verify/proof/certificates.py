"""Storing certificates, and re-checking them."""

import json
import os
from dataclasses import dataclass
from typing import Any

from ...specs.errors import InputError
from ...specs.files.disk import PathLike, write_whole
from ...specs.files.saved import read_json
from ...specs.machines.base import Machine
from ...specs.machines.transducer import Transducer, acceptor
from .. import checker
from ..openfst.compiling import as_machines
from .domains import all_words, describe
from .equivalence import Verdict, over_one_alphabet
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
            machines = over_one_alphabet(*as_machines(left, right), domain)
            for side, machine in zip(("left", "right"), machines[:2], strict=True):
                if not _holds(data, side, machine, domain):
                    which = "first" if side == "left" else "second"
                    return Check(False, f"it is sound, but not about the {which} machine")
    except checker.RejectedError as error:
        return Check(False, str(error))
    alphabet = sorted(set().union(*data["left"]["arcs"], *data["right"]["arcs"]))
    scope = describe(domain) if domain else all_words(alphabet)
    return Check(True, f"the two machines are equivalent on {scope}")
