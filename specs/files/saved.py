"""Saved grammars: JSON with a format name and a version."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..machines.arcs import UNIT, ArcTable, in_units
from ..machines.base import Machine, with_report
from ..machines.features import FeatureGrammar
from ..machines.lexicon import LexiconGrammar
from ..machines.network import Network, check_weights_known, from_table, has_flags, table_of
from ..machines.transducer import Transducer
from ..rules.grammar import RuleGrammar
from ..sounds.segments import nfc
from .disk import PathLike, fault, located, read_text
from .rulekeys import (
    chart_data,
    chart_from,
    rules_data,
    rules_from,
    with_marks,
    with_segments,
    word_from,
)

FORMAT, VERSION = "phonocert-grammar", 1


def read_json(path: PathLike, text: str | None = None) -> Any:
    try:
        return json.loads(read_text(path) if text is None else text)
    except json.JSONDecodeError as error:
        raise fault(path, error.lineno, f"not JSON at column {error.colno}: {error.msg}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: not usable JSON: {error}") from error


def _network_data(network: Network) -> dict[str, Any]:
    check_weights_known(network)
    table = table_of(network)
    finals = dict(sorted(table.endings().items()))
    data = {"kind": "network", "alphabet": network.alphabet, "states": table.states}
    data |= {"finals": list(finals), "arcs": list(table)}
    if table.weights is not None:
        data["weights"] = (table.weights / UNIT).tolist()
        data["final_weights"] = [weight / UNIT for weight in finals.values()]
    return data | ({"flags": True} if has_flags(network) else {})


def _network(data: Mapping[str, Any]) -> Network:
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


def _data(machine: Machine) -> dict[str, Any]:
    if isinstance(machine, Transducer):
        return {
            "kind": "transducer",
            "direction": machine.direction,
            "alphabet": machine.alphabet,
            "initial": machine.initial,
            "states": [
                {
                    **({"name": machine.names[state]} if machine.names else {}),
                    "final": machine.finals.get(state),
                    "arcs": row,
                }
                for state, row in enumerate(machine.arcs)
            ],
        }
    if isinstance(machine, Network):
        return _network_data(machine)
    if isinstance(machine, RuleGrammar):
        return {"kind": "rules", **rules_data(machine), "notation": machine.cascade.notation}
    if isinstance(machine, FeatureGrammar):
        return {
            "kind": "features",
            "features": chart_data(machine.chart),
            "feature_sets": machine.feature_sets,
            "parts": {feature: _data(part) for feature, part in machine.parts.items()},
        }
    if isinstance(machine, LexiconGrammar):
        return {
            "kind": "lexicon",
            "lexicon": machine.lexicon,
            "phonology": _data(machine.phonology),
            "domain": machine.domain and _data(machine.domain),
        }
    raise InputError(f"cannot save {machine!r}: it is not one of phonocert's machines")


def _transducer(data: Mapping[str, Any]) -> Transducer:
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


def _machine(data: Mapping[str, Any]) -> Machine:
    match data["kind"]:
        case "transducer":
            return _transducer(data)
        case "network":
            return _network(data)
        case "rules":
            chart = None if data["features"] is None else chart_from(data["features"])
            notation = data.get("notation", (1, 2))  # The first files did not say.
            return rules_from(
                data,
                with_segments(with_marks(chart, data.get("marks")), data.get("segments")),
                notation,
            )
        case "features":
            sets = {nfc(f): word_from(used) for f, used in data["feature_sets"].items()}
            parts = {nfc(f): _transducer(part) for f, part in data["parts"].items()}
            return FeatureGrammar(chart_from(data["features"]), sets, parts)
        case "lexicon":
            return LexiconGrammar(
                {nfc(name): word_from(form) for name, form in data["lexicon"].items()},
                _machine(data["phonology"]),
                None if data["domain"] is None else _transducer(data["domain"]),
            )
    raise InputError(f"unknown kind of grammar {data['kind']!r}")


def read_saved(path: PathLike, text: str) -> Machine:
    data = read_json(path, text)
    with located(path):
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError(f'this is not a saved grammar, which has "format": "{FORMAT}"')
        if data.get("version") != VERSION:
            raise InputError(
                f"it has format version {data.get('version')!r}, and this phonocert reads "
                f"version {VERSION}; upgrade phonocert"
            )
        try:
            return with_report(_machine(data), **data.get("report", {}))
        except KeyError as error:
            raise InputError(f"the grammar is damaged: the key {error} is missing") from error
        except (TypeError, ValueError, AttributeError, RecursionError) as error:
            raise InputError(f"the grammar is damaged: {error}") from error


def _layout(value: Any, indent: str = "") -> str:
    """JSON with one state, arc or rule to a line."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        items = (f"{inner}{_layout(k)}: {_layout(v, inner)}" for k, v in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value and not isinstance(value[0], str | int | float):
        items = (inner + json.dumps(item, ensure_ascii=False) for item in value)
        return "[\n" + ",\n".join(items) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def saved_text(machine: Machine) -> str:
    data = {"format": FORMAT, "version": VERSION, **_data(machine)}
    return _layout(data | ({"report": machine.report} if machine.report else {})) + "\n"
