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


def tex_text(text: str) -> str:
    """In braces, so that a [ at the start is no argument of a line break before it."""

    def escaped(found: re.Match[str]) -> str:
        sign = found[0]
        return (
            f"\\text{_WORDS[sign]}{{}}" if sign in _WORDS else "-{}" if sign == "-" else f"\\{sign}"
        )

    return (
        "{" + re.sub(r"""[\\~^<>|"`'&%$#_{}]|-(?=-)""", escaped, " ".join(text.splitlines())) + "}"
    )
