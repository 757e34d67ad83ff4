"""The paradigm tests of GiellaLT and Apertium: YAML with `Tests`, under it names, and under each
name lines such as `kat+Pl: [kater, ~katar]`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, UnknownSegmentError, counted, note
from ..machines.base import Machine
from ..machines.phrases import WordByWord, read_word_or_phrase
from ..machines.written import read_output
from ..samples import Expectation, Sample
from ..sounds.prosody import SIGNS, fits
from ..sounds.segments import nfc
from ..words import Word
from .badrows import read_good_rows, refuse_rows
from .disk import PathLike, decode, fault, read_bytes
from .memory import InMemory
from .tableoptions import TableOptions
from .tables import Row

_FORBIDS = "~"
_SHAPE = "a test is a line such as kat+Pl: kater, or kat+Pl: [kater, ~katar]"


def is_yaml(path: PathLike) -> bool:
    if isinstance(path, InMemory):
        return re.search(r"^\s*Tests:\s*$", path.text or "", re.MULTILINE) is not None
    return Path(path).suffix.lower() in (".yaml", ".yml")


def _root(path: PathLike, text: str) -> Any:
    """The tree of nodes, in which words such as no and null stay text."""
    import yaml

    try:
        return yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise fault(path, line, f"not YAML: {cause}") from error
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: not YAML: {error}") from error


def _rows(path: PathLike, text: str) -> Iterator[Row]:
    """Each test as its input and its forms; with no cells if it has another shape."""
    root = _root(path, text)
    keys = root.value if root and root.id == "mapping" else ()
    tests = [value for key, value in keys if str(key.value).casefold() == "tests"]
    if not tests or any(node.id != "mapping" for node in tests):
        raise InputError(f"{path}: a file of tests has the key Tests, and under it their names")
    for key, _ in keys:
        if str(key.value).casefold() not in ("tests", "config"):
            line = key.start_mark.line + 1
            note(f"{path}, line {line}: ignored this key, which is not under Tests")
    for name, group in (pair for node in tests for pair in node.value):
        if group.id == "scalar" and not group.value:
            continue
        for key, value in group.value if group.id == "mapping" else [(name, group)]:
            nodes = [key, *(value.value if value.id == "sequence" else [value])]
            is_test = all(node.id == "scalar" and node.value.strip(_FORBIDS) for node in nodes)
            yield Row(key.start_mark.line + 1, [nfc(node.value) for node in nodes if is_test])


def _input(machine: Machine, text: str, separator: str | None) -> Word:
    """A test may be of a tag or a letter that the machine does not have yet."""
    try:
        return machine.read(text, separator)
    except UnknownSegmentError:
        with suppress(InputError):
            reader, phrase = read_word_or_phrase(machine, text, separator)
            if isinstance(reader, WordByWord) and reader.machine is machine:
                return phrase
        return (text,)


def _form(machine: Machine, text: str, separator: str | None) -> Word:
    """Rules write a stress on its vowel and no breaks, so such signs must be read. Any other form
    is compared as text."""
    signs = [sign for sign in SIGNS if sign in text]
    is_text = machine.is_literal or machine.is_black_box or not all(fits(s, text) for s in signs)
    if not is_text and (signs or separator):
        with suppress(InputError):
            return read_output(machine, text, separator)
    return (text,)


def read_tests(path: PathLike, machine: Machine, options: TableOptions) -> tuple[Machine, Sample]:
    """A word must have just the forms that all its lines list. ~ before a form, or before the word,
    forbids that pair. If there are phrases, the machine comes back running word by word."""
    if options.columns or options.where or options.morphemes or options.header or options.wide:
        raise InputError(f"{path} is a file of tests, which has no columns and no header")
    own = path.text if isinstance(path, InMemory) else None
    text = own or decode(read_bytes(path), path, options.encoding)

    def read(rows: list[Row]) -> Sample:
        refuse_rows(path, ((row.line, _SHAPE) for row in rows if not row.cells))
        found = []
        for line, (key, *forms) in rows:
            word = _input(machine, key.removeprefix(_FORBIDS), options.separator)
            banned = [f for f in forms if _FORBIDS in (key[0], f[0])]
            cut = {f: _form(machine, f.removeprefix(_FORBIDS), options.separator) for f in forms}
            wanted = tuple(cut[form] for form in forms if form not in banned)
            forbidden = tuple(cut[form] for form in banned)
            found.append(Expectation(line, word, wanted, forbidden, bool(wanted or not forms)))
        sample = Sample([], str(path))
        sample.expectations, sample.unspaced = tuple(found), True
        sample.summary = f"{path}: {counted(len(found), 'word')} to test"
        return sample

    if not (rows := list(_rows(path, text))):
        raise InputError(f"{path}: there are no tests")
    sample = read_good_rows(path, rows, read, options)
    has_phrases = any(" " in test.input for test in sample.expectations)
    return WordByWord(machine) if has_phrases and not machine.takes(" ") else machine, sample
