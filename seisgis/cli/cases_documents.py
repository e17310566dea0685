"""``seisgis cases letters`` and ``seisgis cases packages``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from seisgis.cli.options import By, Folder
from seisgis.cli.terminal import console, warn, words

if TYPE_CHECKING:
    from seisgis.cases.documents.issuing import Issued

Ids = Annotated[Path, Option(metavar="FILE", help="A table with an id column.")]
Out = Annotated[Path, Option(metavar="FOLDER", help="Where to write them.")]
On = Annotated[str | None, Option(metavar="DATE", help="The day of issue. Today by default.")]
Due = Annotated[str | None, Option(metavar="DATE", help="A deadline in place of the usual one.")]
Ref = Annotated[str | None, Option(metavar="TEXT", help="The 發文字號.")]


def letters(
    folder: Folder,
    kind: Annotated[str, Option(metavar="notice|reminder|result", help="Which letter.")],
    ids: Ids,
    out: Out,
    on: On = None,
    due: Due = None,
    ref: Ref = None,
    by: By = None,
) -> None:
    """Write a letter to each building's owners, with a mailing list, and log it."""
    from seisgis.cases.documents.id_lists import read_ids
    from seisgis.cases.documents.letter_templates import FOLDER
    from seisgis.cases.documents.letters import issue_letters

    issued = issue_letters(folder, read_ids(ids), out, kind=kind, on=on, due=due, ref=ref, by=by)
    values = {"count": len(issued.ids), "file": issued.files[0], "templates": folder / FOLDER}
    _report(words("letters.written", **values), issued)


def packages(
    folder: Folder,
    ids: Ids,
    size: Annotated[int, Option(metavar="N", help="The most buildings in one package.")],
    out: Out,
    on: On = None,
    due: Due = None,
    ref: Ref = None,
    by: By = None,
) -> None:
    """Group buildings into work packages for engineers, and log them as assigned."""
    from seisgis.cases.documents.id_lists import read_ids
    from seisgis.cases.documents.packages import issue_packages

    issued = issue_packages(folder, read_ids(ids), out, size=size, on=on, due=due, ref=ref, by=by)
    count = sum(file.suffix == ".xlsx" for file in issued.files)
    values = {"count": count, "buildings": len(issued.ids), "file": issued.files[0]}
    _report(words("packages.written", **values), issued)


def _report(written: str, issued: "Issued") -> None:
    console().print(written)
    key = "documents.logged" if issued.batch else "documents.logged_before"
    console().print(words(key, batch=issued.batch))
    warn(issued.notices)
