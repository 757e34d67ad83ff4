import unicodedata

import pytest
from hypothesis import given

from phonocert.specs import InputError
from phonocert.specs.sounds.cutting import Segmenter
from phonocert.specs.words import align, chunks, distance
from phonocert.verify.strategies import words


@pytest.mark.parametrize(
    ("text", "known", "expected"),
    [
        ("ˈt͡ʃʰaːn", "", "ˈ t͡ʃʰ aː n"),
        (unicodedata.normalize("NFD", "ãé"), "", "ã é"),
        ("tsa", "t s ts a", "ts a"),
        ("abc", "a ab bc", "a bc"),
        ("oːo", "o oː", "oː o"),
        ("oːo", "o ː", "o ː o"),
        ("ə̃n", "ə n", "ə̃ n"),
        ("a.+0?[", "", "a . + 0 ? ["),
        ("t s a", "t s ts a", "t s a"),
        ("ga:", "ɡ aː", "ɡ aː"),
        ("ɡaː", "g a:", "g a:"),
        ("gɡ", "g ɡ", "g ɡ"),
        ("t\u035cs", "t\u0361s", "t\u0361s"),
        ("∅", "", ""),
        ("λ", "", ""),
        ("λ", "λ", "λ"),
    ],
)
def test_text_is_cut_into_segments(text, known, expected):
    assert Segmenter(known.split()).word(text) == tuple(expected.split())


def test_a_respelling_is_noted(caplog):
    Segmenter(["ɡ"]).word("gg")
    assert [record.message for record in caplog.records] == [
        "read 'g' as 'ɡ', the inventory's spelling"
    ]


def test_an_unknown_segment_is_named_with_the_nearest_known_one():
    with pytest.raises(InputError, match="unknown segment 'tʰ'.*nearest known one is 't'"):
        Segmenter(["a", "t", "k"], closed=True).word("atʰa")


@given(words("abc"), words("abc"))
def test_an_alignment_spells_both_words_at_the_edit_distance(one, other):
    def edits(a, b):
        if not a or not b:
            return len(a + b)
        return min(edits(a[1:], b[1:]) + (a[0] != b[0]), edits(a[1:], b) + 1, edits(a, b[1:]) + 1)

    columns = align(one, other)
    assert [tuple(c[side] for c in columns if c[side]) for side in (0, 1)] == [one, other]
    assert distance(one, other) == edits(one, other)
    assert sum(chunks(one, other), ()) == other
