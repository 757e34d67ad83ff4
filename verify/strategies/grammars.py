"""Random words, charts, transducers and rule grammars."""

from collections.abc import Sequence
from typing import Any, Literal, get_args

from hypothesis import strategies as st

from ...specs.constraints.bans import Ban, BanGrammar
from ...specs.errors import InputError, listing
from ...specs.graphs import Walk
from ...specs.machines.base import with_report
from ...specs.machines.network import EPSILON, Network
from ...specs.machines.transducer import Transducer
from ...specs.notation.writing import write_bundle, write_set, write_word
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.steps import MODES
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.words import Direction, Word
from ..classes.memory import on_tiers
from ..languages.covering import KINDS

Kind = Literal["isl", "osl", "itsl", "otsl", "imtsl", "omtsl", "subsequential"]
_LETTERS = "abcdefghijklmnopqrstuvwxyz"


def words(
    alphabet: Sequence[str], *, min_size: int = 0, max_size: int = 6
) -> st.SearchStrategy[Word]:
    """Draw words.

    Args:
        alphabet: The segments to choose from.
        min_size: The fewest segments in a word.
        max_size: The most segments in a word.

    Returns:
        A strategy for a tuple of segments.

    Example:
        >>> find(words("ab", min_size=2), bool)
        ('a', 'a')
    """
    segment = st.sampled_from(tuple(alphabet))
    return st.lists(segment, min_size=min_size, max_size=max_size).map(tuple)


def _alphabets(given: Sequence[str] | None, least: int = 1) -> st.SearchStrategy[Word]:
    if given is not None:
        return st.just(tuple(given))
    return st.integers(least, 3).map(lambda size: tuple(_LETTERS[:size]))


@st.composite
def charts(
    draw: st.DrawFn, *, max_segments: int = 8, max_features: int = 4, values: str = "+-0"
) -> Chart:
    """Draw charts in which no two segments have the same values.

    Args:
        max_segments: The most segments.
        max_features: The most features.
        values: The values to choose from.

    Returns:
        A strategy for a `Chart`.

    Example:
        >>> find(charts(), lambda chart: True).features
        ('F1',)
    """
    width = draw(st.integers(1, max_features))
    vectors = st.tuples(*[st.sampled_from(values)] * width)
    rows = draw(st.lists(vectors, min_size=2, max_size=max_segments, unique=True))
    names = (_LETTERS[n % 26] + "ʼ" * (n // 26) for n in range(len(rows)))
    return Chart([f"F{n + 1}" for n in range(width)], dict(zip(names, rows, strict=True)))


@st.composite
def charts_for(draw: st.DrawFn, segments: Sequence[str]) -> Chart:
    """Binary charts of these segments, with up to two features more than it takes to part them."""
    width = max(1, (len(segments) - 1).bit_length()) + draw(st.integers(0, 2))
    numbers = st.integers(0, 2**width - 1)
    drawn = draw(st.lists(numbers, min_size=len(segments), max_size=len(segments), unique=True))
    rows = (["-+"[number >> bit & 1] for bit in range(width)] for number in drawn)
    return Chart([f"F{n + 1}" for n in range(width)], dict(zip(segments, rows, strict=True)))


def check_kind(kind: str, kinds: Sequence[str] = get_args(Kind)) -> None:
    if kind not in kinds:
        raise InputError(f"kind must be one of {listing(kinds, 99)}, not {kind!r}")


@st.composite
def ban_grammars(
    draw: st.DrawFn,
    kind: str = "sl",
    *,
    k: int = 2,
    alphabet: Sequence[str] | None = None,
    max_bans: int = 5,
) -> BanGrammar:
    """Draw phonotactic grammars of a class.

    Args:
        kind: "sl", "sp" or "tsl".
        k: The length of the longest ban. An edge of the word counts as a symbol.
        alphabet: The segments; by default a few letters.
        max_bans: The most bans.

    Returns:
        A strategy for a `BanGrammar`.

    Example:
        >>> print(find(ban_grammars("sp", alphabet="ab"), lambda grammar: grammar.bans))
        1. *a []* a
    """
    check_kind(kind, KINDS)
    segments = draw(_alphabets(alphabet))
    tier = [s for s in segments if kind != "tsl" or not draw(st.booleans())] or segments
    names, bans = [write_word((segment,)) for segment in tier], []
    for _ in range(draw(st.integers(0, max_bans))):
        size = k - draw(st.integers(0, 3 * k - 1)) // 3
        symbols = list(draw(words(names, min_size=size, max_size=size)))
        for end in (0, -1) if kind != "sp" and size > 1 else ():
            symbols[end] = "#" if draw(st.integers(0, 3)) == 3 else symbols[end]
        text = (" []* " if kind == "sp" else " ").join(symbols)
        bans.append(Ban(text, tuple(names) if kind == "tsl" else None))
    return BanGrammar(segments, bans)


@st.composite
def transducers(
    draw: st.DrawFn,
    kind: Kind = "subsequential",
    *,
    k: int = 2,
    alphabet: Sequence[str] | None = None,
    direction: Direction | None = "left",
    max_states: int = 4,
    partial: bool = False,
) -> Transducer:
    """Draw transducers of a class.

    Args:
        kind: "subsequential", "isl", "osl", "itsl", "otsl", "imtsl" or "omtsl".
        k: The size of the window, for the local classes.
        alphabet: The input segments; by default a few letters.
        direction: The edge from which words are read. `None` draws either.
        max_states: The most states, for the subsequential class.
        partial: Leave out some arcs and final outputs.

    Returns:
        A strategy for a `Transducer`. One with a tier has it in `report["tier"]`, and one with
        several has two or three in `report["tiers"]`.

    Example:
        >>> find(transducers("isl", alphabet="ab"), bool)("ab")
        ('a', 'b')
    """
    check_kind(kind)
    segments = draw(_alphabets(alphabet))
    count = draw(st.integers(2, 3)) if kind.endswith("mtsl") else kind.endswith("tsl")
    tiers = [[s for s in segments if not draw(st.booleans())] for _ in range(count)]
    memory = on_tiers(k, *(tiers or [None]))
    size = draw(st.integers(1, max_states)) if kind == "subsequential" else 0
    by_output = kind.startswith("o")

    def output(faithful: Word) -> Word:
        return draw(words(segments, max_size=2)) if draw(st.booleans()) else faithful

    def present() -> bool:
        return not partial or draw(st.integers(0, 4)) < 4

    initial = output(())
    walk = Walk[Any]("a random machine", 0 if size else memory.of(initial * by_output))
    arcs, finals = [], {}
    for number, state in enumerate(walk):
        arcs.append(row := {})
        for segment in (s for s in segments if present()):
            written = output((segment,))
            remembered = written if by_output else (segment,)
            after = draw(st.integers(0, size - 1)) if size else memory.after(state, remembered)
            row[segment] = (written, walk.visit(after))
        if by_output or present():
            final = output(())
            # The output classes are defined on onward machines, which hold back nothing certain.
            certain = all(written[:1] in ((), final[:1]) for written, _ in row.values())
            finals[number] = () if by_output and certain else final
    edge: Direction = draw(st.sampled_from((direction,) if direction else get_args(Direction)))
    machine = Transducer(arcs, finals, initial=initial, direction=edge, alphabet=segments)
    if not tiers:
        return machine
    return with_report(machine, tiers=tiers) if tiers[1:] else with_report(machine, tier=tiers[0])


@st.composite
def relations(
    draw: st.DrawFn, *, alphabet: Sequence[str] | None = None, max_states: int = 4
) -> Network:
    """Draw networks in which a word may have no output, several, or infinitely many.

    Args:
        alphabet: The input segments; by default a few letters.
        max_states: The most states.

    Returns:
        A strategy for a `Network`.

    Example:
        >>> find(relations(alphabet="ab"), bool).states
        1
    """
    segments, size = draw(_alphabets(alphabet)), draw(st.integers(1, max_states))
    state, label = st.integers(0, size - 1), st.sampled_from((*segments, EPSILON))
    arcs = draw(st.lists(st.tuples(state, label, label, state), min_size=size, max_size=3 * size))
    return Network(size, arcs, draw(st.sets(state, min_size=1)), segments)


@st.composite
def _rules(draw: st.DrawFn, segments: Word, chart: Chart | None, optional: bool) -> Any:
    single = st.sampled_from(segments).map(lambda s: write_word((s,)))
    sets = [single, st.sets(st.sampled_from(segments), min_size=1).map(write_set)]
    if chart is not None:
        value = st.tuples(st.sampled_from(chart.features), st.sampled_from("+-"))
        sets.append(st.lists(value, min_size=1, max_size=2).map(write_bundle))
    one = st.one_of(sets)
    item = st.one_of(one, one.map("({})".format), one.map("{}*".format))
    tier = draw(st.none() | st.sets(st.sampled_from(segments), min_size=1).map(sorted))
    if tier is None:
        focus = draw(st.one_of(one, st.lists(one, max_size=2).map(" ".join))) or "∅"
    else:
        focus = write_word((draw(st.sampled_from(tier)),))
    change = write_word(draw(words(segments, min_size=focus == "∅", max_size=2)))
    before, after = (draw(st.lists(item, max_size=2)) for _ in range(2))
    context = ["#"] * draw(st.booleans()) + [*before, "_", *after] + ["#"] * draw(st.booleans())
    text = f"{focus} -> {change} / {' '.join(context)}"
    rule: dict[str, Any] = {"rule": text, "apply": draw(st.sampled_from(MODES))}
    rule |= {"optional": True} if optional and draw(st.booleans()) else {}
    return rule if tier is None else {**rule, "tier": tier}


@st.composite
def rule_grammars(
    draw: st.DrawFn,
    *,
    alphabet: Sequence[str] | None = None,
    max_rules: int = 3,
    features: ChartLike | None = None,
    optional: bool = False,
) -> RuleGrammar:
    """Draw ordered rules with sets, options, stars, edges, tiers and every mode of application.

    Args:
        alphabet: The inventory; by default the chart's segments, or else a few letters.
        max_rules: The most rules.
        features: A chart whose features the rules may use.
        optional: Let some rules be optional.

    Returns:
        A strategy for a `RuleGrammar`.

    Example:
        >>> find(rule_grammars(alphabet="ab"), bool).rules
        []
    """
    chart = optional_chart(features)
    segments = draw(_alphabets(chart.segments if chart and alphabet is None else alphabet, 2))
    rules = draw(st.lists(_rules(segments, chart, optional), max_size=max_rules))
    return RuleGrammar(segments, rules, features=chart)
