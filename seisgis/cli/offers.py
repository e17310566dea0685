"""Unread columns that look like a missing fact, as `check` and a run's summary print them."""

from collections import defaultdict
from typing import TYPE_CHECKING

from seisgis.cli.terminal import printable, words
from seisgis.wording import terminal_language

if TYPE_CHECKING:
    import pyarrow as pa

_MOST = 20


def lines(offered: "pa.Table") -> list[str]:
    """One for each offer among the problems, however many files share it."""
    from seisgis.schema import problems

    files = defaultdict(list)
    for each in problems.worded(offered, terminal_language()).to_pylist():
        files[f"{each['problem']} {each['fix']}"].append(each["file"])
    return [printable(f"{_named(names)}: {offer}") for offer, names in files.items()][:_MOST]


def _named(files: list[str]) -> str:
    first, *more = files
    return words("check.more_offered", file=first, count=len(more)) if more else first
