"""A small recurrent network in numpy, which writes one segment for each that it reads."""

import numpy as np

from phonocert.verify import batched


def train(pairs, hidden=12, epochs=300, seed=0):
    """A learner: it takes pairs of equal length, and returns a model that takes batches."""
    segments = sorted({segment for pair in pairs for word in pair for segment in word})
    numbers, rng = {segment: n for n, segment in enumerate(segments)}, np.random.default_rng(seed)
    shapes = [(len(segments), hidden), (hidden, hidden), (hidden, len(segments))]
    read, recur, write = weights = [rng.normal(0, 0.3, shape) for shape in shapes]

    def encoded(words):
        """One row for each position, and one column for each word; -1 is past its end."""
        table = np.full((max(map(len, words)), len(words)), -1)
        for column, word in enumerate(words):
            table[: len(word), column] = [numbers[segment] for segment in word]
        return table

    def states_for(inputs):
        states = [np.zeros((inputs.shape[1], hidden))]
        for row in inputs:
            states.append(np.tanh(read[row] + states[-1] @ recur))
        return np.array(states)

    inputs, outputs = (encoded(side) for side in zip(*pairs, strict=True))
    one_hot, squares = np.eye(len(segments)), [np.zeros(shape) for shape in shapes]
    for epoch in range(epochs):  # Backpropagation through time, with RMSprop.
        states = states_for(inputs)
        scores = np.exp(states[1:] @ write)
        errors = scores / scores.sum(-1, keepdims=True) - one_hot[outputs]
        errors *= (inputs >= 0)[..., None]
        gradients, later = [np.zeros(shape) for shape in shapes], np.zeros_like(states[0])
        for n in reversed(range(len(inputs))):
            own = (errors[n] @ write.T + later) * (1 - states[n + 1] ** 2)
            gradients[0] += one_hot[inputs[n]].T @ own
            gradients[1] += states[n].T @ own
            gradients[2] += states[n + 1].T @ errors[n]
            later = own @ recur.T
        for weight, gradient, square in zip(weights, gradients, squares, strict=True):
            square += 0.1 * (gradient**2 - square)
            weight -= 0.03 * (1 - epoch / epochs) * gradient / (np.sqrt(square) + 1e-8)

    def predict(words):
        best = (states_for(encoded(words))[1:] @ write).argmax(-1).T
        return [[segments[n] for n in row[: len(w)]] for w, row in zip(words, best, strict=True)]

    return batched(predict)
