from itertools import permutations
from pathlib import Path

import openpyxl
import pytest
import shapely

from seisgis.errors import SeisgisError
from seisgis.inventory.blanks import blank_inventory, entry_workbook, records_workbook
from seisgis.schema.columns import COLUMNS
from tests.inventory.placing_helpers import SHILIN, at, read, write_footprints, write_table

HOUSES = [
    (
        0,
        10,
        {"id": "007", "address": "士林區試驗路四段340、342號", "storeys": 4, "permit_year": 1970},
    ),
    (20, 30, {"id": "B", "address": "士林區虛構街1號", "year_built": 2015}),
    (40, 50, {"id": "C", "address": "士林區虛構街9號"}),
    (60, 70, {"id": "D", "address": "士林區虛構街9號"}),
]


def recorded(tmp_path, rows, **options):
    inventory = write_footprints(tmp_path / "footprints.geojson", HOUSES)
    records = rows if isinstance(rows, Path) else write_table(tmp_path / "records.csv", rows)
    return read(tmp_path, inventory, records=records, **options)


def type_into(path, groups, rows):
    book, names = openpyxl.load_workbook(path), [name for group in groups for name in group]
    for number, row in enumerate(rows, 2):
        for name, value in row.items():
            book.worksheets[0].cell(number, names.index(name) + 1, value)
    book.save(path)
    return path


def workbook(tmp_path, rows):
    records_workbook.write_blank(tmp_path / "records.xlsx")
    return type_into(tmp_path / "records.xlsx", records_workbook.GROUPS, rows)


def test_the_blank_workbook_changes_nothing(tmp_path):
    records_workbook.write_blank(tmp_path / "records.xlsx")
    result = recorded(tmp_path, tmp_path / "records.xlsx")
    assert (result.problems, result.column("flags")) == ([], [[]] * 4)


def test_an_engineers_score_typed_into_the_workbook_is_applied_and_kept(tmp_path):
    path = workbook(tmp_path, [{"id": "007", "official_score": 52.5, "evaluated_on": "114/5/20"}])
    saved = path.read_bytes()
    records_workbook.write_blank(path)
    result = recorded(tmp_path, path)
    assert result.column("official_score") == [52.5, None, None, None]
    assert result.column("evaluated_on")[0] == "2025-05-20"
    assert result.column("flags") == [["from_records"], [], [], []]
    assert (result.problems, path.read_bytes()) == ([], saved)


def test_chosen_columns_apply_to_a_citys_own_table_but_not_to_the_workbook(tmp_path):
    rows = [{"id": "B", "甲欄": 41}]
    result = recorded(tmp_path, rows, column={"official_score": "甲欄"})
    assert result.column("official_score")[1] == 41
    path = workbook(tmp_path, [{"id": "B", "official_score": 42}])
    assert recorded(tmp_path, path, column={"official_score": ""}).column("official_score")[1] == 42


def test_a_workbook_of_format_1_still_opens(tmp_path):
    result = recorded(tmp_path, Path(__file__).with_name("stored") / "records_format_1.xlsx")
    expected = {
        **{"official_score": 52.5, "evaluated_on": "2025-05-20", "detailed_result": "fail"},
        **{
            "hazard_tag": "黃單",
            "status": "staged_retrofit",
            "stage": "詳評完成",
            "note": "測試備註",
        },
        **{"name": "測試大樓", "structure": "confined_brick", "storeys": 3, "height_m": 10.5},
        **{"year_built": 1975, "permit_year": 1973, "use": "school", "form": "公寓"},
        **{"floor_area_m2": 600, "occupants": 40, "importance": 1.25, "soft_storey": True},
        **{"arcade": False, "rooftop_addition": True, "ownership": "public", "vs30_m_s": 200},
        **{"site_class": 2, "lon": 121.53, "lat": 25.1, "address": "臺北市士林區試驗路1號"},
    }
    assert {name: result.buildings[0][name] for name in expected} == expected
    assert result.column("status")[1] == "demolished"
    assert result.problems == []


def test_a_workbook_of_a_later_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(records_workbook, "FORMAT_VERSION", 2)
        records_workbook.write_blank(tmp_path / "records.xlsx")
    with pytest.raises(SeisgisError, match=r"records\.xlsx is in records format 2"):
        recorded(tmp_path, tmp_path / "records.xlsx")


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
def test_every_choice_of_the_blank_inventory_is_read_back(tmp_path, lang):
    names = [name for group in blank_inventory.GROUPS for name in group]
    cases = [
        (name, choice, value)
        for name in names
        if (offered := entry_workbook.choices(name, lang))
        for choice, value in zip(offered, meanings(name), strict=True)
    ]
    rows = [
        {"id": f"A{n}", "town": "士林區", name: choice} for n, (name, choice, _) in enumerate(cases)
    ]
    blank_inventory.write(tmp_path / "list.xlsx", lang)
    result = read(tmp_path, type_into(tmp_path / "list.xlsx", blank_inventory.GROUPS, rows))
    found = [(n, c, b.get(n)) for (n, c, _), b in zip(cases, result.buildings, strict=True)]
    assert found == cases
    assert result.problems == []
    assert len(result.findings["inputs"][0]["columns"]) == len(names)


def meanings(name):
    numbers = {"importance": [1, 1.25, 1.5], "site_class": [1, 2, 3]}
    return numbers.get(name) or COLUMNS[name].labels or [True, False]


def test_records_overrule_the_inventory_and_its_joins(tmp_path):
    join = write_table(tmp_path / "join.csv", [{"id": "007", "age": 50, "structure": "brick"}])
    rows = [{"address": "試驗路4段342號2樓", "storeys": 12, "year_built": 2010}]
    first = recorded(tmp_path, rows, join=join, age_as_of=2020).buildings[0]
    assert (first["storeys"], first["year_built"], first["structure"]) == (12, 2010, "brick")
    assert first["permit_year"] is None  # 1970 cannot be the permit of a building of 2010
    assert first["address"] == "士林區試驗路四段340、342號"
    assert first["flags"] == ["joined", "from_records"]


HISTORY = [
    {"id": "B", "evaluated_on": "2019-03-01", "official_score": 61, "note": "初評"},
    {"id": "B", "evaluated_on": "2021-07-01", "official_score": 40, "status": "standing"},
    {"id": "B", "evaluated_on": "2024-01-05", "status": "retrofitted", "note": "完工"},
]


@pytest.mark.parametrize("rows", [HISTORY, HISTORY[::-1]])
def test_the_latest_record_of_each_fact_counts(tmp_path, rows):
    result = recorded(tmp_path, rows)
    found = [result.buildings[1][n] for n in ("official_score", "evaluated_on", "status", "note")]
    assert found == [40, "2021-07-01", "retrofitted", "初評；完工"]
    assert result.problems == []


@pytest.mark.parametrize("dates", [("", ""), ("2020-01-01", ""), ("2020", "2020-06-01")])
def test_records_that_dates_do_not_order_go_the_cautious_way_with_a_warning(tmp_path, dates):
    for scores in permutations([20, 55]):
        rows = [
            {"id": "B", "official_score": s, "evaluated_on": d}
            for s, d in zip(scores, dates, strict=True)
        ]
        result = recorded(tmp_path, rows)
        assert result.column("official_score")[1] == 55
        assert result.codes() == [("records_disagree", 2 + scores.index(20))]


@pytest.mark.parametrize(("scored_on", "expected"), [("2010-01-01", "pass"), ("2024-04-20", None)])
def test_a_pass_gives_way_only_to_a_later_bad_score(tmp_path, scored_on, expected):
    rows = [
        {"id": "007", "detailed_result": "通過", "evaluated_on": "2012-01-01"},
        {"id": "007", "official_score": 66, "evaluated_on": scored_on},
    ]
    assert recorded(tmp_path, rows).column("detailed_result")[0] == expected


def test_a_recorded_building_that_is_missing_is_reported(tmp_path):
    rows = [
        {"id": "Z9", "note": "甲"},
        {"address": "士林區虛構街77號", "note": "乙"},
        {"note": "丙", "storeys": 3},
    ]
    result = recorded(tmp_path, rows)
    assert result.codes() == [
        ("record_unmatched", 2),
        ("record_unmatched", 3),
        ("record_unnamed", 4),
    ]
    assert result.findings["records"]["unmatched"][0] == {"row": 2, "id": "Z9", "address": None}
    assert result.findings["records"]["unmatched_rows"] == 3


def test_the_records_of_several_sheets_are_all_counted(tmp_path):
    book = openpyxl.Workbook()
    for sheet, ids in ((book.active, "BC"), (book.create_sheet(), "DZ")):
        for row in (["id", "official_score"], *([id, 50] for id in ids)):
            sheet.append(row)
    book.save(tmp_path / "scores.xlsx")
    counts = recorded(tmp_path, tmp_path / "scores.xlsx").findings["records"]
    assert [counts[name] for name in ("rows", "applied_rows", "unmatched_rows")] == [4, 3, 1]


def test_a_records_point_names_no_building_and_the_advice_says_so(tmp_path):
    result = recorded(tmp_path, [{"address": "士林區虛構街77號", **at(25), "hazard_tag": "紅單"}])
    assert result.column("hazard_tag") == [None] * 4
    assert "never by its position" in result.problems[0]["fix"]


def test_the_record_of_an_earlier_building_does_not_pass_to_its_successor(tmp_path):
    door = {"address": "士林區虛構街1號"}
    rows = [
        door | {"id": "OLD", "status": "demolished"},
        door | {"official_score": 70, "evaluated_on": "2009-01-01"},
        door | {"id": "RENAMED", "stage": "結案"},
    ]
    result = recorded(tmp_path, rows)
    assert [result.buildings[1].get(n) for n in ("status", "official_score", "stage")] == [
        None,
        None,
        "結案",
    ]
    assert result.codes() == [
        ("record_id_not_found", 4),
        ("record_unmatched", 2),
        ("record_unmatched", 3),
    ]


def test_an_address_beside_an_id_corrects_only_when_it_differs(tmp_path):
    typed = {"007": "試驗路4段342號", "C": "士林區虛構街11號", "D": "士林區虛構街1號"}
    result = recorded(tmp_path, [{"id": i, "address": text} for i, text in typed.items()])
    assert result.column("address")[::2] == ["士林區試驗路四段340、342號", "士林區虛構街11號"]
    assert result.codes() == [("record_address_of_another", 4)]


def test_a_door_of_two_buildings_tags_both_and_scores_neither(tmp_path):
    result = recorded(
        tmp_path, [{"address": "虛構街9號", "hazard_tag": "紅單", "official_score": 20}]
    )
    assert result.column("hazard_tag") == [None, None, "紅單", "紅單"]
    assert result.column("official_score") == [None] * 4
    assert result.codes() == [("record_ambiguous", 2)]


def test_own_columns_reach_only_a_building_that_is_certain(tmp_path):
    rows = [{"address": "虛構街9號", "案號": "甲"}, {"address": "虛構街1號", "案號": "乙"}]
    result = recorded(tmp_path, rows, publish_columns=["案號"])
    assert result.column("extra:案號") == [None, "乙", None, None]
    assert result.codes() == [("record_ambiguous", 2)]


def test_one_door_of_a_footprint_does_not_demolish_the_rest(tmp_path):
    doors = write_table(
        tmp_path / "doors.csv", [{"address": f"士林區試驗路{n}號", **at(n)} for n in (2, 4)]
    )
    inventory = write_footprints(tmp_path / "footprints.geojson", [(0, 10, {})])
    for numbers, status, codes in (
        ("2", None, [("record_partial", 2)]),
        ("2、4", "demolished", []),
    ):
        records = write_table(
            tmp_path / "r.csv", [{"address": f"試驗路{numbers}號", "status": "已拆除"}]
        )
        result = read(tmp_path, inventory, addresses=doors, records=records)
        assert (result.column("status"), result.codes()) == ([status], codes)


def test_a_corrected_position_moves_the_building(tmp_path):
    tainan, at_sea = {"lon": 120.3, "lat": 23.035}, {"lon": 119.9, "lat": 24.5}
    result = recorded(
        tmp_path, [{"id": "007", **tainan}, {"id": "B", **at(22)}, {"id": "C", **at_sea}]
    )
    assert result.column("towncode") == ["67000180", SHILIN, SHILIN, SHILIN]
    shapes = shapely.from_wkb(result.column("geometry"))
    assert shapes[0] == shapely.Point(120.3, 23.035)
    assert [shape.geom_type for shape in shapes[1:]] == ["Polygon"] * 3
    assert result.codes() == [("record_position_unusable", 4)]


def test_a_building_placed_by_area_takes_a_point_or_a_corrected_address(tmp_path):
    inventory = write_table(tmp_path / "list.csv", [{"id": i, "town": "北投區"} for i in "ABCD"])
    doors = write_table(tmp_path / "doors.csv", [{"address": "士林區試驗路2號", **at(2)}])
    rows = [
        {"id": "A", **at(9)},
        {"id": "B", "address": "士林區試驗路2號"},
        {"id": "C", "address": "士林區福林里虛構街1號"},
    ]
    result = read(
        tmp_path, inventory, addresses=doors, records=write_table(tmp_path / "r.csv", rows)
    )
    assert result.column("located_by") == ["geometry", "address", "village", "township"]
    assert result.column("towncode") == [SHILIN] * 3 + ["63000120"]
    assert result.column("lon")[:2] == pytest.approx([at(9)["lon"], at(2)["lon"]], abs=1e-8)
    assert [shape is None for shape in result.column("geometry")] == [False, False, True, True]


def tagged(tmp_path, rows):
    """The tags of four buildings that the inventory gives as 黃單, and the problems."""
    houses = [(west, east, facts | {"hazard_tag": "黃單"}) for west, east, facts in HOUSES]
    inventory = write_footprints(tmp_path / "footprints.geojson", houses)
    result = read(tmp_path, inventory, records=workbook(tmp_path, rows))
    return result.column("hazard_tag"), [code for code, _ in result.codes()]


@pytest.mark.parametrize("typed", ["解除列管", "已解除", "黃單(已解除)", "無", "否"])
def test_a_record_lifts_a_tag(tmp_path, typed):
    tags, codes = tagged(tmp_path, [{"id": "B", "hazard_tag": typed}])
    assert (tags, codes) == (["黃單", None, "黃單", "黃單"], [])


@pytest.mark.parametrize(
    ("tag_date", "lifting_date", "tag", "codes"),
    [
        ("2020", "2021", None, []),
        ("2021", "2020", "紅單", []),
        (None, None, "紅單", ["records_disagree"]),
    ],
)
def test_a_recorded_tag_is_lifted_only_by_a_later_row(tmp_path, tag_date, lifting_date, tag, codes):
    rows = [
        {"id": "B", "hazard_tag": "解除列管", "evaluated_on": lifting_date},
        {"id": "B", "hazard_tag": "紅單", "evaluated_on": tag_date},
    ]
    assert tagged(tmp_path, rows) == (["黃單", tag, "黃單", "黃單"], codes)


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ({"address": "士林區虛構街9號", "hazard_tag": "解除列管"}, "record_ambiguous"),
        ({"id": "B", "hazard_tag": "紅單解除"}, "record_tag_remains"),
        ({"id": "B", "hazard_tag": "尚未解除列管"}, "unrecognised_spelling"),
    ],
)
def test_a_doubtful_lifting_leaves_the_tag_and_says_so(tmp_path, row, code):
    assert tagged(tmp_path, [row]) == (["黃單"] * 4, [code])


@pytest.mark.parametrize(("column", "codes"), [(3, [("record_columns_unread", None)]), (40, [])])
def test_a_retyped_heading_is_reported_and_an_added_one_is_not(tmp_path, column, codes):
    path = workbook(tmp_path, [{"id": "B", "official_score": 52.5}])
    book = openpyxl.load_workbook(path)
    book.worksheets[0].cell(1, column, "分數")
    book.save(path)
    assert recorded(tmp_path, path).codes() == codes


def test_the_blank_inventory_accepts_only_heights_that_are_believed(tmp_path):
    blank_inventory.write(tmp_path / "list.xlsx", "en")
    sheet = openpyxl.load_workbook(tmp_path / "list.xlsx").worksheets[0]
    column = [name for group in blank_inventory.GROUPS for name in group].index("height_m") + 1
    rules = {next(iter(rule.sqref)).min_col: rule for rule in sheet.data_validations.dataValidation}
    ends = [float(rules[column].formula1), float(rules[column].formula2)]
    rows = [{"id": f"A{n}", "town": "士林區", "height_m": end} for n, end in enumerate(ends)]
    result = read(tmp_path, type_into(tmp_path / "list.xlsx", blank_inventory.GROUPS, rows))
    assert result.column("height_m") == ends
