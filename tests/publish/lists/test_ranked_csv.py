import codecs
import csv

import pyarrow as pa
import pytest

from seisgis.engine.arrays import with_columns
from seisgis.publish.lists import ranked_csv
from tests.publish.publishing import computed
from tests.publish.scrambled import scrambled_buildings, write_buildings


def written(folder, buildings):
    computed(ranked_csv.priorities_csv, write_buildings(folder, buildings), folder / "work")
    with (folder / "priorities.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("ranks_at_once", [64, 100_000])
def test_holds_each_ranked_building_once_in_rank_order(tmp_path, monkeypatch, ranks_at_once):
    monkeypatch.setattr(ranked_csv, "RANKS_AT_ONCE", ranks_at_once)
    buildings = scrambled_buildings(450)
    expected = sorted((b for b in buildings.to_pylist() if b["rank"]), key=lambda b: b["rank"])

    rows = written(tmp_path, buildings)

    assert set(rows[0]) == set(buildings.column_names) - {"geometry"}
    assert [(row["id"], int(row["rank"])) for row in rows] == [
        (b["id"], b["rank"]) for b in expected
    ]
    for row, building in zip(rows, expected, strict=True):
        name = building["name"] or ""
        assert row["name"] == ("'" + name if name.startswith(("=", "@")) else name)
        assert row["structure"] == (building["structure"] or "")
        if building["SDS"] is not None:
            assert float(row["SDS"]) == round(building["SDS"], 3)
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "buildings.parquet",
        "priorities.csv",
        "work",
    ]


def test_large_sums_are_written_in_full_after_a_bom(tmp_path):
    buildings = with_columns(scrambled_buildings(1), rank=[1], cost_ntd=[12_000_000_000.4])
    assert written(tmp_path, buildings)[0]["cost_ntd"] == "12000000000"
    assert (tmp_path / "priorities.csv").read_bytes().startswith(codecs.BOM_UTF8)


def test_with_every_building_demolished_only_the_header_is_left(tmp_path):
    buildings = with_columns(scrambled_buildings(3), rank=pa.nulls(3, pa.int32()))
    assert written(tmp_path, buildings) == []


def test_a_score_just_over_a_limit_keeps_the_digits_that_show_it(tmp_path):
    buildings = with_columns(scrambled_buildings(3), rank=[1, 2, 3], score=[30.004, 31.004, None])
    assert [row["score"] for row in written(tmp_path, buildings)] == ["30.004", "31", ""]
