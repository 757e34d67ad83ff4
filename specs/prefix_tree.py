"""The prefix tree of a sample, with the output that each prefix has settled."""

import operator
from collections.abc import Iterator, Mapping

from .words import Word, common_length, delay, segments_of, shortlex


class PrefixTree:
    """Node 0 is the empty prefix, and each node has a higher number than its parent."""

    def __init__(self, sample: Mapping[Word, Word]) -> None:
        self.alphabet = segments_of(sample)
        self.children: list[dict[str, int]] = [{}]
        self.outputs: list[Word | None] = [None]
        self._parents, self._segments = [0], [""]
        children, outputs = self.children, self.outputs
        for word, output in sorted(sample.items(), key=operator.itemgetter(0)):
            node = 0
            for segment in word:
                parent, node = node, children[node].setdefault(segment, len(children))
                if node == len(children):
                    children.append({})
                    outputs.append(None)
                    self._parents.append(parent)
                    self._segments.append(segment)
            outputs[node] = output
        self._settle()

    def _settle(self) -> None:
        # A node keeps one output from below it and a length, so long words are not copied.
        self._example = [output or () for output in self.outputs]
        self._agreed = [-1 if output is None else len(output) for output in self.outputs]
        self._words = [int(output is not None) for output in self.outputs]
        example, agreed = self._example, self._agreed
        for node in range(len(example) - 1, 0, -1):
            parent = self._parents[node]
            self._words[parent] += self._words[node]
            length = agreed[parent]
            if length < 0:
                example[parent], agreed[parent] = example[node], agreed[node]
            elif agreed[node] < length or example[parent][:length] != example[node][:length]:
                shared = common_length(example[parent], example[node])
                agreed[parent] = min(length, agreed[node], shared)

    def __len__(self) -> int:
        return len(self.children)

    def settled(self, node: int) -> Word:
        """The longest common prefix of the outputs of all words with this prefix."""
        return self._example[node][: self._agreed[node]]

    def contribution(self, node: int) -> Word:
        """What the arc into this node writes when the tree is onward."""
        return self._example[node][self._agreed[self._parents[node]] : self._agreed[node]]

    def final(self, node: int) -> Word | None:
        """What the onward tree writes if the word ends here."""
        output = self.outputs[node]
        return None if output is None else output[self._agreed[node] :]

    def supported(self, node: int) -> bool:
        """Whether the prefix is a sample word, and some word continues it with each segment."""
        return self.outputs[node] is not None and len(self.children[node]) == len(self.alphabet)

    def branches(self, node: int) -> bool:
        """Whether two or more sample words have this prefix."""
        return self._words[node] > 1

    def prefix(self, node: int) -> Word:
        backwards = []
        while node:
            backwards.append(self._segments[node])
            node = self._parents[node]
        return tuple(backwards[::-1])

    def breadth_first(self) -> list[int]:
        """The nodes in the length-lexicographic order of their prefixes."""
        nodes = [0]
        for node in nodes:
            nodes += self.children[node].values()
        return nodes

    def _shared(self, one: int, other: int) -> Iterator[tuple[int, Word, Word]]:
        pairs = [(one, other)]
        for a, b in pairs:
            first, second = self.outputs[a], self.outputs[b]
            if first is not None and second is not None:
                yield a, first, second
            row = self.children[b]
            pairs += [(child, row[s]) for s, child in self.children[a].items() if s in row]

    def tell_apart(self, one: int, other: int) -> tuple[Word, Word] | None:
        """Two endings which prove that two prefixes cannot share a state in any transducer.

        Out of one state, two endings would make outputs that differ in the same way.
        """
        shared = self._shared(one, other)
        base = next(shared, None)
        for node, first, second in shared:
            if base and delay(base[1], first) != delay(base[2], second):
                cut = len(self.prefix(one))
                endings = sorted((self.prefix(n)[cut:] for n in (base[0], node)), key=shortlex)
                return endings[0], endings[1]
        return None

    def differing_tail(self, one: int, other: int) -> Word | None:
        """An ending after which two prefixes go on differently, beyond their settled outputs."""
        for node, first, second in self._shared(one, other):
            if first[self._agreed[one] :] != second[self._agreed[other] :]:
                return self.prefix(node)[len(self.prefix(one)) :]
        return None

    def covers(self, one: int, other: int) -> bool:
        """Whether every ending that the sample has after `other` also stands after `one`."""
        pairs = [(one, other)]
        for a, b in pairs:
            row = self.children[a]
            lacks_word = self.outputs[a] is None and self.outputs[b] is not None
            if lacks_word or not self.children[b].keys() <= row.keys():
                return False
            pairs += [(row[segment], child) for segment, child in self.children[b].items()]
        return True
