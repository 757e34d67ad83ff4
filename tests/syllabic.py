"""A naive syllabifier and interpreter, sharing no code with the product. They try every parse, and
match regular expressions against a word in which each segment is followed by its role."""

import functools
import re

VOWELS, LONG = "aiAIáíÁÍ", "AIÁÍ"
"""Each letter is a segment. Capitals are long, and the acute is stress."""
SPELLINGS = {"A": "aː", "I": "iː", "á": "ˈa", "í": "ˈi", "Á": "ˈaː", "Í": "ˈiː"}
CLASSES = {
    "C": "[tdnrj]",
    "V": f"[{VOWELS}]",
    "Vː": f"[{LONG}]",
    "[-son]": "[td]",
    "[+approx]": f"[rj{VOWELS}]",
    "[+nasal]": "n",
    "[]": f"[tdnrj{VOWELS}]",
}
BY_SONORITY = [f"(#[td]*)?[td]?n?r?j?[{VOWELS}]j*r*n*[td]*"]
HEAVY = f"[{LONG}]|[{VOWELS}]."


def spelled(word):
    return tuple(SPELLINGS.get(letter, letter) for letter in word)


def _tokens(text):
    return re.findall(r"σ\[[-+][^]]*\]|\]σ|σ\[|[CV]?\[[^]]*\]|Vː|C'|\S", text)


def _expression(text, meanings):
    signs = {"(": "(?:", ")": ")?", "{": "(?:", "}": ")", ",": "|", "*": "*"}
    return "".join(signs.get(token) or f"(?:{meanings(token)})" for token in _tokens(text))


def _letters(token):
    """A listed vowel may have stress."""
    return CLASSES.get(token) or {"a": "[aá]", "i": "[ií]"}.get(token, token)


def plain(text):
    """A shape as an expression."""
    return _expression(text, _letters)


def _parses(word, shapes, start=0):
    if start == len(word):
        yield ()
    for end in range(start + 1, len(word) + 1):
        texts = [
            a + word[start:end] + b
            for a in {"", "#" * (start == 0)}
            for b in {"", "#" * (end == len(word))}
        ]
        fits = any(re.fullmatch(shape, text) for shape in shapes for text in texts)
        if fits or end == start + 1:
            yield from (((end, not fits), *rest) for rest in _parses(word, shapes, end))


@functools.cache
def parse(word, shapes=None, heavy=None):
    """For each segment, its role (Onset, Light, Heavy, Glide, Coda or Stray) and any break after
    it."""
    shapes = BY_SONORITY if shapes is None else list(map(plain, shapes))
    best = min(_parses(word, shapes), key=lambda p: (sum(stray for _, stray in p), p))
    found, start = [], 0
    for n, (end, stray) in enumerate(best):
        piece, start = word[start:end], end
        if stray:
            found.append(("s", "." * (end == len(word) or not best[n + 1][1])))
            continue
        peak = max(piece, key=lambda s: 9 if s in VOWELS else "dnrj".find(s.replace("t", "d")))
        weight = "h" if re.search(HEAVY if heavy is None else plain(heavy), piece) else "l"
        onset, _, rest = piece.partition(peak)
        roles = "o" * len(onset) + weight + "".join("g" if s in VOWELS else "c" for s in rest)
        found += [(role, "") for role in roles[:-1]] + [(roles[-1], ".")]
    return found


_ROLES = {role: str(n) for n, role in enumerate("olhgcs")}
_NUCLEI = {
    "σ": (".", "lh"),
    "σ[+heavy]": (".", "h"),
    "σ[-heavy]": (".", "l"),
    "σ[+stress]": ("[áíÁÍ]", "lh"),
    "σ[-stress]": ("[^áíÁÍ]", "lh"),
}
_PLACED = {"C'": "s", "C[+coda]": "c", "C[+onset]": "o", "C[-stray]": "olhgc"}


def _segment(letters, roles="olhgcs"):
    return rf"{letters}[{''.join(_ROLES[role] for role in roles)}]\.?"


_BREAK, _ONSET = r"(?:(?<=\.)|(?=\.)\.)", f"(?:{_segment('.', 'o')})*"
_REST = f"(?:{_segment('.', 'gc')})*"


def _positioned(token):
    if token in (".", "]σ", "σ["):
        return _BREAK
    if token in _NUCLEI:
        return _BREAK + _ONSET + _segment(*_NUCLEI[token]) + _REST + _BREAK
    if token in _PLACED:
        return _segment(CLASSES["C"], _PLACED[token])
    return r"#\.?" if token == "#" else _segment(_letters(token))


def _text(cells):
    return "".join(s + _ROLES[role] + after if s else after for s, role, after in cells)


def contains(pattern, word, shapes=None, heavy=None, whole=False):
    cells = [(s, *position) for s, position in zip(word, parse(word, shapes, heavy), strict=True)]
    found = _expression(pattern, _positioned)
    return bool(re.search(rf"^(#\.)?{found}(#\.)?$" if whole else found, f"#.{_text(cells)}#."))


CHANGES = {
    "[+stress]": str.maketrans("aiAI", "áíÁÍ"),
    "[-stress]": str.maketrans("áíÁÍ", "aiAI"),
    "[+long]": str.maketrans("aiáí", "AIÁÍ"),
    "[-long]": str.maketrans("AIÁÍ", "aiáí"),
    "[-voice]": str.maketrans("d", "t"),
}


def apply(rule, mode, word, shapes=None, heavy=None):
    """A rule that changes, deletes or inserts one segment."""
    parts = re.fullmatch(r"(.*) -> (.*) /(.*)_(.*)", rule).groups()
    (focus, change), (left, right) = parts[:2], (_expression(p, _positioned) for p in parts[2:])
    if focus in _NUCLEI:
        left, right = left + _BREAK + _ONSET, _REST + _BREAK + right
    middle = _segment(*_NUCLEI[focus]) if focus in _NUCLEI else _positioned(focus)
    old = [(s, *position) for s, position in zip(word, parse(word, shapes, heavy), strict=True)]
    size, backwards = int(focus != "∅"), mode == "right-to-left"
    changed, inserted = list(old), [[] for _ in range(len(old) + 1)]

    def cells(start, end, seen):
        """From one gap to another, with what is inserted between and at the end away from the
        focus."""
        rows = changed if seen else old
        return [
            cell
            for n in range(start, end)
            for cell in (
                *(inserted[n] if seen and not backwards else ()),
                rows[n],
                *(inserted[n + 1] if seen and backwards else ()),
            )
        ]

    for at in range(len(old) + 1 - size)[:: -1 if backwards else 1]:
        before = "#." + _text(cells(0, at, mode == "left-to-right"))
        own, after = _text(old[at : at + size]), _text(cells(at + size, len(old), backwards))
        # A break at the gap belongs to both sides.
        passed = before + own
        if (
            (not size or re.fullmatch(middle, own))
            and re.search(rf"{left}\.*$", before)
            and re.compile(rf"\.*?{right}").match(passed + after + "#.", len(passed))
        ):
            if not size:
                inserted[at] = [(change, "s", "")]
            else:
                segment, *position = old[at]
                new = segment.translate(CHANGES[change]) if change in CHANGES else change
                changed[at] = (new.replace("∅", ""), *position)
    rows = [*changed, ("",)]
    return "".join(cell[0] for n, row in enumerate(rows) for cell in (*inserted[n], row))
