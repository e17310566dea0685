"""The register in a run, and one building's outlook before that run."""

import json
import shutil
from dataclasses import asdict
from datetime import date

import geopandas as gpd
import pytest
import shapely

from seisgis import prepare
from seisgis.cases import importing, period, register
from seisgis.cases.outlook import outlook
from seisgis.errors import SeisgisError
from seisgis.runs.scheduled import NothingChanged
from tests.evaluate.test_surveyed import RC07
from tests.register.project import add, building, city, results, rows_of, run, states, write

UNLISTED = "臺北市大安區虛構路99號"
CITY = [*city(9), building(9, tag="黃單"), building(10, use="commercial", year=1980)]
EVIDENCE = [
    ("A0", "scored", "2025-02-01", "62"),
    ("A1", "scored", "2025-02-01", "50"),
    ("A1", "detailed", "2025-04-01", "pass"),
    ("A2", "tagged", "2025-02-01", "紅單"),
    ("A2", "retrofitted", "2025-06-01", None),
    ("A3", "demolished", "2025-02-01", None),
    ("A4", "corrected", "2025-02-01", "storeys=12; soft_storey=yes"),
    ("A4", "corrected", "2025-03-01", "地上層數=7"),
    ("A9", "retrofitted", "2025-02-01", None),
    ("A9", "tag_lifted", "2025-05-01", "黃單"),
    ("A10", "scored", "2025-02-01", "20"),
]
AS_RECORDS = """id,evaluated_on,official_score,detailed_result,hazard_tag,status,storeys,soft_storey
A0,2025-02-01,62
A1,2025-02-01,50
A1,2025-04-01,,pass
A2,2025-02-01,,,紅單
A2,2025-06-01,,,,retrofitted
A3,2025-02-01,,,,demolished
A4,2025-02-01,,,,,12,yes
A4,2025-03-01,,,,,7
A9,2025-02-01,,,,retrofitted
A9,2025-05-01,,,黃單解除
A10,2025-02-01,20"""
SHOWN = ("risk_class", "action", "basis", "score", "hazard_tag", "status")


def padded(text):
    header, *lines = text.splitlines()
    return header, *(line + "," * (header.count(",") - line.count(",")) for line in lines)


def manifest(out):
    return json.loads((out / "latest/run.json").read_text(encoding="utf-8"))


def outlooks(out, ids):
    return {id: {k: v for k, v in asdict(outlook(out, id)).items() if k in SHOWN} for id in ids}


def shown(found):
    return {id: {name: row[name] for name in SHOWN} for id, row in found.items()}


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    """The folder, its first results, and the outlook just before its second run."""
    out = tmp_path_factory.mktemp("year") / "out"
    first = run(out, CITY, budget=10**9, deadlines={"notified": 30})
    for event in EVIDENCE:
        add(out, *event)
    add(out, "A5", "notified", ref="第5號", fields={"郵件號碼": "0012"})
    add(out, "A6", "declined")
    add(out, UNLISTED, "tagged", value="紅單")
    ahead = outlooks(out, first)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prepare, "read_buildings", None)  # the prepared city must serve
        run(out, budget=10**9, as_of="2025-12-31")
    return out, first, ahead


@pytest.fixture
def copy(year, tmp_path):
    shutil.copy(year[0].with_suffix(".csv"), tmp_path)
    return shutil.copytree(year[0], tmp_path / "out")


def test_events_give_what_the_same_records_give(year, tmp_path):
    records = write(tmp_path / "records.csv", *padded(AS_RECORDS))
    expected = run(tmp_path / "other", CITY, records=records, as_of="2025-12-31")
    found = results(year[0])
    for id, row in expected.items():
        same = row.keys() - {"case_step", "case_due", "source_rows"} - {"flags" * (id == "A6")}
        assert {n: found[id][n] for n in same} == {n: row[n] for n in same}
    assert (found["A0"]["action"], found["A4"]["storeys"]) == ("retrofit", 7)


def test_the_results_hold_each_step_and_deadline(year):
    found = {id: (row["case_step"], row["case_due"]) for id, row in results(year[0]).items()}
    assert found["A5"] == ("notified", "2025-03-31")  # by the settings of the day it was entered
    assert found["A10"] == ("scored", "2027-02-01")  # its report is mandatory
    assert found["A0"] == ("scored", None)
    assert found["A4"] == found["A7"] == (None, None)


def test_a_case_ends_when_its_tag_is_lifted_whichever_file_gave_the_tag(year):
    assert states(year[0], "2025-04-30")["A9"][0]
    assert states(year[0], "2025-05-01")["A9"] == (False, "retrofitted", None)
    assert states(year[0])["A2"] == (True, "retrofitted", None)


def test_the_run_sums_the_cases_up_and_names_the_cause_of_each_change(year):
    cases = manifest(year[0])["cases"]
    assert (cases["open"], cases["ended"], cases["overdue"]) == (7, 2, 1)
    assert cases["trend"][0] == {"month": "2025-02", "added": 6, "closed": 1, "open": 5}
    assert [case["address"] for case in cases["unmatched"]] == [UNLISTED]
    assert "case_unmatched" in [row["code"] for row in rows_of(year[0] / "latest/problems.csv")]
    causes = {row["id"]: row["cause"] for row in rows_of(year[0] / "latest/changes.csv")}
    assert causes["A4"] == "storeys;soft_storey;cases"
    assert causes["A5"] == "case_step;case_due;cases"


def test_the_outlook_is_what_the_next_run_gives_and_follows_an_undo(year, copy):
    _, first, ahead = year
    assert ahead == shown(results(copy)) != shown(first)
    assert not outlook(copy, "A0").is_new
    for entry in register.entries(copy):
        register.undo(copy, entry.number)
    assert outlook(copy, "A0").is_new
    assert outlooks(copy, first) == shown(first)


def test_an_owner_who_declined_is_not_funded_until_they_apply(year, copy):
    assert year[1]["A6"]["funded"]
    assert not results(copy)["A6"]["funded"]
    add(copy, "A6", "applied", "2025-04-01")
    assert run(copy, budget=10**9)["A6"]["funded"]


def test_own_columns_of_events_and_records_are_published(copy, monkeypatch):
    records = write(copy / "mine.csv", "id,發文字號,evaluated_on", "A7,甲,113/1/1", "A7,乙,114/1/1")
    options = {"records": records, "publish_columns": ["發文字號", "郵件號碼", "文號"]}
    found = run(copy, **options)
    assert (found["A7"]["發文字號"], found["A5"]["郵件號碼"], found["A5"]["文號"]) == (
        "乙",
        "0012",
        "第5號",
    )
    write(records, "id,發文字號", "A7,丙")
    monkeypatch.setattr(prepare, "read_buildings", None)
    assert run(copy, **options)["A7"]["發文字號"] == "丙"


def test_a_scheduled_run_notices_an_event_and_a_deadline_that_has_passed(copy, monkeypatch):
    add(copy, "A7", "notified", on=date.today(), due=date.today())
    run(copy)
    with pytest.raises(NothingChanged):
        run(copy, scheduled=True)
    add(copy, "A8", "listed")
    assert run(copy, scheduled=True)["A8"]["case_step"] == "listed"
    recorded = manifest(copy)
    recorded["cases"]["next_due"] = "2025-01-01"
    monkeypatch.setattr("seisgis.schema.stored.read_manifest", lambda _: recorded)
    run(copy, scheduled=True)
    assert manifest(copy)["run"] > recorded["run"]


def test_a_case_outlives_its_row_and_follows_a_new_id_there_and_back(copy):
    altered = [building(0, "N0"), building(1, "NEW", year=2025), *CITY[2:5], *CITY[6:]]
    found = run(copy, [*altered, building(5, "X", door=99).replace(",25.03,", ",25.031,")])
    assert (found["N0"]["official_score"], found["N0"]["case_step"]) == (62, "scored")
    assert found["NEW"]["case_step"] is None  # another building on the plot
    assert found["X"]["hazard_tag"] == "紅單"
    assert [case["id"] for case in manifest(copy)["cases"]["unmatched"]] == ["A1", "A5"]
    (late,) = register.due(copy, date(2025, 12, 31)).to_pylist()
    assert (late["id"], late["town"], late["in_inventory"]) == ("A5", "大安區", False)

    add(copy, "A0", "assigned", "2025-07-01")  # an association still uses the old id
    assert [e.event for e in register.history(copy, "N0")] == ["scored", "assigned", "renumbered"]
    found = run(copy, CITY)
    assert (found["A0"]["official_score"], found["A0"]["case_due"]) == (62, "2025-08-30")
    assert found["A5"]["case_step"] == "notified"
    assert period.report(copy, date(2025, 1, 1), date.today()).total()["added"] == 9


def test_a_run_that_fails_links_nothing(copy):
    before = register.entries(copy)
    with pytest.raises(SeisgisError, match="shr"):
        run(copy, [building(0, "N0")], scheduled=True)
    assert register.entries(copy) == before


def test_cases_follow_footprints_that_are_merged_and_split(tmp_path):
    def screened(*spans):
        boxes = [shapely.box(304000 + a, 2769000, 304000 + b, 2769020) for a, b in spans]
        facts = {"structure": "rc", "storeys": 5, "year_built": 1980}
        frame = gpd.GeoDataFrame(facts, range(len(boxes)), geometry=boxes, crs=3826)
        frame.to_parquet(tmp_path / "city.parquet", index=False)
        found = run(tmp_path / "out", inventory=tmp_path / "city.parquet")
        return sorted(found.values(), key=lambda row: row["lon"])

    out = tmp_path / "out"
    large, small, whole = (row["id"] for row in screened((0, 20), (20, 30), (100, 130)))
    add(out, large, "listed")
    add(out, small, "tagged", value="黃單")
    add(out, small, "notified")
    add(out, whole, "notified")
    add(out, whole, "scored", "2025-04-01", "18")

    merged, keeper, part = screened((0, 30), (100, 120), (120, 130))
    assert (merged["id"], keeper["id"]) == (large, whole)
    assert (merged["hazard_tag"], merged["case_due"]) == ("黃單", "2025-04-30")
    assert (keeper["basis"], part["basis"]) == ("official", "estimate")  # a good score stays behind
    assert part["case_step"] == "scored"
    assert states(out).keys() == {large, whole, part["id"]}

    add(out, large, "tag_lifted", "2025-05-01", "黃單")
    add(out, part["id"], "closed", "2025-05-01")
    merged, keeper, part = screened((0, 30), (100, 120), (120, 130))
    assert (merged["hazard_tag"], keeper["case_step"], part["case_step"]) == (
        None,
        "scored",
        "closed",
    )


def test_imported_records_give_what_they_gave_as_records(tmp_path):
    lines = [*padded(AS_RECORDS), "A5,2025-01-01,55,,,retrofitted,,", "A6,2025-01-01,40,pass,,,,"]
    records = write(tmp_path / "records.csv", *lines)
    expected = run(tmp_path / "out", CITY, records=records)
    importing.import_file(tmp_path / "out", records)
    assert shown(run(tmp_path / "out")) == shown(expected)
    assert expected["A5"]["action"] == expected["A6"]["action"] == "none"


def test_the_report_and_the_lists_show_the_cases_and_a_building_that_was_moved(copy):
    add(copy, "A7", "corrected", value="lon=120.31; lat=23.04")
    assert outlook(copy, "A7").may_differ
    assert run(copy, no_publish=False, as_of="2025-12-31")["A7"]["town"] == "新化區"
    page = (copy / "latest/index.html").read_text(encoding="utf-8")
    assert '<data value="open">7</data>' in page
    assert '<data value="overdue">1</data>' in page
    assert UNLISTED in page
    assert UNLISTED not in (copy / "latest/public/index.html").read_text(encoding="utf-8")
    listed = {row["id"]: row for row in rows_of(copy / "latest/priorities.csv")}
    assert (listed["A5"]["case_step"], listed["A5"]["case_due"]) == ("notified", "2025-03-31")


def test_the_outlook_keeps_a_survey_and_the_neighbours_guess(tmp_path):
    def terrace(n):
        year = "" if n == 5 else 1975 if n < 150 else 2010
        lon, lat = 121.54 + n // 150 / 50 + n % 15 / 5000, 25.03 + n % 150 // 15 / 5000
        return f"A{n},,{lon},{lat},rc,7,{year},,,,"

    out, surveys = tmp_path / "out", tmp_path / "surveys.json"
    surveys.write_text(json.dumps([RC07 | {"id": "A1"}]), encoding="utf-8")
    first = run(out, list(map(terrace, range(300))), surveys=surveys)
    assert (first["A1"]["basis"], bool(first["A5"]["era_weights"])) == ("survey", True)
    for id in ("A1", "A5"):
        add(out, id, "tagged", value="黃單")
    ahead = outlooks(out, ["A1", "A5"])
    assert ahead.items() <= shown(run(out, surveys=surveys)).items()


def test_the_outlook_keeps_a_tag_in_the_results_of_an_earlier_release(copy):
    (newest,) = sorted((copy / "runs").iterdir())[-1:]
    earlier = {key: value for key, value in manifest(copy).items() if not key.startswith("cases")}
    (newest / "run.json").write_text(json.dumps(earlier), encoding="utf-8")
    (newest / ".before_cases.parquet").unlink()
    (copy / "cases.sqlite").unlink()
    shutil.rmtree(copy / "backups")
    add(copy, "A2", "scored", "2025-09-01", "10")
    ahead = outlook(copy, "A2")
    assert (ahead.hazard_tag, ahead.score, ahead.may_differ) == ("紅單", 10, True)


def test_an_undated_pass_does_not_answer_a_dated_fail_in_the_records(copy):
    run(
        copy, records=write(copy / "mine.csv", "id,detailed_result,evaluated_on", "A7,fail,114/1/1")
    )
    sheet = write(copy / "old.csv", "id,detailed_result", "A7,pass", "A8,pass")
    plan = importing.import_file(copy, sheet, dry_run=True)
    assert ([event.id for event in plan.events], len(plan.bad)) == (["A8"], 1)
