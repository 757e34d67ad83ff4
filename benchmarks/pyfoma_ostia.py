"""pyfoma's OSTIA as a user's learner: `--learner pyfoma_ostia:learn` from this folder."""

import logging
import os

from pyfoma.algorithms import ostia

from phonocert.specs import Network

# pyfoma logs every merge and draws a progress bar, which would count against its time.
os.environ["TQDM_DISABLE"] = "1"
logging.disable(logging.INFO)


def run(pairs):
    """pyfoma joins an output's symbols, so each segment goes in as one character."""
    segments = sorted({segment for pair in pairs for word in pair for segment in word})
    letters = {segment: chr(0x4E00 + n) for n, segment in enumerate(segments)}
    coded = [tuple([letters[segment] for segment in word] for word in pair) for pair in pairs]
    return ostia(coded, "lex"), {letter: segment for segment, letter in letters.items()}


def learn(pairs):
    """pyfoma ends each word with an arc on `#`. Here those arcs lead to the one final state."""
    fst, segments = run(pairs)
    states = [fst.initialstate, *(fst.states - {fst.initialstate})]
    numbers = {id(state): n for n, state in enumerate(states)}
    arcs, final, count = [], len(states), len(states) + 1
    for state in states:
        for label, move in state.all_transitions():
            ends = label[0] == "#"
            source, read = numbers[id(state)], "" if ends else segments[label[0]]
            for letter in label[-1]:
                arcs.append((source, read, segments[letter], count))
                source, read, count = count, "", count + 1
            arcs.append((source, read, "", final if ends else numbers[id(move.targetstate)]))
    return Network(count, arcs, [final])
