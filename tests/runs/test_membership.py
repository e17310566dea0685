"""What a rerun says of the plan and of the casework."""

import shutil

import pytest

from seisgis import SeisgisError, job, settings_file
from seisgis.publish import statements
from seisgis.publish.phrasing import Words
from seisgis.runs import changes, launcher
from tests.runs.city import write_settings

HEADER = "name,lon,lat,structure,storeys,year_built,id,floor_area_m2"


@pytest.fixture
def run(tmp_path):
    config = write_settings(tmp_path)
    rows = [f"虛構{n},{121.54 + n / 2000},25.03,rc,{3 + n},1970,B{n},900" for n in range(6)]
    (tmp_path / "city.csv").write_text("\n".join([HEADER, *rows]), encoding="utf-8")
    return lambda **options: job.run(settings_file.load(config, **options))


def test_a_change_to_the_plan_is_reported_though_no_building_changed(run, tmp_path):
    run(budget=60_000)
    found = run(budget=180_000).manifest["changes"]
    assert statements.changes(found, Words("en")).endswith(
        "but the plan has. The budget went from NT$60,000 to NT$180,000. "
        "Funded: 2 before and 6 now (4 in, 0 out), for NT$60,000 and NT$180,000."
    )
    assert run(budget=180_000).manifest["changes"]["plan"] is None
    found = run(budget=60_000, subsidy=True).manifest["changes"]
    assert (found["plan"]["funded"], found["plan"]["dropped"]) == (4, 2)
    assert set(found["causes"]) == {"setting:subsidy"}
    first, *_, last = sorted((tmp_path / "results" / "runs").iterdir())
    assert changes.between(first, last)[1]["plan"]["gained"] == 2


def test_other_records_warn_of_the_casework_that_they_lack_but_a_renamed_file_does_not(
    run, tmp_path
):
    texts = {"a": "B0,70\nB1,20\n", "renamed": "B1,20\nB0,70\n", "other": "B2,5\nB3,5\nB4,5\n"}
    outcomes = []
    for name, text in texts.items():
        (file := tmp_path / f"{name}.csv").write_text(f"id,official_score\n{text}", "utf-8")
        outcomes.append(run(records=file))
    warnings = [statements.warnings(each.manifest, Words("en")) for each in (*outcomes, run())]
    assert warnings[:2] == [[], []]
    assert ["missing now: 2." in warnings[2][0], "missing now: 3." in warnings[3][0]] == [True] * 2
    assert "missing now: 2." in str(*outcomes[2].notices)


def test_a_moved_folder_is_not_blamed_on_spelling(run, tmp_path):
    run()
    config = tmp_path / "results" / "rerun.toml"
    assert launcher.check_paths(config, settings_file.load(config)).inventory
    config = shutil.copytree(config.parent, tmp_path / "elsewhere" / "results") / config.name
    with pytest.raises(SeisgisError, match=r"city.csv is no longer there.*moved.*with inventory"):
        launcher.check_paths(config, settings_file.load(config))
