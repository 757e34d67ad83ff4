"""Slow, plain versions of what the product does, sharing no code with it."""

import itertools
import re


def all_words(alphabet, length):
    return [w for n in range(length + 1) for w in itertools.product(sorted(alphabet), repeat=n)]


def first_difference(one, other, alphabet, length):
    return next((w for w in all_words(alphabet, length) if one(w) != other(w)), None)


def network_outputs(network, word, most=12):
    """Every output of at most `most` segments, by following every path."""
    found, seen, pending = set(), set(), [(0, 0, ())]
    while pending:
        state, at, output = place = pending.pop()
        if place in seen or len(output) > most:
            continue
        seen.add(place)
        if at == len(word) and state in network.finals:
            found.add(output)
        for source, read, written, target in network.arcs:
            if source == state and (not read or word[at : at + 1] == (read,)):
                pending.append((target, at + bool(read), output + (written,) * bool(written)))
    return found


def _regex(text, chart):
    """Rule notation over one-letter segments as a regular expression."""

    def bundle(found):
        wanted = [(item[1:], item[0]) for item in found[1].split()]
        rows = {s: dict(zip(chart.features, row, strict=True)) for s, row in chart.rows.items()}
        members = [s for s, row in rows.items() if all(row[f] == v for f, v in wanted)]
        return "{" + ",".join(members or "!") + "}"

    text = re.sub(r"\[(.*?)\]", bundle, text).replace(" ", "").replace("∅", "")
    return text.replace(")", ")?").replace("{", "(").replace("}", ")").replace(",", "|")


def apply_step(rules, mode, word, chart=None):
    """Apply rules, given as (text, tier), in one step by scanning the word from one edge."""
    parsed = []
    for text, tier in rules:
        focus, change, before, after = re.fullmatch(r"(.*)->(.*)/(.*)_(.*)", text).groups()
        parsed.append((*(_regex(part, chart) for part in (focus, change, before, after)), tier))
    backwards = mode == "right-to-left"

    def fits(rule, left, middle, right):
        focus, _, before, after, tier = rule
        if tier is not None:
            left, right = ("".join(s for s in part if s in tier) for part in (left, right))
            if middle not in tier:
                return False
        return (
            re.fullmatch(focus, middle)
            and re.search(f"(?:{before})$", "#" + left)
            and re.match(after, right + "#")
        )

    rest, read, written = "".join(word), "", ""

    def rewrite(size):
        nonlocal rest, read, written
        behind = read if mode == "simultaneous" else written
        middle, ahead = (
            (rest[len(rest) - size :], rest[: len(rest) - size])
            if backwards
            else (rest[:size], rest[size:])
        )
        sides = (ahead, middle, behind) if backwards else (behind, middle, ahead)
        output = next((rule[1] for rule in parsed if fits(rule, *sides)), None)
        if output is None and size != 1:
            return False
        output = middle if output is None else output
        rest, read, written = (
            ahead,
            read + middle,
            output + written if backwards else written + output,
        )
        return True

    while True:
        rewrite(0)
        if not rest:
            return tuple(written)
        any(rewrite(size) for size in range(len(rest), 0, -1))


def apply_grammar(grammar, word):
    for group in grammar.groups:
        word = apply_step(group.entries, group.apply, word, grammar.chart)
    return word


def tails(function, prefix, alphabet, depth):
    """What a prefix has written, and what remains for each ending up to a depth."""
    outputs = {e: function(prefix + e) for e in all_words(alphabet, depth)}
    defined = [output for output in outputs.values() if output is not None]
    if not defined:
        return None
    size = len(list(itertools.takewhile(lambda c: len(set(c)) == 1, zip(*defined, strict=False))))
    return defined[0][:size], tuple(None if o is None else o[size:] for o in outputs.values())


def consistent_tiers(function, alphabet, symbols, k, side, length=5, depth=3):
    """Try every subset of the symbols against every prefix up to a length."""
    known = {
        p: t for p in all_words(alphabet, length) if (t := tails(function, p, alphabet, depth))
    }
    found = []
    for size in range(len(symbols) + 1):
        for tier in itertools.combinations(sorted(symbols), size):
            states = {}
            for prefix, (written, rest) in known.items():
                visible = [s for s in (prefix if side == "input" else written) if s in tier]
                states.setdefault(tuple(visible[max(0, len(visible) - k + 1) :]), set()).add(rest)
            if all(len(group) == 1 for group in states.values()):
                found.append(tier)
    return found


def sufficing_sets(function, alphabet, symbols, k, side, length, depth):
    """Of all sets of subsets of the symbols, the smallest that keep all prefixes apart."""
    known = {
        p: t for p in all_words(alphabet, length) if (t := tails(function, p, alphabet, depth))
    }
    subsets = [t for n in range(len(symbols)) for t in itertools.combinations(symbols, n + 1)]
    rows = set()
    for prefix, (written, rest) in known.items():
        visible = ([s for s in (prefix if side == "input" else written) if s in t] for t in subsets)
        rows.add((tuple(tuple(v[max(0, len(v) - k + 1) :]) for v in visible), rest))

    def suffices(chosen):
        seen = {(tuple(suffixes[n] for n in chosen), rest) for suffixes, rest in rows}
        return len(seen) == len(dict(seen))

    for size in range(len(subsets) + 1):
        if found := list(filter(suffices, itertools.combinations(range(len(subsets)), size))):
            return [{subsets[n] for n in chosen} for chosen in found]
    return []


def maximal(sets):
    return {one for one in sets if not any(set(one) < set(other) for other in sets)}


def optional_outputs(rules, mode, word):
    """All outputs of rules, given as (text, is optional), that apply in one step from the left."""
    parsed = [
        (
            *(_regex(part, None) for part in re.fullmatch(r"(.*)->(.*)/(.*)_(.*)", text).groups()),
            free,
        )
        for text, free in rules
    ]
    word = "".join(word)

    def choices(at, written, sizes):
        behind = word[:at] if mode == "simultaneous" else written
        for size in sizes:
            for focus, change, before, after, free in parsed:
                if (
                    re.fullmatch(focus, word[at : at + size])
                    and re.search(f"(?:{before})$", "#" + behind)
                    and re.match(after, word[at + size :] + "#")
                ):
                    yield size, change
                    if not free:
                        return
        yield min(sizes), word[at : at + min(sizes)]

    def onwards(at, written):
        for _, inserted in choices(at, written, [0]):
            if at == len(word):
                yield tuple(written + inserted)
                continue
            for size, change in choices(at, written + inserted, range(len(word) - at, 0, -1)):
                yield from onwards(at + size, written + inserted + change)

    return set(onwards(0, ""))


def least_weights(arcs, finals, word, most=6):
    """Each output of at most `most` segments with its weight. An arc is (state, input, output,
    weight, next state), and no weight is negative."""
    best, pending = {}, [((0, 0, ()), 0)]
    for (state, at, output), weight in pending:
        if len(output) <= most and weight < best.get((state, at, output), float("inf")):
            best[state, at, output] = weight
            for source, read, written, step, target in arcs:
                if source == state and (not read or word[at : at + 1] == (read,)):
                    longer = output + (written,) * bool(written)
                    pending.append(((target, at + bool(read), longer), weight + step))
    found = {}
    for (state, at, output), weight in best.items():
        if at == len(word) and state in finals:
            found[output] = min(found.get(output, float("inf")), weight + finals[state])
    return found
