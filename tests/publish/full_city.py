"""Four districts, screened twice: the second time with every option on and every warning due."""

import json

import numpy as np
import pandas as pd
import pytest

import seisgis
from seisgis.cli import cases
from tests.publish.small_town import FLATS, SURVEY
from tests.site.geodata import invented_faults

# Of each district: a point, and how many ordinary buildings stand near it.
DISTRICTS = {
    "新化區": (120.3101, 23.0381, 90),
    "永康區": (120.2570, 23.0260, 60),
    "玉井區": (120.4600, 23.1250, 12),
    "新市區": (120.2950, 23.0790, 3),
}
LONG_NAME = "虛構新村國際花園廣場第二期甲乙丙丁棟社區管理委員會"
LONG_ADDRESS = "臺南市新化區虛構里12鄰虛構中山南路三段1234巷567弄89之10號"
AGENCY = {"name": "虛構市政府工務局", "contact": "使用管理科 <b>", "phone": "06-0000000"}
OPTIONS = {
    "budget": 32_000_000,
    "subsidy": True,
    "budget_shares": {"preliminary_evaluation": 0.02, "detailed_evaluation": 0.1, "新化區": 0.2},
    "budget_programmes": ["快篩", "mandatory_report", "危老", "weak_storey", "public_building"],
    "funding": {"central_share": 0.7, "take_up": 0.65, "evaluation_share": 0.9},
    "scenario": "新化斷層",
    "pounding": True,
    "learn": True,
    "audit": 5,
    "invented": True,
    "agency": AGENCY,
}


def stock(times=1):
    random, frames = np.random.default_rng(8), []
    for town, (lon, lat, count) in DISTRICTS.items():
        size = 2 * count
        years = random.integers(1965, 2015, size).astype(float)
        frame = {
            "id": [f"{town[:2]}-{number:03}" for number in range(size)],
            "lon": lon + random.uniform(-0.004, 0.004, size),
            "lat": lat + random.uniform(-0.004, 0.004, size),
            "structure": "rc",
            "storeys": random.choice([3, 4, 7, 12], size),
            "year_built": np.where(
                random.random(size) < (1 if town == "玉井區" else 0.1), np.nan, years
            ),
            "floor_area_m2": random.choice([200.0, 900.0, 2000.0, 6000.0], size),
            "status": np.where(
                (random.random(size) < 0.04) | (np.arange(size) == 7), "demolished", None
            ),
        }
        frames.append(pd.DataFrame(frame)[: times * count])
    named = {"name": LONG_NAME, "address": LONG_ADDRESS}
    rows = [
        {"id": "RED", "hazard_tag": "紅單", "floor_area_m2": 300.0, **named},
        {"id": "RED-DEAR", "hazard_tag": "紅單", "ownership": "public", "floor_area_m2": 9e4},
        {"id": "HOUSE", "official_score": 65.0, "form": "透天厝", "address": LONG_ADDRESS},
        {"id": "SCHOOL", "official_score": 62.0, "use": "school", "ownership": "public"},
        {"id": "JUST-OVER", "official_score": 30.004, "floor_area_m2": 8000.0, "occupants": 9e3},
        *(
            {"id": f"E{n}", "official_score": 59.0 - n}
            | {"floor_area_m2": 700.0 * (n + 1), "year_built": 2018 - 4 * n}
            for n in range(9)
        ),
        {"id": "SURVEYED"},
        {"id": "NO-POINT", "lon": None, "lat": None, "address": "臺南市永康區虛構路2號"},
        {"id": "NOWHERE", "lon": None, "lat": None},
    ]
    return pd.concat([*frames, pd.DataFrame([FLATS | row for row in rows])])


@pytest.fixture(scope="session")
def full_city(tmp_path_factory):
    """The folder of the second run, made once however many modules import this fixture."""
    out = tmp_path_factory.getbasetemp() / "full-city"
    if not (out / "latest" / "index.html").exists():
        screen_twice(out, tmp_path_factory.mktemp("inputs"))
    return out / "latest"


def screen_twice(out, inputs, **options):
    files = {
        "records": "id,official_score\n永康-001,50\n永康-002,20\n",
        "other": "id,official_score,note\n永康-002,20,\nLEFT,71.5,已通知管委會\n",
        "tags": "address,hazard_tag\n臺南市新化區不存在路1號,紅單\n",
    }
    for name, text in files.items():
        (inputs / f"{name}.csv").write_text(text, encoding="utf-8")
    invented_faults().to_crs(4326).to_file(inputs / "faults.geojson")
    (inputs / "s.json").write_text(json.dumps(SURVEY["inputs"] | {"id": "SURVEYED"}), "utf-8")
    seisgis.screen(stock(2), out=out, no_publish=True, records=inputs / "records.csv", budget=9e8)
    cases.add(out, "E0", "declined")
    cases.add(out, "E1", "notified")
    named = {"records": "other.csv", "join": "tags.csv", "surveys": "s.json"}
    given = {key: inputs / name for key, name in (named | {"faults": "faults.geojson"}).items()}
    seisgis.screen(stock(), out=out, **given, **OPTIONS | options)
