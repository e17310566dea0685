"""Shapefiles and lone .dbf tables. GDAL gives text as bytes, or it drops what it cannot decode."""

import codecs
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis import untrusted
from seisgis.engine.arrays import single
from seisgis.engine.partitions import ROWS_PER_PARTITION
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats.layers import FID, Layer, layers_of
from seisgis.inventory.read.formats.table import (
    REJECTION,
    SAMPLE_ROWS,
    SHAPE,
    RawTable,
    Reading,
    unique_names,
    with_row_numbers,
)
from seisgis.schema import problems
from seisgis.text.text_files import Decoder

_BYTES = "ISO-8859-1"  # one character for each byte
_SEPARATOR = "\0"  # ends a value in a .dbf, so none holds it


@dataclass(frozen=True)
class Records:
    layer: Layer
    encoding: str
    fields: dict[str, str]  # each column's name -> the same as GDAL has it
    skip: int
    rows: int

    def read(self, columns: Sequence[str]) -> pa.Table:
        names = {self.fields.get(name, name): name for name in columns}
        batches = self.layer.batches(
            list(names), self.rows, skip_features=self.skip, return_fids=True
        )
        with closing(batches):
            found = next(batches)
        positions = found[FID].to_numpy() - self.skip
        table = pa.table({name: _decoded(found[own], self.encoding) for own, name in names.items()})
        if len(positions) != self.rows or positions[-1] != self.rows - 1:
            table = _with_gaps(table, positions[positions < self.rows], self.rows)
        return with_row_numbers(table, self.skip + 1)


def read(path: Path, reading: Reading) -> list[RawTable]:
    beside, is_lone = untrusted.sidecars(path), untrusted.kind_of(path) == "dbf"
    for suffix in () if is_lone else (".shx", ".dbf"):
        if suffix not in beside:
            raise SeisgisError("files.sidecar_missing", file=path.name, missing=path.stem + suffix)
    encoding = untrusted.shapefile_encoding(path, reading.encoding)
    (layer,) = layers_of(untrusted.gdal_source(path, reading.work), path.name, encoding=_BYTES)
    info = layer.info()
    count = info["features"]
    limits.check_table(path.name, rows=count, columns=len(info["fields"]))
    _check_whole(path, beside[".dbf"], count)

    names, found = _field_names(list(info["fields"]), encoding)
    whole = Records(layer, encoding, dict(zip(names, info["fields"], strict=True)), 0, count)
    pieces = [
        replace(whole, skip=skip, rows=min(ROWS_PER_PARTITION, count - skip))
        for skip in range(0, count, ROWS_PER_PARTITION)
    ]
    columns = [*names, SHAPE] if info["geometry_type"] else names
    sample = pa.table({name: pa.nulls(0) for name in columns})
    if count:
        sample = replace(whole, rows=min(count, SAMPLE_ROWS)).read(columns)
    return [
        RawTable(
            "dBASE" if is_lone else "Shapefile",
            count,
            sample,
            lambda _: pieces,
            encoding=encoding,
            crs=info["crs"],
            problems=found,
        )
    ]


def _check_whole(shp: Path, dbf: Path, shapes: int) -> None:
    """GDAL reads a half-copied Shapefile without complaint, and gives its rows no shape."""
    with shp.open("rb") as shape_file, dbf.open("rb") as table_file:
        shape_bytes = 2 * int.from_bytes(shape_file.read(28)[24:], "big") if shp != dbf else 0
        head = table_file.read(12)
    records, start, size = (
        int.from_bytes(head[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12))
    )
    if shp.stat().st_size < shape_bytes or dbf.stat().st_size < start + records * size:
        raise SeisgisError("files.damaged", file=shp.name)
    if records != shapes:
        raise SeisgisError("files.sidecar_mismatch", file=shp.name, shapes=shapes, records=records)


def _field_names(fields: list[str], encoding: str) -> tuple[list[str], pa.Table]:
    names, found = [], []
    for raw in (name.encode(_BYTES) for name in fields):
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        names.append(decoder.decode(raw))
        if decoder.getstate()[0]:  # half a character is left over
            found.append(problems.one("files.name_cut", column=names[-1]))
    return unique_names(names), problems.combine(found)


def _decoded(cells: pa.ChunkedArray, encoding: str) -> pa.Array | pa.ChunkedArray:
    if not pa.types.is_string(cells.type) or pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        return cells
    encoded = single(cells).dictionary_encode()
    listed = pa.ListArray.from_arrays([0, len(encoded.dictionary)], encoded.dictionary)
    raw = pc.binary_join(listed, _SEPARATOR)[0].as_py().encode(_BYTES)
    text = Decoder(encoding).decode(raw + _SEPARATOR.encode())
    values = pc.split_pattern(pa.array([text]), _SEPARATOR).flatten()
    return values.take(encoded.indices)


def _with_gaps(table: pa.Table, positions: np.ndarray, rows: int) -> pa.Table:
    """Put back, as rejections, the records that an editor marked deleted and GDAL passed over."""
    source = np.full(rows, -1)
    source[positions] = np.arange(len(positions))
    is_gap = source < 0
    rejection = pc.if_else(is_gap, "files.deleted_record", pa.scalar(None, pa.string()))
    return table.take(pa.array(source, mask=is_gap)).append_column(REJECTION, rejection)
