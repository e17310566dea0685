from datetime import date
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest

from seisgis.text.csv_output import write_csv
from tests.inventory.reading import read


def cleaned(settings=None, **columns):
    return read(pd.DataFrame({"town": "新化區", **columns}), **settings or {})


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *(("storeys", 340), ("year_built", 2990), ("height_m", 3500), ("height_m", float("inf"))),
        *(("floor_area_m2", -5), ("importance", 1.1), ("vs30_m_s", 3), ("official_score", 0)),
    ],
)
@pytest.mark.parametrize("kind", [lambda cell: cell, str], ids=["typed", "text"])
def test_what_cannot_be_true_is_reported_and_not_believed(name, cell, kind):
    found = cleaned(id=["A"], **{name: [kind(cell)]})
    (problem,) = found.problems.to_pylist()
    assert found[name] == [None]
    assert (problem["id"], problem["column"], problem["value"]) == ("A", name, str(cell))
    assert found.flags == [["value_not_believed"]] or str(cell) == "inf"


def test_the_forms_deductions_can_take_a_score_below_zero():
    assert cleaned(official_score=[-1.5, -3])["official_score"] == [-1.5, None]


def test_zero_is_unknown_without_a_warning():
    found = cleaned(storeys=[0], height_m=[0.0], floor_area_m2=["0"], year_built=[0])
    assert (
        found["storeys"]
        == found["height_m"]
        == found["floor_area_m2"]
        == found["year_built"]
        == [None]
    )
    assert found.codes == []


def test_a_wooden_tower_keeps_only_what_something_else_bears_out():
    found = cleaned(
        structure="木造",
        storeys=[20, 20, 20, 2],
        height_m=[None, 66, None, 7],
        form=[None, None, "住宅大樓", None],
    )
    assert found["structure"] == [None, None, None, "wood"]
    assert found["storeys"] == [None, 20, 20, 2]
    assert found.flags == [["value_not_believed"]] * 3 + [[]]


def test_contradictions_take_the_cautious_side():
    found = cleaned(storeys=[12], height_m=[3.5], year_built=[1980], permit_year=[2005])
    assert found.columns(["storeys", "height_m", "year_built", "permit_year"]) == {
        "storeys": [12],
        "height_m": [None],
        "year_built": [1980],
        "permit_year": [None],
    }


def test_an_age_needs_its_reference_year():
    assert cleaned(屋齡=[30]).codes == ["age_needs_year"]
    found = cleaned({"age_as_of": 109}, 屋齡=["30年", "0.3", "5"], year_built=[None, None, 1999])
    assert found["year_built"] == [1990, 2020, 1999]
    assert found.flags == [["year_from_age"], ["year_from_age"], []]


@pytest.mark.parametrize("ages", [[0, 1], [0.0, 1.0], ["0", "1"], ["0年", "1年"]])
def test_an_age_of_zero_is_unknown_and_not_new(ages):
    found = cleaned({"age_as_of": 2020}, 屋齡=ages)
    assert (found["year_built"], found.flags) == ([None, 2019], [[], ["year_from_age"]])
    assert found.codes == ["zero_age"]


def test_an_age_of_zero_is_reported_only_where_it_leaves_no_year():
    found = cleaned({"age_as_of": 2020}, id=["A", "B"], 屋齡=[0, 0], year_built=[2020, None])
    assert (found.codes, found.problems["id"].to_pylist()) == (["zero_age"], ["B"])
    assert cleaned({"age_as_of": 2020}, 屋齡=[0]).codes == ["zero_age"]
    assert cleaned(屋齡=[0]).codes == ["age_needs_year"]


def test_a_use_permits_number_is_not_a_year_of_design():
    found = cleaned(budatt_no=["088建字第1號", "090使字第1號"])
    assert (found["permit_year"], found["year_built"]) == ([1999, None], [None, 2001])


def test_midnight_in_taiwan_keeps_its_year():
    assert cleaned(year_built=pd.to_datetime(["2000-01-01T00:00+08:00"]))["year_built"] == [2000]


def test_mixed_structures_are_flagged():
    found = cleaned(structure=["磚造、RC造", "RC造、預鑄"])
    assert (found["structure"], found.flags) == (["brick", "rc"], [["mixed_structure"], []])


def test_sales_that_are_no_building_are_rejected():
    found = cleaned(
        交易標的=["土地", "房地(土地+建物)", "建物", "車位"],
        CASE_T=["買賣", "預售屋", "買賣", "買賣"],
        主要用途=["", "", "見其他登記事項", "共有部分"],
        建物型態="公寓(5樓含以下無電梯)",
        移轉層次="一層，騎樓",
        備註="含頂樓加蓋；賣方為某某",
    )
    assert found.codes == ["land_only", "presale", "common_part"]
    assert found["sale_id"] == ["DataFrame:3"]
    assert found.rows.drop_columns(["file", "flag_bits", "town", "sale_id"]).to_pylist() == [
        {"row": 3, "use": "residential", "form": "公寓", "arcade": True, "rooftop_addition": True}
    ]


def test_only_chosen_columns_are_passed_on():
    found = cleaned({"publish_columns": ["案號"]}, 屋主=["某某"], 案號=[12.0])
    assert found.rows.column_names == ["file", "row", "town", "extra:案號", "flag_bits"]
    assert found["extra:案號"] == ["12"]


def test_ids_stay_as_typed_unless_a_spreadsheet_rounded_them():
    found = cleaned(id=[" 007 ", '="008"', "'=A1", "1.23457E+11", "-", "1E5"])
    assert (found["id"], found.codes) == (["007", "008", "=A1", None, None, "1E5"], ["rounded_id"])
    assert cleaned(id=[12345678901234.0, None])["id"] == ["12345678901234", None]


def test_columns_of_any_type():
    found = cleaned(
        year_built=pd.to_datetime(["1995-06-22", None]),
        evaluated_on=[date(2020, 3, 4), "109年3月"],
        structure=pd.Categorical(["rc", None]),
        storeys=pd.array([7, None], "Int8"),
        height_m=[Decimal("21.5"), None],
        arcade=[True, None],
        use=[["住宅", "店舖"], None],
        name=[{"nested": 1}, None],
    )
    first, second = found.rows.drop_columns(["file", "row", "town", "flag_bits"]).to_pylist()
    assert first == {
        "structure": "rc",
        "storeys": 7,
        "height_m": 21.5,
        "year_built": 1995,
        "use": "mixed",
        "arcade": True,
        "evaluated_on": "2020-03-04",
        "built_on": 19950622,
    }
    assert {name: value for name, value in second.items() if value} == {"evaluated_on": "2020-03"}


def test_ids_come_back_from_our_own_csv_as_they_were(tmp_path):
    ids = ["=A", "＝B", "－1", "＠C"]
    write_csv(tmp_path / "a.csv", [pa.table({"id": ids, "town": ["士林區"] * 4})])
    assert read(tmp_path / "a.csv")["id"] == ids


def test_periods_of_a_frame_are_dates():
    years = pd.PeriodIndex(["1995", None], freq="Y")
    assert read(pd.DataFrame({"town": "士林區", "year_built": years}))["year_built"] == [1995, None]
