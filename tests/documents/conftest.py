import shutil

import pytest

import seisgis

# id, name, tag, R, detailed result, status, ownership
BUILDINGS = [
    ("OLD", "", "", "", "", "", "private"),
    ("RED", "", "紅單", "", "", "", "private"),
    ("RED-25", "", "紅單", "25", "", "", "private"),
    ("R-52", "", "", "52.5", "", "", "private"),
    ("R-20", "", "", "20", "", "", "private"),
    ("FAILED", "", "", "20", "fail", "", "private"),
    ("GONE", "", "", "", "", "demolished", "private"),
    ("HALL", "", "", "", "", "", "public"),
    ("=a/1", "=1+1 {{7*7}} <b>&</b>", "", "", "", "", "private"),
    *((f"{side}{n}", "", "", "", "", "", "private") for n in range(4) for side in "EW"),
]
HEADER = "id,name,hazard_tag,official_score,detailed_result,status,ownership,address,lon,lat"


@pytest.fixture(scope="session")
def screened(tmp_path_factory):
    top = tmp_path_factory.mktemp("documents")
    lines = [f"{HEADER},structure,storeys,year_built"]
    for n, row in enumerate(BUILDINGS, 1):
        lon = 121.54 + 0.01 * (row[0][0] == "E")
        lines.append(f"{','.join(row)},臺北市大安區虛構路{n}號,{lon},{25.03 + n / 5000},rc,5,1980")
    lines.append("NOWHERE,,,,,,,臺北市大安區虛構街1號,,,rc,5,1980")
    lines.append("SOUTH,,,,,,,,120.31,23.04,rc,5,1980")
    (top / "city.csv").write_text("\n".join(lines), encoding="utf-8")
    (top / "records.csv").write_text("id,hazard_tag\n", encoding="utf-8")
    seisgis.screen(
        top / "city.csv",
        out=top / "results",
        records=top / "records.csv",
        no_publish=True,
        agency={"name": "虛構市政府", "phone": "02-0000-0000"},
        funding={"retrofit_share": 0.4, "retrofit_cap_ntd": 1_234_500},
    )
    return top / "results"


@pytest.fixture
def folder(screened, tmp_path):
    return shutil.copytree(screened, tmp_path / "results")
