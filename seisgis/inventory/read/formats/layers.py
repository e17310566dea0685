"""The layers that GDAL reads: GeoPackage, FlatGeobuf, GML, file geodatabases and GeoJSON."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa

from seisgis import untrusted
from seisgis.engine.partitions import ROWS_PER_PARTITION
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats.table import (
    SAMPLE_ROWS,
    SHAPE,
    RawTable,
    Reading,
    numbered,
    staged,
    with_row_numbers,
)

FID = "<fid>"
FORMATS = {
    "geopackage": "GeoPackage",
    "flatgeobuf": "FlatGeobuf",
    "geodatabase": "file geodatabase",
}


@dataclass(frozen=True)
class Layer:
    source: str  # from `untrusted.gdal_source`
    name: str
    file: str
    options: dict[str, Any] = field(default_factory=dict)

    def info(self) -> dict[str, Any]:
        import pyogrio

        with untrusted.using_gdal(self.file):
            return pyogrio.read_info(self.source, layer=self.name, **self.options)

    def whole(self, **query: Any) -> pa.Table:
        """For layers with no count to check: in `batches`, GDAL takes a break for the end."""
        import pyogrio.raw

        with untrusted.using_gdal(self.file):
            about, _, shapes, values = pyogrio.raw.read(
                self.source, layer=self.name, **self.options, **query
            )
        columns = [pa.array(column, from_pandas=True) for column in values]
        return pa.table([*columns, pa.array(shapes, pa.binary())], [*about["fields"], SHAPE])

    def batches(
        self, columns: Sequence[str] | None, size: int, **query: Any
    ) -> Generator[pa.Table, None, None]:
        """The features, with `SHAPE`, and `FID` if `return_fids` is asked. At least one batch."""
        import pyogrio

        if columns is not None:
            query |= {
                "columns": [c for c in columns if c != SHAPE],
                "read_geometry": SHAPE in columns,
            }
        with (
            untrusted.using_gdal(self.file),
            pyogrio.open_arrow(
                self.source,
                layer=self.name,
                batch_size=size,
                use_pyarrow=True,
                **self.options,
                **query,
            ) as (meta, reader),
        ):
            names = list(reader.schema.names)
            if meta["geometry_type"] and query.get("read_geometry", True):
                names[-1] = SHAPE
            if query.get("return_fids"):
                names[0] = FID
            is_empty = True
            for batch in reader:
                is_empty = False
                batch.validate(full=SHAPE not in names or len(names) > 1)
                yield pa.table(batch.columns, names)
            if is_empty:
                yield reader.schema.empty_table().rename_columns(names)


@dataclass(frozen=True)
class KeyRange:
    """Rows of a GeoPackage between two values of its primary key."""

    layer: Layer
    key: str
    bounds: tuple[int, int]
    first_row: int
    rows: int

    def read(self, columns: Sequence[str]) -> pa.Table:
        within = f"{_quoted(self.key)} BETWEEN {self.bounds[0]} AND {self.bounds[1]}"
        fields = [name for name in columns if name != self.key]
        table = pa.concat_tables(
            self.layer.batches(fields, self.rows, where=within, return_fids=True)
        )
        if table.num_rows != self.rows:
            raise SeisgisError("files.damaged", file=self.layer.file)
        return with_row_numbers(table.rename_columns({FID: self.key}), self.first_row)


def layers_of(source: str, file: str, **options: Any) -> list[Layer]:
    import pyogrio

    with untrusted.using_gdal(file):
        return [Layer(source, str(name), file, options) for name, _ in pyogrio.list_layers(source)]


def read(path: Path, reading: Reading) -> list[RawTable]:
    kind, tables = untrusted.kind_of(path), []
    for layer in layers_of(untrusted.gdal_source(path, reading.work), path.name):
        if layer.name in ("layer_styles", "qgis_projects"):
            continue
        info = layer.info()
        limits.check_table(path.name, rows=info["features"], columns=len(info["fields"]))
        if kind == "geopackage" and (ranges := _key_ranges(layer, info["fid_column"])):
            tables.append(_by_key(ranges, info["crs"]))
        else:
            tables.append(_in_order(FORMATS[kind], layer, info, reading.work))
    return tables


def read_gml(utf8: Path, file: str, reading: Reading) -> list[RawTable]:
    if not (layers := layers_of(untrusted.gml_source(utf8, reading.work, file), file)):
        raise SeisgisError("files.no_records", file=file)
    return [_in_order("GML", layer, layer.info(), reading.work) for layer in layers]


def _in_order(format: str, layer: Layer, info: dict[str, Any], work: Path) -> RawTable:
    batches = numbered(layer.batches(None, ROWS_PER_PARTITION))
    table = staged(format, batches, work, layer.file, layer=layer.name, crs=info["crs"])
    if table.rows < info["features"]:  # GDAL stops quietly at a break
        raise SeisgisError("files.damaged", file=layer.file)
    return table


def _by_key(ranges: list[KeyRange], crs: str | None) -> RawTable:
    sample = next(ranges[0].layer.batches(None, SAMPLE_ROWS, return_fids=True))
    sample = sample.rename_columns({FID: ranges[0].key})
    rows = sum(piece.rows for piece in ranges)
    return RawTable("GeoPackage", rows, sample, lambda _: ranges, ranges[0].layer.name, crs=crs)


def _key_ranges(layer: Layer, key: str) -> list[KeyRange]:
    """Ranges of the key let each worker seek its rows, where an offset would scan to them."""
    ranges: list[KeyRange] = []
    column, table = _quoted(key), _quoted(layer.name)
    query = (
        f"SELECT min(k), max(k), count(*) FROM (SELECT {column} AS k FROM {table}"
        f" WHERE {column} > ? ORDER BY {column} LIMIT {ROWS_PER_PARTITION})"
    )
    with (
        untrusted.refusing_damage(layer.file),
        untrusted.open_database(Path(layer.source)) as database,
    ):
        keys = database.execute("SELECT name FROM pragma_table_info(?) WHERE pk", [layer.name])
        if [name for (name,) in keys] != [key]:  # a view
            return []
        last, first_row = -(2**63), 1
        while (found := database.execute(query, [last]).fetchone())[2]:
            low, last, rows = found
            ranges.append(KeyRange(layer, key, (int(low), int(last)), first_row, rows))
            first_row += rows
    return ranges


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
