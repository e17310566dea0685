"""What ``changes.csv`` says of each building, read a batch at a time."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from seisgis.engine import arrays
from seisgis.text.csv_output import as_typed

SCHEMA = pa.schema(
    {
        **dict.fromkeys(("id", "change", "cause", "class_before"), pa.string()),
        "rank_before": pa.int32(),
        **dict.fromkeys(("lon", "lat"), pa.float64()),
    }
)
_JOINED = ("change", "cause", "class_before", "rank_before")


def read_changes(folder: Path) -> Iterator[pa.RecordBatch]:
    path = folder / "changes.csv"
    if not path.is_file():
        return
    with pyarrow.csv.open_csv(
        path,
        pyarrow.csv.ReadOptions(block_size=16 << 20),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(
            column_types=SCHEMA,
            include_columns=SCHEMA.names,
            null_values=[""],
            strings_can_be_null=True,
        ),
    ) as reader:
        for batch in reader:
            yield batch.set_column(0, "id", as_typed(batch["id"]))


def with_changes(buildings: pa.Table, changes: Iterable[pa.RecordBatch]) -> pa.Table:
    ids = arrays.texts(buildings, "id")
    own = [batch.filter(pc.is_in(batch["id"], ids)) for batch in changes]
    if not own:
        return buildings
    found = pa.Table.from_batches(own)
    matched = found.take(pc.index_in(ids, arrays.single(found["id"])))
    return arrays.with_columns(buildings, **{name: matched[name] for name in _JOINED})
