"""A run with every option on, a register, and the district that has the most villages."""

import json
import shutil
from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import seisgis
from seisgis.cases import register
from seisgis.cases.events import Event
from seisgis.tables import places
from tests.publish.publishing import write
from tests.publish.small_town import FLATS, SURVEY, manifest_of, ordinary, special
from tests.site.geodata import invented_faults, write_grid

XINHUA, BANQIAO = "67000180", "65000010"
AS_OF = date(2026, 6, 1)
AGENCY = {"name": "虛構市政府工務局", "contact": "使用管理科", "phone": "06-000-0000 分機 123"}
AGENCY |= {"email": "quake@example.org", "address": "虛構市虛構路二段6號"}
LONGEST = {
    **{"name": "虛構名稱很長的社區" * 20, "use": "commercial", "form": "華廈", "storeys": 7},
    "address": "；".join(f"臺南市新化區虛構{n}街{n}號" for n in range(1, 90)),
    **{"hazard_tag": "海砂屋", "official_score": 75.0, "detailed_result": "fail"},
    **{"evaluated_on": "2020-01-01", "permit_year": 1978, "height_m": 22.0, "arcade": True},
    **{"soft_storey": True, "rooftop_addition": True, "note": "for staff only"},
}
OWN = {
    "LONGEST": LONGEST,
    "FAILED": {"detailed_result": "fail"},
    "PASSED": {"detailed_result": "pass", "official_score": 50.0},
    "STILL-TAGGED": {"hazard_tag": "紅單", "status": "retrofitted"},
    "BARELY": {"official_score": 30.004},
    "VILLAGELESS": {"lon": None, "lat": None, "address": "臺南市新化區虛構路9號"},
    "ESCAPED": {"name": "red\x1b[31m\u202e\x07 house"},
}
EVENTS = [
    Event("H001", "notified", date(2026, 1, 5), due=date(2026, 5, 31)),
    Event("H002", "notified", date(2026, 1, 5), due=AS_OF),
    Event("H003", "applied", date(2026, 1, 5)),
]


def _inventory(houses):
    villages = [v for v in places.villages().to_pylist() if v["towncode"] == BANQIAO]
    rows = [{"id": name} | row for name, row in OWN.items()] + [
        {"id": f"B{n}", "lon": None, "lat": None, "year_built": 1950 + n // 2}
        | {"county": "新北市", "town": "板橋區", "village": village["village"]}
        for n, village in enumerate(villages)
    ]
    return pd.concat([ordinary(houses), special(), pd.DataFrame([FLATS | row for row in rows])])


@pytest.fixture(scope="session")
def every_option(tmp_path_factory):
    """The folders of its maps by language. Only the Chinese ones name an agency."""
    scratch = tmp_path_factory.getbasetemp() / "every-option"
    folders = {lang: scratch / lang for lang in ("zh-TW", "en")}
    if not scratch.exists():
        latest = _screen_twice(scratch)
        for lang, folder in folders.items():
            shutil.copytree(latest, folder)
            agency = AGENCY if lang == "zh-TW" else {}
            write("write(_public)?_map", folder, manifest_of(folder), lang=lang, agency=agency)
    return folders


def _screen_twice(scratch):
    scratch.mkdir()
    out, surveys = scratch / "out", scratch / "surveys.json"
    invented_faults().to_crs(4326).to_file(scratch / "faults.geojson")
    zone = gpd.GeoDataFrame({"level": ["high"]}, geometry=[shapely.box(120, 23, 120.4, 23.1)])
    zone.set_crs(4326).to_file(scratch / "liquefaction.geojson")
    ramp = np.tile(np.arange(200.0) * 20, (200, 1))
    surveys.write_text(json.dumps(SURVEY["inputs"] | {"id": "SURVEYED"}), "utf-8")
    seisgis.screen(_inventory(60), out=out, no_publish=True)
    register.add(out, EVENTS)
    seisgis.screen(
        _inventory(40),
        out=out,
        no_publish=True,
        invented=True,
        as_of=AS_OF,
        budget=25_000_000,
        subsidy=True,
        faults=scratch / "faults.geojson",
        scenario="新化斷層",
        liquefaction=scratch / "liquefaction.geojson",
        dem=write_grid(scratch / "dem.tif", ramp, west=120.26, north=23.08, cell=0.0004),
        surveys=surveys,
        pounding=True,
        publish_columns=["tie"],
    )
    return out / "latest"
