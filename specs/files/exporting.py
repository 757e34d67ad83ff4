"""A grammar's lexicon and rules as a handout has them."""

from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..machines.base import opened
from ..machines.derivations import handout_word
from ..rules.grammar import RuleGrammar, rules_of
from ..typesetting import HandoutTable, as_html, as_latex, as_markdown, with_arrows
from .destinations import HANDOUT, suffix_for, write_whole
from .disk import PathLike

PARTS = ("lexicon", "rules")


def write_handout(path: PathLike, tables: Sequence[HandoutTable], title: str) -> None:
    """Write tables in the format that the suffix names."""
    suffix = suffix_for(HANDOUT, path)
    if suffix in (".html", ".htm"):
        write_whole(path, as_html(tables, title))
    else:
        write_whole(path, as_latex(tables) if suffix == ".tex" else as_markdown(tables))


def _rule_table(grammar: RuleGrammar) -> HandoutTable:
    rows = []
    for number, group in enumerate(grammar.groups, 1):
        heading, rules = f"{number}. {group.name or ''}".strip(), group.described()
        lines = rules if len(rules) == 1 else ["In one step:", *rules]
        rows += [["" if n else heading, with_arrows(line)] for n, line in enumerate(lines)]
    source = grammar.source
    for name, body in source.classes.items():
        rows.append([f"{name} =", body if isinstance(body, str) else f"{{{', '.join(body)}}}"])
    if source.shapes:
        rows.append(["Syllables", " or ".join(source.shapes)])
    if source.heavy:
        rows.append(["Heavy", source.heavy])
    return HandoutTable(rows or [["", "(no change)"]], title="Rules", headings=["", "Rule"])


def export(machine: Any, path: PathLike, *, only: str | None = None) -> None:
    """Write a grammar's lexicon and rules as tables for a handout.

    Args:
        machine: A grammar with rules or a lexicon, or its name or path.
        path: A file that ends in .tex, .html or .md.
        only: "lexicon" or "rules", to leave out the other.

    Raises:
        InputError: The grammar has nothing of the kind, or the file cannot be written.

    Example:
        >>> export("polish-raising", "rules.tex")
    """
    if only not in (None, *PARTS):
        raise InputError(f'only must be "{PARTS[0]}" or "{PARTS[1]}", not {only!r}')
    grammar, tables = opened(machine), list[HandoutTable]()
    rules = rules_of(grammar)
    if grammar.reads_morphemes and grammar.alphabet and only != "rules":
        parser = rules and rules.cascade.syllables
        rows = [
            [m, f"/{handout_word(grammar.underlying((m,)), parser)}/"] for m in grammar.alphabet
        ]
        tables.append(HandoutTable(rows, title="Lexicon", headings=["Morpheme", "Underlying form"]))
    if rules and only != "lexicon":
        tables.append(_rule_table(rules))
    if not tables:
        raise InputError(f"the grammar has no {only or 'rules and no lexicon'} to export")
    write_handout(path, tables, " and ".join(table.title for table in tables))
