"""Floors and the rank, on invented buildings that a structural engineer would put in this order."""

from datetime import date
from pathlib import Path

import pytest

import seisgis
from seisgis import settings_file
from tests.evaluate.buildings import old_flats, screen
from tests.inventory.placing_helpers import at, write_footprints, write_table

BUILDINGS = Path(__file__).with_name("verdicts") / "buildings.csv"


@pytest.fixture(scope="module")
def found():
    # Enough for the red tags, the detailed evaluations and the visits, and nothing more.
    budget = 2 * (250_000 + 5000 * 3000) + 2 * 250_000 + 16 * 30_000
    return seisgis.screen(BUILDINGS, as_of="2026-12-25", budget=budget).buildings.set_index("id")


@pytest.mark.parametrize(
    ("id", "least_risk", "action", "flag"),
    [
        ("red-2015", 15, "retrofit", "raised_by_tag"),
        ("seasand", 5, "detailed_evaluation", "raised_by_tag"),
        ("soft-2005", 2, "preliminary_evaluation", None),
        ("no-year-16F", 2, "preliminary_evaluation", "raised_by_soft_storey"),
        ("school-2F", 0, "preliminary_evaluation", None),
        ("market-1F", 0, "preliminary_evaluation", None),
        ("rc-2015", 0, "none", None),
    ],
)
def test_floors(found, id, least_risk, action, flag):
    assert found.risk[id] >= least_risk
    assert found.action[id] == action
    assert flag is None or flag in found["flags"][id].split(";")


def test_a_floor_leaves_the_score_as_computed(found):
    assert found.score["red-9F"] == found.score["untagged"]
    assert found.score["red-2015"] < 30
    assert (found.risk_class["red-2015"], found.basis["red-2015"]) == ("very_high", "estimate")
    assert found.grade.isna()["red-2015"]


def test_tags_come_first_and_sheds_wait_for_the_queue(found):
    order = list(found.index)
    assert order[:5] == ["red-9F", "red-2015", "yellow-big", "seasand", "hospital"]
    assert order[-4:] == ["shed-R61", "shed-R31", "shed-estimate", "rc-2015"]
    assert list(found.index[~found.funded]) == order[-4:]


def test_programmes_of_the_tagged_and_the_undated(found):
    assert found.programmes["red-2015"] == "rebuilding;weak_storey"
    assert found.programmes["no-year-16F"] == "quick_screening"
    assert found.risk_class["no-year-16F"] == "too_little_known"


def test_undated_buildings_share_the_queue(tmp_path):
    rows = [old_flats(occupants=n) for n in (1.0, 10_000.0)]
    rows += [old_flats(permit_year=None, occupants=500.0)]
    result = screen(tmp_path, rows)
    assert (result["action"][2], result["rank"]) == ("complete_record", [3, 1, 2])


def test_top_percent_counts_the_ranked_buildings_only(tmp_path):
    rows = [old_flats(occupants=float(1000 - n)) for n in range(200)]
    result = screen(tmp_path, rows + [old_flats(status="demolished")] * 50, partitions=3)
    assert result["top_percent"] == [1] * 2 + [5] * 8 + [20] * 30 + [100] * 160 + [None] * 50


@pytest.mark.parametrize("typed", ["2027-06-01", "116/6/1", "1160601", date(2027, 6, 1)])
def test_rebuilding_closes(tmp_path, typed):
    result = screen(tmp_path, [old_flats(hazard_tag="紅單")], as_of=typed)
    assert (result["programmes"], result.findings["as_of"]) == (["weak_storey"], "2027-06-01")


@pytest.mark.parametrize("typed", ["2027", "2027-02-30", "soon", 0])
def test_a_date_that_names_no_day_is_refused(typed):
    with pytest.raises(seisgis.SeisgisError, match="as_of"):
        settings_file.load(None, as_of=typed)


def test_the_day_of_the_run_is_recorded_and_not_saved_for_the_next(tmp_path):
    before = date.today().isoformat()
    seisgis.screen(BUILDINGS, out=tmp_path, no_publish=True)
    run = (tmp_path / "latest" / "run.json").read_text("utf-8")
    assert any(f'"as_of": "{day}"' in run for day in (before, date.today().isoformat()))
    assert "as_of" not in (tmp_path / "rerun.toml").read_text("utf-8")


def test_an_estimate_makes_no_modern_house_a_candidate_for_rebuilding(found):
    assert found.score["wood-2015"] > 45
    assert found.programmes.isna()["wood-2015"]


def test_a_year_that_may_be_a_neighbours_does_not_clear_a_building(tmp_path):
    house = {"structure": "rc", "storeys": 3}
    spans = [(west, west + 10, house | {"id": id}) for id, west in (("on", 0), ("beside", 50))]
    years = write_table(tmp_path / "years.csv", [at(x) | {"year_built": 2015} for x in (5, 61)])
    result = seisgis.screen(write_footprints(tmp_path / "houses.geojson", spans), join=years)
    assert result.buildings[["id", "action"]].to_numpy().tolist() == [
        ["beside", "complete_record"],
        ["on", "none"],
    ]
    assert result.buildings.next_fact[0] == "year"
