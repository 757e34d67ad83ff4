"""What the names and bundles in a rule stand for."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from ..errors import InputError, note
from ..graphs import Walk
from ..machines.transducer import Transducer, acceptor
from ..sounds.charts import Chart
from ..sounds.segments import Segmenter, clusters, nfc, respellings, unknown_segment
from ..words import Word
from .patterns import EDGE, Either, Pattern, Repeat, Scanner
from .syntax import Bundle, Choice, Edge, Item, Items, RuleError, Star, Symbol, parse_pattern

Binding = Mapping[str, str]


class Scope:
    """The segments, named classes and chart against which rule notation is read."""

    def __init__(
        self, segments: Iterable[str], classes: Mapping[str, Sequence[str]], chart: Chart | None
    ) -> None:
        self.segments = set(segments)
        self.classes = classes
        self.chart = chart
        self._noted: set[str] = set()

    @property
    def universe(self) -> frozenset[str]:
        return frozenset(self.segments).union(self.chart.segments if self.chart else ())

    def spelling(self, name: str, known: Collection[str]) -> str | None:
        """The known segment that a name means, allowing for `g` and `:`."""
        meant = name if name in known else respellings([name], known).get(name)
        if meant not in (None, name) and name not in self._noted:
            self._noted.add(name)
            note(f"read {name!r} in a rule as {meant!r}, the inventory's spelling")
        return meant

    def split(self, symbol: Symbol) -> Items:
        """Class names may be run together, as in VCV. Segments may not."""
        name = symbol.name
        if name in self.classes or name in self.segments or not set(name) <= set(self.classes):
            return (symbol,)
        return tuple(Symbol(letter, symbol.column + n) for n, letter in enumerate(name))

    def members(self, symbol: Symbol, text: str) -> Word:
        if symbol.name in self.classes:
            return tuple(self.classes[symbol.name])
        if segment := self.spelling(symbol.name, self.segments):
            return (segment,)
        cause = f"{unknown_segment(symbol.name, self.segments)}; it is no class either"
        if len(parts := Segmenter(self.segments).word(symbol.name)) > 1 and (
            len(clusters(symbol.name)) > 1
        ):
            cause += f". Add it to the inventory, or write {' '.join(parts)!r} for a sequence"
        raise RuleError(cause, text, symbol.column)

    def values(self, bundle: Bundle, binding: Binding, text: str) -> list[tuple[str, str]]:
        """A bundle's features under their names in the chart, with variables filled in."""
        if bundle.values and self.chart is None:
            cause = 'features need a chart, such as features = "hayes"'
            raise RuleError(cause, text, bundle.column)
        try:
            return [
                (self.chart.feature(name), binding.get(value, value))
                for name, value in bundle.values
                if self.chart
            ]
        except InputError as error:
            raise RuleError(str(error), text, bundle.column) from error

    def extension(self, item: Symbol | Bundle, binding: Binding, text: str) -> frozenset[str]:
        if isinstance(item, Symbol):
            return frozenset(self.members(item, text))
        values = self.values(item, binding, text)
        return self.chart.having(values) if values and self.chart else self.universe

    def pattern(self, items: Items, binding: Binding, text: str) -> Pattern:
        return tuple(
            self._part(part, binding, text) for item in items for part in self._separate(item)
        )

    def _separate(self, item: Item) -> Items:
        if isinstance(item, Star) and isinstance(item.item, Symbol):
            *rest, last = self.split(item.item)
            return (*rest, Star(last))
        return self.split(item) if isinstance(item, Symbol) else (item,)

    def _part(self, item: Item, binding: Binding, text: str) -> frozenset[str] | Either | Repeat:
        if isinstance(item, Edge):
            return frozenset([EDGE])
        if isinstance(item, Star):
            return Repeat(self.pattern((item.item,), binding, text))
        if not isinstance(item, Choice):
            return self.extension(item, binding, text)
        options = tuple(self.pattern(option, binding, text) for option in item.options)
        sets = [o[0] for o in options if len(o) == 1 and isinstance(o[0], frozenset)]
        return frozenset().union(*sets) if len(sets) == len(options) else Either(options)

    def segment_set(self, entries: str | Sequence[str]) -> frozenset[str]:
        """The segments in a list of segments, classes and bundles."""
        found: set[str] = set()
        for entry in map(nfc, [entries] if isinstance(entries, str) else entries):
            if entry in self.universe:
                found.add(entry)
                continue
            for part in self.pattern(parse_pattern(entry), {}, entry):
                if not isinstance(part, frozenset):
                    raise RuleError("only segments, classes and bundles can stand here", entry)
                found |= part
        return frozenset(found)

    def words(self, text: str) -> Transducer:
        """An acceptor of the words that match a pattern from edge to edge."""
        text = nfc(text)
        # The word is read between two edges, which the pattern may name or not. A mark that is
        # no segment anchors it, since a scanner looks for its patterns anywhere.
        edge, anchor = Either(((frozenset([EDGE]),), ())), "\0"
        body = self.pattern(parse_pattern(text), {}, text)
        scanner = Scanner([(frozenset([anchor]), edge, *body, edge)])
        alphabet = sorted(self.segments)
        walk = Walk("the domain", scanner.run(scanner.start, [anchor, EDGE]))
        rows = [{s: walk.visit(scanner.step(state, s)) for s in alphabet} for state in walk]
        finals = [
            n for n, state in enumerate(walk.nodes) if scanner.matches[scanner.step(state, EDGE)]
        ]
        return acceptor(rows, finals)
