import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from seisgis.evaluate.estimate import facts, keys
from seisgis.evaluate.estimate.outcomes import estimate
from seisgis.evaluate.learning import neighbours
from seisgis.evaluate.learning.neighbours import Places
from seisgis.methods.damage import HIGH_CODE
from seisgis.publish.card.explain import explain
from seisgis.quake import hazus_types
from seisgis.tables import priors
from tests.evaluate.buildings import building, table
from tests.evaluate.learning.cities import Run, saved, two_quarters

CITY = two_quarters()
HIDDEN = CITY.index % 2 == 0
GAPPY = CITY.assign(year_built=CITY["year_built"].mask(HIDDEN))
WEST, EAST = (HIDDEN & side.to_numpy() for side in (CITY["lon"] < 121.543, CITY["lon"] > 121.545))


@pytest.fixture(scope="module")
def guessed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guessed")
    return Run(saved(GAPPY, folder / "city.csv"), folder / "out", lang="en", no_publish=False)


@pytest.mark.parametrize("few_pairs", [0, 10**6], ids=["tree", "every pair"])
def test_votes_are_those_of_a_plain_search(monkeypatch, few_pairs):
    monkeypatch.setattr(neighbours, "_FEW_PAIRS", few_pairs)
    rng = np.random.default_rng(1)
    x, y = rng.integers(0, 12, (2, 300)) * 15.0  # a grid, so that many neighbours tie
    height = np.log(rng.choice([7, 10, 14, 40], 300)).astype(np.float32)
    places = Places(x, y, height, rng.integers(0, 5, 300), np.zeros(300, int))
    asking, known = places.at(np.arange(40)), places.at(np.arange(40, 300))
    found = neighbours.votes("era", asking, known)
    for row in range(40):
        metres = np.hypot(known.x_m - x[row], known.y_m - y[row])
        apart = np.abs(known.log_height - height[row])
        weight = np.exp(-apart / 0.25) / (1 + (metres / 40) ** 2) * (apart <= 0.6)
        weight[metres >= np.sort(metres)[12] - 1e-9] = 0
        assert found[:, row] / 4096 == pytest.approx(np.bincount(known.era, weight, 5), abs=0.002)
    assert (neighbours.votes("era", asking, known.at(rng.permutation(260))) == found).all()


@pytest.mark.parametrize("count", [1, 12, 13, 200])
def test_both_searches_agree_where_neighbours_are_few_or_far(monkeypatch, count):
    rng = np.random.default_rng(count)
    x, y = rng.integers(0, 20, (2, 100 + count)) * 150.0  # some are exactly at the reach
    places = Places(x, y, np.zeros(len(x), "f4"), rng.integers(0, 5, len(x)), np.zeros(len(x), int))
    asking, known = places.at(np.arange(100)), places.at(np.arange(100, len(x)))
    found = neighbours.votes("era", asking, known)
    monkeypatch.setattr(neighbours, "_FEW_PAIRS", 0)
    assert (found > 0).any()
    assert (found == neighbours.votes("era", asking, known)).all()


def test_a_guess_sharpens_the_order_and_is_never_a_fact(guessed):
    west, east = guessed.buildings[WEST], guessed.buildings[EAST]
    assert west["p_before_2000"].min() > 0.8
    assert east["p_before_2000"].between(0.05, 0.3).all()
    assert west["risk"].min() > east["risk"].max()
    assert set(west["nearby_era"]) == {"1975-1982"}
    assert set(east["nearby_era"]) == {"2000-on"}
    undated = guessed.buildings[HIDDEN]
    assert undated[["year_built", "design_year"]].isna().all(axis=None)
    steps = undated[["risk_class", "action", "next_fact"]].drop_duplicates().to_numpy().tolist()
    assert steps == [["too_little_known", "complete_record", "year"]]
    assert (guessed.flagged("guessed_from_neighbours") == HIDDEN).all()
    dated = guessed.buildings[~HIDDEN]
    assert (dated["p_before_2000"] == (dated["year_built"] < 2000)).all()


def test_the_card_and_the_report_say_where_it_came_from(guessed):
    card = explain(guessed.folder, guessed.buildings[WEST].index[0])
    assert "most dated buildings of this height nearby are from 1975 to 1982" in card
    assert "nearby" not in explain(guessed.folder, "b0001")
    report = (guessed.folder / "index.html").read_text(encoding="utf-8")
    assert "300 of the 300 undated buildings" in report


def test_turning_it_off_is_a_cause_and_reaches_only_the_undated(guessed, tmp_path):
    shutil.copytree(guessed.folder.parent, tmp_path / "out")
    plain = Run(GAPPY, tmp_path / "out", no_infer=True)
    assert not plain.flagged("guessed_from_neighbours").any()
    assert plain.buildings[HIDDEN].groupby("storeys")["p_before_2000"].nunique().eq(1).all()
    assert set(plain.changes.index) == set(GAPPY["id"][HIDDEN])
    assert all(cause.startswith("neighbours;setting:no_infer") for cause in plain.changes["cause"])


def test_order_partitions_and_workers_change_nothing(guessed, tmp_path, small_parts):
    shuffled = saved(GAPPY.sample(frac=1, random_state=1), tmp_path / "city.csv")
    Run(shuffled, tmp_path / "out", workers=1).assert_equals(guessed, "inference")


def test_a_new_year_is_searched_for_nearby_only(tmp_path, monkeypatch, small_parts):
    far = GAPPY.assign(id="far" + GAPPY["id"], lon=GAPPY["lon"] - 1.3, lat=GAPPY["lat"] - 2)
    city = saved(pd.concat([GAPPY, far]), tmp_path / "city.csv")
    Run(city, tmp_path / "out")
    changed = GAPPY["id"][EAST].iloc[0]
    record = saved(pd.DataFrame({"id": [changed], "year_built": [1960]}), tmp_path / "record.csv")
    asked, search = [], neighbours.votes

    def counted(fact, asking, known):
        asked.append(len(asking.x_m))
        return search(fact, asking, known)

    monkeypatch.setattr(neighbours, "votes", counted)
    again = Run(city, tmp_path / "out", records=record)
    tested = 2 * 601  # each dated building is hidden twice
    assert 0 < sum(asked) - tested < 450
    again.assert_equals(Run(city, tmp_path / "fresh", records=record), "inference")
    others = again.changes.drop(changed)
    assert set(others["cause"]) == {"neighbours"}
    assert "neighbours" not in again.changes["cause"][changed]


@pytest.mark.parametrize(
    ("years", "outcome"),
    [
        (np.random.default_rng(0).integers(1960, 2020, 600), "no_help"),
        (CITY["year_built"].replace({1980: 2001}).where(CITY.index % 10 < 5, 2014), "only_new"),
        (CITY["year_built"].where(CITY.index < 60), "too_few"),
    ],
)
def test_it_stands_down(tmp_path, years, outcome):
    run = Run(CITY.assign(year_built=np.where(HIDDEN, np.nan, years)), tmp_path)
    assert run.manifest["inference"]["era"]["outcome"] == outcome
    assert not run.flagged("guessed_from_neighbours").any()


def test_a_structure_is_guessed(tmp_path):
    built_of = np.where(CITY["lon"] < 121.544, "brick", "rc")
    city = CITY.assign(structure=np.where(HIDDEN, None, built_of), storeys=2, year_built=1970)
    run = Run(city, tmp_path)
    west, east = run.buildings[WEST], run.buildings[EAST]
    assert (set(west["nearby_structure"]), set(east["nearby_structure"])) == ({"brick"}, {"rc"})
    assert run.buildings["structure"][HIDDEN].isna().all()
    assert west["score"].min() > east["score"].max()
    for curves in fragilities(run, WEST):
        assert sum(share for kind, share in curves.items() if kind.building_type == "URML") > 0.8


def fragilities(run, rows):
    """The mixtures of damage curves that an earthquake gives these buildings of a stored run."""
    results = pq.read_table(run.folder / "buildings.parquet").sort_by("id").filter(rows)
    buildings = hazus_types.with_working_columns(results)
    usual = hazus_types.usual([hazus_types.types_of(buildings)], priors.load())
    found = hazus_types.mixtures(buildings, usual)
    assert found
    return [mixture.weights for mixture in found]


def test_guessed_eras_reach_an_earthquake(guessed):
    for rows, least, most in ((WEST, 0, 0.15), (EAST, 0.7, 0.95)):
        for curves in fragilities(guessed, rows):
            modern = sum(share for kind, share in curves.items() if kind.code_level == HIGH_CODE)
            assert least <= modern <= most


def test_a_guess_at_the_structure_never_clears_a_building():
    stated = keys.pack(facts.read(table([building(None, 1, 1990)])).facts)
    as_rc = keys.pack(facts.read(table([building("rc", 1, 1990)])).facts)
    guess = keys.with_facts(stated, slice(None), structure_parts=np.array([4, 0, 0, 0, 0, 0, 0]))
    old = {"older_samples": np.full(4, 256), "era": 0}
    risks = [
        estimate(keys.with_facts(key, slice(None), **old), priors.load())["risk"][0]
        for key in (as_rc, stated, guess)
    ]
    assert risks[0] < 1 and risks[1] > 2
    assert risks[2] == 2  # where the class `moderate` starts
