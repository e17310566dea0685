"""Which format a file's name asks for, and the writing of it."""

from pathlib import Path

from seisgis.errors import SeisgisError
from seisgis.publish.export import geojson, geopackage, kmz
from seisgis.publish.export.source import Source
from seisgis.schema import stored
from seisgis.text.saving import draft_of

WRITERS = {".gpkg": geopackage.write, ".geojson": geojson.write, ".kmz": kmz.write}


def export(results: Path, file: Path) -> Source:
    """Write the newest run of a results folder, or one run, in the format of the file's suffix."""
    if file.suffix.lower() not in WRITERS:
        raise SeisgisError("export.unknown_format", file=file, known=" ".join(WRITERS))
    run = stored.find_run(results)
    try:
        source = Source(run)
    except (OSError, ValueError) as error:
        raise SeisgisError("runs.damaged", file=run / stored.BUILDINGS) from error
    if any(file.resolve() == Path(each["path"]).resolve() for each in source.manifest["checksums"]):
        raise SeisgisError("export.is_an_input", file=file)
    # SQLite would apply the old file's log to the new one.
    if file.exists() and file.with_name(f"{file.name}-wal").exists():
        raise SeisgisError("export.is_open", file=file)
    with draft_of(file) as draft:
        WRITERS[file.suffix.lower()](source, draft)
    return source
