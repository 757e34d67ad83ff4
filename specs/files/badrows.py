"""Rows that cannot be read. They are counted, and left out only if the user asks for that."""

from collections.abc import Callable, Iterable

from ..errors import InputError, UnknownSegmentError, counted, listing, note, quiet
from ..samples import Sample, Skipped
from .disk import PathLike
from .tableoptions import TableOptions
from .tables import Row

Cause = str | InputError


class BadRowsError(InputError):
    """Some rows of a table cannot be read. `causes` says why, by line."""

    def __init__(self, path: PathLike, causes: dict[int, Cause]) -> None:
        super().__init__(f"{path}, line {min(causes)}: {causes[min(causes)]}")
        self.causes = causes


def refuse_rows(path: PathLike, faults: Iterable[tuple[int, Cause]]) -> None:
    """Raise one error for all these lines, if there are any."""
    if causes := dict(reversed(list(faults))):
        raise BadRowsError(path, causes)


def _refusal(path: PathLike, causes: dict[int, Cause], others_are_good: bool) -> InputError:
    lines = sorted(causes)
    message = f"{path}, line {lines[0]}: {causes[lines[0]]}"
    if lines[1:]:
        message += f". The table has {counted(len(lines), 'bad row')} (line {listing(lines)})"
    if others_are_good:
        rest = "; --skip-bad goes on without them"
        message += rest if lines[1:] else ". This is the 1 bad row; --skip-bad goes on without it"
    return InputError(message)


def read_good_rows(
    path: PathLike, rows: list[Row], read: Callable[[list[Row]], Sample], options: TableOptions
) -> Sample:
    """Read the rows again without any bad ones, so that those have no say in how the rest is read.

    Raises `InputError` for the first bad row, unless the options allow it to be skipped.
    """
    bad: dict[int, Cause] = {}
    notes: list[str] = []
    sample = None
    while sample is None and (rest := [row for row in rows if row.line not in bad]):
        # A note on a spelling is given only once, whereas one on the table comes again.
        notes = [message for message in notes if not message.startswith(str(path))]
        try:
            with quiet(notes):
                sample = read(rest)
        except BadRowsError as error:
            if error.causes.keys() <= bad.keys():
                break
            bad |= error.causes
        except InputError:
            if bad:
                break
            for message in notes:
                note(message)
            raise
    for message in notes:
        note(message)
    refused = {
        line: cause
        for line, cause in bad.items()
        if not (options.skip_unknown and isinstance(cause, UnknownSegmentError))
    }
    if sample is None:
        raise _refusal(path, bad, others_are_good=False)
    if refused and not options.skip_bad:
        raise _refusal(path, refused, others_are_good=True)
    sample.skipped = tuple(Skipped(line, str(bad[line])) for line in sorted(bad))
    if bad:
        what = counted(len(bad), "bad row" if refused else "word")
        why = "" if refused else " that neither machine can read"
        first = sample.skipped[0]
        note(f"{path}: skipped {what}{why}, such as line {first.line}: {first.reason}")
    return sample
