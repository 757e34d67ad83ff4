"""rank and typology, and the answer of review for a ranking."""

import tomllib
from pathlib import Path
from typing import Any

import click

from ...specs import InputError, RankingGrammar
from ...specs.constraints.violations import ViolationTable
from ...specs.errors import note
from ...specs.files.destinations import GRAMMAR, suffix_for, write_whole
from ...specs.files.loading import kind_of
from ...specs.files.rankingfile import ranking_value
from ...specs.files.rewriting import upgraded_rule_file
from ...specs.files.ruletext import updated_text
from ...specs.samples import Sample
from ...verify import RankingReview, rank, typology
from ...verify.optimality.found import WinnerLoserPair
from ...verify.optimality.ranking import constraints_of, is_grammar
from .. import inputs, opening, outputs
from ..grammars import store, store_certificate
from ..reporting import Answer, command


def _pair_data(pair: WinnerLoserPair) -> dict[str, Any]:
    return {key: value for key, value in pair._asdict().items() if value or key != "variants"}


def ranking_review_data(found: RankingReview) -> dict[str, Any]:
    rankings = [
        {
            "higher": own.higher,
            "lower": own.lower,
            "input": own.input,
            "implied": own.implied,
            "arguments": list(map(_pair_data, own.arguments)),
        }
        for own in found.rankings
    ]
    return {
        "rankings": rankings,
        "open": found.open,
        "complete": found.complete,
        "scope": found.scope,
        "notes": found.notes,
        "finished": found.stopped_by is None,
    } | ({"stopped_by": found.stopped_by} if found.stopped_by else {})


def _store_ranking(grammar: RankingGrammar, source: str, path: str) -> None:
    """A rule file is written as it was, with its comments, but for the new ranking."""
    beside = Path(source).absolute().parent == Path(path).absolute().parent
    is_toml = suffix_for(GRAMMAR, path) == ".toml"
    if is_toml and (text := upgraded_rule_file(source, opening.option("encoding"), beside)):
        keys = tomllib.loads(text) | {"ranking": ranking_value(grammar)}
        write_whole(path, updated_text(text, keys))
    else:
        store(grammar, path)


def _open_pairs(grammar: RankingGrammar, path: str) -> Sample:
    """Lines such as "V -> Vː" may be pairs or rules. They are taken for pairs."""
    try:
        return opening.open_pairs_for(grammar, path, True)[1]
    except InputError as error:
        if kind_of(path, opening.option("encoding")) != "lines":
            raise
        advice = "The file was read as pairs; if it holds rules, give it the suffix .toml"
        raise InputError(f"{error}. {advice}") from error


@command("rank", ranking=None, conflict=None)
@click.argument("file")
@click.argument("target", required=False, metavar="[DATA]")
@inputs.output(GRAMMAR, "Where to save FILE with the ranking that is found.", required=False)
@inputs.DOMAIN
@inputs.CERTIFICATE
@inputs.MACHINE
def rank_command(
    file: str, target: str | None, output: str | None, domain: str | None, certificate: str | None
) -> Answer:
    """Find a ranking of constraints, or prove that there is none.

    FILE is a ranking, and DATA is pairs or a whole grammar. Or FILE is OTSoft's table alone.
    """
    given, data, within = constraints_of(file, opening.option("encoding")), target, domain
    if certificate and not is_grammar(target):
        raise InputError("a certificate proves a ranking equal to a grammar, and DATA is none")
    if isinstance(given, ViolationTable):
        opening.refuse_table_options()
        if output:
            raise InputError(f"cannot write {output}: {file} does not define its constraints")
    elif target is not None and is_grammar(target):
        data = opening.open_machine(target).phonology
        within = opening.open_domain(domain, [given, data])
    elif target is not None:
        data = _open_pairs(given, target)
    found = rank(given, data, domain=within)
    lines, grammar = str(found).splitlines(), found.grammar
    answer = {
        "ranking": found.ranking,
        "conflict": None,
        "scope": found.scope,
        "notes": found.notes,
    }
    if not found:
        for path in filter(None, (output, certificate)):
            note(f"did not write {path}: there is no ranking")
        answer |= {"conflict": list(map(_pair_data, found.conflict)), "reason": found.reason}
        return Answer(answer | ({"varying": found.varying} if found.varying else {}), lines, 1)
    if output and grammar:
        lines += outputs.saved(output, lambda name: _store_ranking(grammar, file, name))
    if certificate:
        lines += store_certificate(found, certificate)
    return Answer(answer, lines)


@command("typology", languages=None)
@click.argument("file")
@click.option("--keep-strata", is_flag=True, help="Try only the orders that fit the ranking.")
@inputs.DOMAIN
def typology_command(file: str, domain: str | None, keep_strata: bool) -> Answer:
    """List the distinct languages of all rankings of some constraints.

    FILE is a ranking, or OTSoft's table of violations.
    """
    given, within = constraints_of(file, opening.option("encoding")), domain
    if isinstance(given, ViolationTable):
        opening.refuse_table_options()
    else:
        within = opening.open_domain(domain, [given])
    found = typology(given, domain=within, keep_strata=keep_strata)
    languages = [
        {
            "ranking": language.ranking,
            "outputs": [
                {"input": word, "outputs": own} | ({"more": True} if more else {})
                for word, own, more in zip(
                    found.words, language.outputs, language.more, strict=True
                )
            ],
        }
        for language in found.languages
    ]
    data = {"languages": languages, "words": found.words, "complete": found.complete}
    data |= {"scope": found.scope} | ({} if found.complete else {"reason": found.reason})
    return Answer(data, str(found).splitlines(), 0 if found.complete else 3)


COMMANDS = (rank_command, typology_command)
