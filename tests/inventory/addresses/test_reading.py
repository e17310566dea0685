import pyarrow as pa
import pytest

from seisgis.inventory.place.addresses.reading import door_keys, read_places
from seisgis.tables import places


def named(default_county="", **row):
    (door, *_) = read_places(pa.Table.from_pylist([row]), default_county).doors.to_pylist()
    for table, code in ((places.villages(), "villcode"), (places.townships(), "towncode")):
        if door[code]:
            found = table.slice(table[code].index(door[code]).as_py(), 1).to_pylist()[0]
            return found["county"] + found["town"] + found.get("village", "")
    return door["trouble"]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"address": "花蓮縣花蓮巿試驗路1號"}, "花蓮縣花蓮市"),
        ({"address": "台南市新市區試驗路1號"}, "臺南市新市區"),
        ({"address": "高雄市前鎮區鎮北里試驗路1號"}, "高雄市前鎮區鎮北里"),
        ({"address": "臺北縣板橋市試驗路1號"}, "新北市板橋區"),
        ({"address": "桃園縣桃園市試驗路1號"}, "桃園市桃園區"),
        ({"address": "高雄縣三民鄉試驗路1號"}, "高雄市那瑪夏區"),
        ({"address": "高雄市三民區試驗路1號"}, "高雄市三民區"),
        ({"address": "臺南市中區試驗路1號"}, "臺南市中西區"),
        ({"address": "中區試驗路1號"}, "臺中市中區"),
        ({"address": "臺南縣七股鄉後港村假寮1號"}, "臺南市七股區後港里"),
        ({"address": "試驗路1號", "county": "台北", "town": "大安"}, "臺北市大安區"),
        ({"town": "臺中市大安區"}, "臺中市大安區"),
        ({"town": "士林區", "village": "福林"}, "臺北市士林區福林里"),
        ({"town": "新化區", "village": "\ue122拔里"}, "臺南市新化區那拔里"),
        ({"land_lot": "臺北市北投區試驗段0595-0000號"}, "臺北市北投區"),
        ({"address": "吉安鄉試驗路1號", "town": "花蓮市"}, "花蓮縣花蓮市"),
        ({"address": "吉安鄉仁里村試驗路1號", "town": "花蓮市"}, "花蓮縣吉安鄉仁里村"),
        ({"address": "歸仁區關廟里試驗路1號", "town": "關廟區"}, "臺南市關廟區關廟里"),
        ({"address": "試驗路1號", "towncode": "63000110"}, "臺北市士林區"),
        ({"address": "東區崇學里試驗路1號"}, "臺南市東區崇學里"),
        ({"address": "東區試驗路1號"}, "township_ambiguous"),
        ({"town": "東區", "default_county": "新竹市"}, "新竹市東區"),
        ({"address": "嘉義市東區試驗路1號", "default_county": "新竹市"}, "嘉義市東區"),
        ({"address": "臺北市板橋區試驗路1號"}, "township_unknown"),
        ({"town": "烏有區"}, "township_unknown"),
        ({"address": "試驗路1號"}, ""),
    ],
)
def test_the_area_of_a_row(row, expected):
    assert named(**row) == expected


def test_every_village_is_found_by_its_full_name():
    villages = places.villages()
    addresses = [f"{v['county']}{v['town']}{v['village']}試驗路1號" for v in villages.to_pylist()]
    doors = read_places(pa.table({"address": addresses}), "").doors
    assert doors["villcode"].to_pylist() == villages["villcode"].to_pylist()
    assert set(doors["street"].to_pylist()) == {"試驗路"}


def test_door_keys_hold_the_township():
    addresses = [
        "士林區試驗路4段340、342-1號",
        "試驗路91~120號",
        "東區試驗路1號",
        "士林區試驗路",
        None,
    ]
    doors = read_places(pa.table({"address": addresses}), "").doors
    assert door_keys(doors, 5).to_pylist() == [
        "63000110:試驗路四段340號;63000110:試驗路四段342之1號",
        ":試驗路91~120號",
        "?:試驗路1號",
        None,
        None,
    ]
