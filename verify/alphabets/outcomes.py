"""What tests and moves give for a sound to which some marks may yet be added.

Those marks are *pending*. Each of them overrides the values that the sound has so far. A result
here holds for every choice of them: it lists all that can become of the sound, without any pending
marks, and has a number that is equal for two sounds only if the pending marks fare alike on both.
With nothing pending, it is just what `apply` gives.
"""

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ...specs.graphs import Numbering
from ...specs.sounds.changes import has_inside
from ...specs.sounds.charts import GLIDE, is_diphthong
from ...specs.sounds.marks import MAIN_STRESS, Mark, displaced
from .distinctions import AllDistinctions
from .results import Results
from .sounds import NO_MARKS, NO_SOUND, Marks, Memo, Value
from .stages import BitTest, Conditions, Move, NumberedStage

Step = tuple[int, ...]
"""The number of what happens to the pending marks, and then the sounds that can result."""
INNER = "inner"
"""Among the pending marks: a sound of several letters may yet get a mark between them."""
UNCHANGED = -1
"""In a step that serves for several sounds: no sound fits, so each stays as it is."""


def subsets(items: Iterable[str], most: int | None = None) -> Iterator[Marks]:
    every = sorted(items)
    sizes = range((len(every) if most is None else most) + 1)
    return (frozenset(some) for n in sizes for some in itertools.combinations(every, n))


class _Plan(NamedTuple):
    """How the pending marks bear on a move."""

    values: int
    touching: tuple[Mark, ...]
    """Those that set one of its features."""
    repairable: int
    probes: list[Marks]
    """Sets of marks, one for each effect that the pending ones can have on the result."""


class Outcomes:
    def __init__(self, distinctions: AllDistinctions, results: Results, pending: Marks) -> None:
        self._distinctions, self._results = distinctions, results
        self.sounds = sounds = distinctions.sounds
        self.pending, self._charts = pending, sounds.charts
        self._marks = [[m for m in chart.marks if m.name in pending] for chart in self._charts]
        self._repairable = [
            [self._set_by(n, (m for m in marks if m.name != inert)) for inert in ("", GLIDE)]
            for n, marks in enumerate(self._marks)
        ]
        self._named = self._cores(distinctions.individual)
        self._members = Memo(self._cores)
        self._tests = list(distinctions.tests)
        self._views = list({test.stripped for test in self._tests} - {NO_MARKS})
        self._numbers = Numbering[Hashable]()
        self.number = self._numbers.number
        self.number(None)
        self._plans, self._additions = Memo(self._plan), Memo(self._addition)
        self._carried, self._stresses = Memo(self._carrying), Memo(self._is_of_stress)
        self._bases = sounds.bases
        self.fates: set[frozenset[tuple[str, Hashable]]] = set()
        """Each way in which a change has treated pending marks otherwise than by keeping them."""
        self._relevant = [0] * len(self._charts)
        for test in self._tests:
            if test.chart is not None:
                self._relevant[test.chart] |= test.values | test.shown
        self._spelled = NO_MARKS.union(*(test.marks for test in self._tests))
        self._labels = Numbering[Hashable]()
        self._label = Memo(self._find_label).__getitem__
        self.meets = Memo[Conditions, Memo[int, bool]](self._meeting)
        """Whether a sound may meet one of some conditions, once it has got its pending marks."""
        self.tested = Memo[NumberedStage, Callable[[int], int]](self._testing)
        """A number that is equal for two sounds if they pass the same tests of a stage, whichever
        pending marks both get."""
        self._survivals: dict[tuple[Move, str], int] = {}

    def _set_by(self, chart: int, marks: Iterable[Mark]) -> int:
        return self._charts[chart].bits({pair for m in marks for pair in dict(m.values).items()})

    def _cores(self, sounds: Iterable[int]) -> frozenset[int]:
        return frozenset(self.sounds.without_outer(sound, self.pending) for sound in sounds)

    def _is_diphthong(self, chart: int, sound: int) -> bool:
        base = self._bases[chart][sound]
        return len(base) > 1 and is_diphthong(self._charts[chart], base)

    def _status(self, test: BitTest, sound: int) -> Hashable:
        """What the sound still lacks to pass a test; `None` if no pending marks can supply it."""
        sound = self.sounds.without(sound, test.stripped) if test.stripped else sound
        missing = test.marks and test.marks - self.sounds.spelling(sound).marks
        if not missing <= self.pending:
            return None
        if test.chart is None:
            return missing
        code = self.sounds.codes[test.chart][sound]
        if wrong := test.values & ~code:
            inert = GLIDE in self.pending and self._is_diphthong(test.chart, sound)
            if wrong & ~self._repairable[test.chart][inert]:
                return None
        return (missing, wrong, code & test.shown) if code else None

    def _find_label(self, sound: int) -> int:
        """Equal for two sounds that are alike in all that any test looks at."""
        sounds, charts = self.sounds, range(len(self._charts))
        views = [sound, *[sounds.without(sound, view) for view in self._views]]
        matters = self._distinctions.asks_for_diphthongs or GLIDE in self.pending
        found: list[Hashable] = [view if view in self._named else 0 for view in views]
        for n in charts:
            codes, relevant = sounds.codes[n], self._relevant[n]
            found += [codes[view] & relevant if codes[view] else -1 for view in views]
            found.append(matters and self._is_diphthong(n, sound))
        if self._spelled or INNER in self.pending:
            letters, marks = sounds.spelling(sound)
            found += (self._spelled & marks, INNER in self.pending and len(letters) > 1)
        return self._labels.number(tuple(found))

    def _by_label(self, function: Callable[[int], Value]) -> Callable[[int], Value]:
        label, known = self._label, dict[int, Value]()

        def value(sound: int) -> Value:
            if (key := label(sound)) not in known:
                known[key] = function(sound)
            return known[key]

        return value

    def _meeting(self, conditions: Conditions) -> Memo[int, bool]:
        meets = Memo(self._by_label(lambda sound: self._may_meet(conditions, sound)))
        meets[NO_SOUND] = False
        return meets

    def may_occur(self, sound: int) -> bool:
        """False if no word of the domain can hold the sound, and no rule names it."""
        allowed = self._distinctions.allowed
        return allowed is None or sound in self._named or self.meets[allowed][sound]

    def _testing(self, stage: NumberedStage) -> Callable[[int], int]:
        sounds, charts = self.sounds, range(len(self._charts))
        views = list(dict.fromkeys([NO_MARKS, *(test.stripped for test in stage.tests)]))
        completions: dict[int, set[tuple[int, Marks]]] = {}
        for number, members in enumerate(stage.lists):
            for member in members:
                core = sounds.without_outer(member, self.pending)
                lacking = sounds.marks[member] & self.pending
                completions.setdefault(core, set()).add((number, lacking))
        is_first = stage is self._distinctions.first

        def tested(sound: int) -> int:
            found: list[Hashable] = [self._status(test, sound) for test in stage.tests]
            found += [frozenset(completions.get(sounds.without(sound, v), ())) for v in views]
            found += [not sounds.codes[n][sound] for n in charts]
            if self._distinctions.asks_for_diphthongs or GLIDE in self.pending:
                found += [self._is_diphthong(n, sound) for n in charts]
            if is_first:
                found += [self._status(test, sound) for test in self._distinctions.input_tests]
                found.append(INNER in self.pending and len(sounds.spelling(sound).letters) > 1)
            return self.number(tuple(found))

        return self._by_label(tested)

    def _may_meet(self, conditions: Conditions, sound: int) -> bool:
        for test, members, any_of, views in conditions:
            if self._status(test, sound) is None:
                continue
            seen = (self.sounds.without(sound, view) for view in views)
            if members is not None and self._members[members].isdisjoint(seen):
                continue
            if not any_of or self._may_meet(any_of, sound):
                return True
        return False

    def _plan(self, move: Move) -> _Plan:
        chart, values = self._charts[move.chart], dict(move.values)
        touching = [m for m in self._marks[move.chart] if values.keys() & dict(m.values)]
        survivors = move.change.survivors(move.values)
        agreeing = {heir.name: heir for mark in touching for heir in survivors[mark]}
        # A pending heir that sets none of the features only rides along.
        agreeing = {n: m for n, m in agreeing.items() if m in touching or n not in self.pending}
        probes: dict[Hashable, Marks] = {}
        for names in subsets(agreeing):
            marks = [agreeing[name] for name in names]
            rest = frozenset(values).difference(f for mark in marks for f, _ in mark.values)
            # A mark that a new row does not suit is lost, and so are the values that it gave.
            losable = rest and frozenset((m.suits, m.values) for m in marks if m.suits)
            probes.setdefault((rest, losable, names - self.pending), names)
        repairable = self._set_by(move.chart, touching)
        return _Plan(chart.bits(move.values), tuple(touching), repairable, list(probes.values()))

    def cost(self, move: Move) -> int:
        """How many changes one `step` works out."""
        return len(self._plans[move].probes) if move.values else 1

    def step(self, move: Move, sound: int) -> Step:
        """For a sound that may meet the move's focus."""
        sounds, fate, results = self.sounds, list[Hashable](), list[int]()
        if move.replacement is not None:
            fate.append(self._fate((name, "lost") for name in self.pending - move.kept))
            sound = sounds.with_marks(move.replacement, sounds.spelling(sound).marks & move.kept)
        forms = [sound]
        if move.marks or move.stripped:
            bare, forms = sounds.without(sound, move.stripped), []
            for present in subsets(move.marks & self.pending):
                new = move.marks - present - sounds.spelling(bare).marks
                fate.append(self._fate((name, "displaced") for name in displaced(new)))
                with_present = sounds.with_marks(bare, present)
                forms.append(sounds.remarked(with_present, NO_MARKS, move.marks))
        for form in forms:
            number, *found = self._with_values(move, form) if move.values else (0, form)
            fate.append(number)
            results += found
        if not self.pending:
            return 0, *results
        return self.number(tuple(fate)), *[sounds.without_outer(r, self.pending) for r in results]

    def _with_values(self, move: Move, sound: int) -> Step:
        plan, code = self._plans[move], self.sounds.codes[move.chart][sound]
        wrong = plan.values & ~code
        if not code or not (wrong or plan.touching):
            return 0, sound if code else NO_SOUND
        fate, results = list[Hashable](), list[int]()
        if plan.touching:  # With the pending marks, it may have the values already.
            fate.append(self._survival(move, sound, wrong))
            results.append(sound)
        if self.may_become_declared(move, sound):
            declared = move.change(self.sounds.text(sound), move.values).candidates
            results.append(self._the_one(declared) if declared else sound)
            if not self.pending:
                return 0, *results
        for probe in plan.probes:
            number, *found = self.changed(move, self.sounds.with_marks(sound, probe))
            fate.append((number, len(found)))
            results += [sound if result == UNCHANGED else result for result in found]
        return self.number(tuple(fate)), *results

    def may_become_declared(self, move: Move, sound: int) -> bool:
        """A plain letter may become a declared sound with marks, if a row has the same values."""
        return self._distinctions.declares_marks and not self.sounds.parts(move.chart, sound)[1]

    def _fate(self, marks: Iterable[tuple[str, Hashable]]) -> int:
        found = frozenset(pair for pair in marks if pair[0] in self.pending)
        self.fates.add(found)
        return self.number(found) if found else 0

    def _survival(self, move: Move, sound: int, wrong: int) -> Hashable:
        """Which pending marks would give the sound the values, and which would leave an heir."""
        plan, base = self._plans[move], self._bases[move.chart][sound]
        if (move, base) not in self._survivals:
            kept = tuple(move.change.surviving(base, [m], move.values) for m in plan.touching)
            self._fate((mark.name, "kept") for marks in kept for mark in marks)
            self._survivals[move, base] = self.number(kept)
        return None if wrong & ~plan.repairable else wrong, self._survivals[move, base]

    def changed(self, move: Move, sound: int) -> Step:
        """The feature change of a move, on a sound that lacks some of its values."""
        if not (found := self._results(move, sound)):
            return self._stressed(move, sound) if self._stresses[move] else (0, UNCHANGED)
        fate, results = list[Hashable](), [result for result, _ in found]
        if len(found) > 1:
            adds_marks = all(candidate.option.added for _, candidate in found)
            if move.change.declared and self.pending:
                # Which of them is declared depends on the pending marks.
                chart, plain = self._charts[move.chart], move.change.plain_coronal
                fate += [(c.option.row, chart.has(self.sounds.text(r), plain)) for r, c in found]
                fate += (adds_marks, self._cores(results) & self._named)
            else:
                texts = map(self.sounds.text, results)
                results = [self._the_one(move.change.preferred(texts, move.values, adds_marks))]
                found = [pair for pair in found if pair[0] == results[0]][:1]
        for result, (option, _) in found if self.pending else ():
            base = self._bases[move.chart][sound]
            number, arrived = self._carried[move.chart, base, option.row]
            fate += (number, self._additions[option.added, self.sounds.marks[result]])
            may_have_inner = INNER in self.pending and len(base) > 1
            fate.append(may_have_inner and option.row != base and not has_inside(option.row))
            for marks in subsets(arrived) if arrived else ():
                results.append(self.sounds.with_marks(result, marks))
        return self.number(tuple(fate)) if any(fate) else 0, *results

    def _is_of_stress(self, move: Move) -> bool:
        marks = (m for m in self._charts[move.chart].marks if MAIN_STRESS in dict(m.values))
        return not dict(move.values).keys().isdisjoint(f for mark in marks for f, _ in mark.values)

    def _stressed(self, move: Move, sound: int) -> Step:
        """Stress also suits a consonant that is syllabic only by a mark, which may be pending."""
        found = move.change.stressed(self.sounds.text(sound), move.values)
        vowel = tuple([self._status(test, sound) for test in self._distinctions.input_tests])
        return self.number(vowel), self.sounds.read(found[0]) if found else UNCHANGED

    def _addition(self, key: tuple[tuple[Mark, ...], Marks]) -> int:
        """For the marks that a change has added, and all that its result has."""
        gone = displaced([mark.name for mark in key[0]])
        return self._fate([*((n, "displaced") for n in gone), *((n, "added") for n in key[1])])

    def _the_one(self, segments: Sequence[str]) -> int:
        found = self.sounds.read_all(segments)
        return next(iter(found)) if len(found) == 1 else NO_SOUND

    def _carrying(self, key: tuple[int, str, str]) -> tuple[int, Marks]:
        """What becomes of the pending marks when a base gives way to a row, and the other marks
        that they become."""
        (chart, base, row), suited = key, self._results.suited[key[0]]
        if not suited[base] & ~suited[row]:
            return 0, NO_MARKS
        moves = self._distinctions.moves
        changer = next(move.changer for move in moves if move.changer and move.chart == chart)
        images = {
            mark.name: frozenset(new.name for new in changer.carried([mark], base, row))
            for mark in self._marks[chart]
        }
        changed = {name: image for name, image in images.items() if image != {name}}
        arrived = NO_MARKS.union(*changed.values())
        self._fate((name, "added") for name in arrived)
        return self._fate(changed.items()), arrived - self.pending
