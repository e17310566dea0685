"""A ``buildings.parquet`` of seeded noise, with every declared column, for tests of the writers."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from seisgis.schema.columns import ALWAYS

HOSTILE = [
    "</script><b>",
    "`${1}`",
    "{{7*7}}",
    "=1+1",
    'say "so",\nthen',
    "bell\x07\x00\ufffe",
    "@x",
]


def scrambled_buildings(count, seed=0):
    random = np.random.default_rng(seed)

    def some(values, known=0.9):
        return pa.array(values, mask=random.random(count) > known)

    def noise(column):
        if column.labels:
            return some(random.choice(column.labels, count))
        if column.decimals is not None:
            return some(random.uniform(0, 100, count))
        if pa.types.is_boolean(column.type):
            return some(random.random(count) < 0.5)
        if pa.types.is_integer(column.type):
            return some(random.integers(1, 4, count, dtype=np.int32))
        return pa.nulls(count, column.type)

    columns = {column.name: noise(column) for group in ALWAYS.values() for column in group}
    town, village = random.integers(0, 3, count), random.integers(0, 6, count)
    standing = random.random(count) < 0.95
    rank = np.zeros(count, dtype=np.int32)
    rank[standing] = random.permutation(int(standing.sum())) + 1
    return pa.table(
        columns
        | {
            "id": [f"B{number:07}" for number in range(count)],
            "name": some(random.choice(HOSTILE, count), 0.2),
            "county": ["臺南市"] * count,
            "town": [f"第{t}區" for t in town],
            "towncode": [f"6700{t}000" for t in town],
            "village": pa.array([f"第{v}里" for v in village], mask=village == 0),
            "villcode": pa.array(
                [f"6700{t}00000{v}" for t, v in zip(town, village, strict=True)], mask=village == 0
            ),
            "risk_class": noise(ALWAYS["Priority"][1]).fill_null("low"),
            "rank": pa.array(rank, mask=~standing),
        }
    )


def write_buildings(folder, buildings, rows_per_group=100):
    pq.write_table(buildings, folder / "buildings.parquet", row_group_size=rows_per_group)
    return folder
