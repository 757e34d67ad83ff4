"""A word's derivations through several steps."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from .. import limits
from ..words import Word, shortlex
from .instances import Failure, UnresolvedError
from .steps import Step


def branches(steps: Sequence[Step], word: Word, most: int) -> tuple[list[list[Word]], bool]:
    """One derivation of each output, as the word and its form after each step; and whether these
    are all the outputs. No more than `most` forms are followed at a time."""
    layers: list[dict[Word, Word]] = [{word: word}]
    complete = True
    for step in steps:
        after, failure = dict[Word, Word](), None
        for form in layers[-1]:
            try:
                outputs, whole = step.outputs(form, most)
            except UnresolvedError as error:
                failure = error
                continue
            for output in outputs:
                if output == form or output not in after:
                    after[output] = form
            complete = complete and whole and len(after) <= most
            if len(after) > most:
                break
        if failure and not after:
            raise failure
        limits.check("length", max(map(len, after)), "the number of segments in a derived word")
        layers.append(after)
    found = [[output] for output in sorted(layers[-1], key=shortlex)]
    for derivation in found:
        for layer in layers[:0:-1]:
            derivation.append(layer[derivation[-1]])
    return [derivation[::-1] for derivation in found], complete


def failures_met(
    steps: Sequence[Step], word: Word, most: int
) -> Iterator[tuple[int, str, Failure]]:
    """Yield (index of the step, sound, failure) for each change that fails in a derivation.
    No more than `most` forms are followed at a time."""
    forms = [word]
    for index, step in enumerate(steps):
        after: dict[Word, None] = {}
        for form in forms:
            yield from ((index, *pair) for pair in step.failures_in(form))
            with suppress(UnresolvedError):
                after |= dict.fromkeys(step.outputs(form, most)[0])
        forms = list(after)[:most]
