"""A true claim about each of twenty grammars of a first course, none of which has an inventory.

The grammars are model-written, after the usual textbook problems.
"""

import json
import statistics
import tempfile
from pathlib import Path

from measure import command

PLACE = "[+nasal] -> [αplace] / _ [-son αplace]"
DEVOICING = "[-son] -> [-voice] / _ #"
NASALIZATION = "V -> [+nasal] / _ [+nasal]"
GRAMMARS = {
    "German devoicing": ([DEVOICING, "x -> ç / [+syl +front] _"], "[-son +voice] #"),
    "Polish raising": (["o -> u / _ [+voice -nasal -syl] #", DEVOICING], "[-son +voice] #"),
    "Russian voicing": (
        [DEVOICING, "[-son] -> [αvoice] / _ [-son αvoice] (right-to-left)", "l -> ∅ / C _ #"],
        "{b, d, ɡ} {p, t, k}",
    ),
    "English allophones": (
        [
            "[-son -cont -voice] -> [+spread gl] / # _ V",
            NASALIZATION,
            "V -> [+long] / _ [-son +voice]",
            "t -> ɾ / ˈV _ V",
        ],
        "ˈV t V",
    ),
    "English plural": (
        ["∅ -> ɪ / [+strid] + _ [+strid] #", "z -> s / [-voice] + _ #"],
        "[-voice] + z #",
    ),
    "Canadian raising": (["a -> ʌ / _ {j, w} [-voice]", "t -> ɾ / [-cons] _ V"], "a j [-voice]"),
    "Spanish lenition": (
        ["{b, d, ɡ} -> {β, ð, ɣ} / V _", "∅ -> e / # _ s C", "s -> h / _ #"],
        "V {b, d, ɡ}",
    ),
    "Korean liquids": (
        ["l -> ɾ / V _ V", "[-son -cont] -> [+voice] / [+son] _ [+son]", "s -> ʃ / _ i"],
        "s i",
    ),
    "Japanese high vowels": (
        ["t -> t͡ʃ / _ i", "t -> t͡s / _ ɯ", "[+syl +high] -> [-voice] / [-voice] _ [-voice]"],
        "t {i, ɯ}",
    ),
    "French nasal vowels": (
        ["V -> [+nasal] / _ [+nasal -syl] {C, #}", "[+nasal -syl] -> ∅ / V _ {C, #}"],
        "a n #",
    ),
    "Turkish harmony": (
        ["[+syl +high] -> [αround] / [+syl αround] C₀ _ (left-to-right)", DEVOICING],
        "[-son +voice] #",
    ),
    "Yawelmani": (
        ["∅ -> i / C _ C {C, #}", "{iː, uː} -> {eː, oː}", "V -> [-long] / _ C {C, #}"],
        "[+syl +long] C #",
    ),
    "Degemination": (["[-son] -> [αvoice] / _ [-son αvoice]", "C₁ C₁ -> C₁", DEVOICING], "d #"),
    "Dutch codas": (["[-son] -> [-voice] / _ .", "∅ -> ʔ / # _ V", "n -> ∅ / ə _ #"], "# V"),
    "Penultimate stress": (
        ["σ -> [+stress] / _ σ #", "ˈV -> [+long] / _ .", "s -> z / V _ V"],
        "V s V",
    ),
    "Place assimilation": ([PLACE], "n {p, b, k, ɡ}"),
    "Place and devoicing": ([PLACE, DEVOICING], "[-son +voice] #"),
    "Five rules with place": (
        [DEVOICING, NASALIZATION, PLACE, "t -> ɾ / ˈV _ V", "s -> z / V _ V"],
        "[-son +voice] #",
    ),
    "Catalan clusters": (
        ["n -> ∅ / V _ #", "n -> [αplace] / _ C[αplace]", "[-son -cont] -> ∅ / [+nasal] _ #"],
        "n k",
    ),
    "Zoque voicing": ([PLACE, "[-son -cont] -> [+voice] / [+nasal] _"], "[+nasal] {p, t, k}"),
}

if __name__ == "__main__":
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rules.txt")
        for name, (rules, claim) in GRAMMARS.items():
            path.write_text("\n".join(rules), encoding="utf-8")
            text, seconds, _ = command("prove", path, "--never", claim, "--json")
            answer = json.loads(text)
            times.append(seconds)
            scope = "all sounds" if answer["all_sounds"] else "one mark of place"
            print(f"{name:24}{seconds:5.1f} s  holds: {answer['holds']}, for {scope}")
    print(f"median {statistics.median(times):.1f} s, longest {max(times):.1f} s")
