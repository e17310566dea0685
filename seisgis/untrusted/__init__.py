"""Opening other people's files, so that none can exhaust the machine or reach beyond itself.

Every stage opens a user's archive, workbook, XML or map layer through these functions.
"""

from seisgis.untrusted.archives import MOST_WORKBOOK_CELLS, gunzip, open_workbook, unpack
from seisgis.untrusted.files import (
    MOST_NESTING,
    as_utf8,
    kind_of,
    new_folder,
    refusing_damage,
    xml_elements,
)
from seisgis.untrusted.layers import (
    SHAPEFILE_SIDECARS,
    gdal_source,
    gml_source,
    open_database,
    read_layers,
    shapefile_encoding,
    sidecars,
    using_gdal,
    with_sidecars,
)

__all__ = [
    "MOST_NESTING",
    "MOST_WORKBOOK_CELLS",
    "SHAPEFILE_SIDECARS",
    "as_utf8",
    "gdal_source",
    "gml_source",
    "gunzip",
    "kind_of",
    "new_folder",
    "open_database",
    "open_workbook",
    "read_layers",
    "refusing_damage",
    "shapefile_encoding",
    "sidecars",
    "unpack",
    "using_gdal",
    "with_sidecars",
    "xml_elements",
]
