"""A model that can only be run: `phonocert conforms examples/model.py:devoice german-devoicing`."""


def devoice(word):
    """It gets a tuple of segments, and may return any sequence of them."""
    return [*word[:-1], "T"] if word[-1:] == ("D",) else word
