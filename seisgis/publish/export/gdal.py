"""Streaming tables of buildings into a layer that GDAL writes."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyogrio import write_arrow
from pyogrio.errors import DataLayerError, DataSourceError


def write_layer(path: Path, tables: Iterator[pa.Table], **options: Any) -> pa.Schema:
    """Only one of the tables is in memory at a time. There must be at least one."""
    first = next(tables)
    failures: list[BaseException] = []

    def batches() -> Iterator[pa.RecordBatch]:
        try:
            for table in chain([first], tables):
                yield from table.to_batches()
        except (Exception, KeyboardInterrupt) as error:  # GDAL would hide which it was
            failures.append(error)

    try:
        write_arrow(pa.RecordBatchReader.from_batches(first.schema, batches()), path, **options)
    except (DataLayerError, DataSourceError) as error:
        raise OSError(str(error)[-200:]) from error
    if failures:
        raise failures[0]
    return first.schema
