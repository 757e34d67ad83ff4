"""What a user can say about a table or a word list."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

Columns = Sequence[int | str]
Where = Mapping[int | str, str | Collection[str]]


@dataclass(frozen=True)
class TableOptions:
    """The options of `read_pairs` and `read_words`. Those left at `None` are worked out.

    Attributes:
        skip_unknown: Pass over the rows with an unknown segment, but over no other bad row.
        labels: Take a column of TRUE and FALSE for whether each word has an output.
        columns_flag: What messages call the option that picks columns.
        where_flag: What they call the one that picks rows.
    """

    columns: Columns | None = None
    header: bool | int | None = None
    wide: bool | None = None
    separator: str | None = None
    morphemes: bool = False
    encoding: str | None = None
    where: Where = field(default_factory=dict)
    skip_bad: bool = False
    skip_unknown: bool = False
    labels: bool = False
    columns_flag: str = "--columns"
    where_flag: str = "--where"
