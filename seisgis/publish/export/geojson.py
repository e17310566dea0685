"""GeoJSON as RFC 7946 has it: one collection, in longitude and latitude."""

import errno
import io
import os
from pathlib import Path

from seisgis.geo.projection import DEGREES
from seisgis.publish.export.gdal import write_layer
from seisgis.publish.export.source import Source

_END = b"]\n}\n"


def write(source: Source, path: Path) -> None:
    write_layer(
        path,
        source.tables(DEGREES),
        driver="GeoJSON",
        layer=source.title,
        geometry_name="geometry",
        geometry_type="Unknown",
        crs=DEGREES,
        layer_options={"RFC7946": "YES", "DESCRIPTION": source.description},
    )
    with path.open("rb") as file:  # GDAL does not report that the last of its writes failed
        file.seek(max(0, file.seek(0, io.SEEK_END) - len(_END)))
        if file.read() != _END:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
