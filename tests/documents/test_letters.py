"""What owners read, and what the register then holds."""

import re
from datetime import date

import docx
import openpyxl
import pytest
from typer.testing import CliRunner

from seisgis import SeisgisError
from seisgis.cases import events, register
from seisgis.cases.documents import letter_templates, letter_text
from seisgis.cases.documents.id_lists import read_ids
from seisgis.cases.documents.letters import issue_letters
from seisgis.cli.main import app

DAY = "115/03/02"  # 60 days later is 1 May
REASSURING = "並非認定為危險|尚無疑慮|無須辦理"


def text_of(file):
    return "\n".join(paragraph.text for paragraph in docx.Document(file).paragraphs)


def letters(folder, *ids, kind="notice", on=DAY, **options):
    issued = issue_letters(folder, ids, folder.parent / "out", kind=kind, on=on, **options)
    texts = dict(zip(issued.ids, map(text_of, issued.files[1:]), strict=True))
    return texts, [notice.code for notice in issued.notices]


def logged(folder):
    return [(entry.id, entry.event) for entry in register.entries(folder)]


def write_template(folder, *paragraphs):
    document = docx.Document()
    for runs in paragraphs:
        paragraph = document.add_paragraph()
        for run in runs.split("|"):  # Word cuts text into runs wherever it was edited
            paragraph.add_run(run)
    document.save(letter_templates.path_of(folder, "notice", "zh-TW"))


def test_a_notice_gives_the_facts_the_subsidy_the_deadline_and_the_contact(folder):
    texts, notices = letters(folder, "OLD", "HALL", "OLD", "GONE", "R-20", ref="府工字第1號")
    for said in (
        *("虛構市政府　函", "受文者：", "主旨：", "說明：", "中華民國115年3月2日", "府工字第1號"),
        *("虛構路1號", "地上5層", "民國69年", "並非認定為危險", "民國115年5月1日", "02-0000-0000"),
        *("40%", "85%", "1,234,500"),
    ):
        assert said in texts["OLD"]
    assert not re.search("順位|風險|推估|疑慮|請填寫", texts["OLD"])
    assert "補助" not in texts["HALL"]
    assert "\n\n" not in texts["HALL"]
    assert notices == ["documents.demolished", "letters.nothing_to_ask"]
    assert logged(folder) == [("OLD", "notified"), ("HALL", "notified")]
    assert register.states(folder)["due"].to_pylist() == [date(2026, 5, 1)] * 2


@pytest.mark.parametrize("kind", ["notice", "reminder", "result"])
def test_no_letter_reassures_a_tagged_or_failed_building(folder, kind):
    register.add(folder, [events.typed("OLD", "tagged", value="紅單", on=DAY)])  # and no rerun
    texts, _ = letters(folder, "RED", "RED-25", "OLD", "FAILED", kind=kind)
    assert "未通過" in texts["FAILED"]
    for id, text in texts.items():
        assert not re.search(REASSURING, text)
        assert ("停止使用" in text) == (id != "FAILED")


def test_a_result_is_the_engineer_s_and_never_an_estimate(folder):
    entered = [("E0", "scored", "61"), ("E0", "corrected", "storeys=7")]
    register.add(folder, [events.typed(id, event, value=v, on=DAY) for id, event, v in entered])
    texts, notices = letters(folder, "R-52", "R-20", "E0", "OLD", kind="result")
    assert re.search(r"52\.50分.*「有疑慮」", texts["R-52"])
    assert re.search(r"20\.00分.*「尚無疑慮」", texts["R-20"])
    assert re.search(r"(?s)地上7層.*61\.00分.*「確有疑慮」", texts["E0"])
    assert "尚無本建築物之評估結果" in texts["OLD"]
    assert "總評分" not in texts["OLD"]
    assert notices == ["letters.no_result"]
    assert {event for _, event in logged(folder)[2:]} == {"note"}


def test_a_score_just_over_a_limit_does_not_read_as_the_limit(folder):
    register.add(folder, [events.typed("E0", "scored", value="45.004", on=DAY)])
    assert re.search(r"45\.004分.*「有疑慮」", letters(folder, "E0", kind="result")[0]["E0"])


def test_issuing_again_moves_no_deadline(folder):
    letters(folder, "OLD")
    assert letters(folder, "OLD")[1] == []
    assert logged(folder) == [("OLD", "notified")]
    assert "民國115年5月1日前" in letters(folder, "OLD", on="115/04/01")[0]["OLD"]
    late = letters(folder, "OLD", kind="reminder", on="115/06/01")[0]["OLD"]
    assert "民國115年5月1日已屆滿" in late
    assert register.states(folder)["due"].to_pylist() == [date(2026, 5, 1)]


@pytest.mark.parametrize(
    ("recorded", "mailed"),
    [
        ("中山路1號；中山路3號", "臺南市新化區中山路1號"),
        ("新化區中山路1號", "臺南市新化區中山路1號"),
        ("永康區中山路1號", "臺南市永康區中山路1號"),
        ("712台南市新化區中山路1號", "712台南市新化區中山路1號"),
        ("臺南縣新化鎮中山路1號", "臺南縣新化鎮中山路1號"),
        ("果菜市場路1號", "臺南市新化區果菜市場路1號"),
    ],
)
def test_a_letter_s_address_can_be_mailed(recorded, mailed):
    building = {"address": recorded, "county": "臺南市", "town": "新化區"}
    assert letter_text.postal_address(building) == mailed


def test_users_text_stays_text(folder):
    issued = issue_letters(folder, ["=a/1"], folder.parent / "out", kind="notice")
    assert "=1+1 {{7*7}} <b>&</b>" in text_of(issued.files[1])
    cells = openpyxl.load_workbook(issued.files[0]).active[2]
    assert (cells[0].value, cells[0].data_type, cells[3].data_type) == ("=a/1", "s", "s")
    assert read_ids(issued.files[0]) == ["=a/1"]


def test_what_is_missing_is_a_marked_blank_and_a_warning(folder):
    (folder / "rerun.toml").write_text('lang = "en"', encoding="utf-8")
    texts, notices = letters(folder, "SOUTH")
    assert "[FILL IN: Phone]" in texts["SOUTH"]
    assert "[FILL IN: Address]" in texts["SOUTH"]
    assert notices == ["letters.no_address", "documents.no_agency", "letters.default_subsidy"]


def test_the_city_s_template_is_used_but_cannot_hide_a_tag(folder):
    write_template(folder, "敬啟者：{{地|址}}，{{ dead|line }}")
    assert letters(folder, "OLD")[0]["OLD"] == "敬啟者：臺北市大安區虛構路1號，民國115年5月1日"
    with pytest.raises(SeisgisError, match="RED"):
        letters(folder, "E0", "RED")
    assert logged(folder) == [("OLD", "notified")]
    assert len(list((folder.parent / "out").iterdir())) == 2


@pytest.mark.parametrize(
    ("typed", "named"),
    [
        ("{{adress}}", "adress.*address"),
        ("{{rank}}", "rank"),
        ("請於{{期限}前", "請於"),
        ("請於{期限}}前", "請於"),
        ("請於｛｛期限｝｝前", "請於"),
        ("{{ id.__class__.__mro__ }}", "unsafe"),
        (None, "Word"),
    ],
)
def test_a_broken_template_is_explained_and_nothing_is_logged(folder, typed, named):
    write_template(folder, *"一二三四五", typed or "", "六")
    if typed is None:
        (folder / "templates/notice.zh-TW.docx").write_bytes(b"not a document")
    with pytest.raises(SeisgisError, match=named) as caught:
        letters(folder, "OLD")
    assert "notice.zh-TW.docx" in str(caught.value)
    assert logged(folder) == []


def test_files_and_events_arrive_together_or_not_at_all(folder, monkeypatch):
    (folder.parent / "out").write_text("in the way", encoding="utf-8")
    with pytest.raises(SeisgisError, match="not written"):
        letters(folder, "OLD")
    assert logged(folder) == []

    def busy(*_):
        raise SeisgisError("cases.busy", file="", folder="")

    (folder.parent / "out").unlink()
    (folder.parent / "out").mkdir()
    (edited := folder.parent / "out/1150302-通知函-OLD.docx").write_bytes(b"edited")
    monkeypatch.setattr(register, "add", busy)
    with pytest.raises(SeisgisError, match="Another program"):
        letters(folder, "OLD", "E0")
    files = [path for path in edited.parent.rglob("*") if path.is_file()]
    assert (files, edited.read_bytes()) == ([edited], b"edited")


def test_an_unknown_id_or_unread_records_stop_the_letters(folder, screened):
    with pytest.raises(SeisgisError, match="NO-SUCH"):
        letters(folder, "OLD", "NO-SUCH")
    records = screened.parent / "records.csv"
    as_read = records.read_bytes()
    records.write_bytes(as_read + "OLD,紅單\n".encode())
    try:
        with pytest.raises(SeisgisError, match="Rerun first"):
            letters(folder, "OLD")
    finally:
        records.write_bytes(as_read)
    assert logged(folder) == []


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("id\nOLD\n=a/1\n", "utf-8"),
        ('"順位","建物編號"\r\n1,"OLD"\r\n2,"\'=a/1"\r\n', "utf-8-sig"),
        ("通知名單\n\n序號,建物編號,地址\n1, OLD ,甲\n2,=a/1,乙\n", "cp950"),
    ],
)
def test_ids_are_read_from_any_table(tmp_path, text, encoding):
    (tmp_path / "ids.csv").write_bytes(text.encode(encoding))
    assert read_ids(tmp_path / "ids.csv") == ["OLD", "=a/1"]


def test_a_doubtful_list_of_ids_is_refused(tmp_path):
    (tmp_path / "ids.csv").write_text("id,name\nOLD,甲\n,乙\nE0,丙\n", encoding="utf-8")
    with pytest.raises(SeisgisError, match="row 3"):
        read_ids(tmp_path / "ids.csv")
    book = openpyxl.Workbook()
    for sheet, id in ((book.active, "OLD"), (book.create_sheet("其他"), "E0")):
        sheet.append(["id"])
        sheet.append([id])
    book.save(tmp_path / "ids.xlsx")
    with pytest.raises(SeisgisError, match="其他"):
        read_ids(tmp_path / "ids.xlsx")


def test_the_commands(folder, tmp_path):
    (tmp_path / "ids.csv").write_text("id\nOLD\n", encoding="utf-8")
    chosen = [folder, "--ids", tmp_path / "ids.csv", "--out", tmp_path / "out"]
    for arguments in (
        ["cases", "letters", *chosen, "--kind", "notice"],
        ["cases", "packages", *chosen, "--size", 5],
        ["export", folder, tmp_path / "all.kmz"],
    ):
        assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    assert logged(folder) == [("OLD", "notified"), ("OLD", "assigned")]
