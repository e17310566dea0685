import json

import pytest
from typer import Typer
from typer.testing import CliRunner

from seisgis.cli.site import site
from seisgis.errors import SeisgisError
from seisgis.site.single import site_demand
from seisgis.site.worked_steps import sections
from tests.site.geodata import DAAN, KINMEN, XINHUA, sited


def printed(*arguments):
    app = Typer()
    app.command()(site)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.mark.parametrize("point", [XINHUA, DAAN, KINMEN])
def test_one_place_gets_what_a_run_gives_it(point, tmp_path, fault_file):
    (in_run,) = sited(tmp_path, {"lon": [point[0]], "lat": [point[1]]}, faults=fault_file)
    alone = json.loads(printed(*point, "--json", "--faults", fault_file))
    shared = in_run.keys() & alone.keys() - {"flags"}
    assert len(shared) == 17
    assert {name: alone[name] for name in shared} == {name: in_run[name] for name in shared}
    assert set(alone["flags"]) == in_run["flags"]


def test_the_steps_show_the_table_rows(fault_file):
    text = printed(*XINHUA, "--edition", 2011, "--site-class", 3, "--faults", fault_file)
    for expected in (
        "2011_zones, row 臺南市新化區",
        "2.00 km, governs",
        "NA_D 1.",
        "Class 3",
        "SaD",
    ):
        assert expected in text


@pytest.mark.parametrize("edition", ["2024", "2011", "2005"])
@pytest.mark.parametrize("point", [XINHUA, DAAN, KINMEN])
def test_the_steps_in_chinese(edition, point):
    text = str(sections(site_demand(*point, edition=edition), "zh-TW"))
    assert "工址地震需求" in text
    assert ("草案" in text) == (edition == "2005")


def test_the_frequent_earthquake_leaves_out_the_fault_except_in_the_draft(fault_file):
    now, draft = (
        site_demand(*XINHUA, edition=e, site_class=1, faults=fault_file) for e in (2024, 2005)
    )
    assert now["SDS"] > 0.8
    assert now["A30"] == pytest.approx(0.4 * 0.8 / 4.2)
    assert draft["A30"] == pytest.approx(0.4 * draft["SDS"] / 4.2)
    assert site_demand(*DAAN)["A30"] == pytest.approx(0.24 / 3.5)


@pytest.mark.parametrize(
    ("point", "options", "message"),
    [
        (DAAN[::-1], {}, "swapped.*121.5442 25.04"),
        ((119.9, 24.4), {}, "not within 500 m"),
        ((float("nan"), 24), {}, "not within 500 m"),
        ((None, "north"), {}, "Give degrees"),
        (DAAN, {"site_class": 4}, "not 4"),
        (DAAN, {"vs30_m_s": 0.3}, "not 0.3"),
        (DAAN, {"edition": 1999}, "2024"),
    ],
)
def test_bad_arguments_say_what_to_give(point, options, message):
    with pytest.raises(SeisgisError, match=message):
        site_demand(*point, **options)
