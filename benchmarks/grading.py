"""How long `grade` takes for a class of thirty, with a closed inventory and with an open one."""

import itertools
import json
import tempfile
from collections import Counter
from pathlib import Path

from measure import command

TURKISH = (Path(__file__).parent.parent / "examples" / "class" / "key.toml").read_text("utf-8")
HARMONY = [
    [
        f"Backness: {focus} → [αback] / V[αback] {between} _ {direction}"
        for focus in ("V[0back]", "{A, I}")
        for between, direction in (("C₀", "(left-to-right)"), ("C₀", ""), ("C", "(left-to-right)"))
    ],
    [
        f"Rounding: {focus} → [αround] / V[αround] C₀ _ (left-to-right)"
        for focus in ("V[0round]", "V[+high 0round]", "V[+high]", "V", "V[0round")
    ],
]
ENGLISH = [
    [f"Nasalization: V → [+nasal] / _ {nasal}" for nasal in ("[+nasal]", "[+nasal] #")],
    [f"Raising: a → ʌ / _ ɪ {after}" for after in ("[-voice]", "t", "[-son -voice]")],
    [
        f"Flapping: {rule}"
        for rule in (
            "{t, d} → ɾ / V _ V",
            "{d, t} → ɾ / [+syl] _ [+syl]",
            "t → ɾ / V _ V",
            "{t, d} → ɾ / V _",
            "[-son -cont +cor] → ɾ / V _ V",
        )
    ],
]
ALL_RIGHT = [
    [f"Nasalization: {vowel} → [+nasal] / _ [+nasal]" for vowel in ("V", "[+syl]")],
    [f"Raising: a → ʌ / _ {after}" for after in ("ɪ [-voice]", "{ɪ} [-voi]", "ɪ {[-voice]}")],
    [
        f"Flapping: {rule}"
        for rule in (
            "{t, d} → ɾ / V _ V",
            "{d, t} → ɾ / V _ V",
            "{t, d} → ɾ / [+syl] _ [+syl]",
            "{t, d} → {ɾ, ɾ} / V _ V",
            "{t, d} → ɾ / V _ [+syl]",
        )
    ],
]


def report(title, key_name, key, choices):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, key_name).write_text(key, "utf-8")
        answers = []
        for number, rules in enumerate(itertools.product(*choices)):
            answers.append(Path(folder, f"{number}.txt"))
            answers[-1].write_text("\n".join(rules), "utf-8")
        output, seconds, megabytes = command("grade", Path(folder, key_name), *answers, "--json")
    results = Counter(answer["result"] for answer in json.loads(output)["answers"])
    print(f"{title}: {len(answers)} answers, {dict(results)}, {seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    report("Turkish harmony, 23 segments", "key.toml", TURKISH, HARMONY)
    english = "\n".join(rules[0] for rules in ENGLISH)
    report("English, any sound", "key.txt", english, ENGLISH)
    report("English, all right in other words", "key.txt", english, ALL_RIGHT)
