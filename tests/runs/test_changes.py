"""Comparison of small results written for the purpose. Real runs are in ``test_reruns.py``."""

import copy
import csv

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from seisgis import SeisgisError
from seisgis.runs import causes, changes, manifest
from seisgis.schema.columns import COLUMNS

BUILDING = {
    "located_by": "geometry",
    "lon": 121.5,
    "lat": 25.0,
    "storeys": 5,
    "year_built": 1980,
    "structure": "rc",
    "SDS": 0.6,
    "basis": "estimate",
    "score": 40.0,
    "risk_class": "moderate",
    "rank": 1,
    "flags": "",
}
MANIFEST = {
    "format_version": 1,
    "created": "2026-01-01T00:00:00+08:00",
    "versions": {"seisgis": "1"},
    "settings": {"edition": "2024", "age_as_of": None, "budget": None, "workers": 1},
    "checksums": [],
    "classes": {},
}
WORSE = {"score": 50.0, "risk_class": "high"}


def store(folder, buildings, differs=(), rows_per_group=1000):
    folder.mkdir()
    schema = pa.schema({name: column.type for name, column in COLUMNS.items()})
    rows = [BUILDING | {"id": id} | values for id, values in buildings.items()]
    table = pa.Table.from_pylist(rows, schema)
    pq.write_table(table, folder / "buildings.parquet", row_group_size=rows_per_group)
    run = copy.deepcopy(MANIFEST) | {"counts": {"buildings": len(buildings)}}
    for name in differs:
        if name == "version":
            run["versions"]["seisgis"] = "2"
        elif name in run["settings"]:
            run["settings"][name] = "other"
        else:
            run["checksums"].append({"role": name, "sha256": "other"})
    manifest.write(folder, run)
    return folder


@pytest.fixture
def compare(tmp_path):
    def compared(before, after, differs=(), rows_per_group=1000):
        old = store(tmp_path / "old", before, rows_per_group=rows_per_group)
        return changes.between(old, store(tmp_path / "new", after, differs, rows_per_group))

    return compared


@pytest.mark.parametrize(
    ("after", "differs", "cause"),
    [
        ({"year_built": 1970, **WORSE}, ["inventory"], "year_built"),
        ({"year_built": 1981}, ["inventory"], "year_built"),
        ({"storeys": None, "structure": "steel"}, ["inventory"], "structure;storeys"),
        ({"address": "甲路1號"}, ["inventory"], "address"),
        ({"lon": 121.6, "SDS": 0.7, "site_class": 3}, ["inventory"], "geometry"),
        ({"vs30_m_s": 200.0, "SDS": 0.7}, ["inventory"], "vs30_m_s"),
        ({"vs30_m_s": 200.0, "flags": "vs30_from_grid", "SDS": 0.7}, ["vs30"], "reference_data"),
        ({"lon": 121.6, "vs30_m_s": 200.0, "basin_zone": 1}, ["inventory"], "geometry"),
        ({"SDS": 0.7, **WORSE}, ["edition", "inventory"], "edition"),
        ({"SDS": 0.7, "storeys": 6}, ["edition", "inventory"], "storeys;edition"),
        ({"SDS": 0.7}, ["official_data"], "reference_data"),
        ({"basis": "survey", **WORSE}, ["surveys", "faults"], "survey"),
        ({"status": "retrofitted", "flags": "from_records"}, ["records"], "status;records"),
        ({"storeys": 6}, ["records", "inventory"], "storeys"),
        ({"year_built": 1984}, ["age_as_of"], "year_built;setting:age_as_of"),
        (WORSE, ["priors", "version"], "setting:priors;version"),
        ({"hazard_tag": "紅單", **WORSE}, ["inventory", "version"], "hazard_tag;version"),
        (WORSE, ["version"], "version"),
        ({"programmes": "rebuilding"}, [], "date"),
        (WORSE, [], "other"),
    ],
)
def test_the_cause_is_named(compare, after, differs, cause):
    rows, found = compare({"a": {}, "same": {}}, {"a": after, "same": {}}, differs)
    assert rows.select(["id", "change", "cause"]).to_pylist() == [
        {"id": "a", "change": "changed", "cause": cause}
    ]
    assert found["causes"] == dict.fromkeys(cause.split(";"), 1)


@pytest.mark.parametrize(
    "after",
    [{"rank": 9}, {"funded": True}, {"source_rows": "b.csv:7"}, {"lon": 121.5 + 1e-9}],
)
def test_what_is_no_change_to_the_building_is_not_listed(compare, after):
    rows, found = compare({"a": {}}, {"a": after}, ["inventory", "budget", "workers"])
    assert rows.num_rows == 0
    assert found["differs"] == ["budget", "inventory"]


def test_the_file_shows_class_and_rank_on_both_sides_with_moves_first(compare, tmp_path):
    before = {"gone": {"rank": 1}, "=worse": {"rank": 2}, "edited": {"rank": 3}}
    after = {
        "edited": {"rank": 3, "name": "甲"},
        "new": {"rank": 2},
        "=worse": {"rank": 1, **WORSE},
    }
    rows, found = compare(before, after, ["priors"])
    changes.export(tmp_path / "changes.csv", rows)
    with (tmp_path / "changes.csv").open(encoding="utf-8-sig") as file:
        assert [line[:7] for line in csv.reader(file)] == [
            ["id", "change", "cause", "class_before", "class_after", "rank_before", "rank_after"],
            ["'=worse", "changed", "setting:priors", "moderate", "high", "2", "1"],
            ["new", "added", "inventory", "", "moderate", "", "2"],
            ["gone", "removed", "inventory", "moderate", "", "1", ""],
            ["edited", "changed", "name", "moderate", "moderate", "3", "3"],
        ]
    assert (found["class_rose"], found["class_fell"]) == (1, 0)
    assert found["moves"] == [{"before": "moderate", "after": "high", "count": 1}]


@pytest.mark.parametrize("seed", range(4))
def test_row_groups_in_any_order_give_what_two_dictionaries_give(compare, seed):
    rng = np.random.default_rng(seed)

    def run():
        uses = rng.choice(["school", "public", None], 40, p=[0.1, 0.1, 0.8])
        return {str(n): {"use": uses[n], "rank": n} for n in rng.permutation(40)[:30].tolist()}

    before, after = run(), run()
    rows, _ = compare(before, after, rows_per_group=4 + seed)
    expected = {id: "removed" for id in before if id not in after}
    expected |= {id: "changed" if id in before else "added" for id in after}
    expected = {id: kind for id, kind in expected.items() if before.get(id) != after.get(id)}
    assert {row["id"]: row["change"] for row in rows.to_pylist()} == expected
    assert all(row["rank_before"] in (None, int(row["id"])) for row in rows.to_pylist())


@pytest.mark.parametrize(
    ("before", "after", "lost_share"),
    [(20, 16, None), (20, 15, 0.25), (4, 2, None), (20, 40, None)],
)
def test_a_loss_of_over_a_fifth_is_a_sharp_one(compare, before, after, lost_share):
    _, found = compare(*({str(n): {} for n in range(count)} for count in (before, after)))
    assert (found["shrink"] or {}).get("lost_share") == lost_share


def test_an_export_replaces_only_an_earlier_export(compare, tmp_path):
    rows, _ = compare({"a": {}}, {"b": {}})
    for _ in range(2):
        changes.export(tmp_path / "changes.csv", rows)
    (tmp_path / "city.csv").write_bytes(b"id,storeys\n")
    for path in (tmp_path / "city.csv", tmp_path / "old" / "changes.csv"):
        with pytest.raises(SeisgisError, match="left alone"):
            changes.export(path, rows)


def test_a_folder_without_results_or_with_damaged_ones_is_named(tmp_path):
    run = store(tmp_path / "run", {"a": {}})
    with pytest.raises(SeisgisError, match="nowhere holds no seisgis results"):
        changes.between(run, tmp_path / "nowhere")
    (run / "buildings.parquet").write_bytes(b"cut off")
    with pytest.raises(SeisgisError, match=r"buildings\.parquet is missing or damaged"):
        changes.between(run, run)


def test_every_fact_has_a_bit():
    assert len(causes.COMPARED + causes.CIRCUMSTANCES) <= 64
