"""Whatever clears a building is read whole. The wordings are invented and model-labelled."""

import random
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

import seisgis
from seisgis.inventory.read.values.fields import Habits, read_field
from seisgis.inventory.read.values.remarks import mentions
from seisgis.inventory.read.values.tags import parse_hazard_tag, tag_in_remark
from seisgis.text.typed import fold
from tests.inventory.reading import read

TAGS = ("紅單", "海砂屋", "黃單")
NEXT_YEAR = date.today().year - 1910
UNKNOWN = (None, ["unrecognised_spelling"])


def cell(name, text, *, in_records=True):
    found = read_field(name, pa.array([text]), Habits(lifts_tags=in_records))[name]
    return found.values[0].as_py(), [fault.value for fault, at in found.faults.items() if at[0]]


def remark(text):
    found = tag_in_remark(fold(text))
    return (found.value, [found.fault.value]) if found else (None, [])


def words(text):
    return text.split()


def each(table):
    return [(text, meaning) for meaning, texts in table.items() for text in texts.split()]


LIFTED = {
    "解除列管": "解除 已解除 解除列管 已解除列管 業已解除列管。 列管已解除 解除列管(112.5.3)"
    " 已於112年5月3日解除列管 解除列管(北市都建字第1126001234號函) 1120503解除",
    "紅單解除": "紅單解除 紅單(已解除) 紅單（已解除列管） 紅單：已解除 解除紅單"
    " 110年紅單，112年解除 紅色危險標誌已解除 依府工使字第1120012345號函解除紅單列管",
    "黃單解除": "黃單已解除列管 黃單，112年解除列管 已解除列管黃單 921黃單(2023-05-03解除)",
    "海砂屋解除": "海砂屋解除列管 高氯離子混凝土建築物已解除列管",
    "紅黃單解除": "紅黃單解除 紅單解除，黃單解除 紅單及黃單已解除",
}
NOT_LIFTINGS = (
    "暫緩解除 補強完成後可解除 補強後始得解除列管 解除列管申請退件 解除列管審查未通過 還沒解除"
    " 未解除 尚未辦理解除 不予解除 申請解除列管 擬解除 部分解除 1樓解除列管 62號解除 解除中 解除？"
    " 解除列管(審查中) 解除列管，駁回 補強後，解除列管 撤銷解除 解除後恢復列管 A棟已解除 已解除抵押"
    f" 暫緩北市都建字第1126001234號解除 {NEXT_YEAR}年解除 {NEXT_YEAR}.1.1已解除 解除日期未定"
).split()


@pytest.mark.parametrize(("text", "lifting"), each(LIFTED))
def test_a_known_wording_lifts_the_tags_that_it_names(text, lifting):
    assert cell("hazard_tag", text) == (lifting, [])
    assert parse_hazard_tag(fold(text)) == lifting
    assert remark(text) == (None, [])


@pytest.mark.parametrize("text", NOT_LIFTINGS)
def test_any_other_lifting_leaves_the_tag_with_a_warning(text):
    assert cell("hazard_tag", text) == UNKNOWN
    for tag in TAGS:
        for typed in (f"{tag}{text}", f"{tag}({text})", f"{tag}，{text}", f"{text}；{tag}"):
            assert cell("hazard_tag", typed) == remark(typed) == (tag, ["tag_not_lifted"]), typed


@pytest.mark.parametrize(
    ("text", "tag", "codes"),
    [
        ("921黃單", "黃單", []),
        ("紅單(113年4月3日)", "紅單", []),
        ("黃單、海砂屋", "海砂屋", []),
        ("海砂屋/紅單", "紅單", []),
        ("紅黃單", "紅單", []),
        ("紅單解除，改列黃單", "黃單", []),
        ("黃單解除後改列紅單", "紅單", []),
        ("紅單，改列黃單", "紅單", []),
        ("黃單改紅單", "紅單", ["tag_from_text"]),
        ("Red (east wing)", "紅單", ["tag_from_text"]),
        ("海砂屋，黃單(已解除)", "海砂屋", ["tag_not_lifted"]),
        ("113年紅單，112年解除", "紅單", ["tag_not_lifted"]),
        ("紅(已解除)", "紅單解除", []),
        ("紅單已撤銷", "紅單", ["tag_not_lifted"]),
        ("無紅單解除紀錄", "紅單", ["tag_not_lifted"]),
        ("無(待複查)", *UNKNOWN),
    ],
)
def test_the_worst_standing_tag_of_a_cell_counts(text, tag, codes):
    assert cell("hazard_tag", text) == (tag, codes)


@pytest.mark.parametrize("text", ["無", "否", "未列管", "N"])
def test_a_plain_denial_lifts_only_in_the_records(text):
    assert cell("hazard_tag", text) == ("解除列管", [])
    assert cell("hazard_tag", text, in_records=False) == (None, [])
    assert parse_hazard_tag(fold(text)) is None


DENIALS = words(
    "非海砂屋 非屬海砂屋 不是海砂屋 並非海砂屋 不屬於海砂屋 經鑑定非海砂屋 海砂屋：否"
    " 海砂屋(否) 是否為海砂屋：否 海砂屋=N 海砂屋：□是■否 □海砂屋 未列為海砂屋"
    " 非高氯離子混凝土建築物 非輻射屋、海砂屋 已排除海砂屋 未張貼紅單 未被貼紅單 沒有紅單"
    " 無紅黃單 無紅、黃單 無紅單或黃單 無紅單、黃單、海砂屋 紅黃單：無 紅單、黃單：無"
    " 查無紅單紀錄 非921黃單 非海砂屋，無紅單 鄰棟為紅單 隔壁是海砂屋 對面大樓被貼紅單"
    " 緊鄰紅單建物 附近有海砂屋 紅單建物旁 鄰房12號為黃單 本案原拆除建物為海砂屋"
    " 無海砂屋疑慮"
)


@pytest.mark.parametrize("text", DENIALS)
def test_a_denial_or_a_neighbour_gives_no_tag_and_lifts_none(text):
    assert cell("hazard_tag", text) == remark(text) == (None, [])


AFFIRMED = {
    "海砂屋": "疑似海砂屋 海砂屋鑑定中 不排除海砂屋 無法排除為海砂屋 是否為海砂屋待查 海砂屋：是"
    " 有無海砂屋不明 並非不是海砂屋 海砂屋，無紅單 海砂屋無法居住 ■海砂屋□紅單 海砂屋：■是□否",
    "紅單": "紅單(無人居住) 本棟與鄰棟為紅單 鄰棟亦為紅單 無電梯，紅單 尚未張貼紅單"
    " 非海砂屋但有紅單 紅單，無 紅單：0403地震 傾斜壓到鄰房被貼紅單 本棟與相鄰棟為紅單"
    " 海砂屋：無紅單：有 紅單、海砂屋：否 無騎樓/紅單",
    "黃單": "鄰棟紅單，本棟黃單 非海砂屋、黃單 因鄰棟傾斜張貼黃單 紅單：無；黃單：有 921黃單",
}


@pytest.mark.parametrize(("text", "tag"), each(AFFIRMED))
def test_a_doubt_gives_the_tag_and_free_text_is_reported(text, tag):
    assert remark(text) == (tag, ["tag_from_text"])
    assert cell("hazard_tag", text)[0] == tag


def test_an_answer_does_not_deny_what_follows_it():
    assert remark("頂樓加蓋：無 紅單")[0] == "紅單"
    assert remark("海砂屋：否 紅單：無 黃單：是")[0] == "黃單"
    assert mentions(fold("海砂屋：無 頂樓加蓋"), "頂樓加蓋")


@pytest.mark.parametrize("text", ["應非海砂屋", "海砂屋：否(待複驗)", "尚未解除列管", "暫緩解除"])
def test_a_remark_that_leaves_it_open_is_reported(text):
    assert remark(text) == (None, ["unclear_remark"])
    assert cell("hazard_tag", text) == UNKNOWN


def test_a_known_tag_with_any_aside_still_stands():
    rng = random.Random(11)
    asides = [*NOT_LIFTINGS, *DENIALS, "已拆除", "補強完成", "無人居住", "112年", "鄰棟傾斜"]
    for _ in range(1500):
        tag, aside = (
            rng.choice(TAGS),
            rng.choice("，；、 ").join(rng.sample(asides, rng.randint(1, 3))),
        )
        text = rng.choice(["{}({})", "{}，{}", "{1}；{0}"]).format(tag, aside)
        for found in (cell("hazard_tag", text)[0], remark(text)[0]):
            assert found in TAGS[: TAGS.index(tag) + 1], text


def test_no_stray_character_leaves_a_lifting_whole():
    rng = random.Random(12)
    for text, _ in each(LIFTED) * 20:
        at = rng.randint(0, len(text))
        typed = text[:at] + rng.choice("未不待擬可緩否?") + text[at:]
        assert not str(cell("hazard_tag", typed)[0]).count("解除"), typed


ADDITIONS = {
    True: "頂樓加蓋 含頂樓加蓋 頂樓加蓋：有 未登記建物|頂樓加蓋 陽台外推、頂樓加蓋。 疑似頂樓加蓋"
    " 頂樓加蓋未拆除 頂樓加蓋(無使照) 頂樓加蓋已拆除一部分 無騎樓、頂樓加蓋 無電梯有頂樓加蓋",
    None: "無頂樓加蓋 頂樓加蓋：無 頂樓加蓋(無) 有無頂樓加蓋：否 未有頂樓加蓋 不含頂樓加蓋"
    " 無違建及頂樓加蓋 無陽台外推、頂樓加蓋 隔壁有頂樓加蓋 頂樓加蓋已拆除 未發現頂樓加蓋",
}


@pytest.mark.parametrize(("text", "expected"), each(ADDITIONS))
def test_rooftop_additions_in_remarks(text, expected):
    assert mentions(fold(text), "頂樓加蓋") is expected


CLEARING = [
    *each(
        {("status", "demolished"): "拆除 已拆除 滅失", ("status", "retrofitted"): "補強完成 已補強"}
    ),
    *each({("status", "staged_retrofit"): "弱層補強", ("detailed_result", "pass"): "通過 合格"}),
    *each({("soft_storey", False): "無 否", ("rooftop_addition", False): "無"}),
]
ASIDES = f"預定 部分 頂樓加蓋 補強後 X向 待確認 ? 預計110年 {NEXT_YEAR}年 未 112年發包 2".split()


@pytest.mark.parametrize(("text", "meaning"), CLEARING)
def test_what_clears_a_building_bears_only_a_date_or_a_document(text, meaning):
    name, value = meaning
    for aside in ("112年", "2012", "101.6.30", "府工使字第1010012345號", text):
        assert cell(name, f"{text}（{aside}）") == (value, []), aside
    for aside in ASIDES:
        assert cell(name, f"{text}（{aside}）") == cell(name, f"({aside}){text}") == UNKNOWN, aside


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("detailed_result", "需補強", "fail"),
        ("status", "未補強", "standing"),
        ("soft_storey", "有", True),
    ],
)
def test_an_adverse_value_counts_with_any_aside(name, text, value):
    for aside in ASIDES:
        assert cell(name, f"{text}({aside})") == (value, [])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("R=25.5分", (25.5, [])),
        ("(空白)", (None, [])),
        ("65(X向)", (65, ["score_with_aside"])),
        *(
            (text, (None, ["unreadable_number"]))
            for text in ("25(補強後)", "45(X向)", "約25", "<30")
        ),
    ],
)
def test_a_score_with_an_aside_counts_only_if_adverse(text, expected):
    assert cell("official_score", text) == expected


def test_warnings_about_remarks_quote_no_one():
    remarks = ["屋主某某：海砂屋", "某某稱紅單", "某某已解除抵押", "某某尚未解除列管"]
    found = read(
        pd.DataFrame({"town": "大安區", "危險標示": ["", "黃單", "", ""], "備註": remarks})
    )
    assert found["hazard_tag"] == ["海砂屋", "黃單", None, None]
    assert sorted(found.codes) == ["columns_disagree", "tag_from_text", "unclear_remark"]
    assert "某某" not in str(found.problems.to_pylist())


TYPED = Path(__file__).with_name("typed")


def screened(name, **settings):
    """The buildings by id, and the ids that have each code of problem."""
    found = seisgis.screen(TYPED / name, **settings)
    return found.buildings.set_index("id"), found.problems.groupby("code")["id"].agg(set)


def ids(first, last):
    return {f"A{number}" for number in range(first, last + 1)}


def test_tags_stand_through_a_whole_run():
    buildings, reported = screened("tags.csv")
    assert buildings["hazard_tag"].dropna().to_dict() == dict.fromkeys(ids(1, 7), "紅單")
    assert reported["tag_not_lifted"] == ids(2, 7)


def test_side_files_clear_nothing_by_halves():
    records = [TYPED / "rec-tag.csv", TYPED / "rec-status.csv"]
    for record, code in zip(records, ("tag_not_lifted", "unrecognised_spelling"), strict=True):
        buildings, reported = screened("base.csv", records=record, join=[TYPED / "join-tag.csv"])
        assert buildings["hazard_tag"].dropna().to_dict() == {"A1": "紅單", "A2": "紅單"}
        assert "demolished" not in set(buildings["status"].dropna())
        assert "A1" in reported[code]


def test_planned_work_clears_nothing_through_a_whole_run():
    buildings, reported = screened("status.csv")
    assert set(buildings.index) == ids(1, 7)
    assert set(buildings["status"].dropna()) <= {"standing"}
    assert buildings["detailed_result"].isna().all()
    assert reported["unrecognised_spelling"] == ids(1, 6)


def test_denials_give_nothing_through_a_whole_run():
    buildings, reported = screened("remarks.csv")
    assert set(buildings.index) == ids(1, 7)
    assert buildings[["hazard_tag", "rooftop_addition"]].isna().all(axis=None)
    assert "tag_from_text" not in reported
