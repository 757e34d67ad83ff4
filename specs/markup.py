"""Users' text inside LaTeX."""

import re

_WORDS = {
    "\\": "backslash",
    "~": "asciitilde",
    "^": "asciicircum",
    "<": "less",
    ">": "greater",
    "|": "bar",
    '"': "quotedbl",
    "`": "asciigrave",
    "'": "quotesingle",
}
_ESCAPES = str.maketrans(
    {sign: f"\\text{word}{{}}" for sign, word in _WORDS.items()} | {s: f"\\{s}" for s in "&%$#_{}"}
)


def tex_text(text: str) -> str:
    """In braces, so that a [ at the start is no argument of a line break before it."""
    return "{" + re.sub("-(?=-)", "-{}", " ".join(text.splitlines()).translate(_ESCAPES)) + "}"
