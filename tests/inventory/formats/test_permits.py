import pytest

from tests.inventory.reading import read, saved

FLOORS = (
    "<建築概要><樓層>地下001樓,面積:100㎡,高度:3M,用途:停車空間</樓層>"
    "<樓層>地上001樓,面積:80.5㎡,高度:4M,用途:一般零售業</樓層>"
    "<樓層>地上002樓,面積:900㎡,高度:3M,用途:集合住宅</樓層>"
    "<樓層>地上003樓,面積:20㎡,高度:3M,用途:游泳池</樓層></建築概要>"
)
COMMON = (
    "<發照日期>0900103</發照日期><設計人>某建築師</設計人><建造類別>{kind}</建造類別>"
    "<構造種類>RC造(供公眾使用建築物)</構造種類><建物資訊><棟數>2</棟數><地上層數>3</地上層數></建物資訊>"
    "<建物面積><騎樓基地面積>12㎡</騎樓基地面積><建築面積>95.5㎡</建築面積></建物面積>"
    "<建物高度>10.2M</建物高度><竣工日期>{completed}</竣工日期>" + FLOORS
)
LAYOUTS = [
    '<使照><執照 號碼="090使字第9999號"><原建照>088建字第9999號</原建照>' + COMMON + "<全建築地點>"
    "<建築地點>虛構路1號</建築地點><建築地點>虛構路3號</建築地點></全建築地點></執照></使照>",
    '<?xml version="1.0" encoding="Big5"?><Datas><Data><執照號碼>090使字第9999號</執照號碼>'
    "<原核發執照>088建字第9999號</原核發執照>" + COMMON + "<建築地點><地址>虛構路1號</地址>"
    "<地址>虛構路3號</地址></建築地點></Data></Datas>",
]


def permit(folder, layout=LAYOUTS[0], kind="新建", completed="0891201"):
    return read(saved(folder / "a.xml", layout.format(kind=kind, completed=completed), "cp950"))


@pytest.mark.parametrize("layout", LAYOUTS, ids=["使照", "Datas"])
def test_both_layouts(tmp_path, layout):
    found = permit(tmp_path, layout)
    (row,) = found.rows.drop_columns(["file", "row", "flag_bits", "land_lot"]).to_pylist()
    assert row == {
        "id": "090使字第9999號",
        "address": "虛構路1號；虛構路3號",
        "structure": "rc",
        "storeys": 3,
        "height_m": 10.2,
        "year_built": 2000,
        "built_on": 20001201,
        "permit_year": 1999,
        "use": "mixed",
        "floor_area_m2": 1100.5,
        "footprint_m2": 95.5,
        "arcade": True,
        "is_permit": True,
    }
    assert found.flags == [["maybe_several_buildings"]]


def test_the_use_permits_date_stands_in_for_completion_but_not_for_design(tmp_path):
    found = permit(tmp_path, completed="")
    assert (found["year_built"], found["permit_year"]) == ([2001], [1999])


@pytest.mark.parametrize("kind", ["增建", "修建", "改建"])
def test_an_alteration_does_not_make_an_old_building_new(tmp_path, kind):
    found = permit(tmp_path, kind=kind)
    assert found["year_built"] == found["permit_year"] == found["floor_area_m2"] == [None]
    assert found.codes == ["alteration_permit"]
