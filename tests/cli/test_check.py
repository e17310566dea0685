import os
import re
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from seisgis import settings_file
from seisgis.cli.main import app
from seisgis.errors import SeisgisError
from tests.inventory.reading import read, saved

TEXT = """編號,構造,樓層數,完工年,X,Y,屋主
A1,B,三層,84,305000,2770000,某某
A2,B,340,,305010,2770010,某某
A3,磚造,2,,0,0,某某
A4,Q,2,,305030,2770030,某某
"""


@pytest.fixture
def inventory(tmp_path):
    return saved(tmp_path / "a.csv", TEXT, "cp950")


def check(*arguments):
    return CliRunner().invoke(app, ["check", *map(str, arguments)], catch_exceptions=False).output


def test_shows_how_the_file_would_be_read(inventory):
    output = re.sub(" +", " ", check(inventory))
    for line in (
        "a.csv: CSV, cp950, EPSG:3826; 4 rows",
        "storeys 樓層數 75% 三層 → 3 | 2",
        "year_built 完工年 25% 84 → 1995",
        "Not read (1): 屋主",
        "--crs EPSG:3828",
        "structure B 2\n structure Q 1",
        '1 to look at (a.csv:3): 樓層數: "340" cannot be true',
        "1 to look at (a.csv:4): The position (0, 0)",
        "Would help most: year_built (or permit_year), which 75% of rows lack",
    ):
        assert line in output
    assert "某某" not in output


def test_the_settings_that_it_writes_can_be_filled_in_and_used(inventory, tmp_path):
    config = tmp_path / "settings.toml"
    check(inventory, "--write-config", config, "--crs", "EPSG:3828")
    saved(config, config.read_text(encoding="utf-8").replace('B = ""', 'B = "rc"'))
    settings = settings_file.load(config)
    found = read(*settings.inventory, **settings.model_dump(exclude_defaults=True))
    assert (found["structure"], found.about["crs"]) == (["rc", "rc", "brick", None], "EPSG:3828")
    assert "B → rc" in check("--config", config)
    with pytest.raises(SeisgisError, match="already exists"):
        check(inventory, "--write-config", config)


def test_a_private_use_character_on_a_cp950_console(tmp_path):
    path = saved(tmp_path / "a.csv", "地址\n虛構\ue001路\x1b[2J1號\n")
    command = [sys.executable, "-c", "from seisgis.cli.main import main; main()", "check", path]
    environment = os.environ | {"PYTHONIOENCODING": "cp950"}
    output = subprocess.run(command, capture_output=True, env=environment, check=True).stdout
    assert "虛構\\ue001路 [2J1號" in output.decode("cp950")


def test_a_second_column_is_shown_and_stays_in_use_under_the_written_settings(tmp_path):
    inventory = saved(tmp_path / "b.csv", "行政區,構造,主要建材\n士林區,RC,\n士林區,,磚造\n")
    assert "構造 (+ 主要建材)" in check(inventory, "--write-config", tmp_path / "b.toml")
    column = settings_file.load(tmp_path / "b.toml").column
    assert read(inventory, column=column)["structure"] == ["rc", "brick"]
