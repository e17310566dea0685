"""A town from its earthquake to the tags in its yearly list."""

import json
import shutil
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest
from typer.testing import CliRunner

import seisgis
from seisgis.aftermath import folder, sources
from seisgis.cases import events, importing, register
from seisgis.cli.main import app
from seisgis.errors import SeisgisError
from seisgis.publish.phrasing import Words
from seisgis.publish.quake import statements
from seisgis.quake import severe, shaking
from seisgis.schema.quakes import Note
from seisgis.tables import priors
from tests.browser import chromium, printed_pages, visit  # noqa: F401
from tests.quake.test_records import cwa, report_file, station, table_file

BAD_NAMES = ("../x", "..", "CON", "conin$", "nul .x", "")
TODAY = date.today()
STRUCK, NEXT_DAY = TODAY - timedelta(2), TODAY - timedelta(1)
HOSTILE = "<img src=x onerror=alert(1)></script>{{7*7}}" + "很長的名稱" * 20
OUTSIDE = "臺南市永康區永大路二段139號"
SPECIAL = {
    "B00": {"use": "essential", "year_built": 2015},
    "B01": {"hazard_tag": "黃單", "year_built": 2015},
    "B02": {"year_built": 2015},
    "B03": {"year_built": 2015},
    "B04": {"status": "demolished"},
    "B05": {"occupants": 500, "name": HOSTILE},
    "B06": {"lon": None, "lat": None},
    "B07": {"soft_storey": "yes"},
}


@pytest.fixture(scope="module")
def screened(tmp_path_factory):
    """Two neighbourhoods of 20 old blocks of flats, 6 km apart."""
    root = tmp_path_factory.mktemp("town")
    rows = [
        {"id": f"B{n:02}", "address": f"臺南市新化區中山路{n + 1}號", "structure": "rc"}
        | {"storeys": 5, "year_built": 1985, "occupants": 10 + n, "use": "residential"}
        | {"lon": 120.30 + 0.06 * (n % 2) + n / 2e4, "lat": 23.03}
        | SPECIAL.get(f"B{n:02}", {})
        for n in range(40)
    ]
    pd.DataFrame(rows).to_csv(root / "town.csv", index=False)
    seisgis.screen(root / "town.csv", out=root / "out", no_publish=True, scenario="中洲")
    return root


@pytest.fixture
def out(screened, tmp_path):
    return shutil.copytree(screened / "out", tmp_path / "out")


def strike(out, gal=500, cm_s=60, reports=True, **options):
    table = table_file(out.parent, f"lon,lat,pga_gal,pgv_cm_s\n120.33,23.03,{gal},{cm_s}\n")
    text = f"id,地址,日期,災情\nB02,,{STRUCK},柱裂\n,台南市新化區中山路４號3樓,{NEXT_DAY},\n"
    text += f",{OUTSIDE},{STRUCK},=1+1\nB99,廟口旁,,\n"
    (called := out.parent / "calls.csv").write_text(text, encoding="cp950")
    quake = sources.earthquake(stations=table)
    return folder.update(out, "q", quake, on=STRUCK, reports=called if reports else None, **options)


def test_the_order_and_the_stored_columns(out):
    before = (out / "latest/buildings.parquet").read_bytes()
    found = strike(out)
    stored = pd.read_parquet(out / "quakes/q/buildings.parquet").set_index("id")
    order = list(stored.inspect_rank.dropna().sort_values().index)
    assert order[:6] == [OUTSIDE, "B03", "B02", "B00", "B01", "B05"]
    assert sorted(stored.inspect_rank.dropna()) == list(range(1, 41))
    exposed = [stored.p_severe[id] * (10 + int(id[1:])) for id in order[6:]]
    assert exposed == sorted(exposed, reverse=True)
    assert stored.loc["B04"].drop("is_guess").isna().all()
    assert stored.p_severe["B07"] > stored.p_severe["B09"] > 3 * stored.p_severe["B03"]
    assert (stored.pgv_cm_s["B06"], stored.intensity["B06"]) == (pytest.approx(60), "6弱")
    assert found.queue["town"][0].as_py() == "永康區"
    assert [(report.id, report.row) for report in found.unplaced] == [("B99", 5)]
    assert "廟口旁" in (out / "quakes/q/problems.csv").read_text(encoding="utf-8")
    assert "'=1+1" in (out / "quakes/q/queue.csv").read_text(encoding="utf-8")
    assert (out / "latest/buildings.parquet").read_bytes() == before


def test_stored_results_give_the_damage_of_the_run(out):
    results = pq.read_table(out / "latest/buildings.parquet")
    peaks = shaking.Peaks(*(results[name].to_numpy() for name in shaking.Peaks._fields))
    again = severe.chance(results, peaks, 0, priors.load())
    assert again == pytest.approx(results["p_severe"].to_numpy(), nan_ok=True)


def test_the_later_of_a_retrofit_and_an_adverse_result_decides_the_damage(screened, out):
    histories = {
        "B10": [("retrofitted", None), ("scored", "70")],
        "B12": [("scored", "70")],
        "B14": [("detailed", "fail"), ("retrofitted", None)],
        "B16": [("retrofitted", None)],
    }
    entered = [
        events.typed(id, event, value=value, on=f"{year}-01-01")
        for id, history in histories.items()
        for year, (event, value) in enumerate(history, 2020)
    ]
    register.add(out, entered)
    seisgis.screen(screened / "town.csv", out=out, no_publish=True)
    found = strike(out, reports=False).buildings.to_pandas().set_index("id").p_severe
    assert found["B10"] == pytest.approx(found["B12"], rel=0.05)
    assert found["B14"] == pytest.approx(found["B16"], rel=0.05)
    assert found["B10"] > 3 * found["B14"]


def test_a_staged_retrofit_after_a_score_leaves_the_damage_as_it_was(screened, out):
    found = []
    for event, value, on in (("scored", "70", "2020"), ("staged_retrofit", None, "2021")):
        register.add(out, [events.typed("B07", event, value=value, on=f"{on}-01-01")])
        run = seisgis.screen(screened / "town.csv", out=out, no_publish=True, scenario="中洲")
        struck = strike(out, reports=False).buildings.to_pandas()
        found.append([each.set_index("id").p_severe["B07"] for each in (run.buildings, struck)])
    assert found[0] == found[1]


def test_the_sheets_count_no_demolished_building_and_name_a_missing_year(out):
    found, words = strike(out, reports=False), Words("en")
    assert statements.headline(found, words).endswith(" of 39.")
    undated = found.queue.to_pylist()[0] | {"year_built": None}
    assert "Year built unknown" in statements.facts(undated, words)


def test_weak_shaking_needs_no_inspection(out):
    assert strike(out, 15, 1, reports=False, lang="en").queue.num_rows == 0
    assert "No inspection is needed" in (out / "quakes/q/index.html").read_text(encoding="utf-8")
    assert strike(out, 60, 5, reports=False).queue["id"].to_pylist() == ["B01"]


def test_each_team_keeps_to_one_neighbourhood(out):
    queue = strike(out, reports=False, teams=2, per_team=7).queue.to_pandas()
    assert list(queue.team.notna()) == [True] * 14 + [False] * (len(queue) - 14)
    assert queue.team[0] == 1
    west, east = sorted(queue.dropna(subset="team").groupby("team").at_lon.agg(list), key=min)
    assert len(west) == len(east) == 7
    assert max(west) <= min(east)


@pytest.mark.parametrize(
    ("lang", "red", "yellow", "none"),
    [("zh-TW", "紅單", "黃單", "未張貼"), ("en", "Red tag", "Yellow tag", "No tag")],
)
def test_results_come_back_through_the_register(screened, out, lang, red, yellow, none):
    strike(out, lang=lang)
    sheet = out / "quakes/q/teams.xlsx"
    assert importing.import_file(out, sheet).events == []
    book = openpyxl.load_workbook(sheet)
    results = {"B02": (red, STRUCK), "B05": (yellow, NEXT_DAY), OUTSIDE: (none, NEXT_DAY)}
    results["B03"] = (none, STRUCK)  # and reported on the next day
    for row in book.active.iter_rows(min_row=2):
        if row[2].value in results:
            row[4].value, row[5].value = results[row[2].value]
    book.save(sheet)
    assert len(importing.import_file(out, sheet).events) == 4
    register.add(out, [events.typed("B10", "tagged", value="紅單", on=STRUCK - timedelta(9))])
    register.undo(out, register.add(out, [events.typed("B11", red)]).numbers[0])

    found = folder.update(out, "q")
    assert found.days == [
        (STRUCK, 2, 2, 1, 0, 38),
        (NEXT_DAY, 3, 4, 1, 1, 37),
        (TODAY, 3, 4, 1, 1, 37),
    ]
    assigned = set(found.queue.to_pandas().dropna(subset="team").id)
    assert assigned & results.keys() == {"B03"}
    assert found.notes[-1].code == "set_aside"
    (kept,) = out.glob("edited/*/quakes/q/teams.xlsx")
    assert importing.import_file(out, kept).known == 4
    assert "set_aside" not in [note.code for note in folder.update(out, "q").notes]

    aftershock = folder.update(out, "q2", found.record.earthquake)
    assert aftershock.days[-1].inspected == 0
    if lang == "en":
        rerun = seisgis.screen(screened / "town.csv", out=out, no_publish=True).buildings
        assert list(rerun.set_index("id").hazard_tag[["B02", "B05"]]) == ["紅單", "黃單"]


def test_tags_that_the_results_do_not_know_are_inspected_too(out):
    before = STRUCK - timedelta(9)
    far = "臺北市大安區虛構路1號"
    register.add(out, [events.typed(id, "紅單", on=before) for id in ("B02", OUTSIDE, far)])
    table = table_file(out.parent, "lon,lat,intensity\n120.3,23.03,4\n121.54,25.03,2\n")
    found = folder.update(out, "q", sources.earthquake(stations=table), on=STRUCK)
    queued = found.queue.select(["id", "reason", "hazard_tag"]).to_pylist()
    assert sorted(tuple(row.values()) for row in queued) == [
        ("B01", "tagged", "黃單"),
        ("B02", "tagged", "紅單"),
        (OUTSIDE, "tagged", "紅單"),
    ]
    assert found.days[-1].waiting == 3


def test_a_reported_case_that_the_inventory_has_lost_keeps_its_address(screened, out):
    register.add(out, [events.typed("B11", "listed", on=STRUCK)])
    town = pd.read_csv(screened / "town.csv")
    town[town.id != "B11"].to_csv(shorter := out.parent / "town.csv", index=False)
    seisgis.screen(shorter, out=out, no_publish=True)
    strike(out, reports=False)
    (more := out.parent / "more.csv").write_text("地址\n臺南市新化區中山路12號\n", "utf-8")
    first = folder.update(out, "q", reports=more).queue.to_pylist()[0]
    assert (first["id"], first["address"]) == ("B11", "臺南市新化區中山路12號")
    assert (first["town"], first["at_lon"]) == ("新化區", pytest.approx(120.36055))


def test_a_report_at_a_shared_door_queues_each_building_there(screened, out):
    town = pd.read_csv(screened / "town.csv")
    town.loc[town.id == "B03", "address"] = "臺南市新化區中山路3號"  # that of B02
    town.to_csv(changed := out.parent / "town.csv", index=False)
    seisgis.screen(changed, out=out, no_publish=True)
    strike(out, 15, 1, reports=False)
    (more := out.parent / "more.csv").write_text("地址\n臺南市新化區中山路3號\n", "utf-8")
    assert sorted(folder.update(out, "q", reports=more).queue["id"].to_pylist()) == ["B02", "B03"]


def test_only_a_lifting_on_a_later_day_takes_a_tag_off_the_queue(out):
    strike(out, reports=False)
    entered = [
        ("B01", "未張貼", NEXT_DAY),  # its yellow tag is the inventory's
        *(("B10", "紅單", STRUCK - timedelta(9)), ("B10", "黃單", NEXT_DAY)),
        *(("B11", "紅單", NEXT_DAY), ("B11", "tag_lifted", NEXT_DAY)),
        *(("B12", "紅單", NEXT_DAY), ("B12", "tag_lifted", TODAY)),
        *(("B13", "紅單", STRUCK - timedelta(9)), ("B13", "tag_lifted", NEXT_DAY)),
        ("B14", "demolished", NEXT_DAY),  # it waits no longer, but nobody found it sound
    ]
    register.add(out, [events.typed(id, event, on=on) for id, event, on in entered])
    found = folder.update(out, "q")
    expected = {"B01": "黃單", "B10": "紅單", "B11": "紅單", "B12": "inspected"}
    expected["B14"] = "demolished"
    results = found.queue.select(["id", "result"]).drop_null().to_pydict()
    assert dict(zip(*results.values(), strict=True)) == expected
    assert found.days[-1][2:5] == (4, 1, 1)
    assert Note(code="tag_kept", values={"count": 2}) in found.notes


def test_the_same_report_under_a_later_date_waits_again(out):
    strike(out)
    register.add(out, [events.typed("B02", "未張貼", on=NEXT_DAY)])
    for day, result in (("", "inspected"), (STRUCK, "inspected"), (TODAY, None)):
        (more := out.parent / "more.csv").write_text(f"id,date,note\nB02,{day},柱裂\n", "utf-8")
        queue = folder.update(out, "q", reports=more).queue.to_pylist()
        assert [row["result"] for row in queue if row["id"] == "B02"] == [result]


def test_reports_add_up_and_better_records_keep_the_day(out):
    strike(out)
    (more := out.parent / "more.csv").write_text("id\nB02\nB30\n", encoding="utf-8")
    quake = sources.earthquake(epicentre="120.3,23", depth_km=10, magnitude=6)
    found = folder.update(out, "q", quake, reports=more)
    assert (found.days[0].on, found.days[-1].reported, found.unplaced) == (STRUCK, 4, [])


def test_the_command_and_its_refusals(out):
    def quake(*options):
        return CliRunner().invoke(app, ["quake", str(out), *map(str, options)])

    report = report_file(out.parent, cwa(stations=[station(120.33, 23.03, "6強")]))
    assert "intensity at a building is 6 upper" in quake("--name", "甲", "--report", report).output
    written = {path: path.read_bytes() for path in (out / "quakes/甲").iterdir()}
    later = report_file(out.parent, cwa(114020, "2025-01-25 19:49:00"))
    for options, code in (
        (("--name", "甲", "--report", later), "another"),
        (("--name", "甲", "--teams", 0), "bad_count"),
        (("--name", "甲", "--reports", later), "columns.reports"),
        (("--name", "乙"), "no_source"),
        *((("--name", name, "--report", later), "bad_name") for name in BAD_NAMES),
    ):
        assert quake(*options).exception.code == f"quake.{code}"
    assert {path: path.read_bytes() for path in (out / "quakes/甲").iterdir()} == written
    assert folder.names(out) == ["甲"]


def test_the_results_of_the_first_release_will_do(tmp_path):
    stored = Path(__file__).parents[1] / "runs/stored/format_1/results"
    out = shutil.copytree(stored, tmp_path / "out")
    table = table_file(tmp_path, "lon,lat,intensity\n120.3,23.0,7\n")
    found = folder.update(out, "q", sources.earthquake(stations=table))
    assert found.queue.num_rows == found.buildings.num_rows > 0


def test_a_record_of_format_1_opens_and_a_later_one_is_refused(out):
    epicentre = {"lon": 120.3, "lat": 23.0, "depth_km": 10, "magnitude": 6.5}
    record = {"format_version": 1, "name": "q", "reports": [{"id": "B02", "on": "2025-01-22"}]}
    record["earthquake"] = {"source": "epicentre", "on": "2025-01-21", "epicentre": epicentre}
    (path := out / "quakes/q/quake.json").parent.mkdir(parents=True)
    path.write_text(json.dumps(record), encoding="utf-8")
    assert folder.update(out, "q").queue["id"][0].as_py() == "B02"
    for text, code in (('{"format_version": 2}', "runs.newer_format"), ("{", "quake.damaged")):
        path.write_text(text, encoding="utf-8")
        with pytest.raises(SeisgisError) as raised:
            folder.update(out, "q")
        assert raised.value.code == code


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
def test_the_pages_print_whole_and_keep_text_as_text(out, visit, lang):  # noqa: F811
    quake = strike(out).record.earthquake
    wordy = tuple(Note(code=code) for code in ("no_stations", "model_only", "deep"))
    register.add(out, [events.typed(f"B3{n}", "紅單", on=TODAY - timedelta(n)) for n in range(7)])
    quake = quake.model_copy(update={"notes": wordy, "on": TODAY - timedelta(9)})
    folder.update(out, "q", quake, on=quake.on, lang=lang, teams=2, per_team=16)
    for name, sheets in (("index", 1), ("teams", 4)):
        opened = visit(out / f"quakes/q/{name}.html")
        assert HOSTILE in opened.page.inner_text("main")
        assert printed_pages(opened.page) == sheets
        assert opened.errors == opened.aborted == []

    opened = visit(out / "quakes/q/map.html")
    opened.page.evaluate("dots.at(-6).openPopup() && null")
    assert HOSTILE in opened.page.inner_text(".leaflet-popup-content")
    assert opened.errors == []
