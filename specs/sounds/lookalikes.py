"""Letters of other scripts that are easily typed for those of the IPA. The list is model-made."""

import unicodedata

_PAIRS = (
    "аa еe оo рp сc хx уy іi јj ѕs һh ԁd ԛq ԝw кk мm тt вʙ нʜ әə ӕæ ԑɛ єɛ зɜ ɜɜ өɵ фɸ ӡʒ үy ўw "
    "αɑ εɛ ϵɛ γɣ δð φɸ ϕɸ νv οo ιɪ υʊ ρp κk ηŋ ϑθ ǝə ıɪ ȷj ßβ đð"
)
_RESEMBLED = {pair[0]: pair[1] for pair in _PAIRS.split() if pair[0] != pair[1]}


def resembled(segment: str) -> tuple[str, str] | None:
    """The first look-alike in a segment, with the letter of the IPA that it resembles."""
    signs = unicodedata.normalize("NFD", segment)
    return next(((sign, _RESEMBLED[sign]) for sign in signs if sign in _RESEMBLED), None)


def naming(segment: str) -> str | None:
    """Say which sign of a segment only looks like a letter of the IPA, if one does."""
    if (found := resembled(segment)) is None:
        return None
    sign, letter = found
    return f"U+{ord(sign):04X} {unicodedata.name(sign)} only looks like the IPA's {letter}"
