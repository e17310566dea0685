"""Counties and townships typed without their endings, and roads that only look like that."""

import pytest

from seisgis.addresses.areas import Area, split_area, township_of_village


@pytest.mark.parametrize(
    ("text", "area", "rest"),
    [
        ("臺北中山區試驗路2號", Area("臺北市", "中山區"), "試驗路2號"),
        ("臺北板橋區試驗路2號", Area("新北市", "板橋區"), "試驗路2號"),
        ("新竹竹北市試驗路2號", Area("新竹縣", "竹北市"), "試驗路2號"),
        ("新竹東區試驗路2號", Area("新竹市", "東區"), "試驗路2號"),
        ("臺北市松山試驗街7號", Area("臺北市", "松山"), "試驗街7號"),
        ("臺北市松山路7號", Area("臺北市"), "松山路7號"),
        ("臺北市中山北路7號", Area("臺北市"), "中山北路7號"),
        ("臺北市中正東一路7號", Area("臺北市"), "中正東一路7號"),
        ("臺中路7號", Area(), "臺中路7號"),
    ],
)
def test_an_ending_may_be_left_out(text, area, rest):
    assert split_area(text) == (area, rest)


def test_a_village_gives_its_township_only_if_the_county_has_one_such():
    assert township_of_village("臺北市", "敦煌里") == "63000030"
    assert township_of_village("新北市", "中山里") == township_of_village("", "敦煌里") == ""
