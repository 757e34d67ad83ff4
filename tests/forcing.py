"""Small grammars, taken down the path of those that are too large to compile."""

import random
from contextlib import contextmanager

import pytest
from hypothesis import strategies as st

from phonocert.verify.proof.cascades import carrier, edits
from phonocert.verify.proof.cascades import comparison as cascades

hardships = st.tuples(st.booleans(), st.sampled_from([1, 10]))
"""Whether what reaches a rule is only estimated, and by how much the sets are cut down."""


@contextmanager
def forced(hardship):
    """No word is sampled but the first, and nothing is compiled whole until all else has failed."""
    with pytest.MonkeyPatch.context() as patch:
        if hardship is not None:
            estimated, cut = hardship
            back = carrier.Carrier.back
            patch.setattr(cascades, "_LONG", -1)
            patch.setattr(cascades, "_WIDE", -1)
            patch.setattr(edits, "_SHORT", -1)
            patch.setattr(edits, "_DRAWN", 20)
            patch.setattr(edits, "_BRED", 2)
            patch.setattr(carrier, "_SAMPLES_A_STEP", 0)
            patch.setattr(carrier, "_EXACT_STATES", -(10**9) if estimated else 200)
            patch.setattr(
                carrier.Carrier,
                "back",
                lambda c, n, w, max_states: back(c, n, w, max_states // cut),
            )
        yield


def random_rules(count, seed, letters):
    rng, rules = random.Random(seed), []
    for _ in range(count):
        focus, change = rng.sample([*letters, "∅"], 2)
        context = rng.choices(letters, k=rng.randint(1, 2))
        context.insert(rng.randint(0, len(context)), "_")
        rules.append(f"{focus} -> {change} / {' '.join(context)}")
    return rules
