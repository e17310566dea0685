"""``seisgis export``"""

from pathlib import Path
from typing import Annotated

import typer

from seisgis.cli.options import Run
from seisgis.cli.terminal import console, words


def export(
    results: Run,
    file: Annotated[Path, typer.Argument(help="Ends with .gpkg, .geojson or .kmz.")],
) -> None:
    """Write the latest results for QGIS, ArcGIS or Google Earth."""
    from seisgis.publish.export import formats

    source, terminal = formats.export(results, file), console()
    terminal.print(words("export.written", count=sum(source.layers.values()), file=file))
    if source.layers["unplaced"]:
        terminal.print(words("export.unplaced", count=source.layers["unplaced"]), style="yellow")
    if source.is_invented:
        terminal.print(words("job.summary.invented"), style="yellow")
