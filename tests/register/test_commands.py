"""``seisgis cases``, with what people really type and send."""

import json
import shutil
from datetime import date

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from seisgis.cases import events, importing, register
from seisgis.cli.main import app
from seisgis.errors import SeisgisError, message
from tests.register.project import add, building, city, run, states, write

RETURN = "案件編號,評估機構,評估人員,等級,R"


@pytest.fixture(scope="module")
def screened(tmp_path_factory):
    out = tmp_path_factory.mktemp("screened") / "out"
    run(out, [*city(8), building(8, door=8, year=1970)])
    return out


@pytest.fixture
def out(screened, tmp_path):
    return shutil.copytree(screened, tmp_path / "out")


def cases(*arguments):
    done = CliRunner().invoke(app, ["cases", *map(str, arguments)], catch_exceptions=False)
    return json.loads(done.stdout) if "--json" in arguments else done.output


def said(out, id):
    return [(e.event, str(e.on), e.value) for e in register.history(out, id) if not e.undone]


def imported(out, *lines, **options):
    return importing.import_file(out, write(out.parent / "sheet.csv", *lines), **options)


def test_an_event_is_added_shown_and_undone(out):
    told = cases("add", out, "a1", "通知", "--on", "114/3/1", "--ref", "第1號", "--by", "甲")
    assert "2025-04-30" in told
    told = cases(
        "add", out, "台北市大安區虛構路２號5樓", "scored", "--value", "６２分", "--on", "1140401"
    )
    assert "Retrofit or demolish" in told
    cases("undo", out, 2)
    first, second = cases("show", out, "A1", "--json")
    expected = {"number": 1, "event": "notified", "on": "2025-03-01", "ref": "第1號", "by": "甲"}
    assert first.items() >= (expected | {"undone": False, "due": None}).items()
    assert (second["value"], second["undone"]) == ("62", True)
    assert "(undone)" in cases("show", out, "A1")
    assert cases("show", out, "A2", "--json") == []


@pytest.mark.parametrize(
    ("id", "event", "more", "code"),
    [
        ("A1", "visited", {}, "no_such_event"),
        ("A1", "listed", {"on": "114/13/1"}, "not_a_day"),
        ("A1", "listed", {"on": "2024"}, "not_a_day"),
        ("A1", "listed", {"on": "2999-01-01"}, "future"),
        ("A1", "listed", {"due": "2025-02-28"}, "implausible_due"),
        ("A1", "extended", {}, "needs_due"),
        ("A1", "scored", {}, "needs_value.scored"),
        ("A1", "scored", {"value": "0"}, "needs_value.scored"),
        ("A1", "scored", {"value": "約25"}, "needs_value.scored"),
        ("A1", "detailed", {"value": "maybe"}, "needs_value.detailed"),
        ("A1", "tagged", {"value": "紅單解除"}, "needs_value.tagged"),
        ("A1", "corrected", {"value": "official_score=5"}, "no_such_fact"),
        ("A1", "corrected", {"value": "storeys=many"}, "unreadable_fact"),
        ("A1", "corrected", {"value": "lon=121.5"}, "needs_position"),
        ("A1", "merged", {"value": "Z9"}, "needs_value.link"),
        ("Z9", "tagged", {"value": "紅單"}, "no_such_building"),
        ("臺北市大安區虛構路99號", "listed", {}, "no_building_there"),
        ("臺北市中山區虛構路8號", "listed", {}, "several_at_door"),
    ],
)
def test_what_cannot_be_true_is_refused_in_both_languages(out, id, event, more, code):
    with pytest.raises(SeisgisError) as caught:
        register.add(
            out, [events.typed("A0", "listed"), events.typed(id, event, **{"on": "114/3/1"} | more)]
        )
    assert caught.value.code == f"cases.{code}"
    assert message(caught.value, "en") != message(caught.value, "zh-TW")
    assert register.entries(out) == []


def test_a_mistyped_folder_starts_no_register(out):
    for folder in (out.with_name("uot"), out / "latest"):
        with pytest.raises(SeisgisError):
            add(folder, "A1", "listed")
        assert not (folder / "cases.sqlite").exists()


def test_what_was_added_together_can_be_undone_together(out):
    added = register.add(out, [events.typed(id, "listed") for id in ("A1", "A2")])
    assert added.numbers == range(1, 3)
    assert register.undo_batch(out, added.batch) == [1, 2]
    assert states(out) == {}


def test_the_due_list_is_as_things_stood_that_day(out):
    add(out, "A1", "notified", "2025-03-01")
    add(out, "A1", "notified", "2025-04-15")  # a reminder moves nothing
    add(out, "A2", "listed", due="2025-05-31")
    add(out, "A3", "listed", due="2025-06-01")
    add(out, "A1", "applied", "2025-05-02")

    def due(on):
        return [(c["id"], c["due"], c["overdue"]) for c in cases("due", out, "--on", on, "--json")]

    assert due("114/4/30") == [("A1", "2025-04-30", False)]
    assert due("114/5/1") == [("A1", "2025-04-30", True), ("A2", "2025-05-31", False)]
    assert [id for id, *_ in due("114/5/2")] == ["A2", "A3"]
    assert "虛構路3號" in cases("due", out)


def test_a_report_counts_by_group_and_lists_each_figure_s_buildings(out):
    for event in [
        *(("A1", "listed", "2025-03-31"), ("A2", "notified", "2025-04-01")),
        *(("A6", "listed", "2025-06-30"), ("A1", "closed", "2025-06-30")),
        ("A7", "listed", "2025-07-01"),
    ]:
        add(out, *event)
    book = out.parent / "q2.xlsx"
    found = cases("report", out, "--from", "114/4/1", "--to", "114/6/30", "--json", "--out", book)
    assert [found[n] for n in ("opening", "added", "closed", "closing", "overdue")] == [
        1,
        2,
        1,
        2,
        1,
    ]
    assert found["events"] == {"listed": 1, "notified": 1, "closed": 1}
    assert {town: n["closing"] for town, n in found["by_district"].items()} == {
        "大安區": 1,
        "中山區": 1,
    }
    assert found["by_ownership"]["public"]["overdue"] == 1
    assert found["by_programme"]["quick_screening"]["added"] == 2
    assert found["buildings"]["closing"] == ["A2", "A6"]
    behind = CalamineWorkbook.from_path(book).get_sheet_by_name("Buildings").to_python()[3:]
    assert [row[1] for row in behind if row[0] == "Added"] == ["A2", "A6"]
    assert len(behind) == 1 + 2 + 1 + 2 + 1 + 3


def test_a_table_of_events_is_read_as_it_was_saved_and_adds_once(out):
    lines = [
        *("耐震列管辦理情形,,,,,,", "建物編號,地址,事件,日期,內容,發文字號,屋主電話"),
        *(
            "A1,,已通知,114.03.01,,府都字第1號,0912",
            ",台北市大安區虛構路３號,詳評,1140402,需補強,,",
        ),
        *(
            ",臺北市大安區虛構路99號,張貼標誌,114年5月3日,紅單,,",
            "A1,,已通知,114.03.01,,府都字第1號,",
        ),
    ]
    file = out.parent / "sent.csv"
    file.write_bytes("\r\n".join(lines).encode("cp950"))
    assert "would add 3" in cases("import", out, file, "--dry-run")
    assert not (out / "cases.sqlite").exists()
    assert "屋主電話" in cases("import", out, file)
    assert register.history(out, "A1")[0].fields == {"發文字號": "府都字第1號"}
    assert said(out, "A2") == [("detailed", "2025-04-02", "fail")]
    assert states(out)["臺北市大安區虛構路99號"] == (True, "tagged", None)
    assert importing.import_file(out, file).events == []


def test_bad_rows_are_named_and_nothing_is_added_until_they_are_skipped(out):
    lines = [
        *("id,address,event,on,value", "A1,,listed,114/3/1,", "Z9,,listed,114/3/1,"),
        *("A2,,scored,114/3/1,high", "A3,,listed,3/1,", "A4,臺北市大安區虛構路1號,listed,114/3/1,"),
    ]
    with pytest.raises(SeisgisError) as caught:
        imported(out, *lines)
    for part in ("row 3: No building", "row 4: “high”", "row 5: “3/1”", "row 6: The id is A4"):
        assert part in str(caught.value)
    assert register.entries(out) == []
    assert len(imported(out, *lines, skip_bad=True).bad) == 4
    assert list(states(out)) == ["A1"]


def test_an_undone_event_stays_out_but_an_undone_import_may_come_again(out):
    lines = ["id,event,on", "A1,listed,114/3/1", "A2,listed,114/3/1"]
    register.undo_batch(out, imported(out, *lines).batch)
    assert len(imported(out, *lines).events) == 2
    register.undo(out, 3)
    assert imported(out, *lines).events == []


def test_a_return_gives_scores_and_adds_nothing_on_a_later_day(out):
    lines = [RETURN, "A1,某公會,技師甲,乙級,38.5", "A2,某公會,技師甲,,", "A3,某公會,技師乙,甲級,20"]
    plan = imported(out, *lines, on=date(2025, 5, 1))
    assert (plan.shape, plan.blank, plan.undated) == ("return", 1, 2)
    (entry,) = register.history(out, "A1")
    assert (entry.event, entry.value, entry.by) == ("scored", "38.5", "技師甲")
    assert entry.fields == {"評估機構": "某公會", "等級": "乙級"}
    assert imported(out, *lines).events == []


def test_a_return_may_have_its_own_numbers_beside_addresses(out):
    imported(
        out,
        f"{RETURN},地址,評估日期,地上層數",
        "114-007,某公會,甲,,41,臺北市大安區虛構路2號,114/5/1,9",
    )
    assert [(e.event, e.ref) for e in register.history(out, "A1")] == [("scored", "114-007")]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("A1,會,甲,未達最低等級,28", "100 − R"),
        ("A1,會,甲,乙級,", "no score"),
        ("A1,會,甲,,三十多", "三十多"),
        ("A2,會,甲,甲級,12", "no date"),
    ],
)
def test_a_return_that_might_wrongly_clear_a_building_is_refused(out, row, fault):
    add(out, "A2", "scored", value="70")
    (bad,) = imported(out, RETURN, row, dry_run=True).bad
    assert fault in str(bad)
    assert "第 2 列" in message(bad, "zh-TW")


def test_a_day_that_does_not_exist_is_quoted_as_it_was_typed(out):
    (bad,) = imported(out, f"{RETURN},評估日期", "A1,會,甲,,40,114.2.30", dry_run=True).bad
    assert "“114.2.30” is not a day" in str(bad)


def test_a_workbook_shaped_like_the_records_is_imported(out):
    with xlsxwriter.Workbook(file := out.parent / "old.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(
            0,
            0,
            ["建物編號", "評估日期", "危險標示", "地上層數", "辦理階段", "承辦備註", "發文字號"],
        )
        sheet.write_row(1, 0, ["A1", None, "黃單", 5, "已發文", "一樓打通", "第7號"])
        sheet.write_datetime(1, 1, date(2024, 4, 5), book.add_format({"num_format": "yyyy/m/d"}))
        sheet.write_row(2, 0, ["A1", "114/1/2", "解除列管"])
    assert importing.import_file(out, file).shape == "records"
    assert said(out, "A1") == [
        ("tagged", "2024-04-05", "黃單"),
        ("corrected", "2024-04-05", "storeys=5; stage=已發文"),
        ("tag_lifted", "2025-01-02", "解除列管"),
    ]
    assert [(e.note, e.fields) for e in register.history(out, "A1") if e.note] == [
        ("一樓打通", {"發文字號": "第7號"})
    ]
    assert importing.import_file(out, file).events == []


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_export_gives_the_same_cases_in_a_fresh_folder(out, suffix):
    (out / "rerun.toml").write_text("[deadlines]\nnotified = 10\n", encoding="utf-8")
    add(
        out,
        "A1",
        "notified",
        ref="007",
        note='=SUM(1)\n"兩行"',
        fields={"note": "無", "字號": "-1"},
    )
    add(out, "A2", "note", note="不詳")
    add(out, "A2", "note", note="不詳")
    add(out, "A3", "closed")
    register.undo(out, 4)
    add(out, "臺北市大安區虛構路99號", "tagged", value="紅單")
    add(out, "A4", "merged", value="臺北市大安區虛構路99號")
    imported(out, "id,evaluated_on,official_score,detailed_result", "A5,114/1/1,50,pass")
    file, fresh = out.parent / f"all{suffix}", out.parent / "fresh"
    cases("export", out, file)
    cases("import", fresh, file)

    def entries(folder):
        plain = [
            vars(e) | {"batch": 0, "fields": [*e.fields.values()]} for e in register.entries(folder)
        ]
        return plain, states(folder), register.due(folder).drop_columns("in_inventory").to_pylist()

    assert entries(fresh) == entries(out)
    assert states(fresh)["A1"][2] == "2025-03-11"
    assert (
        importing.import_file(fresh, file).events == importing.import_file(out, file).events == []
    )


def test_an_export_never_replaces_the_records(out):
    write(out / "records.xlsx", "the city's")
    with pytest.raises(SeisgisError, match="never written over"):
        cases("export", out, out / "records.xlsx")
