import numpy as np
import pyarrow as pa
import pytest

from seisgis.publish.lists.csv_pieces import in_pieces, whole_lines
from seisgis.text.csv_output import csv_lines
from tests.publish.scrambled import scrambled_buildings


@pytest.mark.parametrize("blank_from", [None, "located_by", "basis"])
def test_the_pieces_make_up_the_plain_lines(blank_from):
    random = np.random.default_rng(0)
    table = scrambled_buildings(60).drop_columns("geometry").take(random.integers(60, size=400))
    if blank_from:
        for at in range(table.column_names.index(blank_from), table.num_columns):
            table = table.set_column(at, table.field(at), pa.nulls(400, table.field(at).type))
    rows = random.permutation(400)[:350]

    lines = whole_lines(pa.table(in_pieces(table, rows)))

    assert lines.to_pylist() == csv_lines(table).take(rows).to_pylist()
