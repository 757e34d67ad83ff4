"""The kinds of grammar that a saved file can hold: how each becomes plain data, and back."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..constraints.bans import BanGrammar
from ..constraints.rankings import RankingGrammar
from ..errors import InputError
from ..logic.program import LogicProgram
from ..machines.arcs import UNIT, ArcTable, in_units
from ..machines.base import Machine
from ..machines.features import FeatureGrammar
from ..machines.lexicon import LexiconGrammar
from ..machines.network import Network, from_table
from ..machines.transducer import Transducer
from ..rules.grammar import RuleGrammar
from ..sounds.segments import nfc
from .banfile import bans_data, bans_from
from .programfile import program_data, program_from
from .rankingfile import ranking_data, ranking_from
from .rulekeys import chart_data, chart_from, chart_of, rules_data, rules_from, word_from
from .upgrade import VERSION, upgraded, versions_of_saved_rules

Data = Mapping[str, Any]


class Kind(NamedTuple):
    """How one class of grammar is saved. Its data are keys of a JSON object."""

    grammar_class: type[Machine]
    to_data: Callable[[Any], Data]
    from_data: Callable[[Data], Machine]


def grammar_data(machine: Machine) -> dict[str, Any]:
    """A grammar as plain data, under the most specific of the `KINDS` that fits it."""
    names = {kind.grammar_class: name for name, kind in KINDS.items()}
    for name in (names[parent] for parent in type(machine).__mro__ if parent in names):
        return {"kind": name, **KINDS[name].to_data(machine)}
    raise InputError(f"cannot save {machine!r}: its kind has no format")


def grammar_from(data: Data) -> Machine:
    if data["kind"] not in KINDS:
        raise InputError(f"unknown kind of grammar {data['kind']!r}")
    return KINDS[data["kind"]].from_data(data)


def _network_data(network: Network) -> dict[str, Any]:
    network.check_weights_known()
    table = network.table
    finals = dict(sorted(table.endings().items()))
    data = {"alphabet": network.alphabet, "states": table.states}
    data |= {"finals": list(finals), "arcs": list(table)}
    if table.weights is not None:
        data["weights"] = (table.weights / UNIT).tolist()
        data["final_weights"] = [weight / UNIT for weight in finals.values()]
    return data | ({"flags": True} if network.has_flags else {})


def _network(data: Data) -> Network:
    arcs = [(s, nfc(read), nfc(written), t) for s, read, written, t in data["arcs"]]
    network = Network(data["states"], arcs, data["finals"], word_from(data["alphabet"]))
    if "weights" not in data and not data.get("flags"):
        return network
    table = ArcTable.of(network.states, arcs, network.finals)
    if "weights" in data:
        weights = [in_units(weight) for _, weight in zip(arcs, data["weights"], strict=True)]
        ends = dict(zip(data["finals"], map(in_units, data["final_weights"]), strict=True))
        last = [ends[state] for state in sorted(ends)]
        table = table.weighted(np.array(weights, np.int64), np.array(last, np.int64))
    return from_table(table, word_from(data["alphabet"]), bool(data.get("flags")))


def _transducer_data(machine: Transducer) -> Data:
    states = [
        {
            **({"name": machine.names[state]} if machine.names else {}),
            "final": machine.finals.get(state),
            "arcs": row,
        }
        for state, row in enumerate(machine.arcs)
    ]
    keys = {"direction": machine.direction, "alphabet": machine.alphabet}
    return keys | {"initial": machine.initial, "states": states}


def _transducer(data: Data) -> Transducer:
    states = data["states"]
    return Transducer(
        [
            {nfc(s): (word_from(output), target) for s, (output, target) in state["arcs"].items()}
            for state in states
        ],
        {
            n: word_from(state["final"])
            for n, state in enumerate(states)
            if state["final"] is not None
        },
        initial=word_from(data["initial"]),
        direction=data["direction"],
        alphabet=word_from(data["alphabet"]),
        names=word_from([s["name"] for s in states]) if all("name" in s for s in states) else None,
    )


def _rules_data(grammar: RuleGrammar) -> Data:
    return {**rules_data(grammar), "notation": VERSION}


def _rules(data: Data) -> Machine:
    versions = versions_of_saved_rules(data)
    return upgraded(data, chart_of(data), versions, rules_from, strict=False)[0]


def _features_data(grammar: FeatureGrammar) -> Data:
    return {
        "features": chart_data(grammar.chart),
        "feature_sets": grammar.feature_sets,
        "parts": {feature: grammar_data(part) for feature, part in grammar.parts.items()},
    }


def _features(data: Data) -> FeatureGrammar:
    sets = {nfc(f): word_from(used) for f, used in data["feature_sets"].items()}
    parts = {nfc(f): _transducer(part) for f, part in data["parts"].items()}
    return FeatureGrammar(chart_from(data["features"]), sets, parts)


def _lexicon_data(grammar: LexiconGrammar) -> Data:
    return {
        "lexicon": grammar.lexicon,
        "phonology": grammar_data(grammar.phonology),
        "domain": grammar.domain and grammar_data(grammar.domain),
    }


def _lexicon(data: Data) -> LexiconGrammar:
    return LexiconGrammar(
        {nfc(name): word_from(form) for name, form in data["lexicon"].items()},
        grammar_from(data["phonology"]),
        None if data["domain"] is None else _transducer(data["domain"]),
    )


KINDS = {
    "transducer": Kind(Transducer, _transducer_data, _transducer),
    "network": Kind(Network, _network_data, _network),
    "rules": Kind(RuleGrammar, _rules_data, _rules),
    "bans": Kind(BanGrammar, bans_data, lambda data: bans_from(data, chart_of(data))),
    "program": Kind(LogicProgram, program_data, lambda data: program_from(data, chart_of(data))),
    "ranking": Kind(RankingGrammar, ranking_data, lambda data: ranking_from(data, chart_of(data))),
    "features": Kind(FeatureGrammar, _features_data, _features),
    "lexicon": Kind(LexiconGrammar, _lexicon_data, _lexicon),
}
"""By the name that a file gives as its `kind`. A new kind adds its entry here."""
