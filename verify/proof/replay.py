"""From a prover's result to a verdict. A counterexample is replayed on the machines as they were
given, and a proof gets a second opinion from them."""

from ...specs.errors import UndecidedError, note, quiet
from ...specs.machines.arcs import UNIT
from ...specs.rules.grammar import rules_of
from ...specs.words import Word, show
from ..alphabets.setting import Setting
from ..compiling.grammars import inputs_of
from .functions.featurewise import wrong_feature
from .gaps import gap_notes
from .opinion import confirm, trial_words
from .relations.comparison import UnmatchedPair
from .verdicts import NOT_SHORTEST, Certifier, Counterexample, Verdict


def differ_on(setting: Setting, word: Word, subset: bool = False) -> bool:
    left, right = setting.originals
    is_plain = left.is_function and right.is_function and not any(setting.readings)
    if is_plain and left(word) == right(word) is not None:
        return False
    return any(setting.own_outputs(word)[: 1 if subset else 2])


def confirmed(setting: Setting, proof: Certifier, subset: bool = False) -> Verdict:
    """The verdict for a proof, once a second opinion agrees."""
    setting.require_cover()
    domain = setting.domain and inputs_of(setting.domain)
    claim = "the second keeps every pair of the first" if subset else "the two are equivalent"
    confirm(claim, trial_words(setting, domain), lambda word: differ_on(setting, word, subset))
    if any(m.has_wildcards and m.report.get("alphabet_from_arcs") for m in setting.given):
        note(
            "AT&T text leaves out the symbols that a machine forbids, so its wildcards were "
            "taken to cover all that are on no arc; the tool's binary file keeps them"
        )
    ruled = all(map(rules_of, setting.originals))
    notes = gap_notes(setting, domain, "in either grammar") if ruled else ()
    return Verdict(None, setting.scope_on(domain), notes, proof)


def _counterexample(setting: Setting, word: Word, witness: UnmatchedPair | None) -> Counterexample:
    outputs = setting.outputs(0, word), setting.outputs(1, word)
    own = [next(iter(found), None) for found in setting.own_outputs(word)]
    weights = None
    if witness and witness.input == word and own[witness.side] is None:
        first, second = witness.weights
        if first is not None and second is not None:
            own, weights = [witness.output] * 2, (first / UNIT, second / UNIT)
        elif not all(found.complete for found in outputs):  # Too many to list.
            theirs = map(setting.sounds, outputs[1 - witness.side])
            own[witness.side] = None if setting.sounds(witness.output) in theirs else witness.output
    if own == [None, None]:
        raise UndecidedError(
            f"the compiled machines differ on /{show(word)}/, but the originals agree there; "
            "this is a fault in phonocert"
        )
    left, right = setting.originals
    feature = wrong_feature(left, word, own[1]) or wrong_feature(right, word, own[0])
    return Counterexample(word, own[0], own[1], feature, *outputs, weights)


def refuted(
    setting: Setting,
    word: Word,
    shortest: bool = True,
    witness: UnmatchedPair | None = None,
    subset: bool = False,
) -> Verdict:
    """Replay a counterexample on the original machines before it is believed."""
    if differ_on(setting, word, subset):
        with quiet():
            word = setting.example(word, lambda other: differ_on(setting, other, subset))
    found = _counterexample(setting, word, witness)
    shortest = shortest and setting.is_shortest(word)
    reasons = filter(None, (machine.why_no_output(word) for machine in setting.originals))
    notes = [f"{why[0].upper()}{why[1:]}." for why in reasons]
    notes += setting.spelling_notes((*word, *(found.left or ()), *(found.right or ())))
    if setting.domain is None and not notes and not (found.left_outputs and found.right_outputs):
        notes.append(
            "Only one machine accepts this input; --domain compares them on chosen inputs."
        )
    if not shortest:
        notes.append(NOT_SHORTEST)
    scope = setting.scope_on(setting.domain and inputs_of(setting.domain))
    return Verdict(found, scope, tuple(notes), None, shortest)
