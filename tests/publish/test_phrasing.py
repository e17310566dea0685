import pytest

from seisgis.publish.phrasing import Words, percent, score
from seisgis.publish.withholding import PublicArea


@pytest.mark.parametrize(
    ("ntd", "chinese", "english"),
    [
        (0, "0 元", "NT$0"),
        (30_000, "3 萬元", "NT$30,000"),
        (19_990_000, "1,999 萬元", "NT$20 million"),
        (27_745_000, "2,775 萬元", "NT$27.7 million"),
        (104_300_000, "1.04 億元", "NT$104 million"),
        (2_550_000_000, "25.5 億元", "NT$2.55 billion"),
    ],
)
def test_money_is_counted_in_each_language_s_units(ntd, chinese, english):
    assert (Words("zh-TW").money(ntd), Words("en").money(ntd)) == (chinese, english)


def test_a_share_is_never_rounded_to_none_or_all():
    shares = [percent(part, 1000) for part in (0, 1, 500, 999, 1000)]
    assert shares == ["0%", "<1%", "50%", ">99%", "100%"]


@pytest.mark.parametrize(
    ("action", "tag", "flags", "said"),
    [
        ("retrofit", "紅單", None, "Stop use; repair, retrofit or demolish"),
        ("retrofit", "黃單", None, "Recommended: retrofit or demolish"),
        ("complete_record", "紅單", "raised_by_tag;check_tag_lifted", "Confirm, and lift the tag"),
        ("complete_record", None, "check_retrofit_date", "Record the dates"),
        ("detailed_evaluation", "黃單", "check_retrofit_date", "Recommended: detailed evaluation"),
    ],
)
def test_the_next_step_follows_the_tag_and_the_flags(action, tag, flags, said):
    building = {"action": action, "hazard_tag": tag, "flags": flags, "ownership": None}
    assert Words("en").action(building).startswith(said)


def test_a_long_list_of_doors_is_cut_and_counted():
    assert Words("zh-TW").address("甲路1號；甲路3號") == "甲路1號；甲路3號"
    assert Words("zh-TW").address("甲路1號；甲路3號；乙街2號") == "甲路1號；甲路3號 等 3 個門牌"


def test_dates_follow_the_roc_calendar_in_chinese():
    assert Words("zh-TW").date("2026-03-05T23:30:00+08:00") == "民國115年3月5日"
    assert Words("en").date("2026-03-05T23:30:00+08:00") == "2026-03-05"


@pytest.mark.parametrize(
    ("value", "shown"),
    [(30, "30"), (30.004, "30.004"), (29.996, "30"), (45.00001, "45.00001"), (60.126, "60.13")],
)
def test_a_score_over_a_limit_never_reads_as_the_limit(value, shown):
    assert score(value) == shown


@pytest.mark.parametrize(
    ("counts", "region"),
    [
        ((9000, 8000, 30), "臺北市"),
        ((9000, 20, 30), "臺北市大安區"),
        ((9000, 8000, 900), "臺北市、新北市"),
        ((9000, 8000, None), "臺北市"),
        ((None, None, None), "臺北市、新北市"),
    ],
)
def test_a_few_buildings_over_the_border_do_not_name_a_second_city(counts, region):
    places = [("臺北市", "大安區"), ("臺北市", "文山區"), ("新北市", "新店區")]
    areas = [
        PublicArea(town, town, county, town, None, count, {})
        for (county, town), count in zip(places, counts, strict=True)
    ]
    assert Words("zh-TW").region(areas) == region
