"""Testing a learner on a whole class."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from hypothesis import HealthCheck, Phase, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from ...specs.errors import MissingDependencyError, quiet
from ...specs.machines.transducer import Transducer
from ...specs.words import Direction, Pair, Word, shortlex, show
from ..calling import accepted_options, returned_machine
from ..classes.canonical import canonical
from ..covering import class_sample, pairs_of
from ..proof.acceptors import domain_for_judging
from ..proof.equivalence import equivalent
from ..proof.verdicts import Counterexample
from .grammars import Kind, transducers, words


@dataclass(frozen=True)
class Failure:
    """The result of `find_failure`.

    Attributes:
        target: The function that was to be learned.
        sample: Pairs that should suffice for it.
        counterexample: A word that the learned machine, `left`, gets wrong; `None` after an error.
        error: What the learner raised, if anything.
    """

    target: Transducer
    sample: list[Pair]
    counterexample: Counterexample | None
    error: Exception | None = None

    def __str__(self) -> str:
        pairs = ", ".join(f"{show(word)} → {show(output)}" for word, output in self.sample)
        found = self.counterexample
        outcome = found.lines("learned", "target") if found else [f"  it raised {self.error!r}"]
        return "\n".join([f"The learner fails on {self.target!r}, given {pairs}:", *outcome])


def find_failure(
    learner: Callable[..., Any],
    kind: Kind = "isl",
    *,
    k: int = 2,
    direction: Direction = "left",
    alphabet: Sequence[str] | None = None,
    examples: int = 200,
    seed: int = 0,
) -> Failure | None:
    """Try a learner on random total functions of a class.

    Each sample is characteristic for the class's published learners, with some random words added.
    The learned machine is compared with a target on the target's domain, and with an acceptor on
    all words.

    Args:
        learner: A function from a list of pairs to a machine. It also gets `k`, `direction`, and
            `tier` or `tiers`, if it has such keywords.
        kind: The class, as for `transducers`.
        k: The size of the window.
        direction: The edge from which words are read: "left" or "right".
        alphabet: The input segments; by default a few letters.
        examples: How many targets to try.
        seed: The seed of the random choices.

    Returns:
        The smallest `Failure` found, or `None`.

    Example:
        >>> find_failure(sosfia, "isl", examples=2) is None
        True
    """

    def attempt(case: tuple[Transducer, list[Word]]) -> Failure | None:
        drawn, extra = case
        target, known = canonical(drawn), dict(drawn.report)
        tiers = [known["tier"]] if "tier" in known else known.get("tiers")
        pairs = {*class_sample(target, kind, k, tiers), *pairs_of(target, extra)}
        sample = sorted(pairs, key=lambda pair: shortlex(pair[0]))
        options = {"k": k, "direction": direction} | known
        try:
            with quiet():
                result = learner(list(sample), **accepted_options(learner, options))
            machine, domain = returned_machine(result, sample), domain_for_judging(target, target)
            found = equivalent(machine, target, domain=domain).counterexample
        except MissingDependencyError:
            raise
        except Exception as error:
            return Failure(target, sample, None, error)
        return found and Failure(target, sample, found)

    cases = transducers(kind, k=k, alphabet=alphabet, direction=direction).flatmap(
        lambda target: st.tuples(st.just(target), st.lists(words(target.alphabet), max_size=4))
    )
    options = settings(
        max_examples=examples,
        database=None,
        phases=[Phase.generate, Phase.shrink],
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large],
    )
    try:
        case = find(cases, lambda c: bool(attempt(c)), settings=options, random=random.Random(seed))
    except NoSuchExample:
        return None
    return attempt(case)
