"""Logic programs of 15 predicates over 30 segments: `python benchmarks/programs.py`.

Each is loaded, which proves that it ends, and is then proved equal to rules with a certificate. The
yardstick is the same proof for the rules against themselves, compiled. All are model-written.
"""

import time

from phonocert.specs import LogicProgram, RuleGrammar
from phonocert.verify import compiled, equivalent

SEGMENTS = "p t k b d ɡ f s ʃ x v z ʒ m n l r j w h i e o u ɪ ɛ ɔ ʊ a ə".split()
STOPS = "p t k b d ɡ f".split()
OTHERS = "s ʃ x v z ʒ m".split()


def phonology():
    """Harmony in both directions, devoicing, nasal spreading, deletion and epenthesis."""
    program = """
    source(x) = [+tense](x) and V(x)
    left(x) = source(x) or not a(x) and left(p(x))
    right(x) = source(x) or not a(x) and right(s(x))
    target(x) = {ɪ, ɛ, ɔ, ʊ}(x)
    [tense]_o(x) = [+tense](x) or target(x) and (left(x) or right(x))
    obstruent(x) = [-son](x) and not {ʃ, ʒ, x, h}(x)
    final(x) = obstruent(x) and (end(s(x)) or final(s(x)))
    [voice]_o(x) = [+voice](x) and not final(x)
    nasal(x) = {m, n}(x) or {j, w, h}(x) and nasal(p(x))
    [nasal]_o(x) = [+nasal](x) or a(x) and nasal(p(x))
    begun(x) = V(x) or begun(p(x))
    more(x) = V(x) or more(s(x))
    out(x) = not (h(x) and begun(x) and more(x))
    out_2(x) = l(x) and {m, r}(s(x))
    ə_2(x) = true
    """
    return program, [
        "{ɪ, ɛ, ɔ, ʊ} -> [+tense] / V[+tense] [^a]* _",
        "{ɪ, ɛ, ɔ, ʊ} -> [+tense] / _ [^a]* V[+tense]",
        "{b, d, ɡ, v, z} -> [-voice] / _ {p, t, k, b, d, ɡ, f, s, v, z}* #",
        "a -> [+nasal] / {m, n} {j, w, h}* _",
        ["∅ -> ə / l _ {m, r}", "h -> ∅ / V []* _ []* V"],
    ]


def independent():
    """Seven predicates look left and seven right, and one output asks for all of them."""
    lines = [f"l{n}(x) = {s}(x) or l{n}(p(x))" for n, s in enumerate(STOPS)]
    lines += [f"r{n}(x) = {s}(x) or r{n}(s(x))" for n, s in enumerate(OTHERS)]
    sides = (" or ".join(f"{side}{n}(x)" for n in range(7)) for side in "lr")
    lines.append("out(x) = not (ə(x) and ({}) and ({}))".format(*sides))
    return "\n".join(lines), [f"ə -> ∅ / {{{', '.join(STOPS)}}} []* _ []* {{{', '.join(OTHERS)}}}"]


def paired():
    """Each predicate that looks left is paired with one that looks right."""
    lines = [f"l{n}(x) = {s}(x) or not a(x) and l{n}(p(x))" for n, s in enumerate(STOPS[:4])]
    lines += [f"r{n}(x) = {s}(x) or not a(x) and r{n}(s(x))" for n, s in enumerate(OTHERS[:4])]
    lines += [f"both{n}(x) = l{n}(x) and r{n}(x)" for n in range(4)]
    lines += ["near(x) = both0(x) or both1(x)", "far(x) = both2(x) or both3(x)"]
    lines.append("out(x) = not (ə(x) and (near(x) or far(x)))")
    contexts = (f"{a} [^a]* _ [^a]* {b}" for a, b in zip(STOPS[:4], OTHERS, strict=False))
    return "\n".join(lines), [f"ə -> ∅ / {', '.join(contexts)}"]


def zigzag():
    """Fourteen predicates call each other in one circle, seven times right and seven times left."""
    lines = []
    for n in range(7):
        lines.append(f"r{n}(x) = if end(x) then l{n}(x) else r{n}(s(x))")
        turn = f"r{n + 1}(x)" if n < 6 else "start(p(x)) and r0(x)"
        lines.append(f"l{n}(x) = if start(x) then {turn} else {STOPS[n]}(x) or l{n}(p(x))")
    lines.append("out(x) = not (ə(x) and r0(x))")
    stops = f"{{{', '.join(STOPS)}}}"
    return "\n".join(lines), [f"ə -> ∅ / {stops} []* _ , _ []* {stops}"]


def proved(left, right):
    verdict = equivalent(left, right)
    assert verdict, verdict
    assert verdict.certificate()


def main():
    proved("german-devoicing", "german-devoicing")
    for case in (phonology, independent, paired, zigzag):
        text, rules = case()
        grammars = [RuleGrammar(SEGMENTS, rules, features="hayes") for _ in range(3)]
        start = time.process_time()
        program = LogicProgram(SEGMENTS, text, features="hayes")
        loaded = time.process_time()
        proved(program, grammars[0])
        done = time.process_time()
        proved(compiled(grammars[1]), grammars[2])
        print(
            f"{case.__name__}: {compiled(program).states} states; {loaded - start:.2f} s to load, "
            f"{done - start:.2f} s in all, {(done - start) / (time.process_time() - done):.1f} "
            "times the rules against themselves"
        )


if __name__ == "__main__":
    main()
