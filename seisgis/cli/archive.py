"""``seisgis archive``"""

from pathlib import Path
from typing import Annotated

import typer

from seisgis.cli.options import Folder
from seisgis.cli.terminal import console, warn, words


def archive(
    folder: Folder,
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="The archive to write.")],
) -> None:
    """Pack the inputs, settings, records, register and history, to hand them over."""
    from seisgis.cases.archive import archive as pack

    archived = pack(folder, file)
    console().print(words("archive.written", count=archived.files, file=file))
    warn(archived.notices)
