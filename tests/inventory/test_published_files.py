"""Small invented files, each laid out as some city or project publishes its buildings."""

import json
from pathlib import Path

import pandas as pd
import pytest

import seisgis

FOLDER = Path(__file__).parent / "published"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
TOLERANCES = {"lon": 1e-5, "lat": 1e-5, "height_m": 0.01}


@pytest.mark.parametrize("name", CASES)
def test_a_published_layout_gives_its_buildings(name):
    arguments, expected = CASES[name]["args"], CASES[name]["expect"]
    settings = {
        option.removeprefix("--"): FOLDER / file
        for option, file in zip(arguments[::2], arguments[1::2], strict=True)
    }
    buildings = seisgis.screen(FOLDER / name, workers=1, **settings).buildings
    key = "id" if "id" in expected[0] else "address"
    assert sorted(buildings[key].fillna("")) == sorted(each[key] for each in expected)
    for each in expected:
        building = buildings[buildings[key] == each[key]].iloc[0]
        found = {column: None if pd.isna(building[column]) else building[column] for column in each}
        assert found == {
            column: pytest.approx(value, abs=TOLERANCES.get(column, 0))
            for column, value in each.items()
        }
