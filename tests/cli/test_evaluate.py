"""``seisgis evaluate`` and ``seisgis template``."""

import json

import pytest
from typer.testing import CliRunner

from seisgis.cli.main import app
from seisgis.errors import SeisgisError
from tests import cases
from tests.command import seisgis_command
from tests.evaluate.survey.samples import example


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def saved(folder, survey):
    (folder / "s.json").write_text(json.dumps(survey), encoding="utf-8")
    return folder / "s.json"


def test_one_survey_prints_one_object(tmp_path):
    path = saved(tmp_path, cases.load("rc07")["inputs"] | {"variant": "2017"})
    result = json.loads(
        invoke("evaluate", path, "--json", "--form", tmp_path / "a" / "s.html").stdout
    )
    assert (result["score"], result["grade"], result["steps"]["item.14"]) == (
        52.15,
        "concern",
        11.4,
    )
    assert (tmp_path / "a" / "s.html").is_file()


def test_a_worked_case_can_be_given_whole():
    printed = invoke("evaluate", cases.FOLDER / "rc11.json").stdout
    assert "R = 66.49  Definite concern" in printed
    assert "Strength to add along X: about 364 tf" in printed


def test_a_site_is_looked_up_from_its_position(tmp_path):
    taipei_station = {"lon": 121.517, "lat": 25.048}
    surveys = [example("wood", site=taipei_station), example("brick", site={"lon": 117, "lat": 21})]
    surveys.append(example("rc", site={"lon": 120.31, "lat": 23.04}))
    run = invoke("evaluate", saved(tmp_path, surveys), "--json")
    found, at_sea, by_a_fault = json.loads(run.stdout)
    assert "site_stand_ins" in [note["code"] for note in by_a_fault["notes"]]
    assert [found["steps"][f"site.{name}"] for name in ("SDS", "SMS", "taipei_basin")] == [
        0.6,
        0.8,
        True,
    ]
    assert [error["place"] for error in at_sea["errors"]] == ["site.lon"]
    assert (run.exit_code, "1 of 3 surveys" in run.stderr) == (0, True)


def test_a_bad_survey_ends_with_status_2_and_no_traceback(tmp_path):
    run = seisgis_command(
        "evaluate", saved(tmp_path, example("rc", **{"materials_kgf_cm2.fc": 21}))
    )
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.splitlines()[1].startswith("  - materials_kgf_cm2.fc: 21 is outside")


def test_the_template_evaluates_and_is_never_overwritten(tmp_path):
    invoke("template", tmp_path / "t.xlsx")
    assert "7 surveys evaluated" in invoke("evaluate", tmp_path / "t.xlsx").stdout
    with pytest.raises(SeisgisError, match="already exists"):
        invoke("template", tmp_path / "t.xlsx", "--kind", "inventory")


def test_the_blank_inventory_is_no_survey(tmp_path):
    invoke("template", tmp_path / "t.xlsx", "--kind", "inventory", "--lang", "en")
    with pytest.raises(SeisgisError, match="no sheet of buildings"):
        invoke("evaluate", tmp_path / "t.xlsx")
