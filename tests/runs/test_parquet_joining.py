"""Joined bytes, against the same tables written by one writer."""

import errno
import os

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from seisgis.runs.parquet_joining import Joined
from tests.shapes import assorted_wkb


def some_table(rng, rows):
    numbers = {
        f"n{i}": pa.array(rng.normal(size=rows), mask=rng.random(rows) < 0.2) for i in range(16)
    }
    others = {
        "label": pa.array(rng.choice(["低", "high"], rows)).dictionary_encode(),
        "geometry": assorted_wkb(0, 20).take(rng.integers(0, 20, rows)),
        "nothing": pa.nulls(rows, pa.bool_()),
    }
    return pa.table(numbers | others).replace_schema_metadata({"geo": "{}" * 200})


@pytest.mark.parametrize("parts", [1, 3, 17])
@pytest.mark.parametrize("options", [{}, {"write_statistics": False, "use_dictionary": False}])
def test_the_joined_file_is_the_one_that_a_single_writer_makes(tmp_path, parts, options):
    rng = np.random.default_rng(parts)
    tables = [some_table(rng, rng.integers(1, 3000)) for _ in range(parts)]
    file = Joined.create(tmp_path / "joined.parquet")
    with pq.ParquetWriter(tmp_path / "plain.parquet", tables[0].schema, **options) as writer:
        for table in tables:
            writer.write_table(table)
            pq.write_table(table, sink := pa.BufferOutputStream(), **options)
            part = sink.getvalue()
            file.adding(part)  # a cluster may take a step twice
            file = file.adding(part)
    file.finish()

    plain, joined = (pq.ParquetFile(tmp_path / f"{name}.parquet") for name in ("plain", "joined"))
    assert joined.read().equals(plain.read(), check_metadata=True)
    assert joined.metadata.to_dict()["row_groups"] == plain.metadata.to_dict()["row_groups"]
    assert joined.metadata.num_rows == plain.metadata.num_rows


def test_a_system_that_takes_no_advice_still_gets_the_file(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(os, "posix_fadvise", refuse, raising=False)
    pq.write_table(pa.table({"n": [1, 2]}), sink := pa.BufferOutputStream())
    Joined.create(tmp_path / "joined.parquet").adding(sink.getvalue()).finish()
    assert pq.read_table(tmp_path / "joined.parquet").to_pydict() == {"n": [1, 2]}
