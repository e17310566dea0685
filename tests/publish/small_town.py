"""Two real runs on a small invented town, the second with every option and much less stock."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import seisgis
from tests.site.geodata import invented_faults

HOSTILE = [
    "</script><script>alert(1)</script>",
    "`${alert(2)}`",
    "{{7*7}} {% raw %} {name}",
    "=1+1",
    "<r><t>&amp;</t></r>",
    '"><img src=x onerror=alert(3)>',
]
ODD_ID = "甲 #1&b/?%20"
SURVEY = json.loads((Path(__file__).parents[1] / "cases" / "rc07.json").read_text("utf-8"))
FLATS = {"lon": 120.3101, "lat": 23.0381, "structure": "rc", "storeys": 5, "year_built": 1980}
FLATS |= {"use": "residential", "floor_area_m2": 1500.0, "ownership": "private"}


def ordinary(count):
    random = np.random.default_rng(5)
    return pd.DataFrame(
        {
            "id": [f"H{number:03}" for number in range(count)],
            "lon": random.uniform(120.285, 120.325, count),
            "lat": random.uniform(23.025, 23.045, count),
            "structure": random.choice(["rc", "confined_brick"], count),
            "storeys": random.integers(2, 5, count),
            "year_built": random.integers(1965, 2020, count),
            "floor_area_m2": random.uniform(100, 400, count),
            "secret": "owner's name",
        }
    )


def special():
    rows = [
        *(
            {"id": f"X{n}", "name": name, "official_score": 70.0 + n, "floor_area_m2": 200.0}
            for n, name in enumerate(HOSTILE)
        ),
        *({"id": f"E{n}", "official_score": 20.0 + 3 * n} for n in range(6)),
        *({"id": f"TWIN{n}", "floor_area_m2": 9000.0} for n in range(3)),
        {"id": ODD_ID, "hazard_tag": "黃單", "address": "臺南市新化區虛構路1號3樓"},
        {"id": "SCHOOL", "name": "虛構國小", "use": "school", "ownership": "public"},
        {"id": "SOFT", "soft_storey": True, "tie": "-2+3"},
        {"id": "NO-YEAR", "year_built": None, "hazard_tag": "紅單", "floor_area_m2": 20_000.0},
        {"id": "UNDATED", "year_built": None},
        {"id": "NO-POINT", "lon": None, "lat": None, "address": "臺南市玉井區虛構路2號"},
        {"id": "GONE", "status": "demolished"},
        {"id": "MENDED", "status": "retrofitted"},
        {"id": "SURVEYED"},
        {"id": "NOWHERE", "lon": None, "lat": None},
    ]
    return pd.DataFrame([FLATS | row for row in rows])


@pytest.fixture(scope="session")
def small_town(tmp_path_factory):
    """The folder of the second run, made once however many modules import this fixture."""
    out = tmp_path_factory.getbasetemp() / "small-town"
    if not (out / "latest" / "index.html").exists():
        _screen_twice(out, tmp_path_factory.mktemp("inputs"))
    return out / "latest"


def _screen_twice(out, inputs):
    fault, surveys = inputs / "faults.geojson", inputs / "surveys.json"
    invented_faults().to_crs(4326).to_file(fault)
    surveys.write_text(json.dumps(SURVEY["inputs"] | {"id": "SURVEYED"}), "utf-8")
    seisgis.screen(pd.concat([ordinary(240), special()]), out=out, no_publish=True)
    seisgis.screen(
        pd.concat([ordinary(120), special()]),
        out=out,
        invented=True,
        budget=6_000_000,
        faults=fault,
        scenario="新化斷層",
        surveys=surveys,
        pounding=True,
        publish_columns=["tie"],
    )


def manifest_of(folder):
    return json.loads((folder / "run.json").read_text("utf-8"))


def standing_of(folder):
    buildings = buildings_of(folder)
    return buildings[buildings.status != "demolished"]


def buildings_of(folder):
    return pd.read_parquet(folder / "buildings.parquet").set_index("id", drop=False)
