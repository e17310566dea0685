"""The register of ids that each run hands to the next: those in use, and those retired.

It describes each building as the inventory gave it, before the city's records corrected anything,
since that is how the next inventory will give it again.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.engine.arrays import Ints, mask, single, texts, with_columns
from seisgis.geo.projection import Shapes, stored_crs
from seisgis.inventory.identity.codes import PREFIX
from seisgis.inventory.identity.links import Side
from seisgis.inventory.identity.shapes import outlines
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


def read(run: Path | None, ids: pa.Array | None = None) -> pa.Table:
    """A run's entries, or at least those of `ids`: in use, then retired, the most recent first."""
    if run is None:
        return SCHEMA.empty_table()
    kept = _stored(run)
    if kept.num_rows and not kept["retired"][0].as_py():
        return kept
    # Every building of that run had an id of its own, so its results are the only record.
    in_use = pa.concat_tables(map(entries, _row_groups(run, ids, SOURCE_COLUMNS)))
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


def side_of(run: Path, entries: pa.Table) -> Side:
    """Entries of that run, with the outlines that its results hold for them."""

    def stored_outlines(at: Ints) -> Shapes:
        with pq.ParquetFile(run / stored.BUILDINGS) as file:
            crs = stored_crs(file.metadata.metadata[b"geo"])
        ids = single(entries["id"].take(at))
        found = in_results(run, ids, ["id", "geometry"])
        return outlines(found["geometry"].take(pc.index_in(ids, found["id"])), crs)

    return Side(entries, stored_outlines)


def in_results(run: Path, ids: pa.Array | None, columns: Sequence[str] | None) -> pa.Table:
    """Those of the columns that the run has, for those of the buildings that it has."""
    return pa.concat_tables(_row_groups(run, ids, columns))


def _row_groups(
    run: Path, ids: pa.Array | None, columns: Sequence[str] | None
) -> Iterator[pa.Table]:
    with pq.ParquetFile(run / stored.BUILDINGS) as file:
        names = [name for name in file.schema_arrow.names if columns is None or name in columns]
        yield file.schema_arrow.empty_table().select(names)
        for group in range(file.num_row_groups):
            if ids is None:
                yield file.read_row_group(group, names)
            elif (wanted := mask(pc.is_in(file.read_row_group(group, ["id"])["id"], ids))).any():
                yield file.read_row_group(group, names).filter(wanted)
