"""One name for a sound, however it is typed."""

from collections import Counter
from collections.abc import Iterable, Mapping

from .marks import marked, spelling
from .segments import VOWELS, bracketed, clusters, identity, nfc, nfd


def twins(segments: Iterable[str]) -> frozenset[str]:
    """Those of the segments that are another spelling of one of the others."""
    keys = {segment: identity(segment) for segment in segments}
    counts = Counter(keys.values())
    return frozenset(segment for segment, key in keys.items() if counts[key] > 1)


def _by_identity(segments: Iterable[str]) -> Mapping[str, str]:
    found: dict[str, str] = {}
    for segment in segments:
        found.setdefault(identity(segment), segment)
    return found


class Speller:
    """Knows how a user has spelled sounds (`given`, where the first wins) and how a chart has
    (`usual`). The segments in `apart` are sounds of their own, though they have a twin."""

    def __init__(
        self, given: Iterable[str], usual: Iterable[str] = (), apart: Iterable[str] = ()
    ) -> None:
        self.apart = frozenset(apart)
        self._given, self._usual = _by_identity(given), _by_identity(usual)
        self._names: dict[str, str] = {}

    @classmethod
    def of(cls, segments: Iterable[str]) -> "Speller":
        """For one machine's segments, among which two spellings are two sounds."""
        listed = sorted(segments)
        return cls(listed, apart=twins(listed))

    def spells(self, segment: str) -> bool:
        return identity(segment) in self._given

    def own(self, segment: str) -> str:
        """The user's spelling of a sound if there is one, and otherwise the segment as it is."""
        return segment if segment in self.apart else self._given.get(identity(segment), segment)

    def name(self, segment: str) -> str:
        """The same for all spellings of a sound."""
        if segment not in self._names:
            self._names[segment] = segment if segment in self.apart else self._name(segment)
        return self._names[segment]

    def _name(self, segment: str) -> str:
        key = identity(segment)
        if known := self._given.get(key) or self._usual.get(key):
            return known
        if (parts := bracketed(segment))[1]:
            return self.name(parts[0]) + parts[1]
        letters, marks = spelling(key)
        bare = identity(letters)
        if len(letters) > 1 and set(letters) <= set(VOWELS):  # Untied, it would be read as two.
            letters = "\u0361".join(letters)
        tidy = marked(self._given.get(bare) or self._usual.get(bare) or letters, marks)
        if identity(tidy) == key:
            return tidy
        # With a mark between its letters, as in aː͡i, it needs the tie bar all the more.
        return nfc("\u0361".join(clusters(key)) if "\u0361" in nfd(tidy) else key)
