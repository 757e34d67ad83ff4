"""pyfoma's OSTIA as a user's learner: `--learner pyfoma_ostia:learn` from this folder."""

from pyfoma.algorithms import ostia

from phonocert.specs import Network


def run(pairs):
    """pyfoma joins an output's symbols, so each segment goes in as one character."""
    segments = sorted({segment for pair in pairs for word in pair for segment in word})
    letters = {segment: chr(0x4E00 + n) for n, segment in enumerate(segments)}
    coded = [tuple([letters[segment] for segment in word] for word in pair) for pair in pairs]
    return ostia(coded, "lex"), {letter: segment for segment, letter in letters.items()}


def learn(pairs):
    fst, segments = run(pairs if any(not word for word, _ in pairs) else [((), ()), *pairs])
    numbers = {
        id(s): n for n, s in enumerate([fst.initialstate, *(fst.states - {fst.initialstate})])
    }
    arcs, count = [], len(numbers)
    for state in fst.states:
        for label, move in state.all_transitions():
            source, read = numbers[id(state)], segments.get(label[0], "")
            for letter in label[-1]:
                arcs.append((source, read, segments.get(letter, ""), count))
                source, read, count = count, "", count + 1
            arcs.append((source, read, "", numbers[id(move.targetstate)]))
    return Network(count, arcs, [numbers[id(state)] for state in fst.finalstates])
