"""Casework under an id that a folder once gave out follows its building.

The first release wrote ``stored/format_1_merged``. It did not read 電腦編號 as the id, and it
merged K4 with K5 and K6 with K7, which share a point. Never regenerate the folder.
"""

import json
import random
import shutil
from datetime import date
from pathlib import Path

import geopandas as gpd
import pyarrow.parquet as pq
import pytest
import shapely
import yaml

from seisgis import SeisgisError, job, settings_file
from seisgis.cases import register
from seisgis.cases.events import Event
from seisgis.publish.card.explain import explain
from seisgis.schema import stored
from tests.app.serving import serving

RECORDS = "id,hazard_tag,official_score,status,evaluated_on,storeys"
MANUAL = (Path(__file__).parents[2] / "docs/how-to/surveys.md").read_text(encoding="utf-8")
SURVEY = yaml.safe_load(MANUAL.split("```yaml\n")[1].split("```")[0])  # R = 57.80
STRONG = {"period_coefficient": 0.05, "column_total_kgf": 400_000, "brick_wall_total_kgf": 400_000}
GOOD_SURVEY = SURVEY | {"directions": {"x": STRONG, "y": STRONG}}


def write(path, *lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def run(out, **settings):
    outcome = job.run(settings_file.load(None, out=out, no_publish=True, lang="en", **settings))
    rows = pq.read_table(outcome.folder / stored.BUILDINGS).to_pylist()
    return {row["id"]: row for row in rows}, outcome


def column(found, name):
    return {id: row[name] for id, row in found.items() if row[name] is not None}


@pytest.fixture
def released(tmp_path, monkeypatch):
    """The folder, and the ids that the release gave, from west to east."""
    monkeypatch.setenv("SEISGIS_DATA", str(tmp_path / "data"))
    city = shutil.copytree(Path(__file__).with_name("stored") / "format_1_merged", tmp_path / "c")
    old = pq.read_table(stored.find_run(city / "results") / stored.BUILDINGS).sort_by("lon")
    return city, old["id"].to_pylist()


@pytest.mark.parametrize("is_edited", [False, True], ids=["same file", "next month's file"])
def test_casework_under_the_release_s_ids_reaches_its_buildings(released, is_edited):
    city, (one, two, three, tagged, cleared) = released
    out, inventory = city / "results", city / "city.csv"
    header, *rows = inventory.read_text(encoding="utf-8").splitlines()
    if is_edited:
        write(inventory, header, *reversed(rows))
    records = write(
        city / "records.csv",
        RECORDS,
        *(f"{one},紅單,,,,7", f"{two},,,demolished,,", f"{tagged},紅單,,,,9"),
        *(f"{cleared},黃單,,,2020-01-01,", f"{cleared},解除列管,12,retrofitted,2021-01-01,"),
    )
    surveys = [GOOD_SURVEY | {"id": three}, SURVEY | {"id": tagged}, GOOD_SURVEY | {"id": cleared}]
    given = {"records": records, "surveys": write(city / "surveys.json", json.dumps(surveys))}
    register.add(out, [Event(cleared, "tagged", date(2022, 1, 1), "海砂屋")])

    def check(found, name):
        tags = {1: "紅單", 4: "紅單", 5: "紅單", 6: "海砂屋", 7: "海砂屋"}
        assert column(found, "hazard_tag") == {name(n): tag for n, tag in tags.items()}
        assert column(found, "status") == {name(2): "demolished"}
        assert [n for n in range(1, 8) if found[name(n)]["basis"] == "survey"] == [3, 4, 5]
        assert found[name(5)]["score"] == pytest.approx(57.8, abs=0.01)
        assert found[name(1)]["storeys"] == 7
        assert found[name(4)]["storeys"] != 9

    found, outcome = run(out, inventory=inventory, **given)
    check(found, "K{}".format)
    assert [outcome.manifest["records"][key] for key in ("rows", "applied_rows")] == [5, 5]
    check(run(out, inventory=inventory, keep_runs=1, **given)[0], "K{}".format)
    assert "虛構一街" in explain(out, one)
    with serving(out) as served:
        assert served.client().get(f"/building/{one}").location.endswith("K1")
    with pytest.raises(SeisgisError, match="K4, K5"):
        register.add(out, [Event(tagged, "notified", date(2023, 1, 1))])
    register.add(out, [Event(one, "notified", date(2023, 1, 1))])
    assert [entry.event for entry in register.history(out, "K1")] == ["notified"]

    write(inventory, header, *(row.replace("K", "N") for row in rows))
    check(run(out, inventory=inventory, **given)[0], "N{}".format)


def test_an_id_in_another_spelling_is_followed_where_nothing_else_tells(tmp_path):
    def screened(ids):
        rows = (f"{id},臺北市,大安區,5" for id in ids)
        inventory = write(tmp_path / "city.csv", "id,county,town,storeys", *rows)
        return run(tmp_path / "out", inventory=inventory, records=records)[0]

    records = write(tmp_path / "records.csv", RECORDS, "67.0,紅單,,,,", "A;1,,,demolished,,")
    screened(["67.0", "68.0", "A;1"])
    found = screened(["68", "67", "B;1"])
    assert column(found, "hazard_tag") == {"67": "紅單"}
    assert found["B;1"]["status"] != "demolished"  # a part of an id is no spelling of it


def test_the_part_that_keeps_the_id_is_cleared_only_by_what_is_dated_after_the_split(
    tmp_path, monkeypatch
):
    def screened(*spans, **settings):
        boxes = [shapely.box(304000 + a, 2769000, 304000 + b, 2769020) for a, b in spans]
        frame = gpd.GeoDataFrame({"storeys": 5}, range(len(boxes)), geometry=boxes, crs=3826)
        frame.to_parquet(tmp_path / "city.parquet", index=False)
        found, _ = run(tmp_path / "out", inventory=tmp_path / "city.parquet", **settings)
        return sorted(found.values(), key=lambda row: row["lon"])

    class Earlier(date):
        today = staticmethod(lambda: date(2024, 1, 1))

    monkeypatch.setattr("seisgis.inventory.identity.succession.date", Earlier)
    id = screened((0, 30))[0]["id"]
    rows = [RECORDS, f"{id},紅單,,,2020-01-01,", f"{id},,12,,2021-01-01,"]
    parts = screened((0, 27), (27, 30), records=write(tmp_path / "records.csv", *rows))
    assert [(p["id"] == id, p["hazard_tag"], p["official_score"]) for p in parts] == [
        (True, "紅單", None),
        (False, "紅單", None),
    ]
    later = write(tmp_path / "records.csv", *rows, f"{id},解除列管,,,2024-06-01,")
    assert [p["hazard_tag"] for p in screened((0, 27), (27, 30), records=later)] == [None, "紅單"]


def test_a_newcomer_on_the_plot_is_not_demolished_and_a_rebuilding_is_not_tagged(tmp_path):
    def screened(*rows):
        inventory = write(tmp_path / "city.csv", "id,lon,lat,year_built", *rows)
        return run(tmp_path / "out", inventory=inventory, records=records)[0]

    records = write(tmp_path / "records.csv", RECORDS, "A,,,demolished,,", "B,紅單,,,,")
    screened("A,121.54,25.03,1970", "B,121.55,25.03,1970")
    found = screened("C,121.54,25.03,", "D,121.55,25.03,2015")
    assert column(found, "status") == column(found, "hazard_tag") == {}


def test_a_tag_stays_on_its_spot_through_any_renumbering(tmp_path):
    chance, ids = random.Random(1), [f"A{n}" for n in range(6)]
    records = write(tmp_path / "records.csv", RECORDS, "A2,紅單,,,,")
    for prefix in "ABCA":
        ids = [
            f"{prefix}{n}" if n == 2 or chance.random() < 0.5 else id for n, id in enumerate(ids)
        ]
        rows = [f"{id},{121.54 + n / 2000},25.03" for n, id in enumerate(ids)]
        inventory = write(tmp_path / "city.csv", "id,lon,lat", *chance.sample(rows, len(rows)))
        found, _ = run(tmp_path / "out", inventory=inventory, records=records)
        assert column(found, "hazard_tag") == {ids[2]: "紅單"}
