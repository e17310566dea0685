"""The register of ids that each run hands to the next: those in use, and those retired.

It describes each building as the inventory gave it, before the city's records corrected anything,
since that is how the next inventory will give it again.
"""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.engine.arrays import texts, with_columns
from seisgis.geo.projection import stored_crs
from seisgis.inventory.identity.codes import PREFIX
from seisgis.schema import stored

SCHEMA = pa.schema(
    {
        "id": pa.string(),
        "content_key": pa.uint64(),
        "lon": pa.float64(),
        "lat": pa.float64(),
        "outline_m2": pa.float32(),  # null unless the geometry is a footprint
        "year_built": pa.int32(),
        "storeys": pa.int32(),
        "labels": pa.string(),  # its doors, or else its name, joined by ";"
        "retired": pa.bool_(),
    }
)
SOURCE_COLUMNS = (
    "id",
    "content_key",
    "lon",
    "lat",
    "year_built",
    "storeys",
    "geometry",
    "footprint_m2",
    "doors",
    "name",
    "towncode",
)
_LONGEST_POINT_WKB = 37


def entries(buildings: pa.Table) -> pa.Table:
    """These buildings as entries in use."""
    columns = {name: buildings[name] for name in buildings.column_names}
    if "geometry" in columns and "footprint_m2" in columns:
        is_footprint = pc.greater(pc.binary_length(columns["geometry"]), _LONGEST_POINT_WKB)
        columns["outline_m2"] = pc.if_else(is_footprint, columns["footprint_m2"], None)
    labels = texts(buildings, "doors")
    if "name" in columns:
        named = pc.binary_join_element_wise(
            texts(buildings, "towncode"), texts(buildings, "name"), "="
        )
        labels = pc.coalesce(labels, pc.replace_substring(named, ";", ","))
    columns |= {"labels": labels, "retired": pa.array(np.zeros(buildings.num_rows, bool))}
    unknown = pa.nulls(buildings.num_rows)
    return pa.table({f.name: columns.get(f.name, unknown).cast(f.type) for f in SCHEMA})


def read(run: Path | None) -> pa.Table:
    """A run's entries: those in use first, then the retired, the most recent first."""
    if run is None:
        return SCHEMA.empty_table()
    kept = _stored(run)
    if kept.num_rows and not kept["retired"][0].as_py():
        return kept
    # Every building of that run had an id of its own, so its results are the only record.
    with pq.ParquetFile(run / stored.BUILDINGS) as file:
        wanted = [name for name in SOURCE_COLUMNS if name in file.schema_arrow.names]
        parts = [entries(file.read_row_group(n, wanted)) for n in range(file.num_row_groups)]
    in_use = pa.concat_tables([SCHEMA.empty_table(), *parts])
    return pa.concat_tables([in_use, kept.filter(pc.invert(pc.is_in(kept["id"], in_use["id"])))])


def write(run: Path, in_use: pa.Table, unused: pa.Table) -> None:
    """Store the entries in use, and retire those of the others whose ids were made here."""
    retired = unused.filter(pc.starts_with(unused["id"], PREFIX))
    retired = with_columns(retired, retired=pa.repeat(True, retired.num_rows)).cast(SCHEMA)
    pq.write_table(
        pa.concat_tables([in_use, retired]),
        run / stored.IDS,
        compression="none",  # keys and positions are noise to a compressor
        use_dictionary=["year_built", "storeys"],
        write_statistics=False,
    )


def hand_on(previous: Path, run: Path) -> None:
    """Keep the ids that were made earlier out of use, through a run that needs none."""
    if (previous / stored.IDS).exists():
        write(run, SCHEMA.empty_table(), _stored(previous))


def _stored(run: Path) -> pa.Table:
    if not (run / stored.IDS).exists():
        return SCHEMA.empty_table()
    with pq.ParquetFile(run / stored.IDS) as file:
        return file.read(SCHEMA.names)


def geometry_of(run: Path, ids: pa.Array) -> tuple[pa.ChunkedArray, str]:
    """The WKB of these buildings in a run's results, and its CRS."""
    with pq.ParquetFile(run / stored.BUILDINGS) as file:
        crs = stored_crs(file.metadata.metadata[b"geo"])
        groups = (file.read_row_group(n, ["id", "geometry"]) for n in range(file.num_row_groups))
        found = pa.concat_tables(group.filter(pc.is_in(group["id"], ids)) for group in groups)
    return found["geometry"].take(pc.index_in(ids, found["id"])), crs
