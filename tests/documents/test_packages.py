"""Packages go out to engineers, and their sheets come back."""

from datetime import date

import openpyxl
import pytest

from seisgis.cases import events, register
from seisgis.cases.documents.id_lists import read_ids
from seisgis.cases.documents.packages import issue_packages
from seisgis.cases.importing import import_file

EAST, WEST = ([f"{side}{n}" for n in range(4)] for side in "EW")


def packages(folder, *ids, size=4, on="115/03/02", **options):
    issued = issue_packages(folder, ids, folder.parent / "out", size=size, on=on, **options)
    return [file for file in issued.files if file.suffix == ".xlsx"]


def test_groups_are_compact_and_stay_in_one_county(folder):
    mixed = [id for pair in zip(EAST, WEST, strict=True) for id in pair]
    groups = [sorted(read_ids(sheet)) for sheet in packages(folder, *mixed, "SOUTH")]
    assert sorted(groups) == [EAST, ["SOUTH"], WEST]
    assert set(register.states(folder)["step"].to_pylist()) == {"assigned"}


def test_the_page_has_addresses_coordinates_a_map_and_every_building(folder):
    (sheet,) = packages(folder, "NOWHERE", "RED", "=a/1")
    page = sheet.with_suffix(".html").read_text(encoding="utf-8")
    for said in ("虛構路2號", "25.030400,121.540000", "紅單", "虛構街1號", "<svg", "115年5月1日"):
        assert said in page
    assert "&lt;b&gt;" in page
    assert "://" not in page
    assert read_ids(sheet)[-1] == "NOWHERE"
    (alone,) = packages(folder, "NOWHERE")
    assert "<svg" not in alone.with_suffix(".html").read_text(encoding="utf-8")


def test_a_score_just_over_a_limit_does_not_read_as_the_limit(folder):
    register.add(folder, [events.typed("E0", "scored", value="45.004", on="115/03/01")])
    (sheet,) = packages(folder, "E0")
    assert "45.004" in sheet.with_suffix(".html").read_text(encoding="utf-8")


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
def test_the_sheet_imports_and_is_never_overwritten(folder, lang):
    (folder / "rerun.toml").write_text(f'lang = "{lang}"', encoding="utf-8")
    (file,) = packages(folder, "E0", "E1", "=a/1")
    untouched = import_file(folder, file)
    assert (untouched.events, untouched.bad) == ([], [])

    book = openpyxl.load_workbook(file)
    filled = {"=a/1": ["115/04/01", 52.5, None, "虛構公會"], "E1": ["115/04/02", None, "未通過"]}
    for row in book.active.iter_rows(min_row=2):
        for cell, value in zip(row[3:], filled.get(row[0].value, []), strict=False):
            cell.value = value
    book.save(file)
    found = {(e.id, e.event, e.value, e.on) for e in import_file(folder, file).events}
    assert found == {
        ("=a/1", "scored", "52.5", date(2026, 4, 1)),
        ("E1", "detailed", "fail", date(2026, 4, 2)),
    }
    assert register.due(folder)["id"].to_pylist() == ["E0"]

    returned = file.read_bytes()
    packages(folder, "E0", "E1", "=a/1")
    assert [kept.read_bytes() for kept in file.parent.glob("edited/*/*.xlsx")] == [returned]


def test_issuing_again_moves_no_deadline(folder):
    for _ in range(2):
        packages(folder, "E0")
    (later,) = packages(folder, "E0", on="115/06/01")
    assert [entry.event for entry in register.entries(folder)] == ["assigned", "note"]
    assert register.states(folder)["due"].to_pylist() == [date(2026, 5, 1)]
    assert "115年5月1日" in later.with_suffix(".html").read_text(encoding="utf-8")
    packages(folder, "E0", on="115/06/01", due="115/07/01")
    assert register.states(folder)["due"].to_pylist() == [date(2026, 7, 1)]
