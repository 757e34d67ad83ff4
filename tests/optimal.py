"""Optimality Theory by brute force, from the text of a ranking file. It lists candidates one by one
and tries every total order. Only the result of a feature change is asked of the product's rules."""

import functools
import itertools
import json
import re
import tomllib

import syllabic

from phonocert.specs import InputError, RuleGrammar

LONGEST = 5
"""No candidate with a longer output is tried."""
SOUNDS = "tdnai"
CLASSES = {
    "C": "tdn",
    "V": "ai",
    "[]": "tdnai",
    "[-son]": "td",
    "[+voice]": "dnai",
    "[-voice]": "t",
    "[+nasal]": "n",
    "[+high]": "i",
    "{t,a}": "ta",
}
ROLES = {"[+onset]": "o", "[+coda]": "c", "[+stray]": "s"}
VALUES = {
    "voice": dict(zip("tdnai", "-++++", strict=True)),
    "nasal": dict(zip("tdnai", "--+--", strict=True)),
    "high": dict(zip("tdnai", "000-+", strict=True)),
    "low": dict(zip("tdnai", "000+-", strict=True)),
}


def _ends(items, word, gaps, at):
    """Where a match can end that begins before `word[at]`. A segment is (letter, role), and `gaps`
    says before which of them a syllable breaks."""
    if not items:
        return {at}
    item, rest = items[0], items[1:]
    if item == ".":
        return _ends(rest, word, gaps, at) if gaps[at] else set()
    name = item.removesuffix("*")
    found = _ends(rest, word, gaps, at) if item != name else set()
    if at < len(word):
        letter, role = word[at]
        if role == ROLES[name] if name in ROLES else letter in CLASSES.get(name, name):
            found |= _ends(items if item != name else rest, word, gaps, at + 1)
    return found


@functools.cache
def _parsed(word, shapes, tier=None):
    parse = syllabic.parse(word, shapes) if shapes and word else [("", "")] * len(word)
    kept = [(s, *own) for s, own in zip(word, parse, strict=True) if not tier or s in tier]
    segments = [("#", ""), *((s, role) for s, role, _ in kept), ("#", "")]
    return segments, [True, True, *(bool(after) for *_, after in kept), True]


@functools.cache
def _marks(pattern, tier, output, shapes):
    word, gaps = _parsed(output, shapes, tier and CLASSES[tier])
    return len({end for at in range(len(word)) for end in _ends(pattern.split(), word, gaps, at)})


@functools.cache
def _syllable_marks(name, output, shapes):
    parse = syllabic.parse(output, shapes) if output else []
    text = "".join(role + after for role, after in parse)
    syllables = [piece for piece in re.split("[.s]", text) if piece]
    return {
        "Onset": sum(not piece.startswith("o") for piece in syllables),
        "NoCoda": sum("c" in piece for piece in syllables),
        "*Complex": sum(("oo" in piece) + ("cc" in piece) for piece in syllables),
        "*Stray": text.count("s"),
    }[name]


@functools.cache
def _in_context(text, index, segments, context, shapes):
    word, gaps = _parsed(text, shapes)
    left, _, right = (context or "_").partition("_")
    before = [*left.split(), segments or "[]"]
    reaches = any(index + 2 in _ends(before, word, gaps, at) for at in range(index + 2))
    return reaches and bool(_ends(right.split(), word, gaps, index + 2))


@functools.cache
def _by_rule(segment, values, inventory):
    bundle = " ".join(value + feature for feature, value in values)
    try:
        return RuleGrammar(inventory, [f"{segment} -> [{bundle}]"], features="hayes")((segment,))
    except InputError:  # A tie between sounds outside the inventory.
        return None


class Evaluator:
    def __init__(self, text):
        keys = tomllib.loads(text)
        self.inventory, self.shapes = tuple(keys["inventory"]), tuple(keys.get("syllables", ()))
        self.strata = [own.split(", ") for own in keys["ranking"].split(" >> ")]
        self.names = [name for stratum in self.strata for name in stratum]
        self.bodies = [keys.get("constraints", {}).get(name, name) for name in self.names]
        faith = list(filter(None, map(self._faith, self.bodies)))
        self.deletes = any(own[0] == "Max" for own in faith)
        inserts = any(own[0] == "Dep" for own in faith)
        self.insert = keys.get("gen", {}).get("insert", []) if inserts else []
        self.features = sorted({own[1] for own in faith if own[0] == "Ident"})
        self.candidates = functools.cache(self._candidates)

    @staticmethod
    def _faith(body):
        """(kind, feature, class, context, side), or nothing for markedness."""
        text, side = (body.get("faith", ""), body.get("on")) if type(body) is dict else (body, None)
        if not (found := re.fullmatch(r"(Max|Dep|Ident)(?:\((.*?)\))?(?: / (.*))?", text)):
            return None
        kind, inside, context = found.groups("")
        feature, _, segments = inside.partition(", ") if kind == "Ident" else ("", "", inside)
        return kind, feature, segments, context, side or ("output" if kind == "Dep" else "input")

    def _results(self, segment):
        found = [segment, *[""] * self.deletes]
        for target in self.inventory:
            values = tuple((f, VALUES[f][target]) for f in self.features)
            new = tuple((f, value) for f, value in values if VALUES[f][segment] != value)
            if new and any(
                _by_rule(segment, v, self.inventory) == (target,) for v in (new, values)
            ):
                found.append(target)
        return found

    def _alignments(self, word, room):
        if not word:
            yield ()
        for added in self.insert if room else ():
            yield from ((("", added), *rest) for rest in self._alignments(word, room - 1))
        for result in self._results(word[0]) if word else ():
            if room or not result:
                rests = self._alignments(word[1:], room - len(result))
                yield from (((word[0], result), *rest) for rest in rests)

    def _counter(self, body):
        if not (faith := self._faith(body)):
            if body in ("Onset", "NoCoda", "*Complex", "*Stray"):
                return lambda steps, texts: _syllable_marks(body, texts[1], self.shapes)
            pattern, tier = (body["no"], body["tier"]) if type(body) is dict else (body, None)
            return lambda steps, texts: _marks(pattern, tier, texts[1], self.shapes)
        kind, feature, segments, context, side = faith
        side = int(side == "output")

        def is_unfaithful(old, new):
            if kind == "Ident":
                return old and new and VALUES[feature][old] != VALUES[feature][new]
            return not new if kind == "Max" else not old

        return lambda steps, texts: sum(
            _in_context(texts[side], index, segments, context, self.shapes)
            for index, step in enumerate(step for step in steps if step[side])
            if is_unfaithful(*step)
        )

    def _candidates(self, word):
        """The outputs for each vector of violations."""
        found, counters = {}, list(map(self._counter, self.bodies))
        for steps in self._alignments(word, LONGEST):
            texts = "".join(word), "".join(new for _, new in steps)
            profile = tuple(count(steps, texts) for count in counters)
            found.setdefault(profile, set()).add(tuple(texts[1]))
        return found

    def orders(self, strata=None):
        each = (itertools.permutations(map(self.names.index, own)) for own in strata or self.strata)
        return [sum(parts, ()) for parts in itertools.product(*each)]

    def winner(self, word, order):
        return min(self.candidates(word), key=lambda profile: [profile[c] for c in order])

    def outputs(self, word, strata=None):
        winners = {self.winner(word, order) for order in self.orders(strata)}
        return {output for profile in winners for output in self.candidates(word)[profile]}


def _pattern(rng, items, most):
    found = rng.choices(items, k=rng.randint(1, most))
    if len(found) == 2 and rng.random() < 0.15:
        found.insert(1, rng.choice(["C*", "V*"]))
    return found


def random_ranking(rng, most=8, commas=0.25, limited=0.3, syllables=0.3, least=2):
    """The text of a ranking file with up to `most` constraints over five segments."""
    shapes = rng.choice([["(C) V (C)"], ["C V (C)"], ["(C) (C) V (C) (C)"], ["C V"]])
    shapes = shapes if rng.random() < syllables else None
    plain = [*SOUNDS, *CLASSES]
    placed = [*plain, *ROLES, *ROLES] if shapes else plain

    def markedness():
        if shapes and rng.random() < 0.5:
            return rng.choice(["Onset", "NoCoda", "*Complex", "*Stray"])
        if rng.random() < 0.2:
            tier = rng.choice(["C", "V", "[-son]"])
            return {"no": " ".join(rng.choices(CLASSES[tier], k=2)), "tier": tier}
        found, edge = _pattern(rng, placed, rng.choice([2, 2, 3])), rng.random()
        last = ["#"] if edge < 0.2 else ["."] if shapes and edge < 0.3 else []
        return " ".join(["#"] * (edge > 0.85) + found + last)

    def faithfulness(is_limited):
        kind = rng.choice(["Max", "Dep", "Ident", "Ident"])
        inside = [rng.choice(["voice", "voice", "nasal", "high", "low"])] * (kind == "Ident")
        on_output = kind == "Dep" or (kind == "Ident" and is_limited and rng.random() < 0.4)
        items, context = placed if on_output else plain, ""
        if is_limited and rng.random() < 0.5:
            inside.append(rng.choice(items))
        elif is_limited:
            left, right = (rng.choice([[], [], ["#"], _pattern(rng, items, 2)]) for _ in "lr")
            context = f" / {' '.join([*left, '_', *right])}"
        text = kind + (f"({', '.join(inside)})" if inside else "") + context
        return {"faith": text, "on": "output"} if on_output and kind == "Ident" else text

    bodies, count = [], rng.randint(least, most)
    while len(bodies) < count:
        body = markedness() if rng.random() < 0.5 else faithfulness(rng.random() < limited)
        if body not in bodies:
            bodies.append(body)
    built_in = r"Max|Dep|Ident\(\w+\)|Onset|NoCoda|\*Complex|\*Stray"
    names = [b if re.fullmatch(built_in, str(b)) else f"c{n}" for n, b in enumerate(bodies)]
    ranking = names[0] + "".join(
        f"{', ' if rng.random() < commas else ' >> '}{n}" for n in names[1:]
    )

    def value(body):
        if type(body) is str:
            return json.dumps(body)
        return "{ " + ", ".join(f"{key} = {json.dumps(own)}" for key, own in body.items()) + " }"

    return "\n".join(
        [
            'features = "hayes"',
            f"inventory = {json.dumps(list(SOUNDS))}",
            *([f"syllables = {json.dumps(shapes)}"] if shapes else []),
            f'ranking = "{ranking}"',
            f"gen = {{ insert = {json.dumps(rng.choice([['i'], ['i'], ['t', 'a']]))} }}",
            "[constraints]",
            *(f"{n} = {value(body)}" for n, body in zip(names, bodies, strict=True) if n != body),
            "",
        ]
    )
