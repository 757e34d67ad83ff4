"""What every command shares: `--json`, `--limit`, `--encoding`, exit codes and errors."""

import functools
import json
import logging
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from typing import Any, NamedTuple, TextIO

import click

from ..specs import limits
from ..specs.errors import (
    MOST_RULE_NOTES,
    OutsideClassError,
    PhonocertError,
    SampleError,
    UndecidedError,
    log,
)
from ..specs.files.disk import check_encoding
from ..specs.progress import on_standard_error, reporting
from . import outputs


class Answer(NamedTuple):
    data: Mapping[str, Any]
    lines: Iterable[str]
    code: int = 0


class _Notes(logging.StreamHandler[TextIO]):
    """Sends notes to standard error, each once. The limits on notes about rules hold for all the
    files of a command together."""

    def __init__(self) -> None:
        super().__init__(sys.stderr)
        self.setFormatter(logging.Formatter("note: %(message)s"))
        self.said: dict[str, None] = {}
        self._rules: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if rule := getattr(record, "rule", ""):
            if rule in self._rules or len(self._rules) == MOST_RULE_NOTES:
                return
            self._rules.add(rule)
            if (
                len(self._rules) == MOST_RULE_NOTES
                and "`phonocert changes" not in record.getMessage()
            ):
                record.msg += " (`phonocert changes FILE` lists any further notes)"
        if record.getMessage() not in self.said:
            self.said[record.getMessage()] = None
            super().emit(record)


def print_notes() -> None:
    log.handlers, log.propagate = [_Notes()], False


def said() -> list[str]:
    """The notes so far."""
    return [
        text for handler in log.handlers if isinstance(handler, _Notes) for text in handler.said
    ]


def print_json(data: Mapping[str, Any]) -> None:
    unicode = (getattr(sys.stdout, "encoding", None) or "").lower().startswith("utf")
    print(json.dumps(data, ensure_ascii=not unicode))


def _bounds(
    context: click.Context, option: click.Parameter, values: Sequence[str]
) -> dict[str, int]:
    try:
        return {name: int(float(value)) for name, value in (given.split("=") for given in values)}
    except (ValueError, OverflowError) as error:
        raise click.BadParameter("write NAME=NUMBER, as in arcs=10000000") from error


def _failure(error: Exception) -> tuple[str, dict[str, Any], int]:
    """The message, its JSON keys and the exit code."""
    if isinstance(error, UndecidedError):
        witness = {"input": error.input, "outputs": error.outputs} if error.outputs else {}
        return f"Undecided: {error}", {"reason": str(error), **witness}, 3
    if isinstance(error, SampleError):
        return f"error: {error}", {"error": str(error), "words_to_add": error.words}, 1
    if isinstance(error, OutsideClassError):
        return f"error: {error}", {"error": str(error)}, 1
    if isinstance(error, PhonocertError):
        return f"error: {error}", {"error": str(error)}, 2
    if isinstance(error, MemoryError):
        return "error: there is not enough memory", {"error": "there is not enough memory"}, 2
    # Python's own exit code for a crash is 1, which would say "no".
    reason = f"phonocert failed ({error!r}); set PHONOCERT_TRACEBACK=1 to see where"
    return f"Undecided: {reason}", {"reason": reason}, 3


def _left_out() -> dict[str, Any]:
    """The JSON keys for the rows that were skipped, and for a certificate that was too large."""
    meta = click.get_current_context().meta
    tables = meta.get("tables", {})
    rows = [
        row._asdict() | ({"file": path} if len(tables) > 1 else {})
        for path, skipped in tables.items()
        for row in skipped
    ]
    found = {"skipped": rows} if rows or meta.get("skip_bad") else {}
    return found | {key: meta[key] for key in ["no_certificate"] if key in meta}


def _print(answer: Answer, as_json: bool) -> int:
    """Print the answer, and then the errors of any files that could not be written."""
    failures = list(map(_failure, outputs.failed_writes()))
    try:
        if as_json:
            print_json({**answer.data, **(failures[0][1] if failures else {})})
        else:
            lines = list(answer.lines)
            print("\n".join(lines), end="\n" if lines else "", flush=True)
    finally:
        for message, _, _ in failures:
            click.echo(message, err=True)
    return failures[0][2] if failures else answer.code


def command(name: str, **on_failure: Any) -> Callable[[Callable[..., Answer]], click.Command]:
    """Make a command of a function that returns an `Answer`. `on_failure` are JSON keys that it
    prints even without one."""

    def decorate(function: Callable[..., Answer]) -> click.Command:
        @functools.wraps(function)
        def run(
            as_json: bool, limit: dict[str, int], encoding: str | None, **arguments: Any
        ) -> int:
            click.get_current_context().meta["encoding"] = encoding
            try:
                # A user's learner may print; that must not end up in our output.
                with (
                    limits.using_limits(**limit),
                    redirect_stdout(sys.stderr),
                    reporting(on_standard_error),
                    outputs.guarding(arguments),
                ):
                    if encoding is not None:
                        check_encoding(encoding)
                    answer = function(**arguments)
                    answer = answer._replace(data={**answer.data, **_left_out()})
            except (click.ClickException, BrokenPipeError):
                raise
            except Exception as error:
                if os.environ.get("PHONOCERT_TRACEBACK"):
                    raise
                error.__traceback__ = None  # After a MemoryError, this frees what was built.
                message, data, code = _failure(error)
                if code != 3 or as_json:
                    click.echo(message, err=True)
                answer = Answer({**on_failure, **data}, [message] * (code == 3), code)
            return _print(answer, as_json)

        made = click.command(name)(run)
        made.params += [
            click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object."),
            click.Option(
                ["--encoding"], metavar="NAME", help="The encoding of text files, such as cp1252."
            ),
            click.Option(
                ["--limit"],
                multiple=True,
                metavar="NAME=N",
                callback=_bounds,
                help=f"Change a limit: {', '.join(limits.NAMES)}.",
            ),
        ]
        return made

    return decorate
