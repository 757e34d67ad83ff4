"""Ten rules with syllables over 40 segments, against themselves in other orders."""

import json
import random
import tempfile
from pathlib import Path

from measure import command

CONSONANTS = "p t k b d ɡ f s ʃ x v z ʒ h ʔ m n ɲ ŋ l r w j θ ð t͡ʃ d͡ʒ q"
VOWELS = "i e a o u ə iː eː aː oː uː ɛ"
RULES = [
    "∅ -> ə / _ C' #",
    "σ[+heavy] -> [+stress] / _ σ #",
    "σ -> [+stress] / _ σ[-stress] σ #",
    {"rule": "σ -> ˌσ / _ σ σ[+stress]", "apply": "right-to-left"},
    "i -> ∅ / V . C _ . C V",
    "[-son] -> [-voice] / _ .",
    "V -> [-long] / _ C .",
    "s -> h / _ .",
    "∅ -> ʔ / . _ V",
    "l -> w / _ ]σ",
]
KEYS = {
    "features": "hayes",
    "inventory": f"{CONSONANTS} {VOWELS}".split(),
    "syllables": ["(C) V (C)", "[-son] [+approx -syl] V (C)"],
}
TRIALS = 10


def orders() -> list[tuple[str, list[int]]]:
    size, rng = len(RULES), random.Random(0)
    found = [
        (f"{n + 1} and {n + 2} exchanged", [*range(n), n + 1, n, *range(n + 2, size)])
        for n in range(size - 1)
    ]
    return found + [("shuffled", rng.sample(range(size), size)) for _ in range(TRIALS)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "one.toml"), Path(folder, "other.toml")
        for name, order in orders():
            for path, rules in zip(paths, (RULES, [RULES[n] for n in order]), strict=True):
                path.write_text(rule_file(rules), "utf-8")
            answer, seconds, memory = command("equiv", *paths)
            print(f"{name:20} {seconds:5.1f} s {memory:4.0f} MB  {answer[:60]!r}", flush=True)


def rule_file(rules: list) -> str:
    def value(given: object) -> str:
        if isinstance(given, dict):
            return f"{{ {', '.join(f'{k} = {value(v)}' for k, v in given.items())} }}"
        if isinstance(given, list):
            return f"[{', '.join(map(value, given))}]"
        return json.dumps(given, ensure_ascii=False)

    return "".join(f"{key} = {value(v)}\n" for key, v in (KEYS | {"rules": rules}).items())


if __name__ == "__main__":
    main()
