"""Unread columns are offered by their values, with an option that works, and never used unasked."""

import json
import random
import shlex

import pandas as pd
import pytest

import seisgis
from seisgis.cli.options import column_mapping
from tests.command import seisgis_command
from tests.inventory.reading import csv_text, read, refusal, saved

COUNT = 40
DOORS = [f"臺南市永康區虛構路{n}號" for n in range(1, COUNT + 1)]


def drawn(make):
    rng = random.Random(13)
    return [make(rng) for _ in range(COUNT)]


YEARS = drawn(lambda rng: rng.randint(1962, 2020))
STOREYS = drawn(lambda rng: rng.choice([1, 2, 3, 4, 4, 5, 5, 7, 12, 14]))
LONS = drawn(lambda rng: round(rng.uniform(120.24, 120.26), 5))
LATS = drawn(lambda rng: round(rng.uniform(23.02, 23.04), 5))


def city(folder, columns, name="city.csv"):
    return saved(folder / name, csv_text([list(columns), *zip(*columns.values(), strict=True)]))


def offered(found):
    return [offer["column"] for offer in found.about["offers"]]


@pytest.mark.parametrize(
    ("heading", "cells", "field", "values"),
    [
        ("C7", YEARS, "year_built", YEARS),
        ("蓋好 (民國年)", [year - 1911 for year in YEARS], "year_built", YEARS),
        ("欄位九", [f"{year - 1911:03}0615" for year in YEARS], "year_built", YEARS),
        ("D_2", [f"{year - 1911}/6/15" for year in YEARS], "year_built", YEARS),
        ("yr of constr.", [2012] * COUNT, "year_built", [2012] * COUNT),
        ("F3", STOREYS, "storeys", STOREYS),
        ("規模", [f"地上{count}層" for count in STOREYS], "storeys", STOREYS),
        ("NumFlr", [2] * COUNT, "storeys", [2] * COUNT),
        ("種別", ["RC造", "加強磚造"] * 20, "structure", ["rc", "confined_brick"] * 20),
        ("場址", DOORS, "address", DOORS),
        ("P", [f"{y}, {x}" for x, y in zip(LONS, LATS, strict=True)], "x", LONS),
        ("位置", [f"{y} {x}" for x, y in zip(LONS, LATS, strict=True)], "x", LONS),
        ("備註", [f"{y}, {x}" for x, y in zip(LONS, LATS, strict=True)], "y", LATS),
    ],
)
def test_an_offer_is_not_used_until_its_option_is_given(tmp_path, heading, cells, field, values):
    path = city(tmp_path, {"行政區": ["永康區"] * COUNT, heading: cells})
    found = read(path)
    assert field not in found.rows.column_names
    (option,) = found.problems["value"].to_pylist()
    taken = read(path, column=column_mapping(shlex.split(option)[1::2]))
    assert (taken[field], taken.codes) == (values, [])
    assert read(path, column=offered(found)[0])[field] == values


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("A", range(1, COUNT + 1)),
        ("A", range(1950, 1950 + COUNT)),
        ("A", random.Random(1).sample(range(1, COUNT + 1), COUNT)),
        ("A", [*range(1, 11)] * 4),
        ("A", drawn(lambda rng: f"{rng.randint(102, 113)}0{rng.randint(1, 9)}15")),
        ("A", drawn(lambda rng: rng.randint(50, 300) * 10_000)),
        ("A", drawn(lambda rng: rng.randint(800, 3000))),
        ("A", drawn(lambda rng: rng.randint(30, 110))),
        ("A", [2000] * COUNT),
        ("總價萬元", YEARS),
        ("成交日", YEARS),
        ("SaleYear", YEARS),
        ("圖資修測年", YEARS),
        ("MDATE", YEARS),
        ("B1E", YEARS),
        ("戶數", STOREYS),
        ("車位數", STOREYS),
        ("households", STOREYS),
        ("SECTION", STOREYS),
        ("地下樓層數", STOREYS),
        ("ground_floor", STOREYS),
        ("移轉樓層", [f"{count}層" for count in STOREYS]),
        ("facade_material", ["brick", "wood"] * 20),
        ("起造人通訊處", DOORS),
        ("土地", [f"永康區大灣里大灣段{n}地號" for n in range(COUNT)]),
    ],
)
def test_what_only_resembles_a_fact_is_not_offered(tmp_path, heading, cells):
    assert not offered(read(city(tmp_path, {"行政區": ["永康區"] * COUNT, heading: cells})))


def test_only_a_missing_fact_is_offered(tmp_path):
    assert not offered(read(city(tmp_path, {"地址": DOORS, "完工年": YEARS, "C7": YEARS})))
    path = city(tmp_path, {"地址": DOORS, "完工年": [1980] + [""] * (COUNT - 1), "C7": YEARS})
    assert offered(read(path)) == [{"year_built": "C7"}]
    assert not offered(read(path, column={"year_built": ""}))
    path = city(
        tmp_path, {"地址": DOORS, "執照號碼": [f"K-{n}" for n in range(COUNT)], "C7": YEARS}
    )
    assert offered(read(path)) == [{"year_built": "C7"}]
    assert offered(read(pd.DataFrame({"地址": DOORS, "C7": YEARS}))) == [{"year_built": "C7"}]


def test_the_refusal_of_a_file_with_no_place_offers_its_places(tmp_path):
    northings = [2_547_000 + 13 * n for n in range(COUNT)]
    eastings = [173_000 + 17 * n for n in range(COUNT)]
    columns = {"構造": ["RC"] * COUNT, "A": northings, "B": eastings, "案址": DOORS, "C": YEARS}
    said = refusal(city(tmp_path, columns))
    assert said.endswith("  - --column address=案址\n  - --column x=B --column y=A")
    assert "--column x=A --column y=B" in refusal(city(tmp_path, {"A": LONS, "B": LATS}))


def test_so_does_that_of_a_joined_file(tmp_path):
    joined = city(tmp_path, {"行政區": ["永康區"] * COUNT, "案址": DOORS}, "ages.csv")
    with pytest.raises(seisgis.SeisgisError, match="--column address=案址"):
        seisgis.screen(city(tmp_path, {"地址": DOORS}), join=joined)


@pytest.mark.parametrize("command", [["check"], ["run", "--out", "results", "--no-publish"]])
def test_the_terminal_names_the_offers_of_joined_files_too(tmp_path, command):
    city(tmp_path, {"地址": DOORS, "F3": STOREYS})
    city(tmp_path, {"地址": DOORS, "C7": YEARS}, "ages.csv")
    done = seisgis_command(*command, "city.csv", "--join", "ages.csv", cwd=tmp_path)
    texts = [done.stdout]
    if "run" in command:
        texts.append((tmp_path / "results/latest/problems.csv").read_text(encoding="utf-8"))
        run = json.loads((tmp_path / "results/latest/run.json").read_bytes())
        offer = {
            "file": "ages.csv",
            "fact": "year_built",
            "column": {"year_built": "C7"},
            "share": 1,
        }
        assert run["joins"][0]["offers"] == [offer]
    for text in texts:
        assert text.count("--column storeys=F3") == text.count("--column year_built=C7") == 1
