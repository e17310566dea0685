"""The city's decisions about rows and buildings, through real runs."""

import csv
import json
import zipfile

import pandas as pd
import pytest
import shapely

from seisgis import job, settings_file
from seisgis.cases import deciding, events, register
from seisgis.cases.archive import archive
from seisgis.errors import SeisgisError
from seisgis.runs import provenance
from seisgis.schema import decisions, stored

HEADER = "id,address,lon,lat,structure,storeys,year_built,hazard_tag,status"
ROWS = [
    "A,臺北市大安區虛構街1號,121.5400,25.0300,rc,5,1985,,",
    "B,臺北市大安區虛構街3號,121.5410,25.0300,rc,7,1990,,",
    "C,臺北市大安區虛構街5號,121.5420,25.0300,rc,4,1980,,",
    "C,臺北市大安區虛構街7號,121.5421,25.0300,rc,12,2010,,",
    "D,廟口旁,,,rc,3,1970,黃單,",
    "E,臺北市大安區虛構街9號,後棟,121.5430,25.0300,rc,4,1975,,x",
    "F,臺北市大安區虛構街11號,121.5440,25.0300,rc,4,1975,,demolished",
    "G,臺北市大安區虛構街13號,121.5450,25.0300,rc,4,1975,,",
]


class City:
    def __init__(self, root, header, rows, **files):
        self.root, self.out, self.header, self.settings = root, root / "out", header, {}
        for role, text in files.items():
            self.settings[role] = root / f"{role}.csv"
            self.settings[role].write_text(text, encoding="utf-8")
        self.screen(rows)

    def screen(self, rows=None, name="town.csv"):
        if rows:
            self.file = self.root / name
            self.file.write_text("\n".join([self.header, *rows]), encoding="utf-8")
        given = {"inventory": self.file, "out": self.out, "no_publish": True, **self.settings}
        self.manifest = job.run(settings_file.load(None, **given)).manifest
        self.run = stored.find_run(self.out)
        self.table = pd.read_parquet(self.run / stored.BUILDINGS).set_index("id")
        with (self.run / "problems.csv").open(encoding="utf-8-sig") as file:
            self.codes = sorted(row["code"] for row in csv.DictReader(file))

    def row(self, number, role="inventory"):
        file = self.file if role == "inventory" else self.settings[role]
        return deciding.rows_at(self.run, [(file.name, number)], [role])[0]


@pytest.fixture(scope="module")
def decided(tmp_path_factory):
    """Every kind of decision, and then next month's file: renamed, reversed and one row longer."""
    city = City(
        tmp_path_factory.mktemp("decided"),
        HEADER,
        ROWS,
        join="id,address,hazard_tag\nB,,紅單\n,臺北市大安區虛購街13號,海砂屋\n",
        records="id,address,storeys\nG-舊,臺北市大安區別條路8號,6\n",
    )
    out, run = city.out, city.run
    city.before, city.first = city.table, city.manifest
    assert sorted(city.before.index) == ["A", "B", "C", "F", "G"]
    register.add(out, [events.typed("B", "notified")])
    deciding.mend(out, city.row(6), {"address": "臺北市大安區虛構街15號"})
    slipped = {"x": "121.543", "y": "25.03", "structure": "RC", "storeys": "4", "year_built": "64"}
    deciding.mend(out, city.row(7), slipped)
    deciding.merge(out, run, "A", "B")
    deciding.split(out, run, "C", [("town.csv", 5)])
    deciding.match(out, run, city.row(3, "join"), "G")
    deciding.match(out, run, city.row(2, "records"), "G")
    city.screen()
    city.same_file = city.table
    city.causes = city.manifest["changes"]["causes"]
    city.screen(["H,臺北市大安區虛構街17號,121.546,25.03,rc,4,1975,,", *ROWS[::-1]], "next.csv")
    return city


def test_mended_rows_become_buildings_with_their_tags(decided):
    mended, slipped = decided.table.loc["D"], decided.table.loc["E"]
    assert (mended["town"], mended["hazard_tag"], mended["storeys"]) == ("大安區", "黃單", 3)
    assert (slipped["lon"], slipped["storeys"], slipped["year_built"]) == (121.543, 4, 1975)
    assert decided.manifest["counts"] == {"rows_in": 9, "buildings": 8, "merged": 1, "rejected": 0}


def test_a_merge_keeps_the_tag_and_the_case_of_the_id_that_goes(decided):
    whole = decided.table.loc["A"]
    assert "B" not in decided.table.index
    assert (whole["hazard_tag"], whole["case_step"]) == ("紅單", "notified")
    assert (whole["storeys"], whole["year_built"]) == (7, 1985)
    assert register.identify(decided.out, "B") == "A"


def test_a_split_leaves_the_id_with_the_rest(decided):
    (new,) = set(decided.table.index) - set("ACDEFGH")
    assert decided.before.loc["C", "storeys"] == 12
    assert decided.table.loc[["C", new], "storeys"].tolist() == [4, 12]
    assert new in decided.same_file.index


def test_the_key_of_a_row_is_the_one_that_stored_decisions_have(decided):
    assert decisions.read(decided.out)[0].rows == ("593df634a8e7bbc9",)


def test_a_confirmed_row_counts_for_its_building_and_does_not_move_it(decided):
    found = decided.table.loc["G"]
    assert (found["hazard_tag"], found["storeys"]) == ("海砂屋", 6)
    assert found["address"] == "臺北市大安區虛構街13號"
    assert not [code for code in decided.codes if "record" in code or "join" in code]


def test_decisions_are_a_cause_a_checksum_and_part_of_the_archive(decided, tmp_path):
    assert decided.causes["decisions"] >= 5
    assert "decisions" in provenance.differences(decided.first, decided.manifest)
    archive(decided.out, tmp_path / "all.zip")
    with zipfile.ZipFile(tmp_path / "all.zip") as packed:
        assert len(json.loads(packed.read(decisions.FILE))["decisions"]) == 6


def test_what_is_refused(decided):
    out, run = decided.out, decided.run
    for code, refused in {
        "other_status": lambda: deciding.merge(out, run, "G", "F"),
        "same_building": lambda: deciding.merge(out, run, "G", "G"),
        "undo_the_merge": lambda: deciding.split(out, run, "A", [("next.csv", 9)]),
        "some_rows": lambda: deciding.split(out, run, "G", []),
        "unreadable": lambda: deciding.mend(out, decided.row(2), {"storeys": "很多"}),
        "half_a_position": lambda: deciding.mend(out, decided.row(2), {"x": ""}),
        "nothing_changed": lambda: deciding.mend(out, decided.row(2), {"storeys": "4"}),
        "no_such_row": lambda: decided.row(99),
    }.items():
        with pytest.raises(SeisgisError) as error:
            refused()
        assert error.value.code == f"decisions.{code}"


def test_a_lifting_for_one_building_cannot_end_the_tag_of_another_by_a_merge(decided):
    lifted = register.add(decided.out, [events.typed("H", "tag_lifted", value="黃單")])
    with pytest.raises(SeisgisError, match="has a tag"):
        deciding.merge(decided.out, decided.run, "H", "D")
    register.undo_batch(decided.out, lifted.batch)
    assert deciding.merge(decided.out, decided.run, "H", "D").number == 7


def test_undoing_them_all_gives_the_first_results_and_the_case_back(decided):
    for each in decisions.read(decided.out):
        deciding.undo(decided.out, each.number)
    decided.screen(ROWS)
    facts = ["address", "storeys", "year_built", "hazard_tag", "score", "risk_class"]
    pd.testing.assert_frame_equal(
        *(t[facts].astype(str).sort_index() for t in (decided.table, decided.before))
    )
    assert decided.table["case_step"].dropna().to_dict() == {"B": "notified"}


def test_footprints_without_ids_merge_whole_and_a_lapse_is_said(tmp_path):
    boxes = [shapely.box(x, 2769000, x + 10, 2769020) for x in (304500, 304530, 304600)]
    rows = [f'"{box.wkt}",rc,4,1980' for box in boxes]
    city = City(tmp_path, "geometry,structure,storeys,year_built", rows)
    kept, other, _ = city.table.sort_values("lon").index
    register.add(city.out, [events.typed(other, "tagged", value="紅單")])
    deciding.merge(city.out, city.run, kept, other)
    city.screen(rows[::-1])
    assert len(city.table) == 2 and city.table.loc[kept, "hazard_tag"] == "紅單"
    assert city.table.loc[kept, "footprint_m2"] == pytest.approx(400, rel=0.01)

    city.file.write_text("changed", encoding="utf-8")
    with pytest.raises(SeisgisError, match="has changed since"):
        city.row(2)
    city.screen([rows[0], rows[1].replace("1980", "1981"), rows[2]])
    assert len(city.table) == 3 and "decision_lapsed" in city.codes
    assert "紅單" in city.table["hazard_tag"].tolist()


def test_a_point_can_be_typed_where_the_file_has_none(tmp_path):
    rows = ["臺北市大安區虛構街1號,5", "廟口旁,3", ",4", ",4"]
    city = City(tmp_path, "地址,地上層數", rows)
    deciding.mend(city.out, city.row(3), {"x": "304500", "y": "2769000"})
    with pytest.raises(SeisgisError, match="read the same"):
        deciding.mend(city.out, city.row(4), {"address": "臺北市大安區虛構街9號"})
    city.screen()
    assert city.table["lon"].dropna().tolist() == [pytest.approx(121.540, abs=0.001)]
    assert city.codes == ["not_placed"] * 2
    assert deciding.made_of(city.run, ("town.csv", 3)) == city.table["lon"].idxmax()


def test_a_file_of_format_1_opens_and_a_later_one_is_refused(tmp_path):
    entry = {"number": 1, "kind": "mend", "rows": ["00000000000000ff"], "values": {"storeys": "4"}}
    file = tmp_path / decisions.FILE
    file.write_text(json.dumps({"format_version": 1, "decisions": [entry]}), encoding="utf-8")
    assert decisions.in_force(tmp_path, "inventory")[0].values == {"storeys": "4"}
    file.write_text('{"format_version": 2}', encoding="utf-8")
    with pytest.raises(SeisgisError, match="later release"):
        decisions.read(tmp_path)


def test_a_matched_record_with_no_id_column_follows_its_renumbered_building(tmp_path):
    city = City(tmp_path, HEADER, ROWS[:2], records="address,storeys\n臺北市大安區別條路8號,6\n")
    deciding.match(city.out, city.run, city.row(2, "records"), "A")
    city.screen([ROWS[0].replace("A,", "N,").replace("1985", "1986"), ROWS[1]])
    assert city.table["storeys"].to_dict() == {"N": 6, "B": 7}
